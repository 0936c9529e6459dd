//! Theorems about boxes: that they hold no solution, one, at least one, or nothing else.

mod isolate;
mod local;
mod newton;
mod witness;

use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use surebox_interval_core::Interval;
use surebox_interval_core::lanes::Isa;

pub use isolate::Isolation;
pub use local::{Feasible, Tolerance};
pub(crate) use newton::Newton;

use crate::Relation;
use crate::system::{Logic, System};
use crate::tape::{Precision, Regularity};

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

/// One thread's space for proofs about a system.
#[derive(Clone)]
pub struct Prover {
    system: Arc<System>,
    /// The arithmetic of the steps that need not be the tightest.
    quick: Precision,
    pub(crate) newton: Newton,
    /// Whether each comparison is taken as true, because more than evaluation proved it.
    assumed: Vec<bool>,
}

impl Prover {
    /// A prover on these lanes, or with `None` on scalar intervals alone.
    pub fn new(system: Arc<System>, isa: Option<Isa>) -> Self {
        Self {
            quick: isa.map_or(Precision::Tight, Precision::Fast),
            newton: Newton::new(system.clone(), isa),
            assumed: vec![false; system.comparisons.len()],
            system,
        }
    }

    /// Makes long proofs fail once the flag is raised.
    pub(crate) fn with_interrupt(mut self, flag: Arc<AtomicBool>) -> Self {
        self.newton.linear.set_interrupt(flag);
        self
    }

    /// Whether the constraints and the declared bounds hold on a box, in scalar arithmetic.
    pub fn truth(&mut self, domains: &[Interval]) -> Truth {
        self.truth_in(domains, Precision::Tight)
    }

    /// As [`truth`](Self::truth), but faster, and less often decided at the last digit.
    pub fn quick_truth(&mut self, domains: &[Interval]) -> Truth {
        self.truth_in(domains, self.quick)
    }

    /// Whether every point of a box is a solution. An inequality that plain evaluation leaves open
    /// is tried in the mean value form, which overestimates less on a small box.
    pub fn is_inner(&mut self, domains: &[Interval]) -> bool {
        match self.truth(domains) {
            Truth::Unknown
                if !self.system.has_equations() && domains.iter().all(|x| x.is_bounded()) => {}
            truth => return truth == Truth::True,
        }
        let (system, mut drifts) = (self.system.clone(), Vec::new());
        let centre: Vec<Interval> = domains.iter().map(|x| Interval::point(x.mid())).collect();
        for (number, comparison) in system.comparisons.iter().enumerate() {
            let is_open = self.holds(&Logic::Holds(number)) == Truth::Unknown;

            if is_open
                && matches!(comparison.relation, Relation::AtMost | Relation::Below)
                && self.newton.evaluator.value(number).1 == Regularity::Continuous
            {
                let slopes = self.newton.evaluator.gradient(&system.cones[number]);
                drifts.push((
                    number,
                    slopes.fold(Interval::ZERO, |sum, (v, slope)| {
                        sum + slope * (domains[v] - centre[v])
                    }),
                ));
            }
        }
        self.newton.evaluate(&centre, Precision::Tight);
        for (number, drift) in drifts {
            let value = system.comparisons[number]
                .root
                .value(self.newton.evaluator.value(number).0 + drift);
            self.assumed[number] = !value.is_empty() && value.hi() < 0.0;
        }
        let is_inner = self.assumed.contains(&true) && self.truth(domains) == Truth::True;
        self.assumed.fill(false);
        is_inner
    }

    fn truth_in(&mut self, domains: &[Interval], precision: Precision) -> Truth {
        let bounds = self
            .system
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
                self.newton.evaluate(domains, precision);
                bounds.min(self.all(&self.system.logic))
            }
        }
    }

    /// The truth of a box at a point where the equations of the last Newton step hold.
    fn truth_at_root(&mut self, domains: &[Interval]) -> Truth {
        self.newton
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
        let comparison = &self.system.comparisons[number];
        let (node, regularity) = self.newton.evaluator.value(number);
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
    fn equations(&self, parts: &[Logic], rows: &mut Vec<usize>) {
        for part in parts.iter().filter(|part| self.holds(part) != Truth::True) {
            match part {
                Logic::Holds(number)
                    if self.system.comparisons[*number].relation == Relation::Equal =>
                {
                    rows.push(*number)
                }
                Logic::Holds(_) => {}
                Logic::All(parts) => self.equations(parts, rows),
                Logic::Any(parts) => {
                    let mut open = parts.iter().filter(|part| self.holds(part) != Truth::False);
                    if let (Some(only), None) = (open.next(), open.next()) {
                        self.equations(std::slice::from_ref(only), rows);
                    }
                }
            }
        }
    }

    /// Sets Newton's method to the equations and the free variables of a box.
    pub(crate) fn select(&mut self, domains: &[Interval], precision: Precision) {
        self.newton.evaluate(domains, precision);
        let mut rows = std::mem::take(&mut self.newton.rows);
        rows.clear();
        self.equations(&self.system.logic, &mut rows);
        self.newton.rows = rows;
        self.newton.columns.clear();
        self.newton
            .columns
            .extend((0..self.system.variables.len()).filter(|&v| self.system.is_free(v)));
    }

    /// The range of what is minimised, if it is defined on the whole box.
    pub fn objective(&mut self, domains: &[Interval]) -> Option<Interval> {
        let (root, ..) = self.system.objective?;
        self.newton.evaluate(domains, Precision::Tight);
        let (node, regularity) = self.newton.evaluator.value(self.system.comparisons.len());
        (regularity >= Regularity::Defined).then(|| root.value(node))
    }

    /// The system that it proves things of.
    pub fn system(&self) -> &System {
        &self.system
    }

    /// The work done so far.
    pub fn work(&self) -> u64 {
        self.newton.work()
    }
}
