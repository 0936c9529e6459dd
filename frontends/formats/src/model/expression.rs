//! Expressions, with the precedence of mathematics.

use surebox_narrow::{Complex, Expr, Interval, Unary};

use super::Language;
use super::array::Value;
use super::lexer::{Kind, Token};
use super::parser::Parser;
use super::scalar::Scalar;
use super::scope::Symbol;
use crate::error::{Fault, Parsed};

/// The literals that are remembered; past this, a table would cost more than it saves.
const MAX_LITERALS: usize = 1 << 14;

impl<'a> Parser<'a> {
    pub(super) fn expression(&mut self) -> Parsed<Value> {
        let start = self.peek().start;
        let first = self.product()?;
        if !matches!(self.peek().kind, Kind::Plus | Kind::Minus) {
            return Ok(first);
        }
        let mut terms = Vec::with_capacity(4);
        terms.push(first);
        while let kind @ (Kind::Plus | Kind::Minus) = self.peek().kind {
            let sign = self.advance().start;
            let term = self.product()?;
            terms.push(self.negate_if(kind == Kind::Minus, sign, term)?);
            self.check_length(sign, terms.len())?;
        }
        self.compute(start, |budget| Value::sum(&terms, budget))
    }

    pub(super) fn scalar(&mut self) -> Parsed<Scalar> {
        let start = self.peek().start;
        match self.expression()? {
            Value::Scalar(scalar) => Ok(scalar),
            array => self.compute(start, |_| array.scalar().cloned()),
        }
    }

    pub(super) fn real(&mut self) -> Parsed<Expr> {
        let start = self.peek().start;
        let scalar = self.scalar()?;
        self.compute(start, |budget| scalar.expr(budget))
    }

    pub(super) fn integer(&mut self) -> Parsed<i64> {
        let start = self.peek().start;
        let value = self.scalar()?.as_integer();
        value.ok_or_else(|| self.fault(start, "expected a constant integer"))
    }

    /// An expression in which no variable occurs, and which is defined.
    pub(super) fn constant(&mut self) -> Parsed<Value> {
        let start = self.peek().start;
        let value = self.expression()?;
        self.compute(start, |budget| {
            budget.work(value.entries().len())?;
            value.entries().iter().try_for_each(Scalar::check_constant)
        })?;
        Ok(value)
    }

    fn negate_if(&mut self, negative: bool, start: usize, value: Value) -> Parsed<Value> {
        if !negative {
            return Ok(value);
        }
        self.compute(start, |budget| value.map(budget, Scalar::neg))
    }

    fn product(&mut self) -> Parsed<Value> {
        let start = self.peek().start;
        let (mut value, mut open_sign) = self.power()?;
        while let kind @ (Kind::Times | Kind::Divide) = self.peek().kind {
            if let Some(sign) = open_sign {
                self.warn_of_sign(sign);
            }
            self.advance();
            let first = self.peek();
            let (other, signed_exponent) = self.power()?;
            // Products of arrays do not associate, as a dot product is among them.
            let order_matters = kind == Kind::Divide
                || matches!((&value, &other), (Value::Array(_), Value::Array(_)));
            open_sign = signed_exponent.or(Some(first).filter(|x| order_matters && x.is_sign()));
            value = self.compute(start, |budget| match kind {
                Kind::Times => value.mul(&other, budget),
                _ => value.div(&other, budget),
            })?;
        }
        Ok(value)
    }

    /// In Ibex a sign binds as weakly as a subtraction, wherever it stands.
    fn warn_of_sign(&mut self, sign: Token<'_>) {
        if self.language == Language::Minibex {
            let message = format!(
                "this sign applies only up to the next `{}`; Ibex applies it to the rest of the \
                 product, and reads `a/-b*c` as `a/-(b*c)` and `a^-b*c` as `a^-(b*c)`",
                self.peek().text
            );
            self.warn(Fault::new(sign.span(), message).help("add brackets to say which is meant"));
        }
    }

    /// Takes any signs, and says whether they negate.
    fn signs(&mut self) -> bool {
        let mut negative = false;
        while let kind @ (Kind::Plus | Kind::Minus) = self.peek().kind {
            self.advance();
            negative ^= kind == Kind::Minus;
        }
        negative
    }

