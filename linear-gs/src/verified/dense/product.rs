//! Interval matrices in midpoint-radius form, multiplied through the tuned point product.

use nalgebra::DMatrix;
use surebox_interval_core::Interval;
use surebox_interval_core::ball::{Ball, TINY, gamma, inflate};

use crate::point::{accumulate, vectorized};
use crate::{Equation, System};

pub(super) struct BallMatrix {
    pub mid: DMatrix<f64>,
    /// `None` for a point matrix.
    pub rad: Option<DMatrix<f64>>,
}

impl BallMatrix {
    fn from_entries(
        rows: usize,
        columns: usize,
        entries: impl Iterator<Item = (usize, usize, Interval)>,
    ) -> Self {
        let zeros = || DMatrix::from_vec(rows, columns, vec![0.0; rows * columns]);
        let mut matrix = Self {
            mid: zeros(),
            rad: None,
        };
        entries.for_each(|(i, j, entry)| {
            let Ball { mid, rad } = Ball::tightly_around(entry);
            matrix.mid[(i, j)] = mid;
            if rad > 0.0 {
                matrix.rad.get_or_insert_with(zeros)[(i, j)] = rad;
            }
        });
        matrix
    }

    pub fn coefficients(system: &System) -> Self {
        Self::from_entries(system.equations.len(), system.unknowns, system.entries())
    }

    pub fn right_sides<'a>(equations: impl ExactSizeIterator<Item = &'a Equation>) -> Self {
        let rows = equations.len();
        Self::from_entries(rows, 1, equations.enumerate().map(|(i, e)| (i, 0, e.rhs)))
    }

    pub fn get(&self, i: usize, j: usize) -> Interval {
        Ball::new(
            self.mid[(i, j)],
            self.rad.as_ref().map_or(0.0, |rad| rad[(i, j)]),
        )
        .tight_interval()
    }

    /// Encloses `left * self`, as `left * mid ± |left| (rad + gamma |mid|)`.
    pub fn premultiplied(&self, left: &DMatrix<f64>) -> Self {
        let terms = left.ncols();
        // Far above underflow, since subnormal products are slow.
        let floor = TINY.sqrt();
        let mut uncertain = self.mid.map(|x| {
            if x == 0.0 {
                0.0
            } else {
                gamma(terms) * x.abs() + floor
            }
        });
        if let Some(rad) = &self.rad {
            uncertain += rad;
        }
        // The midpoint errs by `gamma |left| |mid|` and underflow. `uncertain` rounds three times,
        // and its product `terms` times more.
        let rad = (left.abs() * uncertain).map(|x| inflate(x, terms + 3));
        Self {
            mid: left * &self.mid,
            rad: Some(rad),
        }
    }
}

/// An upper bound on `|matrix| v`, for `v >= 0`.
pub(super) fn magnitude_times(matrix: &DMatrix<f64>, v: &[f64]) -> Vec<f64> {
    debug_assert!(v.len() == matrix.ncols() && !v.iter().any(|&x| x < 0.0));
    let mut product = vec![0.0; matrix.nrows()];
    let columns = matrix.as_slice().chunks_exact(matrix.nrows().max(1));
    vectorized(
        #[inline(always)]
        || {
            for (column, weight) in columns.zip(v) {
                accumulate(&mut product, column, |entry| entry.abs() * weight);
            }
        },
    );
    product
        .into_iter()
        .map(|sum| inflate(sum, v.len()))
        .collect()
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::testing::{config, dot, entry, holds, with_end};

    proptest! {
        #![proptest_config(config())]

        #[test]
        fn a_product_holds_the_exact_one(terms in prop::collection::vec((entry(), with_end()), 1..12)) {
            let left = DMatrix::from_iterator(1, terms.len(), terms.iter().map(|term| term.0));
            let entries = terms.iter().enumerate().map(|(i, term)| (i, 0, term.1.0));
            let product = BallMatrix::from_entries(terms.len(), 1, entries).premultiplied(&left);
            prop_assert!(holds(product.get(0, 0), &dot(terms.iter().map(|term| (term.0, term.1.1)))));
        }
    }
}
