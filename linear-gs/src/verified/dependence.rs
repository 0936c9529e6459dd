//! Exact proofs that one equation is a combination of others.
//!
//! Rounded weights cannot cancel a coefficient exactly, and a leftover on an unbounded variable
//! proves nothing. So the weights are read as small fractions, and the result is checked exactly.

use rustc_hash::FxHashMap;
use surebox_interval_core::Interval;

use crate::Equation;
use crate::accumulator::Accumulator;
use crate::point::largest;

/// Tuning: the largest common denominator of the weights that is tried.
const MAX_DENOMINATOR: f64 = 1e9;
/// Tuning: how near a weight must be to a fraction. The proof does not depend on it.
const TOLERANCE: f64 = 1e-11;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Dependence {
    Redundant,
    Contradictory,
    Unproved,
}

impl Dependence {
    /// The meaning of the equation `0 = rhs`.
    pub(crate) fn of_leftover(rhs: Interval) -> Self {
        match rhs.contains(0.0) {
            false => Self::Contradictory,
            true if rhs.is_point() => Self::Redundant,
            true => Self::Unproved,
        }
    }
}

/// Tests whether the left side of `equation` is the sum of `others`, with about these weights.
pub(crate) fn test<'a>(
    equation: &'a Equation,
    others: impl Iterator<Item = (&'a Equation, f64)>,
) -> Dependence {
    let size = |equation: &Equation| largest(equation.terms.iter().map(|term| term.1.mag()));
    let noise = TOLERANCE * size(equation);
    let mut parts: Vec<_> = others
        .filter(|&(e, w)| w != 0.0 && w.abs() * size(e) > noise)
        .collect();
    parts.push((equation, -1.0));
    let mut scale = 1.0;
    for (_, weight) in &parts {
        scale *= denominator(weight * scale);
        if scale > MAX_DENOMINATOR {
            return Dependence::Unproved;
        }
    }
    let mut rhs = Accumulator::default();
    let mut columns: FxHashMap<usize, Accumulator> = FxHashMap::default();
    for (part, weight) in parts {
        let weight = (weight * scale).round();
        rhs.add_product(part.rhs, weight);
        for &(j, a) in &part.terms {
            columns.entry(j).or_default().add_product(a, weight);
        }
    }
    if columns
        .values()
        .all(|column| column.enclosure() == Interval::ZERO)
    {
        Dependence::of_leftover(rhs.enclosure())
    } else {
        Dependence::Unproved
    }
}

/// The denominator, at least 1, of the first continued-fraction convergent that is close to `x`.
fn denominator(x: f64) -> f64 {
    let (mut previous, mut current, mut rest) = (0.0, 1.0, x.abs().fract());
    let is_close =
        |multiple: f64| (multiple - multiple.round()).abs() <= TOLERANCE * multiple.abs();
    while current <= MAX_DENOMINATOR && rest > 0.0 && !is_close(x * current) {
        (previous, current) = (current, rest.recip().floor() * current + previous);
        rest = rest.recip().fract();
    }
    current
}
