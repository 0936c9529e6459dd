//! Elementary functions on eight lanes: a reduction, a Taylor polynomial, and a margin.
//!
//! With `u = 2^-53`, each reduction and polynomial errs by under `10u` in all, with or without
//! fused operations, and the truncated tail is under `u`. The margin is `32u`.

use std::f64::consts::{FRAC_1_PI, FRAC_PI_2, LN_2, LOG2_E, SQRT_2};

use super::simd::{DOWN, Simd, UP};
use super::wide::Wide;
use super::{Lanes, Pack};
use crate::Interval;
use crate::interval::INF;
use crate::round::power_of_two;

const MARGIN: f64 = power_of_two(-48);

/// ln 2 and π in pieces short enough that their multiples are exact (Cody and Waite).
const LN_2_PIECES: [f64; 2] = [
    f64::from_bits(0x3fe62e42fefa2000),
    f64::from_bits(0x3d69ef35793c7673),
];
const PI_PIECES: [f64; 3] = [
    f64::from_bits(0x400921fb54000000),
    f64::from_bits(0x3e210b4611800000),
    f64::from_bits(0x3c3313198a2e0370),
];

/// Builds the coefficients of a series from the first, 1, and the ratio of each to the last.
macro_rules! series {
    ($count:literal, |$k:ident| $ratio:expr) => {{
        let mut terms = [1.0; $count];
        let mut index = 1;
        while index < $count {
            let $k = index as f64;
            terms[index] = terms[index - 1] * $ratio;
            index += 1;
        }
        terms
    }};
}

const EXP: [f64; 14] = series!(14, |k| (1.0 / k));
/// `atanh(s) / s`, `sin(r) / r` and `asin(z) / z`, in the square of the argument.
const ATANH: [f64; 12] = series!(12, |k| ((2.0 * k - 1.0) / (2.0 * k + 1.0)));
const SIN: [f64; 12] = series!(12, |k| (-1.0 / (2.0 * k * (2.0 * k + 1.0))));
const ASIN: [f64; 20] = series!(20, |k| ((k - 0.5) * (k - 0.5) / (k * (k + 0.5))));

/// Horner's rule on the even and the odd terms apart, which halves the latency. `N` is even.
#[inline(always)]
fn polynomial<S: Simd, const N: usize>(terms: &[f64; N], x: S) -> S {
    let square = x * x;
    let (mut even, mut odd) = (S::splat(terms[N - 2]), S::splat(terms[N - 1]));
    for pair in (0..N / 2 - 1).rev() {
        even = even.mul_add(square, S::splat(terms[2 * pair]));
        odd = odd.mul_add(square, S::splat(terms[2 * pair + 1]));
    }
    odd.mul_add(x, even)
}

#[inline(always)]
fn nearest_integer<S: Simd>(x: S) -> S {
    (x + S::splat(0.5)).floor()
}

#[inline(always)]
fn is_even<S: Simd>(k: S) -> S::Mask {
    let half = k * S::splat(0.5);
    half.floor().eq(half)
}

const EXP_LIMIT: f64 = 708.0;

/// Approximates the exponential of `x`, clamped to where the result is a normal number.
#[inline(always)]
fn exp_near<S: Simd>(x: S) -> S {
    let x = x.max(S::splat(-EXP_LIMIT)).min(S::splat(EXP_LIMIT));
    let k = nearest_integer(x * S::splat(LOG2_E));
    let reduced = k.mul_add(
        S::splat(-LN_2_PIECES[1]),
        k.mul_add(S::splat(-LN_2_PIECES[0]), x),
    );
    // The first product is exact, so `reduced` errs by about u. It is at most ln(2) / 2, which leaves
    // a tail of 0.35^14 / 14! < u / 16.
    debug_assert!(reduced.to_array().iter().all(|r| r.abs() < 0.35));
    polynomial(&EXP, reduced) * k.power_of_two()
}

#[inline(always)]
pub(super) fn exp<S: Simd>(x: Wide<S>) -> Wide<S> {
    let (lo, hi) = (
        exp_near(x.lo) * S::splat(1.0 - MARGIN),
        exp_near(x.hi) * S::splat(1.0 + MARGIN),
    );
    Wide {
        lo: S::select(x.lo.lt(S::splat(-EXP_LIMIT)), S::zero(), lo),
        hi: S::select(S::splat(EXP_LIMIT).lt(x.hi), S::splat(INF), hi),
    }
}

