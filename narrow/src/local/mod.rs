//! Local search for good feasible points: Gauss-Newton onto the constraints, then descent along them.

mod derivatives;
mod interior;
mod ldl;
pub(crate) mod solver;

use surebox_interval_core::Interval;
use surebox_linear_gs::nalgebra::{DMatrix, DVector};

use crate::compile::Logic;
use crate::eval::Regularity;
use crate::{Feasible, Prover, Relation, Truth};

/// The most constraints that a projection takes on.
const MOST_ROWS: usize = 400;

/// How far a point may miss the equations, if it cannot be proved feasible. `None` is not at all.
type Tolerance = Option<f64>;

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
            if self.problem.is_free(v) {
                near[v]
                    .width()
                    .clamp(1e-6 * (start[v].abs() + 1e-9), 1e3 * (1.0 + start[v].abs()))
            } else {
                0.0
            }
        };
        let point = start.iter().enumerate().map(|(v, &x)| {
            self.clamped(
                v,
                if self.problem.integer[v] {
                    x.round()
                } else {
                    x
                },
            )
        });
        let mut walker = Walker {
            point: point.collect(),
            scales: (0..start.len()).map(scale).collect(),
        };
        let value = self.restore(&mut walker).filter(|value| *value < ceiling)?;
        let mut best = walker.clone();
        self.descend(&mut best, value);
        let found = self
            .certify(&best.point, tolerance)
            .or_else(|| self.certify(&walker.point, tolerance));
        found.filter(|found| found.value < ceiling)
    }

    /// A feasible point with an objective below `ceiling`, at or next to one that nearly is.
    pub(crate) fn settle(
        &mut self,
        point: &[f64],
        ceiling: f64,
        tolerance: Tolerance,
    ) -> Option<Feasible> {
        self.estimate(point).filter(|value| *value < ceiling)?;
        let rounded = |(v, x): (usize, &f64)| {
            self.clamped(
                v,
                if self.problem.integer[v] {
                    x.round() + 0.0
                } else {
                    *x
                },
            )
        };
        let point: &[f64] = &point.iter().enumerate().map(rounded).collect::<Vec<_>>();
        self.certify(point, None).or_else(|| {
            let scale = |(v, x): (usize, &f64)| {
                if self.problem.is_free(v) {
                    x.abs() + 1e-9
                } else {
                    0.0
                }
            };
            let mut walker = Walker {
                point: point.to_vec(),
                scales: point.iter().enumerate().map(scale).collect(),
            };
            self.restore(&mut walker);
            self.certify(&walker.point, tolerance)
        })
    }

    fn clamped(&self, variable: usize, x: f64) -> f64 {
        let bounds = self.problem.variables[variable].inner_domain();
        let bounds = if bounds.is_empty() {
            self.problem.variables[variable].domain()
        } else {
            bounds
        };
        x.max(bounds.lo().max(f64::MIN))
            .min(bounds.hi().min(f64::MAX))
    }

    /// A comparison's value at the point last evaluated, positive if an inequality is broken.
    fn residual(&self, number: usize) -> Interval {
        self.problem.comparisons[number]
            .root
            .value(self.equations.evaluator.values.value(number).0)
    }

    /// Adds the equations and the broken inequalities, of the nearest branch of each disjunction.
    /// Gives how badly they are broken.
    fn binding(&self, logic: &Logic, rows: &mut Vec<usize>) -> f64 {
        match logic {
            Logic::All(parts) => parts.iter().map(|part| self.binding(part, rows)).sum(),
            Logic::Implied(_) => 0.0,
            Logic::Holds(number) if self.problem.definition().is_some_and(|x| x.row == *number) => {
                0.0
            }
            Logic::Quantified { body, .. } => self.binding(body, rows),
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
                    self.problem.comparisons[*number].relation,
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
            self.equations.evaluate(&walker.domains(), self.quick);
            // An inequality stays on its boundary once it has been broken, which prevents zigzags.
            let broken: f64 = self
                .problem
                .logic
                .iter()
                .map(|item| self.binding(item, &mut rows))
                .sum();
            let is_equation =
                |row: &usize| self.problem.comparisons[*row].relation == Relation::Equal;
            let is_met =
                |row: &usize| is_equation(row) || self.holds(&Logic::Holds(*row)) == Truth::True;
            // Far from the origin, no double may come nearer to the equations than this.
            if broken == 0.0 || (is_still && broken.is_finite() && rows.iter().all(is_met)) {
                let root = self.problem.objective?.as_written;
                let value = root.value(
                    self.equations
                        .evaluator
                        .values
                        .value(self.problem.comparisons.len())
                        .0,
                );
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
            let (comparison, residual) = (self.problem.comparisons[row], self.residual(row));
            let (sign, mut sensitivity) = (if comparison.root.negated { -1.0 } else { 1.0 }, 0.0);
            for (variable, slope) in self
                .equations
                .evaluator
                .values
                .gradient(&self.problem.cones[row])
            {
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
            self.equations.evaluator.work +=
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
        let Some(root) = self.problem.objective.map(|x| x.as_written) else {
            return;
        };
        let (goal, mut length, mut failures) = (self.problem.comparisons.len(), 0.25, 0);
        for _ in 0..40 {
            self.equations.evaluate(&walker.domains(), self.quick);
            if failures == 5
                || self.equations.evaluator.values.value(goal).1 != Regularity::Continuous
            {
                return;
            }
            let slopes = self
                .equations
                .evaluator
                .values
                .gradient(&self.problem.cones[goal]);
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
