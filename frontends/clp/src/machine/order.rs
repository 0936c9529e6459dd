//! The standard order of terms: variables, numbers, atoms, and compounds by arity, name and arguments.

use std::cmp::Ordering;

use super::Machine;
use crate::arithmetic::{Number, is_narrow};
use crate::term::{Cell, Tag};

/// An order, and whether it is certain. It is not where two inexact numbers may be equal.
pub type Order = (Ordering, bool);

impl Machine {
    pub fn order(&mut self, a: Cell, b: Cell) -> Order {
        let differ = |machine: &mut Self, a, b| {
            Some(machine.order_leaves(a, b)).filter(|order| order.0.is_ne())
        };
        self.walk_pairs(a, b, differ)
            .unwrap_or((Ordering::Equal, true))
    }

    /// Whether the terms are the same, if that is certain.
    pub fn are_identical(&mut self, a: Cell, b: Cell) -> Option<bool> {
        let mut is_certain = true;
        let difference = self.walk_pairs(a, b, |machine, a, b| {
            let (order, is_decided) = machine.order_leaves(a, b);
            is_certain &= is_decided;
            (is_decided && order.is_ne()).then_some(false)
        });
        difference.or(is_certain.then_some(true))
    }

    /// A number, or an interval variable so narrow that it is written as one.
    fn as_number(&self, term: Cell) -> Option<Number> {
        let narrow = || self.enclosure(term).filter(|&range| is_narrow(range));
        self.value(term).or_else(|| narrow().map(Number::Near))
    }

    fn order_leaves(&self, a: Cell, b: Cell) -> Order {
        let (x, y) = (self.as_number(a), self.as_number(b));
        if let (Some(x), Some(y)) = (&x, &y) {
            let certain = x.compare(y).map(|order| (order, true));
            return certain.unwrap_or_else(|| self.order_inexact((a, x), (b, y)));
        }
        let rank = |term: Cell, is_number| match self.heap.parts(term) {
            Some((name, arguments)) => (2, arguments.len(), Some(self.atoms().name(name))),
            None if is_number => (1, 0, None),
            None => (0, term.index(), None),
        };
        (rank(a, x.is_some()).cmp(&rank(b, y.is_some())), true)
    }

    /// An inexact number stands just after its lower end, which keeps the order total.
    fn order_inexact(&self, a: (Cell, &Number), b: (Cell, &Number)) -> Order {
        let start = |number: &Number| match number {
            Number::Near(range) => Number::from_double(range.lo().max(f64::MIN)),
            exact => exact.clone(),
        };
        let identity = |(term, number): (Cell, &Number)| match (number, term.tag()) {
            (Number::Near(_), Tag::Real) => {
                self.heap.block(term).iter().map(|x| x.index()).collect()
            }
            (Number::Near(_), _) => vec![term.index()],
            _ => Vec::new(),
        };
        let by_value = start(a.1).compare(&start(b.1)).unwrap_or(Ordering::Equal);
        let order = by_value.then_with(|| identity(a).cmp(&identity(b)));
        (order, order.is_eq())
    }
}
