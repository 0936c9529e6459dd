//! Reduction over the integers, free of fractions.

use dashu_int::UBig;
use dashu_int::ops::{Gcd, UnsignedAbs};

use super::basis::{Coefficient, Terms};
use crate::monomial::Monomial;
use crate::{Budget, GaveUp, Integer, Polynomial, words};

/// A multiple with integer coefficients.
pub fn whole(polynomial: &Polynomial) -> Terms<Integer> {
    let lcm = |a: UBig, b: &UBig| &a / (&a).gcd(b) * b;
    let scale = polynomial
        .terms()
        .map(|(_, x)| x.denominator())
        .fold(UBig::ONE, lcm);
    let term = |(powers, x): (_, &crate::Rational)| {
        (
            Monomial::of(powers),
            x.numerator() * (&scale / x.denominator()),
        )
    };
    let mut terms: Terms<Integer> = polynomial.terms().map(term).collect();
    terms.sort_by_key(|(monomial, _)| std::cmp::Reverse(*monomial));
    terms
}

/// Divides terms by what they have in common.
fn simplify(terms: &mut Terms<Integer>, budget: &mut Budget<'_>) -> Result<(), GaveUp> {
    let size = leading_words(terms);
    budget.spend((terms.len() + 40) * size * size / 2)?;
    let mut common = terms.first().map_or(UBig::ONE, |(_, x)| x.unsigned_abs());
    for (_, x) in terms.iter().rev() {
        if common.is_one() {
            return Ok(());
        }
        common = common.gcd(x.unsigned_abs());
    }
    terms.iter_mut().for_each(|(_, x)| *x /= &common);
    Ok(())
}

fn leading_words(terms: &Terms<Integer>) -> usize {
    terms.first().map_or(0, |(_, x)| words(x))
}

/// Cancels the term of `own` at `place` with a multiple of `other`, whose leading monomial divides it.
fn cancel(
    own: Terms<Integer>,
    place: usize,
    other: &Terms<Integer>,
    budget: &mut Budget<'_>,
) -> Result<Terms<Integer>, GaveUp> {
    let common = (&own[place].1).gcd(&other[0].1);
    let (a, b) = (&other[0].1 / &common, &own[place].1 / &common);
    let (shift, is_unit) = (own[place].0.over(other[0].0), a.is_one());
    let (own_size, other_size) = (words(&own[place].1), leading_words(other));
    let scaling = if is_unit {
        5
    } else {
        40 + words(&a) * own_size
    };
    budget.spend(
        own.len() * scaling
            + other.len() * (40 + words(&b) * other_size)
            + 20 * own_size * other_size.min(8),
    )?;
    let mut result = Vec::with_capacity(own.len() + other.len());
    let scaled = |(monomial, x): (Monomial, Integer)| (monomial, if is_unit { x } else { x * &a });
    let mut own = own.into_iter().map(scaled).peekable();
    for (monomial, y) in other {
        let (monomial, y) = (monomial.times(shift), y * &b);
        result.extend(std::iter::from_fn(|| {
            own.next_if(|(next, _)| *next > monomial)
        }));
        let difference = match own.next_if(|(next, _)| *next == monomial) {
            Some((_, x)) => x - y,
            None => -y,
        };
        result.extend((!difference.is_zero()).then_some((monomial, difference)));
    }
    result.extend(own);
    Ok(result)
}

impl Coefficient for Integer {
    fn reduce(
        mut terms: Terms<Self>,
        mut place: usize,
        first: Option<&Terms<Self>>,
        by: &[&Terms<Self>],
        budget: &mut Budget<'_>,
    ) -> Result<Terms<Self>, GaveUp> {
        if let Some(other) = first {
            terms = cancel(terms, place, other, budget)?;
        }
        let mut simplified = leading_words(&terms);
        while let Some(&(monomial, _)) = terms.get(place) {
            budget.spend(by.len())?;
            let Some(other) = by.iter().find(|other| other[0].0.divides(monomial)) else {
                place += 1;
                continue;
            };
            terms = cancel(terms, place, other, budget)?;
            if 2 * leading_words(&terms) > 3 * simplified + 8 {
                simplify(&mut terms, budget)?;
                simplified = leading_words(&terms);
            }
        }
        simplify(&mut terms, budget)?;
        Ok(terms)
    }
}
