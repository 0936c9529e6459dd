//! A guess at why a box could not be decided. Nothing rests on it.

use surebox_interval_core::{DefaultMode, Interval};

use super::{Prover, Truth};
use crate::Relation;
use crate::compile::Logic;
use crate::eval::{Precision, Regularity};

/// The likely reason why a box stays undecided.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Cause {
    /// The values are beyond the range of doubles.
    Overflow,
    /// An expression is unbounded there.
    Pole,
    /// An expression is at the edge of its domain, or jumps.
    Edge,
    /// The Jacobian is singular at the root.
    MultipleRoot,
    /// The Jacobian seems to be singular everywhere.
    DependentEquations,
    /// The solutions seem not to be isolated.
    Curve,
    /// There are more equations than variables.
    SurplusEquations,
    /// The root is within rounding of a bound or of an inequality's boundary.
    Boundary,
    /// The answer depends on the value of a parameter.
    Parameter,
    /// The box is wider than a proof needs, or doubles have too few digits.
    Precision,
}

/// Tuning: beyond this, a variable has been pushed to where terms overflow.
const HUGE: f64 = 1e100;

impl Prover {
    /// An equation that the others leave nothing to, by the Jacobian on the box last evaluated.
    fn singular_row(&mut self) -> Option<usize> {
        let rows = self.equations.rows.clone();
        let mut is_flat = |row: &usize| {
            let slopes = self.equations.evaluator.gradient(*row);
            slopes.is_some_and(|mut slopes| {
                slopes.all(|(_, slope)| slope.mig() <= 100.0 * slope.width())
            })
        };
        let flat = rows.iter().copied().find(|row| is_flat(row));
        flat.or_else(|| {
            let pivots = self.choose_pivots(|_| 1.0)?;
            (0..rows.len())
                .find(|row| pivots.iter().all(|pivot| pivot.0 != *row))
                .map(|row| rows[row])
        })
    }

    /// A redundant equation at a point of the declared box that is nothing special.
    fn dependent_row(&mut self) -> Option<usize> {
        let arbitrary = |(place, variable): (usize, &crate::Variable)| {
            let (x, share) = (
                variable.domain(),
                0.3 + 0.4 * (0.618 * place as f64).fract(),
            );
            let near = x.intersect(Interval::new(-3.0, 3.0) * x.mig().max(1.0));
            Interval::point((near.lo() + share * near.width()).clamp(f64::MIN, f64::MAX))
        };
        let point: Vec<_> = self
            .problem
            .variables
            .iter()
            .enumerate()
            .map(arbitrary)
            .collect();
        self.equations.evaluate(&point, Precision::Tight);
        self.singular_row()
    }

    /// Why a box is likely to be undecided, and the place among the model's constraints of the one to
    /// look at.
    pub fn diagnose(&mut self, domains: &[Interval]) -> (Cause, Option<usize>) {
        let _mode = DefaultMode::enter();
        let (cause, row) = self.find_cause(domains);
        (cause, row.and_then(|row| self.problem.sources[row].0))
    }

    fn find_cause(&mut self, domains: &[Interval]) -> (Cause, Option<usize>) {
        self.select(domains, Precision::Tight);
        let (evaluator, rows) = (&self.equations.evaluator, self.equations.rows.clone());
        let open: Vec<usize> = (0..self.problem.comparisons.len())
            .filter(|&row| self.holds(&Logic::Holds(row)) == Truth::Unknown)
            .collect();
        let first = |wanted: &dyn Fn(usize) -> bool| open.iter().copied().find(|row| wanted(*row));
        let is_unbounded = |row| !evaluator.range(row).is_bounded();
        let is_irregular = |row| evaluator.regularity(row) != Regularity::Continuous;
        let overflowing = first(&|row| is_unbounded(row) && !is_irregular(row));
        if domains.iter().any(|x| x.mag() > HUGE) || overflowing.is_some() {
            return (
                Cause::Overflow,
                overflowing.or(first(&is_unbounded)).or(first(&|_| true)),
            );
        }
        if let Some(row) = first(&is_unbounded) {
            return (Cause::Pole, Some(row));
        }
        if let Some(row) = first(&is_irregular) {
            return (Cause::Edge, Some(row));
        }
        if self.problem.uncertain || self.problem.has_quantifiers {
            return (
                Cause::Parameter,
                first(&|row| self.problem.sources[row].1.has_parameter()),
            );
        }
        let inequality = first(&|row| self.problem.comparisons[row].relation != Relation::Equal);
        let (surplus, is_wide) = (
            rows.len() > self.equations.columns.len(),
            domains.iter().any(|x| x.width() > 1e-4 * x.mag().max(1.0)),
        );
        let is_on_bound = domains.iter().enumerate().any(|(v, x)| {
            self.is_in_bounds(v, *x) != Truth::True
                || [x.lo(), x.hi()].iter().any(|end| {
                    let declared = self.problem.variables[v].domain();
                    !x.is_point() && [declared.lo(), declared.hi()].contains(end)
                })
        });
        let singular = self.singular_row();
        if surplus {
            return (Cause::SurplusEquations, singular.or(rows.last().copied()));
        }
        let is_regular =
            singular.is_none() && matches!(self.isolate(domains), super::Isolation::Doubtful(_));
        if is_regular && (inequality.is_some() || is_on_bound) || rows.is_empty() {
            return (Cause::Boundary, inequality);
        }
        self.equations.rows.clone_from(&rows);
        match self.dependent_row() {
            Some(row) => (Cause::DependentEquations, Some(row)),
            None if is_regular => (Cause::Precision, rows.last().copied()),
            None if is_wide => (Cause::Curve, singular.or(rows.last().copied())),
            None => (Cause::MultipleRoot, singular.or(rows.last().copied())),
        }
    }
}
