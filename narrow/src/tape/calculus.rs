//! Enclosures of the derivatives of each function, in scalar arithmetic.

use surebox_interval_core::Interval;

use crate::graph::Function;
use crate::{Binary, Unary};

const UNIT: Interval = Interval::new(-1.0, 1.0);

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
            Self::Unary(Unary::Tan) => x.tan().is_bounded(),
            Self::Unary(function) => function.is_defined(x, Interval::ZERO),
        }
    }

    /// Encloses the slopes between points of `x`, where it is continuous. It is unbounded or empty
    /// at a vertical tangent.
    pub(crate) fn slope(self, x: Interval) -> Interval {
        match self {
            Self::Power(exponent) => f64::from(exponent) * x.powi(exponent - 1),
            Self::RealPower(exponent) => exponent * x.pow(exponent - 1.0),
            Self::Unary(function) => unary_slope(function, x),
        }
    }

    /// Encloses the second derivative, where it is continuous. A kink counts as an infinite one.
    pub(crate) fn curvature(self, x: Interval) -> Interval {
        let cubed = |slope: Interval| slope.powi(3);
        match self {
            Self::Power(n) => f64::from(n) * (f64::from(n - 1) * x.powi(n - 2)),
            Self::RealPower(p) => p * (p - 1.0) * x.pow(p - 2.0),
            Self::Unary(function) => match function {
                Unary::Sqrt => -2.0 * cubed(self.slope(x)),
                Unary::Abs => Interval::new(0.0, f64::INFINITY),
                Unary::Sign | Unary::Floor | Unary::Ceil => Interval::ZERO,
                Unary::Exp | Unary::Sinh | Unary::Cosh => self.value(x),
                Unary::Ln => -x.sqr().recip(),
                Unary::Sin | Unary::Cos => -self.value(x),
                Unary::Tan => 2.0 * x.tan() * self.slope(x),
                Unary::Tanh => -2.0 * x.tanh() * self.slope(x),
                Unary::Asin | Unary::Acos => x * cubed(self.slope(x)),
                Unary::Asinh | Unary::Acosh => -x * cubed(self.slope(x)),
                Unary::Atan => -2.0 * x * self.slope(x).sqr(),
                Unary::Atanh => 2.0 * x * self.slope(x).sqr(),
            },
        }
    }
}

fn unary_slope(function: Unary, x: Interval) -> Interval {
    match function {
        Unary::Sqrt => 0.5 / x.sqrt(),
        Unary::Abs if x.lo() >= 0.0 => Interval::ONE,
        Unary::Abs if x.hi() <= 0.0 => -Interval::ONE,
        Unary::Abs => UNIT,
        Unary::Sign | Unary::Floor | Unary::Ceil => Interval::ZERO,
        Unary::Exp => x.exp(),
        Unary::Ln => x.recip(),
        Unary::Sin => x.cos(),
        Unary::Cos => -x.sin(),
        Unary::Tan => 1.0 + x.tan().sqr(),
        Unary::Asin => (1.0 - x.sqr()).sqrt().recip(),
        Unary::Acos => -(1.0 - x.sqr()).sqrt().recip(),
        Unary::Atan => (1.0 + x.sqr()).recip(),
        Unary::Sinh => x.cosh(),
        Unary::Cosh => x.sinh(),
        Unary::Tanh => x.cosh().sqr().recip(),
        Unary::Asinh => (x.sqr() + 1.0).sqrt().recip(),
        Unary::Acosh => (x.sqr() - 1.0).sqrt().recip(),
        Unary::Atanh => (1.0 - x.sqr()).recip(),
    }
}

impl Function {
    /// Whether the function, known to be defined on the box `x`, is also continuous there.
    pub(crate) fn is_continuous(self, x: &[Interval; 3]) -> bool {
        match self {
            Self::Unary(function) if function.is_step() => function.apply(x[0]).is_point(),
            Self::Binary(Binary::Atan2) => x[1].lo() >= 0.0 || x[0].lo() >= 0.0 || x[0].hi() < 0.0,
            Self::Chi | Self::Unsure => x[0].hi() <= 0.0 || x[0].lo() > 0.0,
            _ => true,
        }
    }

    /// Whether it can jump.
    pub(crate) fn has_jumps(self) -> bool {
        matches!(self, Self::Binary(Binary::Atan2) | Self::Chi | Self::Unsure)
            || matches!(self, Self::Unary(function) if function.is_step())
    }

    /// Encloses the slopes along each operand, on a box where the function is continuous.
    pub(crate) fn slopes(self, &[x, y, _]: &[Interval; 3]) -> [Interval; 3] {
        let (zero, one) = (Interval::ZERO, Interval::ONE);
        let first_if = |first: bool, second: bool| match (first, second) {
            (true, _) => [one, zero, zero],
            (_, true) => [zero, one, zero],
            _ => [zero.hull(one), zero.hull(one), zero],
        };
        let slopes = match self {
            Self::Mul => [y, x, zero],
            Self::Div => [y.recip(), -x / y.sqr(), zero],
            Self::Power(exponent) => [Curve::Power(exponent as i32).slope(x), zero, zero],
            Self::Unary(function) => [unary_slope(function, x), zero, zero],
            Self::Binary(Binary::Pow) => [Curve::RealPower(y).slope(x), x.pow(y) * x.ln(), zero],
            Self::Binary(Binary::Atan2) => {
                let radius = x.sqr() + y.sqr();
                [y / radius, -x / radius, zero]
            }
            Self::Binary(Binary::Min) => first_if(x.hi() <= y.lo(), y.hi() <= x.lo()),
            Self::Binary(Binary::Max) => first_if(x.lo() >= y.hi(), y.lo() >= x.hi()),
            Self::Chi | Self::Unsure if x.hi() <= 0.0 => [zero, one, zero],
            Self::Chi | Self::Unsure => [zero, zero, one],
            Self::Whole => [one, zero, zero],
        };
        slopes.map(|slope| {
            if slope.is_empty() {
                Interval::ENTIRE
            } else {
                slope
            }
        })
    }
}
