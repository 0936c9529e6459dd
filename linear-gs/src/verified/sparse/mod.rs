//! Sparse systems: sparse factors, and four ways to bound the error without a dense inverse.

mod singular_value;
mod triangular;

use surebox_interval_core::Interval;
use surebox_interval_core::ball::{Ball, TINY, gamma, inflate};

use super::dense;
use super::square::Inverse;
use crate::System;
use crate::point::{Factors, largest};

/// Tuning: up to this many columns the dense method is quicker, whatever the sparsity.
const ALWAYS_DENSE: usize = 64;
/// The most updates that a sparse factorisation may make.
const MAX_UPDATES: usize = 400_000_000;
/// The most operations spent on the rows of the inverse.
const MAX_ROW_WORK: usize = 20_000_000_000;
/// With the factorisations that the proof adds, a sparse update costs this many dense steps.
const SPARSE_PENALTY: usize = 500;

/// The factors of the midpoint matrix; `None` if it is, or would become, too dense for this to pay.
pub(super) fn factorise(system: &System, negligible: f64) -> Option<Factors> {
    let (rows, columns) = (system.equations.len(), system.unknowns);
    let mut budget = MAX_UPDATES;
    if dense::fits(system) {
        if columns <= ALWAYS_DENSE || system.entry_count() * 10 > rows * columns {
            return None;
        }
        let dense_steps = rows * columns * rows.min(columns);
        budget = budget.min(system.entry_count() + dense_steps / SPARSE_PENALTY);
    }
    let entries = system.entries().map(|(i, j, a)| (i, j, a.mid()));
    Factors::new(rows, columns, entries, negligible, budget)
}

impl Inverse for Factors {
    fn solve(&self, rhs: &[f64]) -> Vec<f64> {
        Factors::solve(self, rhs)
    }

    fn solve_transposed(&self, rhs: &[f64]) -> Vec<f64> {
        Factors::solve_transposed(self, rhs)
    }

    /// Tries the methods from the cheapest on, until one is about as good as can be.
    fn enclose_error(&self, system: &System, residual: &[f64], enough: f64) -> Option<Vec<f64>> {
        let enough = (1024.0 * enough)
            .max(4.0 * largest(self.solve(residual)))
            .max(TINY.sqrt());
        let diagonal = || (0..system.unknowns).map(|i| (i, i));
        let is_permuted = self.pivots().any(|(i, j)| i != j);
        let methods: [&dyn Fn() -> Option<Vec<f64>>; 5] = [
            &|| triangular::bound_error(system, self, residual),
            &|| by_comparison(system, diagonal(), residual),
            &|| is_permuted.then(|| by_comparison(system, self.pivots(), residual))?,
            &|| singular_value::bound_error(system, self, residual),
            &|| by_inverse_rows(system, self, residual),
        ];
        let mut best: Option<Vec<f64>> = None;
        for bound in methods.iter().filter_map(|method| method()) {
            let best = best.get_or_insert_with(|| vec![f64::INFINITY; bound.len()]);
            best.iter_mut()
                .zip(bound)
                .for_each(|(best, bound)| *best = best.min(bound));
            if largest(best.iter().copied()) <= enough {
                break;
            }
        }
        best
    }
}

/// For an H-matrix with the given diagonal: if its comparison matrix `M` has `M y > |r|` for a
/// positive `y`, then it is regular and `|e| <= y` (Ostrowski).
fn by_comparison(
    system: &System,
    diagonal: impl Iterator<Item = (usize, usize)>,
    residual: &[f64],
) -> Option<Vec<f64>> {
    let size = system.unknowns;
    let mut column_of = vec![0; size];
    for (i, j) in diagonal {
        system.equations[i].coefficient(j)?;
        column_of[i] = j;
    }
    debug_assert!(column_of.iter().collect::<rustc_hash::FxHashSet<_>>().len() == size);
    let compare = |(i, j, a): (usize, usize, Interval)| {
        (i, j, if column_of[i] == j { a.mig() } else { -a.mag() })
    };
    let entries = || system.entries().map(compare);
    let factors = Factors::new(size, size, entries(), 0.0, MAX_UPDATES)?;
    // Without a floor the margin of a row could vanish in the rounding errors of the others.
    let floor = f64::EPSILON * largest(residual.iter().copied()) + TINY.sqrt();
    let mut target: Vec<f64> = residual.iter().map(|r| r * (1.0 + 1e-9) + floor).collect();
    for margin in [1e1, 1e3, 1e5, 1e7] {
        let y = factors.solve(&target);
        if !y.iter().all(|&y| y > 0.0 && y.is_finite()) {
            return None;
        }
        let mut image = vec![Interval::ZERO; size];
        for (i, j, m) in entries() {
            image[i] += Interval::point(m) * y[j];
            target[i] += margin * f64::EPSILON * m.abs() * y[j];
        }
        if image.iter().zip(residual).all(|(image, &r)| image.lo() > r) {
            return Some(y);
        }
    }
    None
}

