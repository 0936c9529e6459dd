//! A column for each row, such that the product of those entries is greatest (Olschowka and Neumaier;
//! Duff and Koster). That does not depend on scaling, and finds the diagonal of a shuffled H-matrix.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

/// The partner of a row or a column that has none.
pub(crate) const UNMATCHED: usize = usize::MAX;

/// An assignment of least cost, grown by shortest augmenting paths.
struct Assignment<F> {
    costs: F,
    column_of: Vec<usize>,
    row_of: Vec<usize>,
    /// An entry's cost is at least the prices of its row and its column, and equal to them if matched.
    row_prices: Vec<i64>,
    column_prices: Vec<i64>,
    /// For each column, the length and the last row of the shortest path so far.
    paths: Vec<(i64, usize)>,
    /// The columns that the search in hand has settled, and those from which no path leads on.
    is_closed: Vec<bool>,
    steps: u64,
}

impl<F: Fn(usize) -> I, I: Iterator<Item = (usize, i64)>> Assignment<F> {
    /// Matches one more row, if it can be.
    fn augment(&mut self, start: usize) {
        let (mut queue, mut reached, mut settled) = (BinaryHeap::new(), Vec::new(), Vec::new());
        let (mut row, mut length) = (start, 0);
        let end = loop {
            for (column, cost) in (self.costs)(row).filter(|x| !self.is_closed[x.0]) {
                let further = length + cost - self.row_prices[row] - self.column_prices[column];
                if further < self.paths[column].0 {
                    self.paths[column] = (further, row);
                    reached.push(column);
                    queue.push(Reverse((further, self.row_of[column] != UNMATCHED, column)));
                }
            }
            let mut nearest = std::iter::from_fn(|| queue.pop());
            let Some(Reverse((distance, _, column))) = nearest.find(|x| !self.is_closed[x.0.2])
            else {
                break None;
            };
            (row, length) = (self.row_of[column], distance);
            if row == UNMATCHED {
                break Some(column);
            }
            self.is_closed[column] = true;
            settled.push(column);
        };
        if let Some(mut column) = end {
            self.row_prices[start] += length;
            for column in settled {
                let slack = length - self.paths[column].0;
                self.column_prices[column] -= slack;
                self.row_prices[self.row_of[column]] += slack;
                self.is_closed[column] = false;
            }
            while column != UNMATCHED {
                let row = self.paths[column].1;
                self.row_of[column] = row;
                column = std::mem::replace(&mut self.column_of[row], column);
            }
        }
        self.steps += 4 * reached.len() as u64;
        reached.iter().for_each(|&x| self.paths[x].0 = i64::MAX);
    }
}

/// The column of each row. `sizes` gives a row's columns with the magnitudes of their entries.
pub(crate) fn match_rows<I: Iterator<Item = (usize, f64)>>(
    (rows, columns): (usize, usize),
    sizes: impl Fn(usize) -> I,
    work: &mut u64,
    stop: &dyn Fn() -> bool,
) -> Vec<usize> {
    // The leading bits of a double are its logarithm, nearly, and the same on every processor.
    let cost = |(column, size): (usize, f64)| (column, -((size.to_bits() >> 44) as i64));
    let mut state = Assignment {
        costs: |row| sizes(row).filter(|entry| entry.1 > 0.0).map(cost),
        column_of: vec![UNMATCHED; rows],
        row_of: vec![UNMATCHED; columns],
        row_prices: vec![0; rows],
        column_prices: vec![0; columns],
        paths: vec![(i64::MAX, UNMATCHED); columns],
        is_closed: vec![false; columns],
        steps: 0,
    };
    for row in 0..rows {
        if let Some((column, cost)) = (state.costs)(row).min_by_key(|entry| entry.1) {
            state.row_prices[row] = cost;
            if state.row_of[column] == UNMATCHED {
                (state.row_of[column], state.column_of[row]) = (row, column);
            }
        }
    }
    for row in 0..rows {
        if state.column_of[row] == UNMATCHED && !stop() {
            state.augment(row);
        }
    }
    *work += state.steps + rows as u64;
    state.column_of
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_finds_a_dominant_diagonal_however_the_columns_are_scaled() {
        let mut random = fastrand::Rng::with_seed(1);
        for size in 1..60 {
            let mut diagonal: Vec<usize> = (0..size).collect();
            random.shuffle(&mut diagonal);
            let scales: Vec<f64> = (0..size).map(|_| 2f64.powi(random.i32(-50..50))).collect();
            let others: Vec<_> = (0..size)
                .map(|_| [(); 3].map(|()| random.usize(..size)))
                .collect();
            let sizes = |row: usize| {
                let small = others[row].map(|column| (column, scales[column]));
                small
                    .into_iter()
                    .chain([(diagonal[row], 4.0 * scales[diagonal[row]])])
            };
            assert_eq!(match_rows((size, size), sizes, &mut 0, &|| false), diagonal);
        }
    }
}
