//! The state of a reading, and the steps that every construct is made of.

use rustc_hash::FxHashMap;
use surebox_narrow::{Expr, Model};

use super::budget::{Budget, Checked};
use super::given::Given;
use super::lexer::{Kind, Token, Tokens};
use super::scope::{Scope, Symbol, suggestion};
use super::{Language, minibex, realpaver};
use crate::error::{Fault, Parsed, shorten};
use crate::limits;

/// More than this would bury the result.
const MAX_WARNINGS: usize = 20;

pub(super) struct Parser<'a> {
    pub(super) tokens: Tokens<'a>,
    pub(super) language: Language,
    pub(super) scope: Scope<'a>,
    pub(super) budget: Budget,
    pub(super) model: Model,
    pub(super) warnings: Vec<Fault>,
    /// Models repeat a few numbers many times.
    pub(super) literals: FxHashMap<&'a str, Expr>,
    pub(super) given: Given<'a>,
    /// Grows by one for each token taken, and for each 16 bytes of text passed.
    effort: usize,
    depth: usize,
    text: &'a str,
    is_complex: Option<bool>,
}

impl<'a> Parser<'a> {
    pub(super) fn new(text: &'a str, language: Language) -> Self {
        Self {
            tokens: Tokens::new(text, language),
            language,
            scope: Scope::default(),
            budget: Budget::default(),
            model: Model::new(),
            warnings: Vec::new(),
            literals: FxHashMap::default(),
            given: Given::default(),
            effort: 0,
            depth: 0,
            text,
            is_complex: None,
        }
    }

    pub(super) fn finish(&mut self) -> Parsed<Model> {
        if self.model.variables().is_empty() {
            return Err(Fault::new(
                self.peek().span(),
                "the model declares no variables",
            ));
        }
        if self.budget.parameters.is_any_copied {
            self.model.note_misreading(
                "for another model, or by an earlier release, which misread this one: it let one \
                 interval constant stand for several; start the search again",
            );
        }
        Ok(std::mem::take(&mut self.model))
    }

    /// Whether the text declares a complex variable, before or after this place. Only then is there an
    /// imaginary unit, so that an undeclared `i` is otherwise an error.
    pub(super) fn has_complex_variable(&mut self) -> bool {
        *self.is_complex.get_or_insert_with(|| {
            let mut tokens = Tokens::new(self.text, self.language);
            while tokens.peek().kind != Kind::EndOfFile {
                let token = tokens.advance();
                let is_declared = matches!(token.kind, Kind::Name | Kind::CloseSquare)
                    && !token.is_any_word(minibex::KEYWORDS);
                if is_declared && tokens.peek().is_word("complex") {
                    return self.language == Language::Minibex;
                }
            }
            false
        })
    }

