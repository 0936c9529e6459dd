//! The primitive constraints as contractors, and the decomposition of a model into them.
//!
//! ```
//! use surebox_narrow::Interval;
//! use surebox_narrow::primitive::Primitive;
//! use surebox_propagate::Engine;
//!
//! let mut engine = Engine::new();
//! engine.add(Primitive::sum(0, 1, 2));
//! let mut domains = [(0.0, 2.0), (0.0, 2.0), (3.0, 5.0)].map(|(lo, hi)| Interval::new(lo, hi));
//! engine.run(&mut domains).result()?;
//! assert_eq!(domains, [(1.0, 2.0), (1.0, 2.0), (3.0, 4.0)].map(|(lo, hi)| Interval::new(lo, hi)));
//! # Ok::<(), surebox_propagate::Inconsistent>(())
//! ```

mod comparison;
mod decompose;

use surebox_interval_core::{Interval, reverse};
use surebox_propagate::{Context, Contractor, Inconsistent};

pub(crate) use comparison::{Comparison, always_holds};
pub(crate) use decompose::Decomposer;
pub use decompose::Decomposition;

use crate::expr::Identity;
use crate::{Binary, Number, Op, Unary};

/// The constraint that one variable is the result of one operation on others. It narrows them all.
///
/// Variables are indices into the domains, and may repeat.
#[derive(Clone, Debug, PartialEq)]
pub struct Primitive {
    op: Op,
    /// The operands, then the result.
    variables: Vec<usize>,
}

impl Primitive {
    /// `x + y = z`.
    pub fn sum(x: usize, y: usize, z: usize) -> Self {
        Self::new(Op::Sum, &[x, y], z)
    }

    /// `-x = y`.
    pub fn negation(x: usize, y: usize) -> Self {
        Self::new(Op::Neg, &[x], y)
    }

    /// `x * y = z`.
    pub fn product(x: usize, y: usize, z: usize) -> Self {
        Self::new(Op::Mul, &[x, y], z)
    }

    /// `x / y = z`, with `y` not zero.
    pub fn quotient(x: usize, y: usize, z: usize) -> Self {
        Self::new(Op::Div, &[x, y], z)
    }

    /// `x² = y`.
    pub fn square(x: usize, y: usize) -> Self {
        Self::power(x, 2, y)
    }

    /// `x^exponent = y`.
    pub fn power(x: usize, exponent: i32, y: usize) -> Self {
        Self::new(Op::Powi(exponent), &[x], y)
    }

    /// `function(x) = y`: the exponential, the trigonometric functions, `abs` and the rest.
    pub fn unary(function: Unary, x: usize, y: usize) -> Self {
        Self::new(Op::Unary(function), &[x], y)
    }

    /// `function(x, y) = z`: `min`, `max`, `atan2` and the real power.
    pub fn binary(function: Binary, x: usize, y: usize, z: usize) -> Self {
        Self::new(Op::Binary(function), &[x, y], z)
    }

    /// `x` lies in `range`.
    pub fn within(x: usize, range: Interval) -> Self {
        Self::new(
            Op::Constant(Number::within(range, Identity::Uncertain)),
            &[],
            x,
        )
    }

    pub(crate) fn new(op: Op, operands: &[usize], result: usize) -> Self {
        match (&op, operands) {
            (Op::Mul, &[x, y]) if x == y => Self::square(x, result),
            _ => Self {
                op,
                variables: [operands, &[result]].concat(),
            },
        }
    }

    pub(crate) fn op(&self) -> &Op {
        &self.op
    }

    pub(crate) fn operands(&self) -> &[usize] {
        &self.variables[..self.variables.len() - 1]
    }

    pub(crate) fn result(&self) -> usize {
        self.variables[self.variables.len() - 1]
    }

