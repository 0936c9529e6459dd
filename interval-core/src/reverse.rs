//! Reverse operations: what a known result says about an argument.
//!
//! `reverse::f(result, x)` encloses the members `v` of `x` at which `f` is defined and `f(v)` lies
//! in `result`. It is always a subset of `x`.

mod preimage;
mod special;

pub use special::*;

use crate::Interval;
use crate::interval::INF;
use crate::round::{add_down, add_up, div_down, div_up, mul_down, mul_up};
use std::f64::consts::{FRAC_1_PI, FRAC_PI_2};

/// The hull of the members of `x` that lie in either piece.
#[inline]
fn within_either(x: Interval, [first, second]: [Interval; 2]) -> Interval {
    x.intersect(first).hull(x.intersect(second))
}

/// Narrows `x`, given that `-x` is in `result`.
#[inline]
pub fn neg(result: Interval, x: Interval) -> Interval {
    x.intersect(-result)
}

/// Narrows `x`, given that `x * other` is in `result`.
#[inline]
pub fn mul(result: Interval, other: Interval, x: Interval) -> Interval {
    within_either(x, result.div_pair(other))
}

/// Narrows `x`, given that `1 / x` is in `result`.
pub fn recip(result: Interval, x: Interval) -> Interval {
    mul(Interval::ONE, result, x)
}

/// Narrows `x`, given that `|x|` is in `result`.
#[inline]
pub fn abs(result: Interval, x: Interval) -> Interval {
    let magnitude = result.intersect(Interval::NON_NEGATIVE);
    within_either(x, [-magnitude, magnitude])
}

/// Narrows `x`, given that its square is in `result`.
#[inline]
pub fn sqr(result: Interval, x: Interval) -> Interval {
    abs(result.sqrt(), x)
}

/// Narrows `x`, given that its square root is in `result`.
#[inline]
pub fn sqrt(result: Interval, x: Interval) -> Interval {
    x.intersect(result.intersect(Interval::NON_NEGATIVE).sqr())
}

/// Narrows `x`, given that `x^n` is in `result`.
pub fn powi(result: Interval, x: Interval, n: i32) -> Interval {
    if n == 0 {
        return if result.contains(1.0) {
            x
        } else {
            Interval::EMPTY
        };
    }
    let root = result.root(n.unsigned_abs());
    match (n > 0, n % 2 == 0) {
        (true, true) => abs(root, x),
        (true, false) => x.intersect(root),
        (false, true) => abs(root.recip(), x),
        (false, false) => recip(root, x),
    }
}

/// Narrows `x`, given that its `n`-th root is in `result`.
pub fn root(result: Interval, x: Interval, n: u32) -> Interval {
    if n == 0 {
        return Interval::EMPTY;
    }
    let power = |base: Interval| {
        let base = base.intersect(Interval::NON_NEGATIVE);
        base.pow(Interval::point(f64::from(n)))
    };
    let negative = if n % 2 == 1 {
        -power(-result)
    } else {
        Interval::EMPTY
    };
    within_either(x, [negative, power(result)])
}

/// Narrows `base`, given that the real power `base^exponent` is in `result`.
pub fn pow_base(result: Interval, base: Interval, exponent: Interval) -> Interval {
    let base = base.intersect(Interval::NON_NEGATIVE);
    if exponent.contains(0.0) && result.contains(1.0) {
        return base;
    }
    within_either(
        base,
        Interval::ONE
            .div_pair(exponent)
            .map(|inverse| result.pow(inverse)),
    )
}

/// Narrows `exponent`, given that the real power `base^exponent` is in `result`.
pub fn pow_exponent(result: Interval, base: Interval, exponent: Interval) -> Interval {
    let with_positive_base = mul(result.ln(), base.ln(), exponent);
    if base.contains(0.0) && result.contains(0.0) {
        return with_positive_base.hull(exponent.positive_part());
    }
    with_positive_base
}

/// Narrows `x`, given that its sign is in `result`.
pub fn sign(result: Interval, x: Interval) -> Interval {
    let zero = x.intersect(Interval::ZERO);
    [
        (-1.0, -(-x).positive_part()),
        (0.0, zero),
        (1.0, x.positive_part()),
    ]
    .into_iter()
    .filter(|&(sign, _)| result.contains(sign))
    .fold(Interval::EMPTY, |hull, (_, part)| hull.hull(part))
}

/// Narrows `x`, given that its floor is in `result`.
pub fn floor(result: Interval, x: Interval) -> Interval {
    let integers = Interval::new(result.lo.ceil(), result.hi.floor());
    let excluded_end = add_up(integers.hi, 1.0);
    if x.lo >= excluded_end {
        return Interval::EMPTY;
    }
    x.intersect(Interval::new(integers.lo, excluded_end))
}

