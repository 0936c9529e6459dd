//! The functions of one argument: their ranges, reverses and first two derivatives.

use surebox_interval_core::{Interval, reverse};

/// A function of one real. Most are named as in the model languages.
#[allow(missing_docs)]
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[rustfmt::skip]
pub enum Function {
    Sqrt, Cbrt, Abs, Sign, Floor, Ceil, Exp, Ln, Log2, Log10,
    Sin, Cos, Tan, Asin, Acos, Atan, Sinh, Cosh, Tanh, Asinh, Acosh, Atanh,
    Erf, Erfc, Gamma, Lgamma,
    /// A base of any sign to an integer power.
    Powi(i32),
    /// A base of at least 0 to a constant power, given by the bits of two bounds on it.
    Power([u64; 2]),
    /// The derivative of this order of `sin(x)/x`.
    Sinc(u32),
    Polygamma(u32),
    BesselJ(i32), BesselY(i32), BesselI(i32), BesselK(i32),
}

use Function::*;

fn exponent([lo, hi]: [u64; 2]) -> Interval {
    Interval::new(f64::from_bits(lo), f64::from_bits(hi))
}

fn ln_of(base: f64) -> Interval {
    Interval::point(base).ln()
}

fn bell(x: Interval) -> Interval {
    2.0 * (-x.sqr()).exp() / Interval::PI.sqrt()
}

impl Function {
    /// Encloses the values on the part of `x` where the function is defined.
    pub fn range(self, x: Interval) -> Interval {
        match self {
            Sqrt => x.sqrt(),
            Cbrt => x.cbrt(),
            Abs => x.abs(),
            Sign => x.sign(),
            Floor => x.floor(),
            Ceil => x.ceil(),
            Exp => x.exp(),
            Ln => x.ln(),
            Log2 => x.log2(),
            Log10 => x.log10(),
            Sin => x.sin(),
            Cos => x.cos(),
            Tan => x.tan(),
            Asin => x.asin(),
            Acos => x.acos(),
            Atan => x.atan(),
            Sinh => x.sinh(),
            Cosh => x.cosh(),
            Tanh => x.tanh(),
            Asinh => x.asinh(),
            Acosh => x.acosh(),
            Atanh => x.atanh(),
            Erf => x.erf(),
            Erfc => x.erfc(),
            Gamma => x.gamma(),
            Lgamma => x.lgamma(),
            Powi(n) => x.powi(n),
            Power(p) => x.pow(exponent(p)),
            Sinc(n) => x.sinc_derivative(n),
            Polygamma(n) => x.polygamma(n),
            BesselJ(n) => x.besselj(n),
            BesselY(n) => x.bessely(n),
            BesselI(n) => x.besseli(n),
            BesselK(n) => x.besselk(n),
        }
    }

    /// Encloses the points of `x` at which it has a value in `z`.
    pub(crate) fn reverse(self, z: Interval, x: Interval) -> Interval {
        match self {
            Sqrt => reverse::sqrt(z, x),
            Cbrt => reverse::cbrt(z, x),
            Abs => reverse::abs(z, x),
            Sign => reverse::sign(z, x),
            Floor => reverse::floor(z, x),
            Ceil => reverse::ceil(z, x),
            Exp => reverse::exp(z, x),
            Ln => reverse::ln(z, x),
            Log2 => reverse::log2(z, x),
            Log10 => reverse::log10(z, x),
            Sin => reverse::sin(z, x),
            Cos => reverse::cos(z, x),
            Tan => reverse::tan(z, x),
            Asin => reverse::asin(z, x),
            Acos => reverse::acos(z, x),
            Atan => reverse::atan(z, x),
            Sinh => reverse::sinh(z, x),
            Cosh => reverse::cosh(z, x),
            Tanh => reverse::tanh(z, x),
            Asinh => reverse::asinh(z, x),
            Acosh => reverse::acosh(z, x),
            Atanh => reverse::atanh(z, x),
            Erf => reverse::erf(z, x),
            Erfc => reverse::erfc(z, x),
            Powi(n) => reverse::powi(z, x, n),
            Power(p) => reverse::pow_base(z, x, exponent(p)),
            Gamma | Lgamma | Sinc(_) | Polygamma(_) | BesselJ(_) | BesselI(_) => x,
            BesselY(_) | BesselK(_) => x.intersect(Interval::new(0.0, f64::INFINITY)),
        }
    }

