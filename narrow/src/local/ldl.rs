//! Sparse `L D Lᵀ` factors without pivoting, in an order of minimum degree.

use surebox_linear_gs::point::minimum_degree;

use crate::sparse::{Lines, dot, scatter};

/// A symmetric matrix of a fixed pattern, and its factors.
pub(super) struct Ldl {
    /// The step at which each unknown is eliminated.
    steps: Vec<u32>,
    /// The matrix: its diagonal by steps, and then the entries of `columns`.
    pub(super) values: Vec<f64>,
    columns: Lines,
    /// For each step, the earlier columns with an entry in its row, and that entry's place in each.
    rows: Lines<(u32, u32)>,
    diagonal: Vec<f64>,
    dense: Vec<f64>,
    /// The work of factoring.
    pub(super) cost: u64,
}

impl Ldl {
    /// The zero matrix with room at these pairs, unless factoring would take more than this work.
    pub(super) fn new(count: usize, pairs: &[[u32; 2]], most_work: u64) -> Option<Self> {
        let order = minimum_degree(count, pairs, most_work, &|| false)?;
        let mut steps = vec![0; count];
        order
            .iter()
            .zip(0..)
            .for_each(|((node, _), step)| steps[*node as usize] = step);
        let (mut columns, mut places, mut cost) = (Lines::default(), Lines::default(), 0);
        for (_, mut later) in order {
            later
                .iter_mut()
                .for_each(|node| *node = steps[*node as usize]);
            later.sort_unstable();
            columns.push(later.iter().map(|&step| (step, 0.0)));
            places.push(later.iter().copied().zip(0u32..));
            cost += (later.len() as u64 + 4).pow(2) / 2;
        }
        let mut rows = Lines::default();
        rows.transpose(&places, count);
        let values = vec![0.0; count + columns.entries().len()];
        Some(Self {
            steps,
            values,
            columns,
            rows,
            diagonal: vec![0.0; count],
            dense: vec![0.0; count],
            cost,
        })
    }

    /// The place of an entry in `values`.
    pub(super) fn place(&self, pair: [u32; 2]) -> u32 {
        let [i, j] = pair.map(|node| self.steps[node as usize]);
        let (column, row) = (i.min(j) as usize, i.max(j));
        let offset = self.columns[column].partition_point(|entry| entry.0 < row);
        if i == j {
            i
        } else {
            (self.steps.len() + self.columns.span(column).start + offset) as u32
        }
    }

    /// Factors the matrix with `shifts` added to its diagonal, and counts the negative pivots.
    pub(super) fn factor(&mut self, shifts: &[f64]) -> Option<usize> {
        let count = self.steps.len();
        (self.steps.iter().zip(shifts)).for_each(|(&step, shift)| {
            self.diagonal[step as usize] = self.values[step as usize] + shift
        });
        self.dense.fill(0.0);
        for step in 0..count {
            let mut pivot = self.diagonal[step];
            for &(earlier, offset) in &self.rows[step] {
                let column = &self.columns[earlier as usize][offset as usize..];
                let factor = column[0].1 * self.diagonal[earlier as usize];
                pivot -= factor * column[0].1;
                scatter(&mut self.dense, factor, &column[1..]);
            }
            self.diagonal[step] = Some(pivot).filter(|x| x.is_normal())?;
            let given = &self.values[count..][self.columns.span(step)];
            for (entry, given) in self.columns[step].iter_mut().zip(given) {
                entry.1 = (given - std::mem::take(&mut self.dense[entry.0 as usize])) / pivot;
            }
        }
        Some(self.diagonal.iter().filter(|x| **x < 0.0).count())
    }

    fn substitute(&self, x: &mut [f64]) {
        for step in 0..x.len() {
            scatter(x, -x[step], &self.columns[step]);
        }
        for step in (0..x.len()).rev() {
            x[step] = x[step] / self.diagonal[step] - dot(x, &self.columns[step]);
        }
    }

    /// Solves the system last factored, with the same `shifts`, and refines the solution once.
    pub(super) fn solve(&self, shifts: &[f64], right: &[f64]) -> Vec<f64> {
        let (count, mut rest) = (right.len(), vec![0.0; right.len()]);
        self.steps
            .iter()
            .zip(right)
            .for_each(|(&step, x)| rest[step as usize] = *x);
        let mut x = rest.clone();
        self.substitute(&mut x);
        for (&step, shift) in self.steps.iter().zip(shifts) {
            let step = step as usize;
            rest[step] -= (self.values[step] + shift) * x[step];
            for (&(row, _), value) in self.columns[step]
                .iter()
                .zip(&self.values[count..][self.columns.span(step)])
            {
                rest[step] -= value * x[row as usize];
                rest[row as usize] -= value * x[step];
            }
        }
        self.substitute(&mut rest);
        self.steps
            .iter()
            .map(|&step| x[step as usize] + rest[step as usize])
            .collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_solves_a_saddle_point_system_and_counts_its_constraints() {
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..200 {
            let (count, negative) = (random.u32(4..40), random.u32(0..4));
            let pairs: Vec<_> = (0..random.u32(0..3 * count))
                .map(|_| [0; 2].map(|_| random.u32(0..count)))
                .collect();
            let mut ldl = Ldl::new(count as usize, &pairs, u64::MAX).unwrap();
            let shifts: Vec<f64> = (0..count)
                .map(|k| if k < negative { -50.0 } else { 50.0 })
                .collect();
            let mut right: Vec<f64> = shifts
                .iter()
                .zip(0..)
                .map(|(shift, k)| shift * f64::from(k))
                .collect();
            for &[i, j] in pairs.iter().filter(|[i, j]| i != j) {
                let (place, value) = (ldl.place([i, j]), random.f64());
                ldl.values[place as usize] += value;
                right[i as usize] += value * f64::from(j);
                right[j as usize] += value * f64::from(i);
            }
            assert_eq!(ldl.factor(&shifts), Some(negative as usize));
            assert!(
                ldl.solve(&shifts, &right)
                    .iter()
                    .zip(0..)
                    .all(|(x, k)| (x - f64::from(k)).abs() < 1e-9)
            );
        }
    }
}
