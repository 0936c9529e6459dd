//! The loop that runs a pipeline on a box.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use surebox_interval_core::lanes::Isa;
use surebox_interval_core::{DefaultMode, Interval};
use surebox_propagate::scheduler::Fifo;
use surebox_propagate::{Contractor, Engine, Inconsistent, Scheduler, Stats, Stopping, Trail};

use super::optimizer::Optimizer;
use super::pacing::{Ledger, Recent};
use super::workspace::{Workspace, bits};
use super::{
    BoxContext, Effect, Hint, Incumbent, LeastSquares, Pipeline, Purpose, Stage, Timing,
    UnknownStage,
};
use crate::contractor::disjunctions;
use crate::eval::Precision;
use crate::eval::network::Network;
use crate::relax::Relaxer;
use crate::{Problem, Prover, Technique};

/// Tuning: halving this many times the variables' count of sides halves the search below a box.
const SIDES_PER_HALVING: f64 = 2.0 / 3.0;
/// Tuning: a saving that is worth another round, before the reserve or a split.
const GOOD_SAVING: f64 = 0.45;
/// Tuning: what a stage that runs once is taken to save at least, so that it never quite stops.
const LEAST_SAVING: f64 = 0.03;
/// Tuning: where a stage chooses the splits, the dense stages wait for this work times the variables squared.
const GUIDED_DELAY: u64 = 2_000;
const MOST_ROUNDS: usize = 40;

/// The settings of a [`Pruner`].
#[derive(Clone)]
#[must_use = "nothing is set up until `build`"]
pub struct PrunerBuilder {
    pipeline: Pipeline,
    isa: Option<Isa>,
    without: Vec<Technique>,
    scheduler: Box<dyn Scheduler>,
    has_own_scheduler: bool,
    filters: Engine<Interval>,
    stats: bool,
    halt: Arc<AtomicBool>,
}

impl PrunerBuilder {
    /// Sets the stages. The default is [`Pipeline::standard`].
    pub fn pipeline(self, pipeline: Pipeline) -> Self {
        Self { pipeline, ..self }
    }

    /// Sets the instruction set, or with `None` scalar intervals, on which shaving does nothing.
    pub fn isa(self, isa: Option<Isa>) -> Self {
        Self { isa, ..self }
    }

    /// Switches a technique off.
    pub fn without(mut self, technique: Technique) -> Self {
        self.without.push(technique);
        self
    }

    /// Sets the order in which HC4's rules and the filters run. Shaving then follows it too. That
    /// keeps shaving in doubles, since its faster form in single precision has a fixed order.
    pub fn scheduler(self, scheduler: impl Scheduler + 'static) -> Self {
        let scheduler = Box::new(scheduler);
        Self {
            scheduler,
            has_own_scheduler: true,
            ..self
        }
    }

    /// Adds a contractor that runs beside HC4 on every box, and that may remove solutions.
    pub fn filter(mut self, contractor: impl Contractor<Interval> + 'static) -> Self {
        self.filters.add(contractor);
        self
    }

    /// Records what each stage gains and costs.
    pub fn stats(self, stats: bool) -> Self {
        Self { stats, ..self }
    }

    /// Cuts long stages and proofs short once the flag is raised.
    pub fn interrupt(self, halt: Arc<AtomicBool>) -> Self {
        Self { halt, ..self }
    }

