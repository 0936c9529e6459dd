//! What governs a run from outside: limits, progress, and the ways it can end.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::Duration;

use surebox_narrow::stage::UnknownStage;
use surebox_narrow::{Interval, UndeclaredVariable};

use crate::frontier::Frontier;
use crate::splitter::Splitter;

/// Why a search could not be run.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The model is not well formed.
    #[error(transparent)]
    Model(#[from] UndeclaredVariable),
    /// The pipeline was edited at a stage that it does not have.
    #[error(transparent)]
    Pipeline(#[from] UnknownStage),
    /// There is nothing to optimise.
    #[error("the model has no objective")]
    NoObjective,
    /// A setting is out of range.
    #[error("{0}")]
    Setting(&'static str),
    /// The checkpoint does not belong to this search.
    #[error("the checkpoint was made {0}")]
    Mismatch(&'static str),
    /// A plugin or a callback panicked, with this message.
    #[error("the search was abandoned after a panic: {0}")]
    Panic(String),
    /// The threads could not be started.
    #[error("cannot start threads: {0}")]
    Threads(String),
}

/// Why a search ended. Whatever the reason, what it gives back covers every solution.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Stop {
    /// Nothing is left to explore.
    Complete,
    /// The time limit was reached.
    Time,
    /// The node limit was reached.
    Nodes,
    /// The solution limit was reached.
    Solutions,
    /// The memory limit was reached.
    Memory,
    /// The cancel flag was raised, or a callback asked to stop.
    Cancelled,
}

/// When to stop early. The default is never.
#[derive(Clone, Debug, Default)]
pub struct Limits {
    pub(crate) time: Option<Duration>,
    pub(crate) nodes: Option<u64>,
    pub(crate) solutions: Option<u64>,
    pub(crate) memory: Option<u64>,
    pub(crate) cancel: Option<Arc<AtomicBool>>,
}

impl Limits {
    /// Stops after this long.
    pub fn time(self, time: Duration) -> Self {
        Self {
            time: Some(time),
            ..self
        }
    }

    /// Stops after this many nodes.
    pub fn nodes(self, nodes: u64) -> Self {
        Self {
            nodes: Some(nodes),
            ..self
        }
    }

    /// Stops after this many proved boxes. Other threads may each add one more.
    pub fn solutions(self, solutions: u64) -> Self {
        Self {
            solutions: Some(solutions),
            ..self
        }
    }

    /// Stops when the boxes, found and pending, and the report on them would take this many bytes.
    pub fn memory(self, bytes: u64) -> Self {
        Self {
            memory: Some(bytes),
            ..self
        }
    }

    /// Stops once the flag is raised.
    pub fn cancel(self, flag: Arc<AtomicBool>) -> Self {
        Self {
            cancel: Some(flag),
            ..self
        }
    }
}

/// How far a search has come.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Progress {
    /// The share of the domain that is decided, counting each split as even.
    pub decided: f64,
    /// The nodes explored.
    pub nodes: u64,
    /// The proved boxes found.
    pub solutions: u64,
    /// When optimising, an estimate of the bounds on the optimum.
    pub objective: Option<Interval>,
}

type OnProgress<'a> = Box<dyn Fn(&Progress) + Send + Sync + 'a>;

/// The settings that every kind of search has.
pub(crate) struct Control<'a, D> {
    pub(crate) threads: usize,
    pub(crate) limits: Limits,
    pub(crate) splitter: Option<Box<dyn Splitter<D>>>,
    pub(crate) frontier: Option<Box<dyn Frontier<D>>>,
    pub(crate) on_progress: Option<OnProgress<'a>>,
    pub(crate) on_node: Option<Box<dyn Fn(u32, u64) + Send + Sync + 'a>>,
}

impl<D> Default for Control<'_, D> {
    fn default() -> Self {
        Self {
            threads: 0,
            limits: Limits::default(),
            splitter: None,
            frontier: None,
            on_progress: None,
            on_node: None,
        }
    }
}

/// The builder methods of a type with a `control` field.
macro_rules! control_methods {
    ($lifetime:lifetime, $domain:ty) => {
        /// Sets the number of threads. The default, 0, is one per core.
        pub fn threads(mut self, threads: usize) -> Self {
            self.control.threads = threads;
            self
        }

        /// Sets when to stop early.
        pub fn limits(mut self, limits: $crate::Limits) -> Self {
            self.control.limits = limits;
            self
        }

        /// Sets how to choose the variable to split.
        pub fn splitter(mut self, splitter: impl $crate::Splitter<$domain> + 'static) -> Self {
            self.control.splitter = Some(Box::new(splitter));
            self
        }

        /// Sets the order in which each thread explores its nodes. It must be empty.
        pub fn frontier(mut self, frontier: impl $crate::Frontier<$domain> + 'static) -> Self {
            self.control.frontier = Some(Box::new(frontier));
            self
        }

        /// Calls `callback` about ten times a second, from a thread of its own.
        pub fn on_progress(
            mut self,
            callback: impl Fn(&$crate::Progress) + Send + Sync + $lifetime,
        ) -> Self {
            self.control.on_progress = Some(Box::new(callback));
            self
        }

        /// Calls `callback` with the depth of each node explored and the work that it took.
        pub fn on_node(mut self, callback: impl Fn(u32, u64) + Send + Sync + $lifetime) -> Self {
            self.control.on_node = Some(Box::new(callback));
            self
        }
    };
}
pub(crate) use control_methods;
