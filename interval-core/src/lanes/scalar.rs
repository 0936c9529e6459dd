//! One [`Interval`] as a single lane: the reference for the kernels, and the tightest of them.

use super::{Factor, Lanes, Pack, sealed};
use crate::{Interval, reverse};

impl sealed::Sealed for Interval {}

impl Lanes for Interval {
    const ALL: u8 = 1;
    type Singles = super::singles::PortableSingles;

    fn outlined<R>(body: impl FnOnce() -> R) -> R {
        body()
    }

    #[inline]
    fn splat(x: Interval) -> Self {
        x
    }

    #[inline]
    fn load(pack: &Pack) -> Self {
        pack.get(0)
    }

    #[inline]
    fn store(self, pack: &mut Pack) {
        pack.set(0, self);
    }

    #[inline]
    fn meet(self, other: Self) -> Self {
        self.intersect(other)
    }

    #[inline]
    fn empty(self) -> u8 {
        self.is_empty().into()
    }

    #[inline]
    fn narrowed(self, before: Self) -> u8 {
        (self != before).into()
    }

    #[inline]
    fn shrunk(self, before: Self, kept: f64) -> u8 {
        let gap = (self.lo - before.lo).max(before.hi - self.hi);
        (self.hi - self.lo < kept * (before.hi - before.lo) || gap == f64::INFINITY).into()
    }

    #[inline]
    fn within(self, lo: f64, hi: f64) -> u8 {
        (lo <= self.lo && self.hi <= hi).into()
    }

    #[inline]
    fn add_scaled(self, factor: &Factor, x: &Pack) -> Self {
        self + factor.value * x.get(0)
    }

    #[inline]
    fn within_slack(self, factor: &Factor, slack: &Pack) -> Self {
        let room = slack.get(0) * factor.reciprocal;
        self.intersect(Self::new((room + self.hi).lo, (room + self.lo).hi))
    }

    #[inline]
    fn quotient(self, divisor: Self) -> Self {
        self / divisor
    }

    #[inline]
    fn power(self, exponent: u32) -> Self {
        self.powi(exponent as i32)
    }

    fn sqrt(self) -> Self {
        self.sqrt()
    }

    fn abs(self) -> Self {
        self.abs()
    }

    fn exp(self) -> Self {
        self.exp()
    }

    fn ln(self) -> Self {
        self.ln()
    }

    fn sin(self) -> Self {
        self.sin()
    }

    fn cos(self) -> Self {
        self.cos()
    }

    #[inline]
    fn mul_reverse(self, other: Self, result: Self) -> Self {
        reverse::mul(result, other, self)
    }

    fn power_reverse(self, exponent: u32, result: Self) -> Self {
        reverse::powi(result, self, exponent as i32)
    }

    fn abs_reverse(self, result: Self) -> Self {
        reverse::abs(result, self)
    }

    fn sin_reverse(self, result: Self) -> Self {
        reverse::sin(result, self)
    }

    fn cos_reverse(self, result: Self) -> Self {
        reverse::cos(result, self)
    }
}
