//! Which comparisons follow exactly from others, once some variables have known values.

use std::cmp::Ordering;
use std::collections::BTreeMap;

use rustc_hash::FxHashSet;
use surebox_algebra::{Rational, fraction_work};

use crate::expr::ExactForm;
use crate::{Problem, Relation};

/// The work, in that of operations on small fractions, after which it gives up.
const MOST_WORK: usize = 20_000_000;

/// Why no set of equations was found.
pub(super) enum Obstacle {
    /// With the rows before it taken as equations, this one fails.
    Broken(usize),
    Unsettled,
}

/// Where each of `kept` is 0 and the known variables have their values, the other rows hold if defined.
pub(super) struct Reduction {
    /// The linear ones first, which are independent.
    pub(super) kept: Vec<usize>,
    pub(super) linear_count: usize,
    /// The values that were given, and those that `kept` implies.
    pub(super) values: Vec<Option<Rational>>,
    pub(super) work: usize,
}

/// Gauss-Jordan elimination: each pivot as a form in the variables that are no pivots.
#[derive(Default)]
struct Solved {
    pivots: BTreeMap<usize, ExactForm>,
    work: usize,
}

impl Solved {
    fn add_multiple(work: &mut usize, form: &mut ExactForm, factor: &Rational, other: &ExactForm) {
        *work += (other.terms.len() + 1) * fraction_work(factor);
        form.add_multiple(factor, other);
    }

    fn reduce(&mut self, form: &mut ExactForm) {
        let present: Vec<usize> = form
            .terms
            .keys()
            .copied()
            .filter(|x| self.pivots.contains_key(x))
            .collect();
        for pivot in present {
            if let Some(factor) = form.terms.remove(&pivot) {
                Self::add_multiple(&mut self.work, form, &factor, &self.pivots[&pivot]);
            }
        }
    }

    /// Takes a reduced form as 0, unless it is a constant.
    fn insert(&mut self, mut form: ExactForm) -> Option<()> {
        let (pivot, factor) = form.terms.pop_last()?;
        let mut solved = ExactForm::default();
        solved.add_multiple(&(-Rational::ONE / factor), &form);
        for other in self.pivots.values_mut() {
            if let Some(factor) = other.terms.remove(&pivot) {
                Self::add_multiple(&mut self.work, other, &factor, &solved);
            }
        }
        self.work += self.pivots.len();
        self.pivots.insert(pivot, solved);
        Some(())
    }
}

impl Problem {
    /// Takes the rows as equations in their order, but for those that are then constants, and so decided.
    pub(super) fn reduce(
        &self,
        rows: &[usize],
        values: Vec<Option<Rational>>,
    ) -> Result<Reduction, Obstacle> {
        let (mut solved, mut open) = (Solved::default(), rows.to_vec());
        let mut found = Reduction {
            kept: Vec::new(),
            linear_count: 0,
            values,
            work: 0,
        };
        let may_be_zero = |row: &usize| {
            matches!(
                self.comparisons[*row].relation,
                Relation::Equal | Relation::AtMost
            )
        };
        loop {
            let before = open.len();
            for row in std::mem::take(&mut open) {
                solved.work += 4 * self.cones[row].cost as usize;
                (solved.work < MOST_WORK)
                    .then_some(())
                    .ok_or(Obstacle::Unsettled)?;
                let Some(mut form) = self.sources[row].1.exact_form(&found.values) else {
                    open.push(row);
                    continue;
                };
                solved.reduce(&mut form);
                let sign: Ordering = form.constant.cmp(&Rational::ZERO);
                if form.terms.is_empty() {
                    let holds = self.comparisons[row]
                        .relation
                        .admits(sign)
                        .unwrap_or(form.constant.is_int());
                    holds.then_some(()).ok_or(Obstacle::Broken(row))?;
                } else if may_be_zero(&row) {
                    found.kept.extend(solved.insert(form).map(|()| row));
                } else {
                    open.push(row);
                }
            }
            // A value that has become known may make further rows linear.
            for (&pivot, form) in solved
                .pivots
                .iter()
                .filter(|(_, form)| form.terms.is_empty())
            {
                found.values[pivot] = Some(form.constant.clone());
            }
            if open.len() == before || open.is_empty() {
                break;
            }
        }
        open.iter()
            .all(may_be_zero)
            .then_some(())
            .ok_or(Obstacle::Unsettled)?;
        (found.linear_count, found.work) = (found.kept.len(), solved.work);
        // Where one expression meets a level, so does each comparison of it with that level.
        let mut levels = FxHashSet::default();
        open.retain(|&row| {
            levels.insert((
                self.comparisons[row].root.node,
                self.comparisons[row].root.offset,
            ))
        });
        found.kept.append(&mut open);
        Ok(found)
    }
}