    /// The range of the operation, and whether it is defined throughout.
    fn forward(&self, domains: &[Interval]) -> (Interval, bool) {
        let mut values = [Interval::ZERO; 3];
        let operands = self.operands();
        values
            .iter_mut()
            .zip(operands)
            .for_each(|(value, &x)| *value = domains[x]);
        self.op.apply(&values[..operands.len()])
    }

    /// What the result leaves of the first and second operands.
    fn backward(&self, z: Interval, x: Interval, y: Interval) -> (Interval, Interval) {
        match self.op {
            Op::Sum => (z - y, z - x),
            Op::Neg => (-z, y),
            Op::Mul => {
                let x = reverse::mul(z, y, x);
                (x, reverse::mul(z, x, y))
            }
            Op::Div => (z * y, reverse::mul(x, z, y)),
            Op::Powi(2) if self.result() == self.variables[0] => (
                x.intersect(Interval::ZERO).hull(x.intersect(Interval::ONE)),
                y,
            ),
            Op::Powi(exponent) => (reverse::powi(z, x, exponent), y),
            Op::Unary(function) => (function.reverse(z, x), y),
            Op::Binary(function) => function.reverse(z, x, y),
            Op::Variable(_) | Op::Constant(_) | Op::Chi | Op::Unsure => (x, y),
        }
    }
}

/// The backward step of `z = if test <= 0 { below } else { above }`.
fn narrow_choice(
    [test, below, above]: [usize; 3],
    z: Interval,
    context: &mut Context<'_, Interval>,
) -> Result<(), Inconsistent> {
    let is_possible = |branch: usize| context.get(branch).intersects(z);
    let (branch, side) = if context.get(test).lo() > 0.0 || !is_possible(below) {
        (above, Interval::new(0.0, f64::INFINITY))
    } else if context.get(test).hi() <= 0.0 || !is_possible(above) {
        (below, Interval::new(f64::NEG_INFINITY, 0.0))
    } else {
        return Ok(());
    };
    context.narrow(test, side)?;
    context.narrow(branch, z).map(drop)
}

impl Contractor<Interval> for Primitive {
    fn name(&self) -> &str {
        match self.op {
            Op::Variable(_) | Op::Constant(_) => "within",
            Op::Sum => "sum",
            Op::Neg => "negation",
            Op::Mul => "product",
            Op::Div => "quotient",
            Op::Powi(2) => "sq",
            Op::Powi(_) => "power",
            Op::Unary(function) => function.name(),
            Op::Binary(function) => function.name(),
            Op::Chi => "chi",
            Op::Unsure => "unsure",
        }
    }

    fn variables(&self) -> &[usize] {
        &self.variables
    }

    fn contract(&mut self, context: &mut Context<'_, Interval>) -> Result<(), Inconsistent> {
        context.narrow(self.result(), self.forward(context.domains()).0)?;
        let z = *context.get(self.result());
        match *self.operands() {
            [x] => _ = context.narrow(x, self.backward(z, *context.get(x), Interval::ENTIRE).0)?,
            [x, y] => {
                let (first, second) = self.backward(z, *context.get(x), *context.get(y));
                context.narrow(x, first)?;
                context.narrow(y, second)?;
            }
            [test, below, above] => narrow_choice([test, below, above], z, context)?,
            _ => {}
        }
        Ok(())
    }

    /// Claimed for the operations whose every bound is correctly rounded.
    fn is_monotone(&self) -> bool {
        use {Binary::*, Unary::*};
        matches!(
            self.op,
            Op::Constant(_)
                | Op::Sum
                | Op::Neg
                | Op::Mul
                | Op::Div
                | Op::Powi(2)
                | Op::Unary(Abs | Sqrt)
                | Op::Binary(Min | Max)
        )
    }

    fn is_entailed(&self, domains: &[Interval]) -> bool {
        let ((value, is_defined), result) = (self.forward(domains), domains[self.result()]);
        match &self.op {
            Op::Constant(number) if number.is_uncertain() => result.is_subset(value),
            _ => is_defined && value.is_point() && value == result,
        }
    }
}
