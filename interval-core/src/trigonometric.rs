//! The trigonometric functions and their inverses.

use crate::Interval;
use crate::elementary::{ORIGIN, around, value_at};
use crate::interval::greater;
use std::f64::consts::{FRAC_2_PI, PI, TAU};

/// `floor(x / (π/2))` modulo 4, exactly, for a finite `x`.
fn quadrant(x: f64) -> u32 {
    debug_assert!(x.is_finite());
    let turns = x * FRAC_2_PI;
    if turns.abs() < 1e9 {
        // The constant and the product each err by u, so `turns` errs by under 3e-7, and away
        // from an integer its floor is right.
        let whole = turns as i64;
        let fraction = (turns - whole as f64).abs();
        if (fraction > 1e-6 || whole == 0) && fraction < 1.0 - 1e-6 {
            return ((whole - i64::from(x < 0.0)) & 3) as u32;
        }
    }
    // No double but 0 is a multiple of π/2, so the signs are beyond doubt.
    match (pxfm::f_sin(x) > 0.0, pxfm::f_cos(x) > 0.0) {
        (true, true) => 0,
        (true, false) => 1,
        (false, false) => 2,
        (false, true) => 3,
    }
}

/// The multiples `k π/2` that a non-empty interval passes: bit `k mod 4` is set for each.
fn axes_crossed(x: Interval) -> u32 {
    const ALL: u32 = 0b1111;
    if x.is_point() {
        return 0;
    }
    let width = x.width();
    if width >= TAU {
        return ALL;
    }
    let first = quadrant(x.lo);
    let count = (quadrant(x.hi) + 4 - first) % 4;
    if count == 0 && width > PI {
        return ALL;
    }
    let axes = ((1 << count) - 1) << (first + 1);
    (axes | axes >> 4) & ALL
}

/// The image under the sine or cosine, whose maximum is on the axis `peak`.
#[inline]
fn wave(x: Interval, peak: u32, at: impl Fn(f64) -> Interval) -> Interval {
    if x.is_empty() {
        return x;
    }
    let axes = axes_crossed(x);
    let (has_peak, has_trough) = (axes & (1 << peak) != 0, axes & (4 << peak) != 0);
    if has_peak && has_trough {
        return Interval::UNIT;
    }
    let ends = if x.is_point() {
        at(x.lo)
    } else {
        at(x.lo).hull(at(x.hi))
    };
    let lo = if has_trough { -1.0 } else { ends.lo };
    let hi = if has_peak { 1.0 } else { ends.hi };
    Interval::raw(lo, hi).intersect(Interval::UNIT)
}

/// The angle of a point other than the origin, with `y >= 0` and at most one infinite coordinate.
fn angle(y: f64, x: f64) -> Interval {
    if y == 0.0 || x.is_infinite() {
        if x > 0.0 {
            Interval::ZERO
        } else {
            Interval::PI
        }
    } else if x == 0.0 || y.is_infinite() {
        Interval::HALF_PI
    } else {
        around(pxfm::f_atan2(y, x)).intersect(Interval::raw(0.0, Interval::PI.hi))
    }
}

/// The angles of a non-empty box with `y >= 0`.
fn upper_angles(y: Interval, x: Interval) -> Interval {
    if y.hi == 0.0 {
        let on_axis = |present: bool, angle| if present { angle } else { Interval::EMPTY };
        return on_axis(x.hi > 0.0, Interval::ZERO).hull(on_axis(x.lo < 0.0, Interval::PI));
    }
    let least = angle(if x.hi > 0.0 { y.lo } else { y.hi }, x.hi);
    let most = angle(if x.lo < 0.0 { y.lo } else { y.hi }, x.lo);
    Interval::raw(least.lo, most.hi)
}

impl Interval {
    const RIGHT_ANGLES: Self = Self::raw(-Self::HALF_PI.hi, Self::HALF_PI.hi);

    /// The sine.
    pub fn sin(self) -> Self {
        wave(self, 1, |x| value_at(pxfm::f_sin, ORIGIN, x))
    }

    /// The cosine.
    pub fn cos(self) -> Self {
        wave(self, 0, |x| value_at(pxfm::f_cos, (0.0, 1.0), x))
    }

    /// The tangent. It is the whole line if there is a pole inside, and bounded otherwise.
    pub fn tan(self) -> Self {
        if !self.is_empty() && axes_crossed(self) & 0b1010 != 0 {
            return Self::ENTIRE;
        }
        self.map_increasing(|x| value_at(pxfm::f_tan, ORIGIN, x))
    }

    /// The inverse sine of the members in [-1, 1].
    pub fn asin(self) -> Self {
        self.intersect(Self::UNIT)
            .map_increasing(|x| value_at(pxfm::f_asin, ORIGIN, x))
            .intersect(Self::RIGHT_ANGLES)
    }

    /// The inverse cosine of the members in [-1, 1].
    pub fn acos(self) -> Self {
        self.intersect(Self::UNIT)
            .map_decreasing(|x| value_at(pxfm::f_acos, (1.0, 0.0), x))
    }

    /// The inverse tangent.
    pub fn atan(self) -> Self {
        self.map_increasing(|x| value_at(pxfm::f_atan, ORIGIN, x))
            .intersect(Self::RIGHT_ANGLES)
    }

    /// The angle in (-π, π] of the point (`x`, `self`), which is undefined at the origin.
    pub fn atan2(self, x: Self) -> Self {
        let mut angles = Self::EMPTY;
        if x.is_empty() {
            return angles;
        }
        if self.hi >= 0.0 {
            angles = upper_angles(Self::raw(greater(self.lo, 0.0), self.hi), x);
        }
        if self.lo < 0.0 {
            angles = angles.hull(-upper_angles((-self).positive_part(), x));
        }
        angles
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::testing::config;

    proptest! {
        #![proptest_config(config())]

        #[test]
        fn the_doubles_around_an_axis_lie_in_its_two_quadrants(axis in (-1i64 << 40..1i64 << 40, 0..40u32).prop_map(|(k, shift): (i64, u32)| k >> shift)) {
            let around = Interval::HALF_PI * axis as f64;
            let found = [quadrant(around.lo.next_down()), quadrant(around.hi)];
            prop_assert_eq!(found.map(i64::from), [(axis - 1) & 3, axis & 3]);
        }
    }
}
