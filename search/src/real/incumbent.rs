//! The best point and the bounds of an optimisation, which its threads share.

use std::sync::Mutex;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use surebox_interval_core::DefaultMode;
use surebox_narrow::stage::Incumbent;
use surebox_narrow::{Feasible, Sense};

use super::optimize::{Gaps, PARAMETER_ROOM};
use super::{Kind, OnSolution, Region};
use crate::driver::{Signals, lock};
use crate::{Interval, Stop};

/// A number that only falls.
pub(super) struct Least(AtomicU64);

impl Least {
    pub(super) fn new(value: f64) -> Self {
        Self(AtomicU64::new(value.to_bits()))
    }

    pub(super) fn get(&self) -> f64 {
        f64::from_bits(self.0.load(Relaxed))
    }

    pub(super) fn lower_to(&self, value: f64) {
        let _ = self.0.fetch_update(Relaxed, Relaxed, |old| {
            (value < f64::from_bits(old)).then_some(value.to_bits())
        });
    }
}

pub(super) struct Shared<'a> {
    pub(super) signals: Signals,
    pub(super) gaps: Gaps,
    pub(super) sense: Sense,
    /// The number of the model's variables, after which a point has its parameters.
    pub(super) variables: usize,
    /// The value at the best point. It changes only under the lock on `point`.
    pub(super) best: Least,
    pub(super) point: Mutex<(Option<Region>, Option<OnSolution<'a>>)>,
    /// The least lower bound of the boxes that were too small to split.
    pub(super) floor: Least,
    /// The opposite of a lower bound that holds on every box.
    pub(super) proved: Least,
}

impl Incumbent for Shared<'_> {
    fn best(&self) -> f64 {
        self.best.get()
    }

    fn tolerance(&self) -> Option<f64> {
        self.gaps.equations
    }

    fn ceiling(&self) -> f64 {
        self.gaps.ceiling(self.best.get())
    }

    fn offer(&self, mut found: Feasible) {
        if found.bounds.len() > self.variables {
            // The parameters are not reported, so a verifier needs room to find them again.
            found.value += PARAMETER_ROOM * found.value.abs().max(1e-3);
            found.bounds.truncate(self.variables);
        }
        let (point, callback) = &mut *lock(&self.point);
        if found.value < self.best.get() {
            self.best.lower_to(found.value);
            let region = point.insert(Region::new(
                if found.proved {
                    Kind::Exists
                } else {
                    Kind::Unknown
                },
                found.bounds,
            ));
            self.signals
                .solutions
                .fetch_add(found.proved.into(), Relaxed);
            if callback
                .as_mut()
                .is_some_and(|callback| DefaultMode::run(|| callback(region)).is_break())
            {
                self.signals.stop(Stop::Cancelled);
            }
        }
    }
}

impl Shared<'_> {
    /// Bounds on the optimum as the model states it, given a lower bound on the pending boxes.
    pub(super) fn enclosure(&self, least: f64) -> Option<Interval> {
        let range = Interval::new(
            least
                .min(self.floor.get())
                .max(-self.proved.get())
                .min(self.ceiling()),
            self.best.get(),
        );
        (!range.is_empty()).then(|| {
            if self.sense == Sense::Maximize {
                -range
            } else {
                range
            }
        })
    }
}