const LN_LEAST: f64 = power_of_two(-1021);
const LN_MOST: f64 = power_of_two(1021);

/// Approximates the logarithm of `x`, clamped to where the scaling is exact.
#[inline(always)]
fn ln_near<S: Simd>(x: S) -> S {
    let x = x.max(S::splat(LN_LEAST)).min(S::splat(LN_MOST));
    let exponent = (x * S::splat(SQRT_2)).exponent();
    let (mantissa, one) = (x * (-exponent).power_of_two(), S::splat(1.0));
    let s = (mantissa - one) / (mantissa + one);
    // ln(mantissa) = 2 atanh(s), with |s| < 0.172 and so a tail of s^24 / 25 < u / 1000. It is at
    // most half of any multiple of ln 2, so the sum cancels one bit at worst.
    debug_assert!(s.to_array().iter().all(|s| s.abs() < 0.172));
    exponent.mul_add(S::splat(LN_2), (s + s) * polynomial(&ATANH, s * s))
}

#[inline(always)]
pub(super) fn ln<S: Simd>(x: Wide<S>) -> Wide<S> {
    let lo = ln_near(x.lo).pad::<DOWN>(MARGIN, S::zero());
    let hi = ln_near(x.hi).pad::<UP>(MARGIN, S::zero());
    let lo = S::select(x.lo.lt(S::splat(LN_LEAST)), S::splat(-INF), lo);
    let hi = S::select(S::splat(LN_MOST).lt(x.hi), S::splat(INF), hi);
    Wide { lo, hi }.emptied(x.hi.le(S::zero()))
}

/// A bound on the root of `x` that has its sign, for a degree of at least 2.
#[inline(always)]
fn signed_root<S: Simd, const U: bool>(x: S, degree: u32) -> S {
    let (size, zero) = (x.abs(), S::zero());
    let logarithm = ln_near(size) * S::splat(1.0 / f64::from(degree));
    let root = exp_near(logarithm);
    // The exponential turns the logarithm's absolute error into a relative one.
    let margin = root * logarithm.abs().mul_add(S::splat(MARGIN), S::splat(MARGIN));
    let small = S::select(size.lt(S::splat(LN_LEAST)), zero, root - margin);
    let large = S::select(S::splat(LN_MOST).lt(size), S::splat(INF), root + margin);
    let (positive, negative) = if U { (large, -small) } else { (small, -large) };
    S::select(zero.lt(x), positive, S::select(x.lt(zero), negative, zero))
}

/// The roots that have the sign of `x`, whatever the parity of the degree.
#[inline(always)]
pub(super) fn root<S: Simd>(x: Wide<S>, degree: u32) -> Wide<S> {
    Wide {
        lo: signed_root::<S, DOWN>(x.lo, degree),
        hi: signed_root::<S, UP>(x.hi, degree),
    }
}

/// A bound on the inverse sine of `z` in [-1, 1]. Its series has a tail of under `2^-47`.
#[inline(always)]
fn asin<S: Simd, const U: bool>(z: S) -> S {
    let (size, half) = (z.abs(), S::splat(0.5));
    let far = half.lt(size);
    let square = S::select(far, half - half * size, size * size);
    let angle = S::select(far, square.sqrt(), size) * polynomial(&ASIN, square);
    let angle = S::select(far, S::splat(FRAC_PI_2) - (angle + angle), angle);
    S::select(z.lt(S::zero()), -angle, angle).pad::<U>(16.0 * MARGIN, z.underflow())
}

/// The sine or the cosine, as monotone pieces. Piece `k` is `(-1)^k sin(x - (k - phase) π)`.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Wave {
    Sine,
    Cosine,
}

/// Up to here the multiples of the pieces of π are exact.
const REDUCIBLE: f64 = 1e6;

impl Wave {
    #[inline(always)]
    fn phase<S: Simd>(self) -> S {
        S::splat(if self == Self::Sine { 0.0 } else { 0.5 })
    }

