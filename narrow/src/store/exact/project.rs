//! Projection onto some variables, by Gaussian and then Fourier-Motzkin elimination.

use std::collections::BTreeMap;

use rustc_hash::{FxHashMap, FxHashSet};

use super::tableau::Tableau;
use super::{Budget, Stop, Terms};
use crate::store::Rational;
use crate::store::variable::{ABOVE, BELOW};

/// Redundant inequalities are looked for while eliminating, once there are this many more.
const GROWTH: usize = 24;

/// How a linear form compares with a number.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Comparison {
    Equal,
    AtMost,
    Below,
    Unequal,
}

/// `Σ terms + constant`, compared with zero.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Line {
    pub comparison: Comparison,
    pub terms: Terms,
    pub constant: Rational,
}

impl Line {
    fn coefficient(&self, variable: usize) -> Option<&Rational> {
        let place = self.terms.binary_search_by_key(&variable, |term| term.0);
        place.ok().map(|place| &self.terms[place].1)
    }

    fn is_inequality(&self) -> bool {
        matches!(self.comparison, Comparison::AtMost | Comparison::Below)
    }

    /// This plus the multiple of `other` that cancels a variable.
    fn cancel(&self, other: &Self, variable: usize, budget: &mut Budget) -> Option<Self> {
        let factor = -&(self.coefficient(variable)? / other.coefficient(variable)?);
        let mut sum: BTreeMap<_, _> = self.terms.iter().cloned().collect();
        for (x, a) in &other.terms {
            let entry = sum.entry(*x).or_insert(Rational::ZERO);
            *entry = &*entry + &(a * &factor);
        }
        sum.values()
            .for_each(|a| (0..4).for_each(|_| budget.spend(a)));
        Some(Self {
            comparison: self.comparison.max(other.comparison),
            terms: sum.into_iter().filter(|term| !term.1.is_zero()).collect(),
            constant: &self.constant + &(&other.constant * &factor),
        })
    }
}

/// Lines, and where each variable occurs or once did.
#[derive(Default)]
struct System {
    lines: Vec<Option<Line>>,
    occurrences: FxHashMap<usize, Vec<usize>>,
    count: usize,
}

impl System {
    /// A line with no variable is true, since the constraints have a solution.
    fn push(&mut self, line: Line) {
        for (x, _) in &line.terms {
            self.occurrences
                .entry(*x)
                .or_default()
                .push(self.lines.len());
        }
        self.count += usize::from(!line.terms.is_empty());
        self.lines
            .push(Some(line).filter(|line| !line.terms.is_empty()));
    }

    fn with(&self, variable: usize) -> impl Iterator<Item = &Line> {
        let places = self.occurrences.get(&variable).into_iter().flatten();
        places.filter_map(|&place| self.lines[place].as_ref())
    }

    fn take_with(&mut self, variable: usize) -> Vec<Line> {
        let places = self.occurrences.remove(&variable).into_iter().flatten();
        let taken: Vec<_> = places
            .filter_map(|place| self.lines[place].take())
            .collect();
        self.count -= taken.len();
        taken
    }

    /// How many more lines there will be once a variable is eliminated.
    fn growth(&self, variable: usize) -> isize {
        let is_positive =
            |line: &&Line| line.coefficient(variable).is_some_and(|a| a.sign().is_gt());
        let (all, above) = (
            self.with(variable).count(),
            self.with(variable).filter(is_positive).count(),
        );
        (above * (all - above)) as isize - all as isize
    }

    fn substitute(&mut self, is_kept: impl Fn(usize) -> bool, budget: &mut Budget) {
        let mut place = 0;
        while place < self.lines.len() && !budget.is_spent() {
            let equation = self.lines[place]
                .as_ref()
                .filter(|line| line.comparison == Comparison::Equal);
            let unwanted = equation
                .iter()
                .flat_map(|line| &line.terms)
                .map(|term| term.0)
                .filter(|&x| !is_kept(x));
            let variable = unwanted.min_by_key(|x| self.occurrences[x].len());
            if let Some((variable, equation)) =
                variable.and_then(|x| Some((x, self.lines[place].take()?)))
            {
                self.count -= 1;
                for line in self.take_with(variable) {
                    line.cancel(&equation, variable, budget)
                        .into_iter()
                        .for_each(|line| self.push(line));
                }
            }
            place += 1;
        }
    }

    /// A disequation on the variable is dropped: it takes at most a face from the projection.
    fn eliminate(&mut self, variable: usize, budget: &mut Budget) {
        let lines = self
            .take_with(variable)
            .into_iter()
            .filter(Line::is_inequality);
        let (above, below): (Vec<_>, Vec<_>) =
            lines.partition(|line| line.coefficient(variable).is_some_and(|a| a.sign().is_gt()));
        for (first, second) in above.iter().flat_map(|a| below.iter().map(move |b| (a, b))) {
            if budget.is_spent() {
                return;
            }
            first
                .cancel(second, variable, budget)
                .into_iter()
                .for_each(|line| self.push(line));
        }
    }

