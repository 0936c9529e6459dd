//! The simplex method of Dutertre and de Moura (2006), on a point inside every bound.
//!
//! Each bound is treated as strict. Where that cannot be met, the row that shows so either refutes
//! the constraints or presses weak bounds into equations (Bromberger and Weidenbach, 2016). So the
//! rows always hold every equation that the constraints imply.

use super::tableau::{Bound, Row, Tableau};
use super::value::{Perturbed, State};
use super::{Stop, Terms};
use crate::store::Rational;
use crate::store::variable::{ABOVE, BELOW};

/// After this many steps without progress, Bland's rule takes over, which cannot cycle.
const PATIENCE: usize = 64;

/// The side towards which a term's variable moves when the form moves towards `side`.
fn side_of(coefficient: &Rational, side: usize) -> usize {
    if coefficient.sign().is_gt() {
        side
    } else {
        1 - side
    }
}

/// Solves `Σ terms = 0` for the term at `place`.
fn solve_for(mut terms: Terms, place: usize) -> Terms {
    let factor = &Rational::from(-1) / &terms.remove(place).1;
    terms.iter_mut().for_each(|term| term.1 = &term.1 * &factor);
    terms
}

/// The least value of a form.
pub struct Least {
    pub value: Rational,
    /// Whether a strict bound was seen to keep the form above it.
    pub is_excluded: bool,
}

impl Tableau {
    /// Adds `Σ terms + constant = 0`, and tells whether that is new. The variables ascend.
    pub fn equation(
        &mut self,
        terms: &[(usize, Rational)],
        constant: &Rational,
    ) -> Result<bool, Stop> {
        terms
            .last()
            .into_iter()
            .for_each(|term| self.include(term.0));
        let change = self.state_of(terms).towards(-constant);
        let is_unused =
            |x: usize| self.columns[x].row.is_none() && self.columns[x].users.is_empty();
        let (terms, place, rank) = match self.cheapest(terms, |x, _| is_unused(x)) {
            Some(place) => (terms.to_vec(), place, self.highest_rank()),
            None => {
                let terms = self.expand(terms)?;
                let Some(place) = self.cheapest(&terms, |_, _| true) else {
                    return change
                        .value
                        .real
                        .is_zero()
                        .then_some(false)
                        .ok_or(Stop::Infeasible);
                };
                (terms, place, self.lowest_rank())
            }
        };
        let (pivot, coefficient) = &terms[place];
        let pivot = *pivot;
        self.shift(vec![(pivot, change.times(&(&Rational::ONE / coefficient)))])?;
        let terms = solve_for(terms, place);
        self.set_row(pivot, Some(Row { terms, rank }));
        self.repair().map(|()| true)
    }

    /// The place of the variable whose move is least likely to break bounds.
    fn cheapest(
        &self,
        terms: &[(usize, Rational)],
        is_allowed: impl Fn(usize, &Rational) -> bool,
    ) -> Option<usize> {
        let allowed = terms
            .iter()
            .enumerate()
            .filter(|(_, (x, a))| is_allowed(*x, a));
        let cost = |x: usize| {
            let column = &self.columns[x];
            (column.bounds.iter().flatten().count(), column.users.len())
        };
        allowed
            .rev()
            .min_by_key(|(_, term)| cost(term.0))
            .map(|(place, _)| place)
    }

    /// Bounds a variable above or below.
    pub fn bound(
        &mut self,
        x: usize,
        side: usize,
        limit: Rational,
        is_strict: bool,
    ) -> Result<(), Stop> {
        self.include(x);
        let inward = Rational::from(if side == ABOVE { -1 } else { 1 });
        let is_inward = |from: &Bound| (&(&limit - &from.inside.real) * &inward).sign();
        let column = &self.columns[x];
        if let Some(old) = &column.bounds[side]
            && is_inward(old).then(is_strict.cmp(&old.is_strict)).is_le()
        {
            return Ok(());
        }
        if let Some(opposite) = column.bounds[1 - side]
            .as_ref()
            .filter(|x| is_inward(x).is_ge())
        {
            if is_inward(opposite).is_gt() || is_strict || opposite.is_strict {
                return Err(Stop::Infeasible);
            } else if self.equation(&[(x, Rational::ONE)], &-&limit)? {
                self.implied.push(x);
            }
            return Ok(());
        }
        let inside = Perturbed {
            real: limit,
            slope: inward,
        };
        let change = inside.minus(&column.state.value);
        self.set_bound(x, side, Bound { inside, is_strict });
        if self.columns[x].violation().is_none() {
            return Ok(());
        } else if self.columns[x].row.is_none() {
            self.shift(vec![(x, change.into())])?;
        }
        self.suspects.insert(x);
        self.repair()
    }

    /// Moves to a point inside every bound, and finds the variables that are fixed.
    fn repair(&mut self) -> Result<(), Stop> {
        for steps in 0.. {
            for x in std::mem::take(&mut self.stilled) {
                if self.expand(&[(x, Rational::ONE)])?.is_empty() {
                    self.fix(x);
                }
            }
            let Some(basic) = self.suspects.pop_first() else {
                break;
            };
            if let Some(side) = self.columns[basic].violation() {
                self.budget.spend(&Rational::ONE);
                self.mend(basic, side, steps < PATIENCE + self.columns.len())?;
            }
        }
        Ok(())
    }

    fn fix(&mut self, variable: usize) {
        debug_assert!(self.columns[variable].state.value.slope.is_zero());
        let (terms, rank) = (Vec::new(), self.lowest_rank());
        self.set_row(variable, Some(Row { terms, rank }));
        self.fixed.push(variable);
    }

