//! Bounding variables by the leading terms of the constraints.

use crate::{BoxContext, Effect, Inconsistent, Problem, Stage, Timing};

/// Bounds the unbounded variables of a box together, by the orders of growth of the constraints.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct FarField;

impl Stage for FarField {
    fn name(&self) -> &str {
        "far field"
    }

    fn prepare(&mut self, problem: &Problem) -> bool {
        !problem.variables().iter().all(|x| x.domain().is_bounded())
    }

    fn timing(&self) -> Timing {
        Timing::Once
    }

    fn run(&mut self, context: &mut BoxContext<'_>) -> Result<Effect, Inconsistent> {
        context.cut_far_field().map(|()| Effect::Ran)
    }
}
