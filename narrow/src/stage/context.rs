//! What a stage can see of a box, and do to it.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use surebox_interval_core::Interval;
use surebox_interval_core::lanes::Isa;
use surebox_propagate::Inconsistent;

use super::pacing::Recent;
use super::workspace::Workspace;
use crate::eval::removable::is_empty_by_limits;
use crate::eval::singular::Probe;
use crate::eval::tails::Tail;
use crate::eval::{Precision, network::Network};
use crate::{Equations, Evaluator, Feasible, Problem, Truth};

/// What the boxes are narrowed for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Purpose {
    /// To isolate each solution.
    Isolate,
    /// To pave a set of solutions.
    Pave,
    /// To find the optimum.
    Optimize,
}

/// The best feasible point so far, which a search keeps for all its threads.
pub trait Incumbent {
    /// The value of what is minimised at that point, or infinity.
    fn best(&self) -> f64;

    /// The value above which no point is worth finding.
    fn ceiling(&self) -> f64;

    /// How far a point that is not proved feasible may miss the equations. `None` is not at all.
    fn tolerance(&self) -> Option<f64>;

    /// Takes a point that was better than [`best`](Self::best) when it was found.
    fn offer(&self, found: Feasible);
}

/// A box, as a [`Stage`](super::Stage) sees it.
///
/// Its *dimensions* are the model's variables, and then sums that several constraints share. Each
/// method brings what it needs up to date, so they may be called in any order. Their work is counted.
pub struct BoxContext<'a> {
    pub(super) space: &'a mut Workspace,
    pub(super) purpose: Purpose,
    pub(super) incumbent: Option<&'a dyn Incumbent>,
}

