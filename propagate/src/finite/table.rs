use std::sync::Arc;

use super::Relation;
use crate::domain::widen;
use crate::{Context, Contractor, Inconsistent, Split};

/// The contraction operator of a relation `r`: it takes the box `P` to `box(r ∩ P)`.
#[derive(Clone, Debug)]
pub struct Table<D> {
    relation: Arc<Relation<D>>,
    supported: Vec<Option<D>>,
}

impl<D: Split> Table<D> {
    /// The constraint that the variables of `relation` form one of its tuples.
    pub fn new(relation: Relation<D>) -> Self {
        Self {
            supported: vec![None; relation.variables().len()],
            relation: Arc::new(relation),
        }
    }
}

fn overlaps<'a, D: Split>(row: &[D], part: impl Iterator<Item = &'a D>) -> bool {
    part.zip(row)
        .all(|(domain, entry)| !domain.meet(entry).is_inconsistent())
}

/// Whether `rows` cover `part`. Exact on discrete domains, which are split until one row suffices.
fn covers<D: Split>(rows: &[&[D]], part: &[D]) -> bool {
    let rows: Vec<_> = rows
        .iter()
        .copied()
        .filter(|row| overlaps(row, part.iter()))
        .collect();
    if rows.iter().any(|row| {
        part.iter()
            .zip(*row)
            .all(|(domain, entry)| domain.is_subset(entry))
    }) {
        return true;
    }
    let halves = part.iter().enumerate().find_map(|(column, domain)| {
        let undecided = rows.iter().any(|row| !domain.is_subset(&row[column]));
        let halves = domain
            .split()
            .filter(|_| undecided && domain.continuous_width().is_none());
        Some(column).zip(halves)
    });
    halves.is_some_and(|(column, (low, high))| {
        let mut part = part.to_vec();
        [low, high].into_iter().all(|half| {
            part[column] = half;
            covers(&rows, &part)
        })
    })
}

impl<D: Split> Contractor<D> for Table<D> {
    fn variables(&self) -> &[usize] {
        self.relation.variables()
    }

    fn contract(&mut self, context: &mut Context<'_, D>) -> Result<(), Inconsistent> {
        let variables = self.relation.variables();
        let domains = || variables.iter().map(|&variable| context.get(variable));
        let mut satisfiable = false;
        for row in self.relation.rows().filter(|row| overlaps(row, domains())) {
            satisfiable = true;
            for ((hull, domain), entry) in self.supported.iter_mut().zip(domains()).zip(row) {
                widen(hull, &domain.meet(entry));
            }
        }
        let mut result = if satisfiable {
            Ok(())
        } else {
            Err(Inconsistent)
        };
        for (&variable, hull) in variables.iter().zip(&mut self.supported) {
            if let Some(hull) = hull.take() {
                result = result.and(context.narrow(variable, hull).map(drop));
            }
        }
        result
    }

    fn cost(&self) -> u64 {
        (self.relation.rows().len() * self.supported.len()).max(1) as u64
    }

    fn is_monotone(&self) -> bool {
        true
    }

    fn is_idempotent(&self) -> bool {
        true
    }

    fn is_entailed(&self, domains: &[D]) -> bool {
        let part: Vec<D> = self
            .variables()
            .iter()
            .map(|&v| domains[v].clone())
            .collect();
        covers(&self.relation.rows().collect::<Vec<_>>(), &part)
    }
}
