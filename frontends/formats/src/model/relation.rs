//! Comparisons, `in`, `integer`, `and` and `or`: the constraints that both languages have.

use surebox_narrow::{Constraint, Expr};

use super::array::{Shape, Value};
use super::budget::{Budget, Checked};
use super::lexer::Kind;
use super::parser::Parser;
use super::scalar::Scalar;
use crate::error::{Fault, Parsed};

fn comparison(kind: Kind) -> Option<fn(&Expr, Expr) -> Constraint> {
    Some(match kind {
        Kind::Equal | Kind::DoubleEqual => |a, b| a.equals(b),
        Kind::AtMost => |a, b| a.at_most(b),
        Kind::AtLeast => |a, b| a.at_least(b),
        Kind::Less => |a, b| a.less_than(b),
        Kind::Greater => |a, b| a.greater_than(b),
        _ => return None,
    })
}

/// The operations that one comparison adds, its place in the model included.
pub(super) const COMPARISON_COST: usize = 3;

/// The constraint that `x` lies in `set`, which is an interval or a single value.
pub(super) fn membership(x: &Expr, set: &Scalar, budget: &mut Budget) -> Checked<Constraint> {
    budget.build(2 * COMPARISON_COST)?;
    let Scalar::Range(range) = set else {
        return Ok(x.equals(set.expr(budget)?));
    };
    Ok(match (&range.low, &range.high) {
        (Some(low), Some(high)) => x.between(low, high),
        (Some(low), None) => x.at_least(low),
        (None, Some(high)) => x.at_most(high),
        (None, None) => is_defined(x),
    })
}

/// The constraint that holds wherever `x` has a value.
pub(super) fn is_defined(x: &Expr) -> Constraint {
    x.abs().at_least(0)
}

impl Parser<'_> {
    pub(super) fn relation(&mut self) -> Parsed<Constraint> {
        let first = self.peek();
        if first.is_word("integer") && !self.scope.is_declared(first.text) {
            return self.integrality();
        }
        if first.is_any_word(&["forall", "exists"]) && !self.scope.is_declared(first.text) {
            return self.nested(Self::quantified);
        }
        if first.is_any_word(&["and", "or"])
            && !self.scope.is_declared(first.text)
            && self.peek_second().kind == Kind::Open
        {
            return self.nested(Self::connected);
        }
        let beginning = (first.kind == Kind::Open).then(|| self.tokens.clone());
        let left = match (self.expression(), beginning) {
            (Err(_), Some(beginning)) if comparison(self.peek().kind).is_some() => {
                self.tokens = beginning;
                return self.nested(Self::bracketed_relation);
            }
            (left, _) => left?,
        };
        if self.eat_in() {
            let sets = self.constant()?;
            return self.compute(first.start, |budget| {
                entrywise(&left, &sets, budget, |x, set, budget| {
                    membership(&x.expr(budget)?, set, budget)
                })
            });
        }
        let Some(compare) = comparison(self.peek().kind) else {
            return Err(self.unexpected("an operator or a comparison"));
        };
        let is_equation = matches!(self.advance().kind, Kind::Equal | Kind::DoubleEqual);
        let right = self.expression()?;
        if comparison(self.peek().kind).is_some() {
            let fault = Fault::new(self.peek().span(), "a constraint has only one comparison");
            return Err(fault.help("write two constraints, or `expression in [low, high]`"));
        }
        self.compute(first.start, |budget| {
            entrywise(&left, &right, budget, |a, b, budget| {
                budget.build(COMPARISON_COST)?;
                match is_equation && (a.is_complex() || b.is_complex()) {
                    true => Ok(a.complex(budget)?.equals(&b.complex(budget)?)),
                    false => Ok(compare(&a.expr(budget)?, b.expr(budget)?)),
                }
            })
        })
    }

    /// `(a = b)`, which looks like an expression until its comparison.
    fn bracketed_relation(&mut self) -> Parsed<Constraint> {
        let bracket = self.advance();
        self.pay_for_rereading(bracket)?;
        let relation = self.relation()?;
        if !self.eat(Kind::Close) {
            return Err(Fault::new(bracket.span(), "this `(` is never closed"));
        }
        Ok(relation)
    }

    /// `or(constraint, …)`, or the same with `and`.
    fn connected(&mut self) -> Parsed<Constraint> {
        let word = self.advance();
        self.expect(Kind::Open, "`(`")?;
        let parts = self.list(Kind::Comma, Self::relation)?;
        self.expect(Kind::Close, "an operator, `,` or `)`")?;
        self.compute(word.start, |budget| budget.build(COMPARISON_COST))?;
        Ok(match word.is_word("or") {
            true => Constraint::Any(parts),
            false => Constraint::All(parts),
        })
    }

    fn integrality(&mut self) -> Parsed<Constraint> {
        let start = self.advance().start;
        self.expect(Kind::Open, "`(`")?;
        let value = self.expression()?;
        self.expect(Kind::Close, "an operator or `)`")?;
        self.compute(start, |budget| {
            budget.build(value.entries().len())?;
            let parts = value
                .entries()
                .iter()
                .map(|x| Ok(x.expr(budget)?.is_integer()));
            parts.collect::<Checked<_>>().map(Constraint::All)
        })
    }
}

/// Relates each entry to its counterpart. A scalar is the counterpart of every entry.
fn entrywise(
    left: &Value,
    right: &Value,
    budget: &mut Budget,
    relate: impl Fn(&Scalar, &Scalar, &mut Budget) -> Checked<Constraint>,
) -> Checked<Constraint> {
    let mut entry = |index| {
        let left = left.counterpart(index, budget)?;
        relate(&left, &right.counterpart(index, budget)?, budget)
    };
    let shape = match (left.shape(), right.shape()) {
        (Shape::SCALAR, Shape::SCALAR) => return entry(0),
        (shape, Shape::SCALAR) | (Shape::SCALAR, shape) => shape,
        (a, b) if a == b => a,
        (a, b) => return Err(format!("cannot compare {a} with {b}")),
    };
    (0..shape.len())
        .map(entry)
        .collect::<Checked<_>>()
        .map(Constraint::All)
}
