//! The interval type, its measures and its set operations.

use crate::round::sub_up;
use std::f64::consts;

pub(crate) const INF: f64 = f64::INFINITY;

/// A closed, connected set of reals with `f64` bounds: possibly empty, possibly unbounded.
///
/// The infinities are bounds, never members. A bound is never NaN, and the sign of a zero bound
/// means nothing.
#[derive(Clone, Copy, PartialEq)]
#[repr(C)]
pub struct Interval {
    // The empty set is always [+inf, -inf], which makes `hull` and `==` plain.
    pub(crate) lo: f64,
    pub(crate) hi: f64,
}

/// Why two bounds, or a text, do not make an interval.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum IntervalError {
    /// A bound is NaN.
    #[error("a bound is not a number")]
    NotANumber,
    /// The lower bound is above the upper one.
    #[error("the lower bound is above the upper bound")]
    Reversed,
    /// The lower bound is +inf, or the upper one -inf.
    #[error("no real number lies at infinity")]
    AtInfinity,
    /// The text is neither a decimal number nor `[lo, hi]`.
    #[error("expected a decimal number or `[lo, hi]`")]
    Syntax,
}

/// `f64::min` without its care for NaN: one instruction. A NaN in `a` gives `b`.
#[inline]
pub(crate) const fn lesser(a: f64, b: f64) -> f64 {
    if a < b { a } else { b }
}

/// `f64::max` without its care for NaN: one instruction. A NaN in `a` gives `b`.
#[inline]
pub(crate) const fn greater(a: f64, b: f64) -> f64 {
    if a > b { a } else { b }
}

impl Interval {
    /// The empty set.
    pub const EMPTY: Self = Self::raw(INF, -INF);
    /// The whole real line.
    pub const ENTIRE: Self = Self::raw(-INF, INF);
    /// Exactly 0.
    pub const ZERO: Self = Self::raw(0.0, 0.0);
    /// Exactly 1.
    pub const ONE: Self = Self::raw(1.0, 1.0);
    /// The two doubles around π.
    pub const PI: Self = Self::raw(consts::PI, consts::PI.next_up());

    pub(crate) const HALF_PI: Self = Self::raw(consts::FRAC_PI_2, consts::FRAC_PI_2.next_up());
    pub(crate) const NON_NEGATIVE: Self = Self::raw(0.0, INF);
    pub(crate) const UNIT: Self = Self::raw(-1.0, 1.0);

    /// Bounds that the caller knows to be valid.
    #[inline]
    pub(crate) const fn raw(lo: f64, hi: f64) -> Self {
        Self { lo, hi }
    }

    /// The reals from `lo` to `hi`: empty if there are none. A NaN means no bound on that side.
    #[inline]
    pub const fn new(lo: f64, hi: f64) -> Self {
        let (lo, hi) = (greater(lo, -INF), lesser(hi, INF));
        // Equal infinities give NaN, and so fail the test too.
        if hi - lo >= 0.0 {
            Self { lo, hi }
        } else {
            Self::EMPTY
        }
    }

    /// The reals from `lo` to `hi`, or an error if there are none or a bound is NaN.
    pub const fn try_new(lo: f64, hi: f64) -> Result<Self, IntervalError> {
        if lo.is_nan() || hi.is_nan() {
            Err(IntervalError::NotANumber)
        } else if lo > hi {
            Err(IntervalError::Reversed)
        } else if lo == INF || hi == -INF {
            Err(IntervalError::AtInfinity)
        } else {
            Ok(Self { lo, hi })
        }
    }

    /// Exactly the double `x`, as `new(x, x)`. For a decimal such as 0.1, parse its text instead.
    #[inline]
    pub const fn point(x: f64) -> Self {
        Self::new(x, x)
    }

    /// The lower bound; +inf when empty.
    #[inline]
    pub const fn lo(self) -> f64 {
        self.lo
    }

