//! Functions: the predefined ones, and those that a model defines.

use std::rc::Rc;

use surebox_narrow::{Binary, Expr, Op, Unary};

use super::array::{Shape, Value};
use super::budget::{Budget, Checked};
use super::lexer::{Kind, Token};
use super::parser::Parser;
use super::scalar::{Scalar, enclose};
use super::scope::{Symbol, declared_twice};
use crate::error::{Parsed, count, shorten};

/// A body in which variable `k` stands for the `k`-th entry of the arguments.
pub(super) struct Function {
    parameters: Vec<Shape>,
    body: Value,
    /// The operations that one call adds to the model.
    cost: usize,
}

#[derive(Clone, Copy)]
enum Builtin {
    Unary(Unary),
    Binary(Binary),
    Square,
    Lower,
    Middle,
    Upper,
    Chi,
    Diff,
    Sum,
}

const OTHER_BUILTINS: &[(&str, Builtin)] = &[
    ("log", Builtin::Unary(Unary::Ln)),
    ("sgn", Builtin::Unary(Unary::Sign)),
    ("sqr", Builtin::Square),
    ("inf", Builtin::Lower),
    ("mid", Builtin::Middle),
    ("sup", Builtin::Upper),
    ("chi", Builtin::Chi),
    ("diff", Builtin::Diff),
    ("sum", Builtin::Sum),
];

fn builtins() -> impl Iterator<Item = (&'static str, Builtin)> {
    let unary = Unary::ALL.iter().map(|&f| (f.name(), Builtin::Unary(f)));
    let binary = Binary::ALL.iter().map(|&f| (f.name(), Builtin::Binary(f)));
    unary.chain(binary).chain(OTHER_BUILTINS.iter().copied())
}

