//! Proving a solution that lies on bounds and inequalities, however many of them meet there.
//!
//! The constraints that may fail in a box are taken as equations. Exact elimination sets aside those that
//! follow from the rest, and Newton's method proves a root of the rest. Only `holds_face` is trusted.

use surebox_algebra::Rational;
use surebox_interval_core::Interval;
use surebox_linear_gs::Step;

use super::exact::is_short;
use super::implied::{Obstacle, Reduction};
use super::{Prover, Truth};
use crate::Relation;
use crate::compile::Logic;
use crate::eval::{Precision, Regularity};

/// Tuning: how often the choice of a face is revised.
const MOST_ATTEMPTS: usize = 6;
/// The work of an operation on small fractions.
const FRACTION_WORK: u64 = 30;

impl Prover {
    /// The doubles next to a variable's lower bound for side 0, or its upper for 1, if it is known exactly.
    fn end(&self, variable: usize, side: usize) -> Option<Interval> {
        let declared = &self.problem.variables[variable];
        let [outer, inner] =
            [declared.domain(), declared.inner_domain()].map(|x| [x.lo(), x.hi()][side]);
        let is_known = !declared.inner_domain().is_empty() && declared.exact_bound(side).is_some();
        is_known.then(|| Interval::point(outer).hull(inner.into()))
    }

    /// The bound that a side of a box stands for, if it is just the doubles next to one.
    fn bound_of(&self, variable: usize, x: Interval) -> Option<usize> {
        let declared = self.problem.variables[variable].inner_domain();
        (0..2).find(|&side| {
            x.contains([declared.lo(), declared.hi()][side]) && self.end(variable, side) == Some(x)
        })
    }

    /// Whether a side of a box stands for one value.
    fn is_pinned(&self, variable: usize, x: Interval) -> bool {
        x.is_point() || self.problem.fixed[variable] || self.bound_of(variable, x).is_some()
    }

    /// The value of a side that is a bound or a short double. Long ones would only slow the elimination.
    fn known_value(&self, variable: usize, x: Interval) -> Option<Rational> {
        match self.bound_of(variable, x) {
            Some(side) => self.problem.variables[variable]
                .exact_bound(side)?
                .exact_value(&[]),
            None => is_short(x).then(|| x.lo().try_into().ok())?,
        }
    }

    /// Adds the comparisons that must hold, but may not, in the box last evaluated.
    fn open_comparisons(&self, parts: &[Logic], rows: &mut Vec<usize>) {
        for part in parts.iter().filter(|part| self.holds(part) != Truth::True) {
            match part {
                Logic::Holds(number) => rows.push(*number),
                Logic::All(parts) => self.open_comparisons(parts, rows),
                Logic::Any(parts) => {
                    let first = parts.iter().find(|part| self.holds(part) != Truth::False);
                    self.open_comparisons(first.map_or(&[], std::slice::from_ref), rows);
                }
                Logic::Implied(_) | Logic::Quantified { .. } => {}
            }
        }
    }

    /// The open comparisons of a box, the equations first.
    fn face_rows(&mut self, domains: &[Interval]) -> Vec<usize> {
        self.equations.evaluate(domains, Precision::Tight);
        let mut rows = Vec::new();
        self.open_comparisons(&self.problem.logic, &mut rows);
        rows.sort_by_key(|&row| self.problem.comparisons[row].relation != Relation::Equal);
        rows
    }

    fn reduce(&mut self, rows: &[usize], domains: &[Interval]) -> Result<Reduction, Obstacle> {
        let values = domains
            .iter()
            .enumerate()
            .map(|(variable, x)| self.known_value(variable, *x));
        let reduction = self.problem.reduce(rows, values.collect());
        self.equations.evaluator.work += FRACTION_WORK
            * reduction
                .as_ref()
                .map_or(40 * rows.len() as u64, |x| x.work as u64);
        reduction
    }

    /// Whether a box holds a solution at which each side that stands for one value has that value.
    pub(super) fn holds_face(&mut self, domains: &[Interval]) -> bool {
        let domains = &domains[..self.problem.variables.len()];
        let is_in_bounds = |(v, x): (usize, &Interval)| {
            self.is_in_bounds(v, *x) == Truth::True || self.bound_of(v, *x).is_some()
        };
        if domains.iter().any(|x| x.is_empty()) || !domains.iter().enumerate().all(is_in_bounds) {
            return false;
        }
        let rows = self.face_rows(domains);
        let is_defined =
            |&row: &usize| self.equations.evaluator.regularity(row) >= Regularity::Defined;
        let is_defined = rows.iter().all(is_defined);
        rows.iter().for_each(|&row| self.assumed[row] = true);
        let is_enough = is_defined && self.all(&self.problem.logic) == Truth::True;
        self.assumed.fill(false);
        let Some(Ok(reduction)) = is_enough.then(|| self.reduce(&rows, domains)) else {
            return false;
        };
        // The pinned sides are constants of the step, which proves a root for each of their values.
        self.equations.columns = (0..domains.len())
            .filter(|&v| !self.is_pinned(v, domains[v]))
            .collect();
        self.equations.rows = reduction.kept;
        self.equations.rows.is_empty()
            || (self.equations.rows.len() == self.equations.columns.len()
                && self
                    .equations
                    .step(&mut domains.to_vec(), Precision::Tight, false)
                    == Step::Interior)
    }

