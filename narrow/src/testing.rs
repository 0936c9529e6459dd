//! What the unit tests of the relaxation share.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use surebox_interval_core::Interval;

/// Seeded, so that a failure repeats.
pub(crate) fn config() -> ProptestConfig {
    let mut config = ProptestConfig::with_cases(2000);
    (config.rng_seed, config.failure_persistence) = (RngSeed::Fixed(1), None);
    config
}

/// A range, from a few ulps wide to wider than its middle, and a point of it, often an end.
pub(crate) fn range_and_point() -> impl Strategy<Value = (Interval, f64)> {
    let share = prop_oneof![Just(0.0), Just(1.0), 0.0..1.0];
    (-4.0..4.0f64, -15.0..1.0f64, share).prop_map(|(lo, digits, share)| {
        let hi = lo + 10f64.powf(digits);
        (
            Interval::new(lo, hi),
            (lo + share * (hi - lo)).clamp(lo, hi),
        )
    })
}
