//! Small least-squares problems through their normal equations. They only propose.

use surebox_interval_core::Interval;
use surebox_linear_gs::nalgebra::{DMatrix, DVector};
use surebox_linear_gs::point::axpy;

/// Tuning: the share of the diagonal that is added, for columns that are dependent.
pub(super) const RIDGE: f64 = 1e-14;

/// The sum of `term` over the pairs, in eight running sums so that it is vectorised.
#[inline(always)]
pub(super) fn sum_of(a: &[f64], b: &[f64], term: impl Fn(f64, f64) -> f64) -> f64 {
    let ((first, first_rest), (second, second_rest)) = (a.as_chunks::<8>(), b.as_chunks::<8>());
    let mut sums = [0.0; 8];
    for (a, b) in first.iter().zip(second) {
        (0..8).for_each(|lane| sums[lane] += term(a[lane], b[lane]));
    }
    sums.iter().sum::<f64>()
        + first_rest
            .iter()
            .zip(second_rest)
            .map(|(a, b)| term(*a, *b))
            .sum::<f64>()
}

pub(super) fn dot(a: &[f64], b: &[f64]) -> f64 {
    sum_of(a, b, |a, b| a * b)
}

/// The problem of the least `|free + Σ vⱼ columns[j]|`.
pub(super) struct Gram<'a> {
    free: &'a [f64],
    columns: Vec<&'a [f64]>,
    matrix: DMatrix<f64>,
    gradient: DVector<f64>,
}

impl<'a> Gram<'a> {
    pub(super) fn new(free: &'a [f64], columns: Vec<&'a [f64]>) -> Self {
        let count = columns.len();
        let mut matrix = DMatrix::from_fn(count, count, |i, j| {
            if i <= j {
                dot(columns[i], columns[j])
            } else {
                0.0
            }
        });
        matrix.fill_lower_triangle_with_upper_triangle();
        let mut gram = Self {
            gradient: DVector::from_fn(count, |j, _| dot(free, columns[j])),
            free,
            columns,
            matrix,
        };
        gram.damp(0, RIDGE);
        gram
    }

    /// Adds a share of the diagonal to itself, from an unknown on (Levenberg and Marquardt).
    pub(super) fn damp(&mut self, first: usize, share: f64) {
        (first..self.columns.len())
            .for_each(|j| self.matrix[(j, j)] += share * self.matrix[(j, j)] + 1e-280);
    }

    /// Solves the normal equations of some unknowns, for a right-hand side given on all.
    fn solve(&self, chosen: &[usize], right: &DVector<f64>) -> Option<Vec<f64>> {
        let part = self.matrix.select_rows(chosen).select_columns(chosen);
        let (solved, mut all) = (
            part.cholesky()?.solve(&right.select_rows(chosen)),
            vec![0.0; right.len()],
        );
        chosen.iter().zip(&solved).for_each(|(&j, x)| all[j] = *x);
        all.iter().all(|x| x.is_finite()).then_some(all)
    }

    /// The best point of a box, by an active-set method (Stark and Parker).
    pub(super) fn minimum(&self, ranges: &[Interval]) -> Vec<f64> {
        let clamp =
            |x: f64, range: Interval| x.max(range.lo().max(-1e100)).min(range.hi().min(1e100));
        let mut v: Vec<f64> = ranges.iter().map(|range| clamp(0.0, *range)).collect();
        let mut chosen: Vec<usize> = (0..v.len()).filter(|&j| !ranges[j].is_point()).collect();
        for _ in 0..4 * v.len() + 2 {
            let descent =
                |v: &[f64]| -(&self.matrix * DVector::from_column_slice(v) + &self.gradient);
            let Some(step) = self.solve(&chosen, &descent(&v)) else {
                break;
            };
            let room = |&j: &usize| ((clamp(v[j] + step[j], ranges[j]) - v[j]) / step[j], j);
            let blocked = chosen
                .iter()
                .filter(|&&j| !ranges[j].contains(v[j] + step[j]))
                .map(room)
                .min_by(|a, b| a.0.total_cmp(&b.0));
            let length = blocked.map_or(1.0, |blocked| {
                if blocked.0 > 0.0 {
                    blocked.0.min(1.0)
                } else {
                    0.0
                }
            });
            for j in 0..v.len() {
                let is_blocked = blocked.is_some_and(|blocked| blocked.1 == j);
                v[j] = clamp(
                    v[j] + if is_blocked {
                        step[j]
                    } else {
                        length * step[j]
                    },
                    ranges[j],
                );
            }
            if let Some((_, unknown)) = blocked {
                chosen.retain(|&j| j != unknown);
                continue;
            }
            let descent = descent(&v);
            let can_move = |&j: &usize| {
                !chosen.contains(&j)
                    && if descent[j] > 0.0 {
                        v[j] < ranges[j].hi()
                    } else {
                        v[j] > ranges[j].lo()
                    }
            };
            let gain = |j: &usize| descent[*j].powi(2) / self.matrix[(*j, *j)];
            let Some(freed) = (0..v.len())
                .filter(can_move)
                .filter(|j| gain(j) > 0.0)
                .max_by(|a, b| gain(a).total_cmp(&gain(b)))
            else {
                break;
            };
            chosen.push(freed);
        }
        v
    }

    fn combination(&self, mut sum: Vec<f64>, v: &[f64]) -> Vec<f64> {
        self.columns
            .iter()
            .zip(v)
            .for_each(|(column, factor)| axpy(&mut sum, *factor, column));
        sum
    }

    pub(super) fn residuals(&self, v: &[f64]) -> Vec<f64> {
        self.combination(self.free.to_vec(), v)
    }

    /// The shortest vector whose product with an unknown's column is 1, and with those of `others` is 0.
    pub(super) fn dual(
        &self,
        unknown: usize,
        others: impl Iterator<Item = usize>,
    ) -> Option<Vec<f64>> {
        let chosen: Vec<usize> = others.filter(|&j| j != unknown).chain([unknown]).collect();
        let unit = DVector::from_fn(self.columns.len(), |j, _| f64::from(j == unknown));
        Some(self.combination(vec![0.0; self.free.len()], &self.solve(&chosen, &unit)?))
    }
}
