//! Local search for good feasible points: Gauss-Newton onto the constraints, then descent along them.

use surebox_interval_core::Interval;
use surebox_linear_gs::nalgebra::{DMatrix, DVector};

use super::{Prover, Truth};
use crate::Relation;
use crate::system::Logic;
use crate::tape::{Precision, Regularity};

/// The most constraints that a projection takes on.
const MOST_ROWS: usize = 400;

/// How far a point may miss the equations, if it cannot be proved feasible. `None` is not at all.
pub type Tolerance = Option<f64>;

/// A small box and the objective's largest value on it.
#[derive(Clone, Debug)]
pub struct Feasible {
    /// The box.
    pub bounds: Vec<Interval>,
    /// The largest value of what is minimised.
    pub value: f64,
    /// Whether it holds a solution. If not, it is a point within the tolerance.
    pub proved: bool,
}

/// A point on the move, within the declared bounds.
#[derive(Clone)]
struct Walker {
    point: Vec<f64>,
    /// How readily each variable moves.
    scales: Vec<f64>,
}

impl Walker {
    fn domains(&self) -> Vec<Interval> {
        self.point.iter().map(|x| Interval::point(*x)).collect()
    }
}

impl Prover {
    /// A feasible point with an objective below `ceiling`, sought from `start` in the box `near`.
    pub(crate) fn improve(
        &mut self,
        start: &[f64],
        near: &[Interval],
        ceiling: f64,
        tolerance: Tolerance,
    ) -> Option<Feasible> {
        let scale = |v: usize| {
            if self.system.is_free(v) {
                near[v]
                    .width()
                    .clamp(1e-6 * (start[v].abs() + 1e-9), 1e3 * (1.0 + start[v].abs()))
            } else {
                0.0
            }
        };
        let point = start
            .iter()
            .enumerate()
            .map(|(v, &x)| self.clamped(v, if self.system.integer[v] { x.round() } else { x }));
        let mut walker = Walker {
            point: point.collect(),
            scales: (0..start.len()).map(scale).collect(),
        };
        let value = self.restore(&mut walker).filter(|value| *value < ceiling)?;
        let mut best = walker.clone();
        self.descend(&mut best, value);
        let found = self
            .certify(&best, tolerance)
            .or_else(|| self.certify(&walker, tolerance));
        found.filter(|found| found.value < ceiling)
    }

    fn clamped(&self, variable: usize, x: f64) -> f64 {
        let bounds = self.system.variables[variable].inner_domain();
        let bounds = if bounds.is_empty() {
            self.system.variables[variable].domain()
        } else {
            bounds
        };
        x.max(bounds.lo().max(f64::MIN))
            .min(bounds.hi().min(f64::MAX))
    }

    /// A comparison's value at the point last evaluated, positive if an inequality is broken.
    fn residual(&self, number: usize) -> Interval {
        self.system.comparisons[number]
            .root
            .value(self.newton.evaluator.value(number).0)
    }

    /// Adds the equations and the broken inequalities, of the nearest branch of each disjunction.
    /// Gives how badly they are broken.
    fn binding(&self, logic: &Logic, rows: &mut Vec<usize>) -> f64 {
        match logic {
            Logic::All(parts) => parts.iter().map(|part| self.binding(part, rows)).sum(),
            Logic::Any(parts) => {
                let badness = |part: &Logic| self.binding(part, &mut Vec::new());
                let nearest = parts
                    .iter()
                    .map(|part| (badness(part), part))
                    .min_by(|a, b| a.0.total_cmp(&b.0));
                nearest.map_or(f64::INFINITY, |(_, part)| self.binding(part, rows))
            }
            Logic::Holds(number) => {
                let (residual, relation) = (
                    self.residual(*number),
                    self.system.comparisons[*number].relation,
                );
                let broken = match relation {
                    _ if residual.is_empty() => f64::INFINITY,
                    Relation::Integer => 0.0,
                    Relation::Equal => (residual.mig() - 4.0 * residual.width() - 1e-13).max(0.0),
                    _ if self.holds(logic) == Truth::True => 0.0,
                    _ => residual.hi().max(f64::MIN_POSITIVE),
                };
                if relation == Relation::Equal || broken > 0.0 {
                    rows.push(*number);
                }
                broken
            }
        }
    }

