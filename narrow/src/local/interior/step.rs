//! One Newton step of the interior-point method, with its line search. Every constant here is tuning.

use super::{Bound, Interior, Row};
use crate::sparse::{dot, scatter};

/// What is added to the diagonal, so that no order of pivots breaks down.
const REGULARISATION: f64 = 1e-10;

impl Interior<'_> {
    /// Fills in the Newton system. Gives its diagonal, its right-hand side and the error of the conditions.
    fn linearise(&mut self) -> (Vec<f64>, Vec<f64>, f64) {
        let (count, mu) = (self.x.len(), self.barrier);
        self.model.differentiate();
        let mut weights = vec![0.0; self.model.values.len()];
        let (mut right, mut diagonal) = (vec![0.0; count], vec![REGULARISATION; count]);
        for (row, y) in self
            .rows
            .iter()
            .zip(self.multipliers.iter().copied())
            .chain([(&self.objective, 1.0)])
        {
            weights[row.cell as usize] += y * row.scale;
            scatter(&mut right, -y * row.scale, self.model.gradient(row.cell));
        }
        let (values, mut places) = (&mut self.system.values, self.places.iter());
        let mut add = |term: f64| {
            places
                .next()
                .into_iter()
                .for_each(|&place| values[place as usize] += term)
        };
        self.model.curvatures(&mut weights, &mut add);
        (self.rows.iter()).for_each(|row| {
            self.model
                .gradient(row.cell)
                .iter()
                .for_each(|entry| add(row.scale * entry.1))
        });
        let (mut residuals, mut error) = (right.clone(), 0.0f64);
        for bound in &self.bounds {
            let distance = bound.distance(&self.x);
            let pull = if distance < 1e6 { 1e-4 * mu } else { 0.0 };
            diagonal[bound.unknown] += bound.multiplier / distance;
            right[bound.unknown] += bound.sign * (mu / distance - pull);
            residuals[bound.unknown] += bound.sign * bound.multiplier;
            error = error.max((bound.multiplier * distance - mu).abs());
        }
        for (row, &y) in self.rows.iter().zip(&self.multipliers) {
            let ([s, r], above, below) = (self.slacks(row), self.penalty - y, y - self.floor(row));
            let miss = mu / above - mu / below - self.value(row);
            diagonal.push(-(s / above + r / below + REGULARISATION));
            right.push(miss);
            error = error.max(miss.abs() * above.min(below).min(1.0));
        }
        let largest = self
            .multipliers
            .iter()
            .fold(10.0, |most: f64, y| most.max(y.abs()));
        self.work += 2 * self.model.costs[1] + 3 * self.places.len() as u64;
        (
            diagonal,
            right,
            residuals
                .iter()
                .fold(error, |most, x| most.max(10.0 * x.abs() / largest)),
        )
    }

    /// Factors the system, with enough on its diagonal for the step to go downhill.
    fn factor(&mut self, diagonal: &mut [f64]) -> Option<()> {
        let mut added = 0.0;
        while added < 1e14 {
            self.work += self.system.cost;
            if self.system.factor(diagonal) == Some(self.rows.len()) {
                self.convexity = added;
                return Some(());
            }
            let next = if added == 0.0 {
                (0.25 * self.convexity).max(1e-6)
            } else {
                10.0 * added
            };
            diagonal[..self.x.len()]
                .iter_mut()
                .for_each(|entry| *entry += next - added);
            added = next;
        }
        None
    }

    /// The share of a step that stays inside the bounds.
    fn room(&self, step: &[f64]) -> f64 {
        let kept = 1.0 - self.barrier.min(0.01);
        let room = |bound: &Bound| {
            share(
                kept * bound.distance(&self.x),
                bound.sign * step[bound.unknown],
            )
        };
        let longest = (self.x.iter().zip(step)).map(|(x, step)| 1e3 * (1.0 + x.abs()) / step.abs());
        self.bounds
            .iter()
            .map(room)
            .chain(longest)
            .fold(1.0, f64::min)
    }

    fn moved(&self, step: &[f64], length: f64) -> Vec<f64> {
        self.x
            .iter()
            .zip(step)
            .map(|(x, step)| x + length * step)
            .collect()
    }

    /// One step, which must beat the worst of the last few merits. Gives the error before it, unless it failed.
    pub(super) fn step(&mut self, history: &mut Vec<f64>) -> Option<f64> {
        self.system.values.fill(0.0);
        let (mut diagonal, mut right, error) = self.linearise();
        let (diagonal, right) = (&mut diagonal[..], &mut right[..]);
        self.factor(diagonal)?;
        let (count, step) = (self.x.len(), self.system.solve(diagonal, right));
        self.work += 12 * self.system.values.len() as u64;
        let worst = history
            .iter()
            .rev()
            .take(4)
            .copied()
            .fold(f64::MIN, f64::max);
        let target = worst + 1e-14 * worst.abs();
        let change = |row: &Row| row.scale * dot(&step, self.model.gradient(row.cell));
        let lines: Vec<[f64; 2]> = self
            .rows
            .iter()
            .map(|row| [self.value(row), change(row)])
            .collect();
        let mut length = self.room(&step);
        for attempt in 0..25 {
            let mut x = self.moved(&step, length);
            let mut merit = self.merit_at(&x);
            if attempt < 2 && merit > target && merit.is_finite() && !self.rows.is_empty() {
                // A second-order correction takes back what the constraints' curvature added.
                right[..count].fill(0.0);
                for ((entry, row), [value, change]) in
                    right[count..].iter_mut().zip(&self.rows).zip(&lines)
                {
                    *entry = value + length * change - self.value(row);
                }
                let mut bent = self.system.solve(diagonal, right);
                bent.iter_mut()
                    .zip(&step)
                    .for_each(|(bent, step)| *bent += length * step);
                x = self.moved(&bent, self.room(&bent));
                merit = self.merit_at(&x);
                self.work += 12 * self.system.values.len() as u64;
            }
            if merit <= target {
                self.move_multipliers(&step, &x);
                self.x = x;
                history.push(merit);
                return Some(error);
            }
            length *= if attempt < 4 { 0.5 } else { 0.25 };
        }
        self.merit_at(&self.x.clone());
        None
    }

    /// Each multiplier goes as far as its own range allows, and stays near what the new point implies.
    fn move_multipliers(&mut self, step: &[f64], next: &[f64]) {
        let (mu, kept) = (self.barrier, self.barrier.min(0.01));
        for bound in &mut self.bounds {
            let (z, implied) = (bound.multiplier, mu / bound.distance(next));
            let newton = (mu - z * bound.sign * step[bound.unknown]) / bound.distance(&self.x);
            bound.multiplier = newton.max(kept * z).max(1e-6 * implied).min(1e8 * implied);
        }
        for (place, change) in step[self.x.len()..].iter().enumerate() {
            let (y, floor) = (self.multipliers[place], self.floor(&self.rows[place]));
            let moved = (y + change)
                .max(floor + 0.01 * (y - floor))
                .min(self.penalty - 0.01 * (self.penalty - y));
            let [s, r] = self.slacks(&self.rows[place]);
            let margins = [
                1e-6 * mu / r + 1e-14 * floor.abs(),
                1e-6 * mu / s + 1e-14 * self.penalty,
            ];
            self.multipliers[place] = moved.max(floor + margins[0]).min(self.penalty - margins[1]);
        }
    }
}

/// The share of a change that takes away no more than `room`.
fn share(room: f64, change: f64) -> f64 {
    if change < -room { room / -change } else { 1.0 }
}
