//! Looking for better feasible points.

use crate::{BoxContext, Effect, Inconsistent, Problem, Stage, Timing};

/// Runs the local solver from the point that earlier stages suggested.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct LocalSearch;

impl Stage for LocalSearch {
    fn name(&self) -> &str {
        "local search"
    }

    fn prepare(&mut self, problem: &Problem) -> bool {
        problem.objective_row().is_some()
    }

    fn timing(&self) -> Timing {
        Timing::Once
    }

    fn run(&mut self, context: &mut BoxContext<'_>) -> Result<Effect, Inconsistent> {
        let start = context.suggestion();
        Ok(match context.search_locally(&start) {
            true => Effect::Improved,
            false => Effect::Ran,
        })
    }
}
