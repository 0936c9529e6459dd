//! Takes common factors out of the constraints' sums.
//!
//! The range of `x (y + z)` is never wider than that of `x y + x z`. That holds while a power is taken out
//! whole. Its parts overestimate in their own way, so a form that parts powers only serves beside the other.

mod horner;
#[cfg(test)]
mod tests;

use surebox_interval_core::Interval;

use self::horner::{Horner, Term};
use super::{Form, Function, Graph, Id, Node, Root};

/// Tuning: a product that more constraints share stays whole, so that elimination can cancel it. One
/// that keeps its sign gains less, and stays whole if it is shared at all.
const MOST_SHARERS: usize = 2;
/// Tuning: the least degree of a common monomial that is worth a second form.
const HIGH_DEGREE: usize = 4;
/// A product of more factors stays whole.
const MOST_FACTORS: usize = 64;

fn is_product(graph: &Graph, id: Id) -> bool {
    matches!(graph.node(id), Node::Apply(Function::Mul, _))
}

fn base(graph: &Graph, id: Id) -> Id {
    match graph.node(id) {
        Node::Apply(Function::Power(_), [base, ..]) => *base,
        _ => id,
    }
}

/// The factors of a node, or none if they are too many. If it `parts_powers`, their bases are repeated.
fn factors(graph: &Graph, id: Id, parts_powers: bool) -> Vec<Id> {
    let (mut pending, mut factors) = (vec![id], Vec::new());
    while let Some(id) = pending.pop() {
        match *graph.node(id) {
            Node::Apply(Function::Mul, [a, b, _]) => pending.extend([a, b]),
            Node::Apply(Function::Power(exponent), [base, ..]) if parts_powers => {
                pending.extend(std::iter::repeat_n(
                    base,
                    (exponent as usize).min(MOST_FACTORS + 1),
                ));
            }
            _ => factors.push(id),
        }
        if factors.len() + pending.len() > MOST_FACTORS {
            return Vec::new();
        }
    }
    factors.sort_unstable_by_key(|&id| (base(graph, id), id));
    factors
}

/// The terms of a form, with the factors of those that may be taken apart.
fn open_terms(graph: &Graph, form: &Form, sharers: &[usize], domains: &[Interval]) -> Vec<Term> {
    let mut bases: Vec<Id> = form.terms.iter().map(|&(id, _)| base(graph, id)).collect();
    bases.sort_unstable();
    // Three powers of one quantity stay together, for `polynomial` to rewrite.
    let has_three = |base: Id| bases.get(bases.partition_point(|x| *x < base) + 2) == Some(&base);
    let keeps_sign = |&id: &Id| {
        (domains.get(base(graph, id) as usize)).is_some_and(|x| x.lo() >= 0.0 || x.hi() <= 0.0)
    };
    let term = |&(id, coefficient)| {
        let factors = factors(graph, id, false);
        let is_open = match is_product(graph, id) {
            true if factors.iter().all(keeps_sign) => sharers[id as usize] == 1,
            true => sharers[id as usize] <= MOST_SHARERS,
            false => !has_three(base(graph, id)),
        };
        Term::new(
            (id, coefficient),
            if is_open { factors } else { Vec::new() },
        )
    };
    form.terms.iter().map(term).collect()
}

impl Graph {
    /// The same expressions, with fewer occurrences of their factors.
    pub(crate) fn factor(&mut self, roots: &[Root], domains: &[Interval]) -> Vec<Root> {
        let forms: Vec<Form> = roots.iter().map(|root| self.form(root)).collect();
        let mut sharers = vec![0; self.nodes().len()];
        (forms.iter().flat_map(|form| &form.terms)).for_each(|&(id, _)| sharers[id as usize] += 1);
        let mut horner = Horner::new(self);
        let factored = |(form, root): (&Form, &Root)| {
            if !form
                .terms
                .iter()
                .any(|&(id, _)| is_product(horner.graph, id))
            {
                return *root;
            }
            let form = horner.sum(
                open_terms(horner.graph, form, &sharers, domains),
                form.constant,
            );
            horner.graph.root(form)
        };
        forms.iter().zip(roots).map(factored).collect()
    }

    /// Second forms of the roots whose terms have a monomial of high degree in common, with the places
    /// of those roots.
    pub(crate) fn second_forms(&mut self, roots: &[Root]) -> Vec<(usize, Root)> {
        let mut horner = Horner::new(self);
        let second = |(place, root): (usize, &Root)| {
            let (graph, mut high) = (&*horner.graph, 0);
            let form = graph.form(root);
            let term = |&(id, coefficient)| {
                let factors = Some(factors(graph, id, true)).filter(|x| x.len() >= HIGH_DEGREE);
                high += usize::from(factors.is_some());
                Term::new((id, coefficient), factors.unwrap_or_default())
            };
            let terms = Some(form.terms.iter().map(term).collect()).filter(|_| high > 1)?;
            horner.longest = 0;
            let form = horner.sum(terms, form.constant);
            (horner.longest >= HIGH_DEGREE).then(|| (place, horner.graph.root(form)))
        };
        roots.iter().enumerate().filter_map(second).collect()
    }
}