    /// The pruner for a problem.
    pub fn build(mut self, problem: Arc<Problem>) -> Result<Pruner, UnknownStage> {
        let _mode = DefaultMode::enter();
        let isa = self.isa.unwrap_or_default();
        let user_filters = self.filters.contractors().len();
        if !self.without.contains(&Technique::Hc4) {
            for disjunction in disjunctions(&problem.disjunctions, isa) {
                self.filters.add_boxed(disjunction);
            }
        }
        let paced = |mut stage: Box<dyn Stage>| {
            let delay =
                DefaultMode::run(|| stage.prepare(&problem).then(|| stage.delay(&problem)))?;
            Some(Paced {
                ledger: Ledger::after(delay, stage.timing()),
                delay,
                timing: stage.timing(),
                has_gained: false,
                stage,
            })
        };
        if problem.is_plain_fit()
            && !self
                .pipeline
                .names()
                .any(|name| name == LeastSquares::default().name())
        {
            self.pipeline = self.pipeline.push(LeastSquares::default());
        }
        let stages = self.pipeline.stages(&self.without)?.into_iter();
        let precision = self.isa.map_or(Precision::Tight, Precision::Fast);
        let mut network = Network::new(problem.program.clone(), precision, self.scheduler.clone());
        network.may_be_coarse = !self.has_own_scheduler;
        Ok(Pruner {
            stages: stages.filter_map(paced).collect(),
            is_paced: !self.without.contains(&Technique::Adaptivity),
            verdict: Effect::Ran,
            box_work: Recent::default(),
            box_start: None,
            space: Workspace {
                network,
                relaxer: Relaxer::new(isa),
                is_relaxed: None,
                is_last_chance: false,
                optimizer: Optimizer::new(isa),
                prover: Prover::new(problem.clone(), self.isa).with_interrupt(self.halt.clone()),
                filters: self.filters.with_scheduler(self.scheduler),
                user_filters,
                halt: self.halt,
                stats: self.stats.then(Stats::default),
                suggestion: Vec::new(),
                other_work: 0,
                idle_work: 0,
                scratch: Vec::new(),
                impacts: Vec::new(),
                refutations: Vec::new(),
                trail: Trail::new(),
                isa,
                problem,
            },
        })
    }
}

#[derive(Clone)]
struct Paced {
    stage: Box<dyn Stage>,
    timing: Timing,
    ledger: Ledger,
    delay: u64,
    has_gained: bool,
}

/// One thread's pipeline, which narrows one box at a time. With a [`Prover`], it is all that a search
/// needs. Its clones share what they learn of the [reserve](Timing::Reserve)'s worth.
///
/// ```
/// use surebox_narrow::{Interval, Isolation, Model, Problem, Pruner};
///
/// let mut model = Model::new();
/// let x = model.variable("x", Interval::new(0.0, 9.0));
/// model.require((x.powi(3) - &x).equals(2));
///
/// let mut pruner = Pruner::builder().build(Problem::builder(&model).build()?)?;
/// pruner.start(&model.domains())?;
/// pruner.contract(None, |_| false)?;
/// let narrowed = pruner.variables().to_vec();
/// assert!(matches!(pruner.prover().isolate(&narrowed), Isolation::Unique(_)));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone)]
pub struct Pruner {
    space: Workspace,
    stages: Vec<Paced>,
    is_paced: bool,
    /// What the latest stage said of the box.
    verdict: Effect,
    box_work: Recent,
    /// The work that had been done when the box was loaded.
    box_start: Option<u64>,
}

impl Pruner {
    /// The default settings.
    pub fn builder() -> PrunerBuilder {
        let stopping = Stopping::fixpoint()
            .relative_progress(0.1)
            .work_budget(1 << 22);
        PrunerBuilder {
            pipeline: Pipeline::standard(),
            isa: Some(Isa::best()),
            without: Vec::new(),
            scheduler: Box::new(Fifo::default()),
            has_own_scheduler: false,
            filters: Engine::new().with_stopping(stopping),
            stats: false,
            halt: Arc::default(),
        }
    }

    /// The work so far, in units of about one operation on a pack of intervals.
    pub fn work(&self) -> u64 {
        self.space.work()
    }

    /// What each stage gained and cost, if the builder asked for it.
    pub fn stats(&self) -> Option<&Stats> {
        self.space.stats.as_ref()
    }

    /// The prover, which shares the pruner's scratch space.
    pub fn prover(&mut self) -> &mut Prover {
        &mut self.space.prover
    }

    /// The variables of the box, as narrowed so far.
    pub fn variables(&self) -> &[Interval] {
        self.space.network.variables()
    }

    /// The box, as a stage would see it. With an incumbent, it is narrowed for the optimum.
    pub fn context<'a>(&'a mut self, incumbent: Option<&'a dyn Incumbent>) -> BoxContext<'a> {
        BoxContext {
            space: &mut self.space,
            purpose: incumbent.map_or(Purpose::Isolate, |_| Purpose::Optimize),
            incumbent,
        }
    }

