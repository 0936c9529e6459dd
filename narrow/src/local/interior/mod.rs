//! A primal-dual interior-point method on an exact penalty (after Curtis), with second derivatives.
//!
//! Each constraint is `c(x) = s - r` for positive `s` and `r`, which cost the penalty where they are a
//! violation. They are reset to their best values at each point, which leaves a smooth function of `x`
//! for the line search. So any start will do. Every constant here is tuning.

mod step;

use surebox_interval_core::Interval;

use super::derivatives::Derivatives;
use super::ldl::Ldl;
use crate::eval::{Cell, Tape};

const MOST_STEPS: usize = 150;
const MOST_STEPS_PER_BARRIER: usize = 15;
const STEPS_PER_PENALTY: usize = 12;
/// The least barrier after a change of the penalty, as a share of the violation's cost.
const BARRIER_SHARE: f64 = 1e-2;
const NEARLY_FEASIBLE: f64 = 1e-5;
const FIRST_PENALTY: f64 = 100.0;
const LAST_PENALTY: f64 = 1e8;
const LARGEST_FACTORS: u64 = 200_000_000;

/// `scale * (cell - level)`, which must be 0 or at most 0.
#[derive(Clone, Copy)]
pub(super) struct Row {
    pub(super) cell: Cell,
    pub(super) level: f64,
    pub(super) scale: f64,
    pub(super) is_equation: bool,
}

/// A finite bound of an unknown, at the distance `sign * (x - at)`, and its multiplier.
struct Bound {
    unknown: usize,
    sign: f64,
    at: f64,
    multiplier: f64,
}

pub(super) struct Interior<'a> {
    model: Derivatives<'a>,
    /// The variable and the unit of each unknown, and its value in that unit.
    unknowns: Vec<(usize, f64)>,
    x: Vec<f64>,
    bounds: Vec<Bound>,
    objective: Row,
    rows: Vec<Row>,
    multipliers: Vec<f64>,
    system: Ldl,
    /// The places in the system of the second derivative's terms, and then of the rows' gradients.
    places: Vec<u32>,
    barrier: f64,
    penalty: f64,
    /// What last had to be added to the second derivative.
    convexity: f64,
    pub(super) work: u64,
}

/// A unit for a variable. A loose bound says little of its size.
fn unit(x: f64, range: Interval) -> f64 {
    x.abs()
        .max(1.0)
        .max(0.01 * range.width().min(1e3))
        .min(range.width())
}

impl<'a> Interior<'a> {
    /// Starts from a point, with these variables free in these ranges. The less `barrier`, the nearer it stays.
    pub(super) fn new(
        tape: &'a Tape,
        start: &[f64],
        free: &[(usize, Interval)],
        mut objective: Row,
        mut rows: Vec<Row>,
        barrier: f64,
    ) -> Option<Self> {
        let (mut point, mut unknowns, mut bounds) = (start.to_vec(), Vec::new(), Vec::new());
        for (unknown, &(variable, range)) in free.iter().enumerate() {
            let inside = |margin: f64| {
                start[variable]
                    .max(range.lo() + margin)
                    .min(range.hi() - margin)
            };
            let unit = unit(inside(0.0), range);
            point[variable] = inside(0.1 * barrier * unit);
            unknowns.push((variable, unit));
            for (sign, at) in [(1.0, range.lo() / unit), (-1.0, range.hi() / unit)] {
                let multiplier = barrier / (sign * (point[variable] / unit - at)).max(barrier);
                bounds.extend((at.abs() < 1e15).then_some(Bound {
                    unknown,
                    sign,
                    at,
                    multiplier,
                }));
            }
        }
        let mut model = Derivatives::new(tape, &point, &unknowns)?;
        model.evaluate();
        model.differentiate();
        rows.retain(|row| !model.gradient(row.cell).is_empty());
        for row in rows.iter_mut().chain([&mut objective]) {
            let steepest = model
                .gradient(row.cell)
                .iter()
                .fold(1e-3, |most: f64, entry| most.max(entry.1.abs()));
            row.scale /= steepest.min(1e9);
        }
        let mut pairs = model.curvature_pattern()?;
        for (row, number) in rows.iter().zip(unknowns.len() as u32..) {
            pairs.extend(
                model
                    .gradient(row.cell)
                    .iter()
                    .map(|entry| [entry.0, number]),
            );
        }
        let system = Ldl::new(unknowns.len() + rows.len(), &pairs, LARGEST_FACTORS)?;
        Some(Self {
            places: pairs.iter().map(|pair| system.place(*pair)).collect(),
            work: 6 * system.cost + 60 * pairs.len() as u64 + 20 * tape.cell_count as u64,
            x: unknowns
                .iter()
                .map(|&(variable, unit)| point[variable] / unit)
                .collect(),
            multipliers: rows
                .iter()
                .map(|row| if row.is_equation { 0.0 } else { 0.1 })
                .collect(),
            barrier,
            penalty: FIRST_PENALTY,
            convexity: 0.0,
            model,
            unknowns,
            bounds,
            objective,
            rows,
            system,
        })
    }

