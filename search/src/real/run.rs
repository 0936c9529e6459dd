//! What `solve` and `optimize` share: the set-up before the search, and the report after it.

use std::sync::Arc;

use surebox_narrow::primitive::Decomposition;
use surebox_narrow::stage::Redundant;
use surebox_narrow::{Problem, Pruner};
use surebox_propagate::Stats;

use super::branch::{Brancher, Widths};
use super::checkpoint::Saver;
use super::{Checkpoint, Goal, Kind, Region, Report, Solver};
use crate::driver::Signals;
use crate::{Error, Interval, Model, Stop, Technique};

/// A search that is ready to start.
pub(super) struct Run<'a> {
    pub(super) problem: Arc<Problem>,
    pub(super) pruner: Pruner,
    pub(super) brancher: Brancher,
    pub(super) state: Checkpoint,
    pub(super) saver: Saver<'a>,
}

impl<'a> Solver<'a> {
    fn check_settings(&self, model: &Model) -> Result<(), Error> {
        let is_size = |x: f64| (0.0..f64::INFINITY).contains(&x);
        let gaps = [self.gaps.relative, self.gaps.absolute].into_iter();
        if !gaps.chain(self.eps).chain(self.gaps.equations).all(is_size) {
            return Err(Error::Setting(
                "a width, a gap or a tolerance must be finite and not negative",
            ));
        }
        if self.contracted > model.variables().len() {
            return Err(Error::Setting(
                "a contractor uses a variable that the model does not declare",
            ));
        }
        Ok(())
    }

    /// Checks the settings, and compiles a model with them. No box is split below `eps`.
    /// It is `None` if a limit was reached while compiling.
    pub(super) fn prepare(
        &mut self,
        model: &Model,
        goal: Goal,
        eps: f64,
        signals: &Signals,
    ) -> Result<Option<Run<'a>>, Error> {
        self.check_settings(model)?;
        let stop = || {
            signals.apply_clock();
            signals.is_halted()
        };
        // An optimum is over the parameters too. They are further dimensions, which a saved box may lack.
        let lifted = (goal == Goal::Optimize)
            .then(|| model.with_parameters_as_variables())
            .flatten();
        let compiled = lifted.as_ref().unwrap_or(model);
        let mut problem = Problem::builder(compiled)
            .with_objective(goal == Goal::Optimize)
            .until(&stop);
        let redundant = self.redundant.iter().cloned().map(Redundant::new);
        let mut pruner = (self.pruner.clone())
            .pipeline(redundant.fold(self.pipeline.clone(), |all, stage| all.push(stage)))
            .isa(Some(self.isa))
            .interrupt(signals.halt.clone());
        for &technique in &self.without {
            (problem, pruner) = (problem.without(technique), pruner.without(technique));
        }
        if self.without.contains(&Technique::Hc4) {
            pruner = pruner.filter(Decomposition::new(compiled));
        }
        // What an earlier run found cannot be reported without a prover, which merges it.
        let problem = match self.resumed {
            Some(_) => Some(problem.build()?),
            None => problem.build_unless_stopped()?,
        };
        let Some(problem) = problem else {
            return Ok(None);
        };
        let pruner = signals.guarded(|| pruner.build(problem.clone()));
        signals.check()?;
        let pruner = pruner.expect("only a panic gives nothing")?;
        let state = self.first_state(model, &problem, goal)?;
        Ok(Some(Run {
            brancher: Brancher::new(
                Widths::new(&problem, eps),
                &pruner,
                self.control.splitter.clone(),
            ),
            saver: Saver::new(self.on_checkpoint.take(), &state),
            problem,
            pruner,
            state,
        }))
    }
}

impl Report {
    /// The report of a search that was stopped before its first box.
    pub(super) fn unstarted(model: &Model, goal: Goal, signals: &Signals) -> Self {
        let report = Self::of(Checkpoint::start(model, goal), signals, [].into_iter());
        match goal {
            Goal::Solve => Self {
                regions: vec![Region::new(Kind::Pending, model.domains().into_vec())],
                ..report
            },
            Goal::Optimize => Self {
                objective: Some(Interval::ENTIRE),
                ..report
            },
        }
    }

    /// The report of a search that ended in `state`, as yet with no boxes and no objective.
    pub(super) fn of<'p>(
        state: Checkpoint,
        signals: &Signals,
        pruners: impl Iterator<Item = &'p Pruner>,
    ) -> Self {
        let mut contractors = Stats::default();
        pruners
            .filter_map(Pruner::stats)
            .for_each(|stats| contractors.merge(stats));
        Self {
            stop: (signals.reason().filter(|_| !state.pending.is_empty()))
                .unwrap_or(Stop::Complete),
            regions: Vec::new(),
            objective: None,
            is_paving: state.is_paving,
            has_stalled: false,
            diagnoses: Vec::new(),
            nodes: state.nodes,
            elapsed: signals.started.elapsed(),
            contractors,
            checkpoint: Some(state),
        }
    }
}
