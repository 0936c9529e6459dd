//! What a stage can do with an objective that is a sum of many squares.

use std::sync::atomic::Ordering::Relaxed;

use surebox_interval_core::Interval;
use surebox_propagate::Inconsistent;

use super::{BoxContext, Split};
use crate::split_point;

/// Tuning: the share of all work that local descents may take, beyond that of so many evaluations.
const DESCENT_SHARE: f64 = 0.3;
const FREE_EVALUATIONS: u64 = 200;

impl BoxContext<'_> {
    /// Narrows the box by linear models of the residuals, if the problem has
    /// [readings](crate::Problem::reading_count). It suggests a point, and tells whether that is worth a
    /// descent. If there are no constraints, it suggests a split too.
    pub fn bound_squares(&mut self) -> Result<bool, Inconsistent> {
        let (problem, mut domains, ceiling) = (
            self.problem().clone(),
            self.variables().to_vec(),
            self.ceiling(),
        );
        let (Some(fit), Some(objective)) = (&problem.fit, problem.objective) else {
            return Ok(false);
        };
        let bound = self
            .space
            .optimizer
            .fitter
            .bound(fit, &mut domains, ceiling)?;
        self.narrow_all(&domains)?;
        self.space.network.narrow(
            objective.slot as usize,
            objective.rewritten.node_range(bound.objective),
        )?;
        self.suggest(&bound.point);
        if let Some(variable) = bound.split.filter(|_| problem.is_plain_fit()) {
            self.suggest_split(Split::new(variable, split_point(domains[variable], 0.49)));
        }
        let allowed = (DESCENT_SHARE * self.work() as f64) as u64
            + FREE_EVALUATIONS * fit.reading_count as u64;
        Ok(bound.estimate < ceiling && self.space.optimizer.descent_work <= allowed)
    }

    /// Runs Levenberg and Marquardt's method on the readings, from a point and within the declared bounds.
    /// It tells whether that improved on the best point.
    pub fn descend_squares(&mut self, start: &[f64]) -> bool {
        let (problem, before) = (self.problem().clone(), self.work());
        let has_improved = self.offer(start, |space, incumbent| {
            let room = |(place, variable): (usize, &crate::Variable)| match problem.is_free(place) {
                true => variable.inner_domain(),
                false if problem.is_integer(place) => Interval::point(start[place].round()),
                false => Interval::point(start[place]),
            };
            let room: Vec<Interval> = problem.variables().iter().enumerate().map(room).collect();
            let found =
                space
                    .optimizer
                    .fitter
                    .descend(problem.fit.as_ref()?, start, &room, &|| {
                        space.halt.load(Relaxed)
                    });
            let (point, _) = found.filter(|found| found.1 < incumbent.ceiling())?;
            (space.prover).settle(&point, incumbent.best(), incumbent.tolerance())
        });
        self.space.optimizer.descent_work += self.work() - before;
        has_improved
    }
}
