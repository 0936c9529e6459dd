//! Outer approximation: a sparse linear program with a column for each nonlinear term.
//!
//! Cuts are added where its vertex leaves the terms' shapes. They and the basis pass down the tree.

mod branching;
mod dual_bound;
mod envelope;
mod finite;
mod global;
mod hint;
mod lift;
mod lp;
mod program;
mod rounding;
mod row;
mod separation;
mod support;
mod tightening;

use std::sync::{Arc, OnceLock};

use surebox_interval_core::Interval;
use surebox_propagate::Inconsistent;
use surebox_propagate::scheduler::Fifo;

use branching::PseudoCosts;
pub(crate) use global::Global;
pub use hint::Hint;
use hint::{Origin, Scope};
use lift::{Lifted, Ranges, Shape};
use lp::Outcome;
use program::{Entry, Program};
use row::Affine;

use crate::Problem;
use crate::eval::network::Network;
use crate::eval::{Curve, Precision};
use crate::sparse::STEPS_PER_WORK;
use crate::stage::Split;

/// Tuning: how often a box is solved again because what was learnt from its vertex cut that off.
const MOST_PASSES: usize = 12;
/// Tuning: a value this near to an integer counts as one.
const INTEGRALITY: f64 = 1e-6;
/// Tuning: a vertex that misses no term by a larger share is worth moving onto the constraints.
const NEARLY_FEASIBLE: f64 = 1e-3;

/// One box, as the relaxation works on it.
pub(crate) struct Site<'a> {
    pub(crate) problem: &'a Problem,
    pub(crate) network: &'a mut Network,
    pub(crate) ceiling: f64,
    pub(crate) stop: &'a dyn Fn() -> bool,
}

impl Site<'_> {
    /// Keeps the objective between `least` and the ceiling.
    fn cap_objective(&mut self, least: f64) -> Result<(), Inconsistent> {
        // A bound next to 0 would fill the box with subnormals, which are slow.
        let least = if least.abs() < 1e-60 {
            -1e-60 * f64::from(least < 0.0)
        } else {
            least
        };
        self.problem.objective.map_or(Ok(()), |objective| {
            let range = objective
                .rewritten
                .node_range(Interval::new(least, self.ceiling));
            self.network.narrow(objective.slot as usize, range)
        })
    }
}

/// One thread's outer approximation.
#[derive(Clone)]
pub(crate) struct Outer {
    lifted: Arc<Lifted>,
    program: Program,
    /// It has no dimensions until there are entries.
    scope: Scope,
    origin: Option<Origin>,
    costs: PseudoCosts,
    /// The relaxation's value, if the last program was solved.
    value: Option<f64>,
    /// Whether this is the first box, whose cuts the others inherit.
    is_root: bool,
    /// The most that the last vertex misses a term by, as a share of its size.
    worst_miss: f64,
    work: u64,
}

/// Makes each thread's [`Outer`] when it is first wanted.
#[derive(Clone, Default)]
pub(crate) struct Lifter(Arc<OnceLock<Option<Arc<Lifted>>>>);

impl Lifter {
    pub(crate) fn outer(&self, problem: &Problem) -> Option<Outer> {
        let lift = || {
            let mut network = Network::new(
                problem.program.clone(),
                Precision::Tight,
                Box::new(Fifo::default()),
            );
            network.load(&[]).and_then(|()| network.propagate()).ok()?;
            Lifted::new(problem, &network).map(Arc::new)
        };
        self.0.get_or_init(lift).clone().map(|lifted| Outer {
            costs: PseudoCosts::new(lifted.variable_count),
            lifted,
            program: Program::default(),
            scope: Scope::default(),
            origin: None,
            value: None,
            is_root: true,
            worst_miss: f64::INFINITY,
            work: 0,
        })
    }
}

impl Outer {
    pub(crate) fn work(&self) -> u64 {
        self.steps() / STEPS_PER_WORK
    }

    fn steps(&self) -> u64 {
        self.work + self.program.work()
    }

    fn restart_work(&mut self) {
        (self.work, self.program.simplex.work, self.program.dual.work) = (0, 0, 0);
    }

    /// Whether some term has tangents.
    pub(crate) fn is_curved(&self) -> bool {
        let has_tangents = |column: &lift::Column| match column.shape {
            Shape::Curve(curve, ..) => !matches!(curve, Curve::Power(2)) || column.sides.low,
            _ => column.bowl.is_some() || matches!(column.shape, Shape::Perspective(..)),
        };
        self.lifted.columns.iter().any(has_tangents)
    }

    /// The variables at the last vertex.
    pub(crate) fn point(&self) -> &[f64] {
        self.value
            .map_or(&[], |_| &self.program.point[..self.lifted.variable_count])
    }