    /// Moves onto the constraints, and gives the objective there.
    fn restore(&mut self, walker: &mut Walker) -> Option<f64> {
        let (mut rows, mut scales, mut best) = (Vec::new(), walker.scales.clone(), f64::INFINITY);
        let (mut setbacks, mut is_still) = (0, false);
        for _ in 0..16 {
            self.newton.evaluate(&walker.domains(), self.quick);
            // An inequality stays on its boundary once it has been broken, which prevents zigzags.
            let broken: f64 = self
                .system
                .logic
                .iter()
                .map(|item| self.binding(item, &mut rows))
                .sum();
            let is_equation =
                |row: &usize| self.system.comparisons[*row].relation == Relation::Equal;
            let is_met =
                |row: &usize| is_equation(row) || self.holds(&Logic::Holds(*row)) == Truth::True;
            // Far from the origin, no double may come nearer to the equations than this.
            if broken == 0.0 || (is_still && broken.is_finite() && rows.iter().all(is_met)) {
                let (root, ..) = self.system.objective?;
                let value =
                    root.value(self.newton.evaluator.value(self.system.comparisons.len()).0);
                return Some(value.hi()).filter(|value| value.is_finite());
            }
            setbacks += u32::from(broken > 0.5 * best);
            best = best.min(broken);
            rows.sort_unstable();
            rows.dedup();
            if !broken.is_finite() || setbacks > 3 || rows.len() > MOST_ROWS {
                return None;
            }
            let before = walker.point.clone();
            self.project(&rows, &mut walker.point, &mut scales)?;
            is_still = scales == walker.scales
                && before
                    .iter()
                    .zip(&walker.point)
                    .all(|(old, new)| (old - new).abs() <= 2.0 * f64::EPSILON * old.abs());
        }
        None
    }

    /// The shortest step that meets the linearised rows. A variable that meets a bound stays there.
    fn project(&mut self, rows: &[usize], point: &mut [f64], scales: &mut [f64]) -> Option<()> {
        let mut jacobian = DMatrix::<f64>::zeros(point.len(), rows.len());
        let mut wanted = DVector::<f64>::zeros(rows.len());
        for (place, &row) in rows.iter().enumerate() {
            let (comparison, residual) = (self.system.comparisons[row], self.residual(row));
            let (sign, mut sensitivity) = (if comparison.root.negated { -1.0 } else { 1.0 }, 0.0);
            for (variable, slope) in self.newton.evaluator.gradient(&self.system.cones[row]) {
                jacobian[(variable, place)] = sign * slope.mid();
                sensitivity += (slope.mid() * point[variable]).abs();
            }
            let inside = if comparison.relation == Relation::Equal {
                0.0
            } else {
                8.0 * residual.width() + 1e-11 * sensitivity + 1e-14
            };
            wanted[place] = -residual.mid() - inside;
        }
        for _ in 0..4 {
            self.newton.sweep_work +=
                (rows.len() * (rows.len() + 8) * (point.len() + rows.len()) / 8 + 200) as u64;
            let step = shortest_step(&jacobian, &wanted, scales)?;
            let blocked: Vec<usize> = (0..point.len())
                .filter(|&v| self.clamped(v, point[v] + step[v]) != point[v] + step[v])
                .collect();
            if blocked.is_empty() {
                point.iter_mut().zip(&step).for_each(|(x, step)| *x += step);
                break;
            }
            for variable in blocked {
                let bound = self.clamped(variable, point[variable] + step[variable]);
                wanted -= jacobian.row(variable).transpose() * (bound - point[variable]);
                (point[variable], scales[variable]) = (bound, 0.0);
            }
        }
        Some(())
    }

