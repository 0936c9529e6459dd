//! Exact undo in O(n²) memory.
//!
//! A row is saved only when it first changes after a mark, and only the latest saves are kept. An
//! older state is rebuilt from the given equations, which repeats every operation bit for bit.

use std::collections::VecDeque;

use super::{Preconditioned, Reduced, combine};

/// The saves may take this many times the memory of the rows themselves.
const DEPTH: usize = 6;
/// They may always take this many doubles.
const ALLOWANCE: usize = 1 << 14;

#[derive(Clone, Debug)]
struct Save {
    /// The rank before the step that changed the row.
    step: usize,
    index: usize,
    old: Reduced,
}

impl Save {
    fn doubles(&self) -> usize {
        self.old.weights.len() + 2 * self.old.row.len()
    }
}

#[derive(Clone, Debug, Default)]
pub(super) struct History {
    saves: VecDeque<Save>,
    doubles: usize,
    /// The rank at the latest mark.
    marked: usize,
    /// The least rank that the saves can restore.
    horizon: usize,
}

impl History {
    pub fn save(&mut self, step: usize, index: usize, row: &Reduced) {
        if row.version <= self.marked {
            let save = Save {
                step,
                index,
                old: row.clone(),
            };
            self.doubles += save.doubles();
            self.saves.push_back(save);
        }
    }

    /// Drops the oldest saves, given the number of doubles in the rows.
    pub fn trim(&mut self, live: usize) {
        while self.doubles > ALLOWANCE + DEPTH * live
            && let Some(save) = self.saves.pop_front()
        {
            self.doubles -= save.doubles();
            self.horizon = save.step + 1;
        }
    }

    fn pop_from(&mut self, step: usize) -> Option<Save> {
        self.saves.back().filter(|save| save.step >= step)?;
        self.saves
            .pop_back()
            .inspect(|save| self.doubles -= save.doubles())
    }
}

impl Preconditioned {
    pub fn mark(&mut self) {
        self.history.marked = self.rank();
    }

    pub fn undo(&mut self, rank: usize) {
        self.given.truncate(rank);
        self.forget_unused_variables();
        if rank < self.history.horizon {
            self.rebuild();
        }
        while let Some(save) = self.history.pop_from(rank) {
            self.reduced[save.index] = save.old;
        }
        self.reduced.truncate(rank);
        self.mark();
    }

    /// Redoes every step, saving the last few, since further undos are likely.
    fn rebuild(&mut self) {
        let horizon = self.rank().saturating_sub(DEPTH);
        self.history = History {
            horizon,
            ..History::default()
        };
        self.reduced.clear();
        for step in 0..self.rank() {
            if step >= horizon {
                self.history.marked = step;
            }
            let given = &self.given[step].row;
            let weights = self.forward_weights(given);
            let row = combine(&weights, self.given.iter(), given.len());
            self.append(weights, &row);
        }
    }
}