    /// Whether it is defined on all of `x`, with no jump and no vertical tangent.
    pub(crate) fn is_regular(self, x: Interval) -> bool {
        match self {
            Abs | Exp | Sin | Cos | Atan | Sinh | Cosh | Tanh | Asinh | Erf | Erfc => true,
            Powi(0..) | Sinc(_) | BesselJ(_) | BesselI(_) => true,
            Sqrt | Ln | Log2 | Log10 | BesselY(_) | BesselK(_) => x.lo() > 0.0,
            Power(p) => x.lo() > 0.0 || x.lo() == 0.0 && exponent(p).lo() > 1.0,
            Cbrt | Powi(..0) => !x.contains(0.0),
            Sign | Floor | Ceil => self.range(x).is_point(),
            Tan => x.tan().is_bounded(),
            Asin | Acos | Atanh => x.mag() < 1.0,
            Acosh => x.lo() > 1.0,
            // The poles are 0, -1, -2, ….
            Gamma | Lgamma | Polygamma(_) => x.lo() > 0.0 || x.lo().ceil() > x.hi(),
        }
    }

    /// Encloses the slope between any two points of `x`, if it is regular there.
    pub(crate) fn slope(self, x: Interval) -> Option<Interval> {
        if x.is_empty() || !self.is_regular(x) {
            return None;
        }
        let slope = match self {
            Sqrt => 0.5 / x.sqrt(),
            Cbrt => (3.0 * x.cbrt().sqr()).recip(),
            Abs if x.lo() >= 0.0 => Interval::ONE,
            Abs if x.hi() <= 0.0 => -Interval::ONE,
            Abs => Interval::new(-1.0, 1.0),
            Sign | Floor | Ceil | Powi(0) => Interval::ZERO,
            Exp => x.exp(),
            Ln => x.recip(),
            Log2 => (x * ln_of(2.0)).recip(),
            Log10 => (x * ln_of(10.0)).recip(),
            Sin => x.cos(),
            Cos => -x.sin(),
            Tan => 1.0 + x.tan().sqr(),
            Asin => (1.0 - x.sqr()).sqrt().recip(),
            Acos => -(1.0 - x.sqr()).sqrt().recip(),
            Atan => (1.0 + x.sqr()).recip(),
            Sinh => x.cosh(),
            Cosh => x.sinh(),
            Tanh => x.cosh().sqr().recip(),
            Asinh => (x.sqr() + 1.0).sqrt().recip(),
            Acosh => (x.sqr() - 1.0).sqrt().recip(),
            Atanh => (1.0 - x.sqr()).recip(),
            Erf => bell(x),
            Erfc => -bell(x),
            Gamma => x.gamma() * x.digamma(),
            Lgamma => x.digamma(),
            Powi(n) => f64::from(n) * x.powi(n.checked_sub(1)?),
            Power(p) => exponent(p) * x.pow(exponent(p) - 1.0),
            Sinc(n) => x.sinc_derivative(n + 1),
            Polygamma(n) => x.polygamma(n + 1),
            BesselJ(n) => 0.5 * (x.besselj(n - 1) - x.besselj(n + 1)),
            BesselY(n) => 0.5 * (x.bessely(n - 1) - x.bessely(n + 1)),
            BesselI(n) => 0.5 * (x.besseli(n - 1) + x.besseli(n + 1)),
            BesselK(n) => -0.5 * (x.besselk(n - 1) + x.besselk(n + 1)),
        };
        Some(slope).filter(|slope| !slope.is_empty())
    }

    /// Encloses the second derivative inside the part of `x` where the function is defined, if that
    /// part is an interval on which it is continuous. The kink of `abs` counts as infinite.
    pub(crate) fn curvature(self, x: Interval) -> Option<Interval> {
        let positive = x.intersect(Interval::new(0.0, f64::INFINITY));
        let curvature = match self {
            Abs => Interval::new(0.0, f64::INFINITY),
            Sqrt => -0.25 / positive.sqrt().powi(3),
            Exp => x.exp(),
            Ln => -positive.sqr().recip(),
            Log2 => -(positive.sqr() * ln_of(2.0)).recip(),
            Log10 => -(positive.sqr() * ln_of(10.0)).recip(),
            Sin => -x.sin(),
            Cos => -x.cos(),
            Atan => -2.0 * x / (1.0 + x.sqr()).sqr(),
            Sinh => x.sinh(),
            Cosh => x.cosh(),
            Tanh => -2.0 * x.tanh() / x.cosh().sqr(),
            Powi(n) if n >= 2 || n < 0 && (x.lo() >= 0.0 || x.hi() <= 0.0) => {
                Interval::point(n.into()) * (f64::from(n) - 1.0) * x.powi(n.checked_sub(2)?)
            }
            Power(p) if !exponent(p).contains(0.0) && positive.hi() > 0.0 => {
                exponent(p) * (exponent(p) - 1.0) * positive.pow(exponent(p) - 2.0)
            }
            _ => return None,
        };
        Some(curvature).filter(|curvature| !curvature.is_empty())
    }
}