impl BoxContext<'_> {
    /// The problem.
    pub fn problem(&self) -> &Arc<Problem> {
        &self.space.problem
    }

    /// What the box is narrowed for.
    pub fn purpose(&self) -> Purpose {
        self.purpose
    }

    /// Whether the box will not be split, and so stays undecided unless a stage or a proof decides it.
    pub fn is_last_chance(&self) -> bool {
        self.space.is_last_chance
    }

    pub(crate) fn isa(&self) -> Isa {
        self.space.isa
    }

    /// The range of each variable. [`Expr::range`](crate::Expr::range) encloses any expression on them.
    pub fn variables(&self) -> &[Interval] {
        self.space.network.variables()
    }

    /// The range of each dimension.
    pub fn dimensions(&self) -> &[Interval] {
        self.space.network.dimensions()
    }

    /// Intersects a dimension with `bound`.
    ///
    /// # Panics
    /// If there is no such dimension.
    pub fn narrow(&mut self, dimension: usize, bound: Interval) -> Result<(), Inconsistent> {
        assert!(dimension < self.dimensions().len(), "no such dimension");
        self.space.network.narrow(dimension, bound)
    }

    /// Intersects the first dimensions with `bounds`.
    ///
    /// # Panics
    /// If there are more bounds than dimensions.
    pub fn narrow_all(&mut self, bounds: &[Interval]) -> Result<(), Inconsistent> {
        assert!(bounds.len() <= self.dimensions().len(), "no such dimension");
        self.space.narrow_all(bounds)
    }

    /// Goes on from these ranges of the variables, and forgets all that was derived.
    pub fn restart(&mut self, variables: &[Interval]) -> Result<(), Inconsistent> {
        let mut variables = variables[..self.variables().len()].to_vec();
        if let Some(definition) = self.space.problem.definition() {
            variables[definition.variable()] = Interval::ENTIRE;
        }
        self.space.load(&variables)?;
        self.propagate()
    }

    /// Runs HC4 and the filters, under the objective's ceiling. This follows any stage that gains.
    pub fn propagate(&mut self) -> Result<(), Inconsistent> {
        if let Some(objective) = self.space.problem.objective {
            let allowed = Interval::new(f64::NEG_INFINITY, self.ceiling());
            let range = objective.rewritten.node_range(allowed);
            self.space.network.narrow(objective.slot as usize, range)?;
        }
        self.space.propagate()
    }

    /// Cuts a dimension into eight slices, runs HC4 on them side by side, and keeps their hull. It
    /// gives the sum of the shares of their widths that the dimensions lost.
    ///
    /// # Panics
    /// If there is no such dimension.
    pub fn shave(&mut self, dimension: usize) -> Result<f64, Inconsistent> {
        assert!(dimension < self.dimensions().len(), "no such dimension");
        let lost = self.space.network.shave(dimension);
        if self.purpose == Purpose::Isolate && !self.is_last_chance() {
            let count = self.dimensions().len();
            self.space
                .refutations
                .resize(count, Recent::starting_at(0.0));
            self.space.refutations[dimension].add(lost.is_err().into());
        }
        lost
    }

    /// How much of the constraints' uncertainty each dimension causes. While solutions are isolated, a
    /// dimension counts for more if [shaving](Self::shave) it has refuted boxes of late.
    pub fn impacts(&mut self) -> Result<&[f64], Inconsistent> {
        self.space.impacts()
    }

    /// The ranges and gradients of the problem's rows, evaluated on the box.
    pub fn evaluator(&mut self) -> &mut Evaluator {
        let evaluator = &mut self.space.prover.equations.evaluator;
        evaluator.evaluate(self.space.network.variables());
        evaluator
    }

    /// The equations that bind in the box, with their Jacobian. It is `None` if there are none, or
    /// if they seem to be dependent.
    pub fn equations(&mut self) -> Option<&mut Equations> {
        (self.space.prover).equations_in(self.space.network.variables())
    }

    /// For each variable, whether a filter has it, or a constraint that may fail in the box.
    pub fn constrained_variables(&mut self) -> Vec<bool> {
        let mut is_bound =
            (self.space.prover).constrained_variables(self.space.network.variables());
        (self
            .space
            .filtered()
            .take(self.space.user_filters)
            .flatten())
        .for_each(|&variable| is_bound[variable] = true);
        if (self.space.problem.definition()).is_some_and(|x| is_bound[x.variable()]) {
            is_bound.fill(true);
        }
        is_bound
    }

    /// The linear relaxation, unless the problem is too large. It is built once in each round, which
    /// narrows the box by elimination.
    pub fn relaxation(&mut self) -> Result<Option<LinearRelaxation<'_>>, Inconsistent> {
        let space = &mut *self.space;
        space.network.refresh_if_stale()?;
        if space.is_relaxed.is_none() {
            space.network.propagate()?;
            let stop = || space.halt.load(Relaxed);
            space.is_relaxed = Some(space.relaxer.eliminate(&mut space.network, &stop)?);
        }
        Ok((space.is_relaxed == Some(true)).then_some(LinearRelaxation(space)))
    }

    /// Solves the affine forms of the equations for the variables, if their factors are sparse, and runs
    /// HC4. Each nonlinear term stands for its range, or for a strip about a line if it `has_slopes`.
    pub fn eliminate_sparsely(&mut self, has_slopes: bool) -> Result<(), Inconsistent> {
        let Workspace {
            network,
            relaxer,
            halt,
            ..
        } = self.space;
        network.refresh()?;
        relaxer.sparse(halt).narrow(network, has_slopes)?;
        network.propagate_all()
    }

    /// The range of what is minimised, over the solutions in the box.
    pub fn objective(&self) -> Interval {
        let range = |slot| self.space.network.range(slot);
        (self.space.problem.objective)
            .map_or(Interval::ENTIRE, |x| x.rewritten.value(range(x.slot)))
    }

    /// The value of what is minimised above which no point is wanted.
    pub fn ceiling(&self) -> f64 {
        self.incumbent.map_or(f64::INFINITY, |x| x.ceiling())
    }

    /// If one variable of the objective is unbounded, cuts off its ends as far as the objective's
    /// Taylor series stays above the ceiling.
    pub fn cut_objective_tails(&mut self) -> Result<(), Inconsistent> {
        let (problem, mut domains) = (self.space.problem.clone(), self.variables().to_vec());
        let Some(row) = problem.objective_row() else {
            return Ok(());
        };
        let allowed =
            (problem.root(row)).node_range(Interval::new(f64::NEG_INFINITY, self.ceiling()));
        if let Some(tail) = Tail::of(&problem.plain, &problem.cones[row], allowed, &domains) {
            tail.cut(&mut domains);
        }
        self.narrow_all(&domains)
    }

    /// Bounds the unbounded variables, if in every direction towards infinity the leading terms of some
    /// constraint, or of the objective under its ceiling, rule out a solution.
    pub fn cut_far_field(&mut self) -> Result<(), Inconsistent> {
        let (problem, domains) = (self.space.problem.clone(), self.variables().to_vec());
        let mut probe = Probe {
            problem: &problem,
            domains: &domains,
            ceiling: self.ceiling(),
            work: 0,
        };
        let within = probe
            .radius()
            .map_or(Interval::ENTIRE, |radius| Interval::new(-radius, radius));
        self.spend(probe.work);
        let mut far = domains.iter().enumerate().filter(|(_, x)| !x.is_bounded());
        far.try_for_each(|(variable, _)| self.narrow(variable, within))
    }

    /// Fails if the box lies about a pole or an edge of a domain, and the leading terms of the
    /// constraints there rule out a solution.
    pub fn check_poles(&mut self) -> Result<(), Inconsistent> {
        let (problem, domains) = (self.space.problem.clone(), self.variables().to_vec());
        let mut probe = Probe {
            problem: &problem,
            domains: &domains,
            ceiling: self.ceiling(),
            work: 0,
        };
        let evaluator = &mut self.space.prover.equations.evaluator;
        evaluator.evaluate_in(&domains, Precision::Tight);
        let is_empty =
            probe.is_empty_about_pole(&evaluator.values) || is_empty_by_limits(&problem, &domains);
        self.spend(probe.work + 4 * problem.plain.cell_count as u64);
        if is_empty { Err(Inconsistent) } else { Ok(()) }
    }

    /// Runs HC4 in scalar arithmetic, which is slow, but tight even on subnormal values and huge angles.
    pub fn propagate_tightly(&mut self) -> Result<(), Inconsistent> {
        /// The work of a scalar sweep, as a multiple of one on lanes.
        const SLOWNESS: u64 = 4;
        let scheduler = Box::new(surebox_propagate::scheduler::Fifo::default());
        let mut network = Network::new(
            self.space.problem.program.clone(),
            Precision::Tight,
            scheduler,
        );
        let result = network
            .load(self.dimensions())
            .and_then(|()| network.propagate());
        self.spend(SLOWNESS * network.work);
        result.and_then(|()| self.narrow_all(network.dimensions()))
    }

    /// Whether the constraints hold on the box, with a search over the values of any parameters.
    pub fn truth(&mut self) -> Truth {
        (self.space.prover).truth(self.space.network.variables())
    }

    /// The work that this thread has done on all boxes, but for earlier calls of stages that had never gained.
    pub fn work(&self) -> u64 {
        self.space.work()
    }

    /// Counts work of the stage's own, in units of about one operation on intervals.
    pub fn spend(&mut self, work: u64) {
        self.space.other_work = self.space.other_work.saturating_add(work.min(1 << 40));
    }

    /// Whether the search has been stopped. A long call should then return `Ok` soon.
    pub fn is_interrupted(&self) -> bool {
        self.space.is_halted()
    }

    /// The flag behind [`is_interrupted`](Self::is_interrupted), for code that takes one.
    pub fn interrupt_flag(&self) -> &AtomicBool {
        &self.space.halt
    }
}

