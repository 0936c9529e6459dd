//! The equation in one unknown that follows from a basis, with each of its roots only once.

use std::collections::BTreeMap;

use surebox_checker::Rational;

use super::basis::{Basis, Budget, Monomial, Multiples, Source, Terms, add_multiple};

/// One of higher degree is seldom of use in doubles.
const HIGHEST_DEGREE: usize = 48;

/// A power of `terms` is minus the sum of the multiples.
pub(super) struct Eliminant {
    pub(super) terms: Terms,
    pub(super) power: u8,
    pub(super) multiples: Multiples,
}

fn product(a: &Terms, b: &Terms, budget: &mut Budget<'_>) -> Option<Terms> {
    let mut sum = Terms::new();
    (a.iter()).try_for_each(|term| add_multiple(&mut sum, term, b, budget))?;
    Some(sum)
}

/// The first dependence among the remainders of the powers of `x`, as in the method of Faugère,
/// Gianni, Lazard and Mora.
fn minimal(basis: &Basis<'_>, x: &Terms, budget: &mut Budget<'_>) -> Option<Terms> {
    // Polynomials in `x` with their remainders, by the leading monomials of those.
    let mut rows: BTreeMap<Monomial, (Terms, Terms)> = BTreeMap::new();
    let mut power = Terms::from([(basis.one.clone(), Rational::ONE)]);
    let mut remainder = power.clone();
    for _ in 0..=HIGHEST_DEGREE {
        remainder = basis.reduce(remainder, budget)?.0;
        let (mut own, mut rest) = (power.clone(), remainder.clone());
        while let Some((lead, size)) = rest.last_key_value()
            && let Some(row) = rows.get(lead)
        {
            let factor = -size / &row.1[lead];
            add_multiple(&mut own, (&basis.one, &factor), &row.0, budget)?;
            add_multiple(&mut rest, (&basis.one, &factor), &row.1, budget)?;
        }
        let Some(lead) = rest.keys().next_back() else {
            return Some(own);
        };
        rows.insert(lead.clone(), (own, rest));
        (power, remainder) = (product(x, &power, budget)?, product(x, &remainder, budget)?);
    }
    None
}

/// The eliminant of an unknown, if it has one.
pub(super) fn of(
    basis: &Basis<'_>,
    unknown: usize,
    groups: &[Vec<usize>],
    budget: &mut Budget<'_>,
) -> Option<Eliminant> {
    let is_own = |lead: &Monomial| usize::from(lead.exponents()[unknown]) == lead.degree();
    basis.members.iter().find(|member| is_own(&member.lead))?;
    let count = basis.one.exponents().len();
    let to_the = |n: u16| {
        Monomial::new(
            (0..count).map(|k| n * u16::from(k == unknown)).collect(),
            groups,
        )
    };
    let minimal = minimal(basis, &Terms::from([(to_the(1), Rational::ONE)]), budget)?;

    // The repeated factors are the gcd with the derivative, which is the last member of their basis.
    let derivative = minimal.iter().filter_map(|(monomial, x)| {
        let n = monomial.exponents()[unknown];
        Some((to_the(n.checked_sub(1)?), x * Rational::from(n)))
    });
    let mut euclid = Basis::new(count, groups);
    euclid.assume(0, derivative.collect(), budget)?;
    euclid.assume(0, minimal.clone(), budget)?;
    while euclid.advance(budget)? {}
    let gcd = Source::Member(euclid.members.len() - 1);
    let terms = euclid.reduce(minimal, budget)?.1.remove(&gcd)?;

    let mut raised = terms.clone();
    for power in 1..=HIGHEST_DEGREE as u8 {
        let (rest, multiples) = basis.reduce(raised.clone(), budget)?;
        if rest.is_empty() {
            return Some(Eliminant {
                terms,
                power,
                multiples,
            });
        }
        raised = product(&raised, &terms, budget)?;
    }
    None
}
