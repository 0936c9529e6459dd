//! Operator precedence parsing. Only brackets recurse, so a chain of operators may be any length.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::lexer::{Kind, Lexer, Token};
use super::operators::Operator;
use super::{Fault, Operators, Quotes};
use crate::arithmetic::Number;
use crate::limits::{NESTING, SYMBOLS};
use crate::term::atoms::{BRACES, CARET, COMMA, GRAMMAR, MINUS, NIL, SEMICOLON};
use crate::term::{Atom, Atoms, Cell, Heap};

/// A named variable of a sentence.
pub struct Named<'a> {
    pub name: &'a str,
    pub cell: Cell,
    pub span: Range<usize>,
    pub is_repeated: bool,
}

/// A clause, a directive or a query.
pub struct Sentence<'a> {
    pub term: Cell,
    pub span: Range<usize>,
    /// In the order in which they first occur.
    pub variables: Vec<Named<'a>>,
    /// What was read, but perhaps not as it was meant.
    pub doubts: Vec<Fault>,
}

/// An operator that waits for its right operand, with its left one if it is infix.
type Waiting = (Atom, Operator, Option<Cell>);

pub struct Parser<'a> {
    text: &'a str,
    lexer: Lexer<'a>,
    token: Token<'a>,
    previous_end: usize,
    symbols: usize,
}

impl<'a> Parser<'a> {
    pub fn new(text: &'a str) -> Result<Self, Fault> {
        let mut lexer = Lexer::new(text);
        let token = lexer.next()?;
        Ok(Self {
            text,
            lexer,
            token,
            previous_end: 0,
            symbols: 0,
        })
    }

    pub fn is_finished(&self) -> bool {
        matches!(self.token.kind, Kind::EndOfText)
    }

    /// Reads a term and its full stop. A query needs none, and must be the whole text.
    pub fn sentence(
        &mut self,
        heap: &mut Heap,
        atoms: &Atoms,
        operators: &Operators,
        is_query: bool,
    ) -> Result<Sentence<'a>, Fault> {
        let start = self.token.span.start;
        let mut reader = Reader {
            parser: self,
            heap,
            atoms,
            operators,
            depth: 0,
            has_terminals: false,
            variables: Vec::new(),
            numbers: FxHashMap::default(),
            doubts: Vec::new(),
        };
        let term = reader.term(false)?;
        let Reader {
            variables, doubts, ..
        } = reader;
        let span = start..self.previous_end;
        match self.token.kind {
            Kind::FullStop => _ = self.advance()?,
            Kind::EndOfText if is_query => {}
            _ => return Err(self.expected("an operator or a full stop")),
        }
        if is_query && !self.is_finished() {
            return Err(self.expected("the end of the query"));
        }
        Ok(Sentence {
            term,
            span,
            variables,
            doubts,
        })
    }

    fn advance(&mut self) -> Result<Token<'a>, Fault> {
        self.symbols += 1;
        if self.symbols > SYMBOLS {
            let message = format!("the program is beyond the limit of {SYMBOLS} symbols");
            return Err((self.token.span.clone(), message));
        }
        self.previous_end = self.token.span.end;
        Ok(std::mem::replace(&mut self.token, self.lexer.next()?))
    }

    fn is_at(&self, mark: char) -> bool {
        matches!(self.token.kind, Kind::Mark(found) if found == mark)
    }

    fn eat(&mut self, mark: char) -> Result<bool, Fault> {
        Ok(self.is_at(mark) && self.advance().map(|_| true)?)
    }

    fn is_adjacent(&self) -> bool {
        self.token.span.start == self.previous_end
    }

    fn expected(&self, what: &str) -> Fault {
        let text = &self.text[self.token.span.clone()];
        let shown: String = text.chars().take(40).filter(|c| !c.is_control()).collect();
        let message = match &self.token.kind {
            Kind::EndOfText => format!("expected {what}, found the end of the text"),
            Kind::Name(name) if name.len() > 1 && name.ends_with('-') => {
                format!("expected {what}, found `{shown}`; put a space before the minus sign")
            }
            _ => format!("expected {what}, found `{shown}`"),
        };
        (self.token.span.clone(), message)
    }
}