    /// The upper bound; -inf when empty.
    #[inline]
    pub const fn hi(self) -> f64 {
        self.hi
    }

    /// A finite member nearest the middle: 0 for the whole line, `±f64::MAX` for a half-line, and
    /// NaN when empty.
    #[inline]
    pub fn mid(self) -> f64 {
        let mid = 0.5 * (self.lo + self.hi);
        if mid.is_finite() {
            mid
        } else if self.is_entire() {
            0.0
        } else {
            (0.5 * self.lo + 0.5 * self.hi).clamp(f64::MIN, f64::MAX)
        }
    }

    /// The least `r` such that `mid() ± r` covers the interval; 0 when empty.
    #[inline]
    pub fn rad(self) -> f64 {
        let mid = self.mid();
        self.measure(greater(sub_up(mid, self.lo), sub_up(self.hi, mid)))
    }

    /// `hi - lo`, rounded up; 0 when empty.
    #[inline]
    pub fn width(self) -> f64 {
        greater(sub_up(self.hi, self.lo), 0.0)
    }

    /// The largest absolute value; 0 when empty.
    #[inline]
    pub fn mag(self) -> f64 {
        greater(greater(-self.lo, self.hi), 0.0)
    }

    /// The smallest absolute value: 0 if the interval holds 0, and +inf when empty.
    #[inline]
    pub fn mig(self) -> f64 {
        greater(greater(self.lo, -self.hi), 0.0)
    }

    #[inline]
    fn measure(self, value: f64) -> f64 {
        if self.is_empty() { 0.0 } else { value }
    }

    /// Whether there is no member.
    #[inline]
    pub const fn is_empty(self) -> bool {
        self.lo > self.hi
    }

    /// Whether this is the whole real line.
    #[inline]
    pub const fn is_entire(self) -> bool {
        self.lo == -INF && self.hi == INF
    }

    /// Whether there is exactly one member.
    #[inline]
    pub const fn is_point(self) -> bool {
        self.lo == self.hi
    }

    /// Whether the interval is non-empty with two finite bounds.
    #[inline]
    pub const fn is_bounded(self) -> bool {
        self.lo.is_finite() && self.hi.is_finite()
    }

    /// Whether `x` is a member. An infinity never is.
    #[inline]
    pub const fn contains(self, x: f64) -> bool {
        self.lo <= x && x <= self.hi && x.is_finite()
    }

    /// Whether every member is in `other`.
    #[inline]
    pub const fn is_subset(self, other: Self) -> bool {
        other.lo <= self.lo && self.hi <= other.hi
    }

    /// Whether every member is in the interior of `other`. As in IEEE 1788, the whole line is
    /// interior to itself: an existence proof must also check [`is_bounded`](Self::is_bounded).
    #[inline]
    pub const fn is_interior(self, other: Self) -> bool {
        let above = other.lo < self.lo || other.lo == -INF;
        let below = self.hi < other.hi || other.hi == INF;
        above && below || self.is_empty()
    }

    /// Whether the two share a member.
    #[inline]
    pub const fn intersects(self, other: Self) -> bool {
        !self.intersect(other).is_empty()
    }

    /// The members of both.
    #[inline]
    #[must_use]
    pub const fn intersect(self, other: Self) -> Self {
        let (lo, hi) = (greater(self.lo, other.lo), lesser(self.hi, other.hi));
        if lo <= hi {
            Self { lo, hi }
        } else {
            Self::EMPTY
        }
    }

    /// The smallest interval that holds both.
    #[inline]
    #[must_use]
    pub const fn hull(self, other: Self) -> Self {
        Self::raw(lesser(self.lo, other.lo), greater(self.hi, other.hi))
    }
}

impl Default for Interval {
    /// The whole line: nothing is known yet.
    fn default() -> Self {
        Self::ENTIRE
    }
}

impl From<f64> for Interval {
    #[inline]
    fn from(x: f64) -> Self {
        Self::point(x)
    }
}
