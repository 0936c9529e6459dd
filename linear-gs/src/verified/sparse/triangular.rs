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
    let mut defect = Vec::with_capacity(system.entry_count() + factors.entry_count() + products);
    defect.extend(system.entries().map(|(i, j, a)| ((i, j), a)));
    for step in steps {
        for &(j, u) in step.upper.iter().chain(&[(step.column, step.pivot)]) {
            let u = Interval::point(Some(-u).filter(|u| u.is_finite())?);
            defect.push(((step.row, j), u));
            for &(i, l) in &step.lower {
                defect.push(((i, j), u * Some(l).filter(|l| l.is_finite())?));
            }
        }
    }
    defect.sort_by_key(|entry| entry.0);
    defect.dedup_by(|later, kept| {
        if later.0 == kept.0 {
            kept.1 += later.1;
        }
        later.0 == kept.0
    });
    defect.retain(|entry| entry.1 != Interval::ZERO);
    // The floor makes `y` positive.
    let floor = f64::EPSILON * largest(residual.iter().copied()) + TINY.sqrt();
    let target = residual
        .iter()
        .map(|&r| r.is_finite().then(|| add_product(r, 1.0, floor))?);
    let target: Vec<f64> = target.collect::<Option<_>>()?;
    let mut y = vec![0.0; target.len()];
    for _ in 0..5 {
        let mut sum = target.clone();
        for &((i, j), entry) in &defect {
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
