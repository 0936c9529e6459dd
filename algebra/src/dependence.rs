//! Which polynomials are linear combinations of others.

use std::collections::BTreeMap;

use crate::{Budget, GaveUp, Polynomial, Powers};

/// The places of the polynomials that are combinations of earlier ones, by Gaussian elimination.
pub fn dependent(
    polynomials: &[Polynomial],
    budget: &mut Budget<'_>,
) -> Result<Vec<usize>, GaveUp> {
    let (mut pivots, mut found) = (BTreeMap::<Powers, Polynomial>::new(), Vec::new());
    for (place, polynomial) in polynomials.iter().enumerate() {
        let mut rest = polynomial.clone();
        loop {
            let Some((leading, coefficient)) = rest.terms().next_back() else {
                found.push(place);
                break;
            };
            let Some(pivot) = pivots.get(leading) else {
                pivots.insert(
                    leading.clone(),
                    rest.scaled(&(crate::Rational::ONE / coefficient)),
                );
                break;
            };
            let multiple = pivot.times(&Polynomial::constant(coefficient.clone()), budget)?;
            rest -= &multiple;
        }
    }
    Ok(found)
}
