//! Finds ends for unbounded columns through the rows, which know more than HC4 of a convex quadratic.
//!
//! An infinite end makes each proved bound costly, and may make it fail.

use surebox_interval_core::Interval;
use surebox_propagate::Inconsistent;

use super::Site;
use super::lift::{Lifted, Shape};
use super::row::{Affine, Row};
use crate::eval::Curve;

/// Tuning: the most sweeps. A triangular factor needs one for each of its lines.
const MOST_SWEEPS: usize = 400;

/// Gives ends to the columns of a form that lies in `range`, and tells whether there are new ones.
fn close(form: &Affine, range: Interval, bounds: &mut [Interval]) -> bool {
    if form
        .terms
        .iter()
        .all(|term| bounds[term.0 as usize].is_bounded())
    {
        return false;
    }
    let parts: Vec<Interval> = form
        .terms
        .iter()
        .map(|&(column, factor)| factor * bounds[column as usize])
        .collect();
    let mut after = vec![Interval::ZERO; parts.len()];
    (1..parts.len())
        .rev()
        .for_each(|place| after[place - 1] = after[place] + parts[place]);
    let (mut rest, mut has_gained) = (range - form.constant, false);
    for (place, &(column, factor)) in form.terms.iter().enumerate() {
        let x = &mut bounds[column as usize];
        if !x.is_bounded() && !factor.contains(0.0) {
            let narrowed = x.intersect((rest - after[place]) / factor);
            if narrowed.lo().is_finite() != x.lo().is_finite()
                || narrowed.hi().is_finite() != x.hi().is_finite()
            {
                (*x, has_gained) = (narrowed, true);
            }
        }
        rest -= parts[place];
    }
    has_gained
}

impl Lifted {
    /// Gives ends to the unbounded variables of a box and to its columns, where it can. Gives its work.
    pub(super) fn close_box(
        &self,
        site: &mut Site<'_>,
        bounds: &mut [Interval],
    ) -> Result<u64, Inconsistent> {
        if (0..self.variable_count)
            .all(|variable| bounds[variable].is_bounded() || site.problem.is_idle(variable))
        {
            return Ok(0);
        }
        let work = self.close_ranges(bounds, site.ceiling);
        if bounds.iter().any(|x| x.is_empty()) {
            return Err(Inconsistent);
        }
        for (variable, x) in bounds[..self.variable_count].iter_mut().enumerate() {
            *x = self.columns[variable].rounded(*x);
            site.network.narrow(variable, *x)?;
        }
        Ok(work)
    }

    /// Narrows the unbounded columns, where the objective is at most `ceiling`, and gives its work. A
    /// range may become empty.
    fn close_ranges(&self, bounds: &mut [Interval], ceiling: f64) -> u64 {
        let is_open = |row: &&std::sync::Arc<Row>| {
            row.terms
                .iter()
                .any(|term| !bounds[term.0 as usize].is_bounded())
        };
        let mut rows: Vec<_> = self
            .rows
            .iter()
            .filter(is_open)
            .map(|row| (row.form(), row.range))
            .collect();
        rows.push((
            self.objective.clone(),
            Interval::new(f64::NEG_INFINITY, ceiling),
        ));
        let mut work = 0;
        for _ in 0..MOST_SWEEPS {
            let mut has_gained = false;
            for (form, range) in rows.iter().rev() {
                has_gained |= close(form, *range, bounds);
                work += 10 * form.terms.len() as u64;
            }
            for (place, column) in self.columns.iter().enumerate().rev() {
                if let Shape::Curve(Curve::Power(2), base, _) = &column.shape {
                    let root = bounds[place].sqrt();
                    has_gained |= close(&base.form, root.hull(-root), bounds);
                }
            }
            if !has_gained || bounds.iter().any(|x| x.is_empty()) {
                break;
            }
        }
        work
    }
}