    /// Whether a stage found that the box seems to hold exactly one root.
    pub fn is_isolated(&self) -> bool {
        self.verdict == Effect::Isolated
    }

    /// Whether a stage found that no other can narrow the box.
    fn is_settled(&self) -> bool {
        matches!(self.verdict, Effect::Isolated | Effect::Tight)
    }

    /// Whether the box lies so far out that the arithmetic overflows, and splitting is futile.
    pub fn has_overflowed(&self) -> bool {
        self.space.network.has_overflowed()
    }

    /// For each dimension, the first dimension of the independent block that it belongs to.
    pub fn blocks(&self) -> Vec<usize> {
        self.space.problem.blocks(self.space.filtered())
    }

    /// Takes a box of the variables, and perhaps of further dimensions, without narrowing it.
    pub fn load(&mut self, domains: &[Interval]) -> Result<(), Inconsistent> {
        self.verdict = Effect::Ran;
        if let Some(start) = self.box_start.replace(self.space.work()) {
            self.box_work.add(self.work().saturating_sub(start) as f64);
        }
        self.space.load(domains)
    }

    /// Cuts a dimension into slices, and gives the dimensions of those that HC4 leaves, in order.
    /// They cover the box's solutions. It gives none, and the box is best halved, if that is huge, tiny
    /// or [tight](Effect::Tight).
    ///
    /// # Panics
    /// If there is no such dimension.
    pub fn slices(&mut self, dimension: usize) -> Result<Vec<Vec<Interval>>, Inconsistent> {
        let _mode = DefaultMode::enter();
        assert!(
            dimension < self.space.problem.dimension_count(),
            "no such dimension"
        );
        match self.verdict {
            Effect::Tight => Ok(Vec::new()),
            _ => self.space.network.slices(dimension),
        }
    }

    /// What was learnt on this box, for the boxes that a split of it makes.
    pub fn hint(&self) -> Option<Hint> {
        self.space
            .optimizer
            .outer
            .as_ref()?
            .hint(self.space.optimizer.split)
    }

    /// Takes the [`hint`](Self::hint) of the next box's parent, from this pruner or a clone of it.
    pub fn inherit(&mut self, hint: &Hint) {
        let Workspace {
            optimizer, problem, ..
        } = &mut self.space;
        optimizer
            .outer(problem)
            .into_iter()
            .for_each(|outer| outer.inherit(hint));
    }

    /// Takes a box, and narrows it by HC4 and the filters.
    pub fn start(&mut self, domains: &[Interval]) -> Result<(), Inconsistent> {
        let _mode = DefaultMode::enter();
        self.load(domains)?;
        self.space.propagate()
    }

    /// Runs the stages that are due, until the variables are `narrow_enough` or a round gains little.
    pub fn contract(
        &mut self,
        incumbent: Option<&dyn Incumbent>,
        narrow_enough: impl Fn(&[Interval]) -> bool,
    ) -> Result<(), Inconsistent> {
        let _mode = DefaultMode::enter();
        let purpose = self.context(incumbent).purpose;
        self.context(incumbent).propagate()?;
        for place in 0..self.stages.len() {
            let is_wanted = match self.stages[place].timing {
                Timing::Always => self.work() >= self.stages[place].delay,
                // A box that will not be split gets no other chance.
                Timing::Once => self.is_due(place) || narrow_enough(self.variables()),
                Timing::EachRound | Timing::Reserve | Timing::Last => false,
            };
            if is_wanted {
                self.run(place, purpose, incumbent)?;
            }
        }
        for _ in 0..MOST_ROUNDS {
            let mut gain = 0.0;
            self.space.is_relaxed = None;
            for place in 0..self.stages.len() {
                let is_wanted = match self.stages[place].timing {
                    Timing::Always | Timing::Once => false,
                    Timing::EachRound => true,
                    Timing::Reserve | Timing::Last => self.saving(gain) < GOOD_SAVING,
                };
                if is_wanted && self.is_due(place) {
                    if self.is_settled() || narrow_enough(self.variables()) {
                        return Ok(());
                    }
                    gain += self.run(place, purpose, incumbent)?;
                }
            }
            if self.saving(gain) < GOOD_SAVING {
                break;
            }
        }
        Ok(())
    }

