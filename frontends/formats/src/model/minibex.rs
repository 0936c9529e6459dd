//! The blocks and loops of Minibex.

use surebox_narrow::{Complex, Variable};

use super::array::{Shape, Value};
use super::lexer::{Kind, Token};
use super::parser::Parser;
use super::relation::is_defined;
use super::scalar::Scalar;
use super::scope::Symbol;
use crate::error::{Fault, Parsed, shorten};

pub(super) const KEYWORDS: &[&str] = &[
    "constants",
    "variables",
    "function",
    "minimize",
    "maximize",
    "constraints",
    "for",
    "return",
    "end",
];

impl<'a> Parser<'a> {
    pub(super) fn minibex_file(&mut self) -> Parsed<()> {
        loop {
            if self.eat_word("constants") {
                self.constants()?;
            } else if self.eat_word("variables") {
                self.variables()?;
            } else if self.eat_word("function") {
                self.define_function(Self::function_body)?;
            } else if self.peek().is_word("minimize") || self.peek().is_word("maximize") {
                self.objective()?;
            } else if self.eat_word("constraints") {
                self.statements()?;
                break;
            } else if self.peek().kind == Kind::EndOfFile || self.eat_word("end") {
                break;
            } else {
                return Err(self.unexpected("a block such as `variables` or `constraints`"));
            }
        }
        self.eat(Kind::Semicolon);
        self.expect(Kind::EndOfFile, "nothing after the last `end`")
    }

    /// The sizes in `x[2][3]`.
    pub(super) fn sizes(&mut self) -> Parsed<Vec<usize>> {
        let (start, mut sizes) = (self.peek().start, Vec::new());
        while self.language == super::Language::Minibex && self.eat(Kind::OpenSquare) {
            let size = usize::try_from(self.integer()?)
                .ok()
                .filter(|&size| size > 0);
            self.expect(Kind::CloseSquare, "`]`")?;
            sizes.push(size.ok_or_else(|| self.fault(start, "a size must be at least 1"))?);
            if sizes.len() > 3 {
                return Err(self.fault(start, "there can be at most three dimensions"));
            }
        }
        self.compute(start, |_| Shape::declared(&sizes).check_size())?;
        Ok(sizes)
    }

    /// Takes what ends a declaration, and says whether it was a comma.
    fn separator(&mut self, name: Token<'_>, wanted: &str) -> Parsed<bool> {
        let comma = self.eat(Kind::Comma);
        if comma || self.eat(Kind::Semicolon) || self.at_block_end() {
            return Ok(comma);
        }
        Err(self
            .misspelt_keyword(name)
            .unwrap_or_else(|| self.unexpected(wanted)))
    }

    /// A misspelt heading looks like a declaration that stops short.
    fn misspelt_keyword(&self, name: Token<'_>) -> Option<Fault> {
        let hint = self
            .keyword_hint(name)
            .filter(|_| self.tokens.previous_end() == name.span().end)?;
        Some(Fault::new(
            name.span(),
            format!("unknown keyword `{}`{hint}", name.text),
        ))
    }

    fn constants(&mut self) -> Parsed<()> {
        while !self.at_block_end() {
            // Ibex marks with a star the constants that a program may change later.
            self.eat(Kind::Times);
            let name = self.new_name()?;
            let shape = Shape::declared(&self.sizes()?);
            let is_member = self.eat_in();
            if !is_member && !self.eat(Kind::Equal) {
                return Err(self
                    .misspelt_keyword(name)
                    .unwrap_or_else(|| self.unexpected("`=` or `in`")));
            }
            let own = self.constant_of_shape(shape)?;
            let mut value = self.given_value(name, shape)?.unwrap_or(own);
            if is_member {
                value = self.compute(name.start, |budget| value.map(budget, Scalar::any_member))?;
            }
            self.define_constant(name, value)?;
            self.separator(name, "an operator or `;`")?;
        }
        Ok(())
    }

    pub(super) fn constant_of_shape(&mut self, shape: Shape) -> Parsed<Value> {
        let start = self.peek().start;
        let value = self.constant()?;
        self.compute(start, |budget| value.conform(shape, budget))
    }

    /// A constant of this shape, or a scalar, which bounds every entry alike.
    pub(super) fn domain_of_shape(&mut self, shape: Shape) -> Parsed<Value> {
        let start = self.peek().start;
        match self.constant()? {
            scalar @ Value::Scalar(_) => Ok(scalar),
            array => self.compute(start, |budget| array.conform(shape, budget)),
        }
    }

