//! Bounding a variable by the objective's growth.

use crate::{BoxContext, Effect, Inconsistent, Problem, Stage, Timing};

/// Cuts off the ends of an unbounded variable where the objective stays above its ceiling.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Tails;

impl Stage for Tails {
    fn name(&self) -> &str {
        "tails"
    }

    fn prepare(&mut self, problem: &Problem) -> bool {
        problem.objective_row().is_some() && !problem.is_plain_fit()
    }

    fn timing(&self) -> Timing {
        Timing::Always
    }

    fn run(&mut self, context: &mut BoxContext<'_>) -> Result<Effect, Inconsistent> {
        if context.ceiling().is_finite() && !context.variables().iter().all(|x| x.is_bounded()) {
            context.cut_objective_tails()?;
        }
        Ok(Effect::Ran)
    }
}
