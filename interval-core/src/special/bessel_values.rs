//! Bessel functions of whole order at a positive point.

use super::Precise;
use crate::Interval;

/// Tuning: beyond this Hankel's expansions reach 2^-66, and below it the series cancel under 34 bits.
const ASYMPTOTIC: f64 = 23.0;
/// Tuning: beyond this the series of K cancels too much.
const K_SERIES: f64 = 8.0;
/// The signs of `x² / 4` in the series of J and Y, and in those of I and K.
const ORDINARY: f64 = -1.0;
const MODIFIED: f64 = 1.0;

/// With `a(k) = (sign x² / 4)^k n! / (k! (k + n)!)`, gives `Σ a(k)` and, if `with_harmonic`,
/// `Σ (H(k) + H(k + n)) a(k)` for `n <= 1`, where `H` is the harmonic number.
fn series(n: u32, x: f64, sign: f64, with_harmonic: bool) -> [Precise; 2] {
    debug_assert!(n <= 1 || !with_harmonic);
    let quarter_square = Precise::from(x) * x * (0.25 * sign);
    let (mut term, mut sum) = (Precise::ONE, Precise::ONE);
    let (mut weight, mut weighted) = (Precise::from(n), Precise::from(n));
    let mut k = 0;
    loop {
        k += 1;
        let divisor = f64::from(k) * f64::from(k + n);
        term = term * quarter_square / divisor;
        sum = sum + term;
        if with_harmonic {
            weight = weight + Precise::from(2 * k + n) / divisor;
            weighted = weighted + weight * term;
        }
        // Each later term is then at most a quarter of the last, and its weight at most 2 more.
        if x * x < divisor && term.is_negligible_beside(sum) {
            return [sum.widened(term), weighted.widened(term * (weight + 1.0))];
        }
    }
}

/// J or I (DLMF 10.2.2 and 10.25.2).
fn first_kind(n: u32, x: f64, sign: f64) -> Precise {
    (Precise::from(x) * 0.5).powi(n) / Precise::factorial(n) * series(n, x, sign, false)[0]
}

/// `π Y / 2` of orders 0 and 1, or else `-K` of order 0 and `K` of order 1 (DLMF 10.8.1 and 10.31.1).
fn second_kind(x: f64, sign: f64) -> [Precise; 2] {
    let half = Precise::from(x) * 0.5;
    let logarithm = half.ln() + Precise::EULER;
    let [first, second] = [0, 1].map(|n| {
        let [sum, weighted] = series(n, x, sign, true);
        logarithm * sum - weighted * 0.5
    });
    [first, half * second + Precise::from(sign) / x]
}

/// The sums of the terms `a(k) / x^k` of Hankel's expansion of order `n <= 1`, by `k` modulo 4.
///
/// In each of the series P, Q and that of K, the remainder is at most the first term left out
/// (DLMF 10.17(iii) and 10.40(ii)). The terms fall until `k` is near `2 x`, so one bounds both.
fn hankel(n: u32, x: f64) -> [Precise; 4] {
    debug_assert!(n <= 1 && x > ASYMPTOTIC);
    let inverse = Precise::from(0.125) / x;
    let (mut term, mut sums) = (
        Precise::ONE,
        [Precise::ONE, Precise::ZERO, Precise::ZERO, Precise::ZERO],
    );
    let mut k = 0u32;
    loop {
        k += 1;
        term = term * inverse * (f64::from(4 * n) - f64::from(2 * k - 1).powi(2)) / k;
        if k >= 2 && (f64::from(k + 2) > 2.0 * x || term.is_negligible_beside(Precise::ONE)) {
            return sums.map(|sum| sum.widened(term));
        }
        sums[k as usize % 4] = sums[k as usize % 4] + term;
    }
}

/// J and Y, each of orders 0 and 1, at a large argument (DLMF 10.17.3 and 10.17.4).
fn far_waves(x: f64) -> [[Precise; 2]; 2] {
    let [sine, cosine] = Precise::sin_cos(x);
    let scale = Precise::ONE / (Precise::PI * x).sqrt();
    // The cosine and the sine of x - π/4, times the amplitude.
    let (c, s) = ((cosine + sine) * scale, (sine - cosine) * scale);
    let [(p0, q0), (p1, q1)] = [0, 1]
        .map(|n| hankel(n, x))
        .map(|sums| (sums[0] - sums[2], sums[1] - sums[3]));
    [
        [p0 * c - q0 * s, p1 * s + q1 * c],
        [p0 * s + q0 * c, q1 * s - p1 * c],
    ]
}