    /// A signed power, and the sign of an exponent, if one has a sign.
    fn power(&mut self) -> Parsed<(Value, Option<Token<'a>>)> {
        let start = self.peek().start;
        let negative = self.signs();
        let (mut value, mut sign) = (self.postfix()?, None);
        while self.at_exponent() {
            let is_caret = self.peek().kind == Kind::Caret;
            sign = sign.or(Some(self.peek_second()).filter(|next| is_caret && next.is_sign()));
            let exponent = self.exponent()?;
            value = self.compute(start, |budget| value.pow(&exponent, budget))?;
        }
        Ok((self.negate_if(negative, start, value)?, sign))
    }

    fn at_exponent(&self) -> bool {
        matches!(self.peek().kind, Kind::Caret | Kind::Superscript)
    }

    fn exponent(&mut self) -> Parsed<Value> {
        let operator = self.advance();
        let negative = operator.kind == Kind::Caret && self.signs();
        let mut exponent = match operator.text {
            "²" => Scalar::Integer(2).into(),
            "³" => Scalar::Integer(3).into(),
            _ => self.postfix()?,
        };
        if self.at_exponent() {
            // The languages differ, and each file must mean what it means to its own solver.
            let to_the_right = self.language == Language::RealPaver;
            let reading = if to_the_right { "a^(b^c)" } else { "(a^b)^c" };
            let warning = Fault::new(
                self.peek().span(),
                format!("`a^b^c` is read as `{reading}`"),
            );
            self.warn(warning.help("add brackets to say which is meant"));
            if to_the_right {
                let higher = self.nested(Self::exponent)?;
                exponent = self.compute(operator.start, |budget| exponent.pow(&higher, budget))?;
            }
        }
        self.negate_if(negative, operator.start, exponent)
    }

    fn postfix(&mut self) -> Parsed<Value> {
        let first = self.peek();
        let mut value = self.primary()?;
        // The name that `value` still is, and that has not yet been counted as used.
        let mut name = Some(first).filter(|name| self.tokens.previous_end() == name.span().end);
        // A number followed by a bracket is a missing `*`, never an index.
        while self.language == Language::Minibex && first.kind != Kind::Number {
            value = match self.peek().kind {
                Kind::Open | Kind::OpenSquare => {
                    let block = self.nested(|this| this.index(first, &value))?;
                    if let Some(name) = name.take() {
                        self.scope.mark_used(name, block.places(value.shape()));
                        self.compute(first.start, |budget| block.of_named(&value, budget))?
                    } else {
                        self.compute(first.start, |budget| block.of_written(&value, budget))?
                    }
                }
                Kind::Prime => {
                    self.use_whole(name.take(), &value);
                    self.advance();
                    self.compute(first.start, |budget| value.transpose(budget))?
                }
                _ => break,
            };
        }
        self.use_whole(name, &value);
        Ok(value)
    }

    fn use_whole(&mut self, name: Option<Token<'_>>, value: &Value) {
        if let Some(name) = name {
            self.scope.mark_used(name, 0..value.entries().len());
        }
    }

    fn primary(&mut self) -> Parsed<Value> {
        let token = self.peek();
        match token.kind {
            Kind::Number => self.number().map(Value::from),
            Kind::Name => self.named(),
            Kind::Open => self.nested(Self::brackets),
            Kind::OpenSquare => self.nested(Self::interval).map(Value::from),
            Kind::Bar => self.nested(Self::absolute_value).map(Value::from),
            Kind::Less if self.language == Language::Minibex => self.nested(Self::ball),
            Kind::Hash => self.double_from_bits().map(Value::from),
            Kind::Times => Err(self.unexpected("an expression").help("a power is `a^b`")),
            _ => Err(self.unexpected("an expression")),
        }
    }

    fn number(&mut self) -> Parsed<Scalar> {
        let token = self.advance();
        if let Ok(integer) = token.text.parse() {
            return Ok(Scalar::Integer(integer));
        }
        if let Some(known) = self.literals.get(token.text) {
            return Ok(Scalar::Real(known.clone()));
        }
        self.compute(token.start, |budget| budget.build(1))?;
        let number = Expr::decimal(token.text)
            .or_else(|| Expr::decimal(&token.text.replace('−', "-")))
            .ok_or_else(|| self.fault(token.start, "this is not a decimal number"))?;
        if self.literals.len() < MAX_LITERALS {
            self.literals.insert(token.text, number.clone());
        }
        Ok(Scalar::Real(number))
    }

