//! Bounding the objective by the relaxation.

use crate::{BoxContext, Effect, Inconsistent, Problem, Stage, Timing};

/// Tuning: the rounds of cuts.
const CUT_ROUNDS: usize = 3;
/// Tuning: on a larger problem, only a sparse relaxation is worth solving at every box.
const MOST_VARIABLES: usize = 60;

/// Minimises the objective over the relaxation, and suggests where that is least.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct LowerBound;

impl Stage for LowerBound {
    fn name(&self) -> &str {
        "lower bound"
    }

    fn prepare(&mut self, problem: &Problem) -> bool {
        problem.objective_row().is_some()
            && !problem.is_plain_fit()
            && problem.variables().len() <= MOST_VARIABLES
    }

    fn timing(&self) -> Timing {
        Timing::Always
    }

    fn run(&mut self, context: &mut BoxContext<'_>) -> Result<Effect, Inconsistent> {
        if context.suggested_split().is_none()
            && let Some(mut relaxation) = context.relaxation()?
        {
            let point = relaxation.minimize(CUT_ROUNDS)?;
            context.suggest(&point);
        }
        Ok(Effect::Ran)
    }
}
