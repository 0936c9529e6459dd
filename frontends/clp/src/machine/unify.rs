//! Unification, extended to interval variables as in section 6.2.2 of Chiu and Lee, and the
//! standard order of terms.

use std::cmp::Ordering;

use rustc_hash::FxHashSet;

use super::Machine;
use crate::arithmetic::Number;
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
    fn walk_pairs<T>(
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

    /// The standard order: variables, numbers, atoms, and compounds by arity, name and arguments.
    pub fn order(&mut self, a: Cell, b: Cell) -> Ordering {
        let differ = |machine: &mut Self, a, b| {
            Some(machine.order_leaves(a, b)).filter(|order| order.is_ne())
        };
        self.walk_pairs(a, b, differ).unwrap_or(Ordering::Equal)
    }

    fn order_leaves(&self, a: Cell, b: Cell) -> Ordering {
        match (self.value(a), self.value(b)) {
            (Some(x), Some(y)) => {
                // An inexact number stands just after its lower end, which keeps the order total.
                let start = |number: &Number| match number {
                    Number::Near(range) => Number::from_double(range.lo().max(f64::MIN)),
                    exact => exact.clone(),
                };
                let identity = |number: &Number, term| {
                    matches!(number, Number::Near(_))
                        .then(|| self.heap.block(term).last().map(|x| x.index()))
                };
                let by_value = start(&x).compare(&start(&y)).unwrap_or(Ordering::Equal);
                by_value.then_with(|| identity(&x, a).cmp(&identity(&y, b)))
            }
            (x, y) => {
                let rank = |term: Cell, is_number| match self.heap.parts(term) {
                    Some((name, arguments)) => (2, arguments.len(), Some(self.atoms().name(name))),
                    None if is_number => (1, 0, None),
                    None => (0, term.index(), None),
                };
                rank(a, x.is_some()).cmp(&rank(b, y.is_some()))
            }
        }
    }
}
