//! Solving and optimising models over the reals.

mod branch;
mod checkpoint;
mod findings;
mod hull;
mod merge;
mod optimize;
mod overlap;
mod pave;
mod report;
mod solve;
mod verify;

use std::ops::ControlFlow;
use std::sync::Arc;
use std::time::Duration;

use surebox_narrow::internal::{Pruner, Setup, System, disjunctions};
use surebox_narrow::primitive::Decomposition;
use surebox_propagate::scheduler::Fifo;
use surebox_propagate::{Contractor, Engine, Scheduler, Stopping};

pub use checkpoint::{Checkpoint, Dispatcher, Goal, LoadError, Task};
pub use report::{Kind, Region, Report};
pub use verify::{Verification, Verifier};

use crate::control::{Control, control_methods};
use crate::driver::Signals;
use crate::{Error, Interval, Isa, Model, Technique};

/// The width below which an undecided box about an isolated solution is not split.
const DEFAULT_EPS: f64 = 1e-8;

type OnSolution<'a> = Box<dyn FnMut(&Region) -> ControlFlow<()> + Send + 'a>;
type OnCheckpoint<'a> = Box<dyn FnMut(&Checkpoint) -> ControlFlow<()> + Send + 'a>;

/// Sets up and runs a search on a model. The defaults suit most models.
#[must_use = "nothing happens until `solve`, `optimize` or `hull`"]
pub struct Solver<'a> {
    model: &'a Model,
    control: Control<'a, Interval>,
    setup: Setup,
    eps: Option<f64>,
    gaps: optimize::Gaps,
    on_solution: Option<OnSolution<'a>>,
    on_checkpoint: Option<(Duration, OnCheckpoint<'a>)>,
    resumed: Option<Checkpoint>,
}

impl<'a> Solver<'a> {
    /// A solver for `model`, on every core.
    pub fn new(model: &'a Model) -> Self {
        let contractors = Engine::new().with_stopping(
            Stopping::fixpoint()
                .relative_progress(0.1)
                .work_budget(1 << 22),
        );
        Self {
            model,
            control: Control::default(),
            setup: Setup {
                isa: Isa::best(),
                without: Vec::new(),
                scheduler: Box::new(Fifo::default()),
                contractors,
                stats: false,
                halt: Arc::default(),
            },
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

    /// Adds a contractor on the model's variables.
    ///
    /// It should keep every solution of the model. Proofs concern the model alone, so a contractor
    /// that removes solutions acts as a filter which no proof takes into account.
    pub fn contractor(mut self, contractor: impl Contractor<Interval> + 'static) -> Self {
        self.setup.contractors.add(contractor);
        self
    }

    /// Sets the order in which woken constraints and contractors run.
    pub fn scheduler(mut self, scheduler: impl Scheduler + 'static) -> Self {
        self.setup.scheduler = Box::new(scheduler);
        self
    }

    /// Sets the instruction set. The default is the fastest.
    pub fn isa(mut self, isa: Isa) -> Self {
        self.setup.isa = isa;
        self
    }

    /// Switches a technique off.
    pub fn without(mut self, technique: Technique) -> Self {
        self.setup.without.push(technique);
        self
    }

    /// Records what each contractor gains and costs, for [`Report::contractors`].
    pub fn stats(mut self, keep: bool) -> Self {
        self.setup.stats = keep;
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

    /// Checks the settings, and compiles a model with them.
    fn compile(
        &self,
        model: &Model,
        goal: Goal,
        signals: &Signals,
    ) -> Result<(Arc<System>, Pruner), Error> {
        let is_size = |x: f64| (0.0..f64::INFINITY).contains(&x);
        if ![
            self.eps,
            Some(self.gaps.relative),
            Some(self.gaps.absolute),
            self.gaps.equations,
        ]
        .into_iter()
        .flatten()
        .all(is_size)
        {
            return Err(Error::Setting(
                "a width, a gap or a tolerance must be finite and not negative",
            ));
        }
        let mut setup = Setup {
            halt: signals.halt.clone(),
            ..self.setup.clone()
        };
        let count = model.variables().len();
        if setup
            .contractors
            .contractors()
            .iter()
            .any(|contractor| contractor.variables().iter().any(|&v| v >= count))
        {
            return Err(Error::Setting(
                "a contractor uses a variable that the model does not declare",
            ));
        }
        let stop = || {
            signals.apply_clock();
            signals.is_halted()
        };
        let system = Arc::new(System::new(
            model,
            goal == Goal::Optimize,
            &setup.without,
            &stop,
        )?);
        if setup.without.contains(&Technique::Hc4) {
            setup.contractors.add(Decomposition::new(model));
        } else {
            disjunctions(model.constraints(), setup.isa)
                .into_iter()
                .for_each(|part| _ = setup.contractors.add_boxed(part));
        }
        setup.contractors = setup.contractors.with_scheduler(setup.scheduler.clone());
        Ok((system.clone(), Pruner::new(system, setup)))
    }
}
