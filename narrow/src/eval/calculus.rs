//! Enclosures of the derivatives of each function, in scalar arithmetic.

use surebox_interval_core::Interval;

use crate::compile::graph::Function;
use crate::{Binary, Unary};

/// A function of one operand; any other operand is a constant.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Curve {
    Power(i32),
    RealPower(Interval),
    Unary(Unary),
}

impl Curve {
    pub(crate) fn value(self, x: Interval) -> Interval {
        match self {
            Self::Power(exponent) => x.powi(exponent),
            Self::RealPower(exponent) => x.pow(exponent),
            Self::Unary(function) => function.apply(x),
        }
    }

    /// Whether it is defined and continuous on all of `x`.
    pub(crate) fn is_continuous(self, x: Interval) -> bool {
        match self {
            Self::Power(exponent) => exponent >= 0 || !x.contains(0.0),
            Self::RealPower(exponent) => Binary::Pow.is_defined(x, exponent),
            Self::Unary(function) if function.is_step() => function.apply(x).is_point(),
            Self::Unary(function) => {
                function.safe_point().is_none() || function.is_defined(x, function.apply(x))
            }
        }
    }

    /// Encloses the slopes between points of `x`, where it is continuous. It is unbounded or empty
    /// at a vertical tangent.
    pub(crate) fn slope(self, x: Interval) -> Interval {
        match self {
            Self::Power(exponent) => f64::from(exponent) * x.powi(exponent - 1),
            Self::RealPower(exponent) => exponent * x.pow(exponent - 1.0),
            Self::Unary(function) => (function.facts().slope)(x),
        }
    }

    /// Encloses the second derivative, where it is continuous. A kink counts as an infinite one.
    pub(crate) fn curvature(self, x: Interval) -> Interval {
        match self {
            Self::Power(n) => f64::from(n) * (f64::from(n - 1) * x.powi(n - 2)),
            Self::RealPower(p) => p * (p - 1.0) * x.pow(p - 2.0),
            Self::Unary(function) => (function.facts().curvature)(x),
        }
    }
}

impl Function {
    /// Whether the function is defined on the whole box `x`, where its range is `value`.
    pub(crate) fn is_defined(self, x: &[Interval; 3], value: Interval) -> bool {
        match self {
            Self::Mul | Self::Power(_) | Self::Chi => true,
            Self::Div => !x[1].contains(0.0),
            Self::Unary(function) => function.is_defined(x[0], value),
            Self::Binary(function) => function.is_defined(x[0], x[1]),
            Self::Whole => x[0].is_point(),
            Self::Unsure => x[0].lo() > 0.0,
        }
    }

    /// Whether the function, known to be defined on the box `x`, is also continuous there.
    pub(crate) fn is_continuous(self, x: &[Interval; 3]) -> bool {
        match self {
            Self::Mul | Self::Div | Self::Power(_) | Self::Whole => true,
            Self::Unary(function) => !function.is_step() || function.apply(x[0]).is_point(),
            Self::Binary(function) => {
                (function.facts().is_continuous).is_none_or(|is| is(x[0], x[1]))
            }
            Self::Chi | Self::Unsure => x[0].hi() <= 0.0 || x[0].lo() > 0.0,
        }
    }

    /// Whether it can jump.
    pub(crate) fn has_jumps(self) -> bool {
        match self {
            Self::Mul | Self::Div | Self::Power(_) | Self::Whole => false,
            Self::Unary(function) => function.is_step(),
            Self::Binary(function) => function.facts().is_continuous.is_some(),
            Self::Chi | Self::Unsure => true,
        }
    }

    /// Encloses the slopes along each operand, on a box where the function is continuous.
    pub(crate) fn slopes(self, &[x, y, _]: &[Interval; 3]) -> [Interval; 3] {
        let (zero, one) = (Interval::ZERO, Interval::ONE);
        let slopes = match self {
            Self::Mul => [y, x, zero],
            Self::Div => [y.recip(), -x / y.sqr(), zero],
            Self::Power(exponent) => [Curve::Power(exponent as i32).slope(x), zero, zero],
            Self::Unary(function) => [(function.facts().slope)(x), zero, zero],
            Self::Binary(function) => {
                let [first, second] = (function.facts().slopes)(x, y);
                [first, second, zero]
            }
            Self::Chi | Self::Unsure if x.hi() <= 0.0 => [zero, one, zero],
            Self::Chi | Self::Unsure => [zero, zero, one],
            Self::Whole => [one, zero, zero],
        };
        // An empty slope is a vertical tangent.
        slopes.map(|slope| {
            if slope.is_empty() {
                Interval::ENTIRE
            } else {
                slope
            }
        })
    }
}
