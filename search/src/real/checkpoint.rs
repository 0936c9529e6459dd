//! The state of a search between runs.

use std::sync::atomic::Ordering::Relaxed;
use std::time::Instant;

use surebox_narrow::internal::System;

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
    /// When optimising, a lower bound on what is minimised outside the pending boxes.
    pub(super) floor: f64,
    pub(super) pending: Vec<Node<Interval>>,
}

impl Checkpoint {
    /// The state before any search.
    pub fn start(model: &Model, goal: Goal) -> Self {
        Self {
            goal,
            variables: model.variables().len(),
            layout: 0,
            nodes: 0,
            is_paving: false,
            found: Vec::new(),
            best: f64::INFINITY,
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
}

impl Solver<'_> {
    /// The state that this run starts from.
    pub(super) fn first_state(
        &mut self,
        model: &Model,
        system: &System,
        goal: Goal,
    ) -> Result<Checkpoint, Error> {
        let mut state = self
            .resumed
            .take()
            .unwrap_or_else(|| Checkpoint::start(model, goal));
        if state.variables != model.variables().len() {
            return Err(Error::Mismatch("for another model"));
        }
        if state.goal != goal {
            return Err(Error::Mismatch(if goal == Goal::Solve {
                "to optimise, not to solve"
            } else {
                "to solve, not to optimise"
            }));
        }
        // Without their further dimensions the boxes are larger, which is sound.
        let kept = if state.layout == system.layout() {
            system.dimension_count()
        } else {
            state.variables
        };
        state
            .pending
            .iter_mut()
            .for_each(|node| node.domains.truncate(kept));
        state.layout = system.layout();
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
            if callback(state).is_break() {
                signals.stop(Stop::Cancelled);
            }
            self.due = Instant::now().checked_add(*period);
        }
    }
}
