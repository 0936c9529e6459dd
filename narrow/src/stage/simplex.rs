//! Narrowing by linear programs on the relaxation.

use crate::stage::Relaxation;
use crate::{BoxContext, Effect, Inconsistent, Problem, Stage, Timing};

/// Minimises and maximises each dimension over the relaxation.
#[derive(Clone, Debug, Default)]
pub struct Simplex {
    cut_rounds: usize,
}

impl Simplex {
    /// The same, with a round of tangent and McCormick cuts for each bound.
    pub fn with_cuts() -> Self {
        Self { cut_rounds: 1 }
    }
}

impl Stage for Simplex {
    fn name(&self) -> &str {
        if self.cut_rounds == 0 {
            "simplex"
        } else {
            "simplex with cuts"
        }
    }

    fn timing(&self) -> Timing {
        Timing::Reserve
    }

    fn delay(&self, problem: &Problem) -> u64 {
        Relaxation::default().delay(problem)
    }

    fn run(&mut self, context: &mut BoxContext<'_>) -> Result<Effect, Inconsistent> {
        if let Some(mut relaxation) = context.relaxation()? {
            relaxation.tighten(self.cut_rounds)?;
        }
        Ok(Effect::Ran)
    }
}
