//! Balls whose midpoints have twice the working precision, and an exponent that cannot overflow.

use std::ops::{Add, Div, Mul, Neg, Sub};

use crate::Interval;
use crate::ball::{Ball, inflate};
use crate::interval::INF;
use crate::round::{add_down, add_up, power_of_two, product_error, sub_down, two_sum};

/// `|head| + rad` is kept between this and its reciprocal, so that no product overflows.
const LARGEST: f64 = power_of_two(256);
/// Covers every underflow in an operation, even one that is then divided by `2^-257`.
const FLOOR: f64 = power_of_two(-700);
/// `16 u²`: the relative error of a product or a quotient of midpoints.
const ROUNDING: f64 = power_of_two(-102);
/// Tuning: a series ends at a term that is this share of its sum.
const NEGLIGIBLE: f64 = power_of_two(-88);

/// The reals within `rad` of `head + tail`, times `2^exponent`, where `|tail| <= u |head|`. A radius
/// that is not finite stands for the whole line.
#[derive(Clone, Copy, Debug)]
pub(super) struct Precise {
    head: f64,
    tail: f64,
    rad: f64,
    exponent: i64,
}

impl Precise {
    pub const ZERO: Self = Self::constant(0.0, 0.0);
    pub const ONE: Self = Self::constant(1.0, 0.0);
    pub const ENTIRE: Self = Self {
        rad: INF,
        ..Self::ZERO
    };

    /// A number of ordinary size, from its nearest double and the nearest double to the rest.
    pub const fn constant(head: f64, tail: f64) -> Self {
        Self {
            head,
            tail,
            rad: tail.abs() * f64::EPSILON,
            exponent: 0,
        }
    }

    /// The result of an operation. `rad` may have been rounded a few times.
    #[inline]
    fn rounded(head: f64, tail: f64, rad: f64, exponent: i64) -> Self {
        let (head, tail) = two_sum(head, tail);
        Self {
            head,
            tail,
            rad: inflate(rad + FLOOR, 10),
            exponent,
        }
        .normalized()
    }

    #[inline]
    fn normalized(self) -> Self {
        if (1.0 / LARGEST..=LARGEST).contains(&(self.head.abs() + self.rad)) {
            self
        } else {
            self.rescaled()
        }
    }

    #[cold]
    fn rescaled(self) -> Self {
        match self.head.abs() + self.rad {
            0.0 => Self::ZERO,
            size if size < 1.0 => self.with_exponent(self.exponent - 256).normalized(),
            size if size < INF => self.with_exponent(self.exponent + 256).normalized(),
            _ => Self::ENTIRE,
        }
    }

    /// The same ball, or a slightly larger one, written with another exponent.
    fn with_exponent(self, exponent: i64) -> Self {
        // After a shift of 1000, all that is left of a normalised ball is below the floor.
        let shift = (self.exponent - exponent).max(-1000);
        let factor = power_of_two(shift as i32);
        let lost = if shift < 0 { FLOOR } else { 0.0 };
        let (head, tail) = (self.head * factor, self.tail * factor);
        Self {
            head,
            tail,
            rad: add_up(self.rad * factor, lost),
            exponent,
        }
    }

    fn is_zero(self) -> bool {
        self.head == 0.0 && self.rad == 0.0
    }

    /// The product with `2^shift`.
    pub fn scaled(self, shift: i64) -> Self {
        Self {
            exponent: self.exponent + shift,
            ..self
        }
    }

    /// `self ± |error|`.
    pub fn widened(self, error: Self) -> Self {
        let rad = inflate(error.head.abs() + error.rad, 2);
        self + Self {
            head: 0.0,
            tail: 0.0,
            rad,
            exponent: error.exponent,
        }
        .normalized()
    }

    /// The midpoint, and a ball about 0 that holds the rest.
    pub fn split(self) -> (Self, Self) {
        let rest = Self {
            head: 0.0,
            tail: 0.0,
            ..self
        };
        (Self { rad: 0.0, ..self }.normalized(), rest.normalized())
    }

    /// `(m, e)` such that the midpoint is about `m 2^e`.
    pub fn parts(self) -> (f64, i64) {
        (self.head, self.exponent)
    }

    /// A double near the midpoint, for choices on which no bound rests.
    pub fn estimate(self) -> f64 {
        let half = power_of_two((self.exponent / 2).clamp(-1000, 1000) as i32);
        self.head * power_of_two((self.exponent % 2) as i32) * half * half
    }

    /// Whether adding this to `sum` is no longer worth the time.
    pub fn is_negligible_beside(self, sum: Self) -> bool {
        let factor = power_of_two((self.exponent - sum.exponent).clamp(-700, 700) as i32);
        !(self.head.abs() * factor).gt(&(NEGLIGIBLE * sum.head.abs() + sum.rad))
    }

    pub fn powi(self, n: u32) -> Self {
        match n {
            0 => Self::ONE,
            1 => self,
            _ if n % 2 == 1 => self * self.powi(n - 1),
            _ => (self * self).powi(n / 2),
        }
    }

    /// The least interval of doubles that covers the ball, or nearly.
    pub fn interval(self) -> Interval {
        if !(self.head + self.rad).is_finite() {
            return Interval::ENTIRE;
        }
        let mut x = Interval::raw(
            add_down(self.head, sub_down(self.tail, self.rad)),
            add_up(self.head, add_up(self.tail, self.rad)),
        );
        // By 3000 every double has overflowed or underflowed, and more would change nothing.
        let mut left = self.exponent.clamp(-3000, 3000) as i32;
        while left != 0 {
            let step = left.clamp(-1000, 1000);
            (x, left) = (x * power_of_two(step), left - step);
        }
        x
    }
}

