use super::Scheduler;

/// Runs all contractors in a fixed cycle, woken or not, until a whole turn wakes none.
#[derive(Clone, Debug, Default)]
pub struct Rigid {
    count: usize,
    cursor: usize,
    remaining: usize,
}

impl Scheduler for Rigid {
    fn reset(&mut self, costs: &[u64]) {
        self.count = costs.len();
        self.clear();
    }

    fn wake(&mut self, _id: usize) {
        self.remaining = self.count;
    }

    fn next(&mut self) -> Option<usize> {
        if self.remaining == 0 {
            self.cursor = 0;
            return None;
        }
        self.remaining -= 1;
        let id = self.cursor;
        self.cursor = if id + 1 == self.count { 0 } else { id + 1 };
        Some(id)
    }

    fn clear(&mut self) {
        self.cursor = 0;
        self.remaining = 0;
    }
}
