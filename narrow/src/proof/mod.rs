//! Theorems about boxes: that they hold no solution, one, at least one, or nothing else.

mod crossing;
mod damped;
mod diagnosis;
mod equations;
mod exact;
mod face;
mod feasible;
mod implied;
mod inflate;
mod isolate;
mod maximum_principle;
mod quantifiers;
mod witness;

use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use surebox_interval_core::lanes::Isa;
use surebox_interval_core::{DefaultMode, Interval};

pub use diagnosis::Cause;
pub use equations::{Equations, Jacobian};
pub use feasible::Feasible;
pub use isolate::Isolation;
pub(crate) use isolate::simplest;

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
    /// It is made when a parameter first leaves a box undecided.
    decider: Option<Box<quantifiers::Decider>>,
    exact_failure: crate::algebra::Failure,
    halt: Arc<AtomicBool>,
}

impl Prover {
    /// A prover on these lanes, or with `None` on scalar intervals alone.
    pub fn new(problem: Arc<Problem>, isa: Option<Isa>) -> Self {
        Self {
            quick: isa.map_or(Precision::Tight, Precision::Fast),
            equations: Equations::new(problem.clone(), isa),
            assumed: vec![false; problem.comparisons.len()],
            decider: None,
            exact_failure: Default::default(),
            halt: Arc::default(),
            problem,
        }
    }

    /// Makes long proofs fail once the flag is raised.
    pub(crate) fn with_interrupt(mut self, flag: Arc<AtomicBool>) -> Self {
        self.equations.set_interrupt(flag.clone());
        self.halt = flag;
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
        if self.problem.fixed.contains(&true) && !self.problem.is_point(domains) {
            return false;
        }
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

    /// Whether a variable's side of a box is within its declared bounds.
    fn is_in_bounds(&self, variable: usize, x: Interval) -> Truth {
        let declared = &self.problem.variables[variable];
        match x {
            x if !x.intersects(declared.domain()) => Truth::False,
            x if self.problem.fixed[variable] && x == declared.domain() => Truth::True,
            x if x.is_subset(declared.inner_domain()) => Truth::True,
            _ => Truth::Unknown,
        }
    }

    fn truth_in(&mut self, domains: &[Interval], precision: Precision) -> Truth {
        let domains = &domains[..self.problem.variables.len()];
        let bounds = domains
            .iter()
            .enumerate()
            .map(|(v, x)| self.is_in_bounds(v, *x));
        let bounds = bounds.min().unwrap_or(Truth::True);
        if bounds == Truth::False {
            return bounds;
        }
        self.equations.evaluate(domains, precision);
        let mut truth = self.all(&self.problem.logic);
        if truth == Truth::Unknown && matches!(precision, Precision::Tight) {
            self.evaluate_points_exactly(domains);
            truth = self.truth_over_parameters(domains);
        }
        bounds.min(truth)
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
            // What holds or fails for every value of the parameter does so under either quantifier.
            Logic::Quantified { body, .. } => return self.holds(body),
            Logic::Implied(number) => {
                return match self.equations.evaluator.regularity(*number) {
                    Regularity::Undefined => Truth::False,
                    Regularity::Doubtful => Truth::Unknown,
                    Regularity::Defined | Regularity::Continuous => Truth::True,
                };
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
            _ => self.equations.evaluator.verdict(number),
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
                Logic::Holds(_) | Logic::Implied(_) | Logic::Quantified { .. } => {}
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
        if matches!(precision, Precision::Tight) {
            self.evaluate_points_exactly(domains);
        }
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
        let defining = self.problem.definition().map(|x| x.row);
        let mut open: Vec<&Logic> = self.problem.logic.iter().collect();
        while let Some(logic) = open.pop() {
            match logic {
                _ if self.holds(logic) == Truth::True => {}
                // The objective's own variable follows the others, wherever they go.
                Logic::Holds(number) if defining == Some(*number) => {}
                Logic::All(parts) | Logic::Any(parts) => open.extend(parts),
                Logic::Quantified { body, .. } => open.push(body),
                Logic::Holds(number) | Logic::Implied(number) => {
                    (self.problem.cones[*number].variables.iter())
                        .for_each(|&variable| is_bound[variable as usize] = true)
                }
            }
        }
        is_bound
    }

    /// The variables of each disjunction that may fail in a box.
    pub(crate) fn open_disjunctions(&mut self, domains: &[Interval]) -> Vec<Vec<usize>> {
        if self.problem.disjunctions.is_empty() {
            return Vec::new();
        }
        self.equations.evaluate(domains, self.quick);
        let is_open = |logic: &&Logic| {
            !matches!(logic, Logic::Holds(_) | Logic::Implied(_))
                && self.holds(logic) != Truth::True
        };
        let variables = |logic: &Logic| {
            let cones = logic
                .comparisons()
                .into_iter()
                .map(|row| &self.problem.cones[row]);
            let all: std::collections::BTreeSet<usize> = cones
                .flat_map(|cone| &cone.variables)
                .map(|&x| x as usize)
                .collect();
            all.into_iter().collect()
        };
        self.problem
            .logic
            .iter()
            .filter(is_open)
            .map(variables)
            .collect()
    }

    /// The range of what is minimised, if it is defined on the whole box.
    pub fn objective(&mut self, domains: &[Interval]) -> Option<Interval> {
        let _mode = DefaultMode::enter();
        if let Some(definition) = self.problem.definition() {
            return Some(definition.objective.value(domains[definition.variable()]));
        }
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
        self.equations.work() + self.decider.as_ref().map_or(0, |decider| decider.work())
    }
}
