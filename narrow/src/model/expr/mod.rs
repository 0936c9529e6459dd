//! Real-valued expressions, built with Rust's operators.

mod complex;
mod derivative;
mod domain;
mod exact;
pub(crate) mod function;
mod number;
mod op;
mod operators;
mod power;
pub(crate) mod series;
mod walk;

use std::fmt;
use std::sync::Arc;

use surebox_interval_core::{DefaultMode, Interval};

pub use complex::Complex;
pub(crate) use exact::ExactForm;
pub use function::{Binary, Unary};
pub use number::Number;
pub(crate) use number::{Fraction, Identity};
pub use op::Op;
pub(crate) use walk::Walk;

/// A real-valued expression. It is immutable and cheap to clone, and may be nested to any depth.
///
/// A point where any part of it is undefined has no value, and solves no constraint.
///
/// ```
/// use surebox_narrow::{Expr, Interval};
///
/// let x = Expr::variable(0);
/// let f = x.powi(2) - 2.0 * &x;
/// assert_eq!(f.range(&[Interval::point(3.0)]), Interval::point(3.0));
/// ```
#[derive(Clone)]
pub struct Expr(Arc<Node>);

struct Node {
    op: Op,
    operands: Vec<Expr>,
    /// The value, when no variable occurs below.
    constant: Option<Interval>,
    /// Whether it is certainly defined at every point.
    is_total: bool,
}

impl Drop for Node {
    // A recursive drop would overflow the stack on a long chain.
    fn drop(&mut self) {
        let mut orphans = std::mem::take(&mut self.operands);
        while let Some(Expr(node)) = orphans.pop() {
            if let Some(mut node) = Arc::into_inner(node) {
                orphans.append(&mut node.operands);
            }
        }
    }
}

impl Expr {
    /// The share of its size by which a bound of an [`uncertain`](Self::uncertain) range may have been
    /// rounded outward. No proof rests on a value that near to a bound.
    pub const BOUND_ERROR: f64 = 1e-13;

    /// The variable with this index. [`Model::variable`](crate::Model::variable) declares one.
    pub fn variable(index: usize) -> Self {
        Self(Arc::new(Node {
            op: Op::Variable(index),
            operands: Vec::new(),
            constant: None,
            is_total: true,
        }))
    }

    /// The exact value of a decimal such as `0.1` or `-2.5e-3`, or `None` if the text is not one.
    pub fn decimal(text: &str) -> Option<Self> {
        let _mode = DefaultMode::enter();
        Number::from_decimal(text).map(Self::number)
    }

    /// One real number that is known to lie in `enclosure`, such as [`Interval::PI`].
    pub fn enclosed(enclosure: Interval) -> Self {
        let _mode = DefaultMode::enter();
        Self::number(Number::within(enclosure, Identity::Enclosed))
    }

    /// A parameter that may take any value in `range`. A point is a solution if it is one for some
    /// value, so a model whose equations have such a parameter has no `unique` boxes.
    pub fn uncertain(range: Interval) -> Self {
        let _mode = DefaultMode::enter();
        Self::number(Number::within(range, Identity::Uncertain))
    }

    pub(crate) fn number(number: Number) -> Self {
        let constant = Some(number.enclosure);
        Self(Arc::new(Node {
            is_total: !number.enclosure.is_empty(),
            op: Op::Constant(number),
            operands: Vec::new(),
            constant,
        }))
    }

    /// Applies `op`, folding constants when the result is exact.
    pub(crate) fn new(op: Op, operands: Vec<Self>) -> Self {
        let mut constant = None;
        if operands.iter().all(|operand| operand.0.constant.is_some()) {
            let _mode = DefaultMode::enter();
            if let Some(fraction) = fold_exactly(&op, &operands) {
                return Self::number(Number::from_fraction(fraction));
            }
            let values: Vec<_> = operands.iter().filter_map(Self::as_constant).collect();
            let (value, defined) = op.apply(&values);
            let all_numbers = operands.iter().all(|x| matches!(x.op(), Op::Constant(_)));
            if defined && all_numbers && value.is_point() {
                return Self::enclosed(value);
            }
            constant = Some(exact::of_huge_angle(&op, &operands).unwrap_or(value));
        }
        Self(Arc::new(Node {
            is_total: operands.iter().all(Self::is_total) && !domain::may_fail(&op, &operands),
            op,
            operands,
            constant,
        }))
    }

    /// The operation at the root.
    pub fn op(&self) -> &Op {
        &self.0.op
    }

    /// The operands of the operation at the root.
    pub fn operands(&self) -> &[Self] {
        &self.0.operands
    }

    /// An enclosure of the value, if no variable occurs. It is empty if the value is undefined.
    pub fn as_constant(&self) -> Option<Interval> {
        self.0.constant
    }

    /// An enclosure of the value, if no variable occurs and the value is certainly defined.
    pub fn as_number(&self) -> Option<Interval> {
        self.0.constant.filter(|_| self.is_total())
    }

    /// The expression to an integer power. The base may have any sign, and `x^0` is 1.
    pub fn powi(&self, exponent: i32) -> Self {
        Self::new(Op::Powi(exponent), vec![self.clone()])
    }

