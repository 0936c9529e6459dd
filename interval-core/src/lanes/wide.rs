//! Interval operations on eight lanes, without branches on the values.

use std::ops::{Add, Mul, Neg};

use super::elementary::{self, Wave};
use super::simd::{DOWN, Simd, UP};
use super::{Factor, Lanes, Pack, sealed};
use crate::Interval;
use crate::interval::INF;

#[derive(Clone, Copy)]
pub(super) struct Wide<S> {
    pub(super) lo: S,
    pub(super) hi: S,
}

impl<S: Simd> Wide<S> {
    #[inline(always)]
    pub(super) fn select(mask: S::Mask, yes: Self, no: Self) -> Self {
        Self {
            lo: S::select(mask, yes.lo, no.lo),
            hi: S::select(mask, yes.hi, no.hi),
        }
    }

    #[inline(always)]
    pub(super) fn emptied(self, mask: S::Mask) -> Self {
        Self::select(mask, Self::splat(Interval::EMPTY), self)
    }

    /// What is left outside the open gap `(below, above)`.
    #[inline(always)]
    fn outside(self, below: S, above: S) -> Self {
        Self {
            lo: S::select(below.lt(self.lo), above.max(self.lo), self.lo),
            hi: S::select(self.hi.lt(above), below.min(self.hi), self.hi),
        }
    }
}

/// `x * c` at its least (`DOWN`) or greatest (`UP`) over `c` in `range`.
#[inline(always)]
fn extreme_product<S: Simd, const U: bool>(x: S, range: Wide<S>) -> S {
    let (for_negative, otherwise) = if U {
        (range.lo, range.hi)
    } else {
        (range.hi, range.lo)
    };
    x.product::<U>(S::select(x.lt(S::zero()), for_negative, otherwise))
}

/// A bound on `size^exponent`, for a size of at least 0.
#[inline(always)]
fn size_power<S: Simd, const U: bool>(size: S, exponent: u32) -> S {
    let mut power = size;
    for bit in (0..exponent.ilog2()).rev() {
        power = power.product::<U>(power).max(S::zero());
        if exponent >> bit & 1 == 1 {
            power = power.product::<U>(size).max(S::zero());
        }
    }
    power
}

/// A bound on `x^exponent`, for an odd exponent.
#[inline(always)]
fn odd_power<S: Simd, const U: bool>(x: S, exponent: u32) -> S {
    let size = x.abs();
    let lo = size_power::<S, DOWN>(size, exponent - 1);
    extreme_product::<S, U>(
        x,
        Wide {
            lo,
            hi: size_power::<S, UP>(size, exponent - 1),
        },
    )
}

impl<S: Simd> Add for Wide<S> {
    type Output = Self;
    #[inline(always)]
    fn add(self, other: Self) -> Self {
        Self {
            lo: self.lo.sum::<DOWN>(other.lo),
            hi: self.hi.sum::<UP>(other.hi),
        }
    }
}

impl<S: Simd> Neg for Wide<S> {
    type Output = Self;
    #[inline(always)]
    fn neg(self) -> Self {
        Self {
            lo: -self.hi,
            hi: -self.lo,
        }
    }
}

impl<S: Simd> Mul for Wide<S> {
    type Output = Self;
    #[inline(always)]
    fn mul(self, y: Self) -> Self {
        Self {
            lo: extreme_product::<S, DOWN>(self.lo, y).min(extreme_product::<S, DOWN>(self.hi, y)),
            hi: extreme_product::<S, UP>(self.lo, y).max(extreme_product::<S, UP>(self.hi, y)),
        }
    }
}

impl<S> sealed::Sealed for Wide<S> {}

impl<S: Simd> Lanes for Wide<S> {
    const ALL: u8 = u8::MAX;
    type Singles = S::Singles;

    #[inline(always)]
    fn outlined<R>(body: impl FnOnce() -> R) -> R {
        S::outlined(body)
    }

    #[inline(always)]
    fn splat(x: Interval) -> Self {
        Self {
            lo: S::splat(x.lo),
            hi: S::splat(x.hi),
        }
    }

    #[inline(always)]
    fn load(pack: &Pack) -> Self {
        Self {
            lo: S::load(&pack.bounds[0]),
            hi: S::load(&pack.bounds[1]),
        }
    }

    #[inline(always)]
    fn store(self, pack: &mut Pack) {
        pack.bounds = [self.lo.to_array(), self.hi.to_array()];
    }

    #[inline(always)]
    fn meet(self, other: Self) -> Self {
        Self {
            lo: other.lo.max(self.lo),
            hi: other.hi.min(self.hi),
        }
    }

    #[inline(always)]
    fn empty(self) -> u8 {
        S::bits(self.hi.lt(self.lo))
    }

    #[inline(always)]
    fn narrowed(self, before: Self) -> u8 {
        S::bits(before.lo.lt(self.lo) | self.hi.lt(before.hi))
    }

    #[inline(always)]
    fn shrunk(self, before: Self, kept: f64) -> u8 {
        let narrower = (self.hi - self.lo).lt(S::splat(kept) * (before.hi - before.lo));
        let infinite = S::splat(INF);
        S::bits(narrower | (self.lo - before.lo).eq(infinite) | (before.hi - self.hi).eq(infinite))
    }

    #[inline(always)]
    fn within(self, lo: f64, hi: f64) -> u8 {
        S::bits(S::splat(lo).le(self.lo) & self.hi.le(S::splat(hi)))
    }

