//! A sparse revised simplex method with bounded unknowns. It only proposes multipliers and points.
//!
//! The *unknowns* are the columns `x` and then a slack for each row, with `A x + s = 0`. All are scaled.

mod basis;
mod dual;
mod factors;
mod primal;

use factors::Factors;
use surebox_interval_core::Interval;

use crate::sparse::{Lines, dot};

/// Tuning: how far a scaled value may pass its bound, and a scaled reduced cost have the wrong sign.
const PRIMAL_TOLERANCE: f64 = 1e-9;
const DUAL_TOLERANCE: f64 = 1e-10;
const LEAST_PIVOT: f64 = 1e-8;
/// Tuning: a scaled bound beyond this is taken as none.
const FARTHEST: f64 = 1e11;
const MOST_UPDATES: usize = 64;
const NOWHERE: u32 = u32::MAX;

/// Where an unknown is in a basis.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Standing {
    Basic,
    Lower,
    Upper,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Outcome {
    Optimal,
    /// The objective has passed the cutoff.
    CutOff,
    Infeasible,
    Unbounded,
    Unfinished,
}

/// All that a pivot changes, but for the factors.
#[derive(Clone, Debug, Default)]
pub(crate) struct Vertex {
    bounds: Vec<[f64; 2]>,
    values: Vec<f64>,
    reduced: Vec<f64>,
    /// What has been added to each cost, to keep the basis dual feasible or to break ties.
    shifts: Vec<f64>,
    is_shifted: bool,
    positions: Vec<u32>,
    basics: Vec<u32>,
    /// Devex weights, by position.
    weights: Vec<f64>,
    updates: usize,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Simplex {
    rows: Lines,
    columns: Lines,
    /// The size of one unit of each unknown.
    scales: Vec<f64>,
    costs: Vec<(u32, f64)>,
    cost_scale: f64,
    column_count: usize,
    at: Vertex,
    saved: Vertex,
    factors: Factors,
    has_new_rows: bool,
    /// A row of the inverse, or multipliers that show that there is no point.
    by_row: Vec<f64>,
    by_position: Vec<f64>,
    /// The pivot row on the unknowns that are not basic, and the pivot column.
    pivot_row: Vec<(u32, f64)>,
    pivot_column: Vec<(u32, f64)>,
    candidates: Vec<dual::Candidate>,
    /// Zero between uses.
    by_column: Vec<f64>,
    pub(crate) work: u64,
}

fn power_of_two(x: f64) -> f64 {
    f64::from_bits(x.to_bits() >> 52 << 52)
}

/// Tuning: a unit for a column. A loose bound says little of the values that matter.
fn unit(x: Interval) -> f64 {
    let size = match x.is_bounded() {
        true => (x.hi() - x.lo()).max(0.05 * x.mag()),
        false => 10.0 * x.mig().max(1.0),
    };
    power_of_two(match size {
        0.0 => 1.0,
        ..100.0 => size.max(1e-30),
        _ => (10.0 * size.sqrt()).min(1e5).max(0.01 * x.mig()),
    })
}

impl Simplex {
    /// Starts a program with these columns, and no rows.
    pub(crate) fn reset(&mut self, columns: impl Iterator<Item = (Interval, Standing)>) {
        self.rows.truncate(0);
        self.scales.clear();
        self.at.bounds.clear();
        self.at.values.clear();
        self.at.positions.clear();
        columns.for_each(|(range, standing)| {
            self.add_unknown([range.lo(), range.hi()], unit(range), standing)
        });
        self.column_count = self.scales.len();
        self.by_column.resize(self.column_count, 0.0);
        self.has_new_rows = true;
    }

    fn add_unknown(&mut self, [lo, hi]: [f64; 2], scale: f64, standing: Standing) {
        let [lo, hi] = [lo / scale, hi / scale];
        let lo = if lo < -FARTHEST {
            f64::NEG_INFINITY
        } else {
            lo
        };
        let hi = if hi > FARTHEST { f64::INFINITY } else { hi };
        let ends = if standing == Standing::Upper {
            [hi, lo]
        } else {
            [lo, hi]
        };
        self.at
            .values
            .push(ends.into_iter().find(|x| x.is_finite()).unwrap_or(0.0));
        self.at.positions.push(if standing == Standing::Basic {
            0
        } else {
            NOWHERE
        });
        self.at.bounds.push([lo, hi]);
        self.scales.push(scale);
    }

