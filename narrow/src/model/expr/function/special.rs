//! The facts about other logarithms, the cube root, and the special functions of one argument.

use surebox_interval_core::{Interval, reverse};

use super::{BY_LANE, BY_SERIES, Binary, Domain, Smoothness, UnaryFacts};
use crate::Expr;
use crate::expr::series;

/// Whether an interval holds none of 0, -1, -2, ….
pub(super) fn misses_poles(x: Interval) -> bool {
    x.lo() > 0.0 || x.lo().ceil() > x.hi()
}

/// The slope of the error function.
fn bell(x: Interval) -> Interval {
    2.0 * (-x.sqr()).exp() / Interval::PI.sqrt()
}

fn bell_formula(x: &Expr) -> Expr {
    2 * (-x.powi(2)).exp() / Expr::enclosed(Interval::PI).sqrt()
}

pub(super) const LOG2: UnaryFacts = UnaryFacts {
    value: Interval::log2,
    reverse: reverse::log2,
    domain: Domain::Partly {
        holds: |x, _| x.lo() > 0.0,
        safe: 2.0,
    },
    smoothness: Smoothness::Smooth,
    slope: |x| (x * Interval::point(2.0).ln()).recip(),
    curvature: |x| -(x.sqr() * Interval::point(2.0).ln()).recip(),
    derivative: |x, _| 1 / (x * Expr::from(2).ln()),
    series: |x| {
        Some(
            series::ln(x)?
                .into_iter()
                .map(|c| c / Interval::point(2.0).ln())
                .collect(),
        )
    },
    work: BY_LANE,
};

pub(super) const LOG10: UnaryFacts = UnaryFacts {
    value: Interval::log10,
    reverse: reverse::log10,
    domain: Domain::Partly {
        holds: |x, _| x.lo() > 0.0,
        safe: 2.0,
    },
    smoothness: Smoothness::Smooth,
    slope: |x| (x * Interval::point(10.0).ln()).recip(),
    curvature: |x| -(x.sqr() * Interval::point(10.0).ln()).recip(),
    derivative: |x, _| 1 / (x * Expr::from(10).ln()),
    series: |x| {
        Some(
            series::ln(x)?
                .into_iter()
                .map(|c| c / Interval::point(10.0).ln())
                .collect(),
        )
    },
    work: BY_LANE,
};

pub(super) const CBRT: UnaryFacts = UnaryFacts {
    value: Interval::cbrt,
    reverse: reverse::cbrt,
    domain: Domain::Everywhere,
    smoothness: Smoothness::VerticalAtZero,
    slope: |x| (3.0 * x.cbrt().sqr()).recip(),
    curvature: |x| -2.0 / (9.0 * x.cbrt().powi(5)),
    derivative: |_, value| 1 / (3 * value.powi(2)),
    series: |_| None,
    work: BY_LANE,
};

pub(super) const SINC: UnaryFacts = UnaryFacts {
    value: Interval::sinc,
    reverse: reverse::sinc,
    domain: Domain::Everywhere,
    smoothness: Smoothness::Smooth,
    slope: |x| x.sinc_derivative(1),
    curvature: |x| x.sinc_derivative(2),
    derivative: |x, _| x.of_order(Binary::SincDerivative, 1),
    series: |_| None,
    work: BY_SERIES,
};

pub(super) const ERF: UnaryFacts = UnaryFacts {
    value: Interval::erf,
    reverse: reverse::erf,
    domain: Domain::Everywhere,
    smoothness: Smoothness::Smooth,
    slope: bell,
    curvature: |x| -2.0 * x * bell(x),
    derivative: |x, _| bell_formula(x),
    series: |_| None,
    work: BY_SERIES,
};

pub(super) const ERFC: UnaryFacts = UnaryFacts {
    value: Interval::erfc,
    reverse: reverse::erfc,
    domain: Domain::Everywhere,
    smoothness: Smoothness::Smooth,
    slope: |x| -bell(x),
    curvature: |x| 2.0 * x * bell(x),
    derivative: |x, _| -bell_formula(x),
    series: |_| None,
    work: BY_SERIES,
};

pub(super) const GAMMA: UnaryFacts = UnaryFacts {
    value: Interval::gamma,
    reverse: reverse::gamma,
    domain: Domain::Partly {
        holds: |x, _| misses_poles(x),
        safe: 2.0,
    },
    smoothness: Smoothness::Smooth,
    slope: |x| x.gamma() * x.digamma(),
    curvature: |x| x.gamma() * (x.digamma().sqr() + x.polygamma(1)),
    derivative: |x, value| value * x.of_order(Binary::Polygamma, 0),
    series: |_| None,
    work: BY_SERIES,
};

pub(super) const LGAMMA: UnaryFacts = UnaryFacts {
    value: Interval::lgamma,
    reverse: reverse::lgamma,
    domain: Domain::Partly {
        holds: |x, _| misses_poles(x),
        safe: 2.0,
    },
    smoothness: Smoothness::Smooth,
    slope: Interval::digamma,
    curvature: |x| x.polygamma(1),
    derivative: |x, _| x.of_order(Binary::Polygamma, 0),
    series: |_| None,
    work: BY_SERIES,
};
