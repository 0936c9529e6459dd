//! Proving that a solution exists, where the equations need not be square.

use surebox_interval_core::Interval;
use surebox_linear_gs::Step;
use surebox_linear_gs::nalgebra::DMatrix;
use surebox_linear_gs::point::complete_pivots;

use super::isolate::{is_inside, simplest};
use super::{Isolation, Prover, Truth};
use crate::tape::Precision;

/// Choosing pivots is dense work, which is skipped beyond this many entries.
const LARGEST_CHOICE: usize = 1 << 18;

/// After each row is scaled to 1, a pivot below this is taken for a rounded zero.
const NEGLIGIBLE: f64 = 1e-12;

/// The (row, column) of each pivot under complete pivoting, on columns of these weights.
fn pivots(mut matrix: Vec<Vec<f64>>, weights: &[f64]) -> Vec<(usize, usize)> {
    for line in &mut matrix {
        line.iter_mut()
            .zip(weights)
            .for_each(|(entry, weight)| *entry *= weight);
        let largest = line
            .iter()
            .fold(f64::MIN_POSITIVE, |largest, entry| largest.max(entry.abs()));
        line.iter_mut().for_each(|entry| *entry /= largest);
    }
    // Saved results are verified by repeating this choice, in which the last of equal entries wins.
    let (rows, columns) = (matrix.len(), weights.len());
    let backwards = DMatrix::from_iterator(columns, rows, matrix.into_iter().flatten().rev());
    (complete_pivots(backwards, NEGLIGIBLE).into_iter())
        .map(|(column, row)| (rows - 1 - row, columns - 1 - column))
        .collect()
}

impl Prover {
    /// Independent rows of the Jacobian on the box last evaluated, with a variable for each.
    fn choose_pivots(&mut self, weight: impl Fn(usize) -> f64) -> Option<Vec<(usize, usize)>> {
        let count = self.system.variables.len();
        if self.newton.rows.len() * count > LARGEST_CHOICE {
            return None;
        }
        let weights: Vec<f64> = (0..count)
            .map(|v| {
                if self.system.is_free(v) {
                    weight(v)
                } else {
                    0.0
                }
            })
            .collect();
        self.newton.sweep_work += (self.newton.rows.len().pow(2) * count / 2) as u64;
        Some(pivots(self.newton.dense_jacobian()?, &weights))
    }

    /// Keeps as many independent equations as there are free variables, if there are that many.
    pub(super) fn drop_surplus_rows(&mut self) -> bool {
        if self.newton.rows.len() > self.newton.columns.len() {
            let mut kept = self.choose_pivots(|_| 1.0).unwrap_or_default();
            kept.sort_unstable();
            self.newton.rows = kept
                .into_iter()
                .map(|(row, _)| self.newton.rows[row])
                .collect();
        }
        self.newton.rows.len() == self.newton.columns.len()
    }

    /// Puts one variable per equation first among the columns, preferring those of large weight.
    fn choose_columns(&mut self, weight: impl Fn(usize) -> f64) -> bool {
        let chosen = self.choose_pivots(weight).unwrap_or_default();
        let mut is_pivot = vec![false; self.system.variables.len()];
        chosen
            .iter()
            .for_each(|&(_, column)| is_pivot[column] = true);
        self.newton.columns.sort_by_key(|&column| !is_pivot[column]);
        chosen.len() == self.newton.rows.len()
    }

    /// A Newton step on a box, with the variables that the equations leave over as parameters.
    pub(crate) fn step(&mut self, domains: &mut [Interval]) -> Step {
        self.select(domains, self.quick);
        let (rows, columns) = (self.newton.rows.len(), self.newton.columns.len());
        let whole = rows == columns
            && domains
                .iter()
                .enumerate()
                .all(|(v, x)| self.system.is_free(v) || self.system.is_idle(v) || x.is_point());
        let ready = match rows.cmp(&columns) {
            std::cmp::Ordering::Less => {
                self.choose_columns(|variable| domains[variable].width().min(1e100))
            }
            _ => self.drop_surplus_rows(),
        };
        match (ready && rows > 0).then(|| self.newton.contract(domains, self.quick)) {
            Some(Step::Interior) if !whole => Step::Narrowed,
            step => step.unwrap_or(Step::Failed),
        }
    }