    /// The same, less each inequality that follows from the others. Short ones are kept longest.
    fn pruned(self, tableau: &mut Tableau) -> Result<Self, Stop> {
        let mut lines: Vec<Line> = self.lines.into_iter().flatten().collect();
        lines.sort_by(|a, b| (a.terms.len(), a).cmp(&(b.terms.len(), b)));
        lines.dedup();
        let mut variables: Vec<usize> = self.occurrences.into_keys().collect();
        variables.sort_unstable();
        let (start, slack) = (tableau.mark(), |place: usize| variables.len() + place);
        for (place, line) in lines.iter().enumerate() {
            let terms = line
                .terms
                .iter()
                .map(|(x, a)| (variables.partition_point(|y| y < x), a.clone()));
            let own =
                (line.comparison != Comparison::Equal).then(|| (slack(place), Rational::from(-1)));
            tableau.equation(&terms.chain(own).collect::<Terms>(), &line.constant)?;
        }
        let mut kept: Vec<bool> = lines.iter().map(Line::is_inequality).collect();
        let is_strict = |place: usize| lines[place].comparison == Comparison::Below;
        let defined = tableau.mark();
        for place in (0..lines.len())
            .rev()
            .filter(|&place| lines[place].is_inequality())
        {
            kept[place] = false;
            for other in (0..lines.len()).filter(|&other| kept[other]) {
                tableau.budget.spend(&Rational::ONE);
                tableau.bound(slack(other), ABOVE, Rational::ZERO, is_strict(other))?;
            }
            let opposite = tableau.bound(slack(place), BELOW, Rational::ZERO, !is_strict(place));
            kept[place] = opposite != Err(Stop::Infeasible);
            tableau.check_budget()?;
            tableau.undo(defined);
        }
        tableau.undo(start);
        let mut system = Self::default();
        let lines = lines
            .into_iter()
            .zip(kept)
            .filter(|(line, is_kept)| *is_kept || !line.is_inequality());
        lines.for_each(|(line, _)| system.push(line));
        Ok(system)
    }
}

impl Tableau {
    /// The row and the bounds of a variable.
    fn lines(&self, x: usize) -> impl Iterator<Item = Line> {
        let column = self.columns.get(x);
        let equation = column.and_then(|column| column.row.as_ref()).map(|row| {
            let free = row
                .terms
                .iter()
                .filter(|term| !self.columns[term.0].is_fixed());
            let mut terms: Terms = free.cloned().chain([(x, Rational::from(-1))]).collect();
            terms.sort_by_key(|term| term.0);
            let constant = -&self.state_of(&terms).value.real;
            Line {
                comparison: Comparison::Equal,
                terms,
                constant,
            }
        });
        let bounds = [(ABOVE, 1), (BELOW, -1)]
            .into_iter()
            .filter_map(move |(side, sign)| {
                let (bound, sign) = (column?.bounds[side].as_ref()?, Rational::from(sign));
                Some(Line {
                    comparison: if bound.is_strict {
                        Comparison::Below
                    } else {
                        Comparison::AtMost
                    },
                    constant: -&(&bound.inside.real * &sign),
                    terms: vec![(x, sign)],
                })
            });
        equation.into_iter().chain(bounds)
    }
}

/// What the tableau and the `extra` lines of each variable say about `targets` alone.
pub fn project(
    tableau: &Tableau,
    targets: &[usize],
    extra: impl Fn(usize) -> Vec<Line>,
    budget: Budget,
) -> Result<Vec<Line>, Stop> {
    let (mut system, mut scratch) = (System::default(), Tableau::default());
    (scratch.budget, scratch.interrupt) = (budget, tableau.interrupt.clone());
    let mut others = tableau.connected(targets.iter().copied());
    let lines = others
        .iter()
        .flat_map(|&x| tableau.lines(x).chain(extra(x)));
    lines.for_each(|line| system.push(line));
    let targets: FxHashSet<usize> = targets.iter().copied().collect();
    system.substitute(|x| targets.contains(&x), &mut scratch.budget);
    others.retain(|x| !targets.contains(x));
    let mut allowed = system.count + GROWTH;
    while let Some(least) = others.iter().map(|&x| system.growth(x)).min() {
        others.retain(|&x| {
            scratch.budget.spend(&Rational::ONE);
            let is_due = system.count <= allowed && system.growth(x) <= least.max(0);
            if is_due {
                system.eliminate(x, &mut scratch.budget);
            }
            !is_due
        });
        scratch.check_budget()?;
        if system.count > allowed {
            system = system.pruned(&mut scratch)?;
            allowed = system.count + GROWTH;
        }
    }
    scratch.check_budget()?;
    Ok(system
        .pruned(&mut scratch)?
        .lines
        .into_iter()
        .flatten()
        .collect())
}