    /// The piece that holds `x`, and an enclosure of the value there. If `x` is given to the wrong
    /// piece, it is so near their common extremum that the margin covers it.
    #[inline(always)]
    fn at<S: Simd>(self, x: S) -> (S, Wide<S>) {
        let piece = nearest_integer(x.mul_add(S::splat(FRAC_1_PI), self.phase()));
        let turns = piece - self.phase();
        let mut reduced = x;
        for part in PI_PIECES {
            reduced = turns.mul_add(S::splat(-part), reduced);
        }
        let value = reduced * polynomial(&SIN, reduced * reduced);
        let value = S::select(is_even(piece), value, -value);
        // The first two products are exact. The third, the rest of π, and the rounding of a partial
        // result that is larger than the last are each under 2^-110 a turn. The tail of the series
        // is (π/2)^24 / 25! < u / 1000.
        let error = turns
            .abs()
            .mul_add(S::splat(power_of_two(-100)), x.underflow());
        (
            piece,
            Wide {
                lo: value.pad::<DOWN>(MARGIN, error),
                hi: value.pad::<UP>(MARGIN, error),
            },
        )
    }

    #[inline(always)]
    pub(super) fn apply<S: Simd>(self, x: Wide<S>) -> Wide<S> {
        S::outlined(
            #[inline(always)]
            move || {
                let one = S::splat(1.0);
                let whole = S::splat(7.0).lt(x.hi - x.lo);
                if S::bits(!whole & S::splat(REDUCIBLE).lt(x.abs().hi)) != 0 {
                    return self.apply_by_lane(x);
                }
                let ((first, left), (last, right)) = (self.at(x.lo), self.at(x.hi));
                let (turns_once, rising) = (first.lt(last), is_even(first));
                let both = whole | (first + one).lt(last);
                Wide {
                    lo: S::select(
                        both | (turns_once & !rising),
                        -one,
                        left.lo.min(right.lo).max(-one),
                    ),
                    hi: S::select(
                        both | (turns_once & rising),
                        one,
                        left.hi.max(right.hi).min(one),
                    ),
                }
            },
        )
    }

    #[inline(always)]
    fn apply_by_lane<S: Simd>(self, x: Wide<S>) -> Wide<S> {
        let mut pack = Pack::splat(Interval::ZERO);
        x.store(&mut pack);
        for lane in 0..Pack::WIDTH {
            let x = pack.get(lane);
            pack.set(lane, if self == Self::Sine { x.sin() } else { x.cos() });
        }
        Wide::load(&pack)
    }

    /// A lower bound on the points from `x` on whose reduced angle lies in `angles`.
    #[inline(always)]
    fn first_from<S: Simd>(self, x: S, angles: Wide<S>) -> S {
        // Starting a piece too early only weakens the bound.
        let position = x.mul_add(S::splat(FRAC_1_PI), self.phase()) + S::splat(0.5);
        let piece = position.pad::<DOWN>(MARGIN, S::splat(MARGIN)).floor();
        let (turns, pi) = (piece - self.phase(), Wide::splat(Interval::PI));
        let angles = Wide::select(is_even(piece), angles, -angles);
        let centre = Wide {
            lo: turns,
            hi: turns,
        } * pi;
        let (here, next) = (centre + angles, centre + pi + -angles);
        let first = S::select(x.le(here.hi), here.lo, next.lo).max(x);
        S::select(x.abs().lt(S::splat(1e14)), first, x)
    }

    #[inline(always)]
    pub(super) fn reverse<S: Simd>(self, x: Wide<S>, result: Wide<S>) -> Wide<S> {
        S::outlined(
            #[inline(always)]
            move || {
                let result = result.meet(Wide::splat(Interval::UNIT));
                let angles = Wide {
                    lo: asin::<S, DOWN>(result.lo),
                    hi: asin::<S, UP>(result.hi),
                };
                let mirrored = if self == Self::Sine { -angles } else { angles };
                Wide {
                    lo: self.first_from(x.lo, angles),
                    hi: -self.first_from(-x.hi, mirrored),
                }
                .emptied(result.hi.lt(result.lo))
            },
        )
    }
}
