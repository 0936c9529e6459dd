//! Dense interval rows in midpoint-radius form. An entry past the end of a row is exactly zero.

use surebox_interval_core::Interval;
use surebox_interval_core::ball::{Ball, gamma, inflate};

/// Stands for `TINY` in a radius. Tuning: it is far above the subnormals, which are slow.
const FLOOR: f64 = 1e-280;

/// The position of the right-hand side, before those of the variables.
pub(super) const RHS: usize = 0;

#[derive(Clone, Debug, Default)]
pub(super) struct Row {
    pub mid: Vec<f64>,
    pub rad: Vec<f64>,
}

impl Row {
    pub fn zeros(length: usize) -> Self {
        Self {
            mid: vec![0.0; length],
            rad: vec![0.0; length],
        }
    }

    pub fn len(&self) -> usize {
        self.mid.len()
    }

    pub fn set(&mut self, position: usize, value: Interval) {
        let Ball { mid, rad } = Ball::tightly_around(value);
        (self.mid[position], self.rad[position]) = (mid, rad);
    }

    pub fn mid_at(&self, position: usize) -> f64 {
        self.mid.get(position).copied().unwrap_or(0.0)
    }

    pub fn get(&self, position: usize) -> Interval {
        Ball::new(
            self.mid_at(position),
            self.rad.get(position).copied().unwrap_or(0.0),
        )
        .tight_interval()
    }

    /// Adds an exact multiple of `source`, rounding outward. A zero plus a zero stays exact.
    #[inline(always)]
    pub fn add_multiple(&mut self, factor: f64, source: &Self) {
        if factor == 0.0 {
            return;
        }
        if self.len() < source.len() {
            self.mid.resize(source.len(), 0.0);
            self.rad.resize(source.len(), 0.0);
        }
        let targets = self.mid.iter_mut().zip(&mut self.rad);
        for ((mid, rad), (&source_mid, &source_rad)) in
            targets.zip(source.mid.iter().zip(&source.rad))
        {
            // The product and the sum each err by at most u times their result. The new radius
            // then rounds at most five times, and `gamma(3)` is 10 u.
            let product = factor * source_mid;
            *mid += product;
            let rounding = 0.5 * f64::EPSILON * (product.abs() + mid.abs());
            let widened = (*rad + factor.abs() * source_rad + rounding) * (1.0 + gamma(3)) + FLOOR;
            *rad = if source_mid.abs() + source_rad == 0.0 {
                *rad
            } else {
                widened
            };
        }
    }

    /// An upper bound on `Σ |entry| weight`, where zero times infinity is zero.
    #[inline(always)]
    pub fn weighted_magnitude(&self, weights: &[f64]) -> f64 {
        let sum = self.sum(weights, |mid, rad, weight| {
            let size = mid.abs() + rad;
            if size == 0.0 || weight == 0.0 {
                0.0
            } else {
                size * weight
            }
        });
        if sum.is_nan() {
            f64::INFINITY
        } else {
            inflate(sum, self.len() + 2)
        }
    }

    /// `Σ term(mid, rad, weight)`, in several running sums so that it vectorises.
    #[inline(always)]
    pub fn sum(&self, weights: &[f64], term: impl Fn(f64, f64, f64) -> f64) -> f64 {
        const LANES: usize = 8;
        let (mids, mid_rest) = self.mid.as_chunks::<LANES>();
        let (rads, rad_rest) = self.rad.as_chunks::<LANES>();
        let (weights, weight_rest) = weights[..self.len()].as_chunks::<LANES>();
        let mut sums = [0.0; LANES];
        for ((mid, rad), weight) in mids.iter().zip(rads).zip(weights) {
            for lane in 0..LANES {
                sums[lane] += term(mid[lane], rad[lane], weight[lane]);
            }
        }
        let rest = mid_rest.iter().zip(rad_rest).zip(weight_rest);
        rest.map(|((&mid, &rad), &weight)| term(mid, rad, weight))
            .chain(sums)
            .sum()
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
        fn a_combination_holds_the_exact_one(terms in prop::collection::vec((entry(), with_end()), 1..8)) {
            let (mut sum, mut row) = (Row::default(), Row::zeros(1));
            for &(factor, (value, _)) in &terms {
                row.set(0, value);
                sum.add_multiple(factor, &row);
            }
            let truth = dot(terms.iter().map(|term| (term.0, term.1.1)));
            let size = sum.weighted_magnitude(&[1.0]);
            prop_assert!(holds(sum.get(0), &truth) && holds(Interval::new(-size, size), &truth));
        }
    }
}
