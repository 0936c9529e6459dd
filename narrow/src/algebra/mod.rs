//! What algebra says of a problem: dependent equations, boxes that cover the roots, and
//! equations with their denominators cleared. Each is tried only on demand, under a budget.

mod continuation;
mod decide;
mod translate;

use surebox_algebra::{Budget, GaveUp, Polynomial, Quotient, dependent};
use surebox_interval_core::{DefaultMode, Interval};

pub use continuation::Continuation;
pub(crate) use decide::{Failure, Solved};
use translate::{Atom, Translator};

use crate::compile::Logic;
use crate::{Constraint, Problem, Relation};

/// Tuning: the work of the steps that are tried unasked, in the budget's nanoseconds.
const SMALL_BUDGET: u64 = 50_000_000;
/// The solver's unit of work, in those of the budget.
pub(crate) const WORK_UNIT: u64 = 10;

/// What a search for a [cover](Problem::cover) of the solutions found.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Cover {
    /// Every solution lies in one of these boxes.
    Boxes(Vec<Vec<Interval>>),
    /// The work ran out.
    Unfinished,
    /// The equations are not algebraic, or have infinitely many complex roots.
    Unsuitable,
}

impl Cover {
    fn of(result: Result<Vec<Vec<Interval>>, GaveUp>) -> Self {
        match result {
            Ok(boxes) => Self::Boxes(boxes),
            Err(GaveUp::Budget) => Self::Unfinished,
            Err(GaveUp::Unsuitable) => Self::Unsuitable,
        }
    }
}

impl Problem {
    fn certain_equations(&self) -> impl Iterator<Item = usize> {
        self.certain()
            .filter(|&number| self.comparisons[number].relation == Relation::Equal)
    }

    /// The equations that every solution meets, less those that are known to follow from the others.
    fn independent_equations(&self) -> impl Iterator<Item = usize> {
        self.logic.iter().filter_map(|item| match item {
            Logic::Holds(number) => {
                Some(*number).filter(|&n| self.comparisons[n].relation == Relation::Equal)
            }
            _ => None,
        })
    }

    /// Encloses the solutions by a Gröbner basis and the eigenvalues of its quotient, with at most
    /// about this much work. It ends early once `stop` gives `true`.
    pub fn cover(&self, work: u64, stop: &dyn Fn() -> bool) -> Cover {
        let _mode = DefaultMode::enter();
        Cover::of(cover(
            self,
            &mut Budget::new(work.saturating_mul(WORK_UNIT), stop),
        ))
    }

    /// Equations that every solution meets: those that change when their denominators are cleared,
    /// and the factors that cannot vanish are cancelled.
    pub fn cleared_equations(&self) -> Vec<Constraint> {
        let _mode = DefaultMode::enter();
        cleared(self, &mut Budget::new(SMALL_BUDGET, &|| false)).unwrap_or_default()
    }
}

fn cover(problem: &Problem, budget: &mut Budget<'_>) -> Result<Vec<Vec<Interval>>, GaveUp> {
    let mut translator = Translator::new(&[]);
    let numerator = |number: usize| {
        Ok(translator
            .fraction(&problem.sources[number].1, budget)?
            .above)
    };
    let numerators: Vec<_> = problem
        .certain_equations()
        .map(numerator)
        .collect::<Result<_, _>>()?;
    let (equations, unknowns) = translator.system(numerators.clone())?;
    let whole_box = |sides: Vec<Interval>| {
        let mut domains = vec![Interval::ENTIRE; problem.variables.len()];
        for (number, (atom, side)) in translator.atoms().zip(sides).enumerate() {
            if let Atom::Variable(variable) = atom
                && translator.occurs(number, &numerators)
            {
                domains[*variable] = side;
            }
        }
        domains
    };
    let boxes = Quotient::new(&equations, unknowns, budget)?.cover(budget)?;
    Ok(boxes.into_iter().map(whole_box).collect())
}

fn cleared(problem: &Problem, budget: &mut Budget<'_>) -> Result<Vec<Constraint>, GaveUp> {
    let (mut translator, mut fractions) =
        (Translator::new(&[]).without_roots_and_angles(), Vec::new());
    for number in problem.certain() {
        let (fraction, relation) = (
            translator.fraction(&problem.sources[number].1, budget)?,
            problem.comparisons[number].relation,
        );
        match relation {
            Relation::Equal => fractions.push(fraction),
            Relation::Below => translator.note_nonzero(&fraction.above),
            Relation::AtMost | Relation::Integer => {}
        }
    }
    let mut equations = Vec::new();
    for fraction in fractions {
        let (mut rest, mut is_changed) = (fraction.above, !fraction.below.is_empty());
        for factor in translator.nonzero() {
            while !rest.is_zero()
                && let Some(quotient) = rest.divided_by(factor, budget)?
            {
                (rest, is_changed) = (quotient, true);
            }
        }
        equations.extend(is_changed.then(|| translator.expression(&rest).equals(0)));
    }
    Ok(equations)
}

/// The equations that hold wherever the others do and they are defined.
pub(crate) fn dependent_equations(problem: &Problem, stop: &dyn Fn() -> bool) -> Vec<usize> {
    let budget = &mut Budget::new(SMALL_BUDGET, stop);
    let numbers: Vec<usize> = problem.independent_equations().collect();
    let mut find = || {
        let mut translator = Translator::new(&[])
            .without_roots_and_angles()
            .with_reciprocals();
        let numerator = |number: &usize| {
            Ok(translator
                .fraction(&problem.sources[*number].1, budget)?
                .above)
        };
        let polynomials = numbers
            .iter()
            .map(numerator)
            .collect::<Result<Vec<Polynomial>, _>>()?;
        dependent(&polynomials, budget)
    };
    find()
        .unwrap_or_default()
        .into_iter()
        .map(|place| numbers[place])
        .collect()
}