    /// Adds a row that must lie in `range`, unless it says nothing within the columns' bounds.
    pub(crate) fn add_row(
        &mut self,
        terms: impl Iterator<Item = (u32, f64)>,
        range: Interval,
        standing: Standing,
    ) -> bool {
        let (row, mut largest, mut fixed, mut reach) = (self.rows.len(), 0.0f64, 0.0, [0.0; 2]);
        for (column, factor) in terms {
            let (factor, [lo, hi]) = (
                factor * self.scales[column as usize],
                self.at.bounds[column as usize],
            );
            if lo == hi && self.at.positions[column as usize] == NOWHERE {
                fixed += factor * lo;
            } else if factor != 0.0 {
                self.rows.add((column, factor));
                largest = largest.max(factor.abs());
                let (least, most) = if factor > 0.0 { (lo, hi) } else { (hi, lo) };
                reach = [reach[0] + factor * least, reach[1] + factor * most];
            }
        }
        self.rows.push([]);
        self.work += 2 * self.rows[row].len() as u64 + 8;
        let (lo, hi, scale) = (
            range.lo() - fixed,
            range.hi() - fixed,
            power_of_two(largest),
        );
        let is_idle = standing == Standing::Basic && lo <= reach[0] && reach[1] <= hi;
        if is_idle || !scale.is_normal() || !fixed.is_finite() {
            self.rows.truncate(row);
            return false;
        }
        self.rows[row].iter_mut().for_each(|entry| entry.1 /= scale);
        self.add_unknown([-hi, -lo], scale, standing);
        self.has_new_rows = true;
        true
    }

    /// Sets what is minimised.
    pub(crate) fn set_costs(&mut self, costs: impl Iterator<Item = (u32, f64)>) {
        self.costs.clear();
        self.costs
            .extend(costs.map(|(column, cost)| (column, cost * self.scales[column as usize])));
        let largest = self
            .costs
            .iter()
            .fold(1e-100, |most: f64, cost| most.max(cost.1.abs()));
        self.cost_scale = power_of_two(largest);
        self.costs
            .iter_mut()
            .for_each(|cost| cost.1 /= self.cost_scale);
        if !self.has_new_rows {
            self.drop_shifts();
        }
    }

    /// Changes the bounds of a column of a program that has been solved.
    pub(crate) fn set_bounds(&mut self, column: usize, range: Interval) {
        let ([lo, hi], scale) = (self.at.bounds[column], self.scales[column]);
        let bounds = [lo.max(range.lo() / scale), hi.min(range.hi() / scale)];
        self.at.bounds[column] = bounds;
        let moved = self.at.values[column].max(bounds[0]).min(bounds[1]);
        if self.at.positions[column] == NOWHERE && moved != self.at.values[column] {
            self.at.values[column] = moved;
            self.find_values();
        }
    }

    pub(crate) fn value(&self, column: usize) -> f64 {
        self.at.values[column] * self.scales[column]
    }

    /// How far a column may be moved without that showing.
    pub(crate) fn unit(&self, column: usize) -> f64 {
        self.scales[column]
    }

    pub(crate) fn objective(&self) -> f64 {
        dot(&self.at.values, &self.costs) * self.cost_scale
    }

    /// The standing of a column, or past the columns that of a row.
    pub(crate) fn standing(&self, unknown: usize) -> Standing {
        match self.at.positions[unknown] {
            NOWHERE if self.at.values[unknown] == self.at.bounds[unknown][1] => Standing::Upper,
            NOWHERE => Standing::Lower,
            _ => Standing::Basic,
        }
    }

