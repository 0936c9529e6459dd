//! Sparse floating-point LU factors, with Markowitz's ordering and threshold pivoting.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rustc_hash::FxHashMap;

use super::largest;

/// A pivot may be this much smaller than the largest of its column, if that saves fill.
const THRESHOLD: f64 = 0.5;
const MAX_FILL: usize = 60_000_000;

pub(crate) struct Step {
    pub row: usize,
    pub column: usize,
    pub pivot: f64,
    /// The rest of the pivot row.
    pub upper: Vec<(usize, f64)>,
    /// The multiples of it that were taken from other rows.
    pub lower: Vec<(usize, f64)>,
}

pub(crate) struct Factors {
    steps: Vec<Step>,
}

/// The part of the matrix that is still to be eliminated.
struct Active {
    rows: Vec<FxHashMap<usize, f64>>,
    /// For each column, the rows that have held it.
    holders: Vec<Vec<usize>>,
    counts: Vec<usize>,
}

impl Active {
    fn add(&mut self, i: usize, j: usize, value: f64) {
        *self.rows[i].entry(j).or_insert_with(|| {
            self.holders[j].push(i);
            self.counts[j] += 1;
            0.0
        }) += value;
    }

    /// Removes a column, and eliminates it unless all its entries are negligible.
    fn eliminate(&mut self, column: usize, negligible: f64) -> Option<Step> {
        self.counts[column] = 0;
        let holders = std::mem::take(&mut self.holders[column]).into_iter();
        let mut lower: Vec<_> = holders
            .filter_map(|i| Some((i, self.rows[i].remove(&column)?)))
            .collect();
        let size =
            Some(largest(lower.iter().map(|entry| entry.1))).filter(|&size| size > negligible)?;
        let stable = (0..lower.len()).filter(|&k| lower[k].1.abs() >= THRESHOLD * size);
        let cost = |&k: &usize| {
            (
                self.rows[lower[k].0].len(),
                Reverse(lower[k].1.abs().to_bits()),
            )
        };
        let (row, pivot) = lower.swap_remove(stable.min_by_key(cost)?);
        let upper: Vec<_> = std::mem::take(&mut self.rows[row]).into_iter().collect();
        upper.iter().for_each(|&(j, _)| self.counts[j] -= 1);
        for (i, multiple) in &mut lower {
            *multiple /= pivot;
            upper
                .iter()
                .for_each(|&(j, value)| self.add(*i, j, -*multiple * value));
        }
        Some(Step {
            row,
            column,
            pivot,
            upper,
            lower,
        })
    }
}

impl Factors {
    /// `None` if more than `budget` updates are needed. A dependent column gets no pivot.
    pub fn new(
        rows: usize,
        columns: usize,
        entries: impl Iterator<Item = (usize, usize, f64)>,
        negligible: f64,
        mut budget: usize,
    ) -> Option<Self> {
        let mut active = Active {
            rows: vec![FxHashMap::default(); rows],
            holders: vec![Vec::new(); columns],
            counts: vec![0; columns],
        };
        entries.for_each(|(i, j, value)| active.add(i, j, value));
        let mut queue: BinaryHeap<_> = (0..columns)
            .map(|j| Reverse((active.counts[j], j)))
            .collect();
        let (mut steps, mut room) = (Vec::new(), MAX_FILL);
        while let Some(Reverse((count, column))) = queue.pop() {
            if count == active.counts[column]
                && let Some(step) = active.eliminate(column, negligible)
            {
                budget = budget.checked_sub(step.upper.len() * step.lower.len())?;
                room = room.checked_sub(step.upper.len() + step.lower.len())?;
                queue.extend(
                    step.upper
                        .iter()
                        .map(|&(j, _)| Reverse((active.counts[j], j))),
                );
                steps.push(step);
            }
        }
        Some(Self { steps })
    }

    /// The (row, column) of each pivot.
    pub fn pivots(&self) -> impl Iterator<Item = (usize, usize)> {
        self.steps.iter().map(|step| (step.row, step.column))
    }

    pub fn steps(&self) -> &[Step] {
        &self.steps
    }

    pub fn entry_count(&self) -> usize {
        self.steps
            .iter()
            .map(|step| 1 + step.upper.len() + step.lower.len())
            .sum()
    }

    pub fn solve(&self, rhs: &[f64]) -> Vec<f64> {
        let (mut rest, mut x) = (rhs.to_vec(), vec![0.0; rhs.len()]);
        for step in &self.steps {
            let value = rest[step.row];
            scatter(&mut rest, &step.lower, value);
        }
        for step in self.steps.iter().rev() {
            x[step.column] = (rest[step.row] - gather(&x, &step.upper)) / step.pivot;
        }
        x
    }

    pub fn solve_transposed(&self, rhs: &[f64]) -> Vec<f64> {
        let (mut rest, mut x) = (rhs.to_vec(), vec![0.0; rhs.len()]);
        for step in &self.steps {
            x[step.row] = rest[step.column] / step.pivot;
            scatter(&mut rest, &step.upper, x[step.row]);
        }
        for step in self.steps.iter().rev() {
            x[step.row] -= gather(&x, &step.lower);
        }
        x
    }
}

fn scatter(target: &mut [f64], entries: &[(usize, f64)], factor: f64) {
    entries
        .iter()
        .for_each(|&(k, value)| target[k] -= factor * value);
}

fn gather(source: &[f64], entries: &[(usize, f64)]) -> f64 {
    entries.iter().map(|&(k, value)| source[k] * value).sum()
}
