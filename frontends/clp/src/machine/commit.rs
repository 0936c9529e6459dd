//! Cuts, and what the machine does about that which it can neither prove nor refute.
//!
//! A cut is right only if the goals before it have a solution. Where that is not plain, the cut is
//! put off: it leaves a choice of its own, and is judged when backtracking comes to that. If the
//! goals are then proved, it is made, and if they are refuted, it is dropped. Otherwise the choices
//! are kept, and whatever they lead to is in doubt.

use super::{Alternative, Machine};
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
            Some(_) => self.commit_under_constraints(barrier),
        }
    }

    #[cold]
    fn commit_under_constraints(&mut self, barrier: usize) {
        if self.doubt <= barrier && self.is_plain_since(barrier) {
            return self.cut(barrier);
        }
        let is_proved = false;
        self.push_choice(Alternative::Cut { barrier, is_proved }, self.position, 0);
    }

    /// Whether the constraints posted since a choice need no proof.
    fn is_plain_since(&self, choice: usize) -> bool {
        let first_change = self.marks.get(self.choices[choice].marks);
        first_change.is_none_or(|&(mark, _)| self.store.adds_nothing_since(mark))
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

    /// Narrows as far as it can. Then `None` if the derivation is refuted, and otherwise whether it
    /// is proved to have a solution.
    pub fn conclude(&mut self) -> Result<Option<bool>, Error> {
        let verdict = match self.marks.is_empty() {
            true => Some(true),
            false => self.prove(None)?,
        };
        while let Some(&Alternative::Cut {
            barrier,
            is_proved: true,
        }) = self.choices.last().map(|choice| &choice.alternative)
        {
            self.cut(barrier);
        }
        Ok(verdict.map(|is_proved| is_proved && self.doubt == 0 && !self.has_guessed))
    }

    /// The whole store has a solution, and so had the store at each cut that was put off.
    pub fn confirm_cuts(&mut self) {
        for choice in &mut self.choices {
            if let Alternative::Cut { barrier, is_proved } = &mut choice.alternative {
                *is_proved = choice.doubt <= *barrier;
            }
        }
    }

    /// Backtracking has come to a cut that was put off.
    pub(super) fn settle_cut(&mut self, barrier: usize, is_proved: bool) -> Result<(), Error> {
        self.cut(self.choices.len() - 1);
        let verdict = match is_proved {
            true => Some(true),
            false => self.judge_since(barrier)?,
        };
        match verdict {
            Some(true) => self.cut(barrier),
            Some(false) => {
                for choice in &mut self.choices[barrier..] {
                    choice.doubt = choice.doubt.max(barrier);
                }
            }
            None => {}
        }
        Ok(())
    }
}
