//! Gauss-Jordan elimination among short equations, in interval arithmetic.
//!
//! The multiplier that cancels an entry lies in a computed interval, so the entry is set to exactly
//! zero. That is what lets unbounded variables cancel, and keeps a recurrence sparse.

use surebox_interval_core::Interval;

use super::{Addition, slot};
use crate::Equation;
use crate::equation::Term;
use crate::point::largest;
use crate::verified::dependence::Dependence;

/// The longest reduced row that is taken.
pub(super) const MAX_TERMS: usize = 12;
/// A pivot that must be substituted in other rows is at least this share of its row's largest entry.
const THRESHOLD: f64 = 1e-3;
/// A row has lost its value once elimination has added this much to its relative width.
const WIDEST: f64 = 1e-9;

#[derive(Clone, Debug)]
enum Change {
    Row(usize, Option<Equation>),
    Occurrence(usize),
}

/// Rows in which no other row's pivot occurs.
#[derive(Clone, Debug, Default)]
pub(super) struct Substitution {
    /// By pivot.
    rows: Vec<Option<Equation>>,
    /// For each variable, the pivots of the other rows in which it occurs, or once did.
    occurrences: Vec<Vec<usize>>,
    trail: Vec<Change>,
}

impl Substitution {
    pub fn row(&self, pivot: usize) -> Option<&Equation> {
        self.rows.get(pivot)?.as_ref()
    }

    /// The pivots of the rows that may hold a variable.
    pub fn containing(&self, variable: usize) -> impl Iterator<Item = usize> {
        let own = self.row(variable).map(|_| variable);
        let others = if own.is_some() {
            &[]
        } else {
            self.occurrences_of(variable)
        };
        own.into_iter().chain(others.iter().copied())
    }

    /// About how many other rows hold a variable.
    pub fn uses(&self, variable: usize) -> usize {
        self.occurrences_of(variable).len()
    }

    fn occurrences_of(&self, variable: usize) -> &[usize] {
        self.occurrences.get(variable).map_or(&[], Vec::as_slice)
    }

    /// Takes the equation and reports the rows that change, or gives `None` if it does not suit.
    pub fn add(&mut self, equation: &Equation, mut changed: impl FnMut(usize)) -> Option<Addition> {
        let reduced = self.reduce(equation)?;
        if reduced.terms.is_empty() {
            return Some(Dependence::of_leftover(reduced.rhs).into());
        }
        let Some(pivot) = self.choose_pivot(&reduced) else {
            return Some(Addition::Dependent);
        };
        if !reduced.is_finite()
            || relative_width(&reduced) > WIDEST + 1e3 * relative_width(equation)
        {
            return None;
        }
        for other in self.occurrences_of(pivot).to_vec() {
            if let Some(row) = self.row(other).and_then(|row| cancel(row, &reduced, pivot)) {
                self.set_row(other, row);
                changed(other);
            }
        }
        self.set_row(pivot, reduced);
        changed(pivot);
        Some(Addition::Independent)
    }

    fn reduce(&self, equation: &Equation) -> Option<Equation> {
        let free = equation
            .variables()
            .filter(|&variable| self.row(variable).is_none());
        if free.count() > MAX_TERMS {
            return None;
        }
        if equation.terms.len() > 4 * MAX_TERMS {
            return self.reduce_long(equation);
        }
        let mut reduced = equation.clone();
        for pivot in equation.variables() {
            if let Some(row) = self.row(pivot) {
                reduced = cancel(&reduced, row, pivot)?;
            }
        }
        (reduced.terms.len() <= MAX_TERMS).then_some(reduced)
    }

    /// One pass, since cancelling term by term takes time quadratic in the length.
    fn reduce_long(&self, equation: &Equation) -> Option<Equation> {
        let (mut terms, mut rhs) = (Vec::new(), equation.rhs);
        for &(variable, coefficient) in &equation.terms {
            let Some(row) = self.row(variable) else {
                terms.push((variable, coefficient));
                continue;
            };
            let factor = -coefficient / row.coefficient(variable).filter(|a| a.mig() > 0.0)?;
            terms.extend(scaled(row, factor, variable));
            rhs += factor * row.rhs;
        }
        Some(Equation::from_terms(terms, rhs)).filter(|reduced| reduced.terms.len() <= MAX_TERMS)
    }

