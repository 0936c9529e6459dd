//! Turning a proposed point into a bound on the optimum.

use surebox_interval_core::{DefaultMode, Interval};

use super::{Prover, Truth};
use crate::Relation;
use crate::eval::{Precision, Regularity};

/// Tuning: how near a point must be to a constraint to be moved onto it, at each attempt.
const NEARNESS: [f64; 2] = [1e-10, 1e-6];

/// A small box, and the objective's largest value on it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Feasible {
    /// The box.
    pub bounds: Vec<Interval>,
    /// The largest value of what is minimised.
    pub value: f64,
    /// Whether it holds a solution. If not, it is a point within the tolerance.
    pub proved: bool,
}

impl Prover {
    /// About the value of what is minimised at a point.
    pub(crate) fn estimate(&mut self, point: &[f64]) -> Option<f64> {
        let row = self.problem.objective_row()?;
        let side = |(variable, x): (usize, &f64)| self.problem.point(variable, *x);
        let at: Vec<Interval> = point.iter().enumerate().map(side).collect();
        self.equations.evaluate(&at, Precision::Tight);
        Some(self.equations.evaluator.range(row))
            .filter(|x| x.is_bounded())
            .map(super::simplest)
    }

    /// The point, with a variable that only names the objective set to that.
    fn with_objective_variable(&mut self, point: &[f64]) -> Option<Vec<f64>> {
        let mut point = point.to_vec();
        if let Some(definition) = self.problem.definition() {
            let value = definition
                .objective
                .node_range(self.estimate(&point)?.into());
            point[definition.variable()] = super::simplest(value);
        }
        Some(point)
    }

    /// A feasible box at or near a point, or failing that the point, if it meets the equations to
    /// within `tolerance`.
    pub(crate) fn certify(&mut self, point: &[f64], tolerance: Option<f64>) -> Option<Feasible> {
        let point = &self.with_objective_variable(point)?;
        let side = |(variable, x): (usize, &f64)| self.problem.point(variable, *x);
        let at: Vec<Interval> = point.iter().enumerate().map(side).collect();
        let room: Vec<Interval> = self
            .problem
            .variables
            .iter()
            .map(|variable| variable.inner_domain())
            .collect();
        let found = (self.solution_near(point, &room)).or_else(|| {
            NEARNESS
                .into_iter()
                .find_map(|nearness| self.solution_on_face(point, nearness))
        });
        let (bounds, proved) = match found {
            Some(bounds) => (bounds, true),
            None if self.is_within(&at, tolerance?) => (at, false),
            None => return None,
        };
        Some(Feasible {
            value: self.objective(&bounds)?.hi(),
            bounds,
            proved,
        })
        .filter(|found| found.value.is_finite())
    }

    /// Whether a box meets every constraint, the equations to within `tolerance`.
    pub fn is_within(&mut self, domains: &[Interval], tolerance: f64) -> bool {
        let _mode = DefaultMode::enter();
        self.equations.evaluate(domains, Precision::Tight);
        let is_near = |&number: &usize| {
            self.problem.comparisons[number].relation == Relation::Equal
                && self.equations.evaluator.values.value(number).1 >= Regularity::Defined
                && self.equations.evaluator.range(number).mag() <= tolerance
        };
        self.equations.rows = (0..self.problem.comparisons.len())
            .filter(is_near)
            .collect();
        self.problem
            .implied
            .iter()
            .all(|row| self.equations.rows.contains(row))
            && self.truth_at_root(domains) == Truth::True
    }
}
