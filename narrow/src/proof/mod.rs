//! Theorems about boxes: that they hold no solution, one, at least one, or nothing else.

mod equations;
mod feasible;
mod inflate;
mod isolate;
mod witness;

use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use surebox_interval_core::lanes::Isa;
use surebox_interval_core::{DefaultMode, Interval};

pub use equations::{Equations, Jacobian};
pub use feasible::Feasible;
pub use isolate::Isolation;

use crate::Relation;
use crate::compile::{Logic, Problem};
use crate::eval::{Precision, Regularity};

/// Whether constraints hold on a box, from worst to best.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Truth {
    /// At no point.
    False,
    /// It is not known.
    Unknown,
    /// At every point.
    True,
}

/// One thread's space for proofs about a problem. Each box has an interval for every variable.
#[derive(Clone)]
pub struct Prover {
    pub(crate) problem: Arc<Problem>,
    /// The arithmetic of the steps that need not be the tightest.
    pub(crate) quick: Precision,
    pub(crate) equations: Equations,
    /// Whether each comparison is taken as true, because more than evaluation proved it.
    assumed: Vec<bool>,
}

impl Prover {
    /// A prover on these lanes, or with `None` on scalar intervals alone.
    pub fn new(problem: Arc<Problem>, isa: Option<Isa>) -> Self {
        Self {
            quick: isa.map_or(Precision::Tight, Precision::Fast),
            equations: Equations::new(problem.clone(), isa),
            assumed: vec![false; problem.comparisons.len()],
            problem,
        }
    }

    /// Makes long proofs fail once the flag is raised.
    pub(crate) fn with_interrupt(mut self, flag: Arc<AtomicBool>) -> Self {
        self.equations.set_interrupt(flag);
        self
    }

    /// Whether the constraints and the declared bounds hold on a box, in scalar arithmetic.
    pub fn truth(&mut self, domains: &[Interval]) -> Truth {
        let _mode = DefaultMode::enter();
        self.truth_in(domains, Precision::Tight)
    }

    /// As [`truth`](Self::truth), but faster, and less often decided at the last digit.
    pub fn quick_truth(&mut self, domains: &[Interval]) -> Truth {
        let _mode = DefaultMode::enter();
        self.truth_in(domains, self.quick)
    }

    /// Whether every point of a box is a solution. An inequality that plain evaluation leaves open
    /// is tried in the mean value form, which overestimates less on a small box.
    pub fn is_inner(&mut self, domains: &[Interval]) -> bool {
        let _mode = DefaultMode::enter();
        match self.truth(domains) {
            Truth::Unknown
                if !self.problem.has_equations() && domains.iter().all(|x| x.is_bounded()) => {}
            truth => return truth == Truth::True,
        }
        let (problem, mut drifts) = (self.problem.clone(), Vec::new());
        let centre: Vec<Interval> = domains.iter().map(|x| Interval::point(x.mid())).collect();
        for (number, comparison) in problem.comparisons.iter().enumerate() {
            let is_open = self.holds(&Logic::Holds(number)) == Truth::Unknown;

            if is_open
                && matches!(comparison.relation, Relation::AtMost | Relation::Below)
                && self.equations.evaluator.values.value(number).1 == Regularity::Continuous
            {
                let slopes = self
                    .equations
                    .evaluator
                    .values
                    .gradient(&problem.cones[number]);
                drifts.push((
                    number,
                    slopes.fold(Interval::ZERO, |sum, (v, slope)| {
                        sum + slope * (domains[v] - centre[v])
                    }),
                ));
            }
        }
        self.equations.evaluate(&centre, Precision::Tight);
        for (number, drift) in drifts {
            let value = problem.comparisons[number]
                .root
                .value(self.equations.evaluator.values.value(number).0 + drift);
            self.assumed[number] = !value.is_empty() && value.hi() < 0.0;
        }
        let is_inner = self.assumed.contains(&true) && self.truth(domains) == Truth::True;
        self.assumed.fill(false);
        is_inner
    }

    fn truth_in(&mut self, domains: &[Interval], precision: Precision) -> Truth {
        assert!(
            domains.len() >= self.problem.variables.len(),
            "the box lacks a variable"
        );
        let bounds = self
            .problem
            .variables
            .iter()
            .zip(domains)
            .map(|(variable, x)| match x {
                x if !x.intersects(variable.domain()) => Truth::False,
                x if x.is_subset(variable.inner_domain()) => Truth::True,
                _ => Truth::Unknown,
            });
        match bounds.min().unwrap_or(Truth::True) {
            Truth::False => Truth::False,
            bounds => {
                self.equations.evaluate(domains, precision);
                bounds.min(self.all(&self.problem.logic))
            }
        }
    }

