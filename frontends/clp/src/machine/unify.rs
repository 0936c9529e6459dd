//! Unification, extended to interval variables as in section 6.2.2 of Chiu and Lee.

use rustc_hash::FxHashSet;

use super::Machine;
use crate::term::{Cell, Tag};

/// After this many pairs of compounds, each is visited only once: terms may be cyclic or shared.
const UNCHECKED_PAIRS: usize = 1 << 20;

impl Machine {
    #[inline]
    pub fn unify(&mut self, a: Cell, b: Cell) -> bool {
        let (a, b) = (self.heap.deref(a), self.heap.deref(b));
        if a.is_compound() && b.is_compound() {
            self.walk_pairs(a, b, |machine, a, b| {
                (!machine.unify_leaves(a, b)).then_some(())
            })
            .is_none()
        } else {
            self.unify_leaves(a, b)
        }
    }

    /// Unifies terms that are not two compounds of one functor.
    fn unify_leaves(&mut self, a: Cell, b: Cell) -> bool {
        match (a.tag(), b.tag()) {
            _ if a == b => {}
            (Tag::Ref, Tag::Ref) if a.index() < b.index() => self.bind(b, a),
            (Tag::Ref, _) => self.bind(a, b),
            (_, Tag::Ref) => self.bind(b, a),
            (Tag::Unknown | Tag::Real, Tag::Unknown | Tag::Real | Tag::Int) => {
                return self.unify_numbers(a, b);
            }
            (Tag::Int, Tag::Unknown | Tag::Real) => return self.unify_numbers(b, a),
            _ => return false,
        }
        true
    }

    /// Visits the places where two terms differ, from the left, until `visit` gives a result.
    pub(super) fn walk_pairs<T>(
        &mut self,
        a: Cell,
        b: Cell,
        mut visit: impl FnMut(&mut Self, Cell, Cell) -> Option<T>,
    ) -> Option<T> {
        let (mut steps, mut seen) = (0, FxHashSet::default());
        self.pairs.clear();
        self.pairs.push((a, b));
        while let Some((a, b)) = self.pairs.pop() {
            let (a, b) = (self.heap.deref(a), self.heap.deref(b));
            match (self.heap.parts(a), self.heap.parts(b)) {
                _ if a == b => {}
                (Some((f, left)), Some((g, right))) if f == g && left.len() == right.len() => {
                    steps += left.len();
                    if steps < UNCHECKED_PAIRS || seen.insert((a, b)) {
                        let cells = &self.heap.cells;
                        self.pairs
                            .extend(left.zip(right).rev().map(|(i, j)| (cells[i], cells[j])));
                    }
                }
                _ => {
                    if let Some(result) = visit(self, a, b) {
                        return Some(result);
                    }
                }
            }
        }
        None
    }
}
