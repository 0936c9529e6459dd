//! What a solver gives back.

use std::time::Duration;

use surebox_interval_core::DefaultMode;
use surebox_propagate::Stats;

use super::Checkpoint;
use crate::{Cause, Interval, IntervalBox, Stop};

/// What is proved of a box.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Kind {
    /// Exactly one solution lies in it.
    Unique,
    /// At least one solution lies in it.
    Exists,
    /// Every point of it is a solution.
    Inner,
    /// It is small, and undecided.
    Unknown,
    /// It had not been explored when the search stopped.
    Pending,
}

impl Kind {
    /// Every kind.
    pub const ALL: &'static [Self] = &[
        Self::Unique,
        Self::Exists,
        Self::Inner,
        Self::Unknown,
        Self::Pending,
    ];

    /// The name, in lower case.
    pub fn name(self) -> &'static str {
        match self {
            Self::Unique => "unique",
            Self::Exists => "exists",
            Self::Inner => "inner",
            Self::Unknown => "unknown",
            Self::Pending => "pending",
        }
    }

    /// Whether a box of this kind is proved to hold a solution.
    pub fn is_proved(self) -> bool {
        self <= Self::Inner
    }
}

/// A box, and what is proved of it.
#[derive(Clone, Debug, PartialEq)]
pub struct Region {
    pub(crate) kind: Kind,
    pub(crate) bounds: IntervalBox,
}

impl Region {
    /// A box with a claim, for a [`Verifier`](crate::Verifier) to check.
    pub fn new(kind: Kind, bounds: impl IntoIterator<Item = Interval>) -> Self {
        Self {
            kind,
            bounds: bounds.into_iter().collect(),
        }
    }

    /// What is proved.
    pub fn kind(&self) -> Kind {
        self.kind
    }

    /// The range of each variable, in the order declared.
    pub fn bounds(&self) -> &IntervalBox {
        &self.bounds
    }
}

/// A likely reason why some boxes stay undecided.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Diagnosis {
    /// The reason.
    pub cause: Cause,
    /// The place among the model's constraints of the one to look at, if there is one.
    pub constraint: Option<usize>,
    /// The places of the boxes among [`Report::regions`]. Of very many, only some are examined.
    pub regions: Vec<usize>,
}

/// The result of a search.
#[derive(Clone, Debug)]
pub struct Report {
    pub(super) stop: Stop,
    pub(super) regions: Vec<Region>,
    pub(super) objective: Option<Interval>,
    pub(super) is_paving: bool,
    pub(super) has_stalled: bool,
    pub(super) diagnoses: Vec<Diagnosis>,
    pub(super) nodes: u64,
    pub(super) elapsed: Duration,
    pub(super) contractors: Stats,
    pub(super) checkpoint: Option<Checkpoint>,
}

impl Report {
    /// Why the search ended.
    pub fn stop(&self) -> Stop {
        self.stop
    }

    /// After `solve`, boxes that cover every solution, by kind and then in ascending order. After
    /// `optimize`, the best point found, if any. After `hull`, one box, or none if there is no solution.
    pub fn regions(&self) -> &[Region] {
        &self.regions
    }

    /// After `optimize`, an enclosure of the optimum, or `None` if no point is feasible.
    ///
    /// Its bound on the side of the best point is infinite until one is found. If that point is not
    /// proved feasible, this bound is one for the equations as loosened by the tolerance.
    pub fn objective(&self) -> Option<Interval> {
        self.objective
    }

    /// Whether feasible points were found with an objective beyond 1e300, which is taken as unbounded.
    pub fn is_unbounded(&self) -> bool {
        self.objective
            .is_some_and(|range| range.mig() >= super::optimize::UNBOUNDED && !range.is_bounded())
    }

    /// Whether the boxes pave a set with dimension, and do not stand for isolated solutions.
    pub fn is_paving(&self) -> bool {
        self.is_paving
    }

    /// Whether a search for isolated solutions stopped gaining, and ended with a paving.
    pub fn has_stalled(&self) -> bool {
        self.has_stalled
    }

    /// After `solve`, why boxes that stand for isolated solutions are `unknown`.
    pub fn diagnoses(&self) -> &[Diagnosis] {
        &self.diagnoses
    }

    /// Bounds on the volume of the solution set: that of the inner boxes, and that of all boxes.
    pub fn volume(&self) -> Interval {
        let _mode = DefaultMode::enter();
        let total = |wanted: fn(Kind) -> bool| {
            let volumes = self
                .regions
                .iter()
                .filter(|region| wanted(region.kind))
                .map(|region| region.bounds.volume());
            volumes.fold(Interval::ZERO, |sum, volume| sum + volume)
        };
        Interval::new(total(|kind| kind == Kind::Inner).lo(), total(|_| true).hi())
    }

    /// The nodes explored, those before a checkpoint included.
    pub fn nodes(&self) -> u64 {
        self.nodes
    }

    /// The time that this run took.
    pub fn elapsed(&self) -> Duration {
        self.elapsed
    }

    /// What each contractor gained and cost, if [`stats`](crate::Solver::stats) asked for it.
    pub fn contractors(&self) -> &Stats {
        &self.contractors
    }

    /// After `solve` or `optimize`, the state to [`resume`](crate::Solver::resume) from.
    pub fn checkpoint(&self) -> Option<&Checkpoint> {
        self.checkpoint.as_ref()
    }
}
