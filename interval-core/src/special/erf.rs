//! The error function and its complement.

use super::{Precise, signed};
use crate::Interval;

/// Tuning: up to here the series is used, and taking it from 1 cancels under 16 bits.
const SERIES: f64 = 3.0;
/// Beyond this the complement is below the least double.
const VANISHED: f64 = 27.3;

/// `exp(-x²) / √π`.
fn bell(x: f64) -> Precise {
    (Precise::from(-x) * x).exp() / Precise::PI.sqrt()
}

/// `erf x = 2 bell(x) Σ x (2x²)^k / (1 · 3 · … · (2k + 1))` (DLMF 7.6.2).
fn by_series(x: f64) -> Precise {
    let step = Precise::from(2.0 * x) * x;
    let (mut term, mut sum, mut odd) = (Precise::from(x), Precise::from(x), 1.0);
    loop {
        odd += 2.0;
        term = term * step / odd;
        sum = sum + term;
        // Each later term is then at most half of the last.
        if 4.0 * x * x < odd && term.is_negligible_beside(sum) {
            return sum.widened(term) * bell(x) * 2.0;
        }
    }
}

/// `erfc x = bell(x) / (x + (1/2) / (x + (2/2) / (x + …)))` for `x > 0` (DLMF 7.9.1). Every part is
/// positive, so the fraction from `k/2` on lies in (0, k / (2x)).
fn by_fraction(x: f64) -> Precise {
    /// Tuning: these first levels shrink the rounding errors of the deeper ones a thousandfold.
    const PRECISE_LEVELS: u32 = 5;
    // Tuning: enough for 2^-60.
    let depth = 12 + (400.0 / (x * x)) as u32;
    let unknown = Interval::raw(0.0, depth.into());
    let deep = (PRECISE_LEVELS + 1..depth)
        .rev()
        .fold(unknown, |rest, k| 0.5 * f64::from(k) / (rest + x));
    let step = |rest: Precise, k: u32| Precise::from(0.5 * f64::from(k)) / (rest + x);
    bell(x) / ((1..=PRECISE_LEVELS).rev().fold(deep.into(), step) + x)
}

/// The error function and its complement at a point other than 0.
fn both(x: f64) -> [Precise; 2] {
    if x.abs() <= SERIES {
        let erf = by_series(x);
        return [erf, Precise::ONE - erf];
    }
    let tail = match x.abs() {
        size @ ..=VANISHED => by_fraction(size),
        _ => Precise::ZERO.widened(by_fraction(VANISHED)),
    };
    let erf = signed(x < 0.0, Precise::ONE - tail);
    [erf, if x > 0.0 { tail } else { Precise::ONE - erf }]
}

impl Interval {
    /// The error function.
    pub fn erf(self) -> Self {
        let at = |x: f64| {
            if x == 0.0 {
                Self::ZERO
            } else {
                both(x)[0].interval()
            }
        };
        self.map_increasing(at).intersect(Self::UNIT)
    }

    /// `1 - erf`, which keeps its digits where that is small.
    pub fn erfc(self) -> Self {
        let at = |x: f64| {
            if x == 0.0 {
                Self::ONE
            } else {
                both(x)[1].interval()
            }
        };
        self.map_decreasing(at).intersect(Self::raw(0.0, 2.0))
    }
}
