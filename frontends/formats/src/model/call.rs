//! Calls, and the predefined functions.

use surebox_narrow::{Binary, Op, Unary};

use super::array::{Shape, Value};
use super::budget::{Budget, Checked};
use super::complex::Part;
use super::function::Function;
use super::lexer::{Kind, Token};
use super::parser::Parser;
use super::scalar::{Scalar, enclose};
use crate::error::{Parsed, count, shorten};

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
    Cross,
    Trace,
    Length,
    Part(Part),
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
    ("cross", Builtin::Cross),
    ("trace", Builtin::Trace),
    ("length", Builtin::Length),
    ("re", Builtin::Part(Part::Real)),
    ("im", Builtin::Part(Part::Imaginary)),
    ("conj", Builtin::Part(Part::Conjugate)),
    ("arg", Builtin::Part(Part::Angle)),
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
    fn arguments(&mut self) -> Parsed<Vec<Value>> {
        self.expect(Kind::Open, "`(` and the function's arguments")?;
        let arguments = self.list(Kind::Comma, Self::expression)?;
        self.expect(Kind::Close, "an operator, `,` or `)`")?;
        Ok(arguments)
    }

    pub(super) fn call(&mut self, name: Token<'_>, function: &Function) -> Parsed<Value> {
        let arguments = self.arguments()?;
        self.compute(name.start, |budget| {
            check_arity(name, function.arity(), &arguments)?;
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

fn check_order(function: Binary, order: &Scalar) -> Checked<()> {
    const LARGEST: i64 = 1000;
    let least = if matches!(function, Binary::Polygamma | Binary::SincDerivative) {
        0
    } else {
        -LARGEST
    };
    if function.has_order()
        && !order
            .as_integer()
            .is_some_and(|n| (least..=LARGEST).contains(&n))
    {
        let name = function.name();
        return Err(format!(
            "in `{name}(n, x)`, the order `n` must be a constant integer from {least} to {LARGEST}"
        ));
    }
    Ok(())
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
                if function == Binary::Pow && (a.is_complex() || b.is_complex()) {
                    return a.pow(b, budget).map(Value::from);
                }
                check_order(function, a)?;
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
            Self::Cross => check_arity(name, 2, arguments)
                .and_then(|()| arguments[0].cross(&arguments[1], budget)),
            Self::Trace => {
                check_arity(name, 1, arguments).and_then(|()| arguments[0].trace(budget))
            }
            Self::Length => {
                check_arity(name, 1, arguments)?;
                let entries = arguments[0].entries();
                budget.work(entries.len())?;
                let doubtful: Vec<_> = entries.iter().filter_map(Scalar::doubtful).collect();
                let length = Scalar::Integer(entries.len() as i32);
                length.where_defined(&doubtful, budget).map(Value::from)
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
            Self::Part(part) => x.part(part, budget),
            Self::Unary(function) if x.is_complex() => x.apply_complex(function, budget),
            Self::Square if x.is_complex() => x.pow(&Scalar::Integer(2), budget),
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
    const GROWTH: usize = 20;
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
