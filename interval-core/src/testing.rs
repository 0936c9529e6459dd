//! Awkward doubles and exact arithmetic, for the unit tests.

use num_rational::BigRational;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use crate::Interval;

/// Seeded, so that a failure repeats. `PROPTEST_CASES` sets the number of cases.
pub fn config() -> ProptestConfig {
    ProptestConfig {
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    }
}

/// Finite doubles: ordinary ones, neighbours of powers of two, and those near both ends of the range.
pub fn double() -> impl Strategy<Value = f64> {
    let exponent =
        prop_oneof![6 => 1020..1027u64, 2 => 960..1090u64, 1 => 0..3u64, 1 => 0..2047u64];
    let fraction = prop_oneof![3 => 0..1u64 << 52, 1 => 0..3u64, 1 => (1u64 << 52) - 2..1 << 52];
    (0..2u64, exponent, fraction).prop_map(|(sign, exponent, fraction)| {
        f64::from_bits(sign << 63 | exponent << 52 | fraction)
    })
}

pub fn exact(x: f64) -> BigRational {
    BigRational::from_float(x).expect("a finite double")
}

pub fn holds(x: Interval, value: &BigRational) -> bool {
    !x.is_empty()
        && (x.lo().is_infinite() || exact(x.lo()) <= *value)
        && (x.hi().is_infinite() || *value <= exact(x.hi()))
}
