//! Going through the clauses of a dynamic predicate, as they were when the call began.

use super::run::Step;
use super::{Alternative, Machine};
use crate::code::key;
use crate::state::Cursor;
use crate::term::Cell;
use crate::term::atoms::NECK;

/// `'$stored'(Head, Body, Place)`.
const ARITY: usize = 3;

impl Machine {
    /// Unifies with the first clause from the cursor on, and leaves a choice if another may match.
    #[inline(never)]
    pub(super) fn try_stored(&mut self, cursor: Option<Cursor>) -> Step {
        let [head, body, place] = self.arguments::<ARITY>();
        let Some((name, arguments)) = self.heap.parts(head) else {
            return Step::Backtrack;
        };
        let key = arguments
            .clone()
            .next()
            .and_then(|first| key(&self.heap, self.heap.cells[first]));
        let cursor = cursor.unwrap_or_else(|| self.state.cursor());
        let Some(predicate) = self.state.dynamic.get(&(name, arguments.len())) else {
            return Step::Backtrack;
        };
        let Some((found, clause)) = predicate.next(key, cursor) else {
            return Step::Backtrack;
        };
        let clause = clause.clone();
        if let Some((next, _)) = predicate.next(key, cursor.at(found + 1)) {
            self.push_choice(Alternative::Stored(cursor.at(next)), self.position, ARITY);
        }
        let clause = self.recall(&clause);
        let is_unified = self
            .heap
            .arguments(clause, NECK)
            .is_some_and(|[own_head, own_body]| {
                self.unify(head, own_head)
                    && self.unify(body, own_body)
                    && Cell::int(found).is_some_and(|found| self.unify(place, found))
            });
        if is_unified {
            Step::Continue
        } else {
            Step::Backtrack
        }
    }

    /// The cursors that backtracking may take up again.
    pub fn cursors(&self) -> impl Iterator<Item = Cursor> {
        self.choices
            .iter()
            .filter_map(|choice| match choice.alternative {
                Alternative::Stored(cursor) => Some(cursor),
                _ => None,
            })
    }
}
