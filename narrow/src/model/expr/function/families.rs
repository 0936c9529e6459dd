//! The facts about the families of functions, whose first operand is an integer order.

use surebox_interval_core::{Interval, reverse};

use super::BinaryFacts;
use super::special::misses_poles;

/// An order is taken to be an integer of less than this size, and otherwise nothing is known.
const LARGEST_ORDER: f64 = 1e6;

fn order(n: Interval) -> Option<i32> {
    (n.is_point() && n.lo().fract() == 0.0 && n.mag() < LARGEST_ORDER).then(|| n.lo() as i32)
}

fn natural(n: Interval) -> Option<u32> {
    order(n)?.try_into().ok()
}

/// The range where the order is not known.
fn unsettled(n: Interval, x: Interval) -> Interval {
    if n.is_empty() || x.is_empty() {
        Interval::EMPTY
    } else {
        Interval::ENTIRE
    }
}

pub(super) const BESSEL_J: BinaryFacts = BinaryFacts {
    value: |n, x| order(n).map_or(unsettled(n, x), |n| x.besselj(n)),
    reverse: |result, n, x| (n, order(n).map_or(x, |n| reverse::besselj(result, x, n))),
    is_defined: |n, _| order(n).is_some(),
    safe_operand: Some((1, 2.0)),
    is_continuous: None,
    slopes: |n, x| {
        [
            Interval::ZERO,
            order(n).map_or(Interval::ENTIRE, |n| {
                0.5 * (x.besselj(n - 1) - x.besselj(n + 1))
            }),
        ]
    },
    series: |_, _| None,
};

pub(super) const BESSEL_Y: BinaryFacts = BinaryFacts {
    value: |n, x| order(n).map_or(unsettled(n, x), |n| x.bessely(n)),
    reverse: |result, n, x| (n, order(n).map_or(x, |n| reverse::bessely(result, x, n))),
    is_defined: |n, x| order(n).is_some() && x.lo() > 0.0,
    safe_operand: Some((1, 2.0)),
    is_continuous: None,
    slopes: |n, x| {
        [
            Interval::ZERO,
            order(n).map_or(Interval::ENTIRE, |n| {
                0.5 * (x.bessely(n - 1) - x.bessely(n + 1))
            }),
        ]
    },
    series: |_, _| None,
};

pub(super) const BESSEL_I: BinaryFacts = BinaryFacts {
    value: |n, x| order(n).map_or(unsettled(n, x), |n| x.besseli(n)),
    reverse: |result, n, x| (n, order(n).map_or(x, |n| reverse::besseli(result, x, n))),
    is_defined: |n, _| order(n).is_some(),
    safe_operand: Some((1, 2.0)),
    is_continuous: None,
    slopes: |n, x| {
        [
            Interval::ZERO,
            order(n).map_or(Interval::ENTIRE, |n| {
                0.5 * (x.besseli(n - 1) + x.besseli(n + 1))
            }),
        ]
    },
    series: |_, _| None,
};

pub(super) const BESSEL_K: BinaryFacts = BinaryFacts {
    value: |n, x| order(n).map_or(unsettled(n, x), |n| x.besselk(n)),
    reverse: |result, n, x| (n, order(n).map_or(x, |n| reverse::besselk(result, x, n))),
    is_defined: |n, x| order(n).is_some() && x.lo() > 0.0,
    safe_operand: Some((1, 2.0)),
    is_continuous: None,
    slopes: |n, x| {
        [
            Interval::ZERO,
            order(n).map_or(Interval::ENTIRE, |n| {
                -0.5 * (x.besselk(n - 1) + x.besselk(n + 1))
            }),
        ]
    },
    series: |_, _| None,
};

pub(super) const POLYGAMMA: BinaryFacts = BinaryFacts {
    value: |n, x| natural(n).map_or(unsettled(n, x), |n| x.polygamma(n)),
    reverse: |result, n, x| {
        (
            n,
            natural(n).map_or(x, |n| reverse::polygamma(result, x, n)),
        )
    },
    is_defined: |n, x| natural(n).is_some() && misses_poles(x),
    safe_operand: Some((1, 2.0)),
    is_continuous: None,
    slopes: |n, x| {
        [
            Interval::ZERO,
            natural(n).map_or(Interval::ENTIRE, |n| x.polygamma(n + 1)),
        ]
    },
    series: |_, _| None,
};

pub(super) const SINC_DERIVATIVE: BinaryFacts = BinaryFacts {
    value: |n, x| natural(n).map_or(unsettled(n, x), |n| x.sinc_derivative(n)),
    reverse: |result, n, x| {
        (
            n,
            natural(n).map_or(x, |n| reverse::sinc_derivative(result, x, n)),
        )
    },
    is_defined: |n, _| natural(n).is_some(),
    safe_operand: Some((1, 2.0)),
    is_continuous: None,
    slopes: |n, x| {
        [
            Interval::ZERO,
            natural(n).map_or(Interval::ENTIRE, |n| x.sinc_derivative(n + 1)),
        ]
    },
    series: |_, _| None,
};
