//! Decides how often a costly stage runs, from the information it gains for its work.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use super::Timing;

/// Tuning: what a stage is taken to save before its first call.
const FIRST_SAVING: f64 = 0.5;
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

/// The recent mean of a series, which its clones may have in common.
#[derive(Clone, Debug)]
enum Rate {
    Own(Recent),
    /// The bits of the mean. If two threads add at once, one value is lost, which does no harm.
    Common(Arc<AtomicU64>),
}

impl Rate {
    fn add(&mut self, value: f64) -> f64 {
        match self {
            Self::Own(recent) => recent.add(value),
            Self::Common(bits) => {
                let mean = Recent::starting_at(f64::from_bits(bits.load(Relaxed))).add(value);
                bits.store(mean.to_bits(), Relaxed);
                mean
            }
        }
    }
}

/// One stage's recent record.
#[derive(Clone, Debug)]
pub(super) struct Ledger {
    /// The share of the remaining search that a call saves.
    saving: Rate,
    guided_saving: Recent,
    work: Recent,
    /// The total work at which it is next due.
    due: u64,
}

impl Ledger {
    /// A ledger that is first due after this much work.
    pub(super) fn after(due: u64, timing: Timing) -> Self {
        Self {
            // Learning that the reserve does not pay is too dear for each thread to do again.
            saving: match timing {
                Timing::Reserve => Rate::Common(Arc::new(FIRST_SAVING.to_bits().into())),
                _ => Rate::Own(Recent::starting_at(FIRST_SAVING)),
            },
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn clones_learn_from_each_other_only_for_the_reserve() {
        for (timing, is_still_eager) in [(Timing::Reserve, false), (Timing::EachRound, true)] {
            let mut first = Ledger::after(0, timing);
            let mut second = first.clone();
            let fail =
                |ledger: &mut Ledger| ledger.record(0.0, 1000, 1000, Recent::starting_at(10.0));
            (0..20).for_each(|_| fail(&mut first));
            fail(&mut second);
            assert_eq!(second.is_due(1000), is_still_eager, "{timing:?}");
        }
    }
}
