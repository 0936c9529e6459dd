//! Following an objective that seems to fall without end. Every constant here is tuning.

use crate::{BoxContext, Effect, Inconsistent, Problem, Stage, Timing};

/// A best value below this, in a box with no lower bound, is a sign of that.
const SUSPECT: f64 = -1e6;
/// The value that is aimed at: past that at which a problem counts as unbounded, and short of overflow.
const AIM: f64 = -1e303;
/// The coordinates that are at least this share of the largest are moved, by each choice in turn.
const SHARES: [f64; 3] = [1.0, 1e-3, 1e-12];
const TRIAL_FACTOR: f64 = 1024.0;

/// Moves the best point outward for as long as that gains, so that an unbounded problem shows as one.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Rays {
    /// The ceiling after the last attempt.
    tried: f64,
}

/// Multiplies the large coordinates of the best point, and tells whether that was an improvement.
fn stretch(context: &mut BoxContext<'_>, share: f64, factor: f64) -> bool {
    let (problem, mut point) = (context.problem().clone(), context.best_point().to_vec());
    let is_open =
        |place: usize| !problem.is_idle(place) && !problem.variables()[place].domain().is_bounded();
    let largest = (0..point.len())
        .filter(|&place| is_open(place))
        .map(|place| point[place].abs())
        .fold(1.0, f64::max);
    for (_, x) in point
        .iter_mut()
        .enumerate()
        .filter(|(place, x)| is_open(*place) && x.abs() >= share * largest)
    {
        *x *= factor;
    }
    context.propose(&point)
}

impl Stage for Rays {
    fn name(&self) -> &str {
        "rays"
    }

    fn prepare(&mut self, problem: &Problem) -> bool {
        problem.objective_row().is_some()
            && !problem.variables().iter().all(|x| x.domain().is_bounded())
    }

    fn timing(&self) -> Timing {
        Timing::Always
    }

    fn run(&mut self, context: &mut BoxContext<'_>) -> Result<Effect, Inconsistent> {
        let first = context.ceiling();
        if first > SUSPECT.min(2.0 * self.tried) || context.objective().lo() > AIM {
            return Ok(Effect::Ran);
        }
        for share in SHARES {
            let mut before = context.ceiling();
            while before.is_finite() && stretch(context, share, TRIAL_FACTOR) {
                // The objective is taken to be a power of the factor.
                let after = context.ceiling();
                let steps = (AIM / after).ln() / (after / before).ln();
                let is_gain = |part: &f64| {
                    stretch(
                        context,
                        share,
                        (part * steps * TRIAL_FACTOR.log2())
                            .min(1000.0)
                            .round()
                            .exp2(),
                    )
                };
                before = [1.0, 0.5]
                    .into_iter()
                    .find(is_gain)
                    .map_or(f64::NAN, |_| context.ceiling());
            }
        }
        self.tried = context.ceiling();
        Ok(if self.tried < first {
            Effect::Improved
        } else {
            Effect::Ran
        })
    }
}
