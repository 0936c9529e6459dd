//! A disjunction narrows as the hull of its cases. Once a single case is left, that is posted, so
//! the linear solvers and the proofs see it.

use surebox_propagate::Inconsistent;

use super::verdict::verdict;
use super::{Change, Role, Store};
use crate::Constraint;
use crate::primitive::Decomposer;

#[derive(Clone, Copy, Debug)]
pub(super) struct Disjunction {
    contractor: usize,
    /// Its place among the constraints posted.
    posted: usize,
}

impl Store {
    /// Adds the contractor of the disjunction that is about to be recorded as posted.
    pub(super) fn add_disjunction(&mut self, constraint: &Constraint) -> Result<(), Inconsistent> {
        let mut decomposer = Decomposer::new(self.facts.len());
        decomposer.require(constraint);
        let (count, contractors) = decomposer.finish();
        (self.facts.len()..count).for_each(|_| _ = self.auxiliary());
        for contractor in contractors {
            self.disjunctions.push(Disjunction {
                contractor: self.narrowing.engine().contractors().len(),
                posted: self.posted.len(),
            });
            self.narrowing.tell(contractor)?;
        }
        Ok(())
    }

    /// The places of the unresolved disjunctions that hold a variable.
    fn disjunctions_on(&self, variable: usize) -> impl Iterator<Item = usize> {
        let watchers = self.narrowing.engine().watchers(variable).iter();
        let found = watchers.filter_map(|id| {
            let index = self.disjunctions.binary_search_by_key(id, |x| x.contractor);
            index.ok().map(|index| self.disjunctions[index].posted)
        });
        found.filter(|&index| self.posted[index].role == Role::Disjunction)
    }

    pub(super) fn is_in_disjunction(&self, variable: usize) -> bool {
        self.disjunctions_on(variable).next().is_some()
    }

    pub(super) fn resolve_on(&mut self, variable: usize) -> Result<(), Inconsistent> {
        let found: Vec<_> = self.disjunctions_on(variable).collect();
        found.into_iter().try_for_each(|index| self.resolve(index))
    }

    pub(super) fn resolve_all(&mut self) -> Result<(), Inconsistent> {
        (0..self.disjunctions.len()).try_for_each(|i| self.resolve(self.disjunctions[i].posted))
    }

    /// Replaces the constraint posted at `index` by its last case, if it is a disjunction with one.
    pub(super) fn resolve(&mut self, index: usize) -> Result<(), Inconsistent> {
        let posted = &self.posted[index];
        let (Role::Disjunction, Some(Constraint::Any(cases))) =
            (posted.role, posted.constraint.get())
        else {
            return Ok(());
        };
        let mut open = cases.iter().filter(|case| !self.refutes(case));
        let case = match (open.next(), open.next()) {
            (None, _) => return Err(Inconsistent),
            (Some(case), None) => case.clone(),
            _ => return Ok(()),
        };
        self.posted[index].role = Role::Resolved;
        self.trail.push(Change::Resolved(index));
        self.add_case(&case)
    }

    fn refutes(&self, constraint: &Constraint) -> bool {
        verdict(constraint, &|x| self.known(x)) == Some(false)
    }

    /// The disjunction itself has narrowed the domains. So its case is never taken to follow from
    /// them, for then a proof would check neither.
    fn add_case(&mut self, case: &Constraint) -> Result<(), Inconsistent> {
        if let Constraint::All(parts) = case {
            return parts.iter().try_for_each(|part| self.add_case(part));
        } else if self.holds_exactly(case) {
            return Ok(());
        }
        let start = self.posted.len();
        self.add(case)?;
        let added = self.posted[start..].iter_mut();
        added
            .filter(|posted| posted.role == Role::Implied)
            .for_each(|posted| posted.role = Role::Open);
        Ok(())
    }
}
