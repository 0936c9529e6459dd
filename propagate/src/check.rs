//! Tests a contractor against its [contract](Contractor#contract).
//!
//! ```
//! use surebox_propagate::check::Checker;
//! use surebox_propagate::domain::IntRange;
//! use surebox_propagate::finite::NotEqual;
//!
//! let checker = Checker::new(vec![IntRange::new(0, 5); 2]);
//! let checker = checker.solutions_where(|point| point[0] != point[1]);
//! checker.check(&NotEqual::new(0, 1))?;
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

use fastrand::Rng;

use crate::{Context, Contractor, Split, Trail};

/// The part of the contract that was broken.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Violation {
    /// A domain grew, which means that the domain's `meet` is wrong.
    #[error("a domain grew")]
    NotContracting,
    /// A solution was removed.
    #[error("a solution was lost")]
    LostSolution,
    /// A variable outside `variables()` was narrowed.
    #[error("an undeclared variable was narrowed")]
    UndeclaredVariable,
    /// `is_monotone()` is not true.
    #[error("it claims to be monotone, but a smaller box gave a larger result")]
    NotMonotone,
    /// `is_idempotent()` is not true.
    #[error("it claims to be idempotent, but a second call narrowed further")]
    NotIdempotent,
    /// `is_entailed()` held for a box with a point that is no solution.
    #[error("it claims entailment of a box that is not all solutions")]
    FalseEntailment,
    /// No solution was planted or found, so soundness was not tested.
    #[error("no solution was planted or found inside the domains, so nothing was tested")]
    NoSolutions,
}

/// A box on which a contractor breaks its contract.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[error("{violation}\n  before:  {before:?}\n  after:   {after:?}\n  witness: {witness:?}")]
#[non_exhaustive]
pub struct Counterexample<D: Split> {
    /// What went wrong.
    pub violation: Violation,
    /// The box given to the contractor.
    pub before: Vec<D>,
    /// What it left, or `None` if it reported inconsistency.
    pub after: Option<Vec<D>>,
    /// The solution lost, the smaller box, or the point that is no solution; otherwise empty.
    pub witness: Vec<D>,
}

type Predicate<'a, D> = Box<dyn Fn(&[D]) -> bool + 'a>;

/// Runs a contractor on seeded random boxes around known solutions.
pub struct Checker<'a, D> {
    domains: Vec<D>,
    planted: Vec<Vec<D>>,
    is_solution: Option<Predicate<'a, D>>,
    cases: usize,
    seed: u64,
}

/// Enough halvings to take any built-in domain down to a single value or double.
const MAX_SPLITS: usize = 2200;

impl<'a, D: Split> Checker<'a, D> {
    /// A checker that draws 500 boxes inside `domains`.
    pub fn new(domains: Vec<D>) -> Self {
        Self {
            domains,
            planted: Vec::new(),
            is_solution: None,
            cases: 500,
            seed: 0,
        }
    }

    /// Plants a solution. For one that no domain can hold exactly, give a tight box around it:
    /// the contractor's result must then meet that box.
    #[must_use]
    pub fn solution(mut self, solution: Vec<D>) -> Self {
        self.planted.push(solution);
        self
    }

    /// Finds solutions by testing random points. The test gets domains that cannot be split.
    #[must_use]
    pub fn solutions_where(mut self, is_solution: impl Fn(&[D]) -> bool + 'a) -> Self {
        self.is_solution = Some(Box::new(is_solution));
        self
    }

    /// Sets the number of boxes.
    #[must_use]
    pub fn cases(mut self, cases: usize) -> Self {
        self.cases = cases;
        self
    }

    /// Sets the seed.
    #[must_use]
    pub fn seed(mut self, seed: u64) -> Self {
        self.seed = seed;
        self
    }