    /// `#3ff0000000000000`, as Ibex writes a double exactly.
    fn double_from_bits(&mut self) -> Parsed<Scalar> {
        let token = self.advance();
        self.compute(token.start, |budget| budget.build(1))?;
        match u64::from_str_radix(&token.text[1..], 16).map(f64::from_bits) {
            Ok(value) if value.is_finite() => Ok(Scalar::Real(value.into())),
            _ => Err(self.fault(token.start, "a Minibex comment starts with `//`, not `#`")),
        }
    }

    fn named(&mut self) -> Parsed<Value> {
        let name = self.peek();
        let Some(symbol) = self.scope.find(name)? else {
            return self.predefined();
        };
        self.advance();
        match symbol {
            Symbol::Constant(value) | Symbol::Varying(value) => Ok(value),
            Symbol::Function(function) => self.nested(|this| this.call(name, &function)),
        }
    }

    fn predefined(&mut self) -> Parsed<Value> {
        if self.at_block_end() {
            return Err(self.unexpected("an expression"));
        }
        let name = self.advance();
        if name.is_pi() {
            let pi = self
                .literals
                .entry("pi")
                .or_insert_with(|| Expr::enclosed(Interval::PI));
            return Ok(Scalar::Real(pi.clone()).into());
        }
        if name.is_word("i") && self.has_complex_variable() {
            return Ok(Scalar::from(Complex::new(0, 1)).into());
        }
        let is_infinity = name.is_any_word(&["oo", "inf", "∞"]);
        if is_infinity && self.peek().kind != Kind::Open {
            return Ok(Scalar::Infinite { negative: false }.into());
        }
        self.nested(|this| this.call_builtin(name))
    }

    /// A bracketed expression, a row `(a, b)` or a column `(a; b)`.
    fn brackets(&mut self) -> Parsed<Value> {
        let start = self.advance().start;
        let first = self.expression()?;
        let separator = self.peek().kind;
        if self.language != Language::Minibex || !matches!(separator, Kind::Comma | Kind::Semicolon)
        {
            self.expect(Kind::Close, "an operator or `)`")?;
            return Ok(first);
        }
        self.advance();
        if self.at_block_end() {
            return Err(Fault::new(start..start + 1, "this `(` is never closed"));
        }
        let mut blocks = self.list(separator, Self::expression)?;
        blocks.insert(0, first);
        self.expect(Kind::Close, "an operator or `)`")?;
        self.compute(start, |budget| match separator {
            Kind::Comma => Value::join(&blocks, budget),
            _ => Value::stack(&blocks, budget),
        })
    }

    fn interval(&mut self) -> Parsed<Scalar> {
        let start = self.advance().start;
        let low = self.scalar()?;
        self.expect(Kind::Comma, "`,` between the two bounds")?;
        let high = self.scalar()?;
        self.expect(Kind::CloseSquare, "`]`")?;
        self.compute(start, |budget| Scalar::range(&low, &high, budget))
    }

    /// `<centre, radius>`.
    fn ball(&mut self) -> Parsed<Value> {
        let start = self.advance().start;
        let centre = self.expression()?;
        self.expect(Kind::Comma, "`,` between the centre and the radius")?;
        let radius = self.scalar()?;
        self.expect(Kind::Greater, "`>`")?;
        self.compute(start, |budget| {
            centre.scale(&radius.into(), budget, |centre, radius, budget| {
                let low = centre.combine(radius, budget, |a, b| a - b)?;
                let high = centre.combine(radius, budget, |a, b| a + b)?;
                Scalar::range(&low, &high, budget)
            })
        })
    }

    fn absolute_value(&mut self) -> Parsed<Scalar> {
        let start = self.advance().start;
        let inside = self.scalar()?;
        self.expect(Kind::Bar, "an operator or `|`")?;
        self.compute(start, |budget| match inside.is_complex() {
            true => inside.apply_complex(Unary::Abs, budget),
            false => inside.apply(budget, |x| x.abs()),
        })
    }
}