    pub(super) fn peek(&self) -> Token<'a> {
        self.tokens.peek()
    }

    /// The token after the next.
    pub(super) fn peek_second(&self) -> Token<'a> {
        let mut ahead = self.tokens.clone();
        ahead.advance();
        ahead.peek()
    }

    pub(super) fn advance(&mut self) -> Token<'a> {
        let token = self.tokens.advance();
        self.effort += 1 + (self.peek().start - token.start) / 16;
        token
    }

    pub(super) fn eat(&mut self, kind: Kind) -> bool {
        self.advance_if(self.peek().kind == kind)
    }

    pub(super) fn eat_word(&mut self, word: &str) -> bool {
        self.advance_if(self.peek().is_word(word))
    }

    pub(super) fn eat_in(&mut self) -> bool {
        self.eat_word("in") || self.eat(Kind::Member)
    }

    fn advance_if(&mut self, wanted: bool) -> bool {
        if wanted {
            self.advance();
        }
        wanted
    }

    pub(super) fn expect(&mut self, kind: Kind, wanted: &str) -> Parsed<()> {
        if self.eat(kind) {
            Ok(())
        } else {
            Err(self.unexpected(wanted))
        }
    }

    pub(super) fn expect_word(&mut self, word: &str) -> Parsed<()> {
        if self.eat_word(word) {
            Ok(())
        } else {
            Err(self.unexpected(&format!("`{word}`")))
        }
    }

    fn keywords(&self) -> &'static [&'static str] {
        match self.language {
            Language::RealPaver => realpaver::HEADINGS,
            _ => minibex::KEYWORDS,
        }
    }

    pub(super) fn is_keyword(&self, token: Token<'_>) -> bool {
        token.is_any_word(self.keywords())
    }

    /// Whether the next token is a keyword or the end of the file.
    pub(super) fn at_block_end(&self) -> bool {
        self.peek().kind == Kind::EndOfFile || self.is_keyword(self.peek())
    }

    /// A name that is about to be given a meaning.
    pub(super) fn new_name(&mut self) -> Parsed<Token<'a>> {
        if self.peek().kind != Kind::Name || self.at_block_end() {
            return Err(self.unexpected("a name"));
        }
        Ok(self.advance())
    }

    /// The end of a message that offers the keyword which `token` may be a misspelling of.
    pub(super) fn keyword_hint(&self, token: Token<'_>) -> Option<String> {
        let is_plain_name = token.kind == Kind::Name && !self.is_keyword(token);
        is_plain_name.then(|| suggestion(token.text, self.keywords().iter().copied()))?
    }

    pub(super) fn unexpected(&self, wanted: &str) -> Fault {
        let token = self.peek();
        let text = shorten(token.text);
        let message = match token.kind {
            Kind::EndOfFile => format!("expected {wanted}, found the end of the input"),
            Kind::BlockComment => "this comment is never closed with `*/`".into(),
            Kind::Invalid => {
                let code = token.text.chars().next().map_or(0, u32::from);
                format!("unexpected character `{text}` (U+{code:04X})")
            }
            _ => {
                let hint = self.keyword_hint(token).unwrap_or_default();
                format!("expected {wanted}, found `{text}`{hint}")
            }
        };
        Fault::new(token.span(), message)
    }

    /// A fault in the text from `start` to the last token taken.
    pub(super) fn fault(&self, start: usize, message: impl Into<String>) -> Fault {
        Fault::new(start..self.tokens.previous_end().max(start), message)
    }

    /// Runs a computation on values, blaming the text from `start` if it fails.
    pub(super) fn compute<T>(
        &mut self,
        start: usize,
        run: impl FnOnce(&mut Budget) -> Checked<T>,
    ) -> Parsed<T> {
        run(&mut self.budget).map_err(|message| self.fault(start, message))
    }

    /// Accounts for the text read since the last call, as `cause` makes it be read again.
    pub(super) fn pay_for_rereading(&mut self, cause: Token<'_>) -> Parsed<()> {
        const RESTART: usize = 8;
        let effort = RESTART + std::mem::take(&mut self.effort);
        self.budget
            .work(effort)
            .map_err(|message| Fault::new(cause.span(), message))
    }

    pub(super) fn warn(&mut self, warning: Fault) {
        let is_new = |warnings: &[Fault]| warnings.iter().all(|old| old.start() != warning.start());
        if self.warnings.len() < MAX_WARNINGS && is_new(&self.warnings) {
            self.warnings.push(warning);
        }
    }

    /// Reads something one level further in.
    pub(super) fn nested<T>(&mut self, read: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        if self.depth == limits::NESTING {
            let message = format!(
                "nesting is deeper than the limit of {} levels",
                limits::NESTING
            );
            return Err(Fault::new(self.peek().span(), message));
        }
        self.depth += 1;
        let result = read(self);
        self.depth -= 1;
        result
    }

    /// One or more items with `separator` between them.
    pub(super) fn list<T>(
        &mut self,
        separator: Kind,
        mut item: impl FnMut(&mut Self) -> Parsed<T>,
    ) -> Parsed<Vec<T>> {
        let mut items = Vec::new();
        loop {
            let start = self.peek().start;
            items.push(item(self)?);
            self.check_length(start, items.len())?;
            if !self.eat(separator) {
                return Ok(items);
            }
        }
    }

    /// Fails if a list that is still being read could no longer fit in the model.
    pub(super) fn check_length(&mut self, start: usize, length: usize) -> Parsed<()> {
        let operations = if length > limits::OPERATIONS {
            length
        } else {
            length / 8
        };
        self.compute(start, |budget| budget.check_room(operations))
    }

    /// Names a constant, an alias or a function.
    pub(super) fn define(&mut self, name: Token<'a>, symbol: Symbol) -> Parsed<()> {
        self.compute(name.start, |budget| budget.build(2))?;
        self.budget.parameters.close_statement();
        self.scope.declare(name, symbol)
    }

    /// Accounts for `count` variables that are about to be declared.
    pub(super) fn reserve_variables(&mut self, start: usize, count: usize) -> Parsed<()> {
        if self.model.variables().len() + count > limits::VARIABLES {
            let message = format!(
                "the model passes the limit of {} variables",
                limits::VARIABLES
            );
            return Err(self.fault(start, message));
        }
        self.compute(start, |budget| budget.build(count + count.div_ceil(2)))
    }
}