    /// The multiplier of each row: of the costs, or after [`Outcome::Infeasible`] of a contradiction.
    pub(crate) fn multipliers(&mut self, outcome: Outcome, found: &mut Vec<f64>) {
        if outcome != Outcome::Infeasible {
            self.find_multipliers(false);
        }
        self.unscale(
            if outcome == Outcome::Infeasible {
                1.0
            } else {
                self.cost_scale
            },
            found,
        );
    }

    /// The multipliers that give the row of the tableau in which a basic column has the factor 1.
    pub(crate) fn tableau_row(&mut self, column: usize, found: &mut Vec<f64>) {
        self.find_inverse_row(self.at.positions[column] as usize);
        self.unscale(self.scales[column], found);
    }

    fn unscale(&self, factor: f64, found: &mut Vec<f64>) {
        let largest = self
            .by_row
            .iter()
            .fold(0.0, |most: f64, y| most.max(y.abs()));
        let unscaled = |(y, scale): (&f64, &f64)| match y.abs() > 1e-14 * largest {
            true => y * factor / scale,
            false => 0.0,
        };
        found.clear();
        found.extend(
            self.by_row
                .iter()
                .zip(&self.scales[self.column_count..])
                .map(unscaled),
        );
    }

    /// Remembers the vertex. Until [`restore`](Self::restore), only probes may run.
    pub(crate) fn save(&mut self) {
        if self.factors.updates() > MOST_UPDATES / 8 {
            self.refactor();
        }
        self.at.updates = self.factors.updates();
        self.saved.copy(&self.at);
    }

    pub(crate) fn restore(&mut self) {
        self.at.copy(&self.saved);
        self.factors.undo(self.at.updates);
        self.work += self.scales.len() as u64;
    }

    /// Minimises from the basis in hand, or stops once the objective is known to pass `cutoff`.
    pub(crate) fn solve(&mut self, cutoff: f64, stop: &dyn Fn() -> bool) -> Outcome {
        if self.has_new_rows {
            self.columns.transpose(&self.rows, self.column_count);
            self.work += 2 * self.rows.entries().len() as u64;
            self.at.shifts.clear();
            self.at.shifts.resize(self.scales.len(), 0.0);
            (self.has_new_rows, self.at.is_shifted) = (false, false);
            self.refactor();
        }
        let most = 200 + 2 * self.scales.len();
        if self.leaving().is_some() {
            self.make_dual_feasible();
            match self.dual(cutoff, most, Some(stop)) {
                Outcome::Optimal => {}
                outcome => return outcome,
            }
        }
        if self.at.is_shifted {
            self.drop_shifts();
        }
        self.primal(most, stop)
    }

    /// A few steps of the dual method, which [`restore`](Self::restore) can take back.
    pub(crate) fn probe(&mut self, cutoff: f64, steps: usize) -> Outcome {
        self.dual(cutoff, steps, None)
    }

    fn drop_shifts(&mut self) {
        self.at.shifts.fill(0.0);
        self.at.is_shifted = false;
        self.find_reduced_costs();
    }
}

impl Vertex {
    /// As `clone_from`, which when derived allocates.
    fn copy(&mut self, other: &Self) {
        self.bounds.clone_from(&other.bounds);
        self.values.clone_from(&other.values);
        self.reduced.clone_from(&other.reduced);
        self.shifts.clone_from(&other.shifts);
        self.positions.clone_from(&other.positions);
        self.basics.clone_from(&other.basics);
        self.weights.clone_from(&other.weights);
        (self.is_shifted, self.updates) = (other.is_shifted, other.updates);
    }

    /// The direction in which an unknown that is not basic lowers the objective, if it can move so.
    fn descent(&self, unknown: usize) -> Option<f64> {
        let (cost, x, [lo, hi]) = (
            self.reduced[unknown],
            self.values[unknown],
            self.bounds[unknown],
        );
        match cost {
            _ if cost < -DUAL_TOLERANCE && x < hi => Some(1.0),
            _ if cost > DUAL_TOLERANCE && x > lo => Some(-1.0),
            _ => None,
        }
    }

    fn shift(&mut self, unknown: usize, by: f64) {
        self.shifts[unknown] += by;
        self.reduced[unknown] += by;
        self.is_shifted = true;
    }
}
