//! A model as written, handed to the checker operation by operation. This is trusted.

use std::collections::HashMap;
use std::mem::{Discriminant, discriminant};

use surebox_checker::{Builder, Condition, Function, Graph, Pair, Rational, Relation, Value};
use surebox_narrow::{self as narrow, Binary, Constraint, Expr, Interval, Model, Op, Sense, Unary};

use crate::Error;

/// A family's order must be below this in size, as in the solver.
const LARGEST_ORDER: f64 = 1e6;

#[derive(PartialEq, Eq, Hash)]
enum Name {
    Plain(Discriminant<Op>),
    Function(Function),
    Binary(Binary),
}

#[derive(Default)]
struct Translation {
    builder: Builder,
    variables: Vec<Value>,
    /// Constants and parameters, by the address of their node.
    leaves: HashMap<*const Op, Value>,
    /// The first constant with each enclosure.
    constants: HashMap<[u64; 2], (Expr, Value)>,
    /// Expressions that are written alike are one value.
    applied: HashMap<(Name, Vec<Value>), Value>,
}

fn unsupported<T>(what: impl Into<String>) -> Result<T, String> {
    Err(what.into())
}

/// The graph of the constraints, and of the objective as one to be minimised if it is wanted.
pub(crate) fn graph(model: &Model, with_objective: bool) -> Result<Graph, Error> {
    Translation::default()
        .model(model, with_objective)
        .map_err(Error::Unsupported)
}

/// Whether a constant stands for one number. Substitution passes over a value that is in doubt,
/// which may differ from point to point.
fn is_one_number(leaf: &Expr, number: &narrow::Number) -> bool {
    let mut is_offered = false;
    leaf.replace_leaves(|_| {
        is_offered = true;
        None
    });
    is_offered && !number.is_uncertain()
}

fn function(unary: Unary) -> Result<Function, String> {
    macro_rules! alike {
        ($($name:ident)*) => {
            match unary {
                $(Unary::$name => Ok(Function::$name),)*
                Unary::Sinc => Ok(Function::Sinc(0)),
                _ => unsupported(format!("the function `{}`", unary.name())),
            }
        };
    }
    alike!(Sqrt Cbrt Abs Sign Floor Ceil Exp Ln Log2 Log10 Sin Cos Tan Asin Acos Atan
        Sinh Cosh Tanh Asinh Acosh Atanh Erf Erfc Gamma Lgamma)
}

fn member(family: Binary, order: Option<Interval>) -> Option<Function> {
    let is_whole = |n: &Interval| n.is_point() && n.lo().fract() == 0.0 && n.mag() < LARGEST_ORDER;
    let order = order.filter(is_whole)?.lo() as i32;
    Some(match family {
        Binary::BesselJ => Function::BesselJ(order),
        Binary::BesselY => Function::BesselY(order),
        Binary::BesselI => Function::BesselI(order),
        Binary::BesselK => Function::BesselK(order),
        Binary::Polygamma => Function::Polygamma(order.try_into().ok()?),
        Binary::SincDerivative => Function::Sinc(order.try_into().ok()?),
        _ => return None,
    })
}

impl Translation {
    fn model(mut self, model: &Model, with_objective: bool) -> Result<Graph, String> {
        let mut conditions = Vec::new();
        for (node, variable) in model.variables().iter().enumerate() {
            self.variables
                .push(self.builder.variable(variable.domain()));
            conditions.extend(
                variable
                    .is_integer()
                    .then_some(Condition::Holds(node, Relation::Integer)),
            );
        }
        conditions.extend(self.conditions(model.constraints())?);
        let mut objective = None;
        if let Some((sense, expr)) = model.objective().filter(|_| with_objective) {
            let sign = if sense == Sense::Maximize { -1.0 } else { 1.0 };
            let value = self.value(expr)?;
            let value = self.builder.sum(vec![(Interval::point(sign), value)]);
            objective = Some(self.builder.node(value));
        }
        let graph = (self.builder).finish(self.variables.len(), conditions, objective);
        graph.ok_or_else(|| "a model whose sums have more than 2^24 terms in all".into())
    }

    fn conditions(&mut self, constraints: &[Constraint]) -> Result<Vec<Condition>, String> {
        constraints.iter().map(|x| self.condition(x)).collect()
    }

