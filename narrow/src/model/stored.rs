//! A model as bytes, and the hash that identifies it.
//!
//! Checkpoints record the hash, so the tags and the order of fields here can never change.

use surebox_codec::{DecodeError, Format, Reader, Writer};
use surebox_interval_core::{DefaultMode, Interval};
use xxhash_rust::xxh3::xxh3_128;

use super::{Constraint, Model, Relation, Sense, Variable};
use crate::expr::{Fraction, Identity, Walk};
use crate::{Binary, Expr, Number, Op, Unary};

const FORMAT: Format = Format {
    name: "model",
    signature: *b"SUREBOXM",
    version: 2,
};

/// Conjunctions and disjunctions inside one another, which are read by recursion.
const DEEPEST: usize = 2000;

impl Model {
    /// The model in a compact, exact form, to store or to send to another process.
    pub fn to_bytes(&self) -> Vec<u8> {
        let _mode = DefaultMode::enter();
        let (mut nodes, mut count, mut walk) = (Writer::default(), 0, Walk::default());
        let (mut statements, mut is_first_version) = (Writer::default(), true);
        let mut write_expr = |out: &mut Writer, expr| {
            out.size(walk.fold(expr, |node, operands: &[usize]| {
                is_first_version &= is_in_first_version(node.op());
                write_op(&mut nodes, node.op());
                nodes.size(operands.len());
                operands.iter().for_each(|&operand| nodes.size(operand));
                count += 1;
                count - 1
            }));
        };
        self.write_statements(&mut statements, &mut write_expr);
        let mut additions = Writer::default();
        let exact = || {
            (self.variables.iter().enumerate())
                .filter_map(|(place, x)| Some((place, x.exact.0.as_deref()?)))
        };
        additions.size(exact().count());
        for (place, ends) in exact() {
            additions.size(place);
            for end in ends {
                additions.u8(end.is_some().into());
                end.iter().for_each(|end| write_expr(&mut additions, end));
            }
        }
        let starts =
            || (self.variables.iter().enumerate()).filter_map(|(place, x)| Some((place, x.start?)));
        additions.size(starts().count());
        for (place, start) in starts() {
            additions.size(place);
            additions.u64(start.to_bits());
        }
        additions.size(self.names.len());
        for (place, name) in &self.names {
            additions.size(*place);
            additions.text(name);
        }
        // Version 2 only adds to version 1, which more releases can read.
        let is_first_version = is_first_version
            && exact().count() + starts().count() + self.names.len() == 0
            && self.bound_parameters().is_empty();
        let version = if is_first_version { 1 } else { 2 };
        Format { version, ..FORMAT }.write(|out| {
            out.size(self.variables.len());
            for variable in &self.variables {
                out.text(&variable.name);
                write_values(out, variable);
                out.u8(variable.tolerance.is_some().into());
                out.u64(variable.tolerance.unwrap_or(0.0).to_bits());
            }
            out.size(count);
            out.0.append(&mut nodes.0);
            out.0.append(&mut statements.0);
            if version > 1 {
                out.0.append(&mut additions.0);
            }
        })
    }

