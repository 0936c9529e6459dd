//! Takes common factors out of the constraints' sums: a greedy Horner scheme (Ceberio and Kreinovich).
//!
//! The range of `x (y + z)` is never wider than that of `x y + x z`. A power is taken out whole or not at
//! all, since its parts would overestimate.

use std::cmp::Reverse;

use rustc_hash::FxHashMap;
use surebox_interval_core::Interval;

use super::{Coefficient, Form, Function, Graph, Id, Node, Root};

/// Tuning: a product that more constraints share stays whole, so that elimination can cancel it. One
/// that keeps its sign gains less, and stays whole if it is shared at all.
const MOST_SHARERS: usize = 2;
/// A longer product is not taken apart any further.
const MOST_FACTORS: usize = 16;
/// The factors that may be looked at in all. Each choice looks at all that are left in its sum.
const BUDGET: usize = 1_000_000;

struct Term {
    coefficient: Coefficient,
    /// What may be taken out.
    factors: Vec<Id>,
    /// The term's node, until a factor is taken out.
    whole: Option<Id>,
}

struct Horner<'a> {
    graph: &'a mut Graph,
    domains: &'a [Interval],
    budget: usize,
}

/// The same expressions, with fewer occurrences of their factors.
pub(super) fn factor(graph: &mut Graph, roots: &[Root], domains: &[Interval]) -> Vec<Root> {
    let forms: Vec<Form> = roots.iter().map(|root| graph.form(root)).collect();
    let mut sharers = vec![0; graph.nodes().len()];
    (forms.iter().flat_map(|form| &form.terms)).for_each(|&(id, _)| sharers[id as usize] += 1);
    let mut horner = Horner {
        graph,
        domains,
        budget: BUDGET,
    };
    let factored = |(form, root): (&Form, &Root)| {
        if !form.terms.iter().any(|&(id, _)| horner.is_product(id)) {
            return *root;
        }
        let terms = horner.terms(form, &sharers);
        let form = horner.sum(terms, form.constant);
        horner.graph.root(form)
    };
    forms.iter().zip(roots).map(factored).collect()
}

