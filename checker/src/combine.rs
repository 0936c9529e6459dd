//! Narrowing by sums of multiples of cuts, as a linear program would propose them.

use std::collections::BTreeMap;

use surebox_interval_core::Interval;

use crate::confine::Confinement;
use crate::operation::scaled;
use crate::{Empty, Operation, Propagator};

/// A finite factor, for the cut at this place in its step's list.
pub type Multiple = (usize, f64);

impl Propagator<'_> {
    /// Narrows by each of `sums`. The cuts, given by node and number, are all of the state as it is
    /// at first. It is `None` if one of them does not exist.
    pub fn combine(
        &mut self,
        state: &mut [Interval],
        cuts: &[(usize, u8)],
        sums: &[Vec<Multiple>],
    ) -> Option<Result<(), Empty>> {
        let graph = self.graph;
        let mut made = BTreeMap::new();
        for &(place, _) in sums.iter().flatten() {
            if let std::collections::btree_map::Entry::Vacant(entry) = made.entry(place) {
                let &(node, number) = cuts.get(place)?;
                entry.insert(graph.cut(state, node, number)?);
            }
        }
        let (mut weights, mut terms) = (vec![Interval::ZERO; state.len()], Vec::new());
        let is_free =
            |x: usize| matches!(graph.nodes[x], Operation::Variable) && !state[x].is_bounded();
        let (is_free, mut confinement) = (
            Vec::from_iter((0..state.len()).map(is_free)),
            Confinement::default(),
        );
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
            terms.clear();
            for node in (0..weights.len()).rev() {
                match (
                    std::mem::replace(&mut weights[node], Interval::ZERO),
                    &graph.nodes[node],
                ) {
                    (Interval::ZERO, _) => {}
                    (weight, Operation::Linear(constant, parts)) => {
                        total -= weight * *constant;
                        (parts.iter()).for_each(|&(own, x)| weights[x] += scaled(own, weight));
                    }
                    (weight, _) => terms.push((weight, node)),
                }
            }
            confinement.add(state, total, &terms, |x| is_free[x]);
            self.narrow_sum(state, total, &terms)
        });
        Some(narrowed.and_then(|()| {
            (confinement.ranges()).try_for_each(|(x, range)| self.narrow(state, x, range))?;
            self.propagate(state)
        }))
    }
}