struct Reader<'r, 'a> {
    parser: &'r mut Parser<'a>,
    heap: &'r mut Heap,
    atoms: &'r Atoms,
    operators: &'r Operators,
    depth: usize,
    /// Whether this is the body of a grammar rule, where text is a list of terminals.
    has_terminals: bool,
    variables: Vec<Named<'a>>,
    numbers: FxHashMap<&'a str, usize>,
    doubts: Vec<Fault>,
}

impl<'a> Reader<'_, 'a> {
    /// An argument ends at a comma or a bar.
    fn term(&mut self, is_argument: bool) -> Result<Cell, Fault> {
        if self.depth > NESTING {
            let message = format!("brackets are nested beyond the limit of {NESTING} levels");
            return Err((self.parser.token.span.clone(), message));
        }
        self.depth += 1;
        let mut waiting: Vec<Waiting> = Vec::new();
        loop {
            let mut term = self.operand(&mut waiting)?;
            if let Kind::Exponent(exponent) = self.parser.token.kind {
                self.parser.advance()?;
                term = self.heap.compound(CARET, &[term, Cell::count(exponent)]);
            }
            let next = self.infix(is_argument);
            let most = next.map_or(u16::MAX, |(_, operator)| operator.left);
            while let Some((name, _, left)) = waiting.pop_if(|top| top.1.priority <= most) {
                term = match left {
                    Some(left) => self.heap.compound(name, &[left, term]),
                    None => self.heap.compound(name, &[term]),
                };
            }
            let Some((name, operator)) = next else {
                self.depth -= 1;
                return Ok(term);
            };
            let span = self.parser.advance()?.span;
            if let Some(top) = waiting.last().filter(|top| operator.priority > top.1.right) {
                let [first, second] = [top.0, name].map(|atom| self.atoms.name(atom));
                let [first, second] = [first.escape_debug(), second.escape_debug()]
                    .map(|name| name.to_string().replace("\\\\", "\\"));
                return Err((
                    span,
                    format!(
                        "`{second}` cannot follow `{first}`: brackets, a comma or a full stop are missing"
                    ),
                ));
            }
            self.has_terminals |= name == GRAMMAR && self.depth == 1;
            waiting.push((name, operator, Some(term)));
        }
    }

    fn infix(&self, is_argument: bool) -> Option<(Atom, Operator)> {
        let name = match &self.parser.token.kind {
            Kind::Name(name) => self.atoms.intern(name),
            Kind::Mark(',') if !is_argument => COMMA,
            Kind::Mark('|') if !is_argument => SEMICOLON,
            _ => return None,
        };
        Some((name, *self.operators.infix.get(&name)?))
    }

    /// Whether the next token begins a term, so that a prefix operator before it is no atom.
    fn is_at_operand(&self) -> bool {
        match &self.parser.token.kind {
            Kind::Name(name) => {
                let name = self.atoms.intern(name);
                !self.operators.infix.contains_key(&name)
                    || self.operators.prefix.contains_key(&name)
                    || self.parser.text[self.parser.token.span.end..].starts_with('(')
            }
            Kind::Mark(mark) => matches!(mark, '(' | '[' | '{'),
            Kind::Quoted(_) | Kind::Text(..) | Kind::Variable(_) | Kind::Number(_) => true,
            Kind::Exponent(_) | Kind::FullStop | Kind::EndOfText => false,
        }
    }

    /// A term with no infix operator. The prefix operators before it join `waiting`.
    fn operand(&mut self, waiting: &mut Vec<Waiting>) -> Result<Cell, Fault> {
        loop {
            if !matches!(self.parser.token.kind, Kind::Name(_)) && !self.is_at_operand() {
                return Err(self.parser.expected("a term"));
            }
            let Token { kind, span } = self.parser.advance()?;
            let name = match &kind {
                Kind::Name(name) => self.atoms.intern(name),
                Kind::Quoted(name) => self.atoms.intern(name),
                Kind::Text(quote, text) => match self.operators.quotes {
                    Quotes::Atom if *quote == '"' && !self.has_terminals => self.atoms.intern(text),
                    quotes => {
                        return Ok(self.spelled(text, quotes == Quotes::Chars && *quote == '"'));
                    }
                },
                Kind::Number(number) => return Ok(self.heap.put_number(number)),
                Kind::Variable(name) => return self.variable(name, span),
                Kind::Mark('[') => return self.list(),
                Kind::Mark('{') if self.parser.eat('}')? => BRACES,
                Kind::Mark('{') => {
                    let inner = self.apart(|reader| reader.enclosed('}'))?;
                    return Ok(self.heap.compound(BRACES, &[inner]));
                }
                _ => return self.enclosed(')'),
            };
            if self.parser.is_adjacent() && self.parser.eat('(')? {
                let arguments = self.apart(Self::arguments)?;
                self.close(')', "`,` or ")?;
                return Ok(self.heap.compound(name, &arguments));
            }
            let is_bare = matches!(kind, Kind::Name(_));
            if is_bare
                && name == MINUS
                && self.parser.is_adjacent()
                && let Kind::Number(number) = &self.parser.token.kind
            {
                return self.negative(number.negated(), span.start);
            }
            match self.operators.prefix.get(&name) {
                Some(&operator) if is_bare && self.is_at_operand() => {
                    waiting.push((name, operator, None))
                }
                _ => return Ok(Cell::atom(name)),
            }
        }
    }

    /// Reads something that is no part of a grammar rule's own body.
    fn apart<T>(&mut self, read: impl FnOnce(&mut Self) -> T) -> T {
        let has_terminals = std::mem::take(&mut self.has_terminals);
        let result = read(self);
        self.has_terminals = has_terminals;
        result
    }

    fn spelled(&mut self, text: &str, as_atoms: bool) -> Cell {
        let letters: Vec<_> = text
            .chars()
            .map(|c| self.atoms.letter(c, as_atoms))
            .collect();
        self.heap.list(&letters)
    }

    fn negative(&mut self, number: Number, start: usize) -> Result<Cell, Fault> {
        let end = self.parser.advance()?.span.end;
        let is_base = match &self.parser.token.kind {
            Kind::Name(name) => name == "^" || name == "**",
            kind => matches!(kind, Kind::Exponent(_)),
        };
        if is_base {
            let message = "the sign belongs to the base, so -2^2 is 4; add brackets";
            self.doubts.push((start..end, message.into()));
        }
        Ok(self.heap.put_number(&number))
    }

    fn variable(&mut self, name: &'a str, span: Range<usize>) -> Result<Cell, Fault> {
        if self.parser.is_adjacent() && self.parser.is_at('(') {
            return Err((
                span,
                "a predicate or function must begin with a small letter".into(),
            ));
        } else if name == "_" {
            return Ok(self.heap.fresh());
        } else if let Some(&number) = self.numbers.get(name) {
            self.variables[number].is_repeated = true;
            return Ok(self.variables[number].cell);
        }
        let cell = self.heap.fresh();
        self.numbers.insert(name, self.variables.len());
        self.variables.push(Named {
            name,
            cell,
            span,
            is_repeated: false,
        });
        Ok(cell)
    }

    fn enclosed(&mut self, closer: char) -> Result<Cell, Fault> {
        let term = self.term(false)?;
        self.close(closer, "an operator or ").map(|()| term)
    }

    fn close(&mut self, closer: char, others: &str) -> Result<(), Fault> {
        if self.parser.eat(closer)? {
            Ok(())
        } else {
            Err(self.parser.expected(&format!("{others}`{closer}`")))
        }
    }

    fn arguments(&mut self) -> Result<Vec<Cell>, Fault> {
        let mut arguments = vec![self.term(true)?];
        while self.parser.eat(',')? {
            arguments.push(self.term(true)?);
        }
        Ok(arguments)
    }

    fn list(&mut self) -> Result<Cell, Fault> {
        if self.parser.eat(']')? {
            return Ok(Cell::atom(NIL));
        }
        let items = self.apart(Self::arguments)?;
        let tail = if self.parser.eat('|')? {
            self.term(true)?
        } else {
            Cell::atom(NIL)
        };
        self.close(']', "`,` or ")?;
        Ok(self.heap.list_onto(&items, tail))
    }
}
