//! A greedy Horner scheme (Ceberio and Kreinovich) on terms that are given as lists of factors.

use std::cmp::Reverse;

use rustc_hash::FxHashMap;

use super::base;
use crate::compile::graph::{Coefficient, Form, Function, Graph, Id};

/// The factors that may be looked at in all. Each choice looks at all that are left in its sum.
const BUDGET: usize = 1_000_000;

pub struct Term {
    coefficient: Coefficient,
    factors: Vec<Id>,
    /// The term's node, until a factor is taken out.
    whole: Option<Id>,
}

impl Term {
    /// A multiple of a node, which is the product of `factors`. Equal ones are neighbours. With none,
    /// it stays whole.
    pub fn new((id, coefficient): (Id, Coefficient), factors: Vec<Id>) -> Self {
        Self {
            coefficient,
            factors,
            whole: Some(id),
        }
    }
}

pub struct Horner<'a> {
    pub graph: &'a mut Graph,
    budget: usize,
    /// The most factors that have been taken out at once.
    pub longest: usize,
}

impl<'a> Horner<'a> {
    pub fn new(graph: &'a mut Graph) -> Self {
        Self {
            graph,
            budget: BUDGET,
            longest: 0,
        }
    }

    /// Repeated factors become powers, and those of one exponent share it.
    fn product(&mut self, factors: &[Id]) -> Option<Id> {
        let mut powers: Vec<_> = factors
            .chunk_by(Id::eq)
            .map(|run| (run.len(), run[0]))
            .collect();
        powers.sort_by_key(|&(exponent, _)| Reverse(exponent));
        let mut all = None;
        for group in powers.chunk_by(|a, b| a.0 == b.0) {
            let base = group[1..]
                .iter()
                .fold(group[0].1, |all, x| self.times(all, x.1));
            let power = self.graph.power(base, group[0].0 as u32);
            all = Some(all.map_or(power, |all| self.times(all, power)));
        }
        all
    }

    fn times(&mut self, a: Id, b: Id) -> Id {
        self.graph.apply(Function::Mul, &[a, b])
    }

    /// The factor that most terms have, if two do.
    fn commonest(&mut self, terms: &[Term]) -> Option<Id> {
        let size = terms.iter().map(|term| 1 + term.factors.len()).sum();
        self.budget = self.budget.checked_sub(size)?;
        let mut counts = FxHashMap::<Id, usize>::default();
        for equals in terms.iter().flat_map(|term| term.factors.chunk_by(Id::eq)) {
            *counts.entry(equals[0]).or_default() += 1;
        }
        let shared = counts.into_iter().filter(|(_, count)| *count > 1);
        let best = shared.max_by_key(|&(id, count)| (count, Reverse((base(self.graph, id), id))));
        best.map(|(id, _)| id)
    }

    /// Takes a sign and a power of two out of a sum, so that its size does not depend on the
    /// constraint's unit.
    fn normalize(&mut self, sum: &mut Form) -> Coefficient {
        let sign = Coefficient::integer(if sum.orient() { -1 } else { 1 });
        let largest = sum
            .terms
            .iter()
            .map(|(_, x)| x.value.mag())
            .fold(0.0, f64::max);
        let exponent = Some(largest.log2().floor()).filter(|x| x.abs() < 200.0);
        let constants = &mut self.graph.constants;
        let [scale, inverse] = [1, -1].map(|sign| {
            let exponent = sign * exponent.unwrap_or(0.0) as i32;
            (constants.power(Coefficient::integer(2), exponent)).expect("two is not zero")
        });
        for x in (sum.terms.iter_mut().map(|(_, x)| x)).chain([&mut sum.constant]) {
            *x = constants.mul(*x, inverse);
        }
        constants.mul(sign, scale)
    }

    /// The sum of the terms and the constant, with common factors taken out.
    pub fn sum(&mut self, mut terms: Vec<Term>, constant: Coefficient) -> Form {
        let mut form = Form::constant(constant);
        while let Some(factor) = self.commonest(&terms) {
            let mut inner: Vec<_> =
                (terms.extract_if(.., |x| x.factors.contains(&factor))).collect();
            let common = take_common(&mut inner);
            self.longest = self.longest.max(common.len());
            let mut sum = self.sum(inner, Coefficient::ZERO);
            let scale = self.normalize(&mut sum);
            let sum = self.graph.linear(sum);
            let product = self.product(&common).map(|outer| self.times(outer, sum));
            form.terms.extend(product.map(|id| (id, scale)));
        }
        for term in terms {
            match term.whole.or_else(|| self.product(&term.factors)) {
                Some(id) => form.terms.push((id, term.coefficient)),
                None => form.constant = self.graph.constants.add(form.constant, term.coefficient),
            }
        }
        self.graph.collect(&mut form);
        form
    }
}

/// Takes from each term the factors that all of them have, and gives those.
fn take_common(terms: &mut [Term]) -> Vec<Id> {
    let mut common = terms[0].factors.clone();
    common.retain(|factor| {
        let place = |term: &Term| term.factors.iter().position(|x| x == factor);
        let places: Option<Vec<usize>> = terms.iter().map(place).collect();
        for (term, &place) in terms.iter_mut().zip(places.iter().flatten()) {
            term.factors.remove(place);
            term.whole = None;
        }
        places.is_some()
    });
    common
}