impl From<f64> for Precise {
    #[inline]
    fn from(x: f64) -> Self {
        Self::constant(x, 0.0).normalized()
    }
}

impl From<u32> for Precise {
    #[inline]
    fn from(n: u32) -> Self {
        Self::constant(n.into(), 0.0)
    }
}

impl From<Interval> for Precise {
    fn from(x: Interval) -> Self {
        let Ball { mid, rad } = Ball::around(x);
        Self::from(mid).widened(rad.into())
    }
}

impl Neg for Precise {
    type Output = Self;

    #[inline]
    fn neg(self) -> Self {
        Self {
            head: -self.head,
            tail: -self.tail,
            ..self
        }
    }
}

impl<T: Into<Self>> Add<T> for Precise {
    type Output = Self;

    #[inline]
    fn add(self, other: T) -> Self {
        let (mut a, mut b) = (self, other.into());
        if a.exponent != b.exponent {
            match (a.is_zero(), b.is_zero()) {
                (true, _) => return b,
                (_, true) => return a,
                _ if a.exponent < b.exponent => a = a.with_exponent(b.exponent),
                _ => b = b.with_exponent(a.exponent),
            }
        }
        // Only the two sums of small parts round, each by at most u times its result.
        let (head, error) = two_sum(a.head, b.head);
        let tails = a.tail + b.tail;
        let tail = tails + error;
        let rounding = 0.5 * f64::EPSILON * (tails.abs() + tail.abs());
        Self::rounded(head, tail, a.rad + b.rad + rounding, a.exponent)
    }
}

impl<T: Into<Self>> Sub<T> for Precise {
    type Output = Self;

    #[inline]
    fn sub(self, other: T) -> Self {
        self + -other.into()
    }
}

impl<T: Into<Self>> Mul<T> for Precise {
    type Output = Self;

    #[inline]
    fn mul(self, other: T) -> Self {
        let (a, b) = (self, other.into());
        if a.is_zero() || b.is_zero() {
            return Self::ZERO;
        }
        // Relative to the head, the cross products round by u² each, their sum by 2u², and the last
        // sum by 3u². The product of the tails, which is left out, is u². That makes 8u².
        let head = a.head * b.head;
        let tail = product_error(a.head, b.head, head) + (a.head * b.tail + a.tail * b.head);
        let spread = a.head.abs() * b.rad + a.rad * (b.head.abs() + b.rad);
        Self::rounded(
            head,
            tail,
            spread + ROUNDING * head.abs(),
            a.exponent + b.exponent,
        )
    }
}

impl<T: Into<Self>> Div<T> for Precise {
    type Output = Self;

    #[inline]
    fn div(self, other: T) -> Self {
        let (a, b) = (self, other.into());
        if !(2.0 * b.rad).lt(&b.head.abs()) {
            return Self::ENTIRE;
        }
        // The remainder of the heads is exact. Relative to `a.head`, that of the tails brings it to
        // 3u, with roundings of u² + 2u² + 3u². Dividing it by `b.head` alone errs by 3u², and
        // rounds by as much. That makes 12u².
        let head = a.head / b.head;
        let product = head * b.head;
        let remainder = (a.head - product) - product_error(head, b.head, product);
        let tail = (remainder + (a.tail - head * b.tail)) / b.head;
        // |(a + α) / (b + β) - a / b| <= (|α| + |a / b| |β|) / (|b| - |β|).
        let spread = (a.rad + head.abs() * b.rad) / (b.head.abs() - b.rad);
        Self::rounded(
            head,
            tail,
            spread + ROUNDING * head.abs(),
            a.exponent - b.exponent,
        )
    }
}

#[cfg(test)]
mod tests {
    use num_rational::BigRational;
    use proptest::prelude::*;

    use super::*;
    use crate::testing::{config, double, exact, holds};

    fn ends(x: Precise) -> [BigRational; 2] {
        let scale = exact(2.0).pow(x.exponent as i32);
        [-x.rad, x.rad].map(|rad| (exact(x.head) + exact(x.tail) + exact(rad)) * &scale)
    }

    fn ball() -> impl Strategy<Value = Precise> {
        let share = prop::sample::select(&[0.0, 0.0, 1e-25, 0.3][..]);
        (double(), -1.0..1.0f64, share).prop_map(|(head, tail, share)| {
            let x = Precise::from(head);
            let tail = x.head * tail * 0.5 * f64::EPSILON;
            Precise {
                tail,
                rad: share * x.head.abs(),
                ..x
            }
            .normalized()
        })
    }

    proptest! {
        #![proptest_config(config())]

        #[test]
        fn operations_hold_the_exact_results(a in ball(), b in ball(), sides: (bool, bool)) {
            let (x, y) = (&ends(a)[usize::from(sides.0)], &ends(b)[usize::from(sides.1)]);
            let mut cases = vec![(a + b, x + y), (a - b, x - y), (a * b, x * y), (a.widened(b), x + y)];
            cases.extend((!b.is_zero()).then(|| (a / b, x / y)));
            for (found, truth) in cases {
                let [lo, hi] = ends(found);
                prop_assert!(lo <= truth && truth <= hi && holds(found.interval(), &truth));
            }
        }
    }
}
