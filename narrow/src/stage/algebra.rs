//! Narrowing to the boxes in which exact algebra encloses the roots.

use std::sync::{Arc, Mutex, OnceLock};

use crate::{BoxContext, Cover, Effect, Inconsistent, Interval, Problem, Purpose, Stage, Timing};

/// Tuning: the work of the first attempt, and the factor by which each later one has more.
const FIRST_BUDGET: u64 = 5_000_000;
const GROWTH: u64 = 6;
/// Tuning: an attempt waits until the search has done this multiple of its budget. The first is for a
/// problem with a box that nothing else could bound, whose first attempt does not wait.
const PATIENCE: [f64; 2] = [0.05, 30.0];

/// Once a [cover](Problem::cover) of the roots is known, keeps the part of each box that meets it. It
/// looks for one at once if a variable stays unbounded, and otherwise only in a long search.
#[derive(Clone, Debug, Default)]
pub struct Algebra {
    /// `None` inside says that there is none to find.
    cover: Arc<OnceLock<Option<Vec<Vec<Interval>>>>>,
    /// The next attempt's budget. One thread at a time makes an attempt.
    budget: Arc<Mutex<u64>>,
    was_unbounded: bool,
}

impl Algebra {
    fn attempt(&mut self, context: &BoxContext<'_>) {
        self.was_unbounded |= !context.variables().iter().all(|x| x.is_bounded());
        let Ok(mut budget) = self.budget.try_lock() else {
            return;
        };
        let wait = PATIENCE[usize::from(!self.was_unbounded)] * *budget as f64;
        if context.work() as f64 >= wait || (self.was_unbounded && *budget == FIRST_BUDGET) {
            match context
                .problem()
                .cover(*budget, &|| context.is_interrupted())
            {
                Cover::Boxes(boxes) => _ = self.cover.set(Some(boxes)),
                Cover::Unfinished => *budget = budget.saturating_mul(GROWTH),
                _ => _ = self.cover.set(None),
            }
        }
    }
}

impl Stage for Algebra {
    fn name(&self) -> &str {
        "algebra"
    }

    fn prepare(&mut self, problem: &Problem) -> bool {
        *self = Self {
            budget: Arc::new(FIRST_BUDGET.into()),
            ..Self::default()
        };
        problem.objective_row().is_none() && problem.has_equations() && problem.is_determined()
    }

    fn timing(&self) -> Timing {
        Timing::Always
    }

    fn run(&mut self, context: &mut BoxContext<'_>) -> Result<Effect, Inconsistent> {
        if self.cover.get().is_none() && context.purpose() == Purpose::Isolate {
            self.attempt(context);
        }
        let Some(Some(cover)) = self.cover.get() else {
            return Ok(Effect::Ran);
        };
        let mut hull = vec![Interval::EMPTY; context.variables().len()];
        for sides in cover {
            let common = || {
                sides
                    .iter()
                    .zip(context.variables())
                    .map(|(a, b)| a.intersect(*b))
            };
            if common().all(|x| !x.is_empty()) {
                hull.iter_mut()
                    .zip(common())
                    .for_each(|(all, x)| *all = all.hull(x));
            }
        }
        context.spend(cover.len() as u64);
        context.narrow_all(&hull).map(|()| Effect::Ran)
    }
}
