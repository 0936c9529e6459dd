//! The exponential, the logarithms and the hyperbolic functions.
//!
//! `pxfm` gives each value to within one ulp, so the doubles on either side enclose the true one.

use crate::Interval;
use crate::interval::INF;

/// The enclosure of a number of which `nearest` is a faithful rounding, overflow included.
#[inline]
pub(crate) fn around(nearest: f64) -> Interval {
    Interval::raw(nearest.next_down(), nearest.next_up())
}

/// A function at one point. These functions are rational at just one double, given as `exact`.
#[inline]
pub(crate) fn value_at(f: fn(f64) -> f64, exact: (f64, f64), x: f64) -> Interval {
    if x == exact.0 {
        Interval::raw(exact.1, exact.1)
    } else {
        around(f(x))
    }
}

/// The fixed point of the odd functions.
pub(crate) const ORIGIN: (f64, f64) = (0.0, 0.0);

/// A logarithm at one point, which is exact at a power of the base.
fn logarithm_at(f: fn(f64) -> f64, base: f64, x: f64) -> Interval {
    let nearest = f(x);
    if nearest.fract() == 0.0 && Interval::point(base).pow(nearest.into()) == Interval::raw(x, x) {
        Interval::raw(nearest, nearest)
    } else {
        around(nearest)
    }
}

impl Interval {
    /// The image under an increasing function, given its enclosure at a point.
    #[inline]
    pub(crate) fn map_increasing(self, at: impl Fn(f64) -> Self) -> Self {
        if self.is_empty() {
            self
        } else if self.is_point() {
            at(self.lo)
        } else {
            Self::raw(at(self.lo).lo, at(self.hi).hi)
        }
    }

    /// The image under a decreasing function, given its enclosure at a point.
    #[inline]
    pub(crate) fn map_decreasing(self, at: impl Fn(f64) -> Self) -> Self {
        (-self).map_increasing(|x| at(0.0 - x))
    }

    /// The exponential.
    pub fn exp(self) -> Self {
        self.map_increasing(|x| value_at(pxfm::f_exp, (0.0, 1.0), x))
            .intersect(Self::NON_NEGATIVE)
    }

    /// The natural logarithm of the positive members.
    pub fn ln(self) -> Self {
        self.positive_part()
            .map_increasing(|x| value_at(pxfm::f_log, (1.0, 0.0), x))
    }

    /// The logarithm to base 2 of the positive members.
    pub fn log2(self) -> Self {
        self.positive_part()
            .map_increasing(|x| logarithm_at(pxfm::f_log2, 2.0, x))
    }

    /// The logarithm to base 10 of the positive members.
    pub fn log10(self) -> Self {
        self.positive_part()
            .map_increasing(|x| logarithm_at(pxfm::f_log10, 10.0, x))
    }

    /// The hyperbolic sine.
    pub fn sinh(self) -> Self {
        self.map_increasing(|x| value_at(pxfm::f_sinh, ORIGIN, x))
    }

    /// The hyperbolic cosine.
    pub fn cosh(self) -> Self {
        self.abs()
            .map_increasing(|x| value_at(pxfm::f_cosh, (0.0, 1.0), x))
            .intersect(Self::raw(1.0, INF))
    }

    /// The hyperbolic tangent.
    pub fn tanh(self) -> Self {
        self.map_increasing(|x| value_at(pxfm::f_tanh, ORIGIN, x))
            .intersect(Self::UNIT)
    }

    /// The inverse hyperbolic sine.
    pub fn asinh(self) -> Self {
        self.map_increasing(|x| value_at(pxfm::f_asinh, ORIGIN, x))
    }

    /// The inverse hyperbolic cosine of the members from 1 up.
    pub fn acosh(self) -> Self {
        self.intersect(Self::raw(1.0, INF))
            .map_increasing(|x| value_at(pxfm::f_acosh, (1.0, 0.0), x))
    }

    /// The inverse hyperbolic tangent of the members strictly between -1 and 1.
    pub fn atanh(self) -> Self {
        if self.lo >= 1.0 || self.hi <= -1.0 {
            return Self::EMPTY;
        }
        self.intersect(Self::UNIT)
            .map_increasing(|x| value_at(pxfm::f_atanh, ORIGIN, x))
    }
}
