//! Solving and optimising models over the reals.

mod branch;
mod checkpoint;
mod findings;
mod hull;
mod hunt;
mod incumbent;
mod merge;
mod optimize;
mod overlap;
mod parts;
mod pave;
mod report;
mod run;
mod settle;
mod solve;
mod verify;

use std::ops::ControlFlow;
use std::time::Duration;

use surebox_narrow::Pruner;
use surebox_narrow::stage::PrunerBuilder;
use surebox_propagate::{Contractor, Scheduler};

pub use checkpoint::{Checkpoint, Dispatcher, Goal, LoadError, Task};
pub use report::{Diagnosis, Kind, Region, Report};
pub use verify::{Verification, Verifier};

use crate::control::{Control, control_methods};
use crate::{Interval, Isa, Model, Pipeline, Technique};

/// The width below which an undecided box about an isolated solution is not split.
const DEFAULT_EPS: f64 = 1e-8;

type OnSolution<'a> = Box<dyn FnMut(&Region) -> ControlFlow<()> + Send + 'a>;
type OnCheckpoint<'a> = Box<dyn FnMut(&Checkpoint) -> ControlFlow<()> + Send + 'a>;

/// Sets up and runs a search on a model. The defaults suit most models.
#[must_use = "nothing happens until `solve`, `optimize` or `hull`"]
pub struct Solver<'a> {
    model: &'a Model,
    control: Control<'a, Interval>,
    pruner: PrunerBuilder,
    pipeline: Pipeline,
    has_own_pipeline: bool,
    redundant: Vec<Box<dyn Contractor<Interval>>>,
    /// One more than the largest variable that a contractor uses.
    contracted: usize,
    has_filters: bool,
    isa: Isa,
    without: Vec<Technique>,
    eps: Option<f64>,
    gaps: optimize::Gaps,
    on_solution: Option<OnSolution<'a>>,
    on_checkpoint: Option<(Duration, OnCheckpoint<'a>)>,
    resumed: Option<Checkpoint>,
}

impl<'a> Solver<'a> {
    /// A solver for `model`, on every core.
    pub fn new(model: &'a Model) -> Self {
        Self {
            model,
            control: Control::default(),
            pruner: Pruner::builder(),
            pipeline: Pipeline::standard(),
            has_own_pipeline: false,
            redundant: Vec::new(),
            contracted: 0,
            has_filters: false,
            isa: Isa::best(),
            without: Vec::new(),
            eps: None,
            gaps: optimize::Gaps::default(),
            on_solution: None,
            on_checkpoint: None,
            resumed: None,
        }
    }

    control_methods!('a, Interval);

    /// Sets the width below which an undecided box is not split.
    ///
    /// The default is 1e-8 for isolated solutions. A set with dimension is refined until it has a
    /// few thousand undecided boxes. An optimum is pursued to the last digit if need be.
    pub fn eps(self, eps: f64) -> Self {
        Self {
            eps: Some(eps),
            ..self
        }
    }

    /// Sets the stages that narrow each box. The default is [`Pipeline::standard`].
    pub fn pipeline(self, pipeline: Pipeline) -> Self {
        Self {
            pipeline,
            has_own_pipeline: true,
            ..self
        }
    }

    /// Adds a contractor on the model's variables, which runs beside HC4 on every box.
    ///
    /// It may remove solutions, as a filter which no proof takes into account. So the shortcuts that
    /// rest on knowing every constraint are off for its variables.
    pub fn contractor(mut self, contractor: impl Contractor<Interval> + 'static) -> Self {
        self.note_variables(contractor.variables());
        self.has_filters = true;
        self.pruner = self.pruner.filter(contractor);
        self
    }

    /// Adds a contractor that keeps every solution. It runs as a last stage of the pipeline, as often
    /// as it pays, and costs no shortcut.
    pub fn redundant_contractor(mut self, contractor: impl Contractor<Interval> + 'static) -> Self {
        self.note_variables(contractor.variables());
        self.redundant.push(Box::new(contractor));
        self
    }

    /// Whether only the built-in stages narrow a box.
    fn is_plain(&self) -> bool {
        self.contracted == 0 && !self.has_own_pipeline
    }

    fn note_variables(&mut self, variables: &[usize]) {
        let ends = variables.iter().map(|variable| variable.saturating_add(1));
        self.contracted = ends.fold(self.contracted, usize::max);
    }

    /// Sets the order in which woken constraints and contractors run.
    pub fn scheduler(mut self, scheduler: impl Scheduler + 'static) -> Self {
        self.pruner = self.pruner.scheduler(scheduler);
        self
    }

    /// Sets the instruction set. The default is the fastest.
    pub fn isa(self, isa: Isa) -> Self {
        Self { isa, ..self }
    }

    /// Switches a technique off.
    pub fn without(mut self, technique: Technique) -> Self {
        self.without.push(technique);
        self
    }

    /// Records what each stage and contractor gains and costs, for [`Report::contractors`].
    pub fn stats(mut self, keep: bool) -> Self {
        self.pruner = self.pruner.stats(keep);
        self
    }

    /// Calls `callback` with each proved box as it is found, and with each better point when
    /// optimising. `Break` cancels the search.
    pub fn on_solution(self, callback: impl FnMut(&Region) -> ControlFlow<()> + Send + 'a) -> Self {
        Self {
            on_solution: Some(Box::new(callback)),
            ..self
        }
    }

    /// Pauses after each `period` and calls `callback` with the state. `Break` cancels the search.
    pub fn on_checkpoint(
        self,
        period: Duration,
        callback: impl FnMut(&Checkpoint) -> ControlFlow<()> + Send + 'a,
    ) -> Self {
        Self {
            on_checkpoint: Some((period, Box::new(callback))),
            ..self
        }
    }

    /// Goes on from the state of an earlier search of the same model, with the same goal.
    pub fn resume(self, checkpoint: Checkpoint) -> Self {
        Self {
            resumed: Some(checkpoint),
            ..self
        }
    }

    /// Optimisation ends when the gap is at most this share of the optimum. The default is 1e-3.
    pub fn relative_gap(mut self, gap: f64) -> Self {
        self.gaps.relative = gap;
        self
    }

    /// Optimisation also ends when the gap is at most this. The default is 1e-7.
    pub fn absolute_gap(mut self, gap: f64) -> Self {
        self.gaps.absolute = gap;
        self
    }

    /// Sets how far a best point that is not proved feasible may miss the equations. The default
    /// is 1e-8; with `None`, only proved points count.
    pub fn equation_tolerance(mut self, tolerance: Option<f64>) -> Self {
        self.gaps.equations = tolerance;
        self
    }
}