    /// Projected gradient descent, with a step that grows while it succeeds.
    fn descend(&mut self, walker: &mut Walker, mut value: f64) {
        let Some((root, ..)) = self.system.objective else {
            return;
        };
        let (goal, mut length, mut failures) = (self.system.comparisons.len(), 0.25, 0);
        for _ in 0..40 {
            self.newton.evaluate(&walker.domains(), self.quick);
            if failures == 5 || self.newton.evaluator.value(goal).1 != Regularity::Continuous {
                return;
            }
            let slopes = self.newton.evaluator.gradient(&self.system.cones[goal]);
            let slopes: Vec<_> = slopes
                .map(|(v, slope)| (v, slope.mid() * walker.scales[v]))
                .collect();
            let steepest = slopes
                .iter()
                .fold(f64::MIN_POSITIVE, |most, (_, slope)| most.max(slope.abs()));
            let mut next = walker.clone();
            for (v, slope) in slopes {
                let downhill = if root.negated { slope } else { -slope } / steepest;
                next.point[v] =
                    self.clamped(v, next.point[v] + length * downhill * walker.scales[v]);
            }
            match self
                .restore(&mut next)
                .filter(|lower| *lower < value - 1e-9 * value.abs())
            {
                Some(lower) => (*walker, value, length, failures) = (next, lower, 2.0 * length, 0),
                None => (length, failures) = (0.2 * length, failures + 1),
            }
        }
    }

    fn certify(&mut self, walker: &Walker, tolerance: Tolerance) -> Option<Feasible> {
        let room: Vec<Interval> = self
            .system
            .variables
            .iter()
            .map(|variable| variable.inner_domain())
            .collect();
        let (bounds, proved) = match self.solution_near(&walker.point, &room) {
            Some(bounds) => (bounds, true),
            None if self.is_within(&walker.domains(), tolerance?) => (walker.domains(), false),
            None => return None,
        };
        Some(Feasible {
            value: self.objective(&bounds)?.hi(),
            bounds,
            proved,
        })
        .filter(|found| found.value.is_finite())
    }

    /// Whether a box meets every constraint, the equations to within `tolerance`.
    pub fn is_within(&mut self, domains: &[Interval], tolerance: f64) -> bool {
        self.newton.evaluate(domains, Precision::Tight);
        let is_near = |&number: &usize| {
            self.system.comparisons[number].relation == Relation::Equal
                && self.newton.evaluator.value(number).1 >= Regularity::Defined
                && self.residual(number).mag() <= tolerance
        };
        self.newton.rows = (0..self.system.comparisons.len()).filter(is_near).collect();
        self.system
            .implied
            .iter()
            .all(|row| self.newton.rows.contains(row))
            && self.truth_at_root(domains) == Truth::True
    }
}

/// The least step, in units of `scales`, whose product with each column is as `wanted`.
fn shortest_step(
    jacobian: &DMatrix<f64>,
    wanted: &DVector<f64>,
    scales: &[f64],
) -> Option<Vec<f64>> {
    let (mut scaled, mut wanted) = (jacobian.clone(), wanted.clone());
    for (mut column, wanted) in scaled.column_iter_mut().zip(wanted.iter_mut()) {
        column
            .iter_mut()
            .zip(scales)
            .for_each(|(entry, scale)| *entry *= scale);
        let norm = column.amax();
        let factor = if norm > 0.0 { 1.0 / norm } else { 0.0 };
        column *= factor;
        *wanted *= factor;
    }
    // The small diagonal keeps dependent rows solvable.
    let normal =
        scaled.tr_mul(&scaled) + DMatrix::from_diagonal_element(wanted.len(), wanted.len(), 1e-13);
    let step = scaled * normal.cholesky()?.solve(&wanted);
    let step: Vec<f64> = step
        .iter()
        .zip(scales)
        .map(|(step, scale)| step * scale)
        .collect();
    step.iter().all(|x| x.is_finite()).then_some(step)
}
