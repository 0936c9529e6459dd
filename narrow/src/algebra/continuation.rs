//! A cover of the roots by homotopy continuation, as a job that a search's threads share.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Mutex, OnceLock};

use surebox_algebra::{Budget, GaveUp, Homotopy, Polynomial, Powers, enclose};
use surebox_interval_core::{DefaultMode, Interval};

use super::translate::{Atom, Translator};
use super::{Cover, WORK_UNIT};
use crate::{BoxContext, Problem};

/// Tuning: the work of the first attempt to expand the equations, and the factor for each later one.
const FIRST_EXPANSION: u64 = 100_000;
const GROWTH: u64 = 4;
/// Tuning: the whole job is taken to cost at least this many times the expansion.
const LEAST_COST: u64 = 5;
/// With more variables, the roots are too many or the matrices too large.
const MOST_VARIABLES: usize = 64;

/// Encloses the solutions of one problem by following a path to each complex root. Each root is
/// proved, and there is no other once their number meets the mixed volume.
///
/// It is for square algebraic systems with no multiple root and none at infinity. The work is done in
/// short turns, which several threads may take at once.
#[derive(Default)]
pub struct Continuation {
    /// `None` inside says that the equations are not of that kind.
    job: OnceLock<Option<Job>>,
    /// The attempts to expand the equations that ran out of work.
    failures: AtomicU64,
    expanding: Mutex<()>,
}

struct Job {
    homotopy: Homotopy,
    /// For each variable, its place among the unknowns.
    places: Vec<Option<usize>>,
}

impl Job {
    fn new(problem: &Problem, budget: &mut Budget<'_>) -> Result<Self, GaveUp> {
        if problem.variables.len() > MOST_VARIABLES || problem.has_quantifiers() {
            return Err(GaveUp::Unsuitable);
        }
        let declared: Vec<_> = problem.variables.iter().map(|x| x.domain()).collect();
        let (mut translator, mut numerators) =
            (Translator::new(&declared).folding_constants(), Vec::new());
        for number in problem.independent_equations() {
            numerators.push(
                translator
                    .fraction(&problem.sources[number].1, budget)?
                    .above,
            );
            let is_algebraic = |atom: &Atom| !matches!(atom, Atom::Opaque(..) | Atom::Cosine(_));
            if !translator.atoms().all(is_algebraic) {
                return Err(GaveUp::Unsuitable);
            }
        }
        let equations = translator.with_relations(numerators);
        let used: BTreeSet<usize> = equations.iter().flat_map(Polynomial::variables).collect();
        let constants: BTreeMap<usize, Interval> = (used.iter())
            .filter_map(|&atom| Some((atom, translator.constant_range(atom)?)))
            .collect();
        let unknowns: Vec<usize> = used
            .into_iter()
            .filter(|x| !constants.contains_key(x))
            .collect();
        let terms = |equation: &Polynomial| {
            let mut terms = BTreeMap::<Powers, Interval>::new();
            for (powers, coefficient) in equation.terms() {
                let (mut coefficient, mut rest) = (enclose(coefficient), Powers::new());
                for &(atom, exponent) in powers {
                    match unknowns.binary_search(&(atom as usize)) {
                        Ok(place) => rest.push((place as u32, exponent)),
                        Err(_) => coefficient *= constants[&(atom as usize)].powi(exponent as i32),
                    }
                }
                *terms.entry(rest).or_insert(Interval::ZERO) += coefficient;
            }
            terms.into_iter().collect()
        };
        if unknowns.len() != equations.len() {
            return Err(GaveUp::Unsuitable);
        }
        let place = |variable: usize| {
            let atom = translator
                .atoms()
                .position(|x| *x == Atom::Variable(variable))?;
            unknowns.binary_search(&atom).ok()
        };
        Ok(Self {
            homotopy: Homotopy::new(equations.iter().map(terms).collect())?,
            places: (0..declared.len()).map(place).collect(),
        })
    }
}

impl Continuation {
    fn expansion_work(&self) -> u64 {
        FIRST_EXPANSION.saturating_mul(GROWTH.saturating_pow(self.failures.load(Relaxed) as u32))
    }

    /// A guess at the work of all turns, past and future. It rises as the roots are counted.
    pub fn cost(&self) -> u64 {
        match self.job.get() {
            Some(job) => job
                .as_ref()
                .map_or(0, |job| job.homotopy.cost() / WORK_UNIT),
            None => self.expansion_work().saturating_mul(LEAST_COST),
        }
    }

    /// Takes a turn, and gives its work. That is 0 if there is nothing for this thread to do.
    pub fn advance(&self, context: &BoxContext<'_>) -> u64 {
        let (_mode, stop) = (DefaultMode::enter(), || context.is_interrupted());
        if let Some(job) = self.job.get() {
            let turn = |job: &Job| job.homotopy.advance(context.isa(), &stop);
            return job.as_ref().map_or(0, turn).div_ceil(WORK_UNIT);
        }
        let Ok(_alone) = self.expanding.try_lock() else {
            return 0;
        };
        let mut budget = Budget::new(self.expansion_work().saturating_mul(WORK_UNIT), &stop);
        match Job::new(context.problem(), &mut budget) {
            Err(GaveUp::Budget) => _ = self.failures.fetch_add(1, Relaxed),
            job => _ = self.job.set(job.ok()),
        }
        1 + budget.spent() / WORK_UNIT
    }

    /// What the turns so far have found.
    pub fn cover(&self) -> Cover {
        let job = match self.job.get() {
            None => return Cover::Unfinished,
            Some(None) => return Cover::Unsuitable,
            Some(Some(job)) => job,
        };
        let whole_box = |sides: Vec<Interval>| {
            let side = |place: &Option<usize>| place.map_or(Interval::ENTIRE, |place| sides[place]);
            job.places.iter().map(side).collect()
        };
        Cover::of(
            job.homotopy
                .cover()
                .map(|boxes| boxes.into_iter().map(whole_box).collect()),
        )
    }
}
