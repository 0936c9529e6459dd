//! The fixpoint loop.

use crate::scheduler::Fifo;
use crate::stopping::Meter;
use crate::{
    Context, Contractor, Domain, Inconsistent, Observer, Scheduler, Step, Stop, Stopping, Trail,
    TrailMark,
};

/// The contractors that are pending when a run starts.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Wake<'a> {
    /// Every contractor.
    All,
    /// The watchers of these variables, which were narrowed since the last fixpoint.
    Variables(&'a [usize]),
    /// These contractors.
    Contractors(&'a [usize]),
}

/// What a run did.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
#[must_use = "the run may have found the domains inconsistent"]
pub struct Outcome {
    /// Why it ended.
    pub stop: Stop,
    /// The number of contractor calls.
    pub calls: u64,
    /// The bits gained.
    pub bits: f64,
    /// The work spent.
    pub work: u64,
}

impl Outcome {
    /// The reason for stopping, with inconsistency as an error.
    pub fn result(&self) -> Result<Stop, Inconsistent> {
        match self.stop {
            Stop::Inconsistent => Err(Inconsistent),
            stop => Ok(stop),
        }
    }
}

/// A network of contractors, and the loop that runs them to a fixpoint.
///
/// The engine holds no domains, so one serves any number of boxes, with no allocation after the
/// first runs. Clone it for each thread.
#[derive(Clone)]
pub struct Engine<D: Domain> {
    contractors: Vec<Box<dyn Contractor<D>>>,
    costs: Vec<u64>,
    /// For each variable, the contractors that watch it, in ascending order.
    watchers: Vec<Vec<usize>>,
    scheduler: Box<dyn Scheduler>,
    /// How many contractors the scheduler has been told of.
    scheduled: usize,
    stopping: Stopping,
    step_trail: Trail<D>,
    /// Spare trail for runs whose caller keeps none.
    run_trail: Trail<D>,
    /// For each variable, the value of `clock` at the last step that narrowed it.
    narrowed_at: Vec<u64>,
    clock: u64,
}

impl<D: Domain> Default for Engine<D> {
    fn default() -> Self {
        Self::new()
    }
}

impl<D: Domain> std::fmt::Debug for Engine<D> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let names = self.contractors.iter().map(|contractor| contractor.name());
        f.debug_list().entries(names).finish()
    }
}

impl<D: Domain> Engine<D> {
    /// An engine with no contractors, the [`Fifo`] scheduler and no rule for stopping early.
    pub fn new() -> Self {
        Self {
            contractors: Vec::new(),
            costs: Vec::new(),
            watchers: Vec::new(),
            scheduler: Box::new(Fifo::default()),
            scheduled: 0,
            stopping: Stopping::fixpoint(),
            step_trail: Trail::new(),
            run_trail: Trail::new(),
            narrowed_at: Vec::new(),
            clock: 0,
        }
    }

    /// Replaces the scheduler.
    #[must_use]
    pub fn with_scheduler(mut self, scheduler: impl Scheduler + 'static) -> Self {
        self.scheduler = Box::new(scheduler);
        self.scheduler.reset(&self.costs);
        self.scheduled = self.costs.len();
        self
    }

    /// Replaces the stopping rules.
    #[must_use]
    pub fn with_stopping(mut self, stopping: Stopping) -> Self {
        self.stopping = stopping;
        self
    }

    /// The stopping rules.
    pub fn stopping(&self) -> Stopping {
        self.stopping
    }

    /// Adds a contractor and returns its number.
    pub fn add(&mut self, contractor: impl Contractor<D> + 'static) -> usize {
        self.add_boxed(Box::new(contractor))
    }

    /// Adds a contractor that is boxed already, and returns its number.
    pub fn add_boxed(&mut self, contractor: Box<dyn Contractor<D>>) -> usize {
        let id = self.contractors.len();
        for &variable in contractor.variables() {
            if variable >= self.watchers.len() {
                self.watchers.resize_with(variable + 1, Vec::new);
            }
            if self.watchers[variable].last() != Some(&id) {
                self.watchers[variable].push(id);
            }
        }
        self.costs.push(contractor.cost());
        self.contractors.push(contractor);
        id
    }

    /// Removes all but the first `count` contractors.
    pub fn truncate(&mut self, count: usize) {
        let count = count.min(self.contractors.len());
        for contractor in self.contractors.drain(count..) {
            for &variable in contractor.variables() {
                self.watchers[variable].pop_if(|id| *id >= count);
            }
        }
        self.costs.truncate(count);
        if self.scheduled > count {
            self.resize_scheduler();
        }
    }

    /// The contractors, by number.
    pub fn contractors(&self) -> &[Box<dyn Contractor<D>>] {
        &self.contractors
    }

    /// The contractors that watch a variable, in ascending order.
    pub fn watchers(&self, variable: usize) -> &[usize] {
        self.watchers.get(variable).map_or(&[], Vec::as_slice)
    }

