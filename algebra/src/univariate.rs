//! Polynomials in one variable, as lists of coefficients by rising power with no leading zero.

use dashu_int::UBig;
use dashu_int::ops::Gcd;

use crate::{Budget, GaveUp, Integer, Rational, fraction_work};

pub type Dense = Vec<Rational>;

pub fn trimmed(mut polynomial: Dense) -> Dense {
    while polynomial.last().is_some_and(Rational::is_zero) {
        polynomial.pop();
    }
    polynomial
}

/// Adds `factor * t^shift * other` to `sum`, which may be left with leading zeros.
pub fn add_multiple(
    sum: &mut Dense,
    factor: &Rational,
    shift: usize,
    other: &[Rational],
    budget: &mut Budget<'_>,
) -> Result<(), GaveUp> {
    if factor.is_zero() {
        return Ok(());
    }
    sum.resize(sum.len().max(shift + other.len()), Rational::ZERO);
    for (total, x) in sum[shift..]
        .iter_mut()
        .zip(other)
        .filter(|(_, x)| !x.is_zero())
    {
        *total += factor * x;
        budget.spend(fraction_work(total).max(fraction_work(factor) + fraction_work(x)))?;
    }
    Ok(())
}

/// The quotient and the remainder. The divisor is not 0.
pub fn divide(
    mut rest: Dense,
    divisor: &Dense,
    budget: &mut Budget<'_>,
) -> Result<(Dense, Dense), GaveUp> {
    let degree = divisor.len() - 1;
    let mut quotient = vec![Rational::ZERO; rest.len().saturating_sub(degree)];
    for shift in (0..quotient.len()).rev() {
        quotient[shift] = &rest[shift + degree] / &divisor[degree];
        add_multiple(&mut rest, &-&quotient[shift], shift, divisor, budget)?;
    }
    Ok((trimmed(quotient), trimmed(rest)))
}

pub fn product_modulo(
    a: &Dense,
    b: &Dense,
    modulus: &Dense,
    budget: &mut Budget<'_>,
) -> Result<Dense, GaveUp> {
    let mut product = Vec::new();
    for (shift, factor) in a.iter().enumerate() {
        add_multiple(&mut product, factor, shift, b, budget)?;
    }
    Ok(divide(product, modulus, budget)?.1)
}

pub fn gcd(mut a: Dense, mut b: Dense, budget: &mut Budget<'_>) -> Result<Dense, GaveUp> {
    while let Some(leading) = b.last() {
        let monic: Dense = b.iter().map(|x| x / leading).collect();
        b = divide(a, &monic, budget)?.1;
        a = monic;
    }
    Ok(a)
}

/// The polynomial with the same roots, each of them once. It is not 0.
pub fn square_free(polynomial: Dense, budget: &mut Budget<'_>) -> Result<Dense, GaveUp> {
    let derivative = polynomial
        .iter()
        .enumerate()
        .skip(1)
        .map(|(k, x)| x * Rational::from(k));
    let repeated = gcd(polynomial.clone(), derivative.collect(), budget)?;
    Ok(divide(polynomial, &repeated, budget)?.0)
}

/// A multiple with integer coefficients, and the positive factor.
pub fn whole(polynomial: &[Rational]) -> (Vec<Integer>, UBig) {
    let lcm = |a: UBig, b: &UBig| &a / (&a).gcd(b) * b;
    let scale = polynomial
        .iter()
        .map(Rational::denominator)
        .fold(UBig::ONE, lcm);
    let scaled = polynomial
        .iter()
        .map(|x| x.numerator() * (&scale / x.denominator()));
    (scaled.collect(), scale)
}
