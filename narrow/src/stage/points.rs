//! What a stage can do to find good feasible points.

use std::sync::atomic::Ordering::Relaxed;

use surebox_interval_core::Interval;

use super::workspace::Workspace;
use super::{BoxContext, Incumbent};
use crate::local::solver::{self, Start};
use crate::{Feasible, split_point};

/// Tuning: the local solver's first barrier on each run in turn, so that it both explores and stays near.
const BARRIERS: [f64; 2] = [1e-2, 1e-5];

/// Tuning: a local optimum that is better by a smaller share is not worth a proof.
const LEAST_GAIN: f64 = 1e-9;

impl BoxContext<'_> {
    /// Tells later stages where a good point may be. A coordinate that is not finite says nothing.
    pub fn suggest(&mut self, point: &[f64]) {
        point.clone_into(&mut self.space.suggestion);
    }

    /// The point that was last suggested, or else the middle of the box.
    pub fn suggestion(&self) -> Vec<f64> {
        let coordinate = |(variable, x): (usize, &Interval)| {
            let suggested = self
                .space
                .suggestion
                .get(variable)
                .filter(|x| x.is_finite());
            suggested.copied().unwrap_or_else(|| split_point(*x, 0.5))
        };
        self.variables()
            .iter()
            .enumerate()
            .map(coordinate)
            .collect()
    }

    /// The last point of this thread's that was an improvement. It is empty if none was.
    pub fn best_point(&self) -> &[f64] {
        &self.space.optimizer.best_point
    }

    /// Offers a point, or a feasible one next to it, as the optimum. It is checked, and this tells whether it was an improvement.
    pub fn propose(&mut self, point: &[f64]) -> bool {
        self.offer(point, |space, incumbent| {
            (space.prover).settle(point, incumbent.best(), incumbent.tolerance())
        })
    }

    /// Runs the local solver from a point, and tells whether that improved on the best one.
    pub fn search_locally(&mut self, start: &[f64]) -> bool {
        self.offer(start, |space, incumbent| {
            let near = space.network.variables();
            (space.prover).improve(start, near, incumbent.best(), incumbent.tolerance())
        })
    }

    /// Rounds the integers of a point, runs an interior-point method from it on the whole domain, and
    /// tells whether that improved on the best point.
    pub fn solve_locally(&mut self, start: &[f64]) -> bool {
        self.is_point(start)
            && self
                .local_optimum(start, true)
                .is_some_and(|point| self.propose_unless_known(&point))
    }

    /// As `propose`, but it passes over a point that may be the best one found again.
    pub(super) fn propose_unless_known(&mut self, point: &[f64]) -> bool {
        self.offer(point, |space, incumbent| {
            let best = incumbent.best();
            let wanted = if best.is_finite() {
                best - LEAST_GAIN * best.abs()
            } else {
                best
            };
            space.prover.settle(point, wanted, incumbent.tolerance())
        })
    }

    pub(super) fn local_optimum(&mut self, point: &[f64], rounds: bool) -> Option<Vec<f64>> {
        let Workspace {
            optimizer,
            network,
            problem,
            halt,
            other_work,
            ..
        } = &mut *self.space;
        let network = optimizer
            .spare_network
            .get_or_insert_with(|| Box::new(network.clone()));
        let start = Start {
            point,
            rounds,
            barrier: BARRIERS[optimizer.local_runs % BARRIERS.len()],
        };
        let before = network.work;
        let (point, work) = solver::solve(problem, network, &start, &|| halt.load(Relaxed));
        *other_work += work + network.work - before;
        optimizer.local_runs += 1;
        point
    }

    fn is_point(&self, point: &[f64]) -> bool {
        point.len() == self.variables().len() && point.iter().all(|x| x.is_finite())
    }

    pub(super) fn offer(
        &mut self,
        point: &[f64],
        find: impl FnOnce(&mut Workspace, &dyn Incumbent) -> Option<Feasible>,
    ) -> bool {
        let Some(incumbent) = self.incumbent.filter(|_| self.is_point(point)) else {
            return false;
        };
        let found = find(self.space, incumbent).filter(|found| found.value < incumbent.best());
        let Some(found) = found else {
            return false;
        };
        self.space.optimizer.best_point = found.bounds.iter().map(|x| x.mid()).collect();
        incumbent.offer(found);
        true
    }
}
