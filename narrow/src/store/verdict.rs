//! Evaluates a constraint as it was written, on what is known of its variables.

use surebox_interval_core::Interval;

use super::scalar::Scalar;
use crate::primitive::always_holds;
use crate::{Constraint, Expr, Op, Relation};

/// A value that is certainly defined, or else the range that it has wherever it is.
type Value = Result<Scalar, Interval>;

/// Whether the constraint holds, if that is the same for all the values that `value` allows.
pub(super) fn verdict(constraint: &Constraint, value: &impl Fn(usize) -> Scalar) -> Option<bool> {
    let (parts, decisive) = match constraint {
        Constraint::Holds(expr, relation) => return judge(evaluate(expr, value), *relation),
        Constraint::All(parts) => (parts, false),
        Constraint::Any(parts) => (parts, true),
        Constraint::Quantified(inner) => return verdict(inner.body(), value),
    };
    let mut result = Some(!decisive);
    for part in parts {
        match verdict(part, value) {
            Some(found) if found == decisive => return Some(decisive),
            Some(_) => {}
            None => result = None,
        }
    }
    result
}

fn range(value: &Value) -> Interval {
    value
        .as_ref()
        .map_or_else(|range| *range, Scalar::enclosure)
}

fn evaluate(expr: &Expr, value: &impl Fn(usize) -> Scalar) -> Value {
    expr.fold(|node, operands: &[Value]| match node.op() {
        Op::Variable(variable) => Ok(value(*variable)),
        Op::Constant(number) if number.enclosure().is_empty() => Err(Interval::EMPTY),
        Op::Constant(number) => Ok(number.into()),
        op => {
            let defined: Option<Vec<_>> = operands.iter().map(|x| x.clone().ok()).collect();
            defined
                .and_then(|operands| Scalar::apply(op, &operands))
                .ok_or_else(|| op.apply(&operands.iter().map(range).collect::<Vec<_>>()).0)
        }
    })
}

fn judge(value: Value, relation: Relation) -> Option<bool> {
    if let Ok(Scalar::Exact(x)) = &value {
        return Some(match relation {
            Relation::Equal => x.is_zero(),
            Relation::AtMost => x.sign().is_le(),
            Relation::Below => x.sign().is_lt(),
            Relation::Integer => x.is_integer(),
        });
    }
    let x = range(&value);
    let is_refuted = x.is_empty()
        || match relation {
            Relation::Equal => !x.contains(0.0),
            Relation::AtMost => x.lo() > 0.0,
            Relation::Below => x.lo() >= 0.0,
            Relation::Integer => x.lo().ceil() > x.hi(),
        };
    if is_refuted {
        Some(false)
    } else {
        (value.is_ok() && always_holds(relation, x)).then_some(true)
    }
}