    /// Runs every contractor on `domains` until a stopping rule applies.
    ///
    /// # Panics
    /// If a contractor's variable is not an index into `domains`.
    pub fn run(&mut self, domains: &mut [D]) -> Outcome {
        self.run_observed(domains, &mut ())
    }

    /// As [`run`](Self::run), and shows each step to `observer`.
    pub fn run_observed(&mut self, domains: &mut [D], observer: &mut impl Observer<D>) -> Outcome {
        #[cfg(feature = "interval")]
        let _mode = surebox_interval_core::DefaultMode::enter();
        if domains.iter().any(D::is_inconsistent) {
            return Outcome {
                stop: Stop::Inconsistent,
                calls: 0,
                bits: 0.0,
                work: 0,
            };
        }
        let mut trail = std::mem::take(&mut self.run_trail);
        let outcome = self.run_in(&mut Context::new(domains, &mut trail), Wake::All, observer);
        self.run_trail = trail;
        outcome
    }

    /// The general run: it starts from `wake`, obeys the context's interrupt flag, charges it the
    /// work, and records each narrowed variable on its trail once.
    pub fn run_in(
        &mut self,
        context: &mut Context<'_, D>,
        wake: Wake<'_>,
        observer: &mut impl Observer<D>,
    ) -> Outcome {
        #[cfg(feature = "interval")]
        let _mode = surebox_interval_core::DefaultMode::enter();
        self.start(wake, context.domains.len());
        let run_start = self.clock;
        let mut meter = Meter::new(self.stopping);
        let mut outcome = Outcome {
            stop: Stop::Fixpoint,
            calls: 0,
            bits: 0.0,
            work: 0,
        };
        while let Some(id) = self.scheduler.next() {
            let interrupted = context.interrupted().then_some(Stop::Interrupted);
            if let Some(stop) = interrupted.or_else(|| meter.verdict(outcome.bits, outcome.work)) {
                outcome.stop = stop;
                break;
            }
            let mut step = Context::new(context.domains, &mut self.step_trail)
                .with_interrupt(context.interrupt);
            let failed = step.apply(&mut *self.contractors[id]).is_err();
            let work = step.work();
            let bits = self.absorb_step(id, run_start, context, &mut outcome.stop);
            self.scheduler.observe(id, bits, work);
            outcome.calls += 1;
            outcome.bits += bits;
            outcome.work = outcome.work.saturating_add(work);
            if observer.is_listening() {
                let name = self.contractors[id].name();
                let changes = self.step_trail.since(TrailMark::START);
                let domains = context.domains();
                observer.step(&Step {
                    id,
                    name,
                    bits,
                    work,
                    failed,
                    changes,
                    domains,
                });
            }
            if failed {
                outcome.stop = Stop::Inconsistent;
                break;
            }
        }
        // The last contractor may have cut its own work short.
        if outcome.stop == Stop::Fixpoint && context.interrupted() {
            outcome.stop = Stop::Interrupted;
        }
        self.scheduler.clear();
        context.spend(outcome.work);
        outcome
    }

    fn resize_scheduler(&mut self) {
        self.scheduler.resize(&self.costs);
        self.scheduled = self.costs.len();
    }

    fn start(&mut self, wake: Wake<'_>, variable_count: usize) {
        if self.scheduled != self.costs.len() {
            self.resize_scheduler();
        }
        if self.narrowed_at.len() < variable_count {
            self.narrowed_at.resize(variable_count, 0);
        }
        let schedule = |id| self.scheduler.wake(id);
        match wake {
            Wake::All => (0..self.costs.len()).for_each(schedule),
            Wake::Contractors(ids) => ids.iter().copied().for_each(schedule),
            Wake::Variables(variables) => {
                let watchers = variables.iter().filter_map(|&v| self.watchers.get(v));
                watchers.flatten().copied().for_each(schedule);
            }
        }
    }

    /// Trails the changes of contractor `id`, wakes their watchers and returns the bits gained.
    fn absorb_step(
        &mut self,
        id: usize,
        run_start: u64,
        context: &mut Context<'_, D>,
        stop: &mut Stop,
    ) -> f64 {
        self.clock += 1;
        let mut bits = 0.0;
        for (variable, old) in self.step_trail.since(TrailMark::START) {
            let previous = std::mem::replace(&mut self.narrowed_at[*variable], self.clock);
            if previous == self.clock {
                continue;
            }
            if previous <= run_start {
                context.trail.record(*variable, old.clone());
            }
            let new = &context.domains[*variable];
            bits += (old.bits() - new.bits()).max(0.0);
            let negligible = self.stopping.ratio > 0.0 && old.progress(new) < self.stopping.ratio;
            for &watcher in self.watchers.get(*variable).into_iter().flatten() {
                if watcher == id && self.contractors[id].is_idempotent() {
                    continue;
                }
                if negligible {
                    *stop = Stop::SmallProgress;
                    break;
                }
                self.scheduler.wake(watcher);
            }
        }
        bits
    }
}
