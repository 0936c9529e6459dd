//! Gives a name to a partial sum that many constraints share, exactly or nearly.
//!
//! In `2x + y + z = 4, x + 2y + z = 4, ...` each equation is `x_i + s = 4` with `s = x + y + z`.
//! Narrowing or splitting `s` then acts on all of them at once.

use rustc_hash::FxHashMap;

use super::{Coefficient, Form, Graph, Id};

const SHORTEST_SUM: usize = 3;
const ROUNDS: usize = 4;

pub(super) fn lift(graph: &mut Graph, forms: &mut [Form]) {
    for _ in 0..ROUNDS {
        if !lift_one(graph, forms) {
            break;
        }
    }
}

/// The terms, with the sign that makes most of them positive.
fn upright(form: &Form) -> impl Iterator<Item = (Id, Coefficient)> {
    let flip = is_mostly_negative(form);
    form.terms
        .iter()
        .map(move |&(id, factor)| (id, if flip { -factor } else { factor }))
}

fn is_mostly_negative(form: &Form) -> bool {
    2 * form
        .terms
        .iter()
        .filter(|(_, factor)| factor.is_negative())
        .count()
        > form.terms.len()
}

/// The terms that at least half as many forms have as have the commonest one.
fn common_terms(forms: &[Form]) -> Vec<(Id, Coefficient)> {
    let mut counts: FxHashMap<(Id, Coefficient), usize> = FxHashMap::default();
    let long = || forms.iter().filter(|form| form.terms.len() >= SHORTEST_SUM);
    if long().count() < 3 {
        return Vec::new();
    }
    long()
        .flat_map(upright)
        .for_each(|term| *counts.entry(term).or_default() += 1);
    let most = counts.values().copied().max().unwrap_or(0);
    let mut terms: Vec<_> = counts
        .into_iter()
        .filter(|(_, n)| *n >= 3 && 2 * n > most)
        .collect();
    terms.sort_by_key(|&((id, _), count)| (id, std::cmp::Reverse(count)));
    terms.dedup_by_key(|((id, _), _)| *id);
    terms.into_iter().map(|(term, _)| term).collect()
}

fn lift_one(graph: &mut Graph, forms: &mut [Form]) -> bool {
    let terms = common_terms(forms);
    // A form pays for each term that it lacks, and for the sum itself.
    let gains = |form: &Form| {
        let (mut matching, mut present) = (0, 0);
        for (id, factor) in upright(form) {
            if let Ok(place) = terms.binary_search_by_key(&id, |(id, _)| *id) {
                present += 1;
                matching += usize::from(terms[place].1 == factor);
            }
        }
        matching >= 3 * (terms.len() - present) + 2
    };
    let mut users: Vec<&mut Form> = forms.iter_mut().filter(|form| gains(form)).collect();
    if terms.len() < SHORTEST_SUM || users.len() < 3 {
        return false;
    }
    let sum = graph.linear(Form {
        constant: Coefficient::ZERO,
        terms: terms.clone(),
    });
    for form in &mut users {
        let flip = is_mostly_negative(form);
        let signed = |factor: Coefficient| if flip { -factor } else { factor };
        form.terms
            .extend(terms.iter().map(|&(id, factor)| (id, -signed(factor))));
        form.terms.push((sum, signed(Coefficient::ONE)));
        graph.collect(form);
    }
    true
}