    /// The expression to a power: [`powi`](Self::powi) if the exponent is a constant integer, and
    /// otherwise defined only for a base of at least 0. If a constant may or may not be an integer,
    /// a point that only the integer allows is neither lost nor proved to be a solution.
    pub fn pow(&self, exponent: impl Into<Self>) -> Self {
        self.apply_binary(Binary::Pow, exponent)
    }

    /// The angle of the point (`x`, `self`), in (-π, π].
    pub fn atan2(&self, x: impl Into<Self>) -> Self {
        self.apply_binary(Binary::Atan2, x)
    }

    /// The smaller of the two.
    pub fn min(&self, other: impl Into<Self>) -> Self {
        self.apply_binary(Binary::Min, other)
    }

    /// The larger of the two.
    pub fn max(&self, other: impl Into<Self>) -> Self {
        self.apply_binary(Binary::Max, other)
    }

    /// Applies a function of one argument.
    pub fn apply(&self, function: Unary) -> Self {
        Self::new(Op::Unary(function), vec![self.clone()])
    }

    /// Applies a function of two arguments, with `self` as the first.
    pub fn apply_binary(&self, function: Binary, second: impl Into<Self>) -> Self {
        let _mode = DefaultMode::enter();
        let second = second.into();
        match function {
            Binary::Pow => self.power(second),
            _ => Self::new(Op::Binary(function), vec![self.clone(), second]),
        }
    }

    /// The same operation on other operands.
    pub(crate) fn with_operands(&self, operands: Vec<Self>) -> Self {
        let mut pairs = operands.iter().zip(self.operands());
        match (self.op(), &operands[..]) {
            _ if pairs.all(|(a, b)| a.is(b)) => self.clone(),
            // An exponent that has just become a constant may be an integer.
            (Op::Binary(Binary::Pow), [base, exponent])
                if self.operands()[1].as_constant().is_none() =>
            {
                base.pow(exponent)
            }
            (op, _) => Self::new(op.clone(), operands),
        }
    }

    /// Whether both are the very same node.
    pub(crate) fn is(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }

    /// Replaces each variable for which `replace` gives an expression.
    pub fn substitute(&self, mut replace: impl FnMut(usize) -> Option<Self>) -> Self {
        self.replace_leaves(|leaf| match leaf.op() {
            Op::Variable(index) => replace(*index),
            _ => None,
        })
    }

    /// Replaces each variable and each constant for which `replace` gives an expression.
    pub fn replace_leaves(&self, mut replace: impl FnMut(&Self) -> Option<Self>) -> Self {
        self.fold(|node, operands: &[Self]| match node.op() {
            // It stands for a value at one point, which need not be the copy's.
            Op::Constant(number) if number.identity == Identity::Unknown => {
                Self::number(number.clone())
            }
            Op::Variable(_) | Op::Constant(_) => replace(node).unwrap_or_else(|| node.clone()),
            _ => node.with_operands(operands.to_vec()),
        })
    }

    /// Encloses the values on a box, in scalar arithmetic. A variable past the end of `domains` is
    /// unbounded.
    pub fn range(&self, domains: &[Interval]) -> Interval {
        let _mode = DefaultMode::enter();
        self.evaluate(domains).0
    }

    /// The range on a box, and whether the expression is certainly defined on all of it.
    pub(crate) fn evaluate(&self, domains: &[Interval]) -> (Interval, bool) {
        let mut is_defined = true;
        let range = self.fold(|node, operands| match node.op() {
            Op::Variable(index) => domains.get(*index).copied().unwrap_or(Interval::ENTIRE),
            op => {
                let (range, is_own_defined) = op.apply(operands);
                is_defined &= is_own_defined;
                node.as_constant().unwrap_or(range)
            }
        });
        (range, is_defined)
    }

    /// The variables that occur, in ascending order.
    pub fn variables(&self) -> Vec<usize> {
        let mut found = Vec::new();
        self.fold(|node, _: &[()]| {
            if let Op::Variable(index) = node.op() {
                found.push(*index);
            }
        });
        found.sort_unstable();
        found.dedup();
        found
    }

    /// Computes a value for each node from its operands' values, without recursion. A node that
    /// several others share is visited once.
    pub fn fold<T: Clone>(&self, visit: impl FnMut(&Self, &[T]) -> T) -> T {
        Walk::default().fold(self, visit)
    }
}

fn fold_exactly(op: &Op, operands: &[Expr]) -> Option<Fraction> {
    let exact = |index: usize| match operands[index].op() {
        Op::Constant(number) => number.fraction(),
        _ => None,
    };
    match op {
        Op::Sum => (0..operands.len()).try_fold(Fraction::new(0, 1)?, |sum, i| sum.add(exact(i)?)),
        Op::Neg => Some(exact(0)?.neg()),
        Op::Mul => exact(0)?.mul(exact(1)?),
        Op::Div => exact(0)?.mul(exact(1)?.powi(-1)?),
        Op::Powi(exponent) => exact(0)?.powi(*exponent),
        _ => None,
    }
}

impl fmt::Debug for Expr {
    // Only the root: sharing can make the written form exponentially long.
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            out,
            "Expr({:?}, {} operands)",
            self.op(),
            self.operands().len()
        )
    }
}
