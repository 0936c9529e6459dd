//! A lower bound on the least singular value, after Rump: if Cholesky's method succeeds in floating
//! point on `AᵀA - shift I`, then `σ² >= shift` less the rounding errors.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rustc_hash::FxHashMap;
use surebox_interval_core::Interval;
use surebox_interval_core::ball::{Ball, gamma, inflate};

use super::{Factors, MAX_UPDATES};
use crate::System;
use crate::point::largest;

/// `|e| <= ‖r‖₂ / σ`.
pub(super) fn bound_error(
    system: &System,
    factors: &Factors,
    residual: &[f64],
) -> Option<Vec<f64>> {
    let size = system.unknowns;
    let updates = system
        .equations
        .iter()
        .map(|equation| equation.terms.len().pow(2));
    if updates.sum::<usize>() > MAX_UPDATES / 20 {
        return None;
    }
    // Beyond this, the rows of the inverse are cheaper.
    let budget = MAX_UPDATES.min(size.saturating_mul(factors.entry_count()) / 8);
    let estimate = estimate_squared(factors, size);
    let squared = [0.5, 0.02]
        .iter()
        .find_map(|share| prove_squared(system, share * estimate, budget))?;
    let least =
        (Interval::point(squared).sqrt() - Ball::point(radius_norm(system)).tight_interval()).lo();
    let norm = Ball::point(largest(residual.iter().copied())).tight_interval()
        * Interval::point(size as f64).sqrt();
    (least > 0.0).then(|| vec![(norm / least).hi(); size])
}

/// Inverse iteration on `AᵀA`.
fn estimate_squared(factors: &Factors, size: usize) -> f64 {
    let mut v: Vec<f64> = (0..size)
        .map(|i| (i as f64 * 0.618_033_988_749_895).fract() - 0.4)
        .collect();
    let mut growth = 1.0;
    for _ in 0..6 {
        v = factors.solve(&factors.solve_transposed(&v));
        growth = v.iter().map(|x| x * x).sum::<f64>().sqrt();
        v.iter_mut().for_each(|x| *x /= growth);
    }
    growth.recip()
}

/// An upper bound on the 2-norm of the radii: the larger of their row and column sums.
fn radius_norm(system: &System) -> f64 {
    let mut sums = vec![0.0; 2 * system.unknowns];
    for (i, j, a) in system.entries() {
        sums[2 * i] += a.rad();
        sums[2 * j + 1] += a.rad();
    }
    inflate(largest(sums), system.unknowns)
}

/// A positive lower bound on `σ²` of the midpoint matrix, somewhat below `shift`.
fn prove_squared(system: &System, shift: f64, budget: usize) -> Option<f64> {
    let mut matrix = Symmetric::new(system.unknowns, -shift);
    for equation in &system.equations {
        let row: Vec<_> = equation.terms.iter().map(|&(j, a)| (j, a.mid())).collect();
        matrix.add_square(&row, 1.0);
    }
    matrix.factorise(budget)?;
    let bound = (Ball::point(shift).tight_interval()
        - Ball::point(matrix.error_norm()).tight_interval())
    .lo();
    (bound > 0.0).then_some(bound)
}

/// A sum of signed outer products, with what is needed to bound its rounding errors.
struct Symmetric {
    rows: Vec<FxHashMap<usize, f64>>,
    /// For each row, the sum of the magnitudes that were added to it.
    mass: Vec<f64>,
    /// For each row, the most additions that any of its entries has had.
    additions: Vec<usize>,
}

impl Symmetric {
    fn new(size: usize, diagonal: f64) -> Self {
        let rows = (0..size)
            .map(|i| [(i, diagonal)].into_iter().collect())
            .collect();
        Self {
            rows,
            mass: vec![diagonal.abs(); size],
            additions: vec![1; size],
        }
    }

    /// Adds `sign * v vᵀ`.
    fn add_square(&mut self, v: &[(usize, f64)], sign: f64) {
        for &(i, left) in v {
            for &(j, right) in v {
                *self.rows[i].entry(j).or_default() += sign * (left * right);
            }
        }
        self.account(v);
    }

    fn account(&mut self, v: &[(usize, f64)]) {
        let total: f64 = v.iter().map(|entry| entry.1.abs()).sum();
        for &(i, value) in v {
            self.mass[i] += value.abs() * total;
            self.additions[i] += 1;
        }
    }

    /// Cholesky's method in minimum-degree order. The factor is not kept.
    fn factorise(&mut self, mut budget: usize) -> Option<()> {
        let degrees = self.rows.iter().enumerate();
        let mut queue: BinaryHeap<_> = degrees.map(|(i, row)| Reverse((row.len(), i))).collect();
        while let Some(Reverse((degree, k))) = queue.pop() {
            if degree != self.rows[k].len() {
                continue;
            }
            budget = budget.checked_sub(degree * degree)?;
            let mut row = std::mem::take(&mut self.rows[k]);
            let root = row.remove(&k).filter(|&pivot| pivot > 0.0)?.sqrt();
            let mut column: Vec<_> = row
                .into_iter()
                .map(|(j, value)| (j, value / root))
                .collect();
            self.add_square(&column, -1.0);
            for &(j, _) in &column {
                self.rows[j].remove(&k);
                queue.push(Reverse((self.rows[j].len(), j)));
            }
            column.push((k, root));
            self.account(&column);
        }
        Some(())
    }

    /// An upper bound on the 2-norm of `AᵀA - shift I - L Lᵀ`, by its largest row sum.
    fn error_norm(&self) -> f64 {
        // An entry of row i is a sum of at most `additions[i]` products, closed by one division or
        // root, so it errs by `gamma` times their magnitudes, which over the row add up to `mass[i]`.
        // The error is symmetric, so its largest row sum bounds its 2-norm. `mass` itself rounds
        // at most 4n times.
        let errors = self
            .mass
            .iter()
            .zip(&self.additions)
            .map(|(mass, &count)| gamma(count) * mass);
        inflate(largest(errors), 4 * self.rows.len())
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::testing::config;

    proptest! {
        #![proptest_config(config())]

        /// The matrix [[a, b], [b, a]] has the singular values |a + b| and |a - b|.
        #[test]
        fn no_shift_proves_more_than_is_true(a in 1..1000i32, b in 1..1000i32, ulps in -40..40i32) {
            let entries = [(0, 0, a), (0, 1, b), (1, 0, b), (1, 1, a)].map(|(i, j, x)| (i, j, f64::from(x).into()));
            let system = System::from_triplets(2, 2, entries, &[Interval::ONE; 2]).unwrap();
            let truth = f64::from((a - b).pow(2));
            let shift = truth + f64::from(ulps) * f64::EPSILON * f64::from(a * a + b * b) / 8.0;
            prop_assert!(prove_squared(&system, shift, 99).is_none_or(|bound| bound <= truth));
            prop_assert_eq!(prove_squared(&system, 0.5 * truth, 99).is_some(), a != b);
        }
    }
}
