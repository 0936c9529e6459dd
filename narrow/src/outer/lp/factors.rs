//! The factors of a simplex basis: sparse LU of its kernel, and product-form updates.
//!
//! A basic slack needs no elimination. The *kernel* is what is left: the basic columns on the rows whose
//! slacks are not basic. Each basic unknown has a *position*, which starts as the row of its pivot.

use crate::sparse::{Lines, dot, scatter};

/// Tuning: the least pivot, and its least share of the largest candidate where there is fill.
const LEAST_PIVOT: f64 = 1e-9;
const THRESHOLD: f64 = 0.1;
/// Smaller entries are taken for rounded zeros.
pub(super) const NEGLIGIBLE: f64 = 1e-13;
const SLACK: u32 = u32::MAX;
const TAKEN: u32 = u32::MAX - 1;

#[derive(Clone, Debug, Default)]
pub(super) struct Factors {
    /// The row, the column and the reciprocal of each pivot, in order.
    pivots: Vec<(u32, u32, f64)>,
    /// For each pivot, its column on the rows of earlier pivots and of slacks.
    upper: Lines,
    /// The multiples of some pivots' rows that are taken from later ones.
    lower: Lines,
    lower_rows: Vec<u32>,
    /// Each column that entered since, with its position and the reciprocal of its entry there.
    etas: Lines,
    eta_pivots: Vec<(u32, f64)>,
    /// For each open row, its entries in open columns; otherwise `SLACK` or `TAKEN`.
    row_counts: Vec<u32>,
    /// Likewise for each column.
    column_counts: Vec<u32>,
    queue: Vec<u32>,
    dense: Vec<f64>,
    pattern: Vec<u32>,
}

impl Factors {
    pub(super) fn updates(&self) -> usize {
        self.eta_pivots.len()
    }

    /// The entries that a solve may visit, in the factors and in the updates.
    pub(super) fn sizes(&self) -> (usize, usize) {
        let factors = self.upper.entries().len() + self.lower.entries().len();
        (factors + self.row_counts.len(), self.etas.entries().len())
    }

    /// Takes back the updates after the first so many.
    pub(super) fn undo(&mut self, updates: usize) {
        self.etas.truncate(updates);
        self.eta_pivots.truncate(updates);
    }

    /// The row and the column of each pivot. Every other row's slack is basic.
    pub(super) fn pivots(&self) -> impl Iterator<Item = (usize, usize)> {
        (self.pivots.iter()).map(|&(row, column, _)| (row as usize, column as usize))
    }

    /// Factors as many as it can of the columns that `is_basic`, which numbers the slacks after them.
    /// Gives its work.
    pub(super) fn factor(
        &mut self,
        rows: &Lines,
        columns: &Lines,
        is_basic: impl Fn(usize) -> bool,
    ) -> usize {
        self.pivots.clear();
        self.lower_rows.clear();
        self.upper.truncate(0);
        self.lower.truncate(0);
        self.undo(0);
        self.row_counts.clear();
        let count = |row: usize| {
            if is_basic(columns.len() + row) {
                SLACK
            } else {
                0
            }
        };
        self.row_counts.extend((0..rows.len()).map(count));
        self.column_counts.clear();
        self.column_counts.resize(columns.len(), TAKEN);
        for column in (0..columns.len()).filter(|&column| is_basic(column)) {
            self.column_counts[column] = 0;
            for &(row, _) in &columns[column] {
                if self.row_counts[row as usize] != SLACK {
                    self.row_counts[row as usize] += 1;
                    self.column_counts[column] += 1;
                }
            }
        }
        self.take_column_singletons(rows, columns);
        self.take_row_singletons(rows, columns);
        let work = self.eliminate_nucleus(columns);
        work + 4 * self.sizes().0 + columns.len()
    }

    fn is_open(&self, row: u32) -> bool {
        self.row_counts[row as usize] < TAKEN
    }

    /// Records a pivot, and parts the other entries of its column between the two factors.
    fn take(
        &mut self,
        (row, column, pivot): (u32, u32, f64),
        entries: impl Iterator<Item = (u32, f64)>,
    ) {
        (
            self.row_counts[row as usize],
            self.column_counts[column as usize],
        ) = (TAKEN, TAKEN);
        let before = self.lower.entries().len();
        for (other, value) in entries.filter(|entry| entry.0 != row) {
            match self.is_open(other) {
                true => self.lower.add((other, value / pivot)),
                false => self.upper.add((other, value)),
            }
        }
        self.upper.push([]);
        if self.lower.entries().len() > before {
            self.lower.push([]);
            self.lower_rows.push(row);
        }
        self.pivots.push((row, column, 1.0 / pivot));
    }

    fn take_column_singletons(&mut self, rows: &Lines, columns: &Lines) {
        self.queue
            .extend((0..columns.len() as u32).filter(|&x| self.column_counts[x as usize] == 1));
        while let Some(column) = self.queue.pop() {
            let entries = &columns[column as usize];
            let found = entries.iter().find(|entry| self.is_open(entry.0));
            if let Some(&(row, pivot)) = found.filter(|entry| entry.1.abs() > LEAST_PIVOT) {
                self.take((row, column, pivot), entries.iter().copied());
                count_down(
                    &mut self.column_counts,
                    &rows[row as usize],
                    &mut self.queue,
                );
            }
        }
    }

