//! Looking for better feasible points.

use crate::{BoxContext, Effect, Inconsistent, Problem, Stage, Timing};

/// Runs the local solver from the point that earlier stages suggested.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct LocalSearch {
    samples: bool,
}

impl Stage for LocalSearch {
    fn name(&self) -> &str {
        "local search"
    }

    fn prepare(&mut self, problem: &Problem) -> bool {
        self.samples = problem.may_have_plateaus();
        problem.objective_row().is_some() && !problem.is_plain_fit()
    }

    fn timing(&self) -> Timing {
        Timing::Once
    }

    fn run(&mut self, context: &mut BoxContext<'_>) -> Result<Effect, Inconsistent> {
        let start = context.suggestion();
        // A plateau has no slope to follow.
        let sample = |context: &mut BoxContext<'_>| {
            let middle: Vec<f64> = context.variables().iter().map(|x| x.mid()).collect();
            self.samples && context.propose(&middle)
        };
        Ok(match context.search_locally(&start) || sample(context) {
            true => Effect::Improved,
            false => Effect::Ran,
        })
    }
}