    /// The model that [`to_bytes`](Self::to_bytes) wrote.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self, DecodeError> {
        let version = FORMAT.version_of(bytes)?;
        FORMAT.read(bytes, |input| {
            let mut variables = input.list(read_variable)?;
            let mut nodes = Vec::new();
            for _ in 0..input.size()? {
                let op = read_op(input)?;
                let operands = input.list(|input| nodes.get(input.size()?).cloned())?;
                nodes.push(node(op, operands, version)?);
            }
            let constraints = input.list(|input| read_constraint(input, &nodes, 0))?;
            let objective = match input.u8()? {
                0 => None,
                1 => Some((Sense::Minimize, nodes.get(input.size()?)?.clone())),
                2 => Some((Sense::Maximize, nodes.get(input.size()?)?.clone())),
                _ => return None,
            };
            for _ in 0..if version > 1 { input.size()? } else { 0 } {
                let variable = variables.get_mut(input.size()?)?;
                let mut end = || match input.flag()? {
                    true => nodes
                        .get(input.size()?)
                        .filter(|x| x.as_number().is_some())
                        .cloned()
                        .map(Some),
                    false => Some(None),
                };
                variable.exact = super::ExactBounds(Some(Box::new([end()?, end()?])));
            }
            let mut names = Vec::new();
            if version > 1 {
                for _ in 0..input.size()? {
                    let variable = variables.get_mut(input.size()?)?;
                    variable.start = Some(f64::from_bits(input.u64()?)).filter(|x| x.is_finite());
                }
                names = input.list(|input| Some((input.size()?, input.text()?.into())))?;
            }
            Some(Self {
                names,
                released: Vec::new(),
                variables,
                constraints,
                objective,
                correction: None,
            })
        })
    }

    /// A hash of the domains, the constraints and the objective, in their order. It is the same on
    /// every machine, and ignores names and tolerances. It tells mistakes, not forgeries.
    pub fn identity(&self) -> u128 {
        let _mode = DefaultMode::enter();
        let (mut whole, mut part, mut walk) =
            (Writer::default(), Writer::default(), Walk::default());
        let mut unnamed_constants = 0;
        whole.size(self.variables.len());
        self.variables
            .iter()
            .for_each(|variable| write_values(&mut whole, variable));
        self.write_statements(&mut whole, |out, expr| {
            out.u128(walk.fold(expr, |node, operands: &[u128]| {
                part.0.clear();
                write_op(&mut part, node.op());
                // Two such constants may differ even though their enclosures are equal.
                if let Op::Constant(number) = node.op()
                    && matches!(
                        number.identity,
                        Identity::Enclosed | Identity::Uncertain | Identity::Unknown
                    )
                {
                    unnamed_constants += 1;
                    part.size(unnamed_constants);
                }
                operands.iter().for_each(|&operand| part.u128(operand));
                xxh3_128(&part.0)
            }));
        });
        xxh3_128(&whole.0)
    }

    /// Writes the constraints and the objective, leaving each expression to `write_expr`.
    fn write_statements<'a>(
        &'a self,
        out: &mut Writer,
        mut write_expr: impl FnMut(&mut Writer, &'a Expr),
    ) {
        write_constraints(out, &self.constraints, &mut write_expr);
        match &self.objective {
            None => out.u8(0),
            Some((sense, expr)) => {
                out.u8(if *sense == Sense::Minimize { 1 } else { 2 });
                write_expr(out, expr);
            }
        }
    }
}

/// Writes an interval with no negative zero, whose sign may differ between arithmetic back ends.
fn write_range(out: &mut Writer, x: Interval) {
    out.f64(x.lo() + 0.0);
    out.f64(x.hi() + 0.0);
}

fn write_values(out: &mut Writer, variable: &Variable) {
    write_range(out, variable.domain);
    write_range(out, variable.inner);
    out.u8(variable.integer.into());
}

fn read_variable(input: &mut Reader<'_>) -> Option<Variable> {
    let variable = Variable {
        name: input.text()?.into(),
        domain: input.interval()?,
        inner: input.interval()?,
        integer: input.flag()?,
        tolerance: input.flag()?.then_some(f64::from_bits(input.u64()?)),
        start: None,
        exact: super::ExactBounds::default(),
    };
    variable
        .inner
        .is_subset(variable.domain)
        .then_some(variable)
}

fn write_constraints<'a>(
    out: &mut Writer,
    constraints: &'a [Constraint],
    write_expr: &mut impl FnMut(&mut Writer, &'a Expr),
) {
    out.size(constraints.len());
    for constraint in constraints {
        out.u8(match constraint {
            Constraint::Holds(_, Relation::Equal) => 0,
            Constraint::Holds(_, Relation::AtMost) => 1,
            Constraint::Holds(_, Relation::Below) => 2,
            Constraint::Holds(_, Relation::Integer) => 3,
            Constraint::All(_) => 4,
            Constraint::Any(_) => 5,
            Constraint::Quantified(inner) => 6 + u8::from(inner.is_universal),
        });
        match constraint {
            Constraint::Holds(expr, _) => write_expr(out, expr),
            Constraint::All(parts) | Constraint::Any(parts) => {
                write_constraints(out, parts, write_expr);
            }
            Constraint::Quantified(inner) => {
                write_expr(out, &inner.parameter);
                write_constraints(out, std::slice::from_ref(&inner.body), write_expr);
            }
        }
    }
}

