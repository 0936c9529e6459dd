//! One part of a certificate: a depth-first search from a state, for a while.

use surebox_checker::{Claim, Empty, Operation, Propagator, Step};
use surebox_interval_core::{DefaultMode, Interval};

use super::encode::Encode;
use super::pace::{Pace, Tool};
use super::{Goal, State, faces, relax, root, split};

/// A part ends after this many splits or bytes. Like the rest here, these are tuning.
const SPLITS: usize = 100;
const BYTES: usize = 1 << 20;
/// What a refutation counts for, in bits for each variable.
const REFUTATION: f64 = 1.0;
/// The tools are used again on a state while they gain this many bits.
const AGAIN: f64 = 1.5;
/// A step that gains fewer bits is not worth checking, and is taken back.
const KEPT: f64 = 0.1;
/// A range below this in size is left to plain narrowing.
const HUGE: f64 = 1e100;
/// Beside an ill-conditioned root, rounding may hide that a state which is this near has none.
const BLUR: f64 = 1e-7;

pub(super) struct Part {
    pub(super) bytes: Vec<u8>,
    pub(super) deferred: Vec<State>,
    pub(super) pace: Pace,
    /// A deferred state that can be neither closed nor split.
    pub(super) stuck: Option<State>,
    /// The boxes that its tests of roots rest on.
    pub(super) tested: Vec<usize>,
    /// What it took, in revisions.
    pub(super) work: f64,
}

pub(super) struct Search<'a> {
    pub(super) goal: &'a Goal<'a>,
    pub(super) propagator: Propagator<'a>,
    bytes: Vec<u8>,
    pace: Pace,
    tested: Vec<usize>,
    /// The work beyond the propagator's own.
    work: f64,
}

/// By how many halvings some ranges are narrower than they were.
pub(super) fn bits(before: &[Interval], after: &[Interval]) -> f64 {
    const MOST: f64 = 8.0;
    let gain = |(old, new): (&Interval, &Interval)| match (old.is_bounded(), new.is_bounded()) {
        (false, true) => MOST,
        (true, _) if old != new && split::is_divisible(*old) => ((old.hi() - old.lo())
            / (new.hi() - new.lo()))
        .log2()
        .min(MOST),
        _ => 0.0,
    };
    before.iter().zip(after).map(gain).sum()
}

impl<'a> Search<'a> {
    pub(super) fn new(goal: &'a Goal<'a>, pace: Pace) -> Self {
        Self {
            goal,
            propagator: Propagator::new(&goal.graph),
            bytes: Vec::new(),
            pace,
            tested: Vec::new(),
            work: 0.0,
        }
    }

    pub(super) fn record(&mut self, step: &Step) {
        if let Step::Root(region, _) = *step {
            self.tested.push(region);
        }
        step.encode(&mut self.bytes);
    }

    /// Keeps a step that was tried on a copy of the state, or takes it back.
    pub(super) fn settle(
        &mut self,
        state: &mut State,
        trial: &mut State,
        outcome: Result<(), Empty>,
        step: impl FnOnce() -> Step,
    ) -> Result<(), Empty> {
        if outcome.is_ok() && bits(&state[..self.goal.graph.declared], trial) < KEPT {
            trial.copy_from_slice(state);
        } else {
            self.record(&step());
            state.copy_from_slice(trial);
        }
        outcome
    }

    fn must_end(&self) -> bool {
        self.bytes.len() > BYTES
            || self.work() > self.goal.most_work
            || (self.goal.stop)().is_some()
    }

    fn work(&self) -> f64 {
        self.work + self.propagator.revisions() as f64
    }

    /// Makes at most `room` splits.
    pub(super) fn part(mut self, state: State, room: usize) -> Part {
        let _mode = DefaultMode::enter();
        let regions = match &self.goal.claim {
            Claim::Covered(regions) => &regions[..],
            Claim::AtLeast(_) => &[],
        };
        let mut stack = vec![(state, Vec::from_iter(0..regions.len()))];
        let (mut deferred, mut splits, mut stuck) = (Vec::new(), 0, None);
        while let Some((mut state, mut near)) = stack.pop() {
            if splits >= room.min(SPLITS) || stuck.is_some() || self.must_end() {
                self.record(&Step::Defer);
                deferred.push(state);
                continue;
            }
            let Ok(face) = self.narrow(&mut state, &mut near) else {
                continue;
            };
            let graph = &self.goal.graph;
            let Some((node, point)) = face.or_else(|| split::choose(graph, &state, splits)) else {
                stuck = Some(state.clone());
                stack.push((state, near));
                continue;
            };
            splits += 1;
            self.record(&Step::Split(node, point));
            for side in [(point, f64::INFINITY), (f64::NEG_INFINITY, point)] {
                let (mut half, side) = (state.clone(), Interval::new(side.0, side.1));
                if self.propagator.restrict(&mut half, node, side).is_ok() {
                    stack.push((half, near.clone()));
                }
            }
        }
        Part {
            stuck,
            work: self.work(),
            tested: self.tested,
            bytes: self.bytes,
            deferred,
            pace: self.pace,
        }
    }

