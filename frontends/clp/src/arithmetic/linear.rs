//! Posts a linear comparison straight from its terms, when all its numbers are short fractions. Most
//! are such, and building expressions for them would take most of the time.

use surebox_narrow::Relation;
use surebox_narrow::store::Rational;

use super::Comparison;
use crate::machine::Machine;
use crate::term::atoms::{MINUS, PLUS, SLASH, TIMES};
use crate::term::{Cell, Tag};

/// How deeply a factor's own arithmetic may nest.
const FACTOR_DEPTH: u32 = 4;

/// `Σ coefficient · variable + constant`. A variable may repeat.
struct Sum {
    terms: Vec<(Cell, Rational)>,
    constant: Rational,
}

fn short(value: Rational) -> Option<Rational> {
    value.parts().is_some().then_some(value)
}

impl Machine {
    /// The value of a term that is sums, products and quotients of short fractions.
    fn factor(&self, term: Cell, depth: u32) -> Option<Rational> {
        let term = self.heap.deref(term);
        let operand = |cell| self.factor(cell, depth.checked_sub(1)?);
        short(match term.tag() {
            Tag::Int => term.as_int()?.into(),
            Tag::Real => self
                .heap
                .short_fraction(term)
                .map(|(p, q)| &Rational::from(p) / &q.into())?,
            Tag::Unknown => self.store.exact(self.heap.store_variable(term))?.clone(),
            Tag::Struct => match *self.heap.block(term) {
                [functor, a] if functor.name() == MINUS => -&operand(a)?,
                [functor, a, b] => match functor.name() {
                    PLUS => &operand(a)? + &operand(b)?,
                    MINUS => &operand(a)? - &operand(b)?,
                    TIMES => &operand(a)? * &operand(b)?,
                    SLASH => &operand(a)? / &operand(b).filter(|x| *x != 0.into())?,
                    _ => return None,
                },
                _ => return None,
            },
            _ => return None,
        })
    }

    fn difference(&self, left: Cell, right: Cell) -> Option<Sum> {
        let mut sum = Sum {
            terms: Vec::new(),
            constant: 0.into(),
        };
        let mut pending = Vec::with_capacity(8);
        pending.extend([(right, Rational::from(-1)), (left, 1.into())]);
        let factor = |term| self.factor(term, FACTOR_DEPTH);
        // A term with more parts than the heap has cells shares them, or is cyclic.
        for _ in 0..self.heap.cells.len() + 3 {
            let Some((term, scale)) = pending.pop() else {
                return Some(sum);
            };
            let term = self.heap.deref(term);
            if term.tag() != Tag::Struct {
                match factor(term) {
                    Some(value) => sum.constant = short(&sum.constant + &(&value * &scale))?,
                    None if term.is_variable() => sum.terms.push((term, scale)),
                    None => return None,
                }
                continue;
            }
            match *self.heap.block(term) {
                [functor, a] if functor.name() == MINUS => pending.push((a, -&scale)),
                [functor, a, b] => match functor.name() {
                    PLUS => pending.extend([(b, scale.clone()), (a, scale)]),
                    MINUS => pending.extend([(b, -&scale), (a, scale)]),
                    TIMES => {
                        let (value, other) = factor(a)
                            .map(|x| (x, b))
                            .or_else(|| Some((factor(b)?, a)))?;
                        pending.push((other, short(&scale * &value)?));
                    }
                    SLASH => {
                        pending.push((a, short(&scale / &factor(b).filter(|x| *x != 0.into())?)?))
                    }
                    _ => return None,
                },
                _ => return None,
            }
        }
        None
    }

    /// Whether the comparison is consistent. `None`, and nothing is changed, if it is not of this kind.
    pub(super) fn relate_linear(
        &mut self,
        comparison: Comparison,
        left: Cell,
        right: Cell,
    ) -> Option<bool> {
        let (relation, [left, right]) = match comparison {
            Comparison::Equal => (Relation::Equal, [left, right]),
            Comparison::Less => (Relation::Below, [left, right]),
            Comparison::AtMost => (Relation::AtMost, [left, right]),
            Comparison::Greater => (Relation::Below, [right, left]),
            Comparison::AtLeast => (Relation::AtMost, [right, left]),
            Comparison::Unequal => return None,
        };
        let Sum { terms, constant } = self.difference(left, right)?;
        match &terms[..] {
            [] => {
                let order = constant.cmp(&0.into());
                return Some(
                    order.is_eq() && relation != Relation::Below
                        || order.is_lt() && relation != Relation::Equal,
                );
            }
            // A free variable that equals a number is just bound to it.
            [(variable, a)]
                if relation == Relation::Equal && variable.tag() == Tag::Ref && *a != 0.into() =>
            {
                let value = self.heap.put_number(&(&-&(&constant / a)).into());
                self.bind(*variable, value);
                return Some(true);
            }
            _ => {}
        }
        self.charge(terms.len());
        let numbered = terms
            .into_iter()
            .map(|(x, a)| (self.interval_variable(self.heap.deref(x)), a));
        let terms: Vec<_> = numbered.collect();
        Some(
            self.store_mut()
                .post_linear(terms, constant, relation)
                .is_ok(),
        )
    }
}
