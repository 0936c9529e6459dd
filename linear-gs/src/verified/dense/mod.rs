//! Dense systems: an explicit approximate inverse `R`, and a proof that `I - R A` contracts.

mod hull;
mod product;

use nalgebra::{DMatrix, DVectorView};
use surebox_interval_core::Interval;
use surebox_interval_core::ball::{TINY, gamma, inflate};

use super::square::Inverse;
use crate::point::{self, invert, largest};
use crate::{Equation, System};
use product::{BallMatrix, magnitude_times};

/// The most entries of a matrix that is stored in full.
const MAX_ENTRIES: usize = 1 << 26;
/// Tuning: above this norm of `I - R A`, the inverse is worth repairing.
const POOR: f64 = 0.25;
/// Below this norm of `I - R A`, the error bound is as good as the hull to many digits.
const THIN: f64 = 1e-7;

pub(super) fn fits(system: &System) -> bool {
    system.equations.len().saturating_mul(system.unknowns) <= MAX_ENTRIES
}

/// The (row, column) of each pivot of the midpoint matrix, unless it is too large.
pub(super) fn complete_pivots(system: &System, negligible: f64) -> Option<Vec<(usize, usize)>> {
    fits(system).then(|| point::complete_pivots(BallMatrix::coefficients(system).mid, negligible))
}

pub(super) struct Preconditioner {
    matrix: BallMatrix,
    inverse: DMatrix<f64>,
    /// `R mid(A) - I`, as computed.
    defect: DMatrix<f64>,
}

impl Preconditioner {
    pub fn new(system: &System) -> Option<Self> {
        let matrix = fits(system).then(|| BallMatrix::coefficients(system))?;
        let mut inverse = invert(matrix.mid.clone())?;
        let mut defect = defect(&inverse, &matrix.mid);
        // Near the limit of precision, inverting the product repairs a poor inverse.
        if largest(magnitude_times(&defect, &vec![1.0; system.unknowns])) > POOR {
            inverse = invert(&inverse * &matrix.mid)? * inverse;
            defect = self::defect(&inverse, &matrix.mid);
        }
        Some(Self {
            matrix,
            inverse,
            defect,
        })
    }

    /// An upper bound on `|I - R A| v`, in O(n²): the product's error is applied, never formed.
    fn contraction(&self, v: &[f64]) -> Vec<f64> {
        // |I - R A| <= |defect| + |R| (gamma |mid A| + rad A) + n η, entry by entry. Times v, the
        // last is at most n² η max(v), and n² is below the 2^53 that `TINY` allows.
        debug_assert!(v.len() == self.inverse.ncols() && v.len().pow(2) <= MAX_ENTRIES);
        let mut uncertain = magnitude_times(&self.matrix.mid, v);
        uncertain
            .iter_mut()
            .for_each(|x| *x = inflate(gamma(v.len()) * *x, 1));
        if let Some(rad) = &self.matrix.rad {
            uncertain = upper_sum(uncertain, &magnitude_times(rad, v));
        }
        let mut rounding = magnitude_times(&self.inverse, &uncertain);
        let underflow = TINY * largest(v.iter().copied()).max(1.0);
        rounding.iter_mut().for_each(|x| *x += underflow);
        upper_sum(rounding, &magnitude_times(&self.defect, v))
    }

    /// A positive `v` with `|I - R A| v < v`, which proves regularity, and a lower bound on the gap.
    fn contracted_vector(&self) -> Option<(Vec<f64>, Vec<f64>)> {
        let mut v = vec![1.0; self.inverse.nrows()];
        for _ in 0..16 {
            let image = self.contraction(&v);
            let gap: Vec<f64> = v
                .iter()
                .zip(&image)
                .map(|(v, w)| (v - w).next_down())
                .collect();
            if gap.iter().all(|&gap| gap > 0.0) {
                return Some((v, gap));
            }
            v = image.iter().map(|w| w + 1.0).collect();
        }
        None
    }
}

/// The subtraction's rounding is relative to its result, so `magnitude_times` covers it.
fn defect(inverse: &DMatrix<f64>, matrix: &DMatrix<f64>) -> DMatrix<f64> {
    let mut product = inverse * matrix;
    (0..product.nrows()).for_each(|i| product[(i, i)] -= 1.0);
    product
}

