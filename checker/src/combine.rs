//! Narrowing by sums of multiples of cuts: those that a linear program proposes, and tangent planes.

use std::collections::BTreeMap;

use surebox_interval_core::Interval;

use crate::confine::Confinement;
use crate::operation::scaled;
use crate::propagate::Outcome;
use crate::{Cut, Graph, Operation, Propagator};

/// A finite factor, for the cut at this place in its step's list.
pub type Multiple = (usize, f64);

impl Graph {
    /// Takes the weights of required nodes whose weighted sum lies in `total`, and gives terms of
    /// which that holds again. Linear nodes, and those that have a cut, make way for their operands.
    fn unfold(
        &self,
        weights: &mut [Interval],
        total: &mut Interval,
        cut: impl Fn(usize) -> Option<Cut>,
    ) -> Vec<(Interval, usize)> {
        let mut terms = Vec::new();
        for node in (0..weights.len()).rev() {
            let weight = std::mem::replace(&mut weights[node], Interval::ZERO);
            if weight == Interval::ZERO {
            } else if let Operation::Linear(constant, parts) = &self.nodes[node] {
                *total -= weight * *constant;
                (parts.iter()).for_each(|&(own, x)| weights[x] += scaled(own, weight));
            } else if let Some(cut) = cut(node) {
                *total -= weight * cut.range;
                for &(own, x) in cut.terms[1..].iter().filter(|term| term.0 != 0.0) {
                    weights[x] -= own * weight;
                }
            } else {
                terms.push((weight, node));
            }
        }
        terms
    }
}

impl Propagator<'_> {
    /// Narrows by a required node's tangent plane at a point of the model's variables, and by a
    /// bound on its error.
    pub fn tangent(&mut self, state: &mut [Interval], node: usize, point: &[f64]) -> Outcome {
        let point = Vec::from_iter(point.iter().map(|&x| Interval::point(x)));
        let (values, mut total) = (self.graph.evaluate(&point), state[node]);
        let mut weights = vec![Interval::ZERO; node + 1];
        weights[node] = Interval::ONE;
        let cut = |z| self.graph.cut_near(state, z, &values);
        let terms = self.graph.unfold(&mut weights, &mut total, cut);
        self.narrow_sum(state, total, &terms)?;
        self.propagate(state)
    }

    /// Narrows by each of `sums`. The cuts, given by node and number, are all of the state as it is
    /// at first. It is `None` if one of them does not exist.
    pub fn combine(
        &mut self,
        state: &mut [Interval],
        cuts: &[(usize, u8)],
        sums: &[Vec<Multiple>],
    ) -> Option<Outcome> {
        let graph = self.graph;
        let mut made = BTreeMap::new();
        for &(place, _) in sums.iter().flatten() {
            if let std::collections::btree_map::Entry::Vacant(entry) = made.entry(place) {
                let &(node, number) = cuts.get(place)?;
                entry.insert(graph.cut(state, node, number)?);
            }
        }
        let mut weights = vec![Interval::ZERO; state.len()];
        let is_free =
            |x: usize| matches!(graph.nodes[x], Operation::Variable) && !state[x].is_bounded();
        let is_free = Vec::from_iter((0..state.len()).map(is_free));
        let mut confinement = Confinement::default();
        let narrowed = sums.iter().try_for_each(|sum| {
            // The sum of each node times its weight lies in `total`.
            let mut total = Interval::ZERO;
            for &(place, factor) in sum {
                let (cut, factor) = (&made[&place], Interval::point(factor));
                total += factor * cut.range;
                for &(own, node) in cut.terms.iter().filter(|term| term.0 != 0.0) {
                    weights[node] += scaled(Interval::point(own), factor);
                }
            }
            let terms = graph.unfold(&mut weights, &mut total, |_| None);
            confinement.add(state, total, &terms, |x| is_free[x]);
            self.narrow_sum(state, total, &terms)
        });
        Some(narrowed.and_then(|()| {
            (confinement.ranges()).try_for_each(|(x, range)| self.narrow(state, x, range))?;
            self.propagate(state)
        }))
    }
}
