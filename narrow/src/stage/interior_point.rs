//! Looking for better feasible points with second derivatives. Every constant here is tuning.

use std::collections::HashSet;

use crate::{BoxContext, Effect, Inconsistent, Problem, Stage, Timing, split_point};

/// Its share of all work: from any point, with no feasible one known, and for integers that are new.
const SHARE: f64 = 0.06;
const SHARE_WITHOUT_POINT: f64 = 0.2;
const SHARE_FOR_NEW_INTEGERS: f64 = 0.4;
/// The work that it may do beyond its share, once the search is no longer short.
const ALLOWANCE: u64 = 1_000_000;
/// A start beyond this size, in a range with no end, is only the middle of that range.
const FAR: f64 = 1e5;
/// The run, of each three, that starts from a scattered point.
const SCATTERED: u32 = 2;
/// With no more variables than this, simpler means get the first box, which they often finish.
const FEW_VARIABLES: usize = 24;
const MOST_REMEMBERED: usize = 100_000;

/// Rounds the integers of a point, and runs an interior-point method on the other variables. It starts
/// from the model's start point, from the point that earlier stages suggested, and from scattered ones.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct InteriorPoint {
    spent: u64,
    runs: u32,
    has_waited: bool,
    /// The values of the integers that have been tried, hashed.
    tried: HashSet<u64>,
}

impl InteriorPoint {
    fn start(&self, context: &BoxContext<'_>, has_integers: bool) -> Vec<f64> {
        let (mut start, variables) = (context.suggestion(), context.problem().variables());
        for (place, (x, variable)) in start.iter_mut().zip(variables).enumerate() {
            let range = context.variables()[place];
            if !range.is_bounded() && x.abs() > FAR * range.mig().max(1.0) {
                *x = x.signum() * (range.mig() + 1.0);
            }
            // Multiples of irrational numbers fill a cube evenly.
            let share = (f64::from(self.runs) * ((2 * place + 2) as f64 + 0.618).sqrt()).fract();
            let near = context.variables()[place]
                .intersect(*x + crate::Interval::new(-10.0, 10.0) * (1.0 + x.abs()));
            *x = match self.runs {
                0 => variable.start().unwrap_or(*x),
                runs if runs % 3 == SCATTERED && !has_integers && !near.is_empty() => {
                    split_point(near, share)
                }
                _ => *x,
            };
        }
        start
    }
}

impl Stage for InteriorPoint {
    fn name(&self) -> &str {
        "interior point"
    }

    fn prepare(&mut self, problem: &Problem) -> bool {
        problem.objective_row().is_some() && !problem.is_plain_fit() && !problem.has_quantifiers()
    }

    fn timing(&self) -> Timing {
        Timing::Always
    }

    fn run(&mut self, context: &mut BoxContext<'_>) -> Result<Effect, Inconsistent> {
        let (problem, before) = (context.problem().clone(), context.work());
        let suggestion = context.suggestion();
        let integers = || {
            (0..suggestion.len())
                .filter(|&v| problem.is_integer(v))
                .map(|v| suggestion[v])
        };
        let has_integers = integers().next().is_some();
        let key = integers().fold(0u64, |key, x| {
            (key.rotate_left(23) ^ (x.round() + 0.0).to_bits()).wrapping_mul(0x9e37_79b9_7f4a_7c15)
        });
        let is_new = has_integers
            && integers().all(|x| (x - x.round()).abs() < 1e-6)
            && !self.tried.contains(&key);
        let share = match context.ceiling() {
            _ if is_new => SHARE_FOR_NEW_INTEGERS,
            f64::INFINITY => SHARE_WITHOUT_POINT,
            _ => SHARE,
        };
        let is_first_turn = !std::mem::replace(&mut self.has_waited, true);
        let is_small = suggestion.len() <= FEW_VARIABLES
            && !has_integers
            && context.suggested_split().is_none();
        if is_first_turn && is_small {
            return Ok(Effect::Ran);
        }
        if self.spent > (share * before as f64) as u64 + ALLOWANCE.min(before / 8) {
            return Ok(Effect::Ran);
        }
        if is_new && self.tried.len() < MOST_REMEMBERED {
            self.tried.insert(key);
        }
        let start = if is_new {
            suggestion.clone()
        } else {
            self.start(context, has_integers)
        };
        let mut has_improved = context.solve_locally(&start);
        if self.runs == 0 && !has_integers && context.ceiling() == f64::INFINITY {
            // Symmetric starts often lie on a pole, or on a saddle.
            self.runs = SCATTERED;
            has_improved = context.solve_locally(&self.start(context, has_integers));
        }
        self.spent += context.work() - before;
        self.runs += u32::from(!is_new);
        Ok(if has_improved {
            Effect::Improved
        } else {
            Effect::Ran
        })
    }
}