    /// A small box near a point that holds a solution. The point moves along the variables that
    /// have most room in `room`, one per equation.
    pub fn solution_near(&mut self, point: &[f64], room: &[Interval]) -> Option<Vec<Interval>> {
        let mut domains: Vec<Interval> = point.iter().map(|x| Interval::point(*x)).collect();
        match self.truth(&domains) {
            Truth::True => return Some(domains),
            _ if domains.iter().any(|x| x.is_empty()) => return None,
            _ => {}
        }
        // On a box, not the point, an equation that happens to hold there is still selected.
        let near = |(v, x): (usize, &Interval)| {
            if self.system.is_free(v) {
                *x + Interval::new(-1e-12, 1e-12) * (x.mag() + 1e-100)
            } else {
                *x
            }
        };
        let around: Vec<Interval> = domains.iter().enumerate().map(near).collect();
        self.select(&around, Precision::Tight);
        let weight = |v: usize| {
            (point[v] - room[v].lo())
                .min(room[v].hi() - point[v])
                .clamp(0.0, 1.0 + point[v].abs())
        };
        if self.newton.rows.is_empty() || !self.choose_columns(weight) {
            return None;
        }
        self.newton.columns.truncate(self.newton.rows.len());
        self.approach(&mut domains);
        if self.newton.inflate(&mut domains, Precision::Tight).0 != Step::Interior {
            return None;
        }
        self.newton.refine(&mut domains, Precision::Tight, 1e-13);
        // The box given is one on which a single step proves the root, so that it can be checked.
        let (step, region) = self.newton.inflate(&mut domains, Precision::Tight);
        (step == Step::Interior && self.truth_at_root(&region) == Truth::True).then_some(region)
    }

    /// Moves a point towards a root of the chosen equations, by Newton steps that prove nothing.
    fn approach(&mut self, point: &mut [Interval]) {
        for _ in 0..6 {
            if !self.newton.point_step(point, Precision::Tight) {
                return;
            }
        }
    }

    /// Whether a box holds a solution. The answer is the same on every processor.
    pub fn has_solution(&mut self, domains: &[Interval]) -> bool {
        let simple: Vec<Interval> = domains
            .iter()
            .map(|x| Interval::point(simplest(*x)))
            .collect();
        if domains.iter().any(|x| x.is_empty()) {
            return false;
        }
        let round = |(v, x): (usize, &Interval)| {
            if self.system.integer[v] {
                x.mid().round()
            } else {
                x.mid()
            }
        };
        let middle: Vec<f64> = domains.iter().enumerate().map(round).collect();
        self.truth(&simple) == Truth::True
            || self
                .solution_near(&middle, domains)
                .is_some_and(|found| is_inside(&found, domains))
    }

    /// Whether one Newton step on the sides of a box that are not points proves a solution in it.
    fn is_proved_by_step(&mut self, domains: &[Interval]) -> bool {
        self.select(domains, Precision::Tight);
        self.newton
            .columns
            .retain(|&column| !domains[column].is_point());
        self.newton.rows.len() == self.newton.columns.len()
            && self
                .newton
                .step(&mut domains.to_vec(), Precision::Tight, false)
                == Step::Interior
            && self.truth_at_root(domains) == Truth::True
    }

    /// As [`has_solution`](Self::has_solution), and also by Newton's method on the box itself.
    pub fn confirms_existence(&mut self, domains: &[Interval]) -> bool {
        self.is_proved_by_step(domains)
            || self.has_solution(domains)
            || matches!(self.isolate(domains), Isolation::Unique(root) | Isolation::Thick(root) if is_inside(&root, domains))
    }
}
