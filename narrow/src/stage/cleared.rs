//! Narrowing by equations whose denominators have been cleared.

use std::sync::{Arc, OnceLock};

use crate::stage::Redundant;
use crate::{BoxContext, Effect, Inconsistent, Method, Narrower, Problem, Stage, Timing};

/// Runs HC4 on the equations without their denominators, and without the factors that cannot vanish.
#[derive(Clone, Default)]
pub struct Cleared {
    /// It is made once, by the first thread that needs it, and then copied.
    prepared: Arc<OnceLock<Option<Redundant<Narrower>>>>,
    own: Option<Option<Redundant<Narrower>>>,
}

impl Stage for Cleared {
    fn name(&self) -> &str {
        "cleared"
    }

    fn prepare(&mut self, problem: &Problem) -> bool {
        *self = Self::default();
        problem.is_partial() && problem.has_equations()
    }

    fn timing(&self) -> Timing {
        Timing::Last
    }

    /// Tuning: most searches are over by then.
    fn delay(&self, _: &Problem) -> u64 {
        1_000_000
    }

    fn run(&mut self, context: &mut BoxContext<'_>) -> Result<Effect, Inconsistent> {
        let make = || {
            let equations = context.problem().cleared_equations();
            (!equations.is_empty()).then(|| Redundant::new(Narrower::new(Method::Hc4, equations)))
        };
        match self
            .own
            .get_or_insert_with(|| self.prepared.get_or_init(make).clone())
        {
            Some(stage) => stage.run(context),
            None => Ok(Effect::Ran),
        }
    }
}