    fn take_row_singletons(&mut self, rows: &Lines, columns: &Lines) {
        self.queue
            .extend((0..rows.len() as u32).filter(|&x| self.row_counts[x as usize] == 1));
        while let Some(row) = self.queue.pop() {
            let found = rows[row as usize]
                .iter()
                .find(|x| self.column_counts[x.0 as usize] < TAKEN);
            if let Some(&(column, pivot)) = found.filter(|entry| entry.1.abs() > 1e3 * LEAST_PIVOT)
            {
                let entries = &columns[column as usize];
                self.take((row, column, pivot), entries.iter().copied());
                count_down(&mut self.row_counts, entries, &mut self.queue);
            }
        }
    }

    /// Left-looking elimination, from the shortest column on. No singleton's row has an entry here.
    fn eliminate_nucleus(&mut self, columns: &Lines) -> usize {
        let mut order = std::mem::take(&mut self.queue);
        order.extend((0..columns.len() as u32).filter(|&x| self.column_counts[x as usize] < TAKEN));
        order.sort_unstable_by_key(|&column| (self.column_counts[column as usize], column));
        let (mut dense, mut pattern) = (
            std::mem::take(&mut self.dense),
            std::mem::take(&mut self.pattern),
        );
        dense.resize(self.row_counts.len(), 0.0);
        let (first, mut work) = (self.lower.len(), 0);
        for column in order.drain(..) {
            for &(row, value) in &columns[column as usize] {
                dense[row as usize] = value;
                pattern.push(row);
                self.row_counts[row as usize] -= u32::from(self.is_open(row));
            }
            for step in first..self.lower.len() {
                let factor = dense[self.lower_rows[step] as usize];
                if factor.abs() > NEGLIGIBLE {
                    for &(row, multiple) in &self.lower[step] {
                        if dense[row as usize] == 0.0 {
                            pattern.push(row);
                        }
                        dense[row as usize] -= factor * multiple;
                    }
                    work += self.lower[step].len();
                }
            }
            work += self.lower.len() - first;
            let size = |row: u32| dense[row as usize].abs();
            let open = || pattern.iter().copied().filter(|&row| self.is_open(row));
            let least = (THRESHOLD * open().map(size).fold(0.0, f64::max)).max(LEAST_PIVOT);
            let fill = |&row: &u32| (self.row_counts[row as usize], !size(row).to_bits());
            let chosen = open().filter(|&row| size(row) >= least).min_by_key(fill);
            let pivot = chosen.map(|row| (row, column, dense[row as usize]));
            let entries = (pattern
                .drain(..)
                .map(|row| (row, std::mem::take(&mut dense[row as usize]))))
            .filter(|entry| entry.1.abs() > NEGLIGIBLE);
            match pivot {
                Some(pivot) => self.take(pivot, entries),
                None => entries.for_each(drop),
            }
        }
        (self.queue, self.dense, self.pattern) = (order, dense, pattern);
        work
    }

    /// From a right-hand side by rows to the solution by positions. A slack's column is a unit vector.
    pub(super) fn solve(&self, x: &mut [f64]) {
        for (step, &row) in self.lower_rows.iter().enumerate() {
            scatter(x, -x[row as usize], &self.lower[step]);
        }
        let mut substitute = |row: u32, reciprocal: f64, column: &[(u32, f64)]| {
            let value = std::mem::take(&mut x[row as usize]);
            if value.abs() > NEGLIGIBLE {
                x[row as usize] = value * reciprocal;
                scatter(x, -value * reciprocal, column);
            }
        };
        for (step, &(row, _, reciprocal)) in self.pivots.iter().enumerate().rev() {
            substitute(row, reciprocal, &self.upper[step]);
        }
        for (step, &(position, reciprocal)) in self.eta_pivots.iter().enumerate() {
            substitute(position, reciprocal, &self.etas[step]);
        }
    }

    /// From costs by positions to multipliers by rows.
    pub(super) fn solve_transposed(&self, y: &mut [f64]) {
        let mut substitute = |row: u32, reciprocal: f64, column: &[(u32, f64)]| {
            y[row as usize] = (y[row as usize] - dot(y, column)) * reciprocal;
        };
        for (step, &(position, reciprocal)) in self.eta_pivots.iter().enumerate().rev() {
            substitute(position, reciprocal, &self.etas[step]);
        }
        for (step, &(row, _, reciprocal)) in self.pivots.iter().enumerate() {
            substitute(row, reciprocal, &self.upper[step]);
        }
        for (step, &row) in self.lower_rows.iter().enumerate().rev() {
            substitute(row, 1.0, &self.lower[step]);
        }
    }

    /// Puts a column, as [`solve`](Self::solve) left it, in a position.
    pub(super) fn update(&mut self, position: usize, entries: &[(u32, f64)], pivot: f64) {
        self.etas.push(
            entries
                .iter()
                .copied()
                .filter(|entry| entry.0 as usize != position),
        );
        self.eta_pivots.push((position as u32, 1.0 / pivot));
    }
}

/// Takes a line out of the counts of those that cross it, and queues each that is left with one entry.
fn count_down(counts: &mut [u32], line: &[(u32, f64)], queue: &mut Vec<u32>) {
    for &(other, _) in line {
        let count = &mut counts[other as usize];
        if *count < TAKEN {
            *count -= 1;
            queue.extend((*count == 1).then_some(other));
        }
    }
}
