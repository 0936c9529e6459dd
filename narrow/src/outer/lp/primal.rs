//! The primal simplex method, for a feasible basis whose costs have changed.

use super::{DUAL_TOLERANCE, LEAST_PIVOT, Outcome, PRIMAL_TOLERANCE, Simplex};

impl Simplex {
    /// After `Unbounded`, the point has moved some way along a ray.
    pub(super) fn primal(&mut self, steps: usize, stop: &dyn Fn() -> bool) -> Outcome {
        for _ in 0..steps {
            let (at, mut best) = (&self.at, (10.0 * DUAL_TOLERANCE, None));
            for (unknown, cost) in at.reduced.iter().enumerate() {
                if cost.abs() > best.0
                    && let Some(direction) = at.descent(unknown)
                {
                    best = (cost.abs(), Some((unknown, direction)));
                }
            }
            let Some((entering, direction)) = best.1 else {
                return Outcome::Optimal;
            };
            self.find_pivot_column(entering);
            let end = self.at.bounds[entering][usize::from(direction > 0.0)];
            let room = (end - self.at.values[entering]).abs();
            match self.blocking(direction, room) {
                Some((position, bound)) => {
                    self.find_pivot_row(position);
                    self.pivot(entering, position, bound);
                }
                None if room.is_finite() => {
                    self.advance(entering, direction * room);
                    self.at.values[entering] = end;
                }
                None => {
                    let columns = &self.at.values[..self.column_count];
                    let size = columns.iter().fold(1.0, |most: f64, x| most.max(x.abs()));
                    self.advance(entering, direction * size);
                    return Outcome::Unbounded;
                }
            }
            if self.is_stale() {
                self.refactor();
                if stop() {
                    break;
                }
            }
        }
        Outcome::Unfinished
    }

    /// Harris's ratio test: the position of a basic unknown that stops the move within `room`, and its bound.
    fn blocking(&self, direction: f64, room: f64) -> Option<(usize, f64)> {
        let blockers = || {
            let entries = self
                .pivot_column
                .iter()
                .filter(|entry| entry.1.abs() > LEAST_PIVOT);
            entries.map(|&(position, entry)| {
                let (basic, rate) = (
                    self.at.basics[position as usize] as usize,
                    -direction * entry,
                );
                let bound = self.at.bounds[basic][usize::from(rate > 0.0)];
                (
                    position as usize,
                    bound,
                    ((bound - self.at.values[basic]) / rate).max(0.0),
                    rate.abs(),
                )
            })
        };
        let limits = blockers().map(|(_, _, step, rate)| step + 0.5 * PRIMAL_TOLERANCE / rate);
        let limit = limits.fold(f64::INFINITY, f64::min);
        let first = blockers().filter(|blocker| blocker.2 <= limit && limit < room);
        first
            .max_by(|a, b| a.3.total_cmp(&b.3))
            .map(|(position, bound, ..)| (position, bound))
    }
}
