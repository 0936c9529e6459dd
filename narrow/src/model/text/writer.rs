//! Expressions and constraints in the syntax of Minibex.

use std::fmt::Write;

use surebox_interval_core::Interval;

use super::names::Names;
use crate::expr::Identity;
use crate::{Constraint, Expr, Number, Op, Relation, Variable};

/// The deepest nesting that is written, which bounds the recursion.
pub(super) const DEEPEST: usize = 100;
/// The most bytes of exact text, which is as much as a reader takes.
const LARGEST_FILE: usize = 128 << 20;

const SUM: u8 = 0;
const PRODUCT: u8 = 1;
const POWER: u8 = 2;
const ATOM: u8 = 3;

pub(super) struct Writer<'a> {
    pub(super) text: String,
    /// Why the text does not mean exactly what was given.
    pub(super) flaw: Option<&'static str>,
    variable: &'a dyn Fn(usize) -> &'a str,
    /// Present if the text is to be read back.
    names: Option<&'a Names>,
    room: usize,
}

/// The shortest text that rounds to the double, or the one that equals it.
fn double(value: f64, is_exact: bool) -> String {
    /// No double has more significant digits.
    const DIGITS: usize = 767;
    if value.is_infinite() {
        return if value < 0.0 { "-oo" } else { "oo" }.into();
    }
    let shortest = format!("{:?}", value + 0.0);
    let is_equal = |text: &str| text.parse::<Interval>().is_ok_and(|x| x.is_point());
    if !is_exact || is_equal(&shortest) {
        return shortest.trim_end_matches(".0").into();
    }
    let full = format!("{value:.DIGITS$e}");
    let (digits, exponent) = full.split_once('e').unwrap_or((&full, "0"));
    format!("{}e{exponent}", digits.trim_end_matches('0')).replace("e0", "")
}

impl<'a> Writer<'a> {
    pub(super) fn readable(variable: &'a dyn Fn(usize) -> &'a str, room: usize) -> Self {
        Self {
            text: String::new(),
            flaw: None,
            variable,
            names: None,
            room,
        }
    }

    pub(super) fn exact(variable: &'a dyn Fn(usize) -> &'a str, names: &'a Names) -> Self {
        Self {
            names: Some(names),
            ..Self::readable(variable, LARGEST_FILE)
        }
    }

    pub(super) fn whole(&mut self, expr: &Expr) {
        self.expr(expr, SUM, 0);
    }

    /// An expression that has a name, written out.
    pub(super) fn definition(&mut self, expr: &Expr) {
        self.operation(expr, SUM, 0);
    }

    pub(super) fn range(&mut self, range: Interval) {
        if range.is_empty() {
            self.flaw = Some("it has an empty interval");
            return self.text += "[empty]";
        }
        let [lo, hi] = [range.lo(), range.hi()].map(|end| double(end, self.names.is_some()));
        _ = write!(self.text, "[{lo}, {hi}]");
    }

    pub(super) fn domain(&mut self, variable: &Variable) {
        let (outer, inner) = (variable.domain(), variable.inner_domain());
        if outer.is_empty() {
            return self.range(outer);
        }
        for (side, before) in ["[", ", "].into_iter().enumerate() {
            self.text += before;
            let [outer, inner] = [outer, inner].map(|x| [x.lo(), x.hi()][side]);
            match variable.exact_bound(side) {
                Some(bound) => self.whole(&bound),
                None if outer == inner || self.names.is_none() => {
                    self.text += &double(outer, false)
                }
                // All that is known of the bound is that it lies between the two.
                None if variable.inner_domain().is_empty() => self.range(Interval::EMPTY),
                None => self.range(Interval::new(outer.min(inner), outer.max(inner))),
            }
        }
        self.text.push(']');
    }