    /// Whether the last vertex is whole where it must be, and near the terms' shapes.
    pub(crate) fn seems_feasible(&self) -> bool {
        self.value.is_some()
            && self.worst_miss < NEARLY_FEASIBLE
            && self.fractional().next().is_none()
    }

    /// Sets the program to a box. It keeps the cuts if they hold there.
    fn load(&mut self, site: &mut Site<'_>) -> Result<(), Inconsistent> {
        site.network.refresh()?;
        let (lifted, program, dimensions) =
            (&*self.lifted, &mut self.program, site.network.dimensions());
        if !self.scope.covers(dimensions, site.ceiling) {
            program.entries = lifted.rows.iter().cloned().map(Entry::new).collect();
            program.standings.clear();
            (self.origin, self.is_root) = (None, self.scope.dimensions.is_empty());
        }
        dimensions.clone_into(&mut self.scope.dimensions);
        (self.scope.ceiling, self.value) = (site.ceiling, None);
        program.bounds.clear();
        for column in &lifted.columns {
            let range = Ranges {
                network: site.network,
                bounds: &program.bounds,
            }
            .of_column(column);
            if range.is_empty() {
                return Err(Inconsistent);
            }
            program.bounds.push(range);
        }
        self.work += lifted.close_box(site, &mut program.bounds)?;
        // An objective that rested on its parent's bound would leave every multiplier 0.
        if let [(column, cost)] = lifted.objective.terms[..] {
            let (x, whole) = (
                &mut program.bounds[column as usize],
                lifted.columns[column as usize].whole,
            );
            let reach = -cost.mid().signum() * Interval::new(0.0, 1.0 + x.mig().min(1e300));
            *x = x.hull((*x + reach).intersect(whole));
        }
        self.work += 10 * lifted.columns.len() as u64;
        program.load(&lifted.objective);
        Ok(())
    }

    /// Narrows a box by the least value of the relaxation, and chooses its split. The first cuts are
    /// tangents at `seed`, a point of the variables.
    pub(crate) fn minimize(
        &mut self,
        site: &mut Site<'_>,
        mut seed: Option<&[f64]>,
    ) -> Result<Option<Split>, Inconsistent> {
        site.ceiling = self.lifted.attainable(site.ceiling);
        for pass in 1..=MOST_PASSES {
            let solved = self
                .load(site)
                .and_then(|()| self.cut(site, pass == 1, seed.take()));
            self.learn(site, solved);
            solved?;
            if self.value.is_none() {
                break;
            }
            self.program.note_basis();
            self.narrow(site)?;
            let is_final = pass == MOST_PASSES || (site.stop)();
            if is_final || self.holds_point(site.network) {
                let split = self.choose_split(site)?;
                if is_final || self.holds_point(site.network) {
                    return Ok(split);
                }
            }
        }
        Ok(None)
    }

    fn learn(&mut self, site: &Site<'_>, solved: Result<(), Inconsistent>) {
        let value = solved.map_or(Some(site.ceiling), |()| self.value);
        if let (Some(origin), Some(value)) = (self.origin.take(), value) {
            let Split { dimension, at, .. } = origin.split;
            if site.problem.is_integer(dimension) {
                self.costs.record(
                    dimension,
                    at,
                    self.scope.dimensions[dimension].lo() > at,
                    value - origin.value,
                );
            }
        }
    }

    /// Whether the integer variables of the vertex are still within the box, and the others nearly so.
    fn holds_point(&self, network: &Network) -> bool {
        network
            .variables()
            .iter()
            .zip(&self.lifted.columns)
            .enumerate()
            .all(|(place, (x, column))| {
                let room = if column.is_integer {
                    INTEGRALITY
                } else {
                    0.1 * self.program.bounds[place].width() + 1e-6
                };
                (x.lo() - room..=x.hi() + room).contains(&self.program.point[place])
            })
    }

    fn solve(&mut self, site: &Site<'_>) -> Result<Outcome, Inconsistent> {
        let objective: &Affine = &self.lifted.objective;
        let outcome = self.program.solve(objective, site.ceiling, site.stop)?;
        self.value = (outcome == Outcome::Optimal)
            .then(|| self.program.simplex.objective() + objective.constant.mid());
        Ok(outcome)
    }

    /// The integer variables whose values at the vertex are not.
    fn fractional(&self) -> impl Iterator<Item = usize> {
        let is_fractional = |x: f64| (x - x.round()).abs() > INTEGRALITY;
        (0..self.lifted.variable_count).filter(move |&v| {
            self.lifted.columns[v].is_integer && is_fractional(self.program.point[v])
        })
    }
}
