//! A tableau in echelon form, with a solution of its equations, that can be undone.
//!
//! A row may mention other basic variables, of lower rank. So a pivot rewrites one row and leaves
//! the rest alone, and a chain of constraints stays a chain instead of filling in.

use std::cmp::Reverse;
use std::collections::{BTreeSet, BinaryHeap};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use super::value::{Perturbed, State};
use super::{Budget, Stop, Terms};
use crate::store::Rational;
use crate::store::variable::{ABOVE, BELOW};

#[derive(Clone, Debug)]
pub struct Bound {
    /// Just inside the bound, whether or not that is strict.
    pub inside: Perturbed,
    pub is_strict: bool,
}

/// How a basic variable moves with others. The constant is left out, as the values imply it.
#[derive(Clone, Debug)]
pub struct Row {
    pub terms: Terms,
    pub rank: i64,
}

#[derive(Clone, Debug)]
pub struct Column {
    pub state: State,
    pub bounds: [Option<Bound>; 2],
    pub row: Option<Row>,
    /// The variables whose rows mention this one.
    pub users: Vec<usize>,
    /// The epoch in which the state was last saved.
    saved: u64,
}

impl Column {
    pub fn is_fixed(&self) -> bool {
        self.row.as_ref().is_some_and(|row| row.terms.is_empty())
    }

    /// The side of the bound that the value breaks. Only a fixed variable may lie on one.
    pub fn violation(&self) -> Option<usize> {
        [ABOVE, BELOW].into_iter().find(|&side| {
            self.bounds[side].as_ref().is_some_and(|bound| {
                let value = &self.state.value;
                let is_on_it =
                    self.is_fixed() && !bound.is_strict && value.real == bound.inside.real;
                !is_on_it
                    && if side == ABOVE {
                        *value > bound.inside
                    } else {
                        *value < bound.inside
                    }
            })
        })
    }

    pub fn can_move(&self, side: usize) -> bool {
        let bound = self.bounds[side].as_ref();
        bound.is_none_or(|bound| bound.inside != self.state.value)
    }
}