    fn name_of(&self, expr: &Expr) -> Option<&'a str> {
        self.names?.of(expr)
    }

    /// A predefined name.
    fn word(&mut self, word: &str) {
        match self.names {
            Some(names) => self.text += &names.unhidden(word),
            None => self.text += word,
        }
    }

    fn is_full(&mut self, depth: usize) -> bool {
        let is_full = self.text.len() > self.room || depth > DEEPEST;
        if is_full {
            self.flaw = Some("it is too long, or nested too deeply inside a quantifier");
            self.text.push('…');
        }
        is_full
    }

    fn expr(&mut self, expr: &Expr, context: u8, depth: usize) {
        match self.name_of(expr) {
            Some(name) => self.text += name,
            None => self.operation(expr, context, depth),
        }
    }

    fn operation(&mut self, expr: &Expr, context: u8, depth: usize) {
        if self.is_full(depth) {
            return;
        }
        let (x, depth) = (expr.operands(), depth + 1);
        let strength = match expr.op() {
            Op::Unsure => {
                self.flaw =
                    Some("it has a derivative, a power or a bound that is in doubt somewhere");
                return self.expr(&x[2], context, depth);
            }
            Op::Sum | Op::Neg => SUM,
            Op::Constant(number) if number.enclosure.lo() < 0.0 && !number.is_uncertain() => SUM,
            Op::Mul | Op::Div => PRODUCT,
            Op::Powi(_) => POWER,
            _ => ATOM,
        };
        self.text += if strength < context { "(" } else { "" };
        match expr.op() {
            Op::Variable(index) => self.text += (self.variable)(*index),
            Op::Constant(number) => self.number(number),
            Op::Sum => self.sum(x, depth),
            Op::Neg => self.after("-", &x[0], PRODUCT, depth),
            Op::Mul => {
                self.expr(&x[0], PRODUCT, depth);
                self.after("*", &x[1], PRODUCT, depth);
            }
            Op::Div => {
                self.expr(&x[0], PRODUCT, depth);
                self.after("/", &x[1], POWER, depth);
            }
            Op::Powi(exponent) => {
                self.expr(&x[0], ATOM, depth);
                _ = match exponent {
                    0.. => write!(self.text, "^{exponent}"),
                    _ => write!(self.text, "^({exponent})"),
                };
            }
            Op::Unary(function) => self.call(function.name(), x, depth),
            Op::Binary(function) => self.call(function.name(), x, depth),
            Op::Chi | Op::Unsure => self.call("chi", x, depth),
        }
        self.text += if strength < context { ")" } else { "" };
    }

    fn number(&mut self, number: &Number) {
        let enclosure = number.enclosure;
        match &number.identity {
            _ if enclosure.is_point() => self.text += &double(enclosure.lo(), self.names.is_some()),
            Identity::Literal(text) => self.text += text.trim_start_matches('+'),
            Identity::Fraction(fraction) => {
                let (above, below) = fraction.parts();
                let decimal = double(above as f64 / below as f64, false);
                match Number::from_decimal(&decimal).as_ref() == Some(number) {
                    true => self.text += &decimal,
                    false => _ = write!(self.text, "({above}/{below})"),
                }
            }
            Identity::Enclosed if enclosure == Interval::PI => self.word("pi"),
            identity => {
                self.flaw = Some("it has a constant that is known only by its enclosure");
                match identity {
                    Identity::Enclosed => self.text += &double(enclosure.mid(), false),
                    _ => _ = write!(self.text, "{enclosure:.6}"),
                }
            }
        }
    }

    fn after(&mut self, text: &str, expr: &Expr, context: u8, depth: usize) {
        self.text += text;
        self.expr(expr, context, depth);
    }

    /// A sum that was built term by term nests to the left, and is written as one.
    fn sum(&mut self, terms: &[Expr], depth: usize) {
        let (mut head, mut tails) = (terms, Vec::new());
        while let [first, rest @ ..] = head
            && *first.op() == Op::Sum
            && !first.operands().is_empty()
            && self.name_of(first).is_none()
        {
            tails.push(rest);
            head = first.operands();
        }
        let terms = head.iter().chain(tails.into_iter().rev().flatten());
        for (place, term) in terms.enumerate() {
            match (place, self.opposite(term)) {
                (0, _) => self.expr(term, SUM, depth),
                _ if self.is_full(depth) => return,
                (_, Some(size)) => self.after(" - ", &size, PRODUCT, depth),
                (_, None) => self.after(" + ", term, SUM, depth),
            }
        }
    }

    /// What a term is the negation of, if it reads better so.
    fn opposite(&self, term: &Expr) -> Option<Expr> {
        let is_exact = |number: &Number| number.fraction().is_some() || number.enclosure.is_point();
        match term.op() {
            _ if self.name_of(term).is_some() => None,
            Op::Neg => Some(term.operands()[0].clone()),
            Op::Constant(number) if number.enclosure.hi() < 0.0 && is_exact(number) => Some(-term),
            _ => None,
        }
    }

    fn call(&mut self, name: &str, operands: &[Expr], depth: usize) {
        self.word(name);
        for (place, operand) in operands.iter().enumerate() {
            self.after(if place == 0 { "(" } else { ", " }, operand, SUM, depth);
        }
        self.text.push(')');
    }

    pub(super) fn constraint(&mut self, constraint: &Constraint) {
        match constraint {
            Constraint::Holds(expr, Relation::Integer) => {
                self.call("integer", std::slice::from_ref(expr), 0)
            }
            Constraint::Holds(expr, Relation::Equal) => self.comparison(expr, " = "),
            Constraint::Holds(expr, Relation::AtMost) => self.comparison(expr, " <= "),
            Constraint::Holds(expr, Relation::Below) => self.comparison(expr, " < "),
            Constraint::All(parts) if parts.is_empty() => self.text += "0 <= 1",
            Constraint::Any(parts) if parts.is_empty() => self.text += "1 <= 0",
            Constraint::All(parts) => self.connected("and", parts),
            Constraint::Any(parts) => self.connected("or", parts),
            Constraint::Quantified(inner) => {
                self.word(["exists", "forall"][usize::from(inner.is_universal)]);
                self.after("(", &inner.parameter, SUM, 0);
                if self.names.is_some() {
                    self.text += " in ";
                    self.range(inner.parameter.range(&[]));
                }
                self.text += ", ";
                self.constraint(&inner.body);
                self.text.push(')');
            }
        }
    }

    fn comparison(&mut self, difference: &Expr, sign: &str) {
        let (left, right) = match (difference.op(), difference.operands()) {
            (Op::Sum, [left, right]) if self.name_of(difference).is_none() => {
                (left, self.opposite(right).unwrap_or_else(|| -right))
            }
            _ => (difference, 0.into()),
        };
        self.whole(left);
        self.after(sign, &right, SUM, 0);
    }

    fn connected(&mut self, word: &str, parts: &[Constraint]) {
        let mut link = format!(" {word} ");
        if self.names.is_some() {
            self.word(word);
            link = ", ".into();
        }
        for (place, part) in parts.iter().enumerate() {
            self.text += if place == 0 { "(" } else { &link };
            if self.is_full(0) {
                break;
            }
            self.constraint(part);
        }
        self.text.push(')');
    }
}
