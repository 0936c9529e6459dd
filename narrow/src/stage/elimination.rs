//! Narrowing a large sparse system by its relaxation.

use crate::{BoxContext, Effect, Inconsistent, Interval, Problem, Stage, Timing};

/// Tuning: it goes on while some variable loses this share of its width. A bound that will run away, and
/// refute the box, starts slowly.
const PROGRESS: f64 = 0.02;
/// Tuning: once every variable keeps less than this share, Newton's method will be quicker.
const CONVERGING: f64 = 0.1;
const MOST_PASSES: usize = 30;

/// Solves the affine forms of a [large sparse](Problem::is_large_and_sparse) system for its variables,
/// while that gains. The nonlinear terms are taken by turns as ranges, which keeps their signs on a wide
/// box, and as strips about their chords.
#[derive(Clone, Debug, Default)]
pub struct Elimination {
    before: Vec<Interval>,
}

impl Elimination {
    /// Gives the least and the greatest share of its width that a variable kept.
    fn pass(
        &mut self,
        context: &mut BoxContext<'_>,
        has_slopes: bool,
    ) -> Result<(f64, f64), Inconsistent> {
        self.before.clear();
        self.before.extend_from_slice(context.variables());
        context.eliminate_sparsely(has_slopes)?;
        let pairs = self.before.iter().zip(context.variables());
        let wide = pairs.filter(|(old, _)| old.width() > 1e-9 * old.mag());
        let shares = wide.map(|(old, new)| new.width() / old.width());
        Ok(shares.fold((1.0, 0.0), |(least, most), share| {
            (share.min(least), share.max(most))
        }))
    }
}

impl Stage for Elimination {
    fn name(&self) -> &str {
        "elimination"
    }

    fn prepare(&mut self, problem: &Problem) -> bool {
        problem.is_large_and_sparse()
    }

    fn timing(&self) -> Timing {
        Timing::Reserve
    }

    /// Tuning: shaving and Newton's method settle an easy system within this work.
    fn delay(&self, _: &Problem) -> u64 {
        200_000
    }

    fn run(&mut self, context: &mut BoxContext<'_>) -> Result<Effect, Inconsistent> {
        let (mut has_slopes, mut was_idle) = (false, false);
        for _ in 0..MOST_PASSES {
            let (least, most) = self.pass(context, has_slopes)?;
            let is_idle = least > 1.0 - PROGRESS;
            if (is_idle && was_idle)
                || (has_slopes && most < CONVERGING)
                || context.is_interrupted()
            {
                break;
            }
            (has_slopes, was_idle) = (!has_slopes, is_idle);
        }
        Ok(Effect::Ran)
    }
}
