//! Residuals in twice the working precision.

use surebox_interval_core::Interval;
use surebox_interval_core::ball::{Ball, inflate};
use surebox_interval_core::round::two_sum;

/// A sum of products in twice the working precision: Ogita, Rump and Oishi's Dot2, with a running
/// error bound. The enclosure is a point when nothing was rounded.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Accumulator {
    sum: f64,
    correction: f64,
    /// The magnitudes of the results that were rounded on the way to `correction`.
    mass: f64,
    /// What the radii of the coefficients contribute.
    spread: f64,
    may_underflow: bool,
    terms: usize,
}

impl Accumulator {
    /// Below this, the error of a product may not be a double.
    const SAFE: f64 = 1e-290;

    #[inline(always)]
    pub(crate) fn add_product(&mut self, coefficient: Interval, x: f64) {
        if x == 0.0 {
            return;
        }
        let Ball { mid, rad } = Ball::tightly_around(coefficient);
        let product = mid * x;
        let product_error = mid.mul_add(x, -product);
        let (sum, sum_error) = two_sum(self.sum, product);
        self.sum = sum;
        self.correction += product_error + sum_error;
        self.mass += (product_error + sum_error).abs() + self.correction.abs();
        self.spread += rad * x.abs();
        self.may_underflow |= (rad > 0.0) | ((product.abs() < Self::SAFE) & (mid != 0.0));
        self.terms += 1;
    }

    /// The sum for the midpoints of the coefficients, nearly to the last bit.
    pub(crate) fn estimate(&self) -> f64 {
        self.sum + self.correction
    }

    pub(crate) fn enclosure(&self) -> Interval {
        // The exact sum is `sum` plus all the errors of products and sums. Only gathering those in
        // `correction` rounds, each time by at most u times a result that `mass` has counted. An
        // error of a product that underflows is lost, and `inflate` adds that.
        let error = 0.5 * f64::EPSILON * self.mass + self.spread;
        let is_exact = self.mass == 0.0 && !self.may_underflow;
        let error = if is_exact {
            0.0
        } else {
            inflate(error, self.terms)
        };
        Ball::point(self.sum).tight_interval() + Ball::new(self.correction, error).tight_interval()
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::testing::{config, dot, entry, holds, with_end};

    proptest! {
        #![proptest_config(config())]

        #[test]
        fn the_enclosure_holds_the_exact_sum(terms in prop::collection::vec((with_end(), entry()), 0..8), cancels: bool) {
            let (mut sum, mut pairs) = (Accumulator::default(), Vec::new());
            for ((coefficient, end), x) in terms {
                sum.add_product(coefficient, x);
                pairs.push((end, x));
            }
            if cancels {
                pairs.push((sum.estimate(), -1.0));
                sum.add_product(sum.estimate().into(), -1.0);
            }
            prop_assert!(holds(sum.enclosure(), &dot(pairs)));
        }
    }
}
