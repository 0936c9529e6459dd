//! What `solve` and `optimize` share.

mod certificate;
mod checkpoint;
mod limits;
mod outputs;
mod progress;
mod strategy;

use std::io::Write;
use std::mem::ManuallyDrop;
use std::time::Instant;

use surebox_formats::results::{Question, Results};
use surebox_search::{Error, Model, Report, Solver, Stop};

use crate::console::Output;
use crate::exit::{Failure, Outcome};
use crate::input::{self, ModelArguments};
use crate::interrupt::Interrupt;
use crate::options::{Options, non_negative};
use crate::watchdog;
pub use outputs::{check_writable, write_file};
use progress::Bar;

#[derive(clap::Args)]
pub struct Search {
    #[command(flatten)]
    model: ModelArguments,

    /// The width below which an undecided box is not split [default: 1e-8 about isolated
    /// solutions; for a set with dimension, what gives a few thousand boxes; 0 to optimise]
    #[arg(long, value_name = "WIDTH", value_parser = non_negative)]
    eps: Option<f64>,

    #[command(flatten)]
    outputs: outputs::Outputs,
    #[command(flatten)]
    certificate: certificate::Certificate,
    #[command(flatten)]
    limits: limits::SearchLimits,
    #[command(flatten)]
    checkpoints: checkpoint::Checkpoints,
    #[command(flatten)]
    strategy: strategy::Strategy,
}

/// When the bounds on an optimum are close enough.
#[derive(Clone, Copy, clap::Args)]
pub struct Gaps {
    /// An optimum, or a side of a hull, is settled when its gap is this share of its size
    #[arg(long, value_name = "SHARE", value_parser = non_negative, default_value = "1e-3")]
    rel_gap: f64,

    /// It is also settled when its gap is this small
    #[arg(long, value_name = "GAP", value_parser = non_negative, default_value = "1e-7")]
    abs_gap: f64,
}

impl Gaps {
    /// The gap at which an optimum of this size is settled.
    fn goal(self, size: f64) -> f64 {
        self.abs_gap.max(self.rel_gap * size.min(f64::MAX))
    }

    /// A search can end with its gap open: boxes were too small to split, or held no provable point.
    pub fn is_open(self, report: &Report) -> bool {
        let is_open = |range: surebox_search::Interval| {
            !range.is_bounded()
                || range.width() > 1.1 * self.goal(range.mag()) + 1e-15 * range.mag()
        };
        !report.is_unbounded() && report.objective().is_some_and(is_open)
    }
}

/// What a command asks of the solver.
pub struct Request {
    pub question: Question,
    pub gaps: Gaps,
    /// Whether only points that are proved feasible count.
    pub rigorous: bool,
}

/// The end of a search.
pub struct Found {
    pub report: Report,
    pub results: Results,
    /// How the writing of each file went.
    pub writes: Vec<Result<(), Failure>>,
}

impl Search {
    pub fn run(
        &self,
        request: &Request,
        options: &Options,
        out: &mut Output,
    ) -> Result<Outcome, Failure> {
        let (started, interrupt) = (Instant::now(), Interrupt::catch());
        let loaded = watchdog::guard(options, started, &interrupt, || self.model.load())?;
        let model = match (request.question, loaded) {
            (Question::Optimum { .. }, loaded) => input::to_optimize(loaded),
            (_, loaded) => loaded.model,
        };
        // The process ends next, and freeing a huge model would outlast a time limit.
        let model = ManuallyDrop::new(model);
        let Found {
            report,
            results,
            writes,
        } = self.find(&model, request, options, started, interrupt)?;
        let printed = self.outputs.print(&results, &report, options, out);
        if report.stop() == Stop::Complete && request.gaps.is_open(&report) {
            crate::console::warn(
                "the bounds are valid, but could not be brought as close as was asked",
            );
        }
        // One output that fails does not cost the others.
        Failure::last_of(
            writes
                .into_iter()
                .chain([printed.and_then(|()| Ok(out.flush()?))]),
        )?;
        Ok(match results.stop() {
            Stop::Complete => Outcome::Finished,
            _ => Outcome::Stopped,
        })
    }

    /// Searches, and writes the files that were asked for. The time counts from `started`.
    pub fn find(
        &self,
        model: &Model,
        request: &Request,
        options: &Options,
        started: Instant,
        interrupt: Interrupt,
    ) -> Result<Found, Failure> {
        self.check_paths_differ()?;
        let plot = self.outputs.prepare(model)?;
        let order = self.certificate.prepare(model, request.gaps)?;
        let (resumed, keeper) = self.checkpoints.prepare()?;

        let bar = Bar::new(request);
        let limits = self.limits.build(options, started).cancel(interrupt.flag());
        let mut solver = self.solver(model, request, options).limits(limits);
        if bar.is_shown() {
            solver = solver.on_progress(|progress| bar.update(progress));
        }
        if let Some(state) = resumed {
            solver = solver.resume(state);
        }
        if let Some(keeper) = &keeper {
            solver = keeper.attach(solver, &bar);
        }
        let report = match request.question {
            Question::Optimum { .. } => solver.optimize(),
            Question::Hull => solver.hull(),
            _ => solver.solve(),
        };
        drop(bar);
        let report = report.map_err(|error| self.explain(error))?;
        let saved = keeper
            .as_ref()
            .map_or(Ok(()), |keeper| keeper.save_last(&report));
        let mut results = Results::new(model, request.question, &report);
        let mut writes = vec![saved];
        writes.extend(order.map(|order| order.write(&mut results, options, &interrupt)));
        drop(interrupt);

        writes.extend(self.outputs.write_files(model, &results, plot));
        Ok(Found {
            report,
            results,
            writes,
        })
    }

    fn solver<'a>(&self, model: &'a Model, request: &Request, options: &Options) -> Solver<'a> {
        let mut solver = (self.strategy.apply(Solver::new(model)))
            .threads(options.threads.map_or(0, usize::from))
            .stats(self.outputs.stats)
            .relative_gap(request.gaps.rel_gap)
            .absolute_gap(request.gaps.abs_gap);
        if let Question::Optimum { tolerance } = request.question {
            solver = solver.equation_tolerance((!request.rigorous).then_some(tolerance));
        }
        match self.eps {
            Some(eps) => solver.eps(eps),
            None => solver,
        }
    }

    /// Refuses to write one file over another that this run uses.
    fn check_paths_differ(&self) -> Result<(), Failure> {
        let paths = (self.model.paths())
            .chain(self.outputs.paths())
            .chain(self.certificate.path())
            .chain(self.checkpoints.paths());
        let mut seen = Vec::new();
        for path in paths.filter(|path| !path.exists() || path.is_file()) {
            let place = input::resolve(path);
            if seen.contains(&place) {
                return Err(Failure::Unsuitable(
                    format!(
                        "{} is named for two purposes, and would be overwritten",
                        path.display()
                    ),
                    None,
                ));
            }
            seen.push(place);
        }
        Ok(())
    }

    fn explain(&self, error: Error) -> Failure {
        match error {
            Error::NoObjective => Failure::Unsuitable(
                format!("{}: {error}", self.model.name()),
                Some("add one with `minimize`, or list the solutions with `surebox solve`"),
            ),
            Error::Mismatch(_) => self.checkpoints.refusal(error),
            Error::Panic(_) | Error::Threads(_) => Failure::Search(error),
            _ => Failure::Unsuitable(error.to_string(), None),
        }
    }
}
