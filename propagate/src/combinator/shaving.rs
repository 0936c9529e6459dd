use super::Cases;
use crate::contractor::distinct;
use crate::{Context, Contractor, Inconsistent, Split};

/// Cuts each variable in turn into slices, contracts each slice, and keeps the hull of the results.
///
/// Refuted end slices are shaved off, as in 3B-consistency, and the other variables narrow to what
/// some slice allows, as in constructive interval disjunction.
#[derive(Clone)]
pub struct Shaving<D: Split> {
    inner: Box<dyn Contractor<D>>,
    variables: Vec<usize>,
    depth: u32,
    slices: Vec<(D, u32)>,
    cases: Cases<D>,
}

impl<D: Split> Shaving<D> {
    /// Shaving of all the variables of `inner`, with eight slices each.
    pub fn new(inner: impl Contractor<D> + 'static) -> Self {
        Self {
            variables: distinct(inner.variables().iter().copied()),
            inner: Box::new(inner),
            depth: 3,
            slices: Vec::new(),
            cases: Cases::new(),
        }
    }

    /// Sets the number of slices per variable, which is rounded up to a power of two.
    #[must_use]
    pub fn with_slices(mut self, slices: u16) -> Self {
        self.depth = u32::from(slices).next_power_of_two().ilog2();
        self
    }
}

impl<D: Split> Contractor<D> for Shaving<D> {
    fn variables(&self) -> &[usize] {
        &self.variables
    }

    fn contract(&mut self, context: &mut Context<'_, D>) -> Result<(), Inconsistent> {
        if self.variables.is_empty() {
            return context.apply(&mut self.inner);
        }
        for &variable in &self.variables {
            if context.interrupted() {
                break;
            }
            self.slices
                .push((context.get(variable).clone(), self.depth));
            while let Some((slice, depth)) = self.slices.pop() {
                if depth > 0
                    && let Some((low, high)) = slice.split()
                {
                    self.slices.extend([(high, depth - 1), (low, depth - 1)]);
                    continue;
                }
                self.cases.consider(context, &self.variables, |scratch| {
                    scratch.narrow(variable, slice)?;
                    scratch.apply(&mut self.inner)
                });
            }
            self.cases.conclude(context, &self.variables)?;
        }
        Ok(())
    }

    fn cost(&self) -> u64 {
        self.inner
            .cost()
            .saturating_mul((self.variables.len().max(1) as u64) << self.depth)
    }

    fn is_entailed(&self, domains: &[D]) -> bool {
        self.inner.is_entailed(domains)
    }
}
