//! Decides the linear constraints whose coefficients are exact.
//!
//! Exact elimination is dear on a dense system or a long recurrence, where Gauss-Seidel is not. So
//! equations and bounds get a small budget, and past it they wait in a backlog. The backlog is worked
//! off when an inequality joins several variables, and whenever the interval solvers leave a doubt.

mod branch;
mod project;
mod simplex;
mod tableau;
mod value;

use surebox_propagate::Inconsistent;

pub use branch::Problem;
pub use project::{Comparison, Line, project};
pub use tableau::Tableau;

use super::Rational;

/// Variables in ascending order, each with a coefficient that is not zero.
pub type Terms = Vec<(usize, Rational)>;

/// Why an operation did not finish.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stop {
    Infeasible,
    Costly,
}

/// Work, in operations on small fractions, and the longest fraction allowed. These are tuning: what
/// is past them stays undecided.
#[derive(Clone, Copy, Debug, Default)]
pub struct Budget {
    work: i64,
    bits: usize,
}

impl Budget {
    /// For an equation or a bound as it is posted, beside the credit that earlier ones left.
    const EAGER: Self = Self {
        work: 3_000,
        bits: 256,
    };
    /// For making an answer more readable.
    pub const MODEST: Self = Self {
        work: 3_000_000,
        bits: 4096,
    };
    pub const FULL: Self = Self {
        work: 1_000_000_000,
        bits: 4096,
    };

    pub fn spend(&mut self, result: &Rational) {
        let bits = result.bits();
        self.work -= match bits {
            ..16 => 1,
            16..64 => 8,
            _ if bits > self.bits => self.work.max(0) + 1,
            _ => 64 + bits as i64 / 8,
        };
    }

    pub fn is_spent(&self) -> bool {
        self.work < 0
    }
}

#[derive(Clone, Debug)]
pub enum Item {
    /// `Σ terms + constant = 0`.
    Equation(Terms, Rational),
    /// A variable, a side, a limit, and whether that is strict.
    Bound(usize, usize, Rational, bool),
}

impl Item {
    fn variables(&self) -> impl Iterator<Item = usize> {
        let (terms, own) = match self {
            Self::Equation(terms, _) => (&terms[..], None),
            Self::Bound(variable, ..) => (&[][..], Some(*variable)),
        };
        terms.iter().map(|term| term.0).chain(own)
    }