/// Narrows `x`, given that its ceiling is in `result`.
pub fn ceil(result: Interval, x: Interval) -> Interval {
    -floor(-result, -x)
}

/// Narrows `(x, y)`, given that the smaller of them is in `result`.
pub fn min(result: Interval, x: Interval, y: Interval) -> (Interval, Interval) {
    let result = result.intersect(x.min(y));
    let at_least = Interval::new(result.lo, INF);
    // An argument must be the minimum itself when the other one is too large.
    let narrow = |own: Interval, other: Interval| {
        own.intersect(if other.lo > result.hi {
            result
        } else {
            at_least
        })
    };
    (narrow(x, y), narrow(y, x))
}

/// Narrows `(x, y)`, given that the larger of them is in `result`.
pub fn max(result: Interval, x: Interval, y: Interval) -> (Interval, Interval) {
    let (x, y) = min(-result, -x, -y);
    (-x, -y)
}

/// Narrows `x`, given that its exponential is in `result`.
pub fn exp(result: Interval, x: Interval) -> Interval {
    x.intersect(result.ln())
}

/// Narrows `x`, given that its logarithm is in `result`.
pub fn ln(result: Interval, x: Interval) -> Interval {
    x.positive_part().intersect(result.exp())
}

/// Narrows `x`, given that its logarithm to base 2 is in `result`.
pub fn log2(result: Interval, x: Interval) -> Interval {
    x.positive_part()
        .intersect(Interval::point(2.0).pow(result))
}

/// Narrows `x`, given that its logarithm to base 10 is in `result`.
pub fn log10(result: Interval, x: Interval) -> Interval {
    x.positive_part()
        .intersect(Interval::point(10.0).pow(result))
}

/// Narrows `x`, given that its cube root is in `result`.
pub fn cbrt(result: Interval, x: Interval) -> Interval {
    x.intersect(result.powi(3))
}

/// Narrows `x`, given that its hyperbolic sine is in `result`.
pub fn sinh(result: Interval, x: Interval) -> Interval {
    x.intersect(result.asinh())
}

/// Narrows `x`, given that its hyperbolic cosine is in `result`.
pub fn cosh(result: Interval, x: Interval) -> Interval {
    abs(result.acosh(), x)
}

/// Narrows `x`, given that its hyperbolic tangent is in `result`.
pub fn tanh(result: Interval, x: Interval) -> Interval {
    x.intersect(result.atanh())
}

/// Narrows `x`, given that its inverse hyperbolic sine is in `result`.
pub fn asinh(result: Interval, x: Interval) -> Interval {
    x.intersect(result.sinh())
}

/// Narrows `x`, given that its inverse hyperbolic cosine is in `result`.
pub fn acosh(result: Interval, x: Interval) -> Interval {
    x.intersect(result.intersect(Interval::NON_NEGATIVE).cosh())
}

/// Narrows `x`, given that its inverse hyperbolic tangent is in `result`.
pub fn atanh(result: Interval, x: Interval) -> Interval {
    x.intersect(result.tanh())
}

/// Narrows `x`, given that its inverse sine is in `result`.
pub fn asin(result: Interval, x: Interval) -> Interval {
    x.intersect(
        result
            .intersect(Interval::HALF_PI.hull(-Interval::HALF_PI))
            .sin(),
    )
}

/// Narrows `x`, given that its inverse cosine is in `result`.
pub fn acos(result: Interval, x: Interval) -> Interval {
    x.intersect(result.intersect(Interval::ZERO.hull(Interval::PI)).cos())
}

/// Narrows `x`, given that its inverse tangent is in `result`.
pub fn atan(result: Interval, x: Interval) -> Interval {
    x.intersect(slopes(result))
}

/// The tangents of the angles that lie strictly between -π/2 and π/2.
fn slopes(angles: Interval) -> Interval {
    // `FRAC_PI_2` is the last double below π/2.
    let inner = angles.intersect(Interval::raw(-FRAC_PI_2, FRAC_PI_2)).tan();
    if inner.is_empty() {
        return inner;
    }
    Interval::raw(
        if angles.lo < -FRAC_PI_2 {
            -INF
        } else {
            inner.lo
        },
        if angles.hi > FRAC_PI_2 { INF } else { inner.hi },
    )
}