    /// The variables at the point in hand.
    pub(super) fn point(&self, count: usize) -> Vec<f64> {
        self.model.values[..count].to_vec()
    }

    fn value(&self, row: &Row) -> f64 {
        row.scale * (self.model.values[row.cell as usize] - row.level)
    }

    fn violation(&self) -> f64 {
        let violation = |row: &Row| {
            if row.is_equation {
                self.value(row).abs()
            } else {
                self.value(row)
            }
        };
        self.rows.iter().map(violation).fold(0.0, f64::max)
    }

    /// The least multiplier of a row. The greatest is the penalty.
    fn floor(&self, row: &Row) -> f64 {
        if row.is_equation { -self.penalty } else { 0.0 }
    }

    /// The best `[s, r]`, at which `barrier / s + barrier / r` is the width of the multiplier's range.
    fn slacks(&self, row: &Row) -> [f64; 2] {
        let (c, k) = (
            self.value(row),
            self.barrier / (self.penalty - self.floor(row)),
        );
        let small = k + k * k / ((0.25 * c * c + k * k).sqrt() + 0.5 * c.abs());
        if c > 0.0 {
            [small + c, small]
        } else {
            [small, small - c]
        }
    }

    /// Moves to a point, and gives the penalised barrier function there.
    fn merit_at(&mut self, x: &[f64]) -> f64 {
        (self.unknowns.iter().zip(x))
            .for_each(|(&(variable, unit), x)| self.model.values[variable] = unit * x);
        self.model.evaluate();
        self.work += self.model.costs[0] + 20 * (self.rows.len() + self.bounds.len()) as u64;
        let row = |row: &Row| {
            let [s, r] = self.slacks(row);
            self.penalty * s - self.floor(row) * r - self.barrier * (s * r).ln()
        };
        // The second term keeps an unknown that nothing else holds from running off.
        let bound = |bound: &Bound| {
            self.barrier * (1e-4 * bound.distance(x).min(1e6) - bound.distance(x).ln())
        };
        self.value(&self.objective)
            + self.rows.iter().map(row).sum::<f64>()
            + self.bounds.iter().map(bound).sum::<f64>()
    }

    /// Raises the barrier in step with the cost of the violation, which would press the point against its bounds.
    fn keep_off_bounds(&mut self) {
        let barrier = self
            .barrier
            .max(BARRIER_SHARE * self.penalty * self.violation().min(1.0));
        (self.bounds.iter_mut()).for_each(|bound| bound.multiplier *= barrier / self.barrier);
        self.barrier = barrier;
    }

    /// Runs until it converges or is stopped. It tells whether the point is nearly feasible.
    pub(super) fn solve(&mut self, stop: &dyn Fn() -> bool) -> bool {
        let (mut history, mut since): (Vec<f64>, usize) = (Vec::new(), 0);
        self.keep_off_bounds();
        for _ in 0..MOST_STEPS {
            if history.is_empty() {
                history.push(self.merit_at(&self.x.clone()));
            }
            if !history[0].is_finite() || stop() {
                break;
            }
            let step = self.step(&mut history);
            since += 1;
            let error = step.unwrap_or(0.0);
            let is_pressed = self
                .multipliers
                .iter()
                .any(|y| y.abs() > 0.8 * self.penalty);
            let is_solved = error <= 10.0 * self.barrier || since > MOST_STEPS_PER_BARRIER;
            if is_pressed
                && (is_solved || since > STEPS_PER_PENALTY)
                && self.violation() > 10.0 * self.barrier / self.penalty
            {
                if self.penalty >= LAST_PENALTY {
                    break;
                }
                self.penalty *= 10.0;
                self.keep_off_bounds();
            } else if is_solved {
                let size =
                    (self.objective.scale * self.model.values[self.objective.cell as usize]).abs();
                let last = (1e-9 * size.max(1e-2 * self.objective.scale.abs())).clamp(1e-13, 1e-9);
                if self.barrier <= 2.0 * last
                    && (since > 8 || step.is_none() || self.violation() < 1e-12)
                {
                    break;
                }
                if self.barrier <= 2.0 * last {
                    continue;
                }
                self.barrier = (0.1 * self.barrier).min(self.barrier.powf(1.4)).max(last);
                let largest = self
                    .multipliers
                    .iter()
                    .fold(0.0, |most: f64, y| most.max(y.abs()));
                self.penalty = self.penalty.min(FIRST_PENALTY.max(30.0 * largest));
            } else {
                continue;
            }
            history.clear();
            since = 0;
        }
        self.merit_at(&self.x.clone()).is_finite() && self.violation() < NEARLY_FEASIBLE
    }
}

impl Bound {
    fn distance(&self, x: &[f64]) -> f64 {
        self.sign * (x[self.unknown] - self.at)
    }
}
