//! Proving a result's claims again, with scalar intervals and no search.

use surebox_interval_core::DefaultMode;
use surebox_interval_core::round::two_sum;
use surebox_narrow::Sense;
use surebox_narrow::{Isolation, Problem, Prover, Truth};

use super::optimize::PARAMETER_ROOM;
use super::overlap::{Tree, share_length};
use super::{Kind, Region};
use crate::{Error, Interval, IntervalBox, Limits, Model, Solver, Technique};

/// Whether a claim was proved again.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Verification {
    /// It was.
    Confirmed,
    /// The box claims nothing.
    NoClaim,
    /// It was not, though it may be true.
    Unconfirmed,
    /// It is false.
    Refuted,
}

/// Checks claims about boxes of a model. It does not check that no solution was missed.
#[derive(Clone)]
pub struct Verifier {
    /// For the constraints alone, as `solve` sees the model.
    prover: Prover,
    /// For the model with its objective, if it has one.
    optimum: Option<(Sense, Prover)>,
    /// The model with its parameters as variables, if it has any.
    lifted: Option<Model>,
    variables: usize,
}

fn confirmed_if(is_proved: bool) -> Verification {
    if is_proved {
        Verification::Confirmed
    } else {
        Verification::Unconfirmed
    }
}

fn check_with(prover: &mut Prover, variables: usize, region: &Region) -> Verification {
    let bounds = &region.bounds;
    let mut is_impossible = || {
        bounds.len() != variables || bounds.is_empty_set() || prover.truth(bounds) == Truth::False
    };
    confirmed_if(match region.kind {
        Kind::Unknown | Kind::Pending => return Verification::NoClaim,
        _ if is_impossible() => return Verification::Refuted,
        Kind::Unique => prover.is_unique(bounds),
        Kind::Exists => prover.confirms_existence(bounds),
        Kind::Inner => prover.is_inner(bounds),
    })
}

/// Encloses a sum of doubles to the last bit, so that it does not depend on their order.
fn total(terms: impl Iterator<Item = f64>) -> Interval {
    let (mut sum, mut errors, mut plain) = (0.0, Interval::ZERO, Interval::ZERO);
    for term in terms {
        let (next, error) = two_sum(sum, term);
        (sum, errors, plain) = (
            next,
            errors + error,
            plain + Interval::new(term.min(f64::MAX), term),
        );
    }
    if sum.is_finite() {
        plain.intersect(errors + sum)
    } else {
        plain
    }
}

impl Verifier {
    /// A verifier for `model`.
    pub fn new(model: &Model) -> Result<Self, Error> {
        let _mode = DefaultMode::enter();
        let prover = |with_objective| -> Result<Prover, Error> {
            let problem = Problem::builder(model).with_objective(with_objective);
            let problem = problem
                .without(Technique::Rewriting)
                .without(Technique::Hc4);
            Ok(Prover::new(problem.build()?, None))
        };
        Ok(Self {
            prover: prover(false)?,
            optimum: match model.objective() {
                Some((sense, _)) => Some((sense, prover(true)?)),
                None => None,
            },
            lifted: model.with_parameters_as_variables(),
            variables: model.variables().len(),
        })
    }

    /// Proves what the box's kind claims. An objective is ignored, as [`solve`](crate::Solver::solve)
    /// ignores it.
    pub fn check(&mut self, region: &Region) -> Verification {
        let _mode = DefaultMode::enter();
        match check_with(&mut self.prover, self.variables, region) {
            Verification::Unconfirmed if region.kind == Kind::Exists => {
                confirmed_if(self.best_over_parameters(region, false, None).is_some())
            }
            verification => verification,
        }
    }

    /// The objective, or else 0, at a feasible point of a box, for values of the parameters that a
    /// short search finds.
    fn best_over_parameters(
        &self,
        region: &Region,
        has_objective: bool,
        tolerance: Option<f64>,
    ) -> Option<Interval> {
        const NODES: u64 = 5000;
        let mut model = self.lifted.as_ref()?.within(&region.bounds);
        if !has_objective {
            model.minimize(0);
        }
        let solver = Solver::new(&model)
            .threads(1)
            .limits(Limits::default().nodes(NODES));
        let solver = solver
            .relative_gap(0.1 * PARAMETER_ROOM)
            .absolute_gap(1e-4 * PARAMETER_ROOM);
        let report = solver.equation_tolerance(tolerance).optimize().ok()?;
        report.objective().filter(|_| !report.regions().is_empty())
    }