    /// The variable that changes the fewest other rows, and then the largest.
    fn choose_pivot(&self, row: &Equation) -> Option<usize> {
        let size = largest(row.terms.iter().map(|term| term.1.mag()));
        let uses = |variable| self.uses(variable);
        let is_stable =
            |&&(j, a): &&Term| a.mig() > if uses(j) == 0 { 0.0 } else { THRESHOLD * size };
        let by_cost = |a: &&Term, b: &&Term| {
            uses(a.0)
                .cmp(&uses(b.0))
                .then(b.1.mig().total_cmp(&a.1.mig()))
        };
        row.terms
            .iter()
            .rev()
            .filter(is_stable)
            .min_by(by_cost)
            .map(|term| term.0)
    }

    fn set_row(&mut self, pivot: usize, row: Equation) {
        let old = slot(&mut self.rows, pivot).take();
        for variable in row.variables().filter(|&variable| variable != pivot) {
            if old
                .as_ref()
                .is_none_or(|old| old.coefficient(variable).is_none())
            {
                slot(&mut self.occurrences, variable).push(pivot);
                self.trail.push(Change::Occurrence(variable));
            }
        }
        self.rows[pivot] = Some(row);
        self.trail.push(Change::Row(pivot, old));
    }

    pub fn mark(&self) -> usize {
        self.trail.len()
    }

    pub fn undo(&mut self, mark: usize) {
        for change in self.trail.drain(mark..).rev() {
            match change {
                Change::Row(pivot, old) => self.rows[pivot] = old,
                Change::Occurrence(variable) => _ = self.occurrences[variable].pop(),
            }
        }
    }
}

/// The widest coefficient, relative to the largest.
fn relative_width(row: &Equation) -> f64 {
    let measure =
        |measure: fn(Interval) -> f64| largest(row.terms.iter().map(|term| measure(term.1)));
    measure(Interval::width) / measure(Interval::mag)
}

fn scaled(row: &Equation, factor: Interval, skipped: usize) -> impl Iterator<Item = Term> {
    let kept = row.terms.iter().filter(move |term| term.0 != skipped);
    kept.map(move |&(j, a)| {
        (
            j,
            if factor == Interval::ONE {
                a
            } else {
                factor * a
            },
        )
    })
}

/// The combination of `row` and `source` that is free of `variable`; `None` if either lacks it.
fn cancel(row: &Equation, source: &Equation, variable: usize) -> Option<Equation> {
    let entry = row.coefficient(variable)?;
    let pivot = source
        .coefficient(variable)
        .filter(|pivot| pivot.mig() > 0.0)?;
    let combine = |own: Interval, other: Interval| {
        let terms = scaled(row, own, variable).chain(scaled(source, other, variable));
        Equation::from_terms(terms.collect(), own * row.rhs + other * source.rhs)
    };
    let factor = -entry / pivot;
    // Where the quotient would be rounded, cross-multiplying keeps small integers exact.
    if !factor.is_point()
        && entry.is_point()
        && pivot.is_point()
        && let Some(exact) = in_lowest_terms(combine(pivot, -entry))
    {
        return Some(exact);
    }
    Some(combine(Interval::ONE, factor))
}

/// The row divided by a common factor, if its coefficients are small integers.
fn in_lowest_terms(mut row: Equation) -> Option<Equation> {
    let integer = |x: Interval| {
        (x.is_point() && x.lo().fract() == 0.0 && x.mag() < 1e15).then(|| x.mag() as u64)
    };
    let mut divisor = integer(row.rhs).unwrap_or(0);
    for term in &row.terms {
        let mut other = integer(term.1)?;
        while other != 0 {
            (divisor, other) = (other, divisor % other);
        }
    }
    if divisor > 1 {
        row.terms
            .iter_mut()
            .for_each(|term| term.1 /= divisor as f64);
        row.rhs /= divisor as f64;
    }
    Some(row)
}
