//! Interval matrices in midpoint-radius form, multiplied through the tuned point product.

use nalgebra::DMatrix;
use surebox_interval_core::Interval;

use crate::numeric::{TINY, ball, gamma, inflate, mid_rad, vectorized};
use crate::{Equation, System};

pub(super) struct MidRad {
    pub mid: DMatrix<f64>,
    /// `None` for a point matrix.
    pub rad: Option<DMatrix<f64>>,
}

impl MidRad {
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
            let (mid, rad) = mid_rad(entry);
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
        ball(
            self.mid[(i, j)],
            self.rad.as_ref().map_or(0.0, |rad| rad[(i, j)]),
        )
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
        let rad = (left.abs() * uncertain).map(|x| inflate(x, terms + 3));
        Self {
            mid: left * &self.mid,
            rad: Some(rad),
        }
    }
}

/// An upper bound on `|matrix| v`, for `v >= 0`.
pub(super) fn magnitude_times(matrix: &DMatrix<f64>, v: &[f64]) -> Vec<f64> {
    let mut product = vec![0.0; matrix.nrows()];
    let columns = matrix.as_slice().chunks_exact(matrix.nrows().max(1));
    vectorized(
        #[inline(always)]
        || {
            for (column, weight) in columns.zip(v) {
                for (sum, entry) in product.iter_mut().zip(column) {
                    *sum += entry.abs() * weight;
                }
            }
        },
    );
    product
        .into_iter()
        .map(|sum| inflate(sum, v.len()))
        .collect()
}
