//! Narrowing a box by the relaxation: by its bound, by reduced costs, and by optimising single columns.

use surebox_interval_core::Interval;
use surebox_propagate::Inconsistent;

use super::envelope::Vertex;
use super::lift::{Operand, Ranges, Shape};
use super::{Outer, Site};
use crate::Unary;
use crate::eval::network::Network;
use crate::eval::{Cell, Curve};
use crate::sparse::STEPS_PER_WORK;

impl Outer {
    /// Raises the objective's bound, and narrows each column by its reduced cost.
    pub(super) fn narrow(&mut self, site: &mut Site<'_>) -> Result<(), Inconsistent> {
        let least = self
            .lifted
            .raised(self.program.least(&self.lifted.objective));
        site.cap_objective(least)?;
        let has_ceiling = site.ceiling.is_finite();
        for place in (0..self.lifted.columns.len()).filter(|_| has_ceiling) {
            let x = self.program.bounds[place];
            let tightened = self.program.dual.tightened(place, x, site.ceiling);
            if tightened != x {
                self.narrow_column(site, place, tightened)?;
            }
        }
        site.network.propagate()
    }

    fn narrow_column(
        &self,
        site: &mut Site<'_>,
        place: usize,
        range: Interval,
    ) -> Result<(), Inconsistent> {
        let column = &self.lifted.columns[place];
        let range = column.rounded(range);
        match (
            column.cell.filter(|cell| is_slot(site.network, *cell)),
            &column.shape,
        ) {
            (Some(slot), _) => site.network.narrow(slot as usize, range),
            (
                _,
                Shape::Curve(
                    Curve::Unary(Unary::Ln),
                    Operand {
                        cell: Some(cell), ..
                    },
                    _,
                ),
            ) if is_slot(site.network, *cell) => site.network.narrow(*cell as usize, range.exp()),
            _ => Ok(()),
        }
    }

    /// Minimises and maximises the columns whose ranges the cuts depend on, with about this much work.
    pub(crate) fn tighten(&mut self, site: &mut Site<'_>, work: u64) -> Result<(), Inconsistent> {
        site.ceiling = self.lifted.attainable(site.ceiling);
        self.load(site)?;
        let columns = self.influential_columns(site.network);
        if columns.is_empty() {
            return Ok(());
        }
        let (count, end) = (
            self.program.entries.len(),
            self.program.work() + STEPS_PER_WORK * work,
        );
        let ceiling = self
            .lifted
            .objective
            .within(Interval::new(f64::NEG_INFINITY, site.ceiling));
        ceiling.into_iter().for_each(|row| self.program.add(row));
        let result = self
            .program
            .tighten(&columns, &|work| work < end && !(site.stop)());
        self.program.entries.truncate(count);
        result?;
        (columns.into_iter())
            .try_for_each(|place| self.narrow_column(site, place, self.program.bounds[place]))?;
        site.network.propagate()
    }

    /// The columns under a term that is not convex, and the unbounded ones under any.
    fn influential_columns(&self, network: &Network) -> Vec<usize> {
        let (columns, bounds) = (&self.lifted.columns, &self.program.bounds);
        let vertex = Vertex {
            ranges: Ranges { network, bounds },
            point: &[],
        };
        let mut is_wanted = vec![false; columns.len()];
        for (place, column) in columns.iter().enumerate().rev() {
            let signs = [(1.0, column.sides.low), (-1.0, column.sides.high)];
            let is_bent = signs
                .into_iter()
                .any(|(sign, is_needed)| is_needed && !vertex.is_convex(column, sign));
            for &(other, _) in column.shape.operands().iter().flat_map(|x| &x.form.terms) {
                is_wanted[other as usize] |=
                    is_bent || is_wanted[place] || !bounds[other as usize].is_bounded();
            }
        }
        let is_kept = |place: usize| {
            let (column, x) = (&columns[place], bounds[place]);
            let least = if column.is_integer {
                1.0
            } else {
                1e-7 * x.mig().max(1e-3)
            };
            match column.shape {
                Shape::Variable | Shape::Sum(_) => {
                    is_wanted[place]
                        && x.width() > least
                        && column.cell.is_some_and(|cell| is_slot(network, cell))
                }
                Shape::Curve(Curve::Unary(Unary::Ln), ..) => {
                    column.cell.is_none() && !x.is_bounded()
                }
                _ => false,
            }
        };
        (0..columns.len()).filter(|&place| is_kept(place)).collect()
    }
}

fn is_slot(network: &Network, cell: Cell) -> bool {
    (cell as usize) < network.program().tape.slot_count
}
