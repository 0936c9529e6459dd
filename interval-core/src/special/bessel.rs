//! The ranges of the Bessel functions of whole order.

use super::bessel_values as values;
use super::oscillation::{self, State};
use super::{MAX_ORDER, Precise, by_parity, signed};
use crate::Interval;
use crate::elementary::around;
use crate::interval::INF;

/// Up to the largest order, I has overflowed by here and K has underflowed.
const SATURATED: f64 = 1300.0;

/// The range of J or Y on a non-empty, non-negative interval.
///
/// Both are monotone as far as the order, and as far as 1 (DLMF 10.21.3). From there on they are
/// damped waves, with `p = 1 / x` and `q = 1 - n² / x²`.
fn wave_range(
    n: u32,
    x: Interval,
    at: impl Fn(f64) -> Interval,
    pair: fn(u32, f64) -> [Precise; 2],
) -> Interval {
    if x.is_point() {
        return at(x.lo);
    }
    let turn = f64::from(n.max(1));
    let state = |x: f64| {
        let [value, next] = pair(n, x);
        State {
            value: value.interval(),
            slope: (value * n / x - next).interval(),
            q: 1.0 - (Interval::point(n.into()) / x).sqr(),
        }
    };
    let near = (x.lo < turn).then(|| at(x.lo).hull(at(x.hi.min(turn))));
    let far = (x.hi > turn).then(|| oscillation::range(Interval::raw(x.lo.max(turn), x.hi), state));
    near.into_iter()
        .chain(far)
        .fold(Interval::EMPTY, Interval::hull)
}

/// J and I at 0.
fn at_origin(n: u32) -> Interval {
    Interval::point((n == 0).into())
}

impl Interval {
    /// The Bessel function of the first kind, J. Above order 1000, the enclosure is crude.
    pub fn besselj(self, order: i32) -> Self {
        let n = order.unsigned_abs();
        let at = |x: f64| {
            if x == 0.0 {
                at_origin(n)
            } else {
                values::j(n, x).interval()
            }
        };
        let range = by_parity(self, n % 2 == 1, |x| match n {
            ..=MAX_ORDER => wave_range(n, x, at, values::j_pair).intersect(Self::UNIT),
            _ => Self::UNIT,
        });
        signed(order % 2 == -1, range)
    }

    /// The Bessel function of the second kind, Y, of the positive members. Above order 1000, the
    /// enclosure is crude.
    pub fn bessely(self, order: i32) -> Self {
        let n = order.unsigned_abs();
        let at = |x: f64| {
            if x == 0.0 {
                around(-INF)
            } else {
                values::y_pair(n, x)[0].interval()
            }
        };
        match self.positive_part() {
            x if x.is_empty() => x,
            _ if n > MAX_ORDER => Self::ENTIRE,
            x => signed(order % 2 == -1, wave_range(n, x, at, values::y_pair)),
        }
    }

    /// The modified Bessel function of the first kind, I. Above order 1000, the enclosure is crude.
    pub fn besseli(self, order: i32) -> Self {
        let n = order.unsigned_abs();
        let at = |x: f64| match x {
            0.0 => at_origin(n),
            _ if n > MAX_ORDER => Self::NON_NEGATIVE,
            SATURATED.. => around(INF),
            _ => values::i(n, x)
                .interval()
                .intersect(Self::raw(at_origin(n).lo, INF)),
        };
        by_parity(self, n % 2 == 1, |x| x.map_increasing(at))
    }

    /// The modified Bessel function of the second kind, K, of the positive members. Above order
    /// 1000, the enclosure is crude.
    pub fn besselk(self, order: i32) -> Self {
        let n = order.unsigned_abs();
        let at = |x: f64| match x {
            0.0 => around(INF),
            _ if n > MAX_ORDER => Self::NON_NEGATIVE,
            SATURATED.. => around(0.0),
            _ => values::k(n, x).interval(),
        };
        self.positive_part()
            .map_decreasing(at)
            .intersect(Self::NON_NEGATIVE)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// I falls with the order and K rises, so the largest order is the last to saturate.
    #[test]
    fn saturation_is_reached_at_every_order() {
        assert_eq!(values::i(MAX_ORDER, SATURATED).interval(), around(INF));
        assert_eq!(
            values::k(MAX_ORDER, SATURATED).interval().hi,
            around(0.0).hi
        );
    }
}