impl Horner<'_> {
    fn is_product(&self, id: Id) -> bool {
        matches!(self.graph.node(id), Node::Apply(Function::Mul, _))
    }

    fn base(&self, id: Id) -> Id {
        match self.graph.node(id) {
            Node::Apply(Function::Power(_), [base, ..]) => *base,
            _ => id,
        }
    }

    fn keeps_sign(&self, product: Id) -> bool {
        let is_signed = |x: &Interval| x.lo() >= 0.0 || x.hi() <= 0.0;
        let domain = |id: Id| self.domains.get(self.base(id) as usize);
        (self.factors(product).into_iter()).all(|id| domain(id).is_some_and(is_signed))
    }

    fn terms(&self, form: &Form, sharers: &[usize]) -> Vec<Term> {
        let mut bases: Vec<Id> = form.terms.iter().map(|&(id, _)| self.base(id)).collect();
        bases.sort_unstable();
        // Three powers of one quantity stay together, for `polynomial` to rewrite.
        let has_three =
            |base: Id| bases.get(bases.partition_point(|x| *x < base) + 2) == Some(&base);
        let term = |&(id, coefficient): &(Id, Coefficient)| {
            let is_open = match self.is_product(id) {
                true if self.keeps_sign(id) => sharers[id as usize] == 1,
                true => sharers[id as usize] <= MOST_SHARERS,
                false => !has_three(self.base(id)),
            };
            Term {
                coefficient,
                factors: if is_open {
                    self.factors(id)
                } else {
                    Vec::new()
                },
                whole: Some(id),
            }
        };
        form.terms.iter().map(term).collect()
    }

    fn factors(&self, product: Id) -> Vec<Id> {
        let (mut pending, mut factors) = (vec![product], Vec::new());
        while let Some(id) = pending.pop() {
            match *self.graph.node(id) {
                Node::Apply(Function::Mul, [a, b, _])
                    if factors.len() + pending.len() < MOST_FACTORS =>
                {
                    pending.extend([a, b]);
                }
                _ => factors.push(id),
            }
        }
        factors.sort_unstable_by_key(|&id| (self.base(id), id));
        factors
    }

    fn product(&mut self, factors: impl IntoIterator<Item = Id>) -> Option<Id> {
        (factors.into_iter()).reduce(|all, next| self.graph.apply(Function::Mul, &[all, next]))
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
        let best = shared.max_by_key(|&(id, count)| (count, Reverse((self.base(id), id))));
        best.map(|(id, _)| id)
    }

    /// Takes a sign and a power of two out of a sum, so that its size does not depend on the
    /// constraint's unit.
    fn normalize(&mut self, sum: &mut Form) -> Coefficient {
        let sign = Coefficient::integer(if sum.orient() { -1 } else { 1 });
        let largest = sum.terms.iter().map(|(_, x)| x.value.mag()).fold(0.0, f64::max);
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

    fn sum(&mut self, mut terms: Vec<Term>, constant: Coefficient) -> Form {
        let mut form = Form::constant(constant);
        while let Some(factor) = self.commonest(&terms) {
            let mut inner: Vec<_> =
                (terms.extract_if(.., |x| x.factors.contains(&factor))).collect();
            let common = take_common(&mut inner);
            let mut sum = self.sum(inner, Coefficient::ZERO);
            let scale = self.normalize(&mut sum);
            let sum = self.graph.linear(sum);
            let product = self.product(common.into_iter().chain([sum]));
            form.terms.extend(product.map(|id| (id, scale)));
        }
        for term in terms {
            match term.whole.or_else(|| self.product(term.factors)) {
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

#[cfg(test)]
mod tests {
    use fastrand::Rng;

    use super::*;
    use crate::Expr;
    use crate::compile::graph::Lowering;

    fn range(graph: &Graph, root: &Root, domains: &[Interval]) -> Interval {
        let mut ranges = domains.to_vec();
        for node in &graph.nodes()[domains.len()..] {
            let of = |id: Id| ranges[id as usize];
            ranges.push(match node {
                Node::Linear(form) => (form.terms.iter())
                    .fold(form.constant.value, |sum, &(id, c)| sum + c.value * of(id)),
                Node::Apply(function, operands) => function.apply(&operands.map(of)).0,
                Node::Variable => unreachable!("variables come first"),
            });
        }
        root.value(ranges[root.node as usize])
    }

    fn lowered(sums: &[Expr], variables: usize) -> (Graph, Vec<Root>) {
        let mut lowering = Lowering::new(variables);
        let roots = sums.iter().map(|sum| lowering.root(sum)).collect();
        (lowering.finish().unwrap(), roots)
    }

    fn random_sum(rng: &mut Rng) -> Expr {
        let atom = |rng: &mut Rng| {
            let x = Expr::variable(rng.usize(..3));
            match rng.u8(..12) {
                0 => x.powi(2),
                1 => x.abs(),
                2 => x + 1,
                3 => 1 / x,
                _ => x,
            }
        };
        let terms = rng.usize(1..9);
        let mut term = |_| {
            let coefficient = Expr::from(rng.i32(-3..4));
            (0..rng.usize(..5)).fold(coefficient, |all, _| all * atom(rng))
        };
        (0..terms).map(&mut term).sum()
    }

    #[test]
    fn values_and_poles_stay_and_ranges_do_not_grow() {
        let (whole, mut narrower, mut poles) = ([Interval::new(-2.0, 4.0); 3], 0, 0);
        for seed in 0..2000 {
            let mut rng = Rng::with_seed(seed);
            let sums = [(); 3].map(|()| random_sum(&mut rng));
            let (mut graph, roots) = lowered(&sums, 3);
            let factored = factor(&mut graph, &roots, &whole);
            // These values and their reciprocals are short doubles, so the arithmetic is exact.
            let point =
                [(); 3].map(|()| Interval::point([-2.0, -0.5, 0.0, 1.0, 4.0][rng.usize(..5)]));
            let around = point.map(|x| x + Interval::new(-0.25, 0.25));
            for (old, new) in roots.iter().zip(&factored) {
                let ranges = |at: &[Interval]| [old, new].map(|root| range(&graph, root, at));
                let [before, after] = ranges(&point);
                assert_eq!(before, after, "seed {seed}");
                poles += usize::from(before.is_empty());
                let [before, after] = ranges(&around).map(Interval::width);
                assert!(after <= before * (1.0 + 1e-12), "seed {seed}");
                narrower += usize::from(after < 0.9 * before);
            }
        }
        assert!(narrower > 500 && poles > 200, "{narrower} {poles}");
    }

    #[test]
    fn a_product_that_many_constraints_share_stays_whole() {
        let [x, y, z] = [0, 1, 2].map(Expr::variable);
        for (count, lowest, is_whole) in [
            (2, -1.0, false),
            (3, -1.0, true),
            (1, 0.0, false),
            (2, 0.0, true),
        ] {
            let sums: Vec<_> = (1..=count).map(|k| &x * &y - k * &x * &z).collect();
            let (mut graph, roots) = lowered(&sums, 3);
            let factored = factor(&mut graph, &roots, &[Interval::new(lowest, 1.0); 3]);
            assert_eq!(
                factored[0].node == roots[0].node,
                is_whole,
                "{count} {lowest}"
            );
        }
    }
}
