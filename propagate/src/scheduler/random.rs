use super::Scheduler;

/// Picks uniformly among the woken contractors. A seed always gives the same order.
#[derive(Clone, Debug)]
pub struct Random {
    seed: u64,
    generator: fastrand::Rng,
    woken: Vec<usize>,
    pending: Vec<bool>,
}

impl Random {
    /// A scheduler that draws from `seed`.
    pub fn new(seed: u64) -> Self {
        Self {
            seed,
            generator: fastrand::Rng::with_seed(seed),
            woken: Vec::new(),
            pending: Vec::new(),
        }
    }
}

impl Scheduler for Random {
    fn reset(&mut self, costs: &[u64]) {
        *self = Self::new(self.seed);
        self.resize(costs);
    }

    fn wake(&mut self, id: usize) {
        if !std::mem::replace(&mut self.pending[id], true) {
            self.woken.push(id);
        }
    }

    fn next(&mut self) -> Option<usize> {
        let position = self.generator.choice(0..self.woken.len())?;
        let id = self.woken.swap_remove(position);
        self.pending[id] = false;
        Some(id)
    }

    fn resize(&mut self, costs: &[u64]) {
        self.pending.resize(costs.len(), false);
    }
}
