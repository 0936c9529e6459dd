use super::{Cases, Parts, all_monotone, count_entailed, total_cost};
use crate::{Context, Contractor, Domain, Inconsistent};

/// At least one of several constraints holds: the hull of what each contractor leaves.
#[derive(Clone)]
pub struct Union<D: Domain> {
    parts: Parts<D>,
    cases: Cases<D>,
}

impl<D: Domain> Union<D> {
    /// The disjunction of `parts`. With none, there is no solution.
    pub fn new<C: Contractor<D> + 'static>(parts: impl IntoIterator<Item = C>) -> Self {
        Self {
            parts: Parts::new(parts),
            cases: Cases::new(),
        }
    }
}

impl<D: Domain> Contractor<D> for Union<D> {
    fn variables(&self) -> &[usize] {
        &self.parts.variables
    }

    fn contract(&mut self, context: &mut Context<'_, D>) -> Result<(), Inconsistent> {
        let Parts {
            contractors,
            variables,
        } = &mut self.parts;
        for part in contractors {
            self.cases
                .consider(context, variables, |scratch| scratch.apply(part));
        }
        self.cases.conclude(context, variables)
    }

    fn cost(&self) -> u64 {
        total_cost(&self.parts.contractors)
    }

    fn is_monotone(&self) -> bool {
        all_monotone(&self.parts.contractors)
    }

    fn is_entailed(&self, domains: &[D]) -> bool {
        count_entailed(&self.parts.contractors, domains) > 0
    }
}

/// All but `q` of several constraints hold: Jaulin's q-relaxed intersection, for data with outliers.
///
/// Each variable keeps the values that enough of the contractors leave to it.
#[derive(Clone)]
pub struct RelaxedIntersection<D: Domain> {
    parts: Parts<D>,
    required: usize,
    /// For each variable, what each surviving contractor left of it.
    results: Vec<Vec<D>>,
}

impl<D: Domain> RelaxedIntersection<D> {
    /// The constraint that at most `outliers` of `parts` are violated.
    pub fn new<C: Contractor<D> + 'static>(
        parts: impl IntoIterator<Item = C>,
        outliers: usize,
    ) -> Self {
        let parts = Parts::new(parts);
        Self {
            required: parts.contractors.len().saturating_sub(outliers),
            results: vec![Vec::new(); parts.variables.len()],
            parts,
        }
    }
}

impl<D: Domain> Contractor<D> for RelaxedIntersection<D> {
    fn variables(&self) -> &[usize] {
        &self.parts.variables
    }

    fn contract(&mut self, context: &mut Context<'_, D>) -> Result<(), Inconsistent> {
        if self.required == 0 {
            return Ok(());
        }
        let Parts {
            contractors,
            variables,
        } = &mut self.parts;
        self.results.iter_mut().for_each(Vec::clear);
        let mut survivors = 0;
        for part in contractors {
            context.trial(|scratch| {
                if scratch.apply(part).is_ok() {
                    survivors += 1;
                    for (results, &variable) in self.results.iter_mut().zip(&*variables) {
                        results.push(scratch.get(variable).clone());
                    }
                }
            });
        }
        if survivors < self.required {
            return Err(Inconsistent);
        }
        for (results, &variable) in self.results.iter().zip(&*variables) {
            context.narrow(
                variable,
                D::shared_by(results, self.required).ok_or(Inconsistent)?,
            )?;
        }
        Ok(())
    }

    fn cost(&self) -> u64 {
        total_cost(&self.parts.contractors).saturating_add(self.results.len() as u64)
    }

    fn is_monotone(&self) -> bool {
        all_monotone(&self.parts.contractors)
    }

    fn is_entailed(&self, domains: &[D]) -> bool {
        count_entailed(&self.parts.contractors, domains) >= self.required
    }
}