    /// A small box that holds a solution, on the bounds and constraints within `nearness` of a point.
    pub(super) fn solution_on_face(
        &mut self,
        point: &[f64],
        nearness: f64,
    ) -> Option<Vec<Interval>> {
        let reach = |x: f64| nearness * (1.0 + x.abs());
        let pinned = |(variable, &x): (usize, &f64)| {
            let is_near = |end: &Interval| (*end - x).mig() <= reach(x);
            let ends = (0..2).filter_map(|side| self.end(variable, side));
            match self.problem.is_free(variable) {
                true => ends.chain([Interval::ZERO]).find(is_near),
                false => Some(self.problem.point(variable, x)),
            }
        };
        let mut pins: Vec<Option<Interval>> = point.iter().enumerate().map(pinned).collect();
        let (mut point, mut urgent) = (point.to_vec(), Vec::new());
        for _ in 0..MOST_ATTEMPTS {
            let side = |(pin, &x): (&Option<Interval>, &f64)| {
                pin.unwrap_or(x + Interval::new(-reach(x), reach(x)))
            };
            let around: Vec<Interval> = pins.iter().zip(&point).map(side).collect();
            let mut rows = self.face_rows(&around);
            rows.sort_by_key(|row| {
                (
                    self.problem.comparisons[*row].relation != Relation::Equal,
                    !urgent.contains(row),
                )
            });
            let reduction = match self.reduce(&rows, &around) {
                Ok(reduction) => reduction,
                Err(Obstacle::Broken(row)) if !urgent.contains(&row) => {
                    urgent.push(row);
                    continue;
                }
                Err(_) => return None,
            };
            let before = pins.clone();
            for (variable, value) in reduction
                .values
                .iter()
                .enumerate()
                .filter(|(v, _)| before[*v].is_none())
            {
                pins[variable] = value
                    .as_ref()
                    .map(surebox_algebra::enclose)
                    .filter(|x| is_short(*x));
            }
            if pins == before {
                let found = self.root_on_face(&point, &pins, &reduction)?;
                if self.holds_face(&found) {
                    return Some(found);
                }
                // The move may have reached further constraints.
                let has_moved = found
                    .iter()
                    .zip(&around)
                    .any(|(x, before)| !x.is_subset(*before));
                point = Some(found.iter().map(|x| x.mid()).collect()).filter(|_| has_moved)?;
            }
        }
        None
    }

    /// A box about a root of the kept rows, with a variable moved for each.
    fn root_on_face(
        &mut self,
        point: &[f64],
        pins: &[Option<Interval>],
        reduction: &Reduction,
    ) -> Option<Vec<Interval>> {
        let mut domains: Vec<Interval> = pins
            .iter()
            .zip(point)
            .map(|(pin, &x)| pin.unwrap_or(x.into()))
            .collect();
        let problem = self.problem.clone();
        let weight = |v: usize| {
            let (room, x) = (problem.variables[v].inner_domain(), point[v]);
            if pins[v].is_some() {
                0.0
            } else {
                (x - room.lo())
                    .min(room.hi() - x)
                    .clamp(1e-3, 1.0 + x.abs())
            }
        };
        self.equations.evaluate(&domains, Precision::Tight);
        self.equations.rows.clone_from(&reduction.kept);
        let mut pivots = self.choose_pivots(weight)?;
        if pivots.len() < reduction.kept.len() {
            // The curved inequalities are left to hold by themselves.
            let is_equation = |row: &usize| problem.comparisons[*row].relation == Relation::Equal;
            self.equations.rows.truncate(reduction.linear_count);
            self.equations.rows.extend(
                reduction.kept[reduction.linear_count..]
                    .iter()
                    .copied()
                    .filter(is_equation),
            );
            pivots = self
                .choose_pivots(weight)
                .filter(|pivots| pivots.len() == self.equations.rows.len())?;
        }
        self.equations.columns = pivots.into_iter().map(|(_, column)| column).collect();
        self.equations.columns.sort_unstable();
        match self.equations.rows.is_empty() {
            true => Some(domains),
            false => self.enclose_root(&mut domains),
        }
    }
}
