//! Running a tape: ranges, gradients and series, and HC4's sweeps.

mod calculus;
mod gradient;
pub(crate) mod network;
pub(crate) mod orders;
pub(crate) mod removable;
pub(crate) mod singular;
mod sweep;
pub(crate) mod tails;

use std::sync::Arc;

use surebox_interval_core::lanes::Isa;
use surebox_interval_core::{DefaultMode, Interval};

pub(crate) use calculus::Curve;
pub use gradient::Regularity;
pub(crate) use gradient::{Cone, Precision, Values};
pub(crate) use sweep::{Narrowing, backward, forward};

pub(crate) use crate::compile::tape::{Cell, Instruction, Rule, Tape, Term};

use crate::{Problem, Truth};

/// One thread's space for the ranges and gradients of a [`Problem`]'s rows.
///
/// ```
/// use surebox_narrow::{Evaluator, Interval, Model, Problem};
///
/// let mut model = Model::new();
/// let x = model.variable("x", Interval::ENTIRE);
/// model.require(x.powi(2).equals(2));
///
/// let mut evaluator = Evaluator::new(Problem::builder(&model).build()?);
/// evaluator.evaluate(&[Interval::new(1.0, 3.0)]);
/// assert_eq!(evaluator.range(0), Interval::new(-1.0, 7.0));
/// assert!(evaluator.gradient(0).unwrap().eq([(0, Interval::new(2.0, 6.0))]));
/// # Ok::<(), surebox_narrow::UndeclaredVariable>(())
/// ```
#[derive(Clone)]
pub struct Evaluator {
    problem: Arc<Problem>,
    pub(crate) values: Values,
    /// The arithmetic of the evaluations that do not name one.
    pub(crate) precision: Precision,
    pub(crate) work: u64,
    /// Whether some comparisons hold on the last box, where exact arithmetic has told.
    pub(crate) verdicts: Vec<(usize, bool)>,
}

impl Evaluator {
    /// An evaluator in scalar arithmetic, whose results are the same on every processor.
    pub fn new(problem: Arc<Problem>) -> Self {
        Self {
            values: Values::new(problem.plain.clone()),
            precision: Precision::Tight,
            work: 0,
            verdicts: Vec::new(),
            problem,
        }
    }

    /// Uses the SIMD kernels, which are faster, and a few units in the last place wider.
    #[must_use]
    pub fn with_isa(self, isa: Isa) -> Self {
        Self {
            precision: Precision::Fast(isa),
            ..self
        }
    }

    /// Evaluates every row on a box, for the other methods to report on.
    ///
    /// # Panics
    /// If the box lacks a variable, or is empty.
    pub fn evaluate(&mut self, domains: &[Interval]) {
        let _mode = DefaultMode::enter();
        let variables = &domains[..self.problem.variables.len()];
        assert!(variables.iter().all(|x| !x.is_empty()), "the box is empty");
        self.evaluate_in(variables, self.precision);
    }

    pub(crate) fn evaluate_in(&mut self, domains: &[Interval], precision: Precision) {
        self.work += self.problem.plain.cell_count as u64;
        self.verdicts.clear();
        self.values.evaluate(domains, precision);
    }

    pub(crate) fn verdict(&self, row: usize) -> Truth {
        match self.verdicts.binary_search_by_key(&row, |(row, _)| *row) {
            Ok(place) if self.verdicts[place].1 => Truth::True,
            Ok(_) => Truth::False,
            Err(_) => Truth::Unknown,
        }
    }

    /// Encloses a row's values on the part of the box where it is defined.
    pub fn range(&self, row: usize) -> Interval {
        let _mode = DefaultMode::enter();
        self.problem.root(row).value(self.values.value(row).0)
    }

    /// What is known of a row on the whole box.
    pub fn regularity(&self, row: usize) -> Regularity {
        self.values.value(row).1
    }

    /// Encloses a row's slope along each variable that occurs in it, in ascending order. It is
    /// `None` unless the row is [continuous](Regularity::Continuous) on the box.
    pub fn gradient(&mut self, row: usize) -> Option<impl Iterator<Item = (usize, Interval)>> {
        let _mode = DefaultMode::enter();
        let (cone, is_negated) = (&self.problem.cones[row], self.problem.root(row).negated);
        (self.values.value(row).1 == Regularity::Continuous).then(|| {
            self.work += 2 * cone.cost;
            let slopes = self.values.gradient(cone);
            slopes.map(move |(variable, slope)| (variable, if is_negated { -slope } else { slope }))
        })
    }
}