    fn variables(&mut self) -> Parsed<()> {
        let mut unbounded_before_comma: Option<Token<'a>> = None;
        while !self.at_block_end() {
            let name = self.new_name()?;
            self.check_not_a_column(name)?;
            let sizes = self.sizes()?;
            let is_complex = self.eat_word("complex");
            let domain = match self.eat_in() {
                true => Some(self.domain_of_shape(Shape::declared(&sizes))?),
                false => None,
            };
            if let Some(other) = unbounded_before_comma.filter(|_| domain.is_some()) {
                let (bounded, free) = (shorten(name.text), shorten(other.text));
                let message = format!("this domain bounds only `{bounded}`; `{free}` is unbounded");
                self.warn(
                    self.fault(other.start, message)
                        .help("give each variable its own `in`"),
                );
            }
            self.declare_variables(name, &sizes, is_complex, domain.as_ref())?;
            let comma = self.separator(
                name,
                if domain.is_some() {
                    "`;`"
                } else {
                    "`in` or `;`"
                },
            )?;
            unbounded_before_comma = (comma && domain.is_none()).then_some(name);
        }
        Ok(())
    }

    pub(super) fn declare_variables(
        &mut self,
        name: Token<'a>,
        sizes: &[usize],
        is_complex: bool,
        domain: Option<&Value>,
    ) -> Parsed<()> {
        let shape = Shape::declared(sizes);
        self.reserve_variables(name.start, shape.len() << usize::from(is_complex))?;
        // Each entry has its own copy of the name.
        self.compute(name.start, |budget| {
            budget.build((name.text.len() / 32).saturating_mul(shape.len()))
        })?;
        let value = Value::build(shape, &mut self.budget, |index, budget| {
            let bounds = domain.map(|domain| domain.spread(index).bounds(budget));
            let [low, high] = bounds.transpose()?.unwrap_or_default();
            let mut declare = |name| {
                self.model
                    .declare(Variable::bounded_by(name, low.clone(), high.clone()))
            };
            let name = entry_name(name.text, sizes, index);
            Ok(match is_complex {
                true => Complex::new(
                    declare(format!("re({name})")),
                    declare(format!("im({name})")),
                )
                .into(),
                false => Scalar::Real(declare(name)),
            })
        });
        let value = value.map_err(|message| self.fault(name.start, message))?;
        self.budget.parameters.close_statement();
        self.scope.declare(name, Symbol::Varying(value))
    }

    fn function_body(&mut self) -> Parsed<Value> {
        while !self.at_block_end() {
            self.assignment()?;
            self.expect(Kind::Semicolon, "an operator or `;`")?;
        }
        self.expect_word("return")?;
        let body = self.expression()?;
        self.eat(Kind::Semicolon);
        self.expect_word("end")?;
        self.eat(Kind::Semicolon);
        Ok(body)
    }

    fn assignment(&mut self) -> Parsed<()> {
        let name = self.new_name()?;
        if !self.eat(Kind::Equal) {
            return Err(self
                .misspelt_keyword(name)
                .unwrap_or_else(|| self.unexpected("`=`")));
        }
        let value = self.expression()?;
        self.compute(name.start, |budget| budget.build(1))?;
        self.budget.parameters.close_statement();
        self.scope.bind(name, value);
        Ok(())
    }

    pub(super) fn objective(&mut self) -> Parsed<()> {
        let keyword = self.advance();
        if self.model.objective().is_some() {
            return Err(self.fault(keyword.start, "a model has only one objective"));
        }
        let objective = self.real()?;
        if keyword.is_word("minimize") {
            self.model.minimize(objective);
        } else {
            self.model.maximize(objective);
        }
        self.end_of_statement()
    }

    pub(super) fn end_of_statement(&mut self) -> Parsed<()> {
        self.budget.parameters.close_statement();
        if self.eat(Kind::Semicolon) || self.at_block_end() {
            return Ok(());
        }
        Err(self.unexpected("an operator or `;`"))
    }

    /// Constraints, loops and definitions, up to and including their `end`.
    fn statements(&mut self) -> Parsed<()> {
        let mark = self.scope.mark();
        while !self.eat_word("end") {
            let first = self.peek();
            if self.eat(Kind::Semicolon) {
                continue;
            } else if self.eat_word("for") {
                self.nested(Self::for_loop)?;
                continue;
            } else if self.at_block_end() {
                return Err(self.unexpected("a constraint or `end`"));
            } else if self.starts_definition(first)? {
                self.assignment()?;
            } else {
                let constraint = self.relation()?;
                self.model.require(constraint);
            }
            self.end_of_statement()?;
        }
        for idle in self.scope.idle_entries(mark) {
            self.model.require(is_defined(&idle));
        }
        // A definition that nothing uses is an equation whose variable is misspelt.
        self.scope
            .release(mark)
            .map_or(Ok(()), |unused| Err(self.scope.unknown(unused)))
    }

    fn starts_definition(&mut self, first: Token<'a>) -> Parsed<bool> {
        let is_new = first.kind == Kind::Name
            && !self.scope.is_declared(first.text)
            && self.peek_second().kind == Kind::Equal;
        if !is_new || !first.is_pi() {
            return Ok(is_new);
        }
        // With no use for a new meaning, `pi = 4*atan(x)` can only be an equation.
        if !self.is_used_further_on(first)? {
            return Ok(false);
        }
        let ibex = match first.text {
            "pi" => "; Ibex reads it as an equation",
            _ => "",
        };
        let message = format!("this defines `{}`, which is no longer π{ibex}", first.text);
        let help = "choose another name, or for an equation put π on the right";
        self.warn(Fault::new(first.span(), message).help(help));
        self.model.note_misreading(
            "for another model, or by an earlier release, which misread this one: it took the \
             definition of a name for an equation about π; start the search again",
        );
        Ok(true)
    }

