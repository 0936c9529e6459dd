//! Decides how often a costly stage runs, from the information it gains for its work.

/// Tuning: the weight of the latest call in a record.
const RECENCY: f64 = 0.1;
/// Tuning: the share of the work that a stage gets even when it saves nothing.
const TRIAL_SHARE: f64 = 0.005;
/// Tuning: a stage runs at every chance if it saves this much, whatever its work.
const DECISIVE: f64 = 0.3;
/// Tuning: or if it saves this much for work as large as that of a whole box. Short of that, its share
/// falls steeply from `MARGINAL_SHARE`.
const WORTHWHILE: f64 = 0.5;
const MARGINAL_SHARE: f64 = 0.2;

/// The recent mean of a series.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Recent(Option<f64>);

impl Recent {
    pub(super) fn starting_at(mean: f64) -> Self {
        Self(Some(mean))
    }

    /// Takes the next value, and gives the mean.
    pub(super) fn add(&mut self, value: f64) -> f64 {
        *self
            .0
            .insert(self.0.map_or(value, |mean| mean + RECENCY * (value - mean)))
    }

    pub(super) fn mean(self) -> Option<f64> {
        self.0
    }
}

/// One stage's recent record.
#[derive(Clone, Copy, Debug)]
pub(super) struct Ledger {
    /// The share of the remaining search that a call saves.
    saving: Recent,
    guided_saving: Recent,
    work: Recent,
    /// The total work at which it is next due.
    due: u64,
}

impl Ledger {
    /// A ledger that is first due after this much work.
    pub(super) fn after(due: u64) -> Self {
        Self {
            saving: Recent::starting_at(0.5),
            guided_saving: Recent::starting_at(0.0),
            work: Recent::default(),
            due,
        }
    }

    pub(super) fn is_due(&self, total_work: u64) -> bool {
        total_work >= self.due
    }

    /// Records a call, and makes the stage wait until others have worked in proportion. What it saves is
    /// a share of the boxes to come, so that is weighed against its share of the work on a box.
    pub(super) fn record(&mut self, saving: f64, work: u64, total_work: u64, box_work: Recent) {
        let (rate, usual_work) = (
            self.saving.add(saving).max(0.5 * saving),
            self.work.add(work as f64),
        );
        let cheapness = box_work.mean().unwrap_or(total_work as f64) / (usual_work + 1.0);
        let worth = (rate * cheapness / WORTHWHILE).max(rate / DECISIVE);
        let share = if worth > 1.0 {
            f64::INFINITY
        } else {
            TRIAL_SHARE + MARGINAL_SHARE * worth.powi(4)
        };
        self.wait(work, share, total_work);
    }

    /// The same on a box whose split a stage has chosen. Such splits gain more, so a stage must earn its
    /// turns from the start, and each is weighed against the work of the splitting stage.
    pub(super) fn record_guided(&mut self, saving: f64, work: u64, total_work: u64) {
        let rate = self.guided_saving.add(saving).max(0.5 * saving);
        self.wait(work, TRIAL_SHARE + rate, total_work);
    }

    fn wait(&mut self, work: u64, share: f64, total_work: u64) {
        self.due = total_work.saturating_add((work as f64 / share) as u64);
    }
}
