//! Contractors made of contractors.

mod conjunction;
mod disjunction;
mod lifted;
mod shaving;

pub use conjunction::{Fixpoint, Sequence};
pub use disjunction::{RelaxedIntersection, Union};
pub use lifted::Lifted;
pub use shaving::Shaving;

use crate::contractor::distinct;
use crate::domain::widen;
use crate::{Context, Contractor, Domain, Inconsistent};

/// The operands of a combinator.
#[derive(Clone)]
struct Parts<D: Domain> {
    contractors: Vec<Box<dyn Contractor<D>>>,
    variables: Vec<usize>,
}

impl<D: Domain> Parts<D> {
    fn new<C: Contractor<D> + 'static>(parts: impl IntoIterator<Item = C>) -> Self {
        let contractors: Vec<_> = parts
            .into_iter()
            .map(|part| Box::new(part) as Box<dyn Contractor<D>>)
            .collect();
        Self {
            variables: variables_of(&contractors),
            contractors,
        }
    }
}

fn variables_of<D: Domain>(parts: &[Box<dyn Contractor<D>>]) -> Vec<usize> {
    distinct(
        parts
            .iter()
            .flat_map(|part| part.variables().iter().copied()),
    )
}

fn total_cost<D: Domain>(parts: &[Box<dyn Contractor<D>>]) -> u64 {
    parts
        .iter()
        .fold(0, |total, part| total.saturating_add(part.cost()))
}

fn all_monotone<D: Domain>(parts: &[Box<dyn Contractor<D>>]) -> bool {
    parts.iter().all(|part| part.is_monotone())
}

fn count_entailed<D: Domain>(parts: &[Box<dyn Contractor<D>>], domains: &[D]) -> usize {
    parts
        .iter()
        .filter(|part| part.is_entailed(domains))
        .count()
}

/// The hull of the results of several trials.
#[derive(Clone, Debug)]
struct Cases<D> {
    hulls: Vec<Option<D>>,
    any_survived: bool,
}

impl<D: Domain> Cases<D> {
    fn new() -> Self {
        Self {
            hulls: Vec::new(),
            any_survived: false,
        }
    }

    /// Tries one case, and adds what it leaves of `variables` to the hull.
    fn consider(
        &mut self,
        context: &mut Context<'_, D>,
        variables: &[usize],
        case: impl FnOnce(&mut Context<'_, D>) -> Result<(), Inconsistent>,
    ) {
        self.hulls.resize(variables.len(), None);
        context.trial(|scratch| {
            if case(scratch).is_ok() {
                self.any_survived = true;
                for (hull, &variable) in self.hulls.iter_mut().zip(variables) {
                    widen(hull, scratch.get(variable));
                }
            }
        });
    }

    /// Narrows to the hull of the cases, and forgets them.
    fn conclude(
        &mut self,
        context: &mut Context<'_, D>,
        variables: &[usize],
    ) -> Result<(), Inconsistent> {
        if !std::mem::take(&mut self.any_survived) {
            return Err(Inconsistent);
        }
        let mut hulls = variables.iter().zip(self.hulls.drain(..).flatten());
        hulls.try_for_each(|(&variable, hull)| context.narrow(variable, hull).map(drop))
    }
}
