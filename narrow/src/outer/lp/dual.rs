//! The dual simplex method, with Devex pricing and a bound-flipping ratio test (Koberstein).

use super::{DUAL_TOLERANCE, LEAST_PIVOT, NOWHERE, Outcome, PRIMAL_TOLERANCE, Simplex};

/// Tuning: after so many steps in a row that gain nothing, the costs are perturbed by about this much.
const STALL: usize = 30;
const PERTURBATION: f64 = 1e-7;

/// An unknown that could enter.
#[derive(Clone, Copy, Debug)]
pub(super) struct Candidate {
    unknown: u32,
    /// The size of its entry, with the sign of the way in which it would move.
    entry: f64,
    ratio: f64,
}

impl Simplex {
    /// The position of the basic unknown that most needs to leave.
    pub(super) fn leaving(&self) -> Option<usize> {
        let (at, mut best) = (&self.at, (0.0, None));
        for (position, (&basic, &weight)) in at.basics.iter().zip(&at.weights).enumerate() {
            let (x, [lo, hi]) = (at.values[basic as usize], at.bounds[basic as usize]);
            let excess = (lo - x).max(x - hi);
            if excess > PRIMAL_TOLERANCE * (1.0 + 1e-2 * x.abs())
                && excess * excess > best.0 * weight
            {
                best = (excess * excess / weight, Some(position));
            }
        }
        best.1
    }

    /// Moves each unknown whose reduced cost has the wrong sign to its other bound, or shifts its cost.
    pub(super) fn make_dual_feasible(&mut self) {
        let mut has_moved = false;
        for unknown in 0..self.scales.len() {
            if let Some(direction) = self.at.descent(unknown) {
                let other = self.at.bounds[unknown][usize::from(direction > 0.0)];
                match (other - self.at.values[unknown]).abs() < 1e4 {
                    true => (self.at.values[unknown], has_moved) = (other, true),
                    false => self.at.shift(unknown, -self.at.reduced[unknown]),
                }
            }
        }
        if has_moved {
            self.find_values();
        }
    }

    fn perturb(&mut self) {
        for unknown in 0..self.scales.len() {
            let (x, [lo, hi]) = (self.at.values[unknown], self.at.bounds[unknown]);
            if self.at.positions[unknown] == NOWHERE && (x == lo) != (x == hi) {
                let size = PERTURBATION * (1.0 + (unknown as f64 * 0.618_034).fract());
                self.at.shift(unknown, if x == lo { size } else { -size });
            }
        }
    }

    /// Takes up to so many steps. Without `stop` it is a probe, and keeps its factors.
    pub(super) fn dual(
        &mut self,
        cutoff: f64,
        steps: usize,
        stop: Option<&dyn Fn() -> bool>,
    ) -> Outcome {
        let mut stalled = 0;
        for _ in 0..steps {
            if let Some(stop) = stop.filter(|_| self.is_stale()) {
                self.refactor();
                self.make_dual_feasible();
                if stop() {
                    break;
                }
            }
            if !self.at.is_shifted && self.objective() > cutoff {
                return Outcome::CutOff;
            }
            let Some(position) = self.leaving() else {
                return Outcome::Optimal;
            };
            let leaving = self.at.basics[position] as usize;
            let (x, [lo, hi]) = (self.at.values[leaving], self.at.bounds[leaving]);
            let (bound, weight) = (if x < lo { lo } else { hi }, self.find_pivot_row(position));
            let Some(chosen) = self.ratio_test(x - bound) else {
                self.by_row
                    .iter_mut()
                    .for_each(|y| *y *= (x - bound).signum());
                return Outcome::Infeasible;
            };
            let entering = chosen.unknown as usize;
            self.find_pivot_column(entering);
            let pivot = self.by_position[position];
            if (pivot - chosen.entry * (x - bound).signum()).abs() > 1e-5 * pivot.abs() {
                if stop.is_none() || self.factors.updates() == 0 {
                    break;
                }
                self.refactor();
                self.make_dual_feasible();
                continue;
            }
            if self.at.reduced[entering] * chosen.entry < 0.0 {
                // It is within the tolerance, so the objective still tells when to cut off.
                self.at.shifts[entering] -= std::mem::take(&mut self.at.reduced[entering]);
            }
            let weight = weight / (pivot * pivot);
            for &(other, entry) in &self.pivot_column {
                let known = &mut self.at.weights[other as usize];
                *known = known.max(entry * entry * weight);
            }
            self.at.weights[position] = weight.max(1e-4);
            self.pivot(entering, position, bound);
            stalled = if chosen.ratio > DUAL_TOLERANCE {
                0
            } else {
                stalled + 1
            };
            if stalled == STALL {
                self.perturb();
            }
        }
        Outcome::Unfinished
    }

    /// Chooses the unknown that enters for one that passes its bound by `excess`, and flips those before it.
    fn ratio_test(&mut self, excess: f64) -> Option<Candidate> {
        let (at, mut candidates) = (&self.at, std::mem::take(&mut self.candidates));
        candidates.clear();
        for &(unknown, entry) in &self.pivot_row {
            let (entry, [lo, hi]) = (entry * excess.signum(), at.bounds[unknown as usize]);
            let x = at.values[unknown as usize];
            if (entry > LEAST_PIVOT && x < hi) || (entry < -LEAST_PIVOT && x > lo) {
                let ratio = (at.reduced[unknown as usize] / entry).max(0.0);
                candidates.push(Candidate {
                    unknown,
                    entry,
                    ratio,
                });
            }
        }
        let reach = |x: &Candidate| {
            let [lo, hi] = at.bounds[x.unknown as usize];
            x.entry.abs() * (hi - lo)
        };
        // Those before `flipped` have been passed. Each turn takes the next group within Harris's bound.
        let (mut flipped, mut slope, mut chosen) = (0, excess.abs(), None);
        while flipped < candidates.len() {
            let rest = &mut candidates[flipped..];
            let limits = rest
                .iter()
                .map(|x| x.ratio + DUAL_TOLERANCE / x.entry.abs());
            let (limit, mut group) = (limits.fold(f64::INFINITY, f64::min), 0);
            for place in 0..rest.len() {
                if rest[place].ratio <= limit {
                    rest.swap(group, place);
                    group += 1;
                }
            }
            slope -= rest[..group].iter().map(reach).sum::<f64>();
            self.work += rest.len() as u64;
            if slope <= PRIMAL_TOLERANCE || slope.is_nan() || group == 0 {
                chosen = (rest[..group].iter().copied())
                    .max_by(|a, b| a.entry.abs().total_cmp(&b.entry.abs()));
                break;
            }
            flipped += group;
        }
        if chosen.is_some() && flipped > 0 {
            self.flip(&candidates[..flipped]);
        }
        self.candidates = candidates;
        chosen
    }

    fn flip(&mut self, passed: &[Candidate]) {
        self.clear_column();
        for &Candidate { unknown, entry, .. } in passed {
            let other = self.at.bounds[unknown as usize][usize::from(entry > 0.0)];
            let old = std::mem::replace(&mut self.at.values[unknown as usize], other);
            self.add_column(unknown as usize, old - other);
        }
        self.solve_column();
        for (&basic, change) in self.at.basics.iter().zip(&self.by_position) {
            self.at.values[basic as usize] += change;
        }
    }
}