/// The dense proof, with one row of the inverse `R` at a time: `|e| <= |R| |r| + |I - R A| |e|`.
fn by_inverse_rows(system: &System, factors: &Factors, residual: &[f64]) -> Option<Vec<f64>> {
    let (size, entries) = (system.unknowns, system.entry_count());
    if size.saturating_mul(factors.entry_count() + entries) > MAX_ROW_WORK {
        return None;
    }
    // Entry j of a row of I - R A is a sum of at most `size` products and a 1. So the row's norm
    // errs by `gamma(size)` for the 1, and by |R| times each row's rounding and radii.
    let uncertainty =
        |&(_, a): &(usize, Interval)| gamma(size) * a.mag() + Ball::tightly_around(a).rad;
    let row_uncertainty: Vec<f64> = system
        .equations
        .iter()
        .map(|equation| inflate(equation.terms.iter().map(uncertainty).sum(), size + 2))
        .collect();
    let mut rows = Vec::with_capacity(size);
    for i in 0..size {
        let mut defect = vec![0.0; size];
        defect[i] = 1.0;
        let inverse_row = factors.solve_transposed(&defect);
        let (mut first_order, mut norm) = (0.0, gamma(size));
        for (k, &weight) in inverse_row
            .iter()
            .enumerate()
            .filter(|(_, weight)| **weight != 0.0)
        {
            for &(j, a) in &system.equations[k].terms {
                defect[j] -= weight * Ball::tightly_around(a).mid;
            }
            first_order += weight.abs() * residual[k];
            norm += weight.abs() * row_uncertainty[k];
        }
        norm += defect.iter().map(|x| x.abs()).sum::<f64>();
        let norm = Some(inflate(norm, 2 * size)).filter(|&norm| norm < 1.0)?;
        rows.push((inflate(first_order, size), norm));
    }
    let contraction = largest(rows.iter().map(|row| row.1));
    let overall = (Ball::point(largest(rows.iter().map(|row| row.0))).tight_interval()
        / (Interval::ONE - contraction))
        .hi();
    Some(
        rows.iter()
            .map(|(first_order, norm)| inflate(first_order + norm * overall, 2))
            .collect(),
    )
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::testing::{config, dominant_system};

    proptest! {
        #![proptest_config(config())]

        /// The error of the guess 0 is the solution itself.
        #[test]
        fn each_method_bounds_the_error((system, solution) in dominant_system()) {
            let size = system.unknowns;
            let entries = system.entries().map(|(i, j, a)| (i, j, a.mid()));
            let factors = Factors::new(size, size, entries, 0.0, MAX_UPDATES).unwrap();
            let residual: Vec<f64> = system.equations.iter().map(|row| row.rhs.mag()).collect();
            let bounds = [
                by_comparison(&system, (0..size).map(|i| (i, i)), &residual).unwrap(),
                by_inverse_rows(&system, &factors, &residual).unwrap(),
            ];
            let by_factors = triangular::bound_error(&system, &factors, &residual);
            for bound in bounds.into_iter().chain(by_factors).chain(singular_value::bound_error(&system, &factors, &residual)) {
                prop_assert!(bound.iter().zip(&solution).all(|(bound, x)| x.abs() <= *bound));
            }
        }
    }
}
