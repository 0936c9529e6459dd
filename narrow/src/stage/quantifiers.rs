//! Ruling out boxes by the values of parameters.

use crate::{BoxContext, Effect, Inconsistent, Problem, Purpose, Stage, Timing, Truth};

/// Rules out a box that fails for one value under `for_all`, or for each piece of a parameter's range.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Quantifiers;

impl Stage for Quantifiers {
    fn name(&self) -> &str {
        "quantifiers"
    }

    fn prepare(&mut self, problem: &Problem) -> bool {
        problem.has_quantifiers() || problem.is_uncertain()
    }

    fn timing(&self) -> Timing {
        Timing::Always
    }

    fn run(&mut self, context: &mut BoxContext<'_>) -> Result<Effect, Inconsistent> {
        let is_needed = context.purpose() == Purpose::Pave || context.problem().has_quantifiers();
        match is_needed && context.truth() == Truth::False {
            true => Err(Inconsistent),
            false => Ok(Effect::Ran),
        }
    }
}