#[derive(Clone, Debug)]
enum Change {
    State(usize, State, u64),
    Row(usize, Option<Row>),
    Bound(usize, usize, Option<Bound>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Mark {
    trail: usize,
    columns: usize,
}

#[derive(Clone, Debug, Default)]
pub struct Tableau {
    pub columns: Vec<Column>,
    /// The variables that may break a bound.
    pub suspects: BTreeSet<usize>,
    /// Those whose residue has become 0, each after those that it depends on.
    pub stilled: Vec<usize>,
    /// Those that have become fixed. Some `implied` an equation, by being pressed against a bound.
    pub fixed: Vec<usize>,
    pub implied: Vec<usize>,
    pub budget: Budget,
    pub interrupt: Option<Arc<AtomicBool>>,
    /// No rank is further from 0.
    ranks: i64,
    trail: Vec<Change>,
    epoch: u64,
    /// The epoch that the latest mark or undo began.
    marked: u64,
    /// Scratch space, by variable.
    factors: Vec<Option<Rational>>,
    changes: Vec<Option<State>>,
}

impl Tableau {
    pub fn include(&mut self, variable: usize) {
        self.columns
            .extend((self.columns.len()..=variable).map(|index| Column {
                state: State::free(index),
                bounds: [None, None],
                row: None,
                users: Vec::new(),
                saved: 0,
            }));
        if self.factors.len() <= variable {
            self.factors.resize(variable + 1, None);
            self.changes.resize(variable + 1, None);
        }
    }

    fn position(&mut self) -> Mark {
        self.epoch += 1;
        Mark {
            trail: self.trail.len(),
            columns: self.columns.len(),
        }
    }

    pub fn mark(&mut self) -> Mark {
        self.marked = self.epoch + 1;
        self.position()
    }

    pub fn undo(&mut self, mark: Mark) {
        while self.trail.len() > mark.trail {
            match self.trail.pop() {
                Some(Change::State(x, state, saved)) => {
                    (self.columns[x].state, self.columns[x].saved) = (state, saved)
                }
                Some(Change::Row(x, row)) => _ = self.replace_row(x, row),
                Some(Change::Bound(x, side, bound)) => self.columns[x].bounds[side] = bound,
                None => {}
            }
        }
        self.columns.truncate(mark.columns);
        self.suspects.clear();
        self.stilled.clear();
        self.fixed.clear();
        self.implied.clear();
        self.mark();
    }

    /// Runs an operation that takes no mark, and undoes it if it does not finish.
    pub fn attempt<T>(
        &mut self,
        budget: Budget,
        operation: impl FnOnce(&mut Self) -> Result<T, Stop>,
    ) -> Result<T, Stop> {
        let start = self.position();
        self.budget = budget;
        let result = operation(self).inspect_err(|_| self.undo(start))?;
        // A state that was saved since the latest mark need not be kept twice.
        let is_repeat = |change: &mut Change| matches!(change, Change::State(.., saved) if *saved >= self.marked);
        self.trail
            .extract_if(start.trail.., is_repeat)
            .for_each(drop);
        Ok(result)
    }

    pub fn set_bound(&mut self, variable: usize, side: usize, bound: Bound) {
        let old = self.columns[variable].bounds[side].replace(bound);
        self.trail.push(Change::Bound(variable, side, old));
    }

    /// A rank below every other, for a row that mentions no basic variable.
    pub fn lowest_rank(&mut self) -> i64 {
        -self.highest_rank()
    }

    /// A rank above every other, for a variable that no row mentions.
    pub fn highest_rank(&mut self) -> i64 {
        self.ranks += 1;
        self.ranks
    }

    pub fn set_row(&mut self, variable: usize, row: Option<Row>) {
        debug_assert!(row.iter().all(|row| {
            row.terms
                .iter()
                .all(|(x, a)| !a.is_zero() && self.rank(*x).is_none_or(|rank| rank < row.rank))
        }));
        let old = self.replace_row(variable, row);
        self.trail.push(Change::Row(variable, old));
    }

    fn replace_row(&mut self, variable: usize, row: Option<Row>) -> Option<Row> {
        let old = self.columns[variable].row.take();
        for (x, _) in old.iter().flat_map(|row| &row.terms) {
            let users = &mut self.columns[*x].users;
            if let Some(place) = users.iter().rposition(|&user| user == variable) {
                users.swap_remove(place);
            }
        }
        for (x, _) in row.iter().flat_map(|row| &row.terms) {
            self.columns[*x].users.push(variable);
        }
        self.columns[variable].row = row;
        old
    }

    fn rank(&self, variable: usize) -> Option<i64> {
        self.columns[variable].row.as_ref().map(|row| row.rank)
    }

    pub fn check_budget(&self) -> Result<(), Stop> {
        let is_interrupted = self
            .interrupt
            .as_ref()
            .is_some_and(|flag| flag.load(Relaxed));
        (!self.budget.is_spent() && !is_interrupted)
            .then_some(())
            .ok_or(Stop::Costly)
    }

    /// The same linear form in the nonbasic variables, which are independent.
    pub fn expand(&mut self, terms: &[(usize, Rational)]) -> Result<Terms, Stop> {
        let Self {
            columns,
            factors,
            budget,
            ..
        } = self;
        let (mut queue, mut nonbasic) = (BinaryHeap::new(), Vec::new());
        let (mut terms, mut factor) = (terms, Rational::ONE);
        loop {
            for (x, a) in terms.iter().filter(|term| !columns[term.0].is_fixed()) {
                let share = a * &factor;
                let sum = match (&factors[*x], &columns[*x].row) {
                    (Some(old), _) => old + &share,
                    (None, row) => {
                        match row {
                            Some(row) => queue.push((row.rank, *x)),
                            None => nonbasic.push(*x),
                        }
                        share
                    }
                };
                budget.spend(&sum);
                factors[*x] = Some(sum);
            }
            let Some((_, x)) = queue.pop() else { break };
            factor = factors[x].take().unwrap_or(Rational::ZERO);
            let row = columns[x]
                .row
                .as_ref()
                .filter(|_| !factor.is_zero() && !budget.is_spent());
            terms = row.map_or(&[], |row| &row.terms);
        }
        nonbasic.sort_unstable();
        let found = nonbasic
            .into_iter()
            .filter_map(|x| Some((x, factors[x].take()?)));
        let found = found.filter(|term| !term.1.is_zero()).collect();
        self.check_budget().map(|()| found)
    }

    /// The change of each variable when these nonbasic ones change, in ascending order of rank.
    pub fn ripple(&mut self, mut found: Vec<(usize, State)>) -> Result<Vec<(usize, State)>, Stop> {
        let Self {
            columns,
            changes,
            budget,
            ..
        } = self;
        let (mut queue, mut passed) = (BinaryHeap::new(), 0);
        loop {
            for (x, change) in found[passed..].iter() {
                for &user in &columns[*x].users {
                    let Some(Row { terms, rank }) = &columns[user].row else {
                        continue;
                    };
                    let share = change.times(&terms[terms.partition_point(|term| term.0 < *x)].1);
                    let sum = match &changes[user] {
                        Some(old) => old.plus(&share),
                        None => {
                            queue.push(Reverse((*rank, user)));
                            share
                        }
                    };
                    budget.spend(&sum.value.real);
                    budget.spend(&sum.value.slope);
                    changes[user] = Some(sum);
                }
            }
            passed = found.len();
            let Some(Reverse((_, x))) = queue.pop() else {
                break;
            };
            let change = changes[x]
                .take()
                .filter(|change| !change.is_zero() && !budget.is_spent());
            found.extend(change.map(|change| (x, change)));
        }
        self.check_budget().map(|()| found)
    }

    /// Changes nonbasic variables, and keeps the equations.
    pub fn shift(&mut self, seeds: Vec<(usize, State)>) -> Result<(), Stop> {
        let changes = self.ripple(seeds)?;
        self.apply(changes)
    }

    pub fn apply(&mut self, changes: Vec<(usize, State)>) -> Result<(), Stop> {
        for (x, change) in changes {
            let column = &mut self.columns[x];
            let new = column.state.plus(&change);
            self.budget.spend(&new.value.real);
            let old = std::mem::replace(&mut column.state, new);
            if old.residue != 0 && column.state.residue == 0 {
                self.stilled.push(x);
            }
            if column.saved < self.epoch {
                let saved = std::mem::replace(&mut column.saved, self.epoch);
                self.trail.push(Change::State(x, old, saved));
            }
            if column.violation().is_some() {
                self.suspects.insert(x);
            }
        }
        self.check_budget()
    }

    pub fn state_of(&self, terms: &[(usize, Rational)]) -> State {
        let zero = State::from(Perturbed::from(Rational::ZERO));
        let shares = terms.iter().map(|(x, a)| self.columns[*x].state.times(a));
        shares.fold(zero, |sum, share| sum.plus(&share))
    }

    /// The variables that rows join to these, in ascending order. A fixed variable joins nothing.
    pub fn connected(&self, roots: impl Iterator<Item = usize>) -> Vec<usize> {
        let (mut seen, mut pending) = (BTreeSet::new(), Vec::from_iter(roots));
        while let Some(x) = pending.pop() {
            let column = self.columns.get(x);
            if !column.is_some_and(Column::is_fixed)
                && seen.insert(x)
                && let Some(column) = column
            {
                let terms = column.row.iter().flat_map(|row| &row.terms);
                pending.extend(terms.map(|term| term.0).chain(column.users.iter().copied()));
            }
        }
        seen.into_iter().collect()
    }
}
