//! Narrowing each node by its operands, and each operand by its node.

use std::collections::VecDeque;

use surebox_interval_core::{Interval, reverse};

use crate::operation::{chosen, scaled};
use crate::{Condition, Graph, Operation, Pair};

/// A range that keeps more than this share of its width wakes no node. Like the next two, it bounds
/// the work and is part of the format, but soundness does not rest on it.
const KEPT: f64 = 0.9;
/// A propagation ends after this many revisions for each node of the graph.
const REVISIONS: usize = 32;
/// The most times that a propagation goes through the disjunctions.
const ROUNDS: usize = 4;

/// The state has no solution.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Empty;

pub(crate) type Outcome = Result<(), Empty>;

/// Narrows states of one graph. After an [`Empty`], the state means nothing.
pub struct Propagator<'a> {
    pub(crate) graph: &'a Graph,
    queue: VecDeque<usize>,
    is_queued: Vec<bool>,
    /// Ranges for operands, from the last call of `project`.
    projected: Vec<(usize, Interval)>,
    partial_sums: Vec<(Interval, Interval)>,
    revisions: u64,
}

fn is_progress(old: Interval, new: Interval) -> bool {
    match old.is_bounded() {
        true => new.hi() - new.lo() < KEPT * (old.hi() - old.lo()),
        false => new != old,
    }
}

impl<'a> Propagator<'a> {
    /// A propagator for states of `graph`.
    pub fn new(graph: &'a Graph) -> Self {
        Self {
            graph,
            queue: VecDeque::new(),
            is_queued: vec![false; graph.nodes.len()],
            projected: Vec::new(),
            partial_sums: Vec::new(),
            revisions: 0,
        }
    }

    /// The nodes revised so far, as a measure of work.
    pub fn revisions(&self) -> u64 {
        self.revisions
    }

    /// The state of all solutions whose objective, if there is one, is at most `ceiling`.
    pub fn start(&mut self, ceiling: f64) -> Result<Vec<Interval>, Empty> {
        let graph = self.graph;
        let mut state = graph.evaluate(&graph.domains[..graph.declared]);
        (0..state.len()).for_each(|node| self.wake(node));
        if let Some(node) = self.graph.objective {
            self.narrow(&mut state, node, Interval::new(f64::NEG_INFINITY, ceiling))?;
        }
        self.propagate(&mut state).map(|()| state)
    }

    /// Gives a state its ranges for the nodes that lemmas have added since it was made.
    pub fn extend(&mut self, mut state: Vec<Interval>) -> Result<Vec<Interval>, Empty> {
        (state.len()..self.graph.nodes.len()).for_each(|node| self.wake(node));
        state.resize(self.graph.nodes.len(), Interval::ENTIRE);
        self.propagate(&mut state).map(|()| state)
    }

    /// Keeps the solutions at which a required node lies in `range`.
    pub fn restrict(&mut self, state: &mut [Interval], node: usize, range: Interval) -> Outcome {
        self.narrow(state, node, range)?;
        self.wake_about(node, None);
        self.propagate(state)
    }

    /// Cuts a required node's range at `points`, narrows each slice, and keeps the hull. In whatever
    /// order the points come, a value lies between the last that is not above it and the next.
    pub fn slice(&mut self, state: &mut [Interval], node: usize, points: &[f64]) -> Outcome {
        let mut start = f64::NEG_INFINITY;
        let ends = points.iter().copied().chain([f64::INFINITY]);
        hull_of_cases(state, ends, |case, end| {
            let slice = Interval::new(std::mem::replace(&mut start, end), end);
            self.restrict(case, node, slice)
        })
    }

    fn wake(&mut self, node: usize) {
        if !std::mem::replace(&mut self.is_queued[node], true) {
            self.queue.push_back(node);
        }
    }

    fn wake_about(&mut self, node: usize, cause: Option<usize>) {
        for &next in [node].iter().chain(&self.graph.users[node]) {
            if Some(next) != cause {
                self.wake(next);
            }
        }
    }

    /// Intersects a node's range with `range`, to be followed by `propagate`.
    pub(crate) fn narrow(
        &mut self,
        state: &mut [Interval],
        node: usize,
        range: Interval,
    ) -> Outcome {
        self.narrow_for(None, state, node, range)
    }

    fn narrow_for(
        &mut self,
        cause: Option<usize>,
        state: &mut [Interval],
        node: usize,
        range: Interval,
    ) -> Outcome {
        let (old, relations) = (state[node], self.graph.relations[node].iter());
        state[node] = relations.fold(old.intersect(range), |x, relation| relation.restrict(x));
        if state[node].is_empty() && self.graph.is_required[node] {
            return Err(self.give_up());
        }
        if is_progress(old, state[node]) {
            self.wake_about(node, cause);
        }
        Ok(())
    }

    /// Forgets the nodes that are waiting.
    pub(crate) fn give_up(&mut self) -> Empty {
        (self.queue.drain(..)).for_each(|node| self.is_queued[node] = false);
        Empty
    }

    pub(crate) fn propagate(&mut self, state: &mut [Interval]) -> Outcome {
        let graph = self.graph;
        let last = self.revisions + (REVISIONS * state.len()) as u64;
        for _ in 0..ROUNDS {
            while self.revisions < last
                && let Some(node) = self.queue.pop_front()
            {
                self.is_queued[node] = false;
                self.revise(state, node)?;
            }
            for condition in (graph.conditions.iter()).filter(|x| matches!(x, Condition::Any(_))) {
                let mut narrowed = state.to_vec();
                (self.assume(&mut narrowed, condition)).map_err(|Empty| self.give_up())?;
                for (node, range) in narrowed.into_iter().enumerate() {
                    self.narrow(state, node, range)?;
                }
            }
            if self.queue.is_empty() {
                break;
            }
        }
        self.give_up();
        Ok(())
    }

