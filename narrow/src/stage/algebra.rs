//! Narrowing to the boxes in which continuation or exact algebra encloses the roots.

use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Mutex, OnceLock};

use crate::{
    BoxContext, Continuation, Cover, Effect, Inconsistent, Interval, Problem, Purpose, Stage,
    Timing,
};

/// Tuning: some Gröbner bases are trivial, so the first attempt is only a glance. Then follows the first
/// earnest one, and each later one has `GROWTH` times more work.
const GLANCE: u64 = 100_000;
const FIRST_BUDGET: u64 = 5_000_000;
const GROWTH: u64 = 6;
/// Tuning: an attempt waits until the search has done this multiple of its budget. The first is for a
/// problem with a box that nothing else could bound, where any work up to `FIRST_BUDGET` does not wait.
const PATIENCE: [f64; 2] = [0.05, 30.0];
const GLANCE_PATIENCE: [f64; 2] = [PATIENCE[0], 10.0];
/// Tuning: the same for continuation, whose cost is known beforehand.
const PATH_PATIENCE: [f64; 2] = [0.01, 0.3];
/// Tuning: once it is due, continuation gets this multiple of the search's work. The search goes on
/// meanwhile, so that each of its threads comes by to take turns, and so that one that was about to end can.
const PATH_SHARE: [u64; 2] = [30, 6];
/// Tuning: what continuation may cost when a far box would otherwise stay undecided.
const LAST_BUDGET: u64 = 2_000_000_000;
/// Tuning: up to this budget, a Gröbner basis is also earned by what other threads search during an earlier one.
/// Without a bound, each attempt would earn the next, and its thread would never search again.
const EAGER_BUDGET: u64 = 200_000_000;
/// Tuning: a Gröbner basis is not tried with more than this share of what continuation would cost.
const BASIS_SHARE: f64 = 0.2;
/// Tuning: a box of this relative width is about one root.
const TINY: f64 = 1e-7;

#[derive(Default)]
struct Shared {
    cover: OnceLock<Vec<Vec<Interval>>>,
    paths: Continuation,
    are_paths_futile: AtomicBool,
    /// Whether a box waits for continuation, so that all threads put it before the search.
    are_paths_awaited: AtomicBool,
    /// The work of the search, on all threads.
    searched: AtomicU64,
    /// The part of it that was done while no thread tried a Gröbner basis.
    searched_between: AtomicU64,
    /// The cost up to which continuation is due.
    allowed: AtomicU64,
    /// The next Gröbner basis's budget, unless there is none to find. One thread at a time tries.
    budget: Mutex<Option<u64>>,
}

/// Once a cover of the roots is known, keeps the part of each box that meets it. It looks for one by
/// [`Continuation`] and by a [Gröbner basis](Problem::cover): at once if a variable stays unbounded,
/// and otherwise when the search has cost about as much.
#[derive(Clone, Default)]
pub struct Algebra {
    shared: Arc<Shared>,
    was_unbounded: bool,
    /// This thread's part of `searched`.
    counted: u64,
    /// The work of the search up to which this thread's turns at continuation are paid for.
    paid: Option<u64>,
}

impl std::fmt::Debug for Algebra {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        (formatter.debug_struct("Algebra"))
            .field("cover", &self.shared.cover)
            .finish_non_exhaustive()
    }
}

impl Algebra {
    /// The most that a method with such patience may cost after so much search.
    fn allowance(&self, patience: [f64; 2], searched: &AtomicU64) -> u64 {
        let earned = searched.load(Relaxed) as f64 / patience[usize::from(!self.was_unbounded)];
        (earned as u64).max(if self.was_unbounded { FIRST_BUDGET } else { 0 })
    }

    /// Gives the work.
    fn follow_paths(&mut self, context: &BoxContext<'_>) -> u64 {
        let (shared, now) = (&*self.shared, context.work());
        let paths = &shared.paths;
        let is_far = self.was_unbounded && context.variables().iter().any(|x| x.width() > 1.0);
        let is_urgent = is_far && context.is_last_chance();
        let own = self
            .allowance(PATH_PATIENCE, &shared.searched)
            .max(LAST_BUDGET * u64::from(is_urgent));
        let (allowed, mut total) = (shared.allowed.fetch_max(own, Relaxed).max(own), 0);
        // An unbounded box has a first turn that is long enough for most small systems.
        let mut free = if self.paid.is_none() && self.was_unbounded {
            FIRST_BUDGET / 5
        } else {
            0
        };
        let share = PATH_SHARE[usize::from(!self.was_unbounded)];
        let paid = self.paid.get_or_insert(now);
        let is_awaited = || shared.are_paths_awaited.load(Relaxed);
        while (*paid <= now || is_urgent || is_awaited()) && !context.is_interrupted() {
            let is_due = paths.cost() <= allowed;
            if is_urgent {
                shared.are_paths_awaited.store(is_due, Relaxed);
            }
            let work = if is_due { paths.advance(context) } else { 0 };
            if work == 0 && is_urgent && is_due && matches!(paths.cover(), Cover::Unfinished) {
                // Other threads have the last turns.
                std::thread::yield_now();
            } else if work == 0 {
                *paid = now;
                break;
            }
            *paid += work.saturating_sub(free) / share;
            (total, free) = (total + work, free.saturating_sub(work));
        }
        match (total > 0 || is_urgent).then(|| paths.cover()) {
            Some(Cover::Boxes(boxes)) => _ = shared.cover.set(boxes),
            Some(Cover::Unsuitable) => shared.are_paths_futile.store(true, Relaxed),
            _ => {}
        }
        total
    }