pub(super) fn builtin_names<'a>() -> impl Iterator<Item = &'a str> {
    builtins().map(|(name, _)| -> &'a str { name })
}

impl<'a> Parser<'a> {
    /// Reads `name(parameters)`, then the body with `read_body`, and declares the function.
    pub(super) fn define_function(
        &mut self,
        read_body: impl FnOnce(&mut Self) -> Parsed<Value>,
    ) -> Parsed<()> {
        let name = self.new_name()?;
        let mark = self.scope.mark();
        self.scope.in_function = true;
        self.expect(Kind::Open, "`(`")?;
        let mut entries = 0;
        let parameters = self.list(Kind::Comma, |this| this.parameter(&mut entries))?;
        self.expect(Kind::Close, "`,` or `)`")?;
        let body = read_body(self)?;
        self.scope.release(mark);
        self.scope.in_function = false;
        let cost = self.compute(name.start, |budget| {
            let costs = body.entries().iter().map(|entry| match entry {
                Scalar::Real(expr) => budget.measure(expr),
                _ => Ok(0),
            });
            costs.sum()
        })?;
        self.define(
            name,
            Symbol::Function(Rc::new(Function {
                parameters,
                body,
                cost,
            })),
        )
    }

    fn parameter(&mut self, entries: &mut usize) -> Parsed<Shape> {
        let name = self.new_name()?;
        if self.scope.is_local(name.text) {
            return Err(declared_twice(name));
        }
        let shape = Shape::declared(&self.sizes()?);
        let value = self.compute(name.start, |budget| {
            budget.build(shape.len())?;
            Value::build(shape, budget, |index, _| {
                Ok(Scalar::Real(Expr::variable(*entries + index)))
            })
        })?;
        *entries += shape.len();
        self.scope.bind(name, value);
        Ok(shape)
    }

    fn arguments(&mut self) -> Parsed<Vec<Value>> {
        self.expect(Kind::Open, "`(` and the function's arguments")?;
        let arguments = self.list(Kind::Comma, Self::expression)?;
        self.expect(Kind::Close, "an operator, `,` or `)`")?;
        Ok(arguments)
    }

    pub(super) fn call(&mut self, name: Token<'_>, function: &Function) -> Parsed<Value> {
        let arguments = self.arguments()?;
        self.compute(name.start, |budget| {
            check_arity(name, function.parameters.len(), &arguments)?;
            function.apply(&arguments, budget)
        })
    }

    pub(super) fn call_builtin(&mut self, name: Token<'a>) -> Parsed<Value> {
        let Some((_, builtin)) = builtins().find(|(word, _)| name.is_word(word)) else {
            return Err(self.scope.unknown(name));
        };
        if matches!(builtin, Builtin::Sum) {
            return self.indexed_sum(name.start);
        }
        let arguments = self.arguments()?;
        self.compute(name.start, |budget| builtin.apply(name, &arguments, budget))
    }
}

fn check_arity(name: Token<'_>, wanted: usize, arguments: &[Value]) -> Checked<()> {
    if arguments.len() == wanted {
        return Ok(());
    }
    let wanted = count(wanted, "argument");
    Err(format!(
        "`{}` takes {wanted}, not {}",
        shorten(name.text),
        arguments.len()
    ))
}

impl Function {
    fn apply(&self, arguments: &[Value], budget: &mut Budget) -> Checked<Value> {
        budget.build(self.cost)?;
        let mut entries = Vec::new();
        for (argument, &shape) in arguments.iter().zip(&self.parameters) {
            if argument.shape().len() != shape.len() {
                return Err(format!(
                    "expected {shape} as an argument, found {}",
                    argument.shape()
                ));
            }
            budget.work(shape.len())?;
            for entry in argument.conform(shape, budget)?.entries() {
                entries.push(entry.expr(budget)?);
            }
        }
        self.body.map(budget, |entry, _| {
            Ok(match entry {
                Scalar::Real(expr) => Scalar::Real(expr.substitute(|k| entries.get(k).cloned())),
                constant => constant.clone(),
            })
        })
    }
}

impl Builtin {
    fn apply(self, name: Token<'_>, arguments: &[Value], budget: &mut Budget) -> Checked<Value> {
        match self {
            Self::Binary(function @ (Binary::Min | Binary::Max)) => {
                extremum(function, arguments, budget)
            }
            Self::Binary(function) => {
                check_arity(name, 2, arguments)?;
                let (a, b) = (arguments[0].scalar()?, arguments[1].scalar()?);
                Ok(a.combine(b, budget, |a, b| a.apply_binary(function, b))?
                    .into())
            }
            Self::Chi => {
                check_arity(name, 3, arguments)?;
                let mut operand = |index: usize| arguments[index].scalar()?.expr(budget);
                let (test, below, above) = (operand(0)?, operand(1)?, operand(2)?);
                // Both branches are copied, with a guard on each partial operation.
                let size = budget.measure(&below)? + budget.measure(&above)?;
                budget.build(2 * size + 1)?;
                Ok(Scalar::Real(test.chi(below, above)).into())
            }
            Self::Diff => jacobian(&arguments[0], &arguments[1..], budget),
            _ => {
                check_arity(name, 1, arguments)?;
                arguments[0].map(budget, |x, budget| self.apply_to_entry(x, budget))
            }
        }
    }

    fn apply_to_entry(self, x: &Scalar, budget: &mut Budget) -> Checked<Scalar> {
        match self {
            Self::Unary(function) => x.apply(budget, |x| x.apply(function)),
            Self::Square => x.apply(budget, |x| x.powi(2)),
            _ => {
                budget.build(1)?;
                let range = enclose(&x.expr(budget)?)?;
                let value = match self {
                    Self::Lower => range.lo(),
                    Self::Upper => range.hi(),
                    _ => range.mid(),
                };
                Ok(match value.is_finite() {
                    true => Scalar::Real(value.into()),
                    false => Scalar::Infinite {
                        negative: value < 0.0,
                    },
                })
            }
        }
    }
}

/// The least or greatest of all the entries of the arguments.
fn extremum(function: Binary, arguments: &[Value], budget: &mut Budget) -> Checked<Value> {
    let mut rest = arguments.iter().flat_map(Value::entries).skip(1);
    let best = rest.try_fold(arguments[0].spread(0).clone(), |best, entry| {
        best.combine(entry, budget, |a, b| a.apply_binary(function, b))
    })?;
    Ok(best.into())
}

/// A row for each entry of `function`, and a column for each variable.
fn jacobian(function: &Value, variables: &[Value], budget: &mut Budget) -> Checked<Value> {
    /// The most nodes that the derivative of one node needs.
    const GROWTH: usize = 8;
    let shape = Shape::matrix(
        function.shape().len(),
        variables.iter().map(|x| x.shape().len()).sum(),
    );
    shape.check_size()?;
    let index_of = |entry: &Scalar| match entry {
        Scalar::Real(expr) => match expr.op() {
            Op::Variable(index) => Some(*index),
            _ => None,
        },
        _ => None,
    };
    let indices = variables
        .iter()
        .flat_map(Value::entries)
        .map(index_of)
        .collect::<Option<Vec<_>>>();
    let indices = indices
        .filter(|indices| !indices.is_empty())
        .ok_or("`diff` takes an expression and then one or more variables")?;
    Value::build(shape, budget, |index, budget| {
        let entry = function.spread(index / shape.columns).expr(budget)?;
        let size = budget.measure(&entry)?;
        budget.check_room(GROWTH * size)?;
        let derivative = entry.derivative(indices[index % shape.columns]);
        let size = budget.measure(&derivative)?;
        budget.build(size + 1)?;
        Ok(Scalar::Real(derivative))
    })
}
