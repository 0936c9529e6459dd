//! The reverses of the special functions.

use super::preimage::narrow;
use crate::Interval;

/// Narrows `x`, given that its error function is in `result`.
pub fn erf(result: Interval, x: Interval) -> Interval {
    if result.lo >= 1.0 || result.hi <= -1.0 {
        return Interval::EMPTY;
    }
    narrow(result, x, &Interval::erf, &erf_slope)
}

/// Narrows `x`, given that its complementary error function is in `result`.
pub fn erfc(result: Interval, x: Interval) -> Interval {
    if result.lo >= 2.0 || result.hi <= 0.0 {
        return Interval::EMPTY;
    }
    narrow(result, x, &Interval::erfc, &|x| -erf_slope(x))
}

fn erf_slope(x: Interval) -> Interval {
    2.0 * (-x.sqr()).exp() / Interval::PI.sqrt()
}

/// Narrows `x`, given that `sinc(x)` is in `result`.
pub fn sinc(result: Interval, x: Interval) -> Interval {
    sinc_derivative(result, x, 0)
}

/// Narrows `x`, given that the derivative of this order of `sinc` is in `result`.
pub fn sinc_derivative(result: Interval, x: Interval, order: u32) -> Interval {
    let slope = |x: Interval| x.sinc_derivative(order.saturating_add(1));
    narrow(result, x, &|x| x.sinc_derivative(order), &slope)
}

/// Narrows `x`, given that `gamma(x)` is in `result`.
pub fn gamma(result: Interval, x: Interval) -> Interval {
    if result == Interval::ZERO {
        return Interval::EMPTY;
    }
    narrow(result, x, &Interval::gamma, &|x| x.gamma() * x.digamma())
}

/// Narrows `x`, given that `lgamma(x)` is in `result`.
pub fn lgamma(result: Interval, x: Interval) -> Interval {
    narrow(result, x, &Interval::lgamma, &Interval::digamma)
}

/// Narrows `x`, given that `digamma(x)` is in `result`.
pub fn digamma(result: Interval, x: Interval) -> Interval {
    polygamma(result, x, 0)
}

/// Narrows `x`, given that its polygamma function of this order is in `result`.
pub fn polygamma(result: Interval, x: Interval, order: u32) -> Interval {
    narrow(result, x, &|x| x.polygamma(order), &|x| {
        x.polygamma(order.saturating_add(1))
    })
}

/// The derivative of a Bessel function is a combination of the orders on each side (DLMF 10.6.1 and
/// 10.29.1), with these weights.
fn bessel(
    result: Interval,
    x: Interval,
    order: i32,
    f: fn(Interval, i32) -> Interval,
    weights: [f64; 2],
) -> Interval {
    let slope =
        |x| f(x, order.saturating_sub(1)) * weights[0] + f(x, order.saturating_add(1)) * weights[1];
    narrow(result, x, &|x| f(x, order), &slope)
}

/// Narrows `x`, given that its Bessel function J of this order is in `result`.
pub fn besselj(result: Interval, x: Interval, order: i32) -> Interval {
    bessel(result, x, order, Interval::besselj, [0.5, -0.5])
}

/// Narrows `x`, given that its Bessel function Y of this order is in `result`.
pub fn bessely(result: Interval, x: Interval, order: i32) -> Interval {
    bessel(
        result,
        x.positive_part(),
        order,
        Interval::bessely,
        [0.5, -0.5],
    )
}

/// Narrows `x`, given that its Bessel function I of this order is in `result`.
pub fn besseli(result: Interval, x: Interval, order: i32) -> Interval {
    bessel(result, x, order, Interval::besseli, [0.5, 0.5])
}

/// Narrows `x`, given that its Bessel function K of this order is in `result`.
pub fn besselk(result: Interval, x: Interval, order: i32) -> Interval {
    bessel(
        result.positive_part(),
        x.positive_part(),
        order,
        Interval::besselk,
        [-0.5, -0.5],
    )
}
