//! Narrowing by the affine relaxation.

use crate::{BoxContext, Effect, Inconsistent, Problem, Purpose, Stage};

/// Builds the affine forms of the constraints, and narrows by Gauss-Jordan elimination on them.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Relaxation;

impl Stage for Relaxation {
    fn name(&self) -> &str {
        "relaxation"
    }

    /// Dense work on a large problem waits until the sparse methods have had a fair try.
    fn delay(&self, problem: &Problem) -> u64 {
        let cube = (problem.variables().len() as u64).saturating_pow(3);
        if problem.is_large_and_sparse() {
            cube
        } else {
            cube / 100
        }
    }

    fn run(&mut self, context: &mut BoxContext<'_>) -> Result<Effect, Inconsistent> {
        if context.purpose() != Purpose::Pave || context.problem().has_equations() {
            context.relaxation()?;
        }
        Ok(Effect::Ran)
    }
}
