//! A bound on the error from the triangular factors alone, in time linear in their size. It suits a
//! long recurrence, whose inverse is dense.
//!
//! Write `A = LU + E`. Then `e = (LU)⁻¹(r - E e)`, and `|(LU)⁻¹| <= M` for the product `M` of the
//! inverses of the comparison matrices of `U` and `L`. If `M(|r| + |E| y) < y` for a positive `y`,
//! the spectral radius of `M|E|` is below 1. So `A` is regular, and `|e| <= M(|r| + |E| y)`.

use rustc_hash::FxHashMap;
use surebox_interval_core::Interval;
use surebox_interval_core::ball::TINY;

use crate::System;
use crate::point::{Factors, largest};

/// Tuning: factors that need more products than this for each of their entries are left to others.
const PRODUCTS_PER_ENTRY: usize = 4;

/// An upper bound on `sum + |a| x`, for a finite `sum` and `x`.
fn add_product(sum: f64, a: f64, x: f64) -> Option<f64> {
    Some((Interval::point(a.abs()) * x + sum).hi()).filter(|result| result.is_finite())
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
    let mut defect: FxHashMap<_, _> = system.entries().map(|(i, j, a)| ((i, j), a)).collect();
    for step in steps {
        for &(i, l) in step.lower.iter().chain(&[(step.row, 1.0)]) {
            for &(j, u) in step.upper.iter().chain(&[(step.column, step.pivot)]) {
                (l.is_finite() && u.is_finite()).then_some(())?;
                *defect.entry((i, j)).or_insert(Interval::ZERO) -= Interval::point(l) * u;
            }
        }
    }
    // The floor makes `y` positive.
    let floor = f64::EPSILON * largest(residual.iter().copied()) + TINY.sqrt();
    let target = residual
        .iter()
        .map(|&r| r.is_finite().then(|| add_product(r, 1.0, floor))?);
    let target: Vec<f64> = target.collect::<Option<_>>()?;
    let mut y = vec![0.0; target.len()];
    for _ in 0..5 {
        let mut sum = target.clone();
        for (&(i, j), entry) in &defect {
            sum[i] = add_product(sum[i], Some(entry.mag()).filter(|x| x.is_finite())?, y[j])?;
        }
        let image = apply_inverses(factors, sum)?;
        if image.iter().zip(&y).all(|(image, y)| image < y) {
            return Some(image);
        }
        y = image.iter().map(|x| (2.0 * x).min(f64::MAX)).collect();
    }
    None
}
