//! The cuts and the basis that a box passes on to those inside it.

use std::sync::Arc;

use surebox_interval_core::Interval;

use super::Outer;
use super::lift::Lifted;
use super::lp::Standing;
use super::program::Entry;
use crate::stage::Split;

/// Tuning: a cut is dropped once it has been slack in so many boxes in a row.
const OLDEST: u8 = 5;

/// What was learnt on a box, and speeds up the boxes inside it. On any other box it is ignored.
#[derive(Clone, Debug)]
pub struct Hint(Arc<Legacy>);

#[derive(Debug)]
struct Legacy {
    lifted: Arc<Lifted>,
    scope: Scope,
    entries: Vec<Entry>,
    standings: Vec<Standing>,
    origin: Option<Origin>,
}

/// Where cuts hold: at the solutions in a box whose objective is at most a ceiling.
#[derive(Clone, Debug, Default)]
pub(super) struct Scope {
    pub(super) dimensions: Vec<Interval>,
    pub(super) ceiling: f64,
}

/// The split that made a box, and the relaxation's value before it.
#[derive(Clone, Copy, Debug)]
pub(super) struct Origin {
    pub(super) split: Split,
    pub(super) value: f64,
}

impl Hint {
    /// About the memory that it takes, apart from what it shares with others.
    pub fn bytes(&self) -> usize {
        let Legacy {
            scope,
            entries,
            standings,
            ..
        } = &*self.0;
        let cuts = entries.len() - self.0.lifted.rows.len();
        size_of_val(&scope.dimensions[..]) + size_of_val(&entries[..]) + standings.len() + 32 * cuts
    }
}

impl Scope {
    /// Whether its cuts hold in this box and under this ceiling too.
    pub(super) fn covers(&self, dimensions: &[Interval], ceiling: f64) -> bool {
        let is_inside = dimensions
            .iter()
            .zip(&self.dimensions)
            .all(|(x, outer)| x.is_subset(*outer));
        !self.dimensions.is_empty() && is_inside && ceiling <= self.ceiling
    }
}

impl Outer {
    pub(crate) fn inherit(&mut self, Hint(legacy): &Hint) {
        if Arc::ptr_eq(&legacy.lifted, &self.lifted) {
            self.scope.dimensions.clone_from(&legacy.scope.dimensions);
            self.program.entries.clone_from(&legacy.entries);
            self.program.standings.clone_from(&legacy.standings);
            (self.scope.ceiling, self.origin, self.is_root) =
                (legacy.scope.ceiling, legacy.origin, false);
            self.work += 4 * legacy.entries.len() as u64;
        }
    }

    pub(crate) fn hint(&self, split: Option<Split>) -> Option<Hint> {
        let aged = |(place, entry): (usize, &Entry)| {
            let age = if entry.standing == Standing::Basic {
                entry.age.saturating_add(1)
            } else {
                0
            };
            (place < self.lifted.rows.len() || age < OLDEST).then(|| Entry {
                age,
                ..entry.clone()
            })
        };
        (!self.scope.dimensions.is_empty()).then(|| {
            Hint(Arc::new(Legacy {
                lifted: self.lifted.clone(),
                scope: self.scope.clone(),
                entries: self
                    .program
                    .entries
                    .iter()
                    .enumerate()
                    .filter_map(aged)
                    .collect(),
                standings: self.program.standings.clone(),
                origin: split
                    .zip(self.value)
                    .map(|(split, value)| Origin { split, value }),
            }))
        })
    }
}
