//! Arithmetic on orders of magnitude: how values behave as a scale `s` runs from a start to infinity.
//!
//! Intervals cannot tell `x^3 - x*y` from 0 once both terms overflow, nor `1/x - 1/x^2` next to 0. But
//! with each value written as `constant + factor * s^order`, the term of the highest order decides.

use surebox_interval_core::Interval;

use super::{Cell, Cone, Instruction, Tape};
use crate::compile::graph::Function;
use crate::expr::function::Smoothness;
use crate::{Binary, Unary};

/// The order that stands for an exponential, if that is known to outgrow it from the start.
const EXPONENTIAL: f64 = 64.0;
/// The order that stands for a logarithm. `ln(s) / s^(1/4)` falls from `e^4` on.
const LOGARITHMIC: f64 = 0.25;
const FALLING_FROM: f64 = 55.0;

/// At each `s`, the value is `c + f * s^order` for some `c` in `constant` and some `f` in `factor`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Growth {
    constant: Interval,
    factor: Interval,
    order: f64,
}

impl Growth {
    pub(crate) fn bounded(constant: Interval) -> Self {
        Self {
            constant,
            factor: Interval::ZERO,
            order: 0.0,
        }
    }

    pub(crate) fn of_order(order: f64, factor: Interval) -> Self {
        match order == 0.0 || factor == Interval::ZERO {
            true => Self::bounded(factor),
            false => Self {
                constant: Interval::ZERO,
                factor,
                order,
            },
        }
    }

    fn scaled(self, by: Interval) -> Self {
        Self {
            constant: self.constant * by,
            factor: self.factor * by,
            ..self
        }
    }

    fn is_bounded(self) -> bool {
        self.factor == Interval::ZERO
    }
}

/// The values of a tape's cells, for all `s` from `start` on.
pub(crate) struct Orders<'a> {
    tape: &'a Tape,
    start: f64,
    pub(crate) cells: Vec<Growth>,
}

/// An order, if it is known exactly. Then the orders that are compared are the true ones.
fn exact(order: Interval) -> Option<f64> {
    (order.is_point() && order.mag() < 1e6).then(|| order.lo())
}

impl<'a> Orders<'a> {
    pub(crate) fn new(tape: &'a Tape, start: f64) -> Self {
        debug_assert!(start >= 1.0);
        Self {
            tape,
            start,
            cells: vec![Growth::bounded(Interval::ENTIRE); tape.cell_count],
        }
    }

    /// Encloses `s^(order - less)`.
    fn power(&self, order: f64, less: f64) -> Interval {
        match order == less {
            true => Interval::ONE,
            false => Interval::new(self.start, f64::INFINITY).pow(Interval::point(order) - less),
        }
    }

    fn range(&self, x: Growth) -> Interval {
        x.constant + x.factor * self.power(x.order, 0.0)
    }

    /// The value as `factor * s^order` alone.
    fn leading(&self, x: Growth) -> (f64, Interval) {
        match x {
            x if x.is_bounded() => (0.0, x.constant),
            x if x.constant == Interval::ZERO => (x.order, x.factor),
            x if x.order < 0.0 => (0.0, self.range(x)),
            x => (x.order, x.factor + x.constant * self.power(0.0, x.order)),
        }
    }

    /// An interval whose members have every sign that `x - offset` can have.
    pub(crate) fn signs(&self, x: Growth, offset: Interval) -> Interval {
        self.leading(Growth {
            constant: x.constant - offset,
            ..x
        })
        .1
    }

    fn sum(&self, constant: Interval, terms: impl Iterator<Item = Growth> + Clone) -> Growth {
        let moving = terms.clone().filter(|term| !term.is_bounded());
        let order = moving
            .clone()
            .map(|term| term.order)
            .fold(f64::NEG_INFINITY, f64::max);
        let factor = moving.fold(Interval::ZERO, |sum, term| {
            sum + term.factor * self.power(term.order, order)
        });
        let constant = terms.fold(constant, |sum, term| sum + term.constant);
        match factor == Interval::ZERO {
            true => Growth::bounded(constant),
            false => Growth {
                constant,
                factor,
                order,
            },
        }
    }

    /// `exp(factor * s^order)`, for a positive order and a factor of one sign. With `c` its least size,
    /// `c s^order - k ln(s)` rises from the start on if `k <= c * order * start^order`.
    fn exp(&self, order: f64, factor: Interval) -> Option<Growth> {
        let start = Interval::point(self.start);
        let least = Interval::point(Some(factor.mig()).filter(|c| *c > 0.0 && c.is_finite())?)
            * start.pow(order.into());
        let k = (least * order).lo().min(EXPONENTIAL).floor();
        let excess = least - k * start.ln();
        Some(match factor.lo() > 0.0 {
            true => Growth::of_order(k, Interval::new(excess.exp().lo(), f64::INFINITY)),
            false => Growth::of_order(-k, Interval::new(0.0, (-excess).exp().hi())),
        })
    }

