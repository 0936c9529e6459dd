//! A linear program whose answers are proved.

use std::sync::Arc;

use surebox_interval_core::Interval;
use surebox_propagate::Inconsistent;

use super::dual_bound::DualBound;
use super::lp::{Outcome, Simplex, Standing};
use super::row::{Affine, Row};

#[derive(Clone, Debug)]
pub(super) struct Entry {
    pub(super) row: Arc<Row>,
    pub(super) standing: Standing,
    /// The boxes in a row at which it has been slack.
    pub(super) age: u8,
}

impl Entry {
    pub(super) fn new(row: impl Into<Arc<Row>>) -> Self {
        Self {
            row: row.into(),
            standing: Standing::Basic,
            age: 0,
        }
    }
}

#[derive(Clone, Debug, Default)]
pub(super) struct Program {
    /// The range of each column.
    pub(super) bounds: Vec<Interval>,
    pub(super) standings: Vec<Standing>,
    pub(super) entries: Vec<Entry>,
    /// For each row of the simplex method, its entry.
    loaded: Vec<usize>,
    pub(super) simplex: Simplex,
    pub(super) dual: DualBound,
    multipliers: Vec<f64>,
    /// The columns at the last vertex.
    pub(super) point: Vec<f64>,
}

impl Program {
    pub(super) fn work(&self) -> u64 {
        self.simplex.work + self.dual.work
    }

    /// Hands the bounds, the entries and their standings to the simplex method.
    pub(super) fn load(&mut self, objective: &Affine) {
        self.standings.resize(self.bounds.len(), Standing::Lower);
        self.simplex.reset(
            self.bounds
                .iter()
                .copied()
                .zip(self.standings.iter().copied()),
        );
        self.loaded.clear();
        (0..self.entries.len()).for_each(|place| self.load_entry(place));
        self.aim(objective);
    }

    pub(super) fn aim(&mut self, objective: &Affine) {
        self.simplex.set_costs(
            objective
                .terms
                .iter()
                .map(|(column, cost)| (*column, cost.mid())),
        );
    }

    fn load_entry(&mut self, place: usize) {
        let Entry { row, standing, .. } = &mut self.entries[place];
        match self.simplex.add_row(row.middles(), row.range, *standing) {
            true => self.loaded.push(place),
            false => *standing = Standing::Basic,
        }
    }

    pub(super) fn add(&mut self, row: impl Into<Arc<Row>>) {
        self.entries.push(Entry::new(row));
        self.load_entry(self.entries.len() - 1);
    }

    /// Reads the basis back into the standings.
    pub(super) fn note_basis(&mut self) {
        let standing = |unknown: usize| self.simplex.standing(unknown);
        (self.standings.iter_mut().zip(0..)).for_each(|(known, column)| *known = standing(column));
        for (row, &place) in self.loaded.iter().enumerate() {
            self.entries[place].standing = standing(self.bounds.len() + row);
        }
    }

    /// Solves for the objective last aimed at. It fails if no solution has that below `ceiling`.
    pub(super) fn solve(
        &mut self,
        objective: &Affine,
        ceiling: f64,
        stop: &dyn Fn() -> bool,
    ) -> Result<Outcome, Inconsistent> {
        let mut outcome = self.simplex.solve(cutoff(objective, ceiling), stop);
        self.refute(outcome, objective, ceiling)?;
        if outcome == Outcome::CutOff {
            outcome = self.simplex.solve(f64::INFINITY, stop);
            self.refute(outcome, objective, ceiling)?;
        }
        self.point.clear();
        self.point
            .extend((0..self.bounds.len()).map(|column| self.simplex.value(column)));
        Ok(outcome)
    }

    /// Fails if the multipliers of an outcome prove that no solution has the objective below `ceiling`.
    pub(super) fn refute(
        &mut self,
        outcome: Outcome,
        objective: &Affine,
        ceiling: f64,
    ) -> Result<(), Inconsistent> {
        let is_refuted = match outcome {
            Outcome::Infeasible => self.prove(outcome, &Affine::constant(Interval::ZERO)) > 0.0,
            _ if self.simplex.objective() > cutoff(objective, ceiling) => {
                self.least(objective) > ceiling
            }
            _ => false,
        };
        if is_refuted {
            Err(Inconsistent)
        } else {
            Ok(())
        }
    }

    /// A proved lower bound on the objective last aimed at.
    pub(super) fn least(&mut self, objective: &Affine) -> f64 {
        self.prove(Outcome::Optimal, objective)
    }

    fn prove(&mut self, outcome: Outcome, objective: &Affine) -> f64 {
        self.simplex.multipliers(outcome, &mut self.multipliers);
        let rows = self.loaded.iter().map(|&place| &*self.entries[place].row);
        self.dual.prove(
            objective,
            rows.zip(self.multipliers.iter().copied()),
            &self.bounds,
        )
    }

    /// The rows that make up the tableau's row of a basic column, with their multipliers.
    pub(super) fn tableau_row(&mut self, column: usize) -> Vec<(Arc<Row>, f64)> {
        self.simplex.tableau_row(column, &mut self.multipliers);
        let used = self
            .loaded
            .iter()
            .zip(&self.multipliers)
            .filter(|(_, y)| **y != 0.0);
        used.map(|(&place, &y)| (self.entries[place].row.clone(), y))
            .collect()
    }

    /// Minimises and maximises each of these columns, while `go_on` says so of the work done, and
    /// narrows its bounds.
    pub(super) fn tighten(
        &mut self,
        columns: &[usize],
        go_on: &dyn Fn(u64) -> bool,
    ) -> Result<(), Inconsistent> {
        let mut open: Vec<_> = [1.0, -1.0]
            .into_iter()
            .flat_map(|sign| columns.iter().map(move |&j| (j, sign)))
            .collect();
        open.reverse();
        while let Some((column, sign)) = open.pop().filter(|_| go_on(self.work())) {
            let objective = Affine {
                constant: Interval::ZERO,
                terms: vec![(column as u32, sign.into())],
            };
            self.aim(&objective);
            let work = self.work();
            match self.solve(&objective, f64::INFINITY, &|| !go_on(work))? {
                Outcome::Optimal => {}
                Outcome::Unbounded => continue,
                _ => break,
            }
            // A bound that a vertex nearly meets cannot be improved much.
            let is_open = |&(j, sign): &(usize, f64)| {
                let (x, at) = (sign * self.bounds[j], sign * self.point[j]);
                at - x.lo() > 0.01 * x.width().min(1e100)
            };
            open.retain(is_open);
            if is_open(&(column, sign)) {
                let bound = sign * Interval::new(self.least(&objective), f64::INFINITY);
                self.bounds[column] = self.bounds[column].intersect(bound);
                if self.bounds[column].is_empty() {
                    return Err(Inconsistent);
                }
            }
        }
        Ok(())
    }
}

/// The value of the simplex method's objective at which a proof of passing `ceiling` is likely.
pub(super) fn cutoff(objective: &Affine, ceiling: f64) -> f64 {
    ceiling - objective.constant.lo() + 1e-12 * (ceiling.abs() + objective.constant.mag())
}
