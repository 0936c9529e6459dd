//! Ruling out boxes about poles.

use crate::{BoxContext, Effect, Inconsistent, Problem, Stage, Timing};

/// Rules out a box about a pole or an edge of a domain, by the orders of growth of the constraints.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Poles;

impl Stage for Poles {
    fn name(&self) -> &str {
        "poles"
    }

    fn prepare(&mut self, problem: &Problem) -> bool {
        problem.is_partial()
    }

    fn timing(&self) -> Timing {
        Timing::Last
    }

    /// Tuning: most searches are over by then.
    fn delay(&self, _: &Problem) -> u64 {
        1_000_000
    }

    fn run(&mut self, context: &mut BoxContext<'_>) -> Result<Effect, Inconsistent> {
        context.check_poles().map(|()| Effect::Ran)
    }
}