    fn is_basis_due(&self, budget: u64) -> bool {
        let shared = &*self.shared;
        let (patience, searched) = match budget {
            GLANCE => (GLANCE_PATIENCE, &shared.searched),
            ..=EAGER_BUDGET => (PATIENCE, &shared.searched),
            _ => (PATIENCE, &shared.searched_between),
        };
        budget <= self.allowance(patience, searched)
            && (shared.are_paths_futile.load(Relaxed)
                || budget as f64 <= BASIS_SHARE * shared.paths.cost() as f64)
    }

    fn try_basis(&self, context: &BoxContext<'_>, new_work: u64) {
        let Ok(mut next) = self.shared.budget.try_lock() else {
            return;
        };
        self.shared.searched_between.fetch_add(new_work, Relaxed);
        while let Some(budget) = next.filter(|&budget| self.is_basis_due(budget)) {
            *next = None;
            match context
                .problem()
                .cover(budget, &|| context.is_interrupted())
            {
                Cover::Boxes(boxes) => _ = self.shared.cover.set(boxes),
                Cover::Unfinished => *next = Some(budget.saturating_mul(GROWTH).max(FIRST_BUDGET)),
                _ => {}
            }
        }
    }
}

impl Stage for Algebra {
    fn name(&self) -> &str {
        "algebra"
    }

    fn prepare(&mut self, problem: &Problem) -> bool {
        let shared = Shared {
            budget: Some(GLANCE).into(),
            ..Shared::default()
        };
        *self = Self {
            shared: Arc::new(shared),
            ..Self::default()
        };
        problem.objective_row().is_none() && problem.has_equations() && problem.is_determined()
    }

    fn timing(&self) -> Timing {
        Timing::Always
    }

    fn run(&mut self, context: &mut BoxContext<'_>) -> Result<Effect, Inconsistent> {
        if self.shared.cover.get().is_none() && context.purpose() == Purpose::Isolate {
            self.was_unbounded |= !context.variables().iter().all(|x| x.is_bounded());
            let new = context.work().saturating_sub(self.counted);
            self.counted += new;
            self.shared.searched.fetch_add(new, Relaxed);
            let is_futile = self.shared.are_paths_futile.load(Relaxed);
            let work = if is_futile {
                0
            } else {
                self.follow_paths(context)
            };
            if self.shared.cover.get().is_none() {
                self.try_basis(context, new);
            }
            context.spend(work);
        }
        let Some(cover) = self.shared.cover.get() else {
            return Ok(Effect::Ran);
        };
        let is_tiny = |sides: &[Interval]| {
            sides
                .iter()
                .all(|x| x.is_bounded() && x.width() <= TINY * x.mag().max(1.0))
        };
        let (mut hull, mut are_tiny) = (vec![Interval::EMPTY; context.variables().len()], true);
        for sides in cover {
            let pairs = || sides.iter().zip(context.variables());
            if pairs().all(|(a, b)| a.intersects(*b)) {
                let common: Vec<_> = pairs().map(|(a, b)| a.intersect(*b)).collect();
                are_tiny &= is_tiny(&common);
                (hull.iter_mut().zip(common)).for_each(|(all, x)| *all = all.hull(x));
            }
        }
        context.spend(cover.len() as u64);
        context.narrow_all(&hull)?;
        let is_spread = are_tiny && !is_tiny(&hull) && context.purpose() == Purpose::Isolate;
        Ok(if is_spread {
            Effect::Tight
        } else {
            Effect::Ran
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn searching_during_an_attempt_does_not_earn_ever_longer_ones() {
        let stage = Algebra {
            was_unbounded: true,
            ..Algebra::default()
        };
        stage.shared.are_paths_futile.store(true, Relaxed);
        stage.shared.searched.store(100 * EAGER_BUDGET, Relaxed);
        assert!(stage.is_basis_due(EAGER_BUDGET));
        assert!(!stage.is_basis_due(GROWTH * EAGER_BUDGET));
        stage.shared.searched_between.store(EAGER_BUDGET, Relaxed);
        assert!(stage.is_basis_due(GROWTH * EAGER_BUDGET));
    }
}