    /// `ln(factor * s^order)` is `s^(1/4) (order ln(s) / s^(1/4) + ln(factor) / s^(1/4))`.
    fn ln(&self, order: f64, factor: Interval) -> Option<Growth> {
        let damping = self.power(0.0, LOGARITHMIC);
        let logarithm = Interval::point(self.start).ln() * damping;
        (self.start >= FALLING_FROM)
            .then(|| Growth::of_order(LOGARITHMIC, order * logarithm + factor.ln() * damping))
    }

    /// A smooth function of what tends to a constant, by Taylor's theorem about that constant.
    fn near_constant(&self, function: Unary, x: Growth) -> Option<Growth> {
        let (facts, range) = (function.facts(), self.range(x).hull(x.constant));
        let is_smooth = !matches!(facts.smoothness, Smoothness::Kink | Smoothness::Steps(_));
        if x.order >= 0.0 || !is_smooth || !function.is_defined(range, function.apply(range)) {
            return None;
        }
        let (order, factor) = match (facts.slope)(x.constant) == Interval::ZERO {
            true => (
                2.0 * x.order,
                0.5 * (facts.curvature)(range) * x.factor.sqr(),
            ),
            false => (x.order, (facts.slope)(range) * x.factor),
        };
        let is_finite = factor.is_bounded() && !factor.is_empty();
        is_finite.then(|| Growth {
            constant: function.apply(x.constant),
            factor,
            order,
        })
    }

    fn unary(&self, function: Unary, x: Growth) -> Option<Growth> {
        let (order, factor) = self.leading(x);
        match function {
            Unary::Sqrt if order != 0.0 => Some(Growth::of_order(order / 2.0, factor.sqrt())),
            Unary::Abs => Some(Growth::of_order(order, factor.abs())),
            Unary::Exp if order > 0.0 => self.exp(order, factor),
            Unary::Ln if order != 0.0 => self.ln(order, factor),
            Unary::Log2 | Unary::Log10 if order != 0.0 => {
                let base = Interval::point(if function == Unary::Log2 { 2.0 } else { 10.0 });
                Some(self.ln(order, factor)?.scaled(base.ln().recip()))
            }
            Unary::Sinh | Unary::Cosh if order > 0.0 => {
                let (sign, up, down) = (
                    if function == Unary::Sinh { -0.5 } else { 0.5 },
                    self.exp(order, factor)?,
                    self.exp(order, -factor)?,
                );
                Some(self.sum(
                    Interval::ZERO,
                    [up.scaled(0.5.into()), down.scaled(sign.into())].into_iter(),
                ))
            }
            _ => self.near_constant(function, x),
        }
    }

    /// `None` where nothing better than the plain range is known.
    fn apply(&self, function: Function, [x, y, _]: [Growth; 3]) -> Option<Growth> {
        let ((a, p), (b, q)) = (self.leading(x), self.leading(y));
        let (a, b) = (Interval::point(a), Interval::point(b));
        Some(match function {
            Function::Mul if x.is_bounded() => y.scaled(x.constant),
            Function::Mul if y.is_bounded() => x.scaled(y.constant),
            Function::Mul => Growth::of_order(exact(a + b)?, p * q),
            Function::Div => Growth::of_order(exact(a - b)?, p / q),
            Function::Power(n) => Growth::of_order(exact(a * f64::from(n))?, p.powi(n as i32)),
            Function::Unary(function) if !x.is_bounded() => self.unary(function, x)?,
            Function::Binary(Binary::Pow) if y.is_bounded() => {
                Growth::of_order(exact(a * q)?, p.pow(q))
            }
            Function::Binary(Binary::Pow) if x.is_bounded() && p.lo() > 0.0 => {
                self.unary(Unary::Exp, y.scaled(p.ln()))?
            }
            Function::Whole => x,
            Function::Unary(_) | Function::Binary(_) | Function::Chi | Function::Unsure => {
                return None;
            }
        })
    }

    fn run(&self, instruction: &Instruction) -> Growth {
        let Some(function) = instruction.function else {
            let (constant, terms) = self.tape.sum(instruction);
            return self.sum(
                constant,
                terms
                    .iter()
                    .map(|term| self.cells[term.cell as usize].scaled(term.factor.value())),
            );
        };
        let operands = instruction.operands.map(|cell| self.cells[cell as usize]);
        self.apply(function, operands)
            .unwrap_or_else(|| Growth::bounded(function.apply(&operands.map(|x| self.range(x))).0))
    }

    /// The value of a cone's root, where the variables and the `given` cells have been set.
    pub(crate) fn evaluate(&mut self, cone: &Cone, given: &[Cell]) -> Growth {
        for instruction in self
            .tape
            .instructions_of(cone)
            .filter(|x| !given.contains(&x.result))
        {
            self.cells[instruction.result as usize] = self.run(instruction);
        }
        self.cells[cone.root as usize]
    }
}
