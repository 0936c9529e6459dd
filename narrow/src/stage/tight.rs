//! HC4 to the last digit.

use crate::{BoxContext, Effect, Inconsistent, Problem, Stage, Timing};

/// Runs HC4 in scalar arithmetic, for where the lanes give up: subnormal values and huge angles.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Tight;

impl Stage for Tight {
    fn name(&self) -> &str {
        "tight"
    }

    fn prepare(&mut self, problem: &Problem) -> bool {
        problem.has_equations()
    }

    fn timing(&self) -> Timing {
        Timing::Last
    }

    /// Tuning: most searches are over by then.
    fn delay(&self, _: &Problem) -> u64 {
        1_000_000
    }

    fn run(&mut self, context: &mut BoxContext<'_>) -> Result<Effect, Inconsistent> {
        context.propagate_tightly().map(|()| Effect::Ran)
    }
}
