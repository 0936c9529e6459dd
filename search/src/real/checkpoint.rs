//! The state of a search between runs.

mod dispatch;
mod file;

use std::sync::atomic::Ordering::Relaxed;
use std::time::Instant;

use surebox_interval_core::DefaultMode;
use surebox_narrow::Problem;

pub use dispatch::{Dispatcher, Task};
pub use file::LoadError;

use super::{OnCheckpoint, Region, Solver};
use crate::driver::Signals;
use crate::{Error, Interval, Model, Node, Stop};

/// What a search is for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Goal {
    /// Every solution.
    Solve,
    /// The global optimum.
    Optimize,
}

/// What a search has found, and the boxes that it has yet to explore.
#[derive(Clone, Debug, PartialEq)]
pub struct Checkpoint {
    pub(super) goal: Goal,
    /// The model's [`identity`](Model::identity).
    pub(super) model: u128,
    /// The model's variable count.
    pub(super) variables: usize,
    /// Tells what the dimensions of `pending` past the variables mean.
    pub(super) layout: u64,
    pub(super) nodes: u64,
    /// Whether a square system turned out to have a set with dimension.
    pub(super) is_paving: bool,
    /// The boxes as found, not yet merged. When optimising, the best point alone.
    pub(super) found: Vec<Region>,
    /// When optimising, the value of what is minimised at the best point.
    pub(super) best: f64,
    /// How far the best point may miss the equations, unless it is proved feasible.
    pub(super) tolerance: f64,
    /// When optimising, a lower bound on what is minimised outside the pending boxes.
    pub(super) floor: f64,
    pub(super) pending: Vec<Node<Interval>>,
}

impl Checkpoint {
    /// The state before any search.
    pub fn start(model: &Model, goal: Goal) -> Self {
        Self {
            goal,
            model: model.identity(),
            variables: model.variables().len(),
            layout: 0,
            nodes: 0,
            is_paving: false,
            found: Vec::new(),
            best: f64::INFINITY,
            tolerance: 0.0,
            floor: f64::INFINITY,
            pending: vec![Node::root(model.domains().into_vec())],
        }
    }

    /// What the search is for.
    pub fn goal(&self) -> Goal {
        self.goal
    }

    /// The number of boxes yet to explore.
    pub fn pending(&self) -> usize {
        self.pending.len()
    }

    /// The nodes explored so far.
    pub fn nodes(&self) -> u64 {
        self.nodes
    }

    /// Checks that both are states of a search of the same model, with the same goal.
    fn check_belongs_with(&self, other: &Self) -> Result<(), Error> {
        Err(Error::Mismatch(match self.goal {
            _ if (self.model, self.variables) != (other.model, other.variables) => {
                "for another model"
            }
            goal if goal == other.goal => return Ok(()),
            Goal::Optimize => "to optimise, not to solve",
            Goal::Solve => "to solve, not to optimise",
        }))
    }
}

impl Solver<'_> {
    /// The state that this run starts from.
    pub(super) fn first_state(
        &mut self,
        model: &Model,
        problem: &Problem,
        goal: Goal,
    ) -> Result<Checkpoint, Error> {
        let start = Checkpoint::start(model, goal);
        let mut state = match self.resumed.take() {
            Some(state) => {
                model.admits(state.model).map_err(Error::Mismatch)?;
                let start = Checkpoint {
                    model: state.model,
                    ..start
                };
                state.check_belongs_with(&start).map(|()| state)?
            }
            None => start,
        };
        if goal == Goal::Optimize {
            let is_unproved = state.found.iter().any(|best| !best.kind.is_proved());
            if is_unproved && self.gaps.equations.is_none_or(|now| now < state.tolerance) {
                return Err(Error::Mismatch(
                    "with a looser tolerance on the equations, and its best point relies on that",
                ));
            }
            state.tolerance = self.gaps.equations.unwrap_or(0.0);
        }
        // Without their further dimensions the boxes are larger, which is sound.
        let kept = if state.layout == problem.layout() {
            problem.dimension_count()
        } else {
            state.variables
        };
        state
            .pending
            .iter_mut()
            .for_each(|node| node.domains.truncate(kept));
        state.layout = problem.layout();
        Ok(state)
    }
}

/// Shows the state to the user's callback when it is due.
pub(super) struct Saver<'a> {
    callback: Option<(std::time::Duration, OnCheckpoint<'a>)>,
    due: Option<Instant>,
    earlier_nodes: u64,
}

impl<'a> Saver<'a> {
    pub(super) fn new(
        callback: Option<(std::time::Duration, OnCheckpoint<'a>)>,
        state: &Checkpoint,
    ) -> Self {
        let due = callback
            .as_ref()
            .and_then(|(period, _)| Instant::now().checked_add(*period));
        Self {
            callback,
            due,
            earlier_nodes: state.nodes,
        }
    }

    pub(super) fn due(&self) -> Option<Instant> {
        self.due
    }

    /// Brings the node count up to date, and calls back if it is time and the search goes on.
    pub(super) fn visit(&mut self, state: &mut Checkpoint, signals: &Signals) {
        state.nodes = self
            .earlier_nodes
            .saturating_add(signals.nodes.load(Relaxed));
        let is_due =
            self.due.is_some_and(|due| Instant::now() >= due) && signals.reason().is_none();
        if let Some((period, callback)) = self
            .callback
            .as_mut()
            .filter(|_| is_due && !state.pending.is_empty())
        {
            if DefaultMode::run(|| callback(state)).is_break() {
                signals.stop(Stop::Cancelled);
            }
            self.due = Instant::now().checked_add(*period);
        }
    }
}
