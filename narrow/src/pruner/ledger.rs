//! Decides how often a costly contractor runs, from the information it gains for its work.

use super::tune;

/// One contractor's recent record.
#[derive(Clone, Copy, Debug)]
pub(super) struct Ledger {
    /// The recent mean of the share of the remaining search that a call saves.
    saving: f64,
    /// The total work at which it is next due.
    due: u64,
}

impl Default for Ledger {
    fn default() -> Self {
        Self {
            saving: 0.5,
            due: 0,
        }
    }
}

impl Ledger {
    /// A ledger that is first due after this much work.
    pub(super) fn after(due: u64) -> Self {
        Self {
            due,
            ..Self::default()
        }
    }

    pub(super) fn is_due(&self, total_work: u64) -> bool {
        total_work >= self.due
    }

    /// Records a call, and makes the contractor wait until others have worked in proportion.
    pub(super) fn record(&mut self, saving: f64, work: u64, total_work: u64) {
        self.saving += tune(0, 0.1) * (saving - self.saving);
        let rate = self.saving.max(saving * tune(1, 0.5));
        let share = tune(2, 0.02) + tune(3, 4.0) * rate;
        let wait = if rate > tune(4, 0.25) {
            0.0
        } else {
            work as f64 / share
        };
        self.due = total_work + wait as u64;
    }
}
