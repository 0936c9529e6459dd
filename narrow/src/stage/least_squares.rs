//! Bounding a sum of many squares.

use crate::{BoxContext, Effect, Inconsistent, Problem, Stage, Timing};

/// Bounds an objective that is a sum of many squares in a few variables, and looks for its least value.
/// Variables in which the residuals are linear are solved for, and never split.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct LeastSquares {
    has_started: bool,
}

impl Stage for LeastSquares {
    fn name(&self) -> &str {
        "least squares"
    }

    fn prepare(&mut self, problem: &Problem) -> bool {
        problem.reading_count() > 0
    }

    fn timing(&self) -> Timing {
        Timing::Always
    }

    fn run(&mut self, context: &mut BoxContext<'_>) -> Result<Effect, Inconsistent> {
        let mut has_improved = false;
        if !std::mem::replace(&mut self.has_started, true) {
            let starts = context
                .problem()
                .variables()
                .iter()
                .zip(context.suggestion());
            let start: Vec<f64> = starts
                .map(|(variable, middle)| variable.start().unwrap_or(middle))
                .collect();
            has_improved = context.descend_squares(&start);
        }
        if context.bound_squares()? {
            has_improved |= context.descend_squares(&context.suggestion());
        }
        Ok(if has_improved {
            Effect::Improved
        } else {
            Effect::Ran
        })
    }
}
