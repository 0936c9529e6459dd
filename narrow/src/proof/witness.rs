//! Proving that a solution exists, where the equations need not be square.

use surebox_interval_core::{DefaultMode, Interval};
use surebox_linear_gs::Step;
use surebox_linear_gs::nalgebra::DMatrix;
use surebox_linear_gs::point::complete_pivots;

use super::exact::CHECKING_WORK;
use super::isolate::is_inside;
use super::{Equations, Isolation, Prover, Truth};
use crate::eval::Precision;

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
    pub(super) fn choose_pivots(
        &mut self,
        weight: impl Fn(usize) -> f64,
    ) -> Option<Vec<(usize, usize)>> {
        let count = self.problem.variables.len();
        if self.equations.rows.len() * count > LARGEST_CHOICE {
            return None;
        }
        let weights: Vec<f64> = (0..count)
            .map(|v| {
                if self.problem.is_free(v) {
                    weight(v)
                } else {
                    0.0
                }
            })
            .collect();
        self.equations.evaluator.work += (self.equations.rows.len().pow(2) * count / 2) as u64;
        Some(pivots(self.equations.dense_jacobian()?, &weights))
    }

    /// Keeps as many independent equations as there are free variables, if there are that many.
    pub(super) fn drop_surplus_rows(&mut self) -> bool {
        if self.equations.rows.len() > self.equations.columns.len() {
            let mut kept = self.choose_pivots(|_| 1.0).unwrap_or_default();
            kept.sort_unstable();
            self.equations.rows = kept
                .into_iter()
                .map(|(row, _)| self.equations.rows[row])
                .collect();
        }
        self.equations.rows.len() == self.equations.columns.len()
    }

    /// Puts one variable per equation first among the columns, preferring those of large weight.
    pub(super) fn choose_columns(&mut self, weight: impl Fn(usize) -> f64) -> bool {
        let chosen = self.choose_pivots(weight).unwrap_or_default();
        let mut is_pivot = vec![false; self.problem.variables.len()];
        chosen
            .iter()
            .for_each(|&(_, column)| is_pivot[column] = true);
        self.equations
            .columns
            .sort_by_key(|&column| !is_pivot[column]);
        chosen.len() == self.equations.rows.len()
    }

    /// The equations of a box, with the variables that they leave over as parameters.
    pub(crate) fn equations_in(&mut self, domains: &[Interval]) -> Option<&mut Equations> {
        self.select(domains, self.quick);
        // An equation that fixed its variable now holds throughout. Choosing pivots would be dense work.
        if self.equations.rows.len() < self.equations.columns.len()
            && self.problem.is_large_and_sparse()
        {
            (self.equations.columns).retain(|&column| !domains[column].is_point());
        }
        let (rows, columns) = (self.equations.rows.len(), self.equations.columns.len());
        let whole = rows == columns
            && domains
                .iter()
                .enumerate()
                .all(|(v, x)| self.problem.is_free(v) || self.problem.is_inert(v) || x.is_point());
        let ready = match rows.cmp(&columns) {
            std::cmp::Ordering::Less => {
                self.choose_columns(|variable| domains[variable].width().min(1e100))
            }
            _ => self.drop_surplus_rows(),
        };
        self.equations.is_whole = whole;
        (ready && rows > 0).then_some(&mut self.equations)
    }

    /// A small box near a point that holds a solution. The point moves along the variables that
    /// have most room in `room`, one per equation.
    pub fn solution_near(&mut self, point: &[f64], room: &[Interval]) -> Option<Vec<Interval>> {
        let _mode = DefaultMode::enter();
        let side = |(variable, x): (usize, &f64)| self.problem.point(variable, *x);
        let mut domains: Vec<Interval> = point.iter().enumerate().map(side).collect();
        match self.truth(&domains) {
            Truth::True => return Some(domains),
            _ if domains.iter().any(|x| x.is_empty()) => return None,
            _ => {}
        }
        // On a box, not the point, an equation that happens to hold there is still selected.
        let near = |(v, x): (usize, &Interval)| {
            if self.problem.is_free(v) {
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
        if self.equations.rows.is_empty() || !self.choose_columns(weight) {
            return None;
        }
        self.equations.columns.truncate(self.equations.rows.len());
        let region = self.enclose_root(&mut domains)?;
        (self.truth_at_root(&region) == Truth::True).then_some(region)
    }

    /// A box near a point on which a single step proves a root of the chosen equations, so that it can be
    /// checked.
    pub(super) fn enclose_root(&mut self, domains: &mut [Interval]) -> Option<Vec<Interval>> {
        self.approach(domains);
        if self.equations.inflate(domains, Precision::Tight).0 != Step::Interior {
            return None;
        }
        self.equations.refine(domains, Precision::Tight, 1e-13);
        let (step, region) = self.equations.inflate(domains, Precision::Tight);
        (step == Step::Interior).then_some(region)
    }

    /// Moves a point towards a root of the chosen equations, by Newton steps that prove nothing.
    pub(super) fn approach(&mut self, point: &mut [Interval]) {
        for _ in 0..6 {
            if !self.equations.point_step(point, Precision::Tight) {
                return;
            }
        }
    }

    /// Whether a box holds a solution. The answer is the same on every processor.
    pub fn has_solution(&mut self, domains: &[Interval]) -> bool {
        let _mode = DefaultMode::enter();
        if domains.iter().any(|x| x.is_empty()) {
            return false;
        }
        let simple = self.simplest_point(domains);
        let round = |(v, x): (usize, &Interval)| {
            if self.problem.integer[v] {
                x.mid().round()
            } else {
                x.mid()
            }
        };
        let middle: Vec<f64> = domains.iter().enumerate().map(round).collect();
        (self.truth(&simple) == Truth::True && is_inside(&simple, domains))
            || self
                .solution_near(&middle, domains)
                .is_some_and(|found| is_inside(&found, domains))
    }

    /// Whether one Newton step on the sides of a box that are not points proves a solution in it.
    fn is_proved_by_step(&mut self, domains: &[Interval]) -> bool {
        self.select(domains, Precision::Tight);
        self.equations
            .columns
            .retain(|&column| !domains[column].is_point());
        self.equations.rows.len() == self.equations.columns.len()
            && self
                .equations
                .step(&mut domains.to_vec(), Precision::Tight, false)
                == Step::Interior
            && self.truth_at_root(domains) == Truth::True
    }

    /// As [`has_solution`](Self::has_solution), and also by Newton's method on the box itself.
    pub fn confirms_existence(&mut self, domains: &[Interval]) -> bool {
        let _mode = DefaultMode::enter();
        self.is_proved_by_step(domains)
            || self.holds_face(domains)
            || self.has_solution(domains)
            || matches!(self.isolate(domains), Isolation::Unique(root) | Isolation::Thick(root) if is_inside(&root, domains))
            || self.has_crossing(domains)
            || (self.decide(domains, CHECKING_WORK).into_iter().flatten())
                .any(|found| matches!(found, Isolation::Unique(root) if is_inside(&root, domains)))
    }
}