fn upper_sum(mut a: Vec<f64>, b: &[f64]) -> Vec<f64> {
    a.iter_mut()
        .zip(b)
        .for_each(|(a, b)| *a = inflate(*a + b, 1));
    a
}

impl Inverse for Preconditioner {
    fn solve(&self, rhs: &[f64]) -> Vec<f64> {
        (&self.inverse * DVectorView::from_slice(rhs, rhs.len()))
            .data
            .into()
    }

    fn solve_transposed(&self, rhs: &[f64]) -> Vec<f64> {
        self.inverse
            .tr_mul(&DVectorView::from_slice(rhs, rhs.len()))
            .data
            .into()
    }

    /// From `e = R r + (I - R A) e`: a multiple of `v` bounds `|e|`, and iterating tightens that.
    fn enclose_error(&self, _: &System, residual: &[f64], _: f64) -> Option<Vec<f64>> {
        let (v, gap) = self.contracted_vector()?;
        // With C = |I - R A|, v - C v >= gap. If m gap >= |R| |r|, then (I - C)(m v - |e|) >= 0,
        // and (I - C)⁻¹ >= 0 gives |e| <= m v.
        let first_order = magnitude_times(&self.inverse, residual);
        let multiple = largest(
            first_order
                .iter()
                .zip(gap)
                .map(|(z, gap)| inflate(z / gap, 1)),
        );
        let mut bound: Vec<f64> = v.iter().map(|v| inflate(multiple * v, 1)).collect();
        for _ in 0..8 {
            let next = upper_sum(self.contraction(&bound), &first_order);
            let settled = next
                .iter()
                .zip(&first_order)
                .all(|(next, z)| *next <= z * (1.0 + THIN));
            bound
                .iter_mut()
                .zip(next)
                .for_each(|(bound, next)| *bound = bound.min(next));
            if settled {
                break;
            }
        }
        Some(bound)
    }

    fn enclose_thick(&self, system: &System) -> Option<Vec<Interval>> {
        self.matrix.rad.as_ref()?;
        if largest(self.contraction(&vec![1.0; system.unknowns])) < THIN {
            return None;
        }
        let rhs = BallMatrix::right_sides(system.equations.iter()).premultiplied(&self.inverse);
        hull::hansen_bliek_rohn(&self.matrix.premultiplied(&self.inverse), &rhs)
    }
}

/// Multiplies `rows` by the inverse midpoint matrix of `block`, which is a square part of them.
pub(super) fn precondition(
    block: &System,
    rows: &[&Equation],
    unknowns: usize,
) -> Option<Vec<Equation>> {
    let whole = System {
        unknowns,
        equations: rows.iter().copied().cloned().collect(),
    };
    let inverse = invert(fits(&whole).then(|| BallMatrix::coefficients(block).mid)?)?;
    let matrix = BallMatrix::coefficients(&whole).premultiplied(&inverse);
    let rhs = BallMatrix::right_sides(rows.iter().copied()).premultiplied(&inverse);
    let mut used: Vec<usize> = rows.iter().flat_map(|row| row.variables()).collect();
    used.sort_unstable();
    used.dedup();
    let equation = |i| Equation::new(used.iter().map(|&j| (j, matrix.get(i, j))), rhs.get(i, 0));
    Some((0..rows.len()).map(equation).collect())
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::testing::{config, dot, with_end};

    proptest! {
        #![proptest_config(config())]

        #[test]
        fn the_contraction_bounds_that_of_any_matrix_within(entries in prop::collection::vec(with_end(), 9)) {
            let triplets = (0..9).map(|at| (at / 3, at % 3, entries[at].0));
            let system = System::from_triplets(3, 3, triplets, &[Interval::ONE; 3]).unwrap();
            let Some(preconditioner) = Preconditioner::new(&system) else { return Ok(()) };
            let bounds = preconditioner.contraction(&[1.0; 3]).into_iter().enumerate();
            for (i, bound) in bounds.filter(|(_, bound)| bound.is_finite()) {
                let defect = |j: usize| {
                    let products = (0..3).map(|k| (preconditioner.inverse[(i, k)], entries[3 * k + j].1));
                    num_traits::abs(dot(products.chain([(f64::from(i == j), -1.0)])))
                };
                prop_assert!(defect(0) + defect(1) + defect(2) <= dot([(bound, 1.0)]));
            }
        }
    }
}
