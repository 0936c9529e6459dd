//! Cuts, and what the machine does about that which it can neither prove nor refute.
//!
//! A cut is right only if the goals before it have a solution. Where that is not plain, the cut is
//! put off: it leaves a choice of its own, and is judged when backtracking comes to that. If the
//! goals are then proved, it is made, and if they are refuted, it is dropped. Otherwise the choices
//! are kept, and whatever they lead to is in doubt.

use super::{Alternative, Machine, Outcome};
use crate::Error;

impl Machine {
    /// Makes every answer of this derivation conditional.
    pub fn doubt(&mut self) {
        self.doubt = self.choices.len();
    }

    /// Notes that something undecided was taken one way only. The other way might have cut any
    /// choice, so nothing is certain from here on.
    pub fn guess(&mut self) {
        self.has_guessed = true;
    }

    /// The cut of a program: it keeps the oldest `barrier` choices.
    #[inline(always)]
    pub fn commit(&mut self, barrier: usize) {
        let barrier = barrier.max(1);
        match self.choices.get(barrier) {
            None => {}
            Some(oldest) if oldest.marks == self.marks.len() && self.doubt <= barrier => {
                self.cut(barrier)
            }
            Some(_) => self.commit_slowly(barrier, false),
        }
    }

    /// A soft cut takes only the choice at `barrier`.
    #[inline(never)]
    pub(super) fn commit_slowly(&mut self, barrier: usize, is_soft: bool) {
        if self.doubt <= barrier && self.is_plain_since(barrier) {
            self.take(barrier, is_soft);
        } else {
            self.push_choice(Alternative::Cut { barrier, is_soft }, self.position, 0);
        }
    }

    fn take(&mut self, barrier: usize, is_soft: bool) {
        if is_soft && barrier + 1 < self.choices.len() {
            self.choices[barrier].alternative = Alternative::Taken;
        } else {
            self.cut(barrier);
        }
    }

    /// Whether the constraints posted since a choice need no proof.
    fn is_plain_since(&self, choice: usize) -> bool {
        let first_change = self.marks.get(self.choices[choice].marks);
        self.store_bytes <= self.proved_bytes
            || self.store.is_decided()
            || first_change.is_none_or(|&(mark, _)| self.store.adds_nothing_since(mark))
    }

    /// Judges the derivation since a choice: `None` if it is refuted, and otherwise whether it is
    /// proved to have a solution if the derivation before that choice has.
    pub fn judge_since(&mut self, choice: usize) -> Result<Option<bool>, Error> {
        let verdict = if self.is_plain_since(choice) {
            Some(true)
        } else {
            self.prove(Some(self.marks[self.choices[choice].marks].0))?
        };
        Ok(verdict.map(|is_proved| is_proved && self.doubt <= choice))
    }

    /// Runs to the next derivation that is not refuted, and tells whether it is proved to have a solution.
    pub fn next_answer(&mut self) -> Result<Option<bool>, Error> {
        while self.advance()? {
            let verdict = if self.marks.is_empty() {
                Some(true)
            } else {
                self.prove(None)?
            };
            while let Some(choice) = self.choices.last().filter(|_| verdict == Some(true))
                && let Alternative::Cut { barrier, is_soft } = choice.alternative
                && choice.doubt <= barrier
            {
                self.cut(self.choices.len() - 1);
                self.take(barrier, is_soft);
            }
            if let Some(is_proved) = verdict {
                return Ok(Some(
                    is_proved && self.doubt == 0 && !self.has_guessed && self.waiting_goals().1,
                ));
            }
        }
        Ok(None)
    }

    /// The whole store has a solution, and so had each earlier one.
    pub fn note_proof(&mut self) {
        (self.proved_bytes, self.unproved_change) = (self.store_bytes, 0);
    }

    /// The store has been undone.
    pub(super) fn undo_proofs(&mut self) {
        self.proved_bytes = self.proved_bytes.min(self.store_bytes);
        self.has_guessed |= self.unproved_change > self.store_bytes;
    }

    /// Comes before a change that backtracking will not undo, and fails if the derivation is refuted.
    /// One that is not proved makes the change a guess, unless it is proved before it is undone.
    pub fn may_change_state(&mut self) -> Outcome {
        self.has_changed_state = true;
        self.has_guessed |= self.doubt > 0;
        if self.has_guessed || self.store_bytes <= self.unproved_change || self.is_plain_since(0) {
            return Ok(true);
        }
        let verdict = self.prove(None)?;
        if verdict == Some(false) {
            self.unproved_change = self.store_bytes;
        }
        Ok(verdict.is_some())
    }

    /// Backtracking has come to a cut that was put off.
    pub(super) fn settle_cut(&mut self, barrier: usize, is_soft: bool) -> Result<(), Error> {
        self.cut(self.choices.len() - 1);
        match self.judge_since(barrier)? {
            Some(true) => self.take(barrier, is_soft),
            Some(false) => {
                let count = if is_soft { 1 } else { usize::MAX };
                for choice in self.choices[barrier..].iter_mut().take(count) {
                    choice.doubt = choice.doubt.max(barrier);
                }
            }
            None => {}
        }
        Ok(())
    }
}
