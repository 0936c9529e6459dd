//! The range of a damped wave: a solution of `f'' + p f' + q f = 0`, where `0 <= p <= 1`,
//! `0 <= q <= 1`, and `q` does not decrease.
//!
//! Two facts serve. Sonin's energy `E = f² + f'² / q` has `E' = -(2 p q + q') f'² / q² <= 0`, so
//! `sqrt(E)` at a point bounds `|f|` and `|f'|` from there on, and at an extremum it is `|f|`. And
//! Prüfer's angle, `tan θ = f / f'`, has `θ' = cos²θ + q sin²θ + p sin θ cos θ <= 3/2`, so extrema
//! are more than 2 apart.

use crate::Interval;
use crate::round::add_down;

/// A step holds at most one extremum.
const STEP: f64 = 2.0;
/// Tuning: the energy this near an extremum exceeds its square by about a millionth.
const NEAR: f64 = 1.0 / 64.0;
/// Tuning: enough to pass two extrema, at any order up to the largest.
const MOST_STEPS: usize = 40;

/// The wave at a point.
#[derive(Clone, Copy)]
pub(super) struct State {
    pub value: Interval,
    pub slope: Interval,
    pub q: Interval,
}

impl State {
    fn amplitude(self) -> f64 {
        if self.q.lo <= 0.0 {
            return f64::INFINITY;
        }
        (self.value.sqr() + self.slope.sqr() / self.q).sqrt().hi
    }
}

/// The range on a non-empty interval on which the equation holds.
pub(super) fn range(x: Interval, state: impl Fn(f64) -> State) -> Interval {
    let start = state(x.lo);
    if x.is_point() {
        return start.value;
    }
    let (mut at, mut here, mut range) = (x.lo, start, start.value);
    // Bounds on `f` and on `-f` for the rest of the interval, once a peak of each may have passed.
    let mut peaks = [None; 2];
    for _ in 0..MOST_STEPS {
        let next = add_down(at, STEP).min(x.hi);
        if next == at || peaks.iter().all(Option::is_some) {
            break;
        }
        let there = state(next);
        for (peak, sign) in peaks.iter_mut().zip([1.0, -1.0]) {
            if peak.is_none() && (here.slope * sign).hi >= 0.0 && (there.slope * sign).lo <= 0.0 {
                *peak = Some(before_peak((at, here), next, sign, &state).amplitude());
            }
        }
        (at, here, range) = (next, there, range.hull(there.value));
    }
    for (peak, sign) in peaks.into_iter().zip([1.0, -1.0]) {
        if let Some(bound) = peak.or_else(|| (at < x.hi).then(|| here.amplitude())) {
            range = range.hull(Interval::new(bound.min(f64::MAX), bound) * sign);
        }
    }
    // This settles a narrow interval, at whose ends the sign of the slope may be in doubt.
    range.intersect(
        start.value
            + Interval::UNIT
                * Interval::new(0.0, start.amplitude())
                * Interval::new(0.0, x.width()),
    )
}

/// Moves towards `end` as far as `sign * f` is seen to rise, and so to have had no peak.
fn before_peak(
    (mut at, mut here): (f64, State),
    mut end: f64,
    sign: f64,
    state: impl Fn(f64) -> State,
) -> State {
    loop {
        let middle = 0.5 * at + 0.5 * end;
        if end - at <= NEAR || middle == at || middle == end {
            return here;
        }
        match state(middle) {
            there if (there.slope * sign).lo > 0.0 => (at, here) = (middle, there),
            _ => end = middle,
        }
    }
}