    /// The truth of a box at a point where the equations of the last Newton step hold.
    pub(crate) fn truth_at_root(&mut self, domains: &[Interval]) -> Truth {
        self.equations
            .rows
            .iter()
            .for_each(|&row| self.assumed[row] = true);
        let truth = self.truth(domains);
        self.assumed.fill(false);
        truth
    }

    fn all(&self, parts: &[Logic]) -> Truth {
        parts
            .iter()
            .map(|part| self.holds(part))
            .min()
            .unwrap_or(Truth::True)
    }

    /// The truth of a constraint on the box last evaluated.
    pub(crate) fn holds(&self, logic: &Logic) -> Truth {
        let number = match logic {
            Logic::All(parts) => return self.all(parts),
            Logic::Any(parts) => {
                return parts
                    .iter()
                    .map(|part| self.holds(part))
                    .max()
                    .unwrap_or(Truth::False);
            }
            Logic::Holds(number) if self.assumed[*number] => return Truth::True,
            Logic::Holds(number) => *number,
        };
        let comparison = &self.problem.comparisons[number];
        let (node, regularity) = self.equations.evaluator.values.value(number);
        // Comparing the node with its offset needs no rounding.
        let (offset, flip) = (comparison.root.offset.value, comparison.root.negated);
        let (left, right) = if flip { (offset, node) } else { (node, offset) };
        let (always, never) = match comparison.relation {
            Relation::Equal => (left.is_point() && left == right, !left.intersects(right)),
            Relation::AtMost => (left.hi() <= right.lo(), left.lo() > right.hi()),
            Relation::Below => (left.hi() < right.lo(), left.lo() >= right.hi()),
            Relation::Integer => (true, false),
        };
        match regularity {
            Regularity::Undefined => Truth::False,
            _ if never => Truth::False,
            Regularity::Defined | Regularity::Continuous if always => Truth::True,
            _ => Truth::Unknown,
        }
    }

    /// Adds the equations that every solution in the box last evaluated must meet, but for those
    /// that every point meets.
    fn binding_equations(&self, parts: &[Logic], rows: &mut Vec<usize>) {
        for part in parts.iter().filter(|part| self.holds(part) != Truth::True) {
            match part {
                Logic::Holds(number)
                    if self.problem.comparisons[*number].relation == Relation::Equal =>
                {
                    rows.push(*number)
                }
                Logic::Holds(_) => {}
                Logic::All(parts) => self.binding_equations(parts, rows),
                Logic::Any(parts) => {
                    let mut open = parts.iter().filter(|part| self.holds(part) != Truth::False);
                    if let (Some(only), None) = (open.next(), open.next()) {
                        self.binding_equations(std::slice::from_ref(only), rows);
                    }
                }
            }
        }
    }

    /// Sets Newton's method to the equations and the free variables of a box.
    pub(crate) fn select(&mut self, domains: &[Interval], precision: Precision) {
        self.equations.evaluate(domains, precision);
        let mut rows = std::mem::take(&mut self.equations.rows);
        rows.clear();
        self.binding_equations(&self.problem.logic, &mut rows);
        self.equations.rows = rows;
        self.equations.columns.clear();
        self.equations
            .columns
            .extend((0..self.problem.variables.len()).filter(|&v| self.problem.is_free(v)));
    }

    /// For each variable, whether it occurs in a constraint that may fail in a box.
    pub(crate) fn constrained_variables(&mut self, domains: &[Interval]) -> Vec<bool> {
        self.equations.evaluate(domains, self.quick);
        let mut is_bound = vec![self.problem.plain.is_opaque; domains.len()];
        let mut open: Vec<&Logic> = self.problem.logic.iter().collect();
        while let Some(logic) = open.pop() {
            match logic {
                _ if self.holds(logic) == Truth::True => {}
                Logic::All(parts) | Logic::Any(parts) => open.extend(parts),
                Logic::Holds(number) => (self.problem.cones[*number].variables.iter())
                    .for_each(|&variable| is_bound[variable as usize] = true),
            }
        }
        is_bound
    }

    /// The range of what is minimised, if it is defined on the whole box.
    pub fn objective(&mut self, domains: &[Interval]) -> Option<Interval> {
        let _mode = DefaultMode::enter();
        let root = self.problem.objective?.as_written;
        self.equations.evaluate(domains, Precision::Tight);
        let (node, regularity) = self
            .equations
            .evaluator
            .values
            .value(self.problem.comparisons.len());
        (regularity >= Regularity::Defined).then(|| root.value(node))
    }

    /// The problem that it proves things of.
    pub fn problem(&self) -> &Problem {
        &self.problem
    }

    /// The work done so far.
    pub(crate) fn work(&self) -> u64 {
        self.equations.work()
    }
}
