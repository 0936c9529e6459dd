//! One part of a certificate: a depth-first search from a state, for a while.

use surebox_checker::{Claim, Empty, Operation, Propagator, Step};
use surebox_interval_core::{DefaultMode, Interval};

use super::encode::Encode;
use super::{Goal, State, faces, relax, root, split};

/// A part ends after this many splits or bytes. Like the rest here, these are tuning.
const SPLITS: usize = 100;
const BYTES: usize = 1 << 20;
/// A tool that gains fewer bits than this has failed, and waits twice as long as it last did.
const WORTHWHILE: f64 = 0.5;
const LONGEST_WAIT: u32 = 16;
/// The tools are used again on a state while they gain this many bits.
const AGAIN: f64 = 1.5;

pub(super) struct Part {
    pub(super) bytes: Vec<u8>,
    pub(super) deferred: Vec<State>,
}

/// When a tool is next used.
#[derive(Clone, Copy, Default)]
struct Pace {
    wait: u32,
    left: u32,
}

pub(super) struct Search<'a> {
    pub(super) goal: &'a Goal<'a>,
    pub(super) propagator: Propagator<'a>,
    bytes: Vec<u8>,
    paces: [Pace; 2],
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
    pub(super) fn new(goal: &'a Goal<'a>) -> Self {
        Self {
            goal,
            propagator: Propagator::new(&goal.graph),
            bytes: Vec::new(),
            paces: Default::default(),
        }
    }

    pub(super) fn record(&mut self, step: &Step) {
        step.encode(&mut self.bytes);
    }

    fn must_end(&self) -> bool {
        self.bytes.len() > BYTES || (self.goal.stop)().is_some()
    }

    /// Makes at most `room` splits. The error is a state that can be neither closed nor split.
    pub(super) fn part(mut self, state: State, room: usize) -> Result<Part, State> {
        let _mode = DefaultMode::enter();
        let regions = match &self.goal.claim {
            Claim::Covered(regions) => &regions[..],
            Claim::AtLeast(_) => &[],
        };
        let mut stack = vec![(state, Vec::from_iter(0..regions.len()))];
        let (mut deferred, mut splits) = (Vec::new(), 0);
        while let Some((mut state, mut near)) = stack.pop() {
            if splits >= room.min(SPLITS) || self.must_end() {
                self.record(&Step::Defer);
                deferred.push(state);
                continue;
            }
            let Ok(face) = self.narrow(&mut state, &mut near) else {
                continue;
            };
            let graph = &self.goal.graph;
            let Some((node, point)) = face.or_else(|| split::choose(graph, &state, splits)) else {
                return Err(state);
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
        let bytes = self.bytes;
        Ok(Part { bytes, deferred })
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
            if let Some(step) = self.closing_step(state, near) {
                self.record(&step);
                return Err(Empty);
            }
            let face = faces::as_found(self.goal, state, near);
            if face.is_some() || gain < AGAIN || self.must_end() {
                return Ok(face.or_else(|| faces::as_claimed(self.goal, state, near)));
            }
            gain = self.paced(0, state, Self::relax)?;
            if gain < AGAIN {
                gain += self.paced(1, state, Self::shave)?;
            }
        }
    }

    /// Uses a tool if it is due, and gives the bits gained.
    fn paced(
        &mut self,
        tool: usize,
        state: &mut State,
        narrow: fn(&mut Self, &mut State) -> Result<(), Empty>,
    ) -> Result<f64, Empty> {
        let Pace { wait, left } = self.paces[tool];
        if left > 0 {
            self.paces[tool].left -= 1;
            return Ok(0.0);
        }
        let before = state[..self.goal.graph.declared()].to_vec();
        let gain = narrow(self, state).map(|()| bits(&before, state));
        let wait = match gain {
            Ok(gain) if gain < WORTHWHILE => (2 * wait).clamp(1, LONGEST_WAIT),
            _ => 0,
        };
        self.paces[tool] = Pace {
            wait,
            left: wait / 2,
        };
        gain
    }

    fn relax(&mut self, state: &mut State) -> Result<(), Empty> {
        let Some((cuts, sums)) = relax::propose(&self.goal.graph, state) else {
            return Ok(());
        };
        let Some(outcome) = self.propagator.combine(state, &cuts, &sums) else {
            return Ok(());
        };
        self.record(&Step::Combine(cuts, sums));
        outcome
    }

    fn closing_step(&self, state: &State, near: &mut Vec<usize>) -> Option<Step> {
        let Goal { graph, claim, .. } = self.goal;
        if claim.bounds(graph, state) {
            return Some(Step::Bounded);
        }
        if let Claim::Covered(regions) = claim {
            near.retain(|&k| {
                regions[k]
                    .bounds
                    .iter()
                    .zip(state)
                    .all(|(a, b)| a.intersects(*b))
            });
            if let Some(&region) = near.iter().find(|&&k| claim.covers(graph, state, k)) {
                return Some(Step::Covered(region));
            }
            if let [region] = near[..]
                && let Some(test) = root::propose(graph, state, &regions[region].bounds)
                && claim.isolates(graph, state, region, &test).is_some()
            {
                return Some(Step::Root(region, test));
            }
        }
        self.outweighed(state)
    }

    fn outweighed(&self, state: &State) -> Option<Step> {
        /// A term below this in size is left to plain ranges.
        const HUGE: f64 = 1e100;
        let graph = &self.goal.graph;
        let sums = graph
            .nodes()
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
