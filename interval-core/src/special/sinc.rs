//! `sin(x) / x` and its derivatives, `S(k) = ∫ t^k cos(x t + k π/2) dt` over [0, 1].

use super::oscillation::{self, State};
use super::{MAX_ORDER, Precise, by_parity, signed};
use crate::Interval;
use crate::round::{add_up, div_up, mul_up};

/// Tuning: up to here the power series is used.
const SERIES: f64 = 2.0;

/// The derivative of order `k` at `x >= 0`.
fn value(k: u32, x: f64) -> Interval {
    match (k, x) {
        (_, 0.0) if k % 2 == 1 => Interval::ZERO,
        (_, 0.0) => signed(k % 4 == 2, Interval::ONE / f64::from(k + 1)),
        (0, 1e-100..) => Interval::point(x).sin() / x,
        (_, ..=SERIES) => by_series(k, x).interval(),
        _ => by_recurrence(k, x).interval(),
    }
}

/// Expands the cosine under the integral: the sum of `± x^m / (m! (m + k + 1))` for even `m + k`.
fn by_series(k: u32, x: f64) -> Precise {
    let (mut m, square) = (k % 2, Precise::from(x) * x);
    let mut power = signed((m + k) % 4 == 2, Precise::from(x).powi(m));
    let mut sum = power / (m + k + 1);
    loop {
        (power, m) = (-power * square / ((m + 1) * (m + 2)), m + 2);
        // Taylor's remainder for the cosine is at most `(x t)^m / m!`, whose integral is this term.
        let term = power / (m + k + 1);
        if term.is_negligible_beside(sum) {
            return sum.widened(term);
        }
        sum = sum + term;
    }
}

/// Differentiating `x S(0) = sin x` gives `x S(k) + k S(k - 1) = sin⁽ᵏ⁾ x`. Errors shrink upwards
/// while `k <= x`, and downwards otherwise.
fn by_recurrence(k: u32, x: f64) -> Precise {
    let waves = Precise::sin_cos(x);
    let sine = |j| Precise::sine_derivative(waves, j);
    if f64::from(k) <= x {
        return (0..=k).fold(Precise::ZERO, |before, j| (sine(j) - before * j) / x);
    }
    // Each of the last 90 steps at least halves the doubt about the start, where |S| <= 1.
    let unknown = Precise::ZERO.widened(Precise::ONE);
    (k + 1..=2 * k + 90)
        .rev()
        .fold(unknown, |after, j| (sine(j) - after * x) / j)
}

/// A bound on the derivative of order `k` from `x` on, by the integral and by the recurrence.
fn envelope(k: u32, x: f64) -> f64 {
    (0..=k).map(f64::from).fold(0.0, |before, j| {
        div_up(1.0, j + 1.0).min(div_up(add_up(1.0, mul_up(j, before)), x.abs()))
    })
}

/// The range between two points with their values. Unless it is monotone, the piece is halved.
fn near_chord(
    k: u32,
    ends @ [(a, first), (b, second)]: [(f64, Interval); 2],
    halvings: u32,
) -> Interval {
    // If |f''| <= M on a piece of width w, the slope is within M w / 2 of the chord's, and the value
    // within M w² / 8 of the chord.
    let sag = (Interval::point(b) - a).sqr() * envelope(k + 2, a) / 8.0;
    if (second - first).mig() >= (sag * 4.0).hi {
        return first.hull(second);
    }
    if halvings == 0 {
        return first.hull(second) + sag * Interval::UNIT;
    }
    let at = Interval::raw(a, b).mid();
    let middle = (at, value(k, at));
    let [left, right] =
        [[ends[0], middle], [middle, ends[1]]].map(|ends| near_chord(k, ends, halvings - 1));
    left.hull(right)
}

/// The range of a derivative, from its values at points and the envelope of the next but one.
fn by_chords(k: u32, x: Interval) -> Interval {
    /// Tuning: on pieces this short, so often halved, a chord errs by under 0.02% of the envelope.
    const PIECE: f64 = 0.5;
    const HALVINGS: u32 = 4;
    /// Tuning: the envelope serves for the rest after five waves, or once it would add so little.
    const PIECES: usize = 64;
    const EXCESS: f64 = 1.01;
    let (mut at, mut here) = (x.lo, value(k, x.lo));
    let mut range = here;
    for _ in 0..PIECES {
        let next = (at + PIECE).min(x.hi);
        if next == at || envelope(k, at) <= EXCESS * range.hi.min(-range.lo) {
            break;
        }
        let there = value(k, next);
        range = range.hull(near_chord(k, [(at, here), (next, there)], HALVINGS));
        (at, here) = (next, there);
    }
    if at < x.hi {
        range = range.hull(Interval::UNIT * envelope(k, at));
    }
    range.intersect(Interval::UNIT * envelope(k, x.lo))
}

/// It falls as far as 4.49. From 2 on it is a damped wave, since `f'' + 2 f' / x + f = 0`.
fn sinc_range(x: Interval) -> Interval {
    if x.is_point() {
        return value(0, x.lo);
    }
    let state = |x: f64| {
        let value = value(0, x);
        let slope = (Interval::point(x).cos() - value) / x;
        State {
            value,
            slope,
            q: Interval::ONE,
        }
    };
    let falling = x
        .intersect(Interval::raw(0.0, 2.0))
        .map_decreasing(|x| value(0, x));
    match x.hi > 2.0 {
        true => falling.hull(oscillation::range(
            Interval::raw(x.lo.max(2.0), x.hi),
            state,
        )),
        false => falling,
    }
}

impl Interval {
    /// `sin(x) / x`, which is 1 at 0.
    pub fn sinc(self) -> Self {
        by_parity(self, false, sinc_range).intersect(Self::UNIT)
    }

    /// The derivative of this order of [`sinc`](Self::sinc). Above order 1000, the enclosure is crude.
    pub fn sinc_derivative(self, order: u32) -> Self {
        by_parity(self, order % 2 == 1, |x| match order {
            0 => x.sinc(),
            1..=MAX_ORDER => by_chords(order, x),
            _ => Self::UNIT / f64::from(order),
        })
    }
}
