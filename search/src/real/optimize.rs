//! Best-first branch-and-bound: the global optimum of a model.

use std::sync::Mutex;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use surebox_interval_core::DefaultMode;
use surebox_interval_core::round::sub_down;
use surebox_narrow::Sense;
use surebox_narrow::stage::Incumbent;
use surebox_narrow::{Feasible, Pruner};
use surebox_propagate::Inconsistent;

use super::branch::Brancher;
use super::run::Run;
use super::{Goal, Kind, OnSolution, Region, Report, Solver};
use crate::driver::{Driver, Explorer, Signals, lock};
use crate::{Error, Interval, Model, Node, Stop, frontier};

/// A feasible point beyond this value ends the search: the problem is taken as unbounded.
pub(super) const UNBOUNDED: f64 = 1e300;

/// Tuning: the share by which the value of a point with parameters is overstated.
pub(super) const PARAMETER_ROOM: f64 = 1e-9;

#[derive(Clone, Copy, Debug)]
pub(super) struct Gaps {
    pub(super) relative: f64,
    pub(super) absolute: f64,
    pub(super) equations: Option<f64>,
}

impl Default for Gaps {
    fn default() -> Self {
        Self {
            relative: 1e-3,
            absolute: 1e-7,
            equations: Some(1e-8),
        }
    }
}

impl Gaps {
    /// The value above which no point is enough of an improvement on `best` to look for.
    fn ceiling(&self, best: f64) -> f64 {
        match best {
            f64::INFINITY => best,
            _ if best <= -UNBOUNDED => f64::NEG_INFINITY,
            _ => sub_down(
                best,
                0.99 * self.absolute.max(self.relative.min(0.5) * best.abs()),
            ),
        }
    }
}

/// A number that only falls.
struct Least(AtomicU64);

impl Least {
    fn new(value: f64) -> Self {
        Self(AtomicU64::new(value.to_bits()))
    }

    fn get(&self) -> f64 {
        f64::from_bits(self.0.load(Relaxed))
    }

    fn lower_to(&self, value: f64) {
        let _ = self.0.fetch_update(Relaxed, Relaxed, |old| {
            (value < f64::from_bits(old)).then_some(value.to_bits())
        });
    }
}

struct Shared<'a> {
    signals: Signals,
    gaps: Gaps,
    sense: Sense,
    /// The number of the model's variables, after which a point has its parameters.
    variables: usize,
    /// The value at the best point. It changes only under the lock on `point`.
    best: Least,
    point: Mutex<(Option<Region>, Option<OnSolution<'a>>)>,
    /// The least lower bound of the boxes that were too small to split.
    floor: Least,
}

impl Incumbent for Shared<'_> {
    fn best(&self) -> f64 {
        self.best.get()
    }

    fn tolerance(&self) -> Option<f64> {
        self.gaps.equations
    }

    fn ceiling(&self) -> f64 {
        self.gaps.ceiling(self.best.get())
    }

    fn offer(&self, mut found: Feasible) {
        if found.bounds.len() > self.variables {
            // The parameters are not reported, so a verifier needs room to find them again.
            found.value += PARAMETER_ROOM * found.value.abs().max(1e-3);
            found.bounds.truncate(self.variables);
        }
        let (point, callback) = &mut *lock(&self.point);
        if found.value < self.best.get() {
            self.best.lower_to(found.value);
            let region = point.insert(Region::new(
                if found.proved {
                    Kind::Exists
                } else {
                    Kind::Unknown
                },
                found.bounds,
            ));
            self.signals
                .solutions
                .fetch_add(found.proved.into(), Relaxed);
            if callback
                .as_mut()
                .is_some_and(|callback| DefaultMode::run(|| callback(region)).is_break())
            {
                self.signals.stop(Stop::Cancelled);
            }
        }
    }
}

