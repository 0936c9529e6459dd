//! Proving a result's claims again, with scalar intervals and no search.

use std::sync::Arc;

use surebox_narrow::Sense;
use surebox_narrow::internal::{Prover, System, Truth};

use super::{Kind, Region};
use crate::{Error, Interval, Model, Technique};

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
    prover: Prover,
    variables: usize,
    sense: Option<Sense>,
}

impl Verifier {
    /// A verifier for `model`.
    pub fn new(model: &Model) -> Result<Self, Error> {
        let system = System::new(
            model,
            true,
            &[Technique::Rewriting, Technique::Hc4],
            &|| false,
        )?;
        let sense = model.objective().map(|(sense, _)| sense);
        Ok(Self {
            prover: Prover::new(Arc::new(system), None),
            variables: model.variables().len(),
            sense,
        })
    }

    fn is_impossible(&mut self, region: &Region) -> bool {
        region.bounds.len() != self.variables
            || region.bounds.is_empty_set()
            || self.prover.truth(&region.bounds) == Truth::False
    }

    /// Proves what the box's kind claims.
    pub fn check(&mut self, region: &Region) -> Verification {
        let confirmed = match region.kind {
            Kind::Unknown | Kind::Pending => return Verification::NoClaim,
            _ if self.is_impossible(region) => return Verification::Refuted,
            Kind::Unique => self.prover.is_unique(&region.bounds),
            Kind::Exists => self.prover.confirms_existence(&region.bounds),
            Kind::Inner => self.prover.is_inner(&region.bounds),
        };
        if confirmed {
            Verification::Confirmed
        } else {
            Verification::Unconfirmed
        }
    }

    /// Proves that the best point is feasible, and that its objective is as good as `objective`
    /// says. A point of kind `unknown` need only meet the equations to within `tolerance`.
    pub fn check_optimum(
        &mut self,
        best: &Region,
        objective: Interval,
        tolerance: f64,
    ) -> Verification {
        let feasible = match self.check(best) {
            Verification::NoClaim => {
                best.bounds.len() == self.variables
                    && self.prover.is_within(&best.bounds, tolerance)
            }
            Verification::Refuted => return Verification::Refuted,
            verification => verification == Verification::Confirmed,
        };
        let claimed = if self.sense == Some(Sense::Maximize) {
            -objective
        } else {
            objective
        };
        match feasible
            .then(|| self.prover.objective(&best.bounds))
            .flatten()
        {
            Some(value) if value.hi() <= claimed.hi() => Verification::Confirmed,
            _ => Verification::Unconfirmed,
        }
    }
}
