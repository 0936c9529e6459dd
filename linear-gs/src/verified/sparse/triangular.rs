//! A bound on the error from the triangular factors alone, in time linear in their size. It suits a
//! long recurrence, whose inverse is dense.
//!
//! Write `A = LU + E`. Then `e = (LU)⁻¹(r - E e)`, and `|(LU)⁻¹| <= M` for the product `M` of the
//! inverses of the comparison matrices of `U` and `L`. If `M(|r| + |E| y) < y` for a positive `y`,
//! the spectral radius of `M|E|` is below 1. So `A` is regular, and `|e| <= M(|r| + |E| y)`.

use surebox_interval_core::Interval;
use surebox_interval_core::ball::TINY;

use crate::System;
use crate::point::{Factors, largest};

/// Tuning: factors that need more products than this for each of their entries are left to others.
const PRODUCTS_PER_ENTRY: usize = 4;

/// An upper bound on `sum + |a| x`, unless that overflows. `sum` and `x` are at least 0.
///
/// The two roundings lose at most a factor of (1 - ε/2)² and an underflow. The factor below makes up
/// for those and for its own rounding, and the term for the underflow.
fn add_product(sum: f64, a: f64, x: f64) -> Option<f64> {
    Some((sum + a.abs() * x) * (1.0 + 4.0 * f64::EPSILON) + f64::MIN_POSITIVE)
        .filter(|result| result.is_finite())
}

/// An upper bound on `M v`.
fn apply_inverses(factors: &Factors, mut rest: Vec<f64>) -> Option<Vec<f64>> {
    let mut x = vec![0.0; rest.len()];
    for step in factors.steps() {
        for &(i, multiple) in &step.lower {
            rest[i] = add_product(rest[i], multiple, rest[step.row])?;
        }
    }
    for step in factors.steps().iter().rev() {
        let mut terms = step.upper.iter();
        let sum = terms.try_fold(rest[step.row], |sum, &(j, u)| add_product(sum, u, x[j]))?;
        x[step.column] =
            Some((Interval::point(sum) / step.pivot.abs()).hi()).filter(|x| x.is_finite())?;
    }
    Some(x)
}

/// The entries of `E` that may not be zero, each with a bound on its size.
fn defect(system: &System, factors: &Factors) -> Option<Vec<(usize, usize, f64)>> {
    let steps = factors.steps();
    // Row i of LU is a sum of multiples of rows of U, listed here as a step and its multiple.
    let mut multiples = Vec::with_capacity(factors.entry_count());
    for (k, step) in steps.iter().enumerate() {
        multiples.extend(
            step.lower
                .iter()
                .chain(&[(step.row, 1.0)])
                .map(|&(i, l)| (i, k, l)),
        );
    }
    multiples.sort_unstable_by_key(|&(i, k, _)| (i, k));
    let (mut row, mut columns, mut entries) = (
        vec![Interval::ZERO; system.unknowns],
        Vec::new(),
        Vec::new(),
    );
    for group in multiples.chunk_by(|a, b| a.0 == b.0) {
        let i = group[0].0;
        for &(j, a) in &system.equations[i].terms {
            row[j] = a;
            columns.push(j);
        }
        for &(_, k, l) in group {
            for &(j, u) in steps[k]
                .upper
                .iter()
                .chain(&[(steps[k].column, steps[k].pivot)])
            {
                let u = Interval::point((l * u).is_finite().then_some(u)?);
                row[j] -= if l == 1.0 { u } else { u * l };
                columns.push(j);
            }
        }
        for j in columns.drain(..) {
            let size = std::mem::replace(&mut row[j], Interval::ZERO).mag();
            entries.extend((size != 0.0).then_some((i, j, size)));
        }
    }
    Some(entries)
}

pub(super) fn bound_error(
    system: &System,
    factors: &Factors,
    residual: &[f64],
) -> Option<Vec<f64>> {
    let steps = factors.steps();
    let products: usize = steps.iter().map(|x| x.lower.len() * x.upper.len()).sum();
    if steps.len() < system.unknowns || products > PRODUCTS_PER_ENTRY * factors.entry_count() {
        return None;
    }
    let defect = defect(system, factors)?;
    // The floor makes `y` positive.
    let floor = f64::EPSILON * largest(residual.iter().copied()) + TINY.sqrt();
    let target = residual
        .iter()
        .map(|&r| r.is_finite().then(|| add_product(r, 1.0, floor))?);
    let target: Vec<f64> = target.collect::<Option<_>>()?;
    let mut y = vec![0.0; target.len()];
    for _ in 0..5 {
        let mut sum = target.clone();
        for &(i, j, size) in &defect {
            sum[i] = add_product(sum[i], size, y[j])?;
        }
        let image = apply_inverses(factors, sum)?;
        if image.iter().zip(&y).all(|(image, y)| image < y) {
            return Some(image);
        }
        y = image.iter().map(|x| (2.0 * x).min(f64::MAX)).collect();
    }
    None
}
