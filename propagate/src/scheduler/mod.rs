//! The order in which woken contractors run.

mod fifo;
mod priority;
mod random;
mod rigid;

use dyn_clone::DynClone;

pub use fifo::Fifo;
pub use priority::{ByCost, ByGain};
pub use random::Random;
pub use rigid::Rigid;

/// Chooses the contractor to run next. Contractors are numbered from 0.
///
/// # Contract
/// After `wake(id)`, `next` returns `id` before it returns `None`, unless the scheduler is cleared.
/// With no further waking, `next` returns `None` in the end. It may return contractors that were
/// not woken.
pub trait Scheduler: DynClone + Send + Sync {
    /// Starts afresh, with one contractor per entry of `costs` and none pending.
    fn reset(&mut self, costs: &[u64]);

    /// Makes a contractor pending. It may be pending already.
    fn wake(&mut self, id: usize);

    /// Takes the contractor to run next.
    fn next(&mut self) -> Option<usize>;

    /// Learns what the last call of a contractor gained and cost.
    fn observe(&mut self, _id: usize, _bits: f64, _work: u64) {}

    /// Drops the pending contractors, and keeps what was learnt.
    fn clear(&mut self) {
        while self.next().is_some() {}
    }

    /// Follows contractors being added or removed at the end, while none is pending.
    ///
    /// Override this to take time in proportion to the difference.
    fn resize(&mut self, costs: &[u64]) {
        self.reset(costs);
    }
}

dyn_clone::clone_trait_object!(Scheduler);

impl Scheduler for Box<dyn Scheduler> {
    fn reset(&mut self, costs: &[u64]) {
        (**self).reset(costs);
    }

    fn wake(&mut self, id: usize) {
        (**self).wake(id);
    }

    fn next(&mut self) -> Option<usize> {
        (**self).next()
    }

    fn observe(&mut self, id: usize, bits: f64, work: u64) {
        (**self).observe(id, bits, work);
    }

    fn clear(&mut self) {
        (**self).clear();
    }

    fn resize(&mut self, costs: &[u64]) {
        (**self).resize(costs);
    }
}

/// The names that [`by_name`] knows.
pub const NAMES: &[&str] = &["rigid", "fifo", "cost", "random", "gain"];

/// The built-in scheduler with one of the [`NAMES`]. Only `random` uses the seed.
pub fn by_name(name: &str, seed: u64) -> Option<Box<dyn Scheduler>> {
    Some(match name {
        "rigid" => Box::new(Rigid::default()),
        "fifo" => Box::new(Fifo::default()),
        "cost" => Box::new(ByCost::default()),
        "random" => Box::new(Random::new(seed)),
        "gain" => Box::new(ByGain::default()),
        _ => return None,
    })
}
