//! The goals that post constraints: comparisons, braces, `is/2`, and unification of numbers.

use surebox_narrow::{Constraint, Expr};

use super::evaluate::{Evaluator, Operand, verdict};
use super::{Comparison, Number};
use crate::machine::{Machine, Outcome};
use crate::term::atoms::{AND, BRACES, COMMA, CONS, NIL};
use crate::term::{Cell, Tag};

impl Evaluator<'_> {
    /// Posts the side conditions, and tells whether the store is still consistent.
    pub fn finish(self) -> bool {
        let count = self.declarations.len() + self.side_conditions.len();
        let mut constraints = self.declarations.iter().chain(&self.side_conditions);
        constraints.all(|constraint| self.machine.post(constraint, self.steps / count))
    }

    fn require(mut self, constraint: Constraint) -> bool {
        self.side_conditions.push(constraint);
        self.finish()
    }

    /// Posts a comparison. A free variable that equals a number is just bound to it.
    fn relate(mut self, comparison: Comparison, left: Cell, right: Cell) -> Outcome {
        if let Some(is_consistent) = self.machine.relate_linear(comparison, left, right) {
            return Ok(is_consistent);
        }
        let [left, right] = [left, right].map(|side| self.machine.heap.deref(side));
        if let [a, b] = [left, right].map(|side| self.machine.infinity(side))
            && a.or(b).is_some()
        {
            // Infinity is no number, but every real compares with it.
            if a.and(b).is_none() {
                let finite = self.evaluate(if a.is_some() { right } else { left })?;
                if !matches!(finite, Operand::Number(_)) {
                    let (finite, _) = self.expression(finite);
                    self.side_conditions.push(finite.at_most(&finite + 1));
                }
            }
            let rank =
                |side: Option<bool>| side.map_or(0, |is_positive| 2 * i8::from(is_positive) - 1);
            return Ok(comparison.admits(rank(a).cmp(&rank(b))) && self.finish());
        }
        let is_free = |machine: &Machine, term| machine.heap.deref(term).tag() == Tag::Ref;
        if comparison != Comparison::Equal
            || !(is_free(self.machine, left) || is_free(self.machine, right))
        {
            let (a, b) = (self.evaluate(left)?, self.evaluate(right)?);
            return Ok(self.relate_operands(comparison, a, b));
        }
        let (target, source) = if is_free(self.machine, left) {
            (left, right)
        } else {
            (right, left)
        };
        let value = self.evaluate(source)?;
        self.assign(target, value)
    }

    fn assign(mut self, target: Cell, value: Operand) -> Outcome {
        let target = self.machine.heap.deref(target);
        match value {
            Operand::Number(number) => {
                let number = self.machine.heap.put_number(&number);
                Ok(self.machine.unify(target, number) && self.finish())
            }
            _ if !target.is_variable() && !target.is_number() => Ok(false),
            value => {
                if target.tag() == Tag::Ref {
                    self.machine.interval_variable(target);
                }
                let target = self.evaluate(target)?;
                Ok(self.relate_operands(Comparison::Equal, target, value))
            }
        }
    }

    fn relate_operands(mut self, comparison: Comparison, a: Operand, b: Operand) -> bool {
        if let Some(holds) = verdict(comparison, &a, &b) {
            return holds && self.finish();
        }
        let ((a, _), (b, _)) = (self.expression(a), self.expression(b));
        self.require(comparison.constraint(&a, &b))
    }
}

impl Machine {
    /// Posts a constraint of about this many operations, and tells whether it is consistent.
    pub(super) fn post(&mut self, constraint: &Constraint, operations: usize) -> bool {
        self.charge(operations);
        self.store_mut().post(constraint).is_ok()
    }

    /// A comparison as a goal.
    pub fn compare(&mut self, comparison: Comparison) -> Outcome {
        let [left, right] = self.arguments();
        Evaluator::new(self, true).relate(comparison, left, right)
    }

    /// `is/2`. With interval variables on the right, it is an equation.
    pub fn is(&mut self) -> Outcome {
        let [target, source] = self.arguments();
        self.is_of(target, source)
    }

    pub(super) fn is_of(&mut self, target: Cell, source: Cell) -> Outcome {
        if self.infinity(source).is_some() {
            return Ok(self.unify(target, source));
        }
        let mut evaluator = Evaluator::new(self, false);
        match evaluator.evaluate(source)? {
            value @ Operand::Number(_) => evaluator.assign(target, value),
            value => {
                let (expr, is_integer) = evaluator.expression(value);
                if expr.as_constant().is_some_and(|value| value.is_empty()) {
                    return Err(self.error("evaluation_error", "undefined", None));
                }
                evaluator.assign(target, Operand::Real(expr, is_integer))
            }
        }
    }

    /// `{}/1`.
    pub fn braces(&mut self) -> Outcome {
        let mut pending = self.arguments::<1>().to_vec();
        while let Some(term) = pending.pop() {
            self.reserve(size_of_val(&pending[..]))?;
            let term = self.heap.deref(term);
            if let Some([inner]) = self.heap.arguments(term, BRACES) {
                pending.push(inner);
                continue;
            } else if term == Cell::atom(NIL) {
                continue;
            }
            let binary = self
                .heap
                .parts(term)
                .and_then(|(name, _)| Some((name, self.heap.arguments(term, name)?)));
            let mut evaluator = Evaluator::new(self, true);
            evaluator.is_in_braces = true;
            let comparison = binary.and_then(|(name, _)| Comparison::in_braces(name));
            let is_consistent = match (binary, comparison) {
                (Some((COMMA | AND | CONS, [first, second])), _) => {
                    pending.extend([second, first]);
                    true
                }
                (Some((_, [left, right])), Some(comparison)) => {
                    evaluator.relate(comparison, left, right)?
                }
                _ => {
                    let truth = evaluator.condition(term)?;
                    evaluator.require(truth.holds)
                }
            };
            if !is_consistent {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Unifies two different cells, each a number or an interval variable.
    #[cold]
    pub fn unify_numbers(&mut self, a: Cell, b: Cell) -> bool {
        let (a, b) =
            if b.tag() == Tag::Unknown && (a.tag() != Tag::Unknown || a.index() < b.index()) {
                (b, a)
            } else {
                (a, b)
            };
        if a.tag() == Tag::Real && b.tag() == Tag::Real && self.heap.block(a) == self.heap.block(b)
        {
            return true;
        } else if b.tag() == Tag::Unknown {
            let (x, y) = (self.heap.store_variable(a), self.heap.store_variable(b));
            self.bind(a, b);
            self.charge(0);
            return self.store_mut().equate(x, y).is_ok();
        }
        let Some(number) = self.heap.number(b) else {
            return false;
        };
        let value = self.value(a);
        let is_equal = match value.as_ref().and_then(|value| value.compare(&number)) {
            Some(order) => order.is_eq(),
            None => {
                let own = value.as_ref().map_or_else(
                    || Expr::variable(self.heap.store_variable(a)),
                    Number::to_expr,
                );
                self.post(&own.equals(number.to_expr()), 0)
            }
        };
        if a.tag() == Tag::Unknown {
            self.bind(a, b);
        }
        is_equal
    }
}
