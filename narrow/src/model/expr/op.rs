//! The operations an expression can apply, with their meaning on intervals.

use surebox_interval_core::Interval;

use super::{Binary, Number, Unary};

/// What a node of an [`Expr`](super::Expr) does with its operands.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Op {
    /// The variable with this index.
    Variable(usize),
    /// A constant.
    Constant(Number),
    /// The sum of any number of operands.
    Sum,
    /// The negation of the one operand.
    Neg,
    /// The product of two operands.
    Mul,
    /// The first operand divided by the second.
    Div,
    /// The one operand, of any sign, to an integer power.
    Powi(i32),
    /// A function of one operand.
    Unary(Unary),
    /// A function of two operands.
    Binary(Binary),
    /// The second operand where the first is at most 0, and otherwise the third.
    Chi,
    /// The third operand where the first is positive. Elsewhere it is either the second or
    /// undefined, as a derivative is at a point where the rules of calculus do not apply.
    Unsure,
}

impl Op {
    /// The range over the operands' ranges, and whether the operation is defined on all of them.
    pub(crate) fn apply(&self, x: &[Interval]) -> (Interval, bool) {
        let (value, defined) = match self {
            Self::Variable(_) => (Interval::ENTIRE, true),
            Self::Constant(number) => (number.enclosure, true),
            Self::Sum => (x.iter().fold(Interval::ZERO, |sum, &term| sum + term), true),
            Self::Neg => (-x[0], true),
            Self::Mul => (x[0] * x[1], true),
            Self::Div => (x[0] / x[1], !x[1].contains(0.0)),
            Self::Powi(n) => (x[0].powi(*n), *n >= 0 || !x[0].contains(0.0)),
            Self::Unary(function) => {
                let value = function.apply(x[0]);
                (value, function.is_defined(x[0], value))
            }
            Self::Binary(function) => (function.apply(x[0], x[1]), function.is_defined(x[0], x[1])),
            Self::Chi => (chi(x[0], x[1], x[2]), true),
            Self::Unsure => (chi(x[0], x[1], x[2]), x[0].lo() > 0.0),
        };
        (value, defined && !value.is_empty())
    }
}

fn chi(test: Interval, below: Interval, above: Interval) -> Interval {
    let below = if test.lo() <= 0.0 {
        below
    } else {
        Interval::EMPTY
    };
    let above = if test.hi() > 0.0 {
        above
    } else {
        Interval::EMPTY
    };
    below.hull(above)
}
