//! Reduction modulo the prime. Its results are monic, so a step touches only the reducer's terms.

use std::collections::BinaryHeap;

use rustc_hash::FxHashMap;

use super::basis::{Coefficient, Terms};
use crate::modular::{PRIME, inverse, residue};
use crate::{Budget, GaveUp, Integer};

/// The work of adding a term, and of passing a monomial through the heap.
const TERM_WORK: usize = 11;
const MONOMIAL_WORK: usize = 80;

/// The image modulo the prime, unless the leading coefficient vanishes there.
pub fn residues(terms: &Terms<Integer>) -> Result<Terms<u64>, GaveUp> {
    let image = terms.iter().map(|(monomial, x)| (*monomial, residue(x)));
    let image = image.filter(|(_, x)| *x != 0);
    (residue(&terms[0].1) != 0)
        .then(|| image.collect())
        .ok_or(GaveUp::Unsuitable)
}

impl Coefficient for u64 {
    fn reduce(
        mut terms: Terms<Self>,
        place: usize,
        mut first: Option<&Terms<Self>>,
        by: &[&Terms<Self>],
        budget: &mut Budget<'_>,
    ) -> Result<Terms<Self>, GaveUp> {
        let mut sums: FxHashMap<_, _> = terms.drain(place..).collect();
        let mut waiting: BinaryHeap<_> = sums.keys().copied().collect();
        let leading: Vec<_> = by.iter().map(|other| other[0].0).collect();
        while let Some(monomial) = waiting.pop() {
            budget.spend(MONOMIAL_WORK + by.len())?;
            let Some(own) = sums.remove(&monomial).filter(|&x| x != 0) else {
                continue;
            };
            let divisor = || Some(by[leading.iter().position(|x| x.divides(monomial))?]);
            let Some(other) = first.take().or_else(divisor) else {
                terms.push((monomial, own));
                continue;
            };
            budget.spend(TERM_WORK * other.len())?;
            let shift = monomial.over(other[0].0);
            for (monomial, x) in &other[1..] {
                let sum = sums.entry(monomial.times(shift)).or_insert_with_key(|new| {
                    waiting.push(*new);
                    0
                });
                *sum = (*sum + (PRIME - own) * x) % PRIME;
            }
        }
        let scale = terms.first().map_or(1, |(_, x)| inverse(*x));
        terms.iter_mut().for_each(|(_, x)| *x = *x * scale % PRIME);
        Ok(terms)
    }
}