    /// Returns the first counterexample found.
    pub fn check<C: Contractor<D> + ?Sized>(
        &self,
        contractor: &C,
    ) -> Result<(), Counterexample<D>> {
        let mut contractor = dyn_clone::clone_box(contractor);
        let mut rng = Rng::with_seed(self.seed);
        let mut tested_a_solution = false;
        for _ in 0..self.cases {
            let planted = rng
                .choice(&self.planted)
                .filter(|point| includes(&self.domains, point));
            let (point, is_solution) = match planted {
                Some(point) if self.is_solution.is_none() || rng.bool() => {
                    (point.clone(), Some(true))
                }
                _ => {
                    let point = random_point(&self.domains, &mut rng);
                    let is_solution = self.is_solution.as_ref().map(|test| test(&point));
                    (point, is_solution)
                }
            };
            tested_a_solution |= is_solution == Some(true);
            let outer = random_box(&self.domains, &point, &mut rng);
            let inner = random_box(&outer, &point, &mut rng);
            check_case(&mut *contractor, outer, inner, point, is_solution)?;
        }
        if tested_a_solution {
            return Ok(());
        }
        let (before, witness) = (self.domains.clone(), Vec::new());
        Err(Counterexample {
            violation: Violation::NoSolutions,
            before,
            after: None,
            witness,
        })
    }
}

fn check_case<D: Split, C: Contractor<D> + ?Sized>(
    contractor: &mut C,
    before: Vec<D>,
    smaller: Vec<D>,
    point: Vec<D>,
    is_solution: Option<bool>,
) -> Result<(), Counterexample<D>> {
    let after = contracted(contractor, &before);
    let fail = |violation, witness| {
        Err(Counterexample {
            violation,
            before: before.clone(),
            after: after.clone(),
            witness,
        })
    };
    let meets_point = |domains: &Vec<D>| {
        domains
            .iter()
            .zip(&point)
            .all(|(domain, value)| !domain.meet(value).is_inconsistent())
    };
    if is_solution == Some(true) && !after.as_ref().is_some_and(meets_point) {
        return fail(Violation::LostSolution, point);
    }
    let is_violated = is_solution == Some(false) || contracted(contractor, &point).is_none();
    if is_violated && contractor.is_entailed(&before) {
        return fail(Violation::FalseEntailment, point);
    }
    if let Some(after) = &after {
        if !includes(&before, after) {
            return fail(Violation::NotContracting, Vec::new());
        }
        if (0..before.len()).any(|v| before[v] != after[v] && !contractor.variables().contains(&v))
        {
            return fail(Violation::UndeclaredVariable, Vec::new());
        }
        if contractor.is_idempotent() && contracted(contractor, after).as_ref() != Some(after) {
            return fail(Violation::NotIdempotent, Vec::new());
        }
    }
    if contractor.is_monotone()
        && let Some(from_smaller) = contracted(contractor, &smaller)
        && !after
            .as_ref()
            .is_some_and(|after| includes(after, &from_smaller))
    {
        return fail(Violation::NotMonotone, smaller);
    }
    Ok(())
}

fn contracted<D: Split, C: Contractor<D> + ?Sized>(
    contractor: &mut C,
    domains: &[D],
) -> Option<Vec<D>> {
    let mut domains = domains.to_vec();
    let result = contractor.contract(&mut Context::new(&mut domains, &mut Trail::new()));
    result.ok().map(|()| domains)
}

fn includes<D: Split>(outer: &[D], inner: &[D]) -> bool {
    outer.len() == inner.len()
        && inner
            .iter()
            .zip(outer)
            .all(|(inner, outer)| inner.is_subset(outer))
}

fn random_part<D: Split>(domain: &D, splits: usize, rng: &mut Rng) -> D {
    let mut part = domain.clone();
    for _ in 0..splits {
        let Some((low, high)) = part.split() else {
            break;
        };
        part = if rng.bool() { low } else { high };
    }
    part
}

fn random_point<D: Split>(domains: &[D], rng: &mut Rng) -> Vec<D> {
    domains
        .iter()
        .map(|domain| random_part(domain, MAX_SPLITS, rng))
        .collect()
}

/// A box between `point` and `domains`, of any scale, often with the point on its boundary.
fn random_box<D: Split>(domains: &[D], point: &[D], rng: &mut Rng) -> Vec<D> {
    let around = |(domain, value): (&D, &D)| {
        let mut near = domain.clone();
        let scale = 1 << rng.u32(..7);
        for _ in 0..rng.usize(..scale) {
            let halves = near.split().into_iter().flat_map(|(low, high)| [low, high]);
            near = { halves }
                .find(|half| value.is_subset(half))
                .unwrap_or(near);
        }
        (0..rng.usize(..4)).fold(value.clone(), |hull, _| {
            hull.hull(&random_part(&near, rng.usize(..10), rng))
        })
    };
    domains.iter().zip(point).map(around).collect()
}