fn read_constraint(input: &mut Reader<'_>, nodes: &[Expr], depth: usize) -> Option<Constraint> {
    let relation = match input.u8()? {
        0 => Relation::Equal,
        1 => Relation::AtMost,
        2 => Relation::Below,
        3 => Relation::Integer,
        tag @ (4 | 5) if depth < DEEPEST => {
            let parts = input.list(|input| read_constraint(input, nodes, depth + 1))?;
            return Some(if tag == 4 {
                Constraint::All(parts)
            } else {
                Constraint::Any(parts)
            });
        }
        tag @ (6 | 7) if depth < DEEPEST => {
            let parameter = nodes
                .get(input.size()?)
                .filter(|x| x.as_parameter().is_some())?
                .clone();
            input.size().filter(|count| *count == 1)?;
            let (is_universal, body) = (tag == 7, read_constraint(input, nodes, depth + 1)?);
            return Some(Constraint::Quantified(Box::new(super::Quantified {
                is_universal,
                parameter,
                body,
            })));
        }
        _ => return None,
    };
    Some(Constraint::Holds(
        nodes.get(input.size()?)?.clone(),
        relation,
    ))
}

fn is_in_first_version(op: &Op) -> bool {
    match op {
        Op::Unsure => false,
        Op::Unary(function) => *function as u8 <= Unary::Atanh as u8,
        Op::Binary(function) => !function.has_order(),
        _ => true,
    }
}

fn write_op(out: &mut Writer, op: &Op) {
    out.u8(match op {
        Op::Variable(_) => 0,
        Op::Sum => 1,
        Op::Neg => 2,
        Op::Mul => 3,
        Op::Div => 4,
        Op::Powi(_) => 5,
        Op::Unary(_) => 6,
        Op::Binary(_) => 7,
        Op::Chi => 8,
        Op::Constant(number) => match number.identity {
            Identity::Fraction(_) => 9,
            Identity::Literal(_) => 10,
            Identity::Double(_) | Identity::Enclosed => 11,
            Identity::Uncertain => 12,
            Identity::Unknown => 14,
        },
        Op::Unsure => 13,
    });
    match op {
        Op::Variable(index) => out.size(*index),
        Op::Powi(exponent) => out.u32(exponent.cast_unsigned()),
        Op::Unary(function) => out.text(function.name()),
        Op::Binary(function) => out.text(function.name()),
        Op::Constant(number) => match &number.identity {
            Identity::Fraction(fraction) => {
                let (numerator, denominator) = fraction.parts();
                out.u64(numerator as u64);
                out.u64(denominator as u64);
            }
            Identity::Literal(text) => out.text(text),
            _ => write_range(out, number.enclosure),
        },
        Op::Sum | Op::Neg | Op::Mul | Op::Div | Op::Chi | Op::Unsure => {}
    }
}

fn read_op(input: &mut Reader<'_>) -> Option<Op> {
    Some(match input.u8()? {
        0 => Op::Variable(input.size()?),
        1 => Op::Sum,
        2 => Op::Neg,
        3 => Op::Mul,
        4 => Op::Div,
        5 => Op::Powi(input.u32()?.cast_signed()),
        6 => Op::Unary(Unary::from_name(input.text()?)?),
        7 => Op::Binary(Binary::from_name(input.text()?)?),
        8 => Op::Chi,
        9 => {
            let (numerator, denominator) = (input.u64()?.cast_signed(), input.u64()?);
            let fraction = Fraction::new(numerator.into(), denominator.into())?;
            Op::Constant(Number::from_fraction(fraction))
        }
        10 => Op::Constant(Number::from_decimal(input.text()?)?),
        11 => Op::Constant(Number::within(input.interval()?, Identity::Enclosed)),
        12 => Op::Constant(Number::within(input.interval()?, Identity::Uncertain)),
        13 => Op::Unsure,
        14 => Op::Constant(Number::within(input.interval()?, Identity::Unknown)),
        _ => return None,
    })
}

/// The node, if the operation takes this many operands.
fn node(op: Op, operands: Vec<Expr>, version: u32) -> Option<Expr> {
    match (op, operands.len()) {
        (Op::Variable(index), 0) => Some(Expr::variable(index)),
        (Op::Constant(number), 0) => Some(Expr::number(number)),
        // The first release took an exponent that may be an integer for one that is not.
        (Op::Binary(Binary::Pow), 2) if version == 1 => Some(operands[0].pow(&operands[1])),
        (op @ Op::Sum, _)
        | (op @ (Op::Neg | Op::Powi(_) | Op::Unary(_)), 1)
        | (op @ (Op::Mul | Op::Div | Op::Binary(_)), 2)
        | (op @ (Op::Chi | Op::Unsure), 3) => Some(Expr::new(op, operands)),
        _ => None,
    }
}