    /// Narrows a state while that pays, or closes it. Gives a face of the result's boxes, if it is
    /// best split there. `near` has the boxes that it may meet.
    fn narrow(
        &mut self,
        state: &mut State,
        near: &mut Vec<usize>,
    ) -> Result<Option<(usize, f64)>, Empty> {
        let mut gain = f64::INFINITY;
        loop {
            self.work += (state.len() + near.len()) as f64;
            self.decay(state)?;
            if let Some(step) = self.closing_step(state, near) {
                self.record(&step);
                return Err(Empty);
            }
            let face = faces::as_found(self.goal, state, near);
            if face.is_some() || gain < AGAIN || self.must_end() {
                return Ok(face.or_else(|| faces::as_claimed(self.goal, state, near)));
            }
            gain = 0.0;
            for tool in self.pace.order() {
                if gain < AGAIN && self.pace.is_due(tool) {
                    gain += self.apply(tool, state)?;
                }
            }
        }
    }

    /// Uses a tool, and gives the bits gained.
    fn apply(&mut self, tool: Tool, state: &mut State) -> Result<f64, Empty> {
        let before = state[..self.goal.graph.declared].to_vec();
        let (revisions, mut work) = (self.propagator.revisions(), 0.0);
        let outcome = match tool {
            Tool::Shaving => self.shave(state),
            Tool::Relaxation => self.relax(state, &mut work),
            Tool::Tangents => self.touch(state, &mut work),
        };
        self.work += work;
        work += (self.propagator.revisions() - revisions) as f64;
        let gain = outcome.map(|()| bits(&before, state));
        self.pace
            .record(tool, gain.unwrap_or(REFUTATION * before.len() as f64), work);
        gain
    }

    fn relax(&mut self, state: &mut State, work: &mut f64) -> Result<(), Empty> {
        let Some((cuts, sums)) = relax::propose(&self.goal.graph, state, work) else {
            return Ok(());
        };
        let Some(outcome) = self.propagator.combine(state, &cuts, &sums) else {
            return Ok(());
        };
        self.record(&Step::Combine(cuts, sums));
        outcome
    }

    /// Bounds the products that have a huge factor, where another one outweighs it.
    fn decay(&mut self, state: &mut State) -> Result<(), Empty> {
        let graph = &self.goal.graph;
        for (node, operation) in graph.nodes.iter().enumerate() {
            if matches!(operation, Operation::Binary(..))
                && (operation.operands().chain([node])).any(|x| state[x].mag() > HUGE)
                && let Some(range) = graph.decay(state, node)
                && let left = state[node].intersect(range)
                && (left.is_empty() || left.width() < 0.5 * state[node].width())
            {
                self.record(&Step::Decay(node));
                self.propagator.restrict(state, node, range)?;
            }
        }
        Ok(())
    }

    fn closing_step(&self, state: &State, near: &mut Vec<usize>) -> Option<Step> {
        let Goal { graph, claim, .. } = self.goal;
        if claim.bounds(graph, state) {
            return Some(Step::Bounded);
        }
        if let Claim::Covered(regions) = claim {
            let meets = |k: usize, blur: f64| {
                let blurred = |x: Interval| x + Interval::new(-blur, blur) * x.mig().max(1.0);
                let mut sides = regions[k].bounds.iter().zip(state);
                sides.all(|(a, b)| a.intersects(*b) || blur > 0.0 && blurred(*a).intersects(*b))
            };
            let is_root = |k: usize| !self.goal.is_paving && regions[k].has_solution;
            near.retain(|&k| meets(k, if is_root(k) { BLUR } else { 0.0 }));
            if let Some(&region) = near.iter().find(|&&k| claim.covers(graph, state, k)) {
                return Some(Step::Covered(region));
            }
            let mut met = near.iter().filter(|&&k| meets(k, 0.0));
            let only = match (met.next(), met.next(), &near[..]) {
                (Some(&region), None, _) | (None, _, &[region]) => Some(region),
                _ => None,
            };
            if let Some(region) = only
                && let Some(test) = root::propose(graph, state, &regions[region].bounds)
                && claim.isolates(graph, state, region, &test).is_some()
            {
                return Some(Step::Root(region, test));
            }
        }
        self.outweighed(state)
    }

    fn outweighed(&self, state: &State) -> Option<Step> {
        let graph = &self.goal.graph;
        let sums = graph
            .nodes
            .iter()
            .enumerate()
            .filter(|(_, x)| matches!(x, Operation::Linear(..)));
        let mut pairs = sums.flat_map(|(sum, x)| x.operands().map(move |term| (sum, term)));
        let (sum, divisor) = pairs.find(|&(sum, term)| {
            state[term].mag() > HUGE && graph.is_outweighed(state, sum, term)
        })?;
        Some(Step::Outweigh(sum, divisor))
    }
}