    /// Proves that the best point is feasible, and that its objective is as good as `objective`
    /// says, and no better than it allows. A point of kind `unknown` need only meet the equations
    /// to within `tolerance`.
    pub fn check_optimum(
        &mut self,
        best: &Region,
        objective: Interval,
        tolerance: f64,
    ) -> Verification {
        let _mode = DefaultMode::enter();
        let verification = self.check_for_every_parameter(best, objective, tolerance);
        if verification != Verification::Unconfirmed || best.bounds.len() != self.variables {
            return verification;
        }
        let tolerance = (!best.kind.is_proved()).then_some(tolerance);
        let (found, sense) = (
            self.best_over_parameters(best, true, tolerance),
            self.optimum.as_ref().map(|x| x.0),
        );
        confirmed_if(found.is_some_and(|found| {
            objective.contains(if sense == Some(Sense::Maximize) {
                found.lo()
            } else {
                found.hi()
            })
        }))
    }

    fn check_for_every_parameter(
        &mut self,
        best: &Region,
        objective: Interval,
        tolerance: f64,
    ) -> Verification {
        let Some((sense, prover)) = &mut self.optimum else {
            return Verification::Unconfirmed;
        };
        let feasible = match check_with(prover, self.variables, best) {
            Verification::NoClaim => {
                best.bounds.len() == self.variables && prover.is_within(&best.bounds, tolerance)
            }
            Verification::Refuted => return Verification::Refuted,
            verification => verification == Verification::Confirmed,
        };
        let claimed = if *sense == Sense::Maximize {
            -objective
        } else {
            objective
        };
        match feasible.then(|| prover.objective(&best.bounds)).flatten() {
            Some(value) if value.hi() < claimed.lo() && best.kind.is_proved() => {
                Verification::Refuted
            }
            value => {
                confirmed_if(value.is_some_and(|x| (claimed.lo()..=claimed.hi()).contains(&x.hi())))
            }
        }
    }

    /// Checks that each of these boxes, which [`check`](Self::check) has confirmed, has a solution
    /// of its own, so that they may be counted. For each that may not, gives its index, that of an
    /// earlier box that may hold the same solution, and `Refuted` if it does or else `Unconfirmed`.
    pub fn repeats(&mut self, regions: &[&Region]) -> Vec<(usize, usize, Verification)> {
        let _mode = DefaultMode::enter();
        let boxes = || regions.iter().map(|region| &region.bounds).enumerate();
        let tree = Tree::new(boxes().collect());
        let witness = |entry: (usize, &IntervalBox)| {
            tree.find(entry, usize::MAX, Interval::intersects)
                .and_then(|_| self.witness(entry.1))
                .unwrap_or_else(|| entry.1.clone())
        };
        let witnesses: Vec<IntervalBox> = boxes().map(witness).collect();
        let tree = Tree::new(witnesses.iter().enumerate().collect());
        let repeat = |(later, witness): (usize, &IntervalBox)| {
            let earlier = tree.find((later, witness), later, Interval::intersects)?;
            // Every solution of box `a` is then the only one of box `b`.
            let is_within = |a: usize, b: usize| {
                let solutions = match regions[a].kind {
                    Kind::Unique => &witnesses[a],
                    _ => &regions[a].bounds,
                };
                regions[b].kind == Kind::Unique && solutions.is_subset(&regions[b].bounds)
            };
            Some(
                match is_within(later, earlier) || is_within(earlier, later) {
                    true => (later, earlier, Verification::Refuted),
                    false => (later, earlier, Verification::Unconfirmed),
                },
            )
        };
        witnesses.iter().enumerate().filter_map(repeat).collect()
    }

    /// A small part of a box that is proved to hold a solution.
    fn witness(&mut self, bounds: &IntervalBox) -> Option<IntervalBox> {
        let middle: Vec<f64> = bounds.iter().map(|x| x.mid()).collect();
        let found = match self.prover.isolate(bounds) {
            Isolation::Unique(root) => root,
            _ => self.prover.solution_near(&middle, bounds)?,
        };
        Some(found.into_iter().collect()).filter(|found: &IntervalBox| found.is_subset(bounds))
    }

    /// Checks that `volume` follows from the boxes of a paving, given that the inner ones are as
    /// they claim and that no solution lies outside them all. No part counts twice.
    pub fn check_volume(&self, regions: &[Region], volume: Interval) -> Verification {
        let _mode = DefaultMode::enter();
        if regions
            .iter()
            .any(|region| region.bounds.len() != self.variables)
        {
            return Verification::Refuted;
        }
        let inner = regions.iter().filter(|region| region.kind == Kind::Inner);
        let inner = inner.map(|region| &region.bounds).enumerate();
        let tree = Tree::new(inner.clone().collect());
        let apart = inner.filter(|&entry| tree.find(entry, entry.0, share_length).is_none());
        let least = total(apart.map(|(_, bounds)| bounds.volume().lo())).lo();
        let most = total(regions.iter().map(|region| region.bounds.volume().hi())).hi();
        if volume.hi() < least || volume.lo() > most {
            return Verification::Refuted;
        }
        confirmed_if(volume.lo() <= least && most <= volume.hi())
    }
}
