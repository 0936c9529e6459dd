//! The contract between the engine and a constraint.

use dyn_clone::DynClone;

use crate::{Context, Domain};

/// The proof that the domains hold no solution.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("the constraints have no solution in these domains")]
pub struct Inconsistent;

/// Removes candidates that cannot satisfy a constraint.
///
/// # Contract
/// - **Sound.** No solution inside the domains is removed, and [`Inconsistent`] is returned only
///   when they hold none.
/// - **Local.** Only [`variables`](Self::variables) are read and narrowed, and that list is fixed.
/// - **Honest.** What `is_monotone`, `is_idempotent` and `is_entailed` claim is true.
///
/// `check::Checker` tests all three. Each thread works on its own clone, so a contractor may keep
/// scratch space in `self`.
pub trait Contractor<D: Domain>: DynClone + Send + Sync {
    /// The label in statistics. The default is the name of the type.
    fn name(&self) -> &str {
        let path = std::any::type_name::<Self>();
        let path = path.split('<').next().unwrap_or(path);
        path.rsplit("::").next().unwrap_or(path)
    }

    /// The variables that are watched and narrowed.
    fn variables(&self) -> &[usize];

    /// Narrows the domains through `context`.
    fn contract(&mut self, context: &mut Context<'_, D>) -> Result<(), Inconsistent>;

    /// The expected work of one call, in units of about one operation on a domain.
    ///
    /// The engine charges this for a call that does not [`spend`](Context::spend).
    fn cost(&self) -> u64 {
        self.variables().len().max(1) as u64
    }

    /// Whether smaller domains always give smaller results. When all contractors are monotone,
    /// every fair scheduler reaches the same fixpoint.
    fn is_monotone(&self) -> bool {
        false
    }

    /// Whether a second call in a row never changes anything, so that the engine can skip it.
    fn is_idempotent(&self) -> bool {
        false
    }

    /// Whether every point of `domains` is known to satisfy the constraint.
    fn is_entailed(&self, _domains: &[D]) -> bool {
        false
    }
}

dyn_clone::clone_trait_object!(<D> Contractor<D> where D: Domain);

impl<D: Domain> Contractor<D> for Box<dyn Contractor<D>> {
    fn name(&self) -> &str {
        (**self).name()
    }

    fn variables(&self) -> &[usize] {
        (**self).variables()
    }

    fn contract(&mut self, context: &mut Context<'_, D>) -> Result<(), Inconsistent> {
        (**self).contract(context)
    }

    fn cost(&self) -> u64 {
        (**self).cost()
    }

    fn is_monotone(&self) -> bool {
        (**self).is_monotone()
    }

    fn is_idempotent(&self) -> bool {
        (**self).is_idempotent()
    }

    fn is_entailed(&self, domains: &[D]) -> bool {
        (**self).is_entailed(domains)
    }
}

/// Sorts variables and drops the repeats.
pub(crate) fn distinct(variables: impl IntoIterator<Item = usize>) -> Vec<usize> {
    let mut variables: Vec<usize> = variables.into_iter().collect();
    variables.sort_unstable();
    variables.dedup();
    variables
}
