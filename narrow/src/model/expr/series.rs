//! Taylor series with interval coefficients, by the recurrences of automatic differentiation.

use surebox_interval_core::Interval;

/// The length of a series.
pub(crate) const ORDERS: usize = 13;

/// Taylor coefficients. Those left out are zero, if there are fewer than `ORDERS`.
pub(crate) type Series = Vec<Interval>;

pub(crate) fn at(series: &Series, order: usize) -> Interval {
    series.get(order).copied().unwrap_or(Interval::ZERO)
}

fn total(orders: std::ops::Range<usize>, term: impl Fn(usize) -> Interval) -> Interval {
    orders.fold(Interval::ZERO, |sum, order| sum + term(order))
}

pub(crate) fn product(a: &Series, b: &Series) -> Series {
    let term = |k: usize| {
        total(k.saturating_sub(b.len() - 1)..a.len().min(k + 1), |j| {
            a[j] * b[k - j]
        })
    };
    (0..ORDERS.min(a.len() + b.len() - 1)).map(term).collect()
}

/// The series in which each coefficient after `first` follows from the earlier ones.
fn recurrence(first: Interval, next: impl Fn(&Series, usize) -> Interval) -> Series {
    let mut series = vec![first];
    (1..ORDERS).for_each(|order| series.push(next(&series, order)));
    series
}

/// The exponential of a multiple of `a`.
pub(crate) fn exp(a: &Series, rate: Interval) -> Series {
    recurrence((rate * a[0]).exp(), |e, k| {
        rate * total(1..k + 1, |j| j as f64 * at(a, j) * e[k - j]) / k as f64
    })
}

/// From `q b = a`.
pub(crate) fn quotient(a: &Series, b: &Series) -> Option<Series> {
    let next = |q: &Series, k| (at(a, k) - total(1..k + 1, |j| at(b, j) * q[k - j])) / b[0];
    (!b[0].contains(0.0)).then(|| recurrence(a[0] / b[0], next))
}

/// The hyperbolic cosine for a `sign` of 1, and the sine for -1.
pub(crate) fn hyperbolic(a: &Series, sign: f64) -> Series {
    let pairs = exp(a, Interval::ONE)
        .into_iter()
        .zip(exp(a, -Interval::ONE));
    pairs
        .map(|(up, down)| 0.5 * up + 0.5 * sign * down)
        .collect()
}

/// From `l' a = a'`.
pub(crate) fn ln(a: &Series) -> Option<Series> {
    let next = |l: &Series, k| {
        (at(a, k) - total(1..k, |j| j as f64 * l[j] * at(a, k - j)) / k as f64) / a[0]
    };
    (a[0].lo() > 0.0).then(|| recurrence(a[0].ln(), next))
}

/// From `s s = a`.
pub(crate) fn sqrt(a: &Series) -> Option<Series> {
    let next = |s: &Series, k| (at(a, k) - total(1..k, |j| s[j] * s[k - j])) / (2.0 * s[0]);
    (a[0].lo() > 0.0).then(|| recurrence(a[0].sqrt(), next))
}
