//! The monotonicity test.

use crate::{BoxContext, Effect, Inconsistent, Interval, Problem, Stage, Timing};

/// Fixes each variable along which the objective is monotone and no constraint binds, at its better
/// end. That loses solutions, but not the optimum.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Monotonicity;

impl Stage for Monotonicity {
    fn name(&self) -> &str {
        "monotonicity"
    }

    fn prepare(&mut self, problem: &Problem) -> bool {
        problem.objective_row().is_some() && !problem.is_plain_fit()
    }

    fn timing(&self) -> Timing {
        Timing::Always
    }

    fn run(&mut self, context: &mut BoxContext<'_>) -> Result<Effect, Inconsistent> {
        let (problem, mut domains) = (context.problem().clone(), context.variables().to_vec());
        let is_bound = context.constrained_variables();
        if !is_bound.contains(&false) {
            return Ok(Effect::Ran);
        }
        let evaluator = context.evaluator();
        let Some(slopes) = problem
            .objective_row()
            .and_then(|row| evaluator.gradient(row))
        else {
            return Ok(Effect::Ran);
        };
        let mut is_changed = false;
        for (variable, slope) in slopes.filter(|(variable, _)| !is_bound[*variable]) {
            // A declared bound that is no double lies somewhere between its two roundings.
            let (x, inner) = (
                domains[variable],
                problem.variables()[variable].inner_domain(),
            );
            let end = match (slope.lo() >= 0.0, slope.hi() <= 0.0) {
                (true, _) => Interval::new(x.lo(), x.lo().max(inner.lo())),
                (_, true) => Interval::new(x.hi().min(inner.hi()), x.hi()),
                _ => continue,
            };
            if end.is_bounded() && !end.is_empty() && end.width() < 0.5 * x.width() {
                (domains[variable], is_changed) = (x.intersect(end), true);
            }
        }
        // The better point may lie outside the ranges of the shared sums, so those start afresh.
        if is_changed {
            context.restart(&domains)?;
        }
        Ok(Effect::Ran)
    }
}
