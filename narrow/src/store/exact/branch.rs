//! Exact optima with integer variables, by depth-first branch and bound (Land and Doig).

use super::tableau::{Mark, Tableau};
use super::{Item, Stop, Terms};
use crate::store::Rational;
use crate::store::variable::{ABOVE, BELOW};

/// An unbounded integer can be split for ever.
const DEEPEST: usize = 2000;

/// A form to minimise over the constraints of a tableau.
pub struct Problem<'a> {
    pub objective: &'a Terms,
    /// The variables that must be integers, each with the values that it must avoid.
    pub integers: Vec<(usize, Vec<Rational>)>,
    /// The variables whose values are wanted.
    pub shown: &'a [usize],
}

pub struct Best {
    pub value: Rational,
    pub is_attained: bool,
    /// A point at which the closure of the constraints gives that value.
    pub point: Terms,
}

fn feasible<T>(result: Result<T, Stop>) -> Result<Option<T>, Stop> {
    match result {
        Err(Stop::Infeasible) => Ok(None),
        other => other.map(Some),
    }
}

fn real(tableau: &Tableau, variable: usize) -> &Rational {
    &tableau.columns[variable].state.value.real
}

/// A branch: the state that it starts from, what it adds, and its depth.
type Branch = (Mark, Option<Item>, usize);

impl Problem<'_> {
    /// The infimum, or `None` if the relaxation is unbounded. The caller undoes the tableau.
    pub fn solve(&self, tableau: &mut Tableau) -> Result<Option<Best>, Stop> {
        let variables = self.shown.iter().chain(self.integers.iter().map(|x| &x.0));
        variables.for_each(|&x| tableau.include(x));
        let is_integer = |x: &usize| self.integers.iter().any(|integer| integer.0 == *x);
        let is_whole = !self.integers.is_empty()
            && self
                .objective
                .iter()
                .all(|(x, a)| a.is_integer() && is_integer(x));
        let (mut best, mut pending): (Option<Best>, Vec<Branch>) =
            (None, vec![(tableau.mark(), None, 0)]);
        while let Some((mark, item, depth)) = pending.pop() {
            tableau.undo(mark);
            if depth > DEEPEST {
                return Err(Stop::Costly);
            } else if feasible(item.map_or(Ok(true), |item| item.add_to(tableau)))?.is_none() {
                continue;
            }
            let Some(least) = tableau.minimise(self.objective)? else {
                return Ok(None);
            };
            let floor = if is_whole {
                least.value.ceil()
            } else {
                least.value
            };
            let is_no_better =
                |best: &Best| floor > best.value || (floor == best.value && best.is_attained);
            if best.as_ref().is_some_and(is_no_better) {
                continue;
            }
            let mark = tableau.mark();
            let mut split = self.integers.iter().find(|(x, excluded)| {
                !real(tableau, *x).is_integer() || excluded.contains(real(tableau, *x))
            });
            if split.is_none() {
                let found = feasible(self.complete(tableau))?.flatten();
                let is_final = found
                    .as_ref()
                    .is_some_and(|x| x.value == floor && x.is_attained);
                best = best
                    .into_iter()
                    .chain(found)
                    .min_by_key(|x| (x.value.clone(), !x.is_attained));
                tableau.undo(mark);
                // A strict bound has spoilt this point, and others may be as good.
                let mut open = self
                    .integers
                    .iter()
                    .filter(|x| !tableau.columns[x.0].is_fixed());
                split = open.next().filter(|_| !is_final);
            }
            let branches = split.map(|(x, excluded)| branches(*x, real(tableau, *x), excluded));
            pending.extend(
                branches
                    .into_iter()
                    .flatten()
                    .map(|item| (mark, Some(item), depth + 1)),
            );
        }
        best.map(Some).ok_or(Stop::Infeasible)
    }

    /// The best with the integers fixed where they are.
    fn complete(&self, tableau: &mut Tableau) -> Result<Option<Best>, Stop> {
        let values: Terms = self
            .integers
            .iter()
            .map(|x| (x.0, -real(tableau, x.0)))
            .collect();
        for (x, constant) in values {
            tableau.equation(&[(x, Rational::ONE)], &constant)?;
        }
        let Some(least) = tableau.minimise(self.objective)? else {
            return Ok(None);
        };
        let point = self
            .shown
            .iter()
            .map(|&x| (x, real(tableau, x).clone()))
            .collect();
        let is_attained = feasible(tableau.equation(self.objective, &-&least.value))?.is_some();
        Ok(Some(Best {
            value: least.value,
            is_attained,
            point,
        }))
    }
}

/// The parts of an integer's range about a value, the one to try first at the end.
fn branches(x: usize, value: &Rational, excluded: &[Rational]) -> Vec<Item> {
    let (below, above) = (
        &value.ceil() - &Rational::ONE,
        &value.floor() + &Rational::ONE,
    );
    let is_nearer_below = value - &below < &above - value;
    let mut parts = vec![
        Item::Bound(x, ABOVE, below, false),
        Item::Bound(x, BELOW, above, false),
    ];
    if is_nearer_below {
        parts.reverse();
    }
    if value.is_integer() && !excluded.contains(value) {
        parts.push(Item::Equation(vec![(x, Rational::ONE)], -value));
    }
    parts
}