    /// Brings a basic variable back to the bound that it breaks.
    fn mend(&mut self, basic: usize, side: usize, is_free_to_choose: bool) -> Result<(), Stop> {
        let column = &self.columns[basic];
        let (Some(row), Some(bound)) = (&column.row, &column.bounds[side]) else {
            unreachable!("a nonbasic variable lies within its bounds")
        };
        let (change, bound) = (bound.inside.minus(&column.state.value), bound.clone());
        let can_help = |tableau: &Self, x: usize, a: &Rational| {
            tableau.columns[x].can_move(side_of(a, 1 - side))
        };
        // A variable that only this row mentions can take its place, with nothing to expand.
        let is_private =
            |x: usize| self.columns[x].row.is_none() && self.columns[x].users.len() == 1;
        let private = self.cheapest(&row.terms, |x, a| is_private(x) && can_help(self, x, a));
        let (terms, place, rank) =
            match private.filter(|_| is_free_to_choose && column.users.is_empty()) {
                Some(place) => (row.terms.clone(), place, row.rank),
                None => {
                    let terms = self.expand(&[(basic, Rational::ONE)])?;
                    let place = match is_free_to_choose {
                        true => self.cheapest(&terms, |x, a| can_help(self, x, a)),
                        false => terms.iter().position(|(x, a)| can_help(self, *x, a)),
                    };
                    let Some(place) = place else {
                        return self.press(basic, &bound, &terms, side);
                    };
                    (terms, place, self.lowest_rank())
                }
            };
        let (entering, coefficient) = &terms[place];
        self.shift(vec![(
            *entering,
            change.times(&(&Rational::ONE / coefficient)).into(),
        )])?;
        self.pivot(basic, *entering, terms, rank);
        Ok(())
    }

    /// Makes `entering` basic in the place of `basic`, which is the sum of the terms.
    fn pivot(&mut self, basic: usize, entering: usize, mut terms: Terms, rank: i64) {
        terms.insert(
            terms.partition_point(|term| term.0 < basic),
            (basic, (-1).into()),
        );
        let place = terms.partition_point(|term| term.0 < entering);
        let terms = solve_for(terms, place);
        self.set_row(basic, None);
        self.set_row(entering, Some(Row { terms, rank }));
    }

    /// No term can move `basic` towards its bound, since each is just inside a bound of its own. So
    /// the real part of its value is the best that it can be, and needs every term on its bound.
    fn press(
        &mut self,
        basic: usize,
        bound: &Bound,
        terms: &Terms,
        side: usize,
    ) -> Result<(), Stop> {
        let is_strict = |(x, a): &(usize, Rational)| {
            let blocking = self.columns[*x].bounds[side_of(a, 1 - side)].as_ref();
            blocking.is_some_and(|bound| bound.is_strict)
        };
        let reaches = self.columns[basic].state.value.real == bound.inside.real;
        if !reaches || bound.is_strict || terms.iter().any(is_strict) {
            return Err(Stop::Infeasible);
        } else if terms.is_empty() {
            self.fix(basic);
        }
        let states = terms.iter().map(|(x, _)| (*x, &self.columns[*x].state));
        let seeds = states.map(|(x, state)| (x, state.towards(state.value.real.clone())));
        self.shift(seeds.collect())?;
        for (x, _) in terms {
            self.fix(*x);
            self.implied.push(*x);
        }
        self.stilled.retain(|&x| !self.columns[x].is_fixed());
        Ok(())
    }

    /// The infimum of a form, unless it is unbounded. The real parts of the values then attain it.
    pub fn minimise(&mut self, objective: &[(usize, Rational)]) -> Result<Option<Least>, Stop> {
        objective
            .last()
            .into_iter()
            .for_each(|term| self.include(term.0));
        let mut stalls = 0;
        loop {
            let costs = self.expand(objective)?;
            let mut helpful = costs
                .iter()
                .filter(|(x, a)| self.columns[*x].can_move(side_of(a, BELOW)));
            let entering = match stalls < PATIENCE {
                true => helpful.max_by_key(|term| term.1.abs()),
                false => helpful.next(),
            };
            let Some((entering, cost)) = entering else {
                let mut blocking = costs
                    .iter()
                    .flat_map(|(x, a)| &self.columns[*x].bounds[side_of(a, BELOW)]);
                return Ok(Some(Least {
                    value: self.state_of(objective).value.real,
                    is_excluded: blocking.any(|bound| bound.is_strict),
                }));
            };
            match self.advance(*entering, Rational::from(-(cost.sign() as i64)))? {
                None => return Ok(None),
                Some(true) => stalls = 0,
                Some(false) => stalls += 1,
            }
        }
    }

    /// Moves a nonbasic variable until some variable meets a bound, and tells whether it moved at
    /// all. `None` if none ever does.
    fn advance(&mut self, entering: usize, direction: Rational) -> Result<Option<bool>, Stop> {
        let rates = self.ripple(vec![(entering, Perturbed::from(direction).into())])?;
        let steps = rates.iter().filter_map(|(x, rate)| {
            let (column, rate) = (&self.columns[*x], &rate.value.real);
            let room = column.bounds[side_of(rate, ABOVE)]
                .as_ref()?
                .inside
                .minus(&column.state.value);
            Some((room.times(&rate.recip()?), *x))
        });
        let Some((step, leaving)) = steps.min() else {
            return Ok(None);
        };
        let changes = rates
            .iter()
            .map(|(x, rate)| (*x, State::from(step.times(&rate.value.real))));
        self.apply(changes.collect())?;
        debug_assert!(self.suspects.is_empty());
        if leaving != entering {
            let (terms, rank) = (
                self.expand(&[(leaving, Rational::ONE)])?,
                self.lowest_rank(),
            );
            self.pivot(leaving, entering, terms, rank);
        }
        Ok(Some(step != Rational::ZERO.into()))
    }
}