    #[inline(always)]
    fn add_scaled(self, factor: &Factor, x: &Pack) -> Self {
        let side = usize::from(factor.negative);
        let (least, most) = (S::load(&x.bounds[side]), S::load(&x.bounds[1 - side]));
        let Self { lo, hi } = Self::splat(factor.value);
        Self {
            lo: least.fused::<DOWN>(S::select(least.lt(S::zero()), hi, lo), self.lo),
            hi: most.fused::<UP>(S::select(most.lt(S::zero()), lo, hi), self.hi),
        }
    }

    #[inline(always)]
    fn within_slack(self, factor: &Factor, slack: &Pack) -> Self {
        let side = usize::from(factor.negative);
        let reciprocal = S::splat(factor.reciprocal);
        self.meet(Self {
            lo: S::load(&slack.bounds[side]).fused::<DOWN>(reciprocal, self.hi),
            hi: S::load(&slack.bounds[1 - side]).fused::<UP>(reciprocal, self.lo),
        })
    }

    #[inline(always)]
    fn quotient(self, divisor: Self) -> Self {
        let (zero, one) = (S::zero(), S::splat(1.0));
        let (starts_at_zero, ends_at_zero) = (divisor.lo.eq(zero), divisor.hi.eq(zero));
        let straddles = divisor.lo.lt(zero) & zero.lt(divisor.hi);
        let reciprocal = Self {
            lo: S::select(
                straddles | ends_at_zero,
                S::splat(-INF),
                one.ratio::<DOWN>(divisor.hi),
            ),
            hi: S::select(
                straddles | starts_at_zero,
                S::splat(INF),
                one.ratio::<UP>(divisor.lo),
            ),
        };
        (self * reciprocal).emptied(starts_at_zero & ends_at_zero)
    }

    #[inline(always)]
    fn power(self, exponent: u32) -> Self {
        if exponent.is_multiple_of(2) {
            let size = self.abs();
            let lo = size_power::<S, DOWN>(size.lo, exponent);
            Self {
                lo,
                hi: size_power::<S, UP>(size.hi, exponent),
            }
        } else if exponent == 1 {
            self
        } else {
            let lo = odd_power::<S, DOWN>(self.lo, exponent);
            Self {
                lo,
                hi: odd_power::<S, UP>(self.hi, exponent),
            }
        }
    }

    #[inline(always)]
    fn sqrt(self) -> Self {
        let lo = self.lo.max(S::zero()).root::<DOWN>();
        Self {
            lo,
            hi: self.hi.root::<UP>(),
        }
        .emptied(self.hi.lt(S::zero()))
    }

    #[inline(always)]
    fn abs(self) -> Self {
        Self {
            lo: self.lo.max(-self.hi).max(S::zero()),
            hi: self.hi.max(-self.lo),
        }
    }

    #[inline(always)]
    fn exp(self) -> Self {
        S::outlined(
            #[inline(always)]
            move || elementary::exp(self),
        )
    }

    #[inline(always)]
    fn ln(self) -> Self {
        S::outlined(
            #[inline(always)]
            move || elementary::ln(self),
        )
    }

    #[inline(always)]
    fn sin(self) -> Self {
        Wave::Sine.apply(self)
    }

    #[inline(always)]
    fn cos(self) -> Self {
        Wave::Cosine.apply(self)
    }

    #[inline(always)]
    fn mul_reverse(self, other: Self, result: Self) -> Self {
        let zero = S::zero();
        // After this flip the result reaches at least 0.
        let flip = result.hi.le(zero);
        let (z, y) = (
            Self::select(flip, -result, result),
            Self::select(flip, -other, other),
        );
        let (positive, negative, straddles) = (zero.lt(y.lo), y.hi.lt(zero), z.lo.lt(zero));
        let first = S::select(negative, z.hi, z.lo);
        let first = first.ratio::<DOWN>(S::select(positive & straddles, y.lo, y.hi));
        let second = S::select(positive, z.hi, z.lo);
        let second = second.ratio::<UP>(S::select(negative & straddles, y.hi, y.lo));

        // A divisor that holds 0 leaves `x >= first` or `x <= second`, where it has that side.
        let (no_below, no_above) = (y.lo.eq(zero), y.hi.eq(zero));
        let two_sided = !(positive | negative) & zero.lt(z.lo);
        let raise = positive | negative | (two_sided & (no_below | second.lt(self.lo)));
        let lower = positive | negative | (two_sided & (no_above | self.hi.lt(first)));
        Self {
            lo: S::select(
                raise,
                S::select(no_above, S::splat(INF), first).max(self.lo),
                self.lo,
            ),
            hi: S::select(
                lower,
                S::select(no_below, S::splat(-INF), second).min(self.hi),
                self.hi,
            ),
        }
    }

    #[inline(always)]
    fn power_reverse(self, exponent: u32, result: Self) -> Self {
        let roots = match exponent {
            1 => result,
            2 => result.sqrt(),
            4 => result.sqrt().sqrt().emptied(result.hi.lt(S::zero())),
            _ => S::outlined(
                #[inline(always)]
                move || elementary::root(result, exponent),
            ),
        };
        if exponent.is_multiple_of(2) {
            self.abs_reverse(roots)
        } else {
            self.meet(roots)
        }
    }

    #[inline(always)]
    fn abs_reverse(self, result: Self) -> Self {
        self.meet(Self {
            lo: -result.hi,
            hi: result.hi,
        })
        .outside(-result.lo, result.lo)
    }

    #[inline(always)]
    fn sin_reverse(self, result: Self) -> Self {
        Wave::Sine.reverse(self, result)
    }

    #[inline(always)]
    fn cos_reverse(self, result: Self) -> Self {
        Wave::Cosine.reverse(self, result)
    }
}
