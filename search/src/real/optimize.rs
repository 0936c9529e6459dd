//! Best-first branch-and-bound: the global optimum of a model.

use std::sync::Mutex;
use std::sync::atomic::Ordering::Relaxed;

use surebox_interval_core::DefaultMode;
use surebox_interval_core::round::sub_down;
use surebox_narrow::stage::{Incumbent, Split};
use surebox_narrow::{Pruner, Purpose};
use surebox_propagate::Inconsistent;

use super::branch::Brancher;
use super::incumbent::{Least, Shared};
use super::parts::Parts;
use super::run::Run;
use super::{Goal, Report, Solver};
use crate::driver::{Driver, Explorer, Signals, lock};
use crate::{Error, Interval, Model, Node, frontier};

/// A feasible point beyond this value ends the search: the problem is taken as unbounded.
pub(super) const UNBOUNDED: f64 = 1e300;

/// Tuning: the share by which the value of a point with parameters is overstated.
pub(super) const PARAMETER_ROOM: f64 = 1e-9;

/// Tuning: a plunge goes on while its bound has closed less than this share of the gap.
const PLUNGE_SHARE: f64 = 0.5;
/// Tuning: one plunge in so many goes on to the end, and none goes deeper than this.
const DEEP_PLUNGES: u32 = 8;
const DEEPEST_PLUNGE: u32 = 1000;
/// Tuning: the work after which a model is looked at for independent parts.
const PARTS_DELAY: u64 = 300_000;
/// Tuning: how often a box is narrowed for the sake of a split that still holds.
const MOST_TURNS: usize = 3;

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
    pub(super) fn ceiling(&self, best: f64) -> f64 {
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

#[derive(Clone)]
struct Worker<'s, 'a> {
    shared: &'s Shared<'a>,
    parts: &'s Mutex<Option<Parts<'s>>>,
    pruner: Pruner,
    brancher: Brancher,
    /// The priority of the node from which the current plunge began.
    anchor: f64,
    plunges: u32,
}

impl Explorer for Worker<'_, '_> {
    type Domain = Interval;

    fn explore(&mut self, mut node: Node<Interval>, children: &mut Vec<Node<Interval>>) -> u64 {
        let before = self.pruner.work();
        if before >= PARTS_DELAY {
            self.advance_parts();
        }
        node.priority = node.priority.max(-self.shared.proved.get());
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
    /// Gives the model's independent parts a turn, unless another thread is doing so.
    fn advance_parts(&mut self) {
        let (shared, parts) = (self.shared, self.parts.try_lock());
        let Some(turn) = parts
            .ok()
            .and_then(|mut parts| parts.as_mut()?.take_turn(&shared.signals.halt))
        else {
            return;
        };
        shared.signals.nodes.fetch_add(turn.nodes, Relaxed);
        shared.signals.apply_counts();
        shared.proved.lower_to(-turn.least);
        turn.point
            .map(|point| self.pruner.context(Some(shared)).propose(&point));
    }

    fn bound(
        &mut self,
        node: &Node<Interval>,
        children: &mut Vec<Node<Interval>>,
    ) -> Result<(), Inconsistent> {
        let (shared, pruner, widths) = (self.shared, &mut self.pruner, &self.brancher.widths);
        node.guide.hint.iter().for_each(|hint| pruner.inherit(hint));
        pruner.start(&node.domains)?;
        let mut parent = (node.depth, node.priority);
        for _ in 0..MOST_TURNS {
            pruner.contract(Some(shared), |variables| widths.is_leaf(variables))?;
            parent.1 = pruner.context(None).objective().lo().max(node.priority);
            // A later stage may have narrowed the suggested split away.
            if self.brancher.split_as_suggested(pruner, parent, children)
                || !self.brancher.is_advised(pruner)
            {
                break;
            }
        }
        let is_guided = !children.is_empty();
        if !is_guided
            && !self
                .brancher
                .split(pruner, parent, Purpose::Optimize, children)?
        {
            let middle: Vec<f64> = pruner.variables().iter().map(|x| x.mid()).collect();
            let mut context = pruner.context(Some(shared));
            context.search_locally(&middle);
            context.check_poles()?;
            shared.floor.lower_to(parent.1);
            return Ok(());
        }
        let hint = pruner.hint();
        children
            .iter_mut()
            .for_each(|child| child.guide.hint = hint.clone());
        children[0].guide.is_plunge = self.goes_on_plunging(node, parent.1) && is_guided;
        Ok(())
    }

    /// Whether a box's first child comes next. Rounding one integer after another finds feasible points.
    fn goes_on_plunging(&mut self, node: &Node<Interval>, least: f64) -> bool {
        if !node.guide.is_plunge {
            (self.anchor, self.plunges) = (
                if node.depth == 0 {
                    least
                } else {
                    node.priority
                },
                self.plunges.wrapping_add(1),
            );
        }
        let context = self.pruner.context(None);
        let is_integer = |split: Split| context.problem().is_integer(split.dimension);
        let share = if self.plunges % DEEP_PLUNGES == 1 {
            1.0
        } else {
            PLUNGE_SHARE
        };
        let reach = self.anchor + share * (self.shared.ceiling() - self.anchor);
        (context.suggested_split().is_some_and(is_integer))
            && least <= reach
            && node.depth < DEEPEST_PLUNGE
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
        let Some(Run {
            pruner,
            brancher,
            mut state,
            mut saver,
            ..
        }) = self.prepare(model, Goal::Optimize, eps, &signals)?
        else {
            return Ok(Report::unstarted(model, Goal::Optimize, &signals));
        };
        let point = Mutex::new((state.found.pop(), self.on_solution.take()));
        let shared = Shared {
            signals,
            gaps: self.gaps,
            sense,
            variables: model.variables().len(),
            best: Least::new(state.best),
            point,
            floor: Least::new(state.floor),
            proved: Least::new(f64::INFINITY),
        };
        let parts = Mutex::new(self.parts(model));
        let driver = Driver::new(
            &self.control,
            &shared.signals,
            frontier::best_first(),
            Worker {
                shared: &shared,
                pruner,
                brancher,
                anchor: f64::NEG_INFINITY,
                plunges: 0,
                parts: &parts,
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
