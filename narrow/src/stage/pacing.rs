//! Decides how often a costly stage runs, from the information it gains for its work.

/// Tuning: the weight of the latest call in a record.
const RECENCY: f64 = 0.1;
/// Tuning: the share of the work that a stage gets even when it saves nothing.
const TRIAL_SHARE: f64 = 0.02;
/// Tuning: the same, where a stage has taken charge of the splits.
const GUIDED_TRIAL_SHARE: f64 = 0.005;
/// Tuning: a stage that saves this much runs at every chance.
const WORTHWHILE: f64 = 0.25;

/// One stage's recent record.
#[derive(Clone, Copy, Debug)]
pub(super) struct Ledger {
    /// The recent mean of the share of the remaining search that a call saves.
    saving: f64,
    guided_saving: f64,
    /// The total work at which it is next due.
    due: u64,
}

impl Ledger {
    /// A ledger that is first due after this much work.
    pub(super) fn after(due: u64) -> Self {
        Self {
            saving: 0.5,
            guided_saving: 0.0,
            due,
        }
    }

    pub(super) fn is_due(&self, total_work: u64) -> bool {
        total_work >= self.due
    }

    /// Records a call, and makes the stage wait until others have worked in proportion.
    pub(super) fn record(&mut self, saving: f64, work: u64, total_work: u64) {
        self.saving += RECENCY * (saving - self.saving);
        let rate = self.saving.max(0.5 * saving);
        let share = if rate > WORTHWHILE {
            f64::INFINITY
        } else {
            TRIAL_SHARE + 2.0 * rate
        };
        self.wait(work, share, total_work);
    }

    /// The same on a box whose split a stage has chosen. Such splits gain more, so a stage must earn its
    /// turns from the start, and each is weighed against the work of the splitting stage.
    pub(super) fn record_guided(&mut self, saving: f64, work: u64, total_work: u64) {
        self.guided_saving += RECENCY * (saving - self.guided_saving);
        self.wait(
            work,
            GUIDED_TRIAL_SHARE + self.guided_saving.max(0.5 * saving),
            total_work,
        );
    }

    fn wait(&mut self, work: u64, share: f64, total_work: u64) {
        self.due = total_work.saturating_add((work as f64 / share) as u64);
    }
}
