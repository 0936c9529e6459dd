//! The facts about roots, steps, exponentials and logarithms.

use surebox_interval_core::{Interval, reverse};

use super::{BY_LANE, Domain, Smoothness, UnaryFacts};
use crate::expr::series;

pub(super) const SQRT: UnaryFacts = UnaryFacts {
    value: Interval::sqrt,
    reverse: reverse::sqrt,
    domain: Domain::Partly {
        holds: |x, _| x.lo() >= 0.0,
        safe: 2.0,
    },
    smoothness: Smoothness::VerticalEdge(|x| x.clone()),
    slope: |x| 0.5 / x.sqrt(),
    curvature: |x| -2.0 * (0.5 / x.sqrt()).powi(3),
    derivative: |_, value| 0.5 / value,
    series: series::sqrt,
    work: 3,
};

pub(super) const ABS: UnaryFacts = UnaryFacts {
    value: Interval::abs,
    reverse: reverse::abs,
    domain: Domain::Everywhere,
    smoothness: Smoothness::Kink,
    slope: |x| match (x.lo() >= 0.0, x.hi() <= 0.0) {
        (true, _) => Interval::ONE,
        (_, true) => -Interval::ONE,
        _ => Interval::new(-1.0, 1.0),
    },
    curvature: |_| Interval::new(0.0, f64::INFINITY),
    derivative: |x, _| x.sign(),
    series: |_| None,
    work: 3,
};

pub(super) const SIGN: UnaryFacts = UnaryFacts {
    value: Interval::sign,
    reverse: reverse::sign,
    domain: Domain::Everywhere,
    smoothness: Smoothness::Steps(|x| x.abs()),
    slope: |_| Interval::ZERO,
    curvature: |_| Interval::ZERO,
    derivative: |_, _| 0.into(),
    series: |_| None,
    work: BY_LANE,
};

pub(super) const FLOOR: UnaryFacts = UnaryFacts {
    value: Interval::floor,
    reverse: reverse::floor,
    domain: Domain::Everywhere,
    smoothness: Smoothness::Steps(|x| x.ceil() - x.floor()),
    slope: |_| Interval::ZERO,
    curvature: |_| Interval::ZERO,
    derivative: |_, _| 0.into(),
    series: |_| None,
    work: BY_LANE,
};

pub(super) const CEIL: UnaryFacts = UnaryFacts {
    value: Interval::ceil,
    reverse: reverse::ceil,
    domain: Domain::Everywhere,
    smoothness: Smoothness::Steps(|x| x.ceil() - x.floor()),
    slope: |_| Interval::ZERO,
    curvature: |_| Interval::ZERO,
    derivative: |_, _| 0.into(),
    series: |_| None,
    work: BY_LANE,
};

pub(super) const EXP: UnaryFacts = UnaryFacts {
    value: Interval::exp,
    reverse: reverse::exp,
    domain: Domain::Everywhere,
    smoothness: Smoothness::Smooth,
    slope: Interval::exp,
    curvature: Interval::exp,
    derivative: |_, value| value.clone(),
    series: |x| Some(series::exp(x, Interval::ONE)),
    work: 10,
};

pub(super) const LN: UnaryFacts = UnaryFacts {
    value: Interval::ln,
    reverse: reverse::ln,
    domain: Domain::Partly {
        holds: |x, _| x.lo() > 0.0,
        safe: 2.0,
    },
    smoothness: Smoothness::Smooth,
    slope: Interval::recip,
    curvature: |x| -x.sqr().recip(),
    derivative: |x, _| 1.0 / x,
    series: series::ln,
    work: 10,
};
