//! A simplex method for sparse rows with two sides, on columns that lie in [-1, 1].
//!
//! A vertex is where as many constraints hold with equality as there are columns. For each of them
//! the method keeps the edge along which it grows by 1 while the others stay.

use super::root::subtract;

const TOLERANCE: f64 = 1e-9;
const LEAST_PIVOT: f64 = 1e-8;

/// A sum of multiples of columns that must lie between two bounds.
pub(super) struct Row {
    pub(super) terms: Vec<(usize, f64)>,
    pub(super) bounds: [f64; 2],
}

impl Row {
    fn at(&self, point: &[f64]) -> f64 {
        self.terms.iter().map(|&(j, a)| a * point[j]).sum()
    }

    fn is_equation(&self) -> bool {
        self.bounds[1] - self.bounds[0] <= TOLERANCE
    }
}

/// Factors for rows, by their places among those given.
pub(super) type Multipliers = Vec<(usize, f64)>;

pub(super) struct Simplex {
    /// The given rows, and then the columns' own bounds.
    rows: Vec<Row>,
    given: usize,
    /// Each active row, and the sign of the way along its edge that keeps to its bounds.
    active: Vec<(usize, f64)>,
    is_active: Vec<bool>,
    edges: Vec<Vec<f64>>,
    pub(super) point: Vec<f64>,
    /// The rate at which the row that is about to enter grows along each edge.
    rates: Vec<f64>,
    /// The multiplications made, roughly.
    pub(super) operations: usize,
}

impl Simplex {
    /// Starts at the corner that is best for `costs`.
    pub(super) fn new(mut rows: Vec<Row>, costs: &[f64]) -> Self {
        let (given, n) = (rows.len(), costs.len());
        rows.extend((0..n).map(|j| Row {
            terms: vec![(j, 1.0)],
            bounds: [-1.0, 1.0],
        }));
        Self {
            active: (0..n).map(|j| (given + j, costs[j].signum())).collect(),
            is_active: (0..rows.len()).map(|row| row >= given).collect(),
            edges: (0..n)
                .map(|k| (0..n).map(|j| f64::from(j == k)).collect())
                .collect(),
            point: costs.iter().map(|cost| -cost.signum()).collect(),
            rates: vec![0.0; n],
            operations: 0,
            rows,
            given,
        }
    }

    fn find_rates(&mut self, row: usize) {
        (self.rates.iter_mut().zip(&self.edges))
            .for_each(|(rate, edge)| *rate = self.rows[row].at(edge));
    }

    /// Puts `row`, whose rates were found last, in the place of the active constraint `k`.
    fn pivot(&mut self, k: usize, row: usize, inward: f64) {
        let (mut edge, scale) = (std::mem::take(&mut self.edges[k]), 1.0 / self.rates[k]);
        edge.iter_mut().for_each(|x| *x *= scale);
        self.operations += 12 * (self.rows.len() + edge.len());
        for (other, &rate) in self.edges.iter_mut().zip(&self.rates) {
            if rate.abs() > 1e-15 {
                subtract(other, rate, &edge);
                self.operations += edge.len();
            }
        }
        let excess =
            self.rows[row].at(&self.point) - self.rows[row].bounds[usize::from(inward < 0.0)];
        subtract(&mut self.point, excess, &edge);
        self.edges[k] = edge;
        self.is_active[self.active[k].0] = false;
        self.is_active[row] = true;
        self.active[k] = (row, inward);
    }

    /// The given rows among the active ones, with these factors. A factor whose sign would call on
    /// the far side of its row is noise, and is left out.
    fn multipliers(&self, factors: impl Iterator<Item = f64>) -> Multipliers {
        let is_kept = |&(&(row, inward), factor): &(&(usize, f64), f64)| {
            row < self.given
                && factor.abs() > 1e-14
                && (factor * inward > 0.0 || self.rows[row].is_equation())
        };
        let kept = self.active.iter().zip(factors).filter(is_kept);
        kept.map(|(&(row, _), factor)| (row, factor)).collect()
    }

    /// Minimises `costs` by the dual method. The error shows that the rows have no common point,
    /// and is empty if the method gave up.
    pub(super) fn solve(&mut self, costs: &[f64]) -> Result<Multipliers, Multipliers> {
        let mut prices = costs.to_vec();
        for _ in 0..50 + 6 * costs.len() {
            let mut worst = (TOLERANCE, None);
            for (index, row) in self
                .rows
                .iter()
                .enumerate()
                .filter(|(index, _)| !self.is_active[*index])
            {
                let (value, urgency) = (
                    row.at(&self.point),
                    if row.is_equation() { 1e3 } else { 1.0 },
                );
                for (miss, inward) in [(row.bounds[0] - value, 1.0), (value - row.bounds[1], -1.0)]
                {
                    if miss > TOLERANCE && urgency * miss > worst.0 {
                        worst = (urgency * miss, Some((index, inward)));
                    }
                }
            }
            let Some((row, inward)) = worst.1 else {
                return Ok(self.multipliers(prices.into_iter()));
            };
            self.find_rates(row);
            let helps = |&k: &usize| {
                let (own, way) = self.active[k];
                self.rates[k] * way * inward > LEAST_PIVOT && !self.rows[own].is_equation()
            };
            // The small term favours a large pivot among ties.
            let ratio = |k: usize| (k, (prices[k].abs() + TOLERANCE) / self.rates[k].abs());
            let best = (0..costs.len())
                .filter(helps)
                .map(ratio)
                .min_by(|a, b| a.1.total_cmp(&b.1));
            let Some((k, _)) = best else {
                let mut proof = self.multipliers(self.rates.iter().map(|rate| -inward * rate));
                proof.extend((row < self.given).then_some((row, inward)));
                return Err(proof);
            };
            let price = prices[k] / self.rates[k];
            subtract(&mut prices, price, &self.rates);
            prices[k] = price;
            self.pivot(k, row, inward);
        }
        Err(Vec::new())
    }

    /// From a feasible vertex, minimises `sign` times a column by the primal method. It gives up
    /// once that is below `enough`, or after too many pivots.
    pub(super) fn bound(&mut self, column: usize, sign: f64, enough: f64) -> Option<Multipliers> {
        for _ in 0..20 + self.point.len() {
            if sign * self.point[column] < enough {
                return None;
            }
            let descent = |k: usize| (k, -sign * self.edges[k][column] * self.active[k].1);
            let steepest = (0..self.point.len())
                .map(descent)
                .filter(|&(k, rate)| rate > TOLERANCE && !self.rows[self.active[k].0].is_equation())
                .max_by(|a, b| a.1.total_cmp(&b.1));
            let Some((k, _)) = steepest else {
                return Some(self.multipliers(self.edges.iter().map(|edge| sign * edge[column])));
            };
            let ((leaving, way), mut first) = (self.active[k], (f64::INFINITY, None));
            for (index, row) in self.rows.iter().enumerate() {
                if self.is_active[index] && index != leaving {
                    continue;
                }
                let rate = way * row.at(&self.edges[k]);
                if rate.abs() > LEAST_PIVOT {
                    let slack =
                        (row.bounds[usize::from(rate > 0.0)] - row.at(&self.point)) * rate.signum();
                    let length = (slack.max(0.0) + TOLERANCE) / rate.abs();
                    if length < first.0 {
                        first = (length, Some((index, -rate.signum())));
                    }
                }
            }
            let (row, inward) = first.1?;
            self.find_rates(row);
            self.pivot(k, row, inward);
        }
        None
    }
}