    /// Whether a later statement of this block has the name anywhere but before its `=`.
    fn is_used_further_on(&mut self, name: Token<'a>) -> Parsed<bool> {
        let (mut ahead, mut previous) = (self.tokens.clone(), name);
        let (mut loops, mut brackets, mut is_later) = (0, 0, false);
        while loops >= 0 && ahead.peek().kind != Kind::EndOfFile {
            let token = ahead.advance();
            self.compute(name.start, |budget| {
                budget.work(1 + token.start.abs_diff(previous.start) / 16)
            })?;
            let is_first = previous.kind == Kind::Semicolon || previous.is_word("end");
            if is_later
                && token.text == name.text
                && !(is_first && ahead.peek().kind == Kind::Equal)
            {
                return Ok(true);
            }
            loops += i32::from(token.is_word("for")) - i32::from(token.is_word("end"));
            brackets += i32::from(token.kind == Kind::Open) - i32::from(token.kind == Kind::Close);
            is_later |= token.kind == Kind::Semicolon && brackets == 0;
            previous = token;
        }
        Ok(false)
    }

    fn for_loop(&mut self) -> Parsed<()> {
        let (index, first, last) = self.loop_header()?;
        self.eat(Kind::Semicolon);
        if first > last {
            return self.skip_block(
                |token| token.is_word("for"),
                |token| token.is_word("end"),
                "`end`",
            );
        }
        self.repeat(index, first, last, Self::statements)
    }

    /// The rest of `sum(i = first:last, term)`.
    pub(super) fn indexed_sum(&mut self, start: usize) -> Parsed<Value> {
        self.expect(Kind::Open, "`(`")?;
        let (index, first, last) = self.loop_header()?;
        self.expect(Kind::Comma, "`,`")?;
        if first > last {
            self.skip_block(
                |token| token.kind == Kind::Open,
                |token| token.kind == Kind::Close,
                "`)`",
            )?;
            return Ok(Scalar::Integer(0).into());
        }
        let mut terms = Vec::new();
        self.repeat(index, first, last, |this| {
            terms.push(this.expression()?);
            this.check_length(start, terms.len())?;
            this.expect(Kind::Close, "an operator or `)`")
        })?;
        self.compute(start, |budget| Value::sum(&terms, budget))
    }

    /// `i = first:last`.
    fn loop_header(&mut self) -> Parsed<(Token<'a>, i32, i32)> {
        let index = self.new_name()?;
        self.expect(Kind::Equal, "`=`, as in `i = 1:10`")?;
        let first = self.integer()?;
        self.expect(Kind::Colon, "`:`")?;
        let last = self.integer()?;
        let limit = crate::limits::OPERATIONS;
        if last.saturating_sub(first) >= limit as i64 {
            return Err(self.fault(
                index.start,
                format!("the range passes the limit of {limit} values"),
            ));
        }
        match (first.try_into(), last.try_into()) {
            (Ok(first), Ok(last)) => Ok((index, first, last)),
            _ => Err(self.fault(
                index.start,
                format!("an index is past the limit of {}", i32::MAX),
            )),
        }
    }

    /// Reads the text that follows once for each value of the index.
    fn repeat(
        &mut self,
        index: Token<'a>,
        first: i32,
        last: i32,
        mut body: impl FnMut(&mut Self) -> Parsed<()>,
    ) -> Parsed<()> {
        let (beginning, mark) = (self.tokens.clone(), self.scope.mark());
        for value in first..=last {
            self.tokens = beginning.clone();
            self.scope.bind(index, Scalar::Integer(value).into());
            body(self)?;
            self.scope.release(mark);
            self.pay_for_rereading(index)?;
        }
        Ok(())
    }

    /// Passes over the body of a loop that runs no times.
    fn skip_block(
        &mut self,
        opens: fn(Token<'_>) -> bool,
        closes: fn(Token<'_>) -> bool,
        wanted: &str,
    ) -> Parsed<()> {
        let mut depth = 1;
        while depth > 0 {
            if matches!(
                self.peek().kind,
                Kind::EndOfFile | Kind::Invalid | Kind::BlockComment
            ) {
                return Err(self.unexpected(wanted));
            }
            let token = self.advance();
            depth += i32::from(opens(token)) - i32::from(closes(token));
        }
        Ok(())
    }
}

/// `x`, `x(2)` or `x(2,1)`: the name of the entry at `index`, counted row by row.
fn entry_name(name: &str, sizes: &[usize], index: usize) -> String {
    match *sizes {
        [] => name.into(),
        [_] => format!("{name}({})", index + 1),
        [_, columns] => format!("{name}({},{})", index / columns + 1, index % columns + 1),
        [_, rows, columns, ..] => {
            let line = index / columns;
            format!(
                "{name}({},{},{})",
                line / rows + 1,
                line % rows + 1,
                index % columns + 1
            )
        }
    }
}
