//! What optimisation adds: bounds on the objective, the monotonicity test, and feasible points.

use std::sync::atomic::Ordering;

use surebox_interval_core::Interval;
use surebox_propagate::Inconsistent;

use super::{Pruner, Technique};
use crate::proof::{Feasible, Tolerance, Truth};
use crate::system::{Logic, Tail};
use crate::tape::{Precision, Regularity};

const CUT_ROUNDS: usize = 3;
/// What a local search that finds nothing is taken to save, so that they never quite stop.
const FRUITLESS: f64 = 0.03;

impl Pruner {
    /// The range of what is minimised, over the solutions in the box.
    pub fn objective(&self) -> Interval {
        self.system
            .objective
            .map_or(Interval::ENTIRE, |(_, slot, root)| {
                root.value(self.network.range(slot))
            })
    }

    /// Keeps the points where the objective is at most `ceiling`.
    pub fn cap_objective(&mut self, ceiling: f64) -> Result<(), Inconsistent> {
        if let Some((_, slot, root)) = self.system.objective {
            self.network.narrow(
                slot as usize,
                root.node_range(Interval::new(f64::NEG_INFINITY, ceiling)),
            )?;
        }
        self.propagate()
    }

    /// Bounds an unbounded variable, if the objective stays above `ceiling` towards infinity.
    pub fn cut_objective_tails(&mut self, ceiling: f64) -> Result<(), Inconsistent> {
        let (Some((root, ..)), Some(cone)) = (self.system.objective, self.system.cones.last())
        else {
            return Ok(());
        };
        let allowed = root.node_range(Interval::new(f64::NEG_INFINITY, ceiling));
        let tail = Tail::of(&self.system.plain, cone, allowed, self.network.variables());
        let Some(tail) = tail.filter(|_| ceiling.is_finite() && self.uses(Technique::Presolve))
        else {
            return Ok(());
        };
        self.scratch.clear();
        self.scratch.extend_from_slice(self.network.variables());
        tail.cut(&mut self.scratch);
        self.adopt_scratch()?;
        self.propagate()
    }

    /// Raises the objective's lower bound by the relaxation, and gives a promising point.
    pub fn bound_objective(&mut self) -> Result<Vec<f64>, Inconsistent> {
        let mut point: Vec<f64> = self
            .variables()
            .iter()
            .map(|x| crate::network::cut(*x, 0.5))
            .collect();
        let Some((_, slot, root)) = self.system.objective else {
            return Ok(point);
        };
        if self.uses(Technique::Relaxation) && self.uses(Technique::Simplex) {
            let bound = |pruner: &mut Self| {
                pruner.network.refresh()?;
                if pruner.relaxer.eliminate(&mut pruner.network, &|| {
                    pruner.setup.halt.load(Ordering::Relaxed)
                })? {
                    let sign = if root.negated { -1.0 } else { 1.0 };
                    pruner.relaxer.minimize(
                        &mut pruner.network,
                        slot as usize,
                        sign,
                        CUT_ROUNDS,
                        &|| pruner.setup.halt.load(Ordering::Relaxed),
                    )?;
                    point
                        .iter_mut()
                        .zip(pruner.relaxer.optimum())
                        .filter(|(_, x)| x.is_finite())
                        .for_each(|(old, x)| *old = x);
                }
                Ok(())
            };
            self.measured("lower bound", bound).0?;
            self.propagate()?;
        }
        Ok(point)
    }

    /// Fixes each variable along which the objective is monotone and no constraint binds, at its
    /// better end. That loses solutions, but not the optimum.
    pub fn fix_monotone(&mut self) -> Result<(), Inconsistent> {
        let Some((root, ..)) = self.system.objective else {
            return Ok(());
        };
        if !self.setup.contractors.contractors().is_empty() {
            return Ok(());
        }
        let (system, mut domains) = (self.system.clone(), self.variables().to_vec());
        self.prover
            .newton
            .evaluate(&domains, Precision::Fast(self.setup.isa));
        let goal = system.comparisons.len();
        if self.prover.newton.evaluator.value(goal).1 != Regularity::Continuous {
            return Ok(());
        }
        let mut bound = vec![false; domains.len()];
        for item in system
            .logic
            .iter()
            .filter(|item| self.prover.holds(item) != Truth::True)
        {
            let Logic::Holds(number) = item else {
                return Ok(());
            };
            system.cones[*number]
                .variables
                .iter()
                .for_each(|&variable| bound[variable as usize] = true);
        }
        let mut changed = false;
        for (variable, slope) in self
            .prover
            .newton
            .evaluator
            .gradient(&system.cones[goal])
            .filter(|(v, _)| !bound[*v])
        {
            let (x, inner) = (domains[variable], system.variables[variable].inner_domain());
            let slope = if root.negated { -slope } else { slope };
            let end = match () {
                () if slope.lo() >= 0.0 => Interval::new(x.lo(), x.lo().max(inner.lo())),
                () if slope.hi() <= 0.0 => Interval::new(x.hi().min(inner.hi()), x.hi()),
                () => continue,
            };
            if end.is_bounded() && !end.is_empty() && end.width() < 0.5 * x.width() {
                (domains[variable], changed) = (x.intersect(end), true);
            }
        }
        // The better point may lie outside the ranges of the shared sums, so those start afresh.
        if changed {
            self.start(&domains)
        } else {
            Ok(())
        }
    }

    /// Looks for a feasible point below `ceiling` from `start`, if such searches have been paying.
    pub fn search_locally(
        &mut self,
        start: &[f64],
        ceiling: f64,
        tolerance: Tolerance,
        forced: bool,
    ) -> Option<Feasible> {
        let before = self.work();
        if !forced && !self.local_search.is_due(before) {
            return None;
        }
        let found = self
            .prover
            .improve(start, self.network.variables(), ceiling, tolerance);
        let (saving, after) = (if found.is_some() { 1.0 } else { FRUITLESS }, self.work());
        self.local_search.record(saving, after - before, after);
        if self.setup.stats {
            self.stats
                .record("local search", 0.0, after - before, false);
        }
        found
    }
}
