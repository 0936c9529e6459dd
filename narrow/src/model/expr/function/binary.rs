//! The facts about the real power, the angle of a point, and the extremes of two values.

use surebox_interval_core::{Interval, reverse};

use super::BinaryFacts;
use crate::expr::series;

pub(super) const POW: BinaryFacts = BinaryFacts {
    value: Interval::pow,
    reverse: |result, a, b| {
        (
            reverse::pow_base(result, a, b),
            reverse::pow_exponent(result, a, b),
        )
    },
    is_defined: |a, b| a.lo() > 0.0 || (a.lo() >= 0.0 && b.lo() > 0.0),
    safe_operand: Some((0, 1.0)),
    is_continuous: None,
    slopes: |a, b| [b * a.pow(b - 1.0), a.pow(b) * a.ln()],
    series: |a, b| (a.len() == 1 && a[0].lo() > 0.0).then(|| series::exp(b, a[0].ln())),
};

pub(super) const ATAN2: BinaryFacts = BinaryFacts {
    value: Interval::atan2,
    reverse: reverse::atan2,
    is_defined: |y, x| !(y.contains(0.0) && x.contains(0.0)),
    safe_operand: Some((0, 1.0)),
    // It jumps from below the negative axis onto it.
    is_continuous: Some(|y, x| x.lo() >= 0.0 || y.lo() >= 0.0 || y.hi() < 0.0),
    slopes: |y, x| [x, -y].map(|side| side / (y.sqr() + x.sqr())),
    series: |_, _| None,
};

/// The slopes of a choice between two operands, given whether each is certainly the one chosen.
fn choice(is_first: bool, is_second: bool) -> [Interval; 2] {
    match (is_first, is_second) {
        (true, _) => [Interval::ONE, Interval::ZERO],
        (_, true) => [Interval::ZERO, Interval::ONE],
        _ => [Interval::new(0.0, 1.0); 2],
    }
}

pub(super) const MIN: BinaryFacts = BinaryFacts {
    value: Interval::min,
    reverse: reverse::min,
    is_defined: |_, _| true,
    safe_operand: None,
    is_continuous: None,
    slopes: |a, b| choice(a.hi() <= b.lo(), b.hi() <= a.lo()),
    series: |_, _| None,
};

pub(super) const MAX: BinaryFacts = BinaryFacts {
    value: Interval::max,
    reverse: reverse::max,
    is_defined: |_, _| true,
    safe_operand: None,
    is_continuous: None,
    slopes: |a, b| choice(a.lo() >= b.hi(), b.lo() >= a.hi()),
    series: |_, _| None,
};