impl Shared<'_> {
    /// Bounds on the optimum as the model states it, given a lower bound on the pending boxes.
    fn enclosure(&self, least: f64) -> Option<Interval> {
        let range = Interval::new(
            least.min(self.floor.get()).min(self.ceiling()),
            self.best.get(),
        );
        (!range.is_empty()).then(|| {
            if self.sense == Sense::Maximize {
                -range
            } else {
                range
            }
        })
    }
}

#[derive(Clone)]
struct Worker<'s, 'a> {
    shared: &'s Shared<'a>,
    pruner: Pruner,
    brancher: Brancher,
}

impl Explorer for Worker<'_, '_> {
    type Domain = Interval;

    fn explore(&mut self, node: Node<Interval>, children: &mut Vec<Node<Interval>>) -> u64 {
        let before = self.pruner.work();
        if node.priority < self.shared.ceiling() {
            // A box with no point below the ceiling has no children.
            let _ = self.bound(&node, children);
        }
        self.pruner.work() - before
    }

    fn objective(&self, least: f64) -> Option<Interval> {
        self.shared.enclosure(least)
    }
}

impl Worker<'_, '_> {
    fn bound(
        &mut self,
        node: &Node<Interval>,
        children: &mut Vec<Node<Interval>>,
    ) -> Result<(), Inconsistent> {
        let (shared, pruner, widths) = (self.shared, &mut self.pruner, &self.brancher.widths);
        pruner.start(&node.domains)?;
        pruner.contract(Some(shared), |variables| widths.is_leaf(variables))?;
        let least = pruner.context(None).objective().lo().max(node.priority);
        if !self
            .brancher
            .split(pruner, (node.depth, least), false, children)?
        {
            let middle: Vec<f64> = pruner.variables().iter().map(|x| x.mid()).collect();
            pruner.context(Some(shared)).search_locally(&middle);
            shared.floor.lower_to(least);
        }
        Ok(())
    }
}

impl Solver<'_> {
    /// Encloses the global optimum, and finds a point that nearly attains it.
    pub fn optimize(mut self) -> Result<Report, Error> {
        let _mode = DefaultMode::enter();
        self.optimize_model(self.model, Signals::new(self.control.limits.clone()))
    }

    pub(super) fn optimize_model(
        &mut self,
        model: &Model,
        signals: Signals,
    ) -> Result<Report, Error> {
        let (sense, _) = model.objective().ok_or(Error::NoObjective)?;
        let eps = self.eps.unwrap_or(0.0);
        let Run {
            pruner,
            brancher,
            mut state,
            mut saver,
            ..
        } = self.prepare(model, Goal::Optimize, eps, &signals)?;
        let point = Mutex::new((state.found.pop(), self.on_solution.take()));
        let shared = Shared {
            signals,
            gaps: self.gaps,
            sense,
            variables: model.variables().len(),
            best: Least::new(state.best),
            point,
            floor: Least::new(state.floor),
        };
        let driver = Driver::new(
            &self.control,
            &shared.signals,
            frontier::best_first(),
            Worker {
                shared: &shared,
                pruner,
                brancher,
            },
        );
        loop {
            state.pending = driver.run(std::mem::take(&mut state.pending), saver.due())?;
            state
                .pending
                .retain(|node| node.priority < shared.ceiling());
            state.found = lock(&shared.point).0.iter().cloned().collect();
            // The ceiling stands for all that it cut off, even if a later run has other gaps.
            (state.best, state.floor) =
                (shared.best.get(), shared.floor.get().min(shared.ceiling()));
            saver.visit(&mut state, &shared.signals);
            if state.pending.is_empty() || shared.signals.reason().is_some() {
                break;
            }
        }
        let priorities = state.pending.iter().map(|node| node.priority);
        let (workers, least) = (
            driver.into_explorers(),
            priorities.fold(f64::INFINITY, f64::min),
        );
        Ok(Report {
            regions: state.found.clone(),
            objective: shared.enclosure(least),
            ..Report::of(state, &shared.signals, workers.iter().map(|x| &x.pruner))
        })
    }
}