/// Affine forms of the constraints on a box. Its methods narrow that box, by bounds that are made
/// safe from the simplex method's multipliers (Neumaier and Shcherbina).
pub struct LinearRelaxation<'a>(&'a mut Workspace);

impl LinearRelaxation<'_> {
    /// Minimises and maximises each dimension, with up to `cut_rounds` of cuts for each bound.
    pub fn tighten(&mut self, cut_rounds: usize) -> Result<(), Inconsistent> {
        let Workspace {
            relaxer,
            network,
            halt,
            ..
        } = self.0;
        relaxer.hull(network, cut_rounds, &|| halt.load(Relaxed))
    }

    /// Raises the objective's lower bound, and gives the point where the relaxation is least. That
    /// is empty if there is no objective, or no such point was found.
    pub fn minimize(&mut self, cut_rounds: usize) -> Result<Vec<f64>, Inconsistent> {
        let Workspace {
            relaxer,
            network,
            halt,
            problem,
            ..
        } = self.0;
        let Some(objective) = problem.objective else {
            return Ok(Vec::new());
        };
        let sign = if objective.rewritten.negated {
            -1.0
        } else {
            1.0
        };
        let stop = || halt.load(Relaxed);
        relaxer.minimize(network, objective.slot as usize, sign, cut_rounds, &stop)?;
        Ok(relaxer.optimum().collect())
    }
}
