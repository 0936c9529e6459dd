//! The facts about the circular and hyperbolic functions, and their inverses.

use surebox_interval_core::{Interval, reverse};

use super::{BY_LANE, Domain, Smoothness, UnaryFacts};
use crate::expr::series;

pub(super) const SIN: UnaryFacts = UnaryFacts {
    value: Interval::sin,
    reverse: reverse::sin,
    domain: Domain::Everywhere,
    smoothness: Smoothness::Smooth,
    slope: Interval::cos,
    curvature: |x| -x.sin(),
    derivative: |x, _| x.cos(),
    series: |_| None,
    work: 16,
};

pub(super) const COS: UnaryFacts = UnaryFacts {
    value: Interval::cos,
    reverse: reverse::cos,
    domain: Domain::Everywhere,
    smoothness: Smoothness::Smooth,
    slope: |x| -x.sin(),
    curvature: |x| -x.cos(),
    derivative: |x, _| -x.sin(),
    series: |_| None,
    work: 16,
};

pub(super) const TAN: UnaryFacts = UnaryFacts {
    value: Interval::tan,
    reverse: reverse::tan,
    domain: Domain::Partly {
        holds: |_, value| value.is_bounded(),
        safe: 0.0,
    },
    smoothness: Smoothness::Smooth,
    slope: |x| 1.0 + x.tan().sqr(),
    curvature: |x| 2.0 * x.tan() * (1.0 + x.tan().sqr()),
    derivative: |_, value| 1.0 + value.powi(2),
    series: |_| None,
    work: BY_LANE,
};

pub(super) const ASIN: UnaryFacts = UnaryFacts {
    value: Interval::asin,
    reverse: reverse::asin,
    domain: Domain::Partly {
        holds: |x, _| x.mag() <= 1.0,
        safe: 0.0,
    },
    smoothness: Smoothness::VerticalEdge(|x| 1 - x.abs()),
    slope: |x| (1.0 - x.sqr()).sqrt().recip(),
    curvature: |x| x * (1.0 - x.sqr()).sqrt().recip().powi(3),
    derivative: |x, _| 1.0 / (1.0 - x.powi(2)).sqrt(),
    series: |_| None,
    work: BY_LANE,
};

pub(super) const ACOS: UnaryFacts = UnaryFacts {
    value: Interval::acos,
    reverse: reverse::acos,
    domain: Domain::Partly {
        holds: |x, _| x.mag() <= 1.0,
        safe: 0.0,
    },
    smoothness: Smoothness::VerticalEdge(|x| 1 - x.abs()),
    slope: |x| -(ASIN.slope)(x),
    curvature: |x| -(ASIN.curvature)(x),
    derivative: |x, _| -1.0 / (1.0 - x.powi(2)).sqrt(),
    series: |_| None,
    work: BY_LANE,
};

pub(super) const ATAN: UnaryFacts = UnaryFacts {
    value: Interval::atan,
    reverse: reverse::atan,
    domain: Domain::Everywhere,
    smoothness: Smoothness::Smooth,
    slope: |x| (1.0 + x.sqr()).recip(),
    curvature: |x| -2.0 * x * (1.0 + x.sqr()).recip().sqr(),
    derivative: |x, _| 1.0 / (1.0 + x.powi(2)),
    series: |_| None,
    work: BY_LANE,
};

pub(super) const SINH: UnaryFacts = UnaryFacts {
    value: Interval::sinh,
    reverse: reverse::sinh,
    domain: Domain::Everywhere,
    smoothness: Smoothness::Smooth,
    slope: Interval::cosh,
    curvature: Interval::sinh,
    derivative: |x, _| x.cosh(),
    series: |x| Some(series::hyperbolic(x, -1.0)),
    work: BY_LANE,
};

pub(super) const COSH: UnaryFacts = UnaryFacts {
    value: Interval::cosh,
    reverse: reverse::cosh,
    domain: Domain::Everywhere,
    smoothness: Smoothness::Smooth,
    slope: Interval::sinh,
    curvature: Interval::cosh,
    derivative: |x, _| x.sinh(),
    series: |x| Some(series::hyperbolic(x, 1.0)),
    work: BY_LANE,
};

pub(super) const TANH: UnaryFacts = UnaryFacts {
    value: Interval::tanh,
    reverse: reverse::tanh,
    domain: Domain::Everywhere,
    smoothness: Smoothness::Smooth,
    slope: |x| x.cosh().sqr().recip(),
    curvature: |x| -2.0 * x.tanh() * x.cosh().sqr().recip(),
    derivative: |_, value| 1.0 - value.powi(2),
    series: |_| None,
    work: BY_LANE,
};

pub(super) const ASINH: UnaryFacts = UnaryFacts {
    value: Interval::asinh,
    reverse: reverse::asinh,
    domain: Domain::Everywhere,
    smoothness: Smoothness::Smooth,
    slope: |x| (x.sqr() + 1.0).sqrt().recip(),
    curvature: |x| -x * (x.sqr() + 1.0).sqrt().recip().powi(3),
    derivative: |x, _| 1.0 / (x.powi(2) + 1.0).sqrt(),
    series: |_| None,
    work: BY_LANE,
};

pub(super) const ACOSH: UnaryFacts = UnaryFacts {
    value: Interval::acosh,
    reverse: reverse::acosh,
    domain: Domain::Partly {
        holds: |x, _| x.lo() >= 1.0,
        safe: 2.0,
    },
    smoothness: Smoothness::VerticalEdge(|x| x - 1),
    slope: |x| (x.sqr() - 1.0).sqrt().recip(),
    curvature: |x| -x * (x.sqr() - 1.0).sqrt().recip().powi(3),
    derivative: |x, _| 1.0 / (x.powi(2) - 1.0).sqrt(),
    series: |_| None,
    work: BY_LANE,
};

pub(super) const ATANH: UnaryFacts = UnaryFacts {
    value: Interval::atanh,
    reverse: reverse::atanh,
    domain: Domain::Partly {
        holds: |x, _| x.mag() < 1.0,
        safe: 0.0,
    },
    smoothness: Smoothness::Smooth,
    slope: |x| (1.0 - x.sqr()).recip(),
    curvature: |x| 2.0 * x * (1.0 - x.sqr()).recip().sqr(),
    derivative: |x, _| 1.0 / (1.0 - x.powi(2)),
    series: |_| None,
    work: BY_LANE,
};