    /// Whether it is new.
    fn add_to(&self, tableau: &mut Tableau) -> Result<bool, Stop> {
        match self {
            Self::Equation(terms, constant) => tableau.equation(terms, constant),
            Self::Bound(x, side, limit, is_strict) => tableau
                .bound(*x, *side, limit.clone(), *is_strict)
                .map(|()| true),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Mark {
    tableau: tableau::Mark,
    backlog: usize,
    caught_up: usize,
    dropped: usize,
    spent: i64,
}

/// What has been learnt since it was last taken.
#[derive(Clone, Debug, Default)]
pub struct News {
    pub fixed: Vec<usize>,
    /// Those of the fixed variables whose values do not follow from the equations alone.
    pub implied: Vec<usize>,
}

#[derive(Clone, Debug, Default)]
pub struct Exact {
    pub tableau: Tableau,
    pub news: News,
    backlog: Vec<Item>,
    /// The items before this are in the tableau, except for `dropped` that were past every budget.
    caught_up: usize,
    dropped: usize,
    /// The eager work so far, less a fixed allowance for each item, which keeps the total linear.
    spent: i64,
    /// For each variable, the place of an item that mentions it and is not in the tableau. An item
    /// beside such a one would cost as much, and is not tried. An entry may be out of date.
    waiting: Vec<Option<usize>>,
    abandoned: Vec<Option<usize>>,
}

fn note(places: &mut Vec<Option<usize>>, item: &Item, place: Option<usize>) {
    for variable in item.variables() {
        places.resize(places.len().max(variable + 1), None);
        places[variable] = place;
    }
}

fn is_noted(places: &[Option<usize>], item: &Item, range: std::ops::Range<usize>) -> bool {
    let mut noted = item.variables().filter_map(|x| *places.get(x)?);
    !range.is_empty() && noted.any(|place| range.contains(&place))
}

impl Exact {
    /// Whether the tableau holds all that it was given.
    pub fn is_complete(&self) -> bool {
        !self.has_backlog() && self.dropped == 0
    }

    pub fn has_backlog(&self) -> bool {
        self.caught_up < self.backlog.len()
    }

    /// Whether the tableau may lack a constraint on this variable, once the backlog is worked off.
    pub fn lacks(&self, variable: usize) -> bool {
        self.dropped > 0 && self.abandoned.get(variable).is_some_and(Option::is_some)
    }

    /// Adds a constraint. It is `false` only for an equation that was found to follow from others.
    pub fn add(&mut self, item: Item) -> Result<bool, Inconsistent> {
        const START: i64 = 20_000;
        const PER_TERM: i64 = 24;
        self.spent -= PER_TERM * item.variables().count() as i64;
        if !is_noted(&self.waiting, &item, self.caught_up..self.backlog.len()) {
            let work = Budget::EAGER.work + (START - self.spent).max(0);
            let outcome = self.attempt(
                &item,
                Budget {
                    work,
                    ..Budget::EAGER
                },
            )?;
            self.spent = (self.spent + work - self.tableau.budget.work.max(0)).min(START);
            if let Some(is_new) = outcome {
                return Ok(is_new);
            }
        }
        note(&mut self.waiting, &item, Some(self.backlog.len()));
        self.backlog.push(item);
        Ok(true)
    }

    /// `None` if it is past the budget.
    fn attempt(&mut self, item: &Item, budget: Budget) -> Result<Option<bool>, Inconsistent> {
        let result = self.tableau.attempt(budget, |tableau| item.add_to(tableau));
        self.news.fixed.append(&mut self.tableau.fixed);
        self.news.implied.append(&mut self.tableau.implied);
        match result {
            Ok(is_new) => Ok(Some(is_new)),
            Err(Stop::Costly) => Ok(None),
            Err(Stop::Infeasible) => Err(Inconsistent),
        }
    }

    pub fn catch_up(&mut self) -> Result<(), Inconsistent> {
        while let Some(item) = self.backlog.get(self.caught_up).cloned() {
            let is_hopeless =
                self.dropped > 0 && is_noted(&self.abandoned, &item, 0..self.caught_up);
            if is_hopeless || self.attempt(&item, Budget::FULL)?.is_none() {
                note(&mut self.abandoned, &item, Some(self.caught_up));
                self.dropped += 1;
            }
            self.caught_up += 1;
        }
        Ok(())
    }

    /// The real part of a variable's value. It meets the weak bounds, but may lie on a strict one.
    pub fn value(&self, variable: usize) -> Rational {
        let column = self.tableau.columns.get(variable);
        column.map_or(Rational::ZERO, |column| column.state.value.real.clone())
    }

    /// The value for a small δ, which is likely to meet the strict bounds too.
    pub fn inner_value(&self, variable: usize) -> Rational {
        let slope = self
            .tableau
            .columns
            .get(variable)
            .map(|column| &column.state.value.slope);
        &self.value(variable) + &(slope.unwrap_or(&Rational::ZERO) / &Rational::from(1 << 20))
    }

    pub fn mark(&mut self) -> Mark {
        Mark {
            tableau: self.tableau.mark(),
            backlog: self.backlog.len(),
            caught_up: self.caught_up,
            dropped: self.dropped,
            spent: self.spent,
        }
    }

    pub fn undo(&mut self, mark: Mark) {
        self.tableau.undo(mark.tableau);
        self.backlog.truncate(mark.backlog);
        (self.caught_up, self.dropped, self.spent) = (mark.caught_up, mark.dropped, mark.spent);
        self.news.fixed.clear();
        self.news.implied.clear();
    }
}
