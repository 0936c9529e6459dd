//! Exact arithmetic, for the unit tests.

use num_rational::BigRational;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use crate::{Equation, Interval, System};

/// Seeded, so that a failure repeats.
pub fn config() -> ProptestConfig {
    let mut config = ProptestConfig::default();
    (config.rng_seed, config.failure_persistence) = (RngSeed::Fixed(1), None);
    config
}

/// Doubles of ordinary size, and some whose products underflow.
pub fn entry() -> impl Strategy<Value = f64> + Clone {
    (
        -4.0..4.0,
        prop::sample::select(&[1.0, 1.0, 1.0, 0.0, 1e9, 1e-160, 1e-310][..]),
    )
        .prop_map(|(x, scale): (f64, f64)| x * scale)
}

/// An interval, which is often a point, and one of its ends.
pub fn with_end() -> impl Strategy<Value = (Interval, f64)> + Clone {
    (entry(), prop::sample::select(&[0.0, 0.0, 1e-15, -0.3][..]))
        .prop_map(|(x, share)| (Interval::point(x).hull((x + share * x).into()), x))
}

/// The exact sum of the products.
pub fn dot(pairs: impl IntoIterator<Item = (f64, f64)>) -> BigRational {
    let exact = |x| BigRational::from_float(x).expect("a finite double");
    pairs.into_iter().map(|(a, b)| exact(a) * exact(b)).sum()
}

pub fn holds(x: Interval, value: &BigRational) -> bool {
    (dot([(x.lo(), 1.0)])..=dot([(x.hi(), 1.0)])).contains(value)
}

/// A diagonally dominant tridiagonal system, and the solution of a real one on its boundary.
pub fn dominant_system() -> impl Strategy<Value = (System, Vec<f64>)> {
    let entry = (-8..8i32, -1..=1i32).prop_map(|(x, reach)| (f64::from(x), f64::from(reach)));
    prop::collection::vec(([entry.clone(), entry.clone(), entry], -99..99i32), 12..20).prop_map(
        |rows| {
            let solution: Vec<f64> = rows.iter().map(|row| row.1.into()).collect();
            let equation = |i: usize| {
                let band = (i.max(1) - 1..rows.len().min(i + 2)).zip(rows[i].0);
                let terms = band.map(|(j, (a, reach))| (j, a + 30.0 * f64::from(i == j), reach));
                let rhs: f64 = terms.clone().map(|(j, a, _)| a * solution[j]).sum();
                Equation::new(
                    terms.map(|(j, a, reach)| (j, Interval::point(a).hull((a + reach).into()))),
                    rhs,
                )
            };
            let equations = (0..rows.len()).map(equation).collect();
            (System::new(rows.len(), equations).unwrap(), solution)
        },
    )
}