    fn revise(&mut self, state: &mut [Interval], node: usize) -> Outcome {
        self.revisions += 1;
        let operation = &self.graph.nodes[node];
        let range = operation.range(state);
        self.narrow_for(Some(node), state, node, range)?;
        // A node that may have no value says nothing of its operands.
        if !self.graph.is_required[node] || state[node] == range && is_total(operation, state) {
            return Ok(());
        }
        self.project(state, node);
        for index in 0..self.projected.len() {
            let (operand, range) = self.projected[index];
            self.narrow_for(Some(node), state, operand, range)?;
        }
        Ok(())
    }

    /// Finds ranges for the operands of a node that has a value.
    fn project(&mut self, state: &[Interval], node: usize) {
        let z = state[node];
        self.projected.clear();
        match self.graph.nodes[node] {
            Operation::Variable => {}
            Operation::Linear(constant, ref terms) => self.project_sum(state, z - constant, terms),
            Operation::Unary(function, x) => {
                self.projected.push((x, function.reverse(z, state[x])))
            }
            Operation::Binary(pair, [a, b]) => {
                let (for_a, for_b) = pair.reverse(z, state[a], state[b]);
                self.projected.extend([(a, for_a), (b, for_b)]);
            }
            Operation::Choice(operands @ [test, below, above]) => {
                let side = |branch: usize, lo, hi| match state[branch].intersects(z) {
                    true => Interval::new(lo, hi),
                    false => Interval::EMPTY,
                };
                let sides =
                    side(below, f64::NEG_INFINITY, 0.0).hull(side(above, 0.0, f64::INFINITY));
                self.projected.push((test, sides));
                (self.projected).extend(chosen(operands, state).map(|branch| (branch, z)));
            }
        }
    }

    /// Finds ranges for the nodes of terms whose sum lies in `total`.
    fn project_sum(&mut self, state: &[Interval], total: Interval, terms: &[(Interval, usize)]) {
        self.partial_sums.clear();
        let (mut before, mut widest) = (Interval::ZERO, 0.0_f64);
        for &(factor, x) in terms {
            let term = scaled(factor, state[x]);
            self.partial_sums.push((before, term));
            before += term;
            widest = widest.max(term.hi() - term.lo());
        }
        // A term narrows only if it is wider than the slack, so this just saves time.
        if 1.01 * widest < (before.hi() - total.lo()).min(total.hi() - before.lo()) {
            return;
        }
        // The total, less the terms after this one.
        let mut rest = total;
        for (&(factor, x), &(before, term)) in terms.iter().zip(&self.partial_sums).rev() {
            let allowed = rest - before;
            if !term.is_subset(allowed) {
                (self.projected).push((x, reverse::mul(allowed, factor, state[x])));
            }
            rest -= term;
        }
    }

    /// Narrows the required nodes of terms whose sum lies in `total`.
    pub(crate) fn narrow_sum(
        &mut self,
        state: &mut [Interval],
        total: Interval,
        terms: &[(Interval, usize)],
    ) -> Outcome {
        if terms.is_empty() && !total.contains(0.0) {
            return Err(self.give_up());
        }
        self.projected.clear();
        self.project_sum(state, total, terms);
        (0..self.projected.len()).try_for_each(|index| {
            let (node, range) = self.projected[index];
            self.narrow(state, node, range)
        })
    }

    /// Keeps the solutions that meet a condition, by one sweep down from each of its nodes.
    fn assume(&mut self, state: &mut [Interval], condition: &Condition) -> Outcome {
        let (top, relation) = match condition {
            Condition::All(parts) => return parts.iter().try_for_each(|x| self.assume(state, x)),
            Condition::Any(parts) => {
                return hull_of_cases(state, parts.iter(), |case, part| self.assume(case, part));
            }
            Condition::Holds(node, relation) => (*node, relation),
        };
        state[top] = relation.restrict(state[top]);
        let mut has_value = vec![false; top + 1];
        has_value[top] = true;
        for node in (0..=top).rev() {
            if !has_value[node] {
                continue;
            }
            let operation = &self.graph.nodes[node];
            if state[node].is_empty() || operation.needed().any(|x| state[x].is_empty()) {
                return Err(Empty);
            }
            operation.needed().for_each(|x| has_value[x] = true);
            self.project(state, node);
            for &(operand, range) in &self.projected {
                state[operand] = state[operand].intersect(range);
            }
        }
        Ok(())
    }
}

/// Whether the operation is plainly defined on all of its operands' ranges.
fn is_total(operation: &Operation, state: &[Interval]) -> bool {
    match *operation {
        Operation::Unary(function, x) => function.is_regular(state[x]),
        Operation::Binary(pair, _) => pair == Pair::Mul,
        Operation::Variable | Operation::Linear(..) => true,
        Operation::Choice(_) => false,
    }
}

/// Narrows a copy of the state for each of some cases that cover it, and keeps their hull.
fn hull_of_cases<T>(
    state: &mut [Interval],
    cases: impl Iterator<Item = T>,
    mut narrow: impl FnMut(&mut [Interval], T) -> Outcome,
) -> Outcome {
    let (whole, mut copy, mut outcome) = (state.to_vec(), state.to_vec(), Err(Empty));
    state.fill(Interval::EMPTY);
    for case in cases {
        copy.copy_from_slice(&whole);
        if narrow(&mut copy, case).is_ok() {
            outcome = Ok(());
            (state.iter_mut().zip(&copy)).for_each(|(hull, x)| *hull = hull.hull(*x));
        }
    }
    outcome
}
