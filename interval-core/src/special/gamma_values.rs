//! The logarithm of gamma, and its derivatives, at a point that is no pole.

use super::{Precise, signed};

/// The Bernoulli numbers `B(2)`, `B(4)`, …, as exact fractions.
const BERNOULLI: [(f64, f64); 17] = [
    (1.0, 6.0),
    (-1.0, 30.0),
    (1.0, 42.0),
    (-1.0, 30.0),
    (5.0, 66.0),
    (-691.0, 2730.0),
    (7.0, 6.0),
    (-3617.0, 510.0),
    (43867.0, 798.0),
    (-174611.0, 330.0),
    (854513.0, 138.0),
    (-236364091.0, 2730.0),
    (8553103.0, 6.0),
    (-23749461029.0, 870.0),
    (8615841276005.0, 14322.0),
    (-7709321041217.0, 510.0),
    (2577687858367.0, 6.0),
];

/// Tuning: from here on, the terms of Stirling's series fall below 1e-27 within the table.
const ASYMPTOTIC: f64 = 14.0;

/// `sum + Σ B(2k) w(k)`, where `w(1)` is `weight` and `w(k + 1) = w(k) a / (b z²)` for
/// `(a, b) = ratio(2k)`.
///
/// This is the Euler-Maclaurin formula. The derivatives of `1 / t^s` alternate in sign, so the
/// remainder is at most the first term left out (DLMF 2.10(i) and 5.11(ii)).
fn euler_maclaurin(
    mut sum: Precise,
    mut weight: Precise,
    z: Precise,
    ratio: impl Fn(f64) -> (f64, f64),
) -> Precise {
    let inverse_square = Precise::ONE / (z * z);
    for (k, (numerator, denominator)) in (1..).zip(BERNOULLI) {
        let term = weight * numerator / denominator;
        if k == BERNOULLI.len() || term.is_negligible_beside(sum) {
            return sum.widened(term);
        }
        let (a, b) = ratio(2.0 * k as f64);
        (sum, weight) = (sum + term, weight * inverse_square * a / b);
    }
    Precise::ENTIRE
}

/// How many steps of 1 bring `x` up to `least`.
fn steps(x: Precise, least: f64) -> u32 {
    (least - x.estimate()).ceil() as u32
}

/// Stirling's series (DLMF 5.11.1) at `z = x + n`, less the logarithm of `x (x + 1) … (z - 1)`.
fn ln_gamma_of_positive(x: Precise) -> Precise {
    let n = steps(x, ASYMPTOTIC);
    let z = x + n;
    let leading = (z - 0.5) * z.ln() - z + Precise::HALF_LN_TAU;
    let sum = euler_maclaurin(leading, Precise::from(0.5) / z, z, |m| {
        (m * (m - 1.0), (m + 2.0) * (m + 1.0))
    });
    match n {
        0 => sum,
        _ => sum - (1..n).fold(x, |product, j| product * (x + j)).ln(),
    }
}

/// `ln |Γ(x)|`.
pub(super) fn ln_gamma(x: f64) -> Precise {
    debug_assert!(x.is_finite() && (x > 0.0 || x.fract() != 0.0));
    if x > 0.0 {
        return ln_gamma_of_positive(x.into());
    }
    // Γ(x) Γ(1 - x) = π / sin(π x). The distance to the nearest integer is exact.
    let sine = (Precise::PI * (x - x.round()).abs()).wave(1);
    (Precise::PI / sine).ln() - ln_gamma_of_positive(Precise::ONE - x)
}

/// Hurwitz's `ζ(s, x) = Σ (x + j)^-s` for a positive `x`, with `-ψ(x)` in the place of `ζ(1, x)`.
fn zeta(s: u32, x: Precise) -> Precise {
    let n = steps(x, ASYMPTOTIC + f64::from(s));
    let power = |base: Precise| Precise::ONE / base.powi(s);
    let (z, near) = (
        x + n,
        (0..n).fold(Precise::ZERO, |sum, j| sum + power(x + j)),
    );
    let at_z = power(z);
    let integral = if s == 1 { -z.ln() } else { at_z * z / (s - 1) };
    let s = f64::from(s);
    let ratio = |m| ((s + m - 1.0) * (s + m), (m + 1.0) * (m + 2.0));
    euler_maclaurin(near + integral + at_z * 0.5, at_z / z * (0.5 * s), z, ratio)
}

/// The derivative of this order of the digamma function: `(-1)^s (s - 1)! ζ(s, x)` for
/// `s = order + 1`.
pub(super) fn polygamma(order: u32, x: f64) -> Precise {
    debug_assert!(x.is_finite() && (x > 0.0 || x.fract() != 0.0));
    let (s, point) = (order + 1, Precise::from(x));
    let sum = if x > 0.0 {
        zeta(s, point)
    } else {
        // The negative terms are those of ζ(s, ⌈x⌉ - x) that come before ζ(s, 1 - x).
        let negative = zeta(s, (x.ceil() - x).into()) - zeta(s, Precise::ONE - x);
        zeta(s, point - x.floor()) + signed(s % 2 == 1, negative)
    };
    signed(s % 2 == 1, sum * Precise::factorial(order))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn known_values_are_met_far_beyond_doubles() {
        let pi = Precise::PI;
        for difference in [
            ln_gamma(1.0),
            ln_gamma(-0.5) - (pi * 4.0).ln() * 0.5,
            polygamma(0, 1.0) + Precise::EULER,
            polygamma(1, -0.5) - pi * pi * 0.5 - 4.0,
            polygamma(3, 1.0) - pi.powi(4) / 15.0,
        ] {
            assert!(difference.interval().contains(0.0) && difference.interval().mag() < 1e-23);
        }
    }
}
