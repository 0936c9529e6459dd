//! One run of the solver.

use std::ops::ControlFlow;
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use pyo3::exceptions::PyBaseException;
use pyo3::prelude::*;
use surebox_formats::results::{self, Question};
use surebox_interval_core::DefaultMode;
use surebox_propagate::scheduler;
use surebox_search::{Isa, Limits, Progress, Solver, Technique, frontier, splitter};

use crate::checkpoint::Checkpoint;
use crate::contractor::PythonContractor;
use crate::interrupt::Interrupt;
use crate::interval::Interval;
use crate::model::Model;
use crate::refuse;
use crate::results::Results;

/// The attributes of `surebox._settings.Settings`, which has checked the numbers.
#[derive(FromPyObject)]
pub struct Settings {
    question: String,
    threads: Option<usize>,
    timeout: Option<f64>,
    eps: Option<f64>,
    max_nodes: Option<u64>,
    max_solutions: Option<u64>,
    max_memory: Option<u64>,
    rel_gap: f64,
    abs_gap: f64,
    eq_tolerance: f64,
    rigorous: bool,
    scheduler: Option<String>,
    seed: u64,
    splitter: Option<String>,
    frontier: Option<String>,
    isa: Option<String>,
    without: Vec<String>,
    contractors: Vec<(Vec<usize>, Py<PyAny>, bool)>,
    checkpoint_every: f64,
}

/// A time too long for a `Duration` is as good as a century.
pub fn duration(seconds: f64) -> Duration {
    Duration::try_from_secs_f64(seconds.min(3e9)).unwrap_or_default()
}

fn named<T>(
    what: &str,
    name: &str,
    names: &[&str],
    find: impl Fn(&str) -> Option<T>,
) -> PyResult<T> {
    find(name).ok_or_else(|| {
        refuse(format!(
            "unknown {what} `{name}`; expected one of {}",
            names.join(", ")
        ))
    })
}

impl Settings {
    fn question(&self) -> Question {
        let tolerance = if self.rigorous {
            0.0
        } else {
            self.eq_tolerance
        };
        match self.question.as_str() {
            "optimize" => Question::Optimum { tolerance },
            "hull" => Question::Hull,
            _ => Question::Solutions,
        }
    }

    fn limits(&self) -> Limits {
        let limits = self
            .timeout
            .map(duration)
            .into_iter()
            .fold(Limits::default(), Limits::time);
        let limits = self.max_nodes.into_iter().fold(limits, Limits::nodes);
        let limits = self
            .max_solutions
            .into_iter()
            .fold(limits, Limits::solutions);
        self.max_memory.into_iter().fold(limits, Limits::memory)
    }

    fn solver<'a>(
        self,
        model: &'a surebox_search::Model,
        interrupt: &Interrupt,
    ) -> PyResult<Solver<'a>> {
        let mut solver = (self.eps.into_iter().fold(Solver::new(model), Solver::eps))
            .threads(self.threads.unwrap_or(0))
            .limits(self.limits().cancel(interrupt.flag()))
            .relative_gap(self.rel_gap)
            .absolute_gap(self.abs_gap)
            .equation_tolerance((!self.rigorous).then_some(self.eq_tolerance));
        if let Some(name) = &self.scheduler {
            let find = |name: &str| scheduler::by_name(name, self.seed);
            solver = solver.scheduler(named("scheduler", name, scheduler::NAMES, find)?);
        }
        if let Some(name) = &self.splitter {
            solver = solver.splitter(named("splitter", name, splitter::NAMES, splitter::by_name)?);
        }
        if let Some(name) = &self.frontier {
            solver = solver.frontier(named("frontier", name, frontier::NAMES, frontier::by_name)?);
        }
        if let Some(name) = &self.isa {
            let names: Vec<_> = Isa::available().map(Isa::name).collect();
            solver = solver.isa(named("instruction set", name, &names, Isa::by_name)?);
        }
        for name in &self.without {
            let names: Vec<_> = Technique::ALL.iter().map(|one| one.name()).collect();
            let find = |name: &str| {
                Technique::ALL
                    .iter()
                    .copied()
                    .find(|one| one.name() == name)
            };
            solver = solver.without(named("technique", name, &names, find)?);
        }
        for (variables, function, is_redundant) in self.contractors {
            let (function, interrupt) = (Arc::new(function), interrupt.clone());
            let contractor = PythonContractor {
                variables,
                function,
                interrupt,
            };
            solver = match is_redundant {
                true => solver.redundant_contractor(contractor),
                false => solver.contractor(contractor),
            };
        }
        Ok(solver)
    }
}

/// Gives the results, the state in which the search ended, and the exception that ended it early.
#[pyfunction]
#[pyo3(signature = (model, settings, resume, on_checkpoint, on_progress = None))]
pub fn search(
    model: &Bound<'_, Model>,
    settings: Settings,
    resume: Option<&Checkpoint>,
    on_checkpoint: Option<Py<PyAny>>,
    on_progress: Option<Py<PyAny>>,
) -> PyResult<(Results, Option<Checkpoint>, Option<Py<PyBaseException>>)> {
    let _mode = DefaultMode::enter();
    // Other threads may change the model meanwhile.
    let (py, model) = (model.py(), model.try_borrow()?.inner.clone());
    let (question, period) = (settings.question(), duration(settings.checkpoint_every));
    let interrupt = Interrupt::default();
    // The solver's threads only leave their news, so that they never wait for the GIL.
    let news = Mutex::new(None);
    let lock = || news.lock().unwrap_or_else(PoisonError::into_inner);
    let show_progress = || {
        let latest: Option<Progress> = lock().take();
        let (Some(show), Some(now)) = (&on_progress, latest) else {
            return Ok(());
        };
        let figures = (
            now.nodes,
            now.solutions,
            now.decided,
            now.objective.map(Interval),
        );
        Python::try_attach(|py| show.call1(py, figures).map(drop)).unwrap_or(Ok(()))
    };
    let run = || -> PyResult<_> {
        let mut solver = settings.solver(&model, &interrupt)?;
        if let Some(state) = resume {
            solver = solver.resume(state.0.clone());
        }
        if on_progress.is_some() {
            solver = solver.on_progress(|progress| *lock() = Some(*progress));
        }
        if let Some(callback) = &on_checkpoint {
            solver = solver.on_checkpoint(period, |state| {
                let state = Checkpoint(state.clone());
                if let Some(Err(cause)) = Python::try_attach(|py| callback.call1(py, (state,))) {
                    interrupt.raise(cause);
                }
                ControlFlow::Continue(())
            });
        }
        let report = match question {
            Question::Optimum { .. } => solver.optimize(),
            Question::Hull => solver.hull(),
            _ => solver.solve(),
        };
        let report = report.map_err(refuse)?;
        let results = Results(results::Results::new(&model, question, &report));
        Ok((results, report.checkpoint().cloned().map(Checkpoint)))
    };
    let (results, state) = interrupt.run(py, show_progress, run)??;
    Ok((
        results,
        state,
        interrupt.take_cause().map(|cause| cause.into_value(py)),
    ))
}
