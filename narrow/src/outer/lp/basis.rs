//! The linear algebra of a basis: its values, reduced costs, rows and columns, and a pivot.

use super::factors::NEGLIGIBLE;
use super::{MOST_UPDATES, NOWHERE, Simplex};
use crate::sparse::scatter;

impl Simplex {
    pub(super) fn is_stale(&self) -> bool {
        let (factors, updates) = self.factors.sizes();
        self.factors.updates() >= MOST_UPDATES || updates > 4 * factors + self.rows.entries().len()
    }

    pub(super) fn refactor(&mut self) {
        let (at, count) = (&mut self.at, self.column_count);
        self.work += self
            .factors
            .factor(&self.rows, &self.columns, |x| at.positions[x] != NOWHERE)
            as u64;
        at.basics.clear();
        at.basics.extend(count as u32..self.scales.len() as u32);
        self.factors
            .pivots()
            .for_each(|(row, column)| at.basics[row] = column as u32);
        let was_basic = |position: &mut u32| {
            *position = if *position == NOWHERE {
                NOWHERE
            } else {
                NOWHERE - 1
            }
        };
        at.positions.iter_mut().for_each(was_basic);
        at.basics
            .iter()
            .zip(0..)
            .for_each(|(&x, position)| at.positions[x as usize] = position);
        // A column that depends on the others leaves for its nearer bound.
        for column in 0..count {
            if at.positions[column] == NOWHERE - 1 {
                let ([lo, hi], x) = (at.bounds[column], at.values[column]);
                let nearer = if x - lo < hi - x { lo } else { hi };
                (at.positions[column], at.values[column]) =
                    (NOWHERE, if nearer.is_finite() { nearer } else { 0.0 });
            }
        }
        at.weights.clear();
        at.weights.resize(self.rows.len(), 1.0);
        self.find_values();
        self.find_reduced_costs();
    }

    /// `by_position += factor * ` an unknown's column.
    pub(super) fn add_column(&mut self, unknown: usize, factor: f64) {
        match unknown.checked_sub(self.column_count) {
            Some(row) => self.by_position[row] += factor,
            None => scatter(&mut self.by_position, factor, &self.columns[unknown]),
        }
    }

    pub(super) fn clear_column(&mut self) {
        self.by_position.clear();
        self.by_position.resize(self.rows.len(), 0.0);
    }

    pub(super) fn solve_column(&mut self) {
        self.factors.solve(&mut self.by_position);
        let (factors, updates) = self.factors.sizes();
        self.work += (factors + updates) as u64 / 2;
    }

    pub(super) fn solve_row(&mut self) {
        self.factors.solve_transposed(&mut self.by_row);
        let (factors, updates) = self.factors.sizes();
        self.work += (factors + updates) as u64;
    }

    pub(super) fn find_values(&mut self) {
        self.clear_column();
        for unknown in 0..self.scales.len() {
            if self.at.positions[unknown] == NOWHERE {
                self.add_column(unknown, -self.at.values[unknown]);
            }
        }
        self.solve_column();
        for (&basic, &value) in self.at.basics.iter().zip(&self.by_position) {
            self.at.values[basic as usize] = value;
        }
    }

    pub(super) fn find_multipliers(&mut self, with_shifts: bool) {
        self.by_row.clear();
        let shift = |&basic: &u32| {
            if with_shifts {
                self.at.shifts[basic as usize]
            } else {
                0.0
            }
        };
        self.by_row.extend(self.at.basics.iter().map(shift));
        for &(column, cost) in &self.costs {
            if let Some(entry) = self
                .by_row
                .get_mut(self.at.positions[column as usize] as usize)
            {
                *entry += cost;
            }
        }
        self.solve_row();
    }

    pub(super) fn find_reduced_costs(&mut self) {
        self.find_multipliers(true);
        let reduced = &mut self.at.reduced;
        reduced.clone_from(&self.at.shifts);
        scatter(reduced, 1.0, &self.costs);
        for (row, &y) in self.by_row.iter().enumerate() {
            scatter(reduced, -y, &self.rows[row]);
            reduced[self.column_count + row] -= y;
        }
        self.at
            .basics
            .iter()
            .for_each(|&basic| reduced[basic as usize] = 0.0);
        self.work += (self.scales.len() + self.rows.entries().len()) as u64;
    }

    pub(super) fn find_inverse_row(&mut self, position: usize) {
        self.by_row.clear();
        self.by_row.resize(self.rows.len(), 0.0);
        self.by_row[position] = 1.0;
        self.solve_row();
    }

    /// Finds a row of the tableau, and gives the squared norm of that row of the inverse.
    pub(super) fn find_pivot_row(&mut self, position: usize) -> f64 {
        self.find_inverse_row(position);
        self.pivot_row.clear();
        let mut norm = 0.0;
        for (row, &y) in self
            .by_row
            .iter()
            .enumerate()
            .filter(|(_, y)| y.abs() > NEGLIGIBLE)
        {
            scatter(&mut self.by_column, y, &self.rows[row]);
            if self.at.positions[self.column_count + row] == NOWHERE {
                self.pivot_row.push(((self.column_count + row) as u32, y));
            }
            norm += y * y;
            self.work += self.rows[row].len() as u64;
        }
        for (column, entry) in self
            .by_column
            .iter_mut()
            .enumerate()
            .filter(|(_, x)| **x != 0.0)
        {
            if entry.abs() > NEGLIGIBLE && self.at.positions[column] == NOWHERE {
                self.pivot_row.push((column as u32, *entry));
            }
            *entry = 0.0;
        }
        self.work += (3 * self.scales.len() + 6 * self.pivot_row.len()) as u64;
        norm
    }

    pub(super) fn find_pivot_column(&mut self, unknown: usize) {
        self.clear_column();
        self.add_column(unknown, 1.0);
        self.solve_column();
        self.pivot_column.clear();
        let entries = (0..).zip(self.by_position.iter().copied());
        self.pivot_column
            .extend(entries.filter(|entry| entry.1.abs() > NEGLIGIBLE));
    }

    /// Moves an unknown whose column was found last, and the basic ones with it.
    pub(super) fn advance(&mut self, unknown: usize, step: f64) {
        self.at.values[unknown] += step;
        for &(position, entry) in &self.pivot_column {
            self.at.values[self.at.basics[position as usize] as usize] -= step * entry;
        }
    }

    /// Swaps an unknown for the one at a position, which goes to `bound`. Their column and row were found last.
    pub(super) fn pivot(&mut self, entering: usize, position: usize, bound: f64) {
        let (leaving, pivot) = (
            self.at.basics[position] as usize,
            self.by_position[position],
        );
        self.advance(entering, (self.at.values[leaving] - bound) / pivot);
        let (step, at) = (-self.at.reduced[entering] / pivot, &mut self.at);
        scatter(&mut at.reduced, step, &self.pivot_row);
        (
            at.reduced[entering],
            at.reduced[leaving],
            at.values[leaving],
        ) = (0.0, step, bound);
        (at.positions[entering], at.positions[leaving]) = (position as u32, NOWHERE);
        at.basics[position] = entering as u32;
        self.factors.update(position, &self.pivot_column, pivot);
    }
}
