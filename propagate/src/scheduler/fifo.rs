use std::collections::VecDeque;

use super::Scheduler;

/// The fair chaotic queue: woken contractors run in the order of waking.
#[derive(Clone, Debug, Default)]
pub struct Fifo {
    queue: VecDeque<usize>,
    pending: Vec<bool>,
}

impl Scheduler for Fifo {
    fn reset(&mut self, costs: &[u64]) {
        self.clear();
        self.resize(costs);
    }

    #[inline]
    fn wake(&mut self, id: usize) {
        if !std::mem::replace(&mut self.pending[id], true) {
            self.queue.push_back(id);
        }
    }

    #[inline]
    fn next(&mut self) -> Option<usize> {
        let id = self.queue.pop_front()?;
        self.pending[id] = false;
        Some(id)
    }

    fn resize(&mut self, costs: &[u64]) {
        self.pending.resize(costs.len(), false);
    }
}