/// From orders 0 and 1 of J or Y to orders `n` and `n + 1`, by `f(k + 1) = 2k f(k) / x - f(k - 1)`.
fn upwards([first, second]: [Precise; 2], n: u32, x: f64) -> [Precise; 2] {
    let factor = Precise::from(2.0) / x;
    // Below x, radii would grow much faster than errors do, so only midpoints go round. An error at
    // order k reaches order m times π x (J(k) Y(m) - Y(k) J(m)) / 2. The modulus of J + iY grows
    // with the order, and its square is below 2 / (π sqrt(x² - m²)) (Watson, 13.74). So that factor
    // is at most x / sqrt(x² - m²).
    let mut k = n.min((x - 2.0) as u32);
    let mut pair = [first, second];
    if k > 0 {
        let [(mut before, error), (mut last, other)] = pair.map(Precise::split);
        let mut errors = error + other;
        for j in 1..=k {
            let (next, error) = (factor * j * last - before).split();
            (before, last, errors) = (last, next, errors + error);
        }
        let gain = (1.0 - (Interval::point(f64::from(k + 1)) / x).sqr())
            .sqrt()
            .recip();
        pair = [before, last].map(|mid| mid.widened(errors * gain.hi));
    }
    while k < n && f64::from(k) < x {
        k += 1;
        pair = [pair[1], factor * k * pair[1] - pair[0]];
    }
    // From x on Y has no zero, and its ratios are above 1, which makes their errors shrink.
    if k < n {
        let mut ratio = pair[1] / pair[0];
        for j in k + 1..=n {
            ratio = factor * j - Precise::ONE / ratio;
            pair = [pair[1], pair[1] * ratio];
        }
    }
    pair
}

/// Y of orders `n` and `n + 1`.
pub(super) fn y_pair(n: u32, x: f64) -> [Precise; 2] {
    let start = match x > ASYMPTOTIC {
        true => far_waves(x)[1],
        false => second_kind(x, ORDINARY).map(|value| value * 2.0 / Precise::PI),
    };
    upwards(start, n, x)
}

/// J of orders `n` and `n + 1`.
pub(super) fn j_pair(n: u32, x: f64) -> [Precise; 2] {
    /// Tuning: enough for 2^-80 where the order and the argument are both 1000.
    const DEPTH: u32 = 128;
    if x <= ASYMPTOTIC {
        return [n, n + 1].map(|n| first_kind(n, x, ORDINARY));
    }
    let [j_start, y_start] = far_waves(x);
    if f64::from(n) <= x {
        return upwards(j_start, n, x);
    }
    // From x on, J(k) / J(k - 1) lies in (0, 1), and the recurrence downwards shrinks that doubt.
    // The Wronskian J(n + 1) Y(n) - J(n) Y(n + 1) = 2 / (π x) then gives the scale.
    let factor = Precise::from(2.0) / x;
    let step = |ratio, k: u32| Precise::ONE / (factor * k - ratio);
    let ratio = (n + 1..=n + DEPTH)
        .rev()
        .fold(Interval::raw(0.0, 1.0).into(), step);
    let [y, next_y] = upwards(y_start, n, x);
    let value = factor / (Precise::PI * (ratio * y - next_y));
    [value, value * ratio]
}

/// J alone, which near 0 takes half the time of a pair.
pub(super) fn j(n: u32, x: f64) -> Precise {
    if x <= ASYMPTOTIC {
        first_kind(n, x, ORDINARY)
    } else {
        j_pair(n, x)[0]
    }
}

/// I. Its terms are positive, and about `x` of them count.
pub(super) fn i(n: u32, x: f64) -> Precise {
    first_kind(n, x, MODIFIED)
}

/// K of orders 0 and 1, by Temme's continued fraction and the Wronskian.
fn k_by_fraction(x: f64) -> [Precise; 2] {
    /// Tuning: enough for 2^-75 at the least argument.
    const DEPTH: u32 = 32;
    // z(k) = U(k + 1/2, 1, 2x) has z(k - 1) = 2 (k + x) z(k) - (k + 1/2)² z(k + 1), and its
    // integral (DLMF 13.4.4) shows that z(k + 1) / z(k) lies in (0, 1 / (k + 1/2)).
    let step = |ratio: Precise, k: u32| {
        Precise::ONE / ((Precise::from(x) + k) * 2.0 - ratio * (f64::from(k) + 0.5).powi(2))
    };
    let ratio = (1..=DEPTH)
        .rev()
        .fold(Interval::raw(0.0, 1.0 / f64::from(DEPTH)).into(), step);
    let growth = (Precise::from(x) + 0.5 - ratio * 0.25) / x;
    // I(0) K(1) + I(1) K(0) = 1 / x.
    let value = Precise::ONE / ((i(0, x) * growth + i(1, x)) * x);
    [value, value * growth]
}

/// K. The recurrence upwards adds positive terms, and so loses nothing.
pub(super) fn k(n: u32, x: f64) -> Precise {
    let start = if x <= K_SERIES {
        let [first, second] = second_kind(x, MODIFIED);
        [-first, second]
    } else if x <= ASYMPTOTIC {
        k_by_fraction(x)
    } else {
        let scale = (Precise::PI * 0.5 / x).sqrt() * Precise::from(-x).exp();
        [0, 1]
            .map(|n| hankel(n, x))
            .map(|[a, b, c, d]| (a + b + c + d) * scale)
    };
    let factor = Precise::from(2.0) / x;
    (1..=n).fold(start, |[before, last], j| {
        [last, factor * j * last + before]
    })[0]
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::testing::config;

    proptest! {
        #![proptest_config(config())]

        #[test]
        fn the_wronskians_hold_beyond_doubles(n in 0..150u32, x in prop_oneof![0.001..30.0, 0.001..200.0]) {
            let ([first, next], [second, after]) = (j_pair(n, x), y_pair(n, x));
            let ordinary = (next * second - first * after) * Precise::PI * 0.5;
            for product in [ordinary, i(n, x) * k(n + 1, x) + i(n + 1, x) * k(n, x)] {
                let error = (product * x - 1.0).interval();
                prop_assert!(error.contains(0.0) && error.mag() < 1e-16, "{error:?}");
            }
        }
    }
}
