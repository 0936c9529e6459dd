//! Equilibration by powers of two, so that pivots and thresholds do not depend on units.

use std::borrow::Cow;

use surebox_interval_core::Interval;

use crate::{Equation, System};

/// A system in which the largest entry of each row and column is near 1.
pub(super) struct Scaled<'a> {
    pub system: Cow<'a, System>,
    rows: Vec<f64>,
    columns: Vec<f64>,
}

/// The power of two that brings `size` near 1. Sizes that are near enough are left alone.
fn factor_for(size: f64) -> f64 {
    if size == 0.0 || (1.0 / 16.0..=128.0).contains(&size) {
        return 1.0;
    }
    2f64.powi(-(size.log2().floor() as i32).clamp(-1000, 1000))
}

/// `x * factor`, where the factor is a power of two. Only underflow and overflow need rounding.
fn times(x: Interval, factor: f64) -> Interval {
    debug_assert!(factor.is_normal() && factor.to_bits() << 12 == 0);
    let (lo, hi) = (x.lo() * factor, x.hi() * factor);
    // The least normal double may be a subnormal product that was rounded up.
    let is_exact = |x: f64| x.is_finite() && x.abs() > f64::MIN_POSITIVE;
    if is_exact(lo) && is_exact(hi) {
        Interval::new(lo, hi)
    } else {
        x * factor
    }
}

impl<'a> Scaled<'a> {
    pub fn new(system: &'a System) -> Self {
        let mut sizes = vec![0.0f64; system.unknowns];
        let mut rows = Vec::with_capacity(system.equations.len());
        for equation in &system.equations {
            let factor = factor_for(equation.terms.iter().map(|t| t.1.mag()).fold(0.0, f64::max));
            for &(j, a) in &equation.terms {
                sizes[j] = sizes[j].max(a.mag() * factor);
            }
            rows.push(factor);
        }
        let columns: Vec<f64> = sizes.into_iter().map(factor_for).collect();
        if rows.iter().chain(&columns).all(|&factor| factor == 1.0) {
            return Self {
                system: Cow::Borrowed(system),
                rows,
                columns,
            };
        }
        let equations = system.equations.iter().zip(&rows).map(|(equation, &row)| {
            let terms = equation.terms.iter();
            let terms = terms.map(|&(j, a)| (j, times(times(a, row), columns[j])));
            Equation {
                terms: terms.collect(),
                rhs: times(equation.rhs, row),
            }
        });
        let scaled = System {
            unknowns: system.unknowns,
            equations: equations.collect(),
        };
        Self {
            system: Cow::Owned(scaled),
            rows,
            columns,
        }
    }

    pub fn row_factor(&self, row: usize) -> f64 {
        self.rows[row]
    }

    pub fn original_unknowns(&self, scaled: Vec<Interval>) -> Vec<Interval> {
        scaled
            .into_iter()
            .zip(&self.columns)
            .map(|(x, &factor)| times(x, factor))
            .collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{dot, holds};

    #[test]
    fn a_product_that_rounds_up_to_a_normal_double_is_not_exact() {
        let x = 1f64.next_down();
        let scaled = times(x.into(), f64::MIN_POSITIVE);
        assert!(holds(scaled, &dot([(x, f64::MIN_POSITIVE)])));
    }
}