    fn condition(&mut self, constraint: &Constraint) -> Result<Condition, String> {
        Ok(match constraint {
            Constraint::Holds(expr, relation) => {
                let relation = match relation {
                    narrow::Relation::Equal => Relation::Equal,
                    narrow::Relation::AtMost => Relation::AtMost,
                    narrow::Relation::Below => Relation::Below,
                    narrow::Relation::Integer => Relation::Integer,
                    _ => return unsupported(format!("the relation {relation:?}")),
                };
                let value = self.value(expr)?;
                Condition::Holds(self.builder.node(value), relation)
            }
            Constraint::All(parts) => Condition::All(self.conditions(parts)?),
            Constraint::Any(parts) => Condition::Any(self.conditions(parts)?),
            // Its parameter becomes a variable, as a free one does. It is a new one each time, since
            // copies of a constraint have the same parameter but need not agree on its value.
            Constraint::Quantified(inner) if !inner.is_universal() => {
                let parameter = std::ptr::from_ref(inner.parameter().op());
                let outer = self.leaves.remove(&parameter);
                let body = self.condition(inner.body())?;
                self.leaves.remove(&parameter);
                self.leaves.extend(outer.map(|value| (parameter, value)));
                body
            }
            Constraint::Quantified(_) => return unsupported("a model with `forall`"),
            _ => return unsupported("this kind of constraint"),
        })
    }

    fn value(&mut self, expr: &Expr) -> Result<Value, String> {
        expr.fold(|node, operands: &[Result<Value, String>]| {
            let operands: Vec<_> = operands.iter().cloned().collect::<Result<_, _>>()?;
            let name = match *node.op() {
                Op::Variable(index) => {
                    let variable = self.variables.get(index).copied();
                    return variable.ok_or_else(|| "a model with an undeclared variable".into());
                }
                Op::Constant(ref number) => return Ok(self.leaf(node, number)),
                Op::Powi(n) => Name::Function(Function::Powi(n)),
                Op::Unary(unary) => Name::Function(function(unary)?),
                Op::Binary(binary) => Name::Binary(binary),
                ref op => Name::Plain(discriminant(op)),
            };
            let key = (name, operands);
            if let Some(&value) = self.applied.get(&key) {
                return Ok(value);
            }
            let value = self.apply(node.op(), &key.1)?;
            self.applied.insert(key, value);
            Ok(value)
        })
    }

    fn leaf(&mut self, leaf: &Expr, number: &narrow::Number) -> Value {
        let (range, builder) = (number.enclosure(), &mut self.builder);
        *self.leaves.entry(leaf.op()).or_insert_with(|| {
            if !is_one_number(leaf, number) && !range.is_empty() {
                return builder.variable(range);
            }
            let entry = self
                .constants
                .entry([range.lo(), range.hi()].map(f64::to_bits));
            let mut constant = || {
                let fraction = number.as_fraction().filter(|_| !range.is_point());
                let exact = fraction.map(|(p, q)| Rational::from(p) / Rational::from(q));
                (exact.and_then(|x| builder.fraction(x))).unwrap_or_else(|| builder.constant(range))
            };
            match entry.or_insert_with(|| (leaf.clone(), constant())) {
                (first, value) if first.is_same_number(leaf) => *value,
                _ => constant(),
            }
        })
    }

    fn apply(&mut self, op: &Op, x: &[Value]) -> Result<Value, String> {
        let builder = &mut self.builder;
        Ok(match *op {
            Op::Sum => builder.sum(x.iter().map(|&term| (Interval::ONE, term)).collect()),
            Op::Neg => builder.sum(vec![(-Interval::ONE, x[0])]),
            Op::Mul => builder.binary(Pair::Mul, x[0], x[1]),
            Op::Div => builder.binary(Pair::Div, x[0], x[1]),
            Op::Powi(n) => builder.unary(Function::Powi(n), x[0]),
            Op::Unary(unary) => builder.unary(function(unary)?, x[0]),
            Op::Binary(Binary::Pow) => builder.binary(Pair::Pow, x[0], x[1]),
            Op::Binary(Binary::Atan2) => builder.binary(Pair::Atan2, x[0], x[1]),
            Op::Binary(Binary::Min) => builder.binary(Pair::Min, x[0], x[1]),
            Op::Binary(Binary::Max) => builder.binary(Pair::Max, x[0], x[1]),
            Op::Binary(family) => match member(family, builder.as_constant(x[0])) {
                Some(function) => builder.unary(function, x[1]),
                None => return unsupported(format!("`{}` of this order", family.name())),
            },
            // Where a value is in doubt it is taken to be defined, which loses no solution.
            Op::Chi | Op::Unsure => builder.choice([x[0], x[1], x[2]]),
            _ => return unsupported(format!("the operation {op:?}")),
        })
    }
}