/// `k π + offset`, for a non-empty offset.
fn shifted(k: i64, offset: Interval) -> Interval {
    let (k, pi) = (k as f64, Interval::PI);
    let (for_lo, for_hi) = if k < 0.0 {
        (pi.hi, pi.lo)
    } else {
        (pi.lo, pi.hi)
    };
    Interval::raw(
        add_down(mul_down(k, for_lo), offset.lo),
        add_up(mul_up(k, for_hi), offset.hi),
    )
}

/// The hull of the members of `x` that lie in some `branch(k)`. The exact branches are non-empty,
/// follow one another, and lie within π of `k π`.
fn within_branches(x: Interval, branch: impl Fn(i64) -> Interval) -> Interval {
    // Beyond this the doubles are too sparse for the branch number to be known within one.
    const LIMIT: f64 = 1e14;
    let nearby = |bound: f64| (bound * FRAC_1_PI) as i64;
    let (mut lo, mut hi) = (x.lo, x.hi);
    if lo.abs() < LIMIT {
        let first = (nearby(lo) - 2..).map(&branch).find(|piece| piece.hi >= lo);
        lo = first.map_or(lo, |piece| lo.max(piece.lo));
    }
    if hi.abs() < LIMIT {
        let last = (-2..)
            .map(|back| branch(nearby(hi) - back))
            .find(|piece| piece.lo <= hi);
        hi = last.map_or(hi, |piece| hi.min(piece.hi));
    }
    Interval::new(lo, hi)
}

/// Narrows `x`, given that its sine is in `result`.
pub fn sin(result: Interval, x: Interval) -> Interval {
    if Interval::UNIT.is_subset(result) {
        return x;
    }
    match result.asin() {
        angle if angle.is_empty() => angle,
        angle => within_branches(x, |k| shifted(k, if k % 2 == 0 { angle } else { -angle })),
    }
}

/// Narrows `x`, given that its cosine is in `result`.
pub fn cos(result: Interval, x: Interval) -> Interval {
    if Interval::UNIT.is_subset(result) {
        return x;
    }
    match result.acos() {
        angle if angle.is_empty() => angle,
        angle => within_branches(x, |k| match k % 2 {
            0 => shifted(k, angle),
            _ => shifted(k + 1, -angle),
        }),
    }
}

/// Narrows `x`, given that its tangent is in `result`.
pub fn tan(result: Interval, x: Interval) -> Interval {
    match result.atan() {
        angle if angle.is_empty() => angle,
        angle => within_branches(x, |k| shifted(k, angle)),
    }
}

/// Narrows `(y, x)`, given that `y.atan2(x)` is in `result`.
pub fn atan2(result: Interval, y: Interval, x: Interval) -> (Interval, Interval) {
    let mut hull = (Interval::EMPTY, Interval::EMPTY);
    // Each quadrant is reflected onto the first.
    for (below, left) in [(false, false), (false, true), (true, false), (true, true)] {
        let reflect = |flip: bool, side: Interval| if flip { -side } else { side };
        let angle = reflect(below, result);
        let (height, run) = first_quadrant(
            if left { Interval::PI - angle } else { angle },
            reflect(below, y).intersect(Interval::NON_NEGATIVE),
            reflect(left, x).intersect(Interval::NON_NEGATIVE),
        );
        // The origin has no angle, and the horizontal axis belongs to the upper half.
        if !run.is_empty() && (height.hi > 0.0 || !below && run.hi > 0.0) {
            hull = (
                hull.0.hull(reflect(below, height)),
                hull.1.hull(reflect(left, run)),
            );
        }
    }
    hull
}

/// Narrows non-negative `(y, x)` to the points whose angle is in `angle`; `x` is empty if none is.
fn first_quadrant(angle: Interval, y: Interval, x: Interval) -> (Interval, Interval) {
    const NOTHING: (Interval, Interval) = (Interval::EMPTY, Interval::EMPTY);
    if x.is_empty() || y.is_empty() {
        return NOTHING;
    }
    let slope = slopes(angle.intersect(Interval::NON_NEGATIVE));
    if slope.is_empty() {
        return NOTHING;
    }
    let highest = if slope.hi == INF {
        INF
    } else {
        mul_up(x.hi, slope.hi)
    };
    let y = y.intersect(Interval::new(mul_down(x.lo, slope.lo), highest));
    if y.is_empty() {
        return NOTHING;
    }
    let nearest = if y.lo > 0.0 {
        div_down(y.lo, slope.hi)
    } else {
        0.0
    };
    let farthest = if slope.lo > 0.0 {
        div_up(y.hi, slope.lo)
    } else {
        INF
    };
    (y, x.intersect(Interval::new(nearest, farthest)))
}
