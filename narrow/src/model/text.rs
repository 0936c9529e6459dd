//! Constraints in a few words, for messages.

use std::fmt::Write;

use super::Model;
use crate::expr::Identity;
use crate::{Constraint, Expr, Number, Op, Relation};

/// A description is cut off after this many characters.
const LONGEST: usize = 100;

const SUM: u8 = 0;
const PRODUCT: u8 = 1;
const POWER: u8 = 2;
const ATOM: u8 = 3;

struct Writer<'a> {
    model: &'a Model,
    text: String,
}

fn number_text(number: &Number) -> String {
    match &number.identity {
        Identity::Literal(text) => text.to_string(),
        Identity::Fraction(fraction) => match fraction.parts() {
            (above, below) if 10i128.pow(15) % below == 0 => {
                format!("{}", above as f64 / below as f64)
            }
            (above, below) => format!("({above}/{below})"),
        },
        _ if number.enclosure == surebox_interval_core::Interval::PI => "pi".into(),
        Identity::Double(_) | Identity::Enclosed => format!("{:?}", number.enclosure.mid()),
        Identity::Uncertain | Identity::Unknown => format!("{:.6}", number.enclosure),
    }
}

impl Writer<'_> {
    /// Writes nothing once the text is full, which also ends the recursion.
    fn expr(&mut self, expr: &Expr, context: u8, depth: usize) {
        if self.text.len() > 4 * LONGEST || depth > LONGEST {
            return self.text.push('…');
        }
        let (x, depth) = (expr.operands(), depth + 1);
        let strength = match expr.op() {
            Op::Unsure => return self.expr(&x[2], context, depth),
            Op::Sum | Op::Neg => SUM,
            Op::Constant(number) if number.enclosure.hi() < 0.0 => SUM,
            Op::Mul | Op::Div => PRODUCT,
            Op::Powi(_) => POWER,
            _ => ATOM,
        };
        self.text += if strength < context { "(" } else { "" };
        match expr.op() {
            Op::Variable(index) => {
                self.text += self.model.variables.get(*index).map_or("?", |x| x.name())
            }
            Op::Constant(number) => self.text += &number_text(number),
            Op::Sum => self.sum(x, depth),
            Op::Neg => self.after("-", &x[0], PRODUCT, depth),
            Op::Mul | Op::Div => {
                self.expr(&x[0], PRODUCT, depth);
                let (sign, context) = if *expr.op() == Op::Mul {
                    ("*", PRODUCT)
                } else {
                    ("/", POWER)
                };
                self.after(sign, &x[1], context, depth);
            }
            Op::Powi(exponent) => {
                self.expr(&x[0], ATOM, depth);
                _ = write!(self.text, "^{exponent}");
            }
            Op::Unary(function) => self.call(function.name(), x, depth),
            Op::Binary(function) => self.call(function.name(), x, depth),
            Op::Chi | Op::Unsure => self.call("chi", x, depth),
        }
        self.text += if strength < context { ")" } else { "" };
    }

    fn after(&mut self, text: &str, expr: &Expr, context: u8, depth: usize) {
        self.text += text;
        self.expr(expr, context, depth);
    }

    fn sum(&mut self, terms: &[Expr], depth: usize) {
        for (place, term) in terms.iter().enumerate().take(LONGEST) {
            match (place, opposite(term)) {
                (0, _) => self.expr(term, SUM, depth),
                (_, Some(size)) => self.after(" - ", &size, PRODUCT, depth),
                (_, None) => self.after(" + ", term, SUM, depth),
            }
        }
    }

    fn call(&mut self, name: &str, operands: &[Expr], depth: usize) {
        self.text += name;
        for (place, operand) in operands.iter().enumerate() {
            self.after(if place == 0 { "(" } else { ", " }, operand, SUM, depth);
        }
        self.text.push(')');
    }

    fn constraint(&mut self, constraint: &Constraint) {
        match constraint {
            Constraint::Holds(expr, Relation::Integer) => {
                self.call("integer", std::slice::from_ref(expr), 0)
            }
            Constraint::Holds(expr, relation) => {
                let (left, right) = match (expr.op(), expr.operands()) {
                    (Op::Sum, [left, right]) => (left, opposite(right).unwrap_or_else(|| -right)),
                    _ => (expr, 0.into()),
                };
                self.expr(left, SUM, 0);
                let signs = [(Relation::Equal, " = "), (Relation::AtMost, " <= ")];
                let sign = signs.iter().find(|(other, _)| other == relation);
                self.after(sign.map_or(" < ", |(_, sign)| sign), &right, SUM, 0);
            }
            Constraint::All(parts) | Constraint::Any(parts) => {
                let link = if matches!(constraint, Constraint::All(_)) {
                    " and "
                } else {
                    " or "
                };
                for (place, part) in parts.iter().enumerate().take(LONGEST) {
                    self.text += if place == 0 { "(" } else { link };
                    self.constraint(part);
                }
                self.text.push(')');
            }
            Constraint::Quantified(inner) => {
                self.after(
                    if inner.is_universal {
                        "forall("
                    } else {
                        "exists("
                    },
                    &inner.parameter,
                    SUM,
                    0,
                );
                self.text += ", ";
                self.constraint(&inner.body);
                self.text.push(')');
            }
        }
    }
}

/// What a term is the negation of, if it reads better so.
fn opposite(term: &Expr) -> Option<Expr> {
    match term.op() {
        Op::Neg => Some(term.operands()[0].clone()),
        Op::Constant(number) if number.enclosure.hi() < 0.0 && number.fraction().is_some() => {
            Some(-term)
        }
        _ => None,
    }
}

impl Model {
    /// The constraint at this place in [`constraints`](Self::constraints) as a short text for a message,
    /// with its names and loops written out. A long one is cut off.
    pub fn describe(&self, constraint: usize) -> Option<String> {
        let mut writer = Writer {
            model: self,
            text: String::new(),
        };
        writer.constraint(self.constraints.get(constraint)?);
        let mut characters = writer.text.chars().filter(|x| !x.is_control());
        let mut text: String = characters.by_ref().take(LONGEST).collect();
        text.extend(characters.next().map(|_| '…'));
        Some(text)
    }
}