    /// Runs each stage once, whatever its record, but not the reserve. So the result depends on the
    /// box alone. For [`Purpose::Pave`], the [last](Timing::Last) stages are left out too.
    pub fn run_each(&mut self, purpose: Purpose) -> Result<(), Inconsistent> {
        let _mode = DefaultMode::enter();
        self.space.is_relaxed = None;
        self.space.is_last_chance = purpose == Purpose::Isolate;
        if purpose == Purpose::Pave {
            self.space.refutations.clear();
        }
        for place in 0..self.stages.len() {
            let timing = self.stages[place].timing;
            if timing != Timing::Reserve && (timing != Timing::Last || purpose != Purpose::Pave) {
                self.run(place, purpose, None)?;
            }
        }
        Ok(())
    }

    fn is_due(&self, place: usize) -> bool {
        let (paced, size) = (&self.stages[place], self.variables().len() as u64);
        let is_early =
            paced.timing != Timing::EachRound && self.work() < GUIDED_DELAY * size * size;
        !self.is_paced
            || (paced.ledger.is_due(self.work())
                && !(is_early && self.space.optimizer.split.is_some()))
    }

    /// The share of the search below a box that a gain of so many bits is taken to save.
    fn saving(&self, bits: f64) -> f64 {
        1.0 - (-bits / (SIDES_PER_HALVING * self.variables().len() as f64).max(1.0)).exp2()
    }

    /// Runs a stage and records its worth. Gives the bits gained.
    fn run(
        &mut self,
        place: usize,
        purpose: Purpose,
        incumbent: Option<&dyn Incumbent>,
    ) -> Result<f64, Inconsistent> {
        if self.is_settled() || self.space.is_halted() {
            return Ok(0.0);
        }
        let (size, before) = (bits(self.variables()), self.space.work());
        let was_guided = self.space.optimizer.split.is_some();
        let widths: Vec<f64> = self
            .variables()
            .iter()
            .filter(|_| was_guided)
            .map(|x| x.width())
            .collect();
        let narrowings = self.space.network.narrowings;
        let (space, stage) = (&mut self.space, &mut self.stages[place].stage);
        let result = DefaultMode::run(|| {
            stage.run(&mut BoxContext {
                space,
                purpose,
                incumbent,
            })
        });
        let (gain, work) = (size - bits(self.variables()), self.space.work() - before);
        let gain = if result.is_ok() { gain } else { 0.0 };
        // Fixing an integer, or bounding a variable far out, gains many bits, and is worth one split at most.
        let lost = |(old, new): (&f64, &Interval)| (1.0 - new.width() / old).max(0.0);
        let counted = if was_guided {
            gain.min(2.0 * widths.iter().zip(self.variables()).map(lost).sum::<f64>())
        } else {
            gain
        };
        let saving = match (result, self.stages[place].timing) {
            (Ok(Effect::Ran), Timing::Once) if !was_guided => self.saving(gain).max(LEAST_SAVING),
            (Ok(Effect::Ran), _) => self.saving(counted),
            _ => 1.0,
        };
        let has_acted =
            gain > 0.0 || result != Ok(Effect::Ran) || narrowings != self.space.network.narrowings;
        let paced = &mut self.stages[place];
        paced.has_gained |= has_acted;
        self.space.idle_work += if paced.has_gained { 0 } else { work };
        match was_guided {
            true => paced.ledger.record_guided(saving, work, self.space.work()),
            false => paced
                .ledger
                .record(saving, work, self.space.work(), self.box_work),
        }
        if let Some(stats) = &mut self.space.stats {
            stats.record(paced.stage.name(), gain, work, result.is_err());
        }
        self.verdict = result?;
        if has_acted {
            self.context(incumbent).propagate()?;
        }
        Ok(counted)
    }
}
