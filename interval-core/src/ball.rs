//! Midpoint-radius arithmetic, and the error model of every bound that is computed in plain floats.
//!
//! # The model
//! Let `u = 2^-53`. Rounding to nearest gives `fl(x ∘ y) = (x ∘ y)(1 + δ) + η`, with `|δ| <= u` and
//! `|η| <= 2^-1075`, where `η = 0` for sums. So a sum of products in which each term passes through
//! at most `n` roundings errs, in any order and with or without FMA, by at most `n u / (1 - n u)`
//! times the sum of the terms' magnitudes, plus one `η` for each product (Higham, *Accuracy and
//! Stability of Numerical Algorithms*, chapter 3). [`gamma`] bounds the first part and [`TINY`] the
//! second.
//!
//! Overflow shows as an infinity or a NaN. Write each test that leads to a proof so that a NaN
//! fails it.

use crate::Interval;
use crate::round::{add_up, sub_down};

/// The underflow errors of 2^53 products, which is more than any sum has. A larger floor is as
/// sound, and keeps slow subnormals out of later products.
pub const TINY: f64 = f64::MIN_POSITIVE;

/// Covers the relative error of a formula of up to twelve roundings: it is `16 u`, which leaves
/// `4 u` for the roundings made in applying it.
pub const FEW_ROUNDINGS: f64 = gamma(6);

/// Bounds the relative error of `roundings` roundings. It is `(2 n + 4) u`, over twice what the
/// model needs. The surplus pays for a magnitude that was itself computed in floats.
#[inline(always)]
pub const fn gamma(roundings: usize) -> f64 {
    (roundings + 2) as f64 * f64::EPSILON
}

/// An upper bound on a sum of non-negative terms that came out as `x` after `roundings` roundings.
#[inline(always)]
pub fn inflate(x: f64, roundings: usize) -> f64 {
    debug_assert!(x >= 0.0 || x.is_nan());
    // The exact value is at most x / (1 - u)^n. The factor is a double, and this line rounds twice,
    // so it is enough that (1 + (2n + 4) u)(1 - u)^(n + 2) >= 1, which holds while n u < 1/4.
    x * (1.0 + gamma(roundings)) + TINY
}

/// The reals within `rad` of `mid`. If either is not finite, it stands for the whole line.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Ball {
    /// The midpoint.
    pub mid: f64,
    /// The radius, which is not negative.
    pub rad: f64,
}

impl Ball {
    /// The ball `mid ± rad`.
    #[inline(always)]
    pub const fn new(mid: f64, rad: f64) -> Self {
        debug_assert!(rad >= 0.0 || rad.is_nan());
        Self { mid, rad }
    }

    /// Exactly `mid`.
    #[inline(always)]
    pub const fn point(mid: f64) -> Self {
        Self { mid, rad: 0.0 }
    }

    /// A ball that covers `x`, without a branch. It is not finite if `x` is empty or unbounded.
    #[inline(always)]
    pub fn around(x: Interval) -> Self {
        // Any midpoint will do. A difference is exact if subnormal, and otherwise it and the
        // product each lose at most u, while (1 + 4u)(1 - u)² > 1.
        let mid = 0.5 * x.lo + 0.5 * x.hi;
        let rad = (x.hi - mid).max(mid - x.lo) * (1.0 + gamma(0));
        Self { mid, rad }
    }

    /// The least ball about [`Interval::mid`] that covers `x`.
    #[inline(always)]
    pub fn tightly_around(x: Interval) -> Self {
        if x.is_point() {
            Self::point(x.lo)
        } else {
            Self::new(x.mid(), x.rad())
        }
    }

    /// Covers the ball that two short formulas would give in exact arithmetic: one for `mid`, on
    /// terms whose magnitudes add up to `magnitude`, and one for `rad`, on non-negative terms.
    #[inline(always)]
    pub fn rounded(mid: f64, rad: f64, magnitude: f64) -> Self {
        /// Tuning: far enough above [`TINY`] that its products with slopes are seldom subnormal.
        const FLOOR: f64 = 1e-290;
        debug_assert!(magnitude >= 0.0 || magnitude.is_nan());
        Self::new(mid, rad + FEW_ROUNDINGS * (rad + magnitude) + FLOOR)
    }

    /// Whether it is finite, and so says something.
    #[inline(always)]
    pub fn is_finite(self) -> bool {
        (self.mid + self.rad).is_finite()
    }

    /// An interval that covers the ball, without directed rounding.
    #[inline(always)]
    pub fn interval(self) -> Interval {
        // Each bound rounds by at most u (|mid| + reach), and `reach` has 2u |mid| and 8u rad to
        // spare, less its own three roundings. A NaN is no bound.
        let reach = inflate(self.rad + f64::EPSILON * self.mid.abs(), 2);
        Interval::new(self.mid - reach, self.mid + reach)
    }

    /// The least interval that covers the ball.
    #[inline]
    pub fn tight_interval(self) -> Interval {
        if self.mid.is_finite() && self.rad.is_finite() {
            Interval::new(sub_down(self.mid, self.rad), add_up(self.mid, self.rad))
        } else {
            Interval::ENTIRE
        }
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::testing::{config, double, exact, holds};

    proptest! {
        #![proptest_config(config())]

        #[test]
        fn a_ball_covers_its_interval(a in double(), b in double()) {
            let x = Interval::new(a.min(b), a.max(b));
            for ball in [Ball::around(x), Ball::tightly_around(x)].into_iter().filter(|x| x.is_finite()) {
                let (mid, rad) = (exact(ball.mid), exact(ball.rad));
                prop_assert!(&mid - &rad <= exact(x.lo) && exact(x.hi) <= mid + rad);
            }
        }

        #[test]
        fn an_interval_covers_its_ball(mid in double(), rad in double()) {
            let ball = Ball::new(mid, rad.abs());
            for x in [ball.interval(), ball.tight_interval()] {
                prop_assert!(holds(x, &(exact(mid) - exact(rad))) && holds(x, &(exact(mid) + exact(rad))));
            }
        }

        #[test]
        fn the_model_bounds_a_sum_of_products(terms in prop::collection::vec((double(), double()), 1..9)) {
            let sum: f64 = terms.iter().map(|(a, b)| a * b).sum();
            let size: f64 = terms.iter().map(|(a, b)| (a * b).abs()).sum();
            let truth = terms.iter().map(|&(a, b)| exact(a) * exact(b)).sum();
            let true_size = terms.iter().map(|&(a, b)| exact(a.abs()) * exact(b.abs())).sum();
            let error = gamma(terms.len()) * size + TINY;
            prop_assert!(holds(Ball::new(sum, error).tight_interval(), &truth));
            prop_assert!(holds(Ball::rounded(sum, 0.0, size).tight_interval(), &truth));
            prop_assert!(holds(Interval::new(0.0, inflate(size, terms.len())), &true_size));
        }
    }

    #[test]
    fn what_is_not_finite_is_the_whole_line() {
        let unbounded = Ball::around(Interval::new(1.0, f64::INFINITY));
        for ball in [
            unbounded,
            Ball::around(Interval::EMPTY),
            Ball::point(f64::INFINITY),
            Ball::new(1.0, f64::NAN),
        ] {
            assert!(
                !ball.is_finite()
                    && ball.interval().is_entire()
                    && ball.tight_interval().is_entire()
            );
        }
    }
}
