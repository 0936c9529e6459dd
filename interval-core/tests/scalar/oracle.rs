//! Multiprecision values to hold doubles against.

use astro_float::{BigFloat, RoundingMode};
use surebox_interval_core::Interval;

pub const NEAREST: RoundingMode = RoundingMode::ToEven;

/// Bits for a function's value: far more than the hardest case of rounding a double needs.
pub const BITS: usize = 192;

/// Bits that hold any sum or product of two doubles exactly.
pub const EXACT_BITS: usize = 2240;

pub fn big(x: f64) -> BigFloat {
    if x.is_subnormal() {
        let scale = 2f64.powi(100);
        return big(x * scale).div(&big(scale), 64, NEAREST);
    }
    BigFloat::from_f64(x, 64)
}

pub fn holds(x: Interval, value: &BigFloat) -> bool {
    assert!(
        !value.is_nan() && !value.is_inf(),
        "the oracle has no value"
    );
    let above = x.lo() == f64::NEG_INFINITY || big(x.lo()) <= *value;
    !x.is_empty() && above && (x.hi() == f64::INFINITY || *value <= big(x.hi()))
}

/// Whether `x` is the value itself, or else the two doubles around it.
pub fn is_tightest(x: Interval, value: &BigFloat) -> bool {
    let is_a_bound = [x.lo(), x.hi()]
        .iter()
        .any(|&end| end.is_finite() && big(end) == *value);
    holds(x, value) && ulps(x.lo(), x.hi()) == u64::from(!is_a_bound)
}

/// The steps from one double to the other.
pub fn ulps(a: f64, b: f64) -> u64 {
    let rank = |x: f64| x.abs().to_bits() as i64 * if x < 0.0 { -1 } else { 1 };
    rank(a).abs_diff(rank(b))
}
