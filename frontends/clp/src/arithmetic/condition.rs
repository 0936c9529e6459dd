//! Conditions inside expressions, and numbers as conditions.

use surebox_narrow::Constraint;

use super::evaluate::{Evaluator, Operand, verdict};
use super::logic::Truth;
use super::{Comparison, Number};
use crate::machine::Raise;

/// Where the evaluator stood when it came to a term.
#[derive(Clone, Copy)]
pub struct Scope {
    side_conditions: usize,
    partial_operations: usize,
}

fn size(constraint: &Constraint) -> usize {
    match constraint {
        Constraint::All(parts) | Constraint::Any(parts) => parts.iter().map(size).sum(),
        _ => 1,
    }
}

impl Evaluator<'_> {
    pub(super) fn scope(&self) -> Scope {
        Scope {
            side_conditions: self.side_conditions.len(),
            partial_operations: self.partial_operations,
        }
    }

    fn may_be_undefined(&self, scope: Scope) -> bool {
        self.partial_operations > scope.partial_operations
    }

    /// Whether the term has side conditions that need not hold outside its own comparison.
    pub(super) fn has_local_conditions(&self, scope: Scope) -> bool {
        self.may_be_undefined(scope) && self.side_conditions.len() > scope.side_conditions
    }

    /// Where a part of a condition is undefined, the condition neither holds nor fails, and another
    /// branch of an `or` may still hold. So such side conditions go inside it.
    fn confined(&mut self, truth: Truth, scope: Scope) -> Result<Truth, Raise> {
        if !self.has_local_conditions(scope) {
            return Ok(truth);
        }
        let local = self.side_conditions.split_off(scope.side_conditions);
        // Each level of nesting doubles them.
        self.spend(4 * local.iter().map(size).sum::<usize>())?;
        Ok(truth.provided(local))
    }

    /// The operand as a condition. A number must then be 0 or 1.
    pub(super) fn truth(&mut self, operand: Operand, scope: Scope) -> Result<Truth, Raise> {
        let flag = match operand {
            Operand::Truth(truth) => return Ok(*truth),
            Operand::Number(Number::Int(value @ (0 | 1))) => {
                return Ok(Truth::constant(value == 1));
            }
            other => self.expression(other).0,
        };
        if !self.may_be_undefined(scope) {
            self.declarations
                .extend([flag.between(0, 1), flag.is_integer()]);
        }
        self.confined(Truth::flag(&flag), scope)
    }

    /// `integer(E)` as a condition.
    pub(super) fn wholeness(&mut self, operand: Operand, scope: Scope) -> Result<Truth, Raise> {
        let truth = match operand {
            Operand::Number(number) if !matches!(number, Number::Near(_)) => {
                Truth::constant(number.is_integer())
            }
            other => Truth::of(self.expression(other).0.is_integer()),
        };
        self.confined(truth, scope)
    }

    pub(super) fn compare(
        &mut self,
        comparison: Comparison,
        [a, b]: [Operand; 2],
        scope: Scope,
    ) -> Result<Truth, Raise> {
        let truth = match verdict(comparison, &a, &b) {
            Some(verdict) => Truth::constant(verdict),
            None => {
                let ((a, is_whole), (b, is_also_whole)) = (self.expression(a), self.expression(b));
                Truth::compare(comparison, &a, &b, is_whole && is_also_whole)
            }
        };
        self.confined(truth, scope)
    }

    /// Whether the operand can only be 0 or 1, so that `xor` means one thing on it.
    pub(super) fn is_boolean(&self, operand: &Operand) -> bool {
        match operand {
            Operand::Truth(_) | Operand::Number(Number::Int(0 | 1)) => true,
            Operand::Real(expr, true) => {
                let range = expr.range(self.machine.store.domains());
                range.lo() >= 0.0 && range.hi() <= 1.0
            }
            _ => false,
        }
    }
}
