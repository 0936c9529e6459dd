//! Terms as text, without recursion.

use rustc_hash::FxHashMap;

use super::lexer::{is_symbol, is_word};
use crate::Error;
use crate::limits::TEXT_BYTES;
use crate::machine::Machine;
use crate::term::atoms::{BRACES, COMMA, MINUS, NIL, PLUS, VAR};
use crate::term::{Atom, Cell, Tag};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Style {
    /// As `write/1`.
    Plain,
    /// As `writeq/1`.
    Quoted,
    /// As `write_canonical/1`, with no operators.
    Canonical,
    /// Quoted, with a space after each comma and with short names for variables.
    Answer,
}

enum Piece {
    /// A term, and the highest priority that needs no brackets.
    Term(Cell, u16),
    Tail(Cell),
    Infix(Atom, u16),
    Text(&'static str),
}

const ARGUMENT: u16 = 999;
const ANY: u16 = 1200;

pub struct Writer<'m> {
    machine: &'m Machine,
    style: Style,
    pub names: FxHashMap<Cell, String>,
    unnamed: usize,
    text: String,
    pending: Vec<Piece>,
}

impl<'m> Writer<'m> {
    pub fn new(machine: &'m Machine, style: Style) -> Self {
        Self {
            machine,
            style,
            names: FxHashMap::default(),
            unnamed: 0,
            text: String::new(),
            pending: Vec::new(),
        }
    }

    pub fn whole(&mut self, term: Cell) -> Result<String, Error> {
        let text = self.beginning(term, TEXT_BYTES);
        if self.pending.is_empty() {
            Ok(text)
        } else if self.machine.is_cancelled() {
            Err(Error::Cancelled)
        } else {
            Err(Error::TooLong)
        }
    }

    /// The text for a message, cut short if it is long.
    pub fn brief(&mut self, term: Cell) -> String {
        const MOST: usize = 120;
        let text = self.beginning(term, MOST);
        let is_cut = !self.pending.is_empty() || text.chars().count() > MOST;
        text.chars()
            .take(MOST)
            .chain(is_cut.then_some('…'))
            .collect()
    }

    fn beginning(&mut self, term: Cell, most: usize) -> String {
        self.pending.clear();
        self.pending.push(Piece::Term(term, ANY));
        while self.text.len() <= most
            && self.pending.len() <= TEXT_BYTES / 4
            && !self.machine.is_cancelled()
            && let Some(piece) = self.pending.pop()
        {
            match piece {
                Piece::Term(term, most) => self.term(self.machine.heap.deref(term), most),
                Piece::Tail(tail) => self.tail(self.machine.heap.deref(tail)),
                Piece::Infix(name, priority) => self.infix(name, priority),
                Piece::Text(text) => self.text.push_str(text),
            }
        }
        std::mem::take(&mut self.text)
    }

    /// Adds a token, apart from the one before if they would read as one.
    fn token(&mut self, token: &str) {
        let joins = |kind: fn(char) -> bool| self.text.ends_with(kind) && token.starts_with(kind);
        if joins(is_symbol) || joins(is_word) {
            self.text.push(' ');
        }
        self.text.push_str(token);
    }

    fn atom(&mut self, atom: Atom) {
        let name = self.machine.atoms().name(atom);
        let is_bare = self.style == Style::Plain
            || matches!(&*name, "[]" | "{}" | "!" | ";")
            || (name.starts_with(|c: char| c.is_alphabetic() && !c.is_uppercase())
                && name.chars().all(is_word))
            || (name.chars().all(is_symbol) && !matches!(&*name, "" | ".") && !name.contains("/*"));
        if is_bare {
            return self.token(&name);
        }
        self.text.push('\'');
        for c in name.chars() {
            match c {
                '\'' | '\\' | '\n' | '\t' => self.text.extend(c.escape_default()),
                _ if c.is_control() => self.text += &format!("\\x{:x}\\", u32::from(c)),
                _ => self.text.push(c),
            }
        }
        self.text.push('\'');
    }

    fn comma(&self) -> &'static str {
        if self.style == Style::Answer {
            ", "
        } else {
            ","
        }
    }

    fn variable(&mut self, variable: Cell) -> String {
        if self.style != Style::Answer {
            return format!("_G{}", variable.index());
        }
        let name = self.names.entry(variable).or_insert_with(|| {
            self.unnamed += 1;
            format!("_{}", self.unnamed)
        });
        name.clone()
    }

    fn term(&mut self, term: Cell, most: u16) {
        let heap = &self.machine.heap;
        let Some((name, range)) = heap.parts(term) else {
            let text = match self.machine.number_text(term) {
                Some(text) if text.starts_with('-') && most < 200 => format!("({text})"),
                Some(text) => text,
                None => self.variable(term),
            };
            return self.token(&text);
        };
        let operators = &self.machine.state.operators;
        let (prefix, infix) = match self.style {
            Style::Canonical => (None, None),
            _ => (operators.prefix.get(&name), operators.infix.get(&name)),
        };
        if let Some([number]) = heap
            .arguments(term, VAR)
            .filter(|_| self.style != Style::Canonical)
            && let Some(number @ 0..) = number.as_int()
        {
            let letter = char::from(b'A' + (number % 26) as u8);
            let round = (number >= 26).then(|| (number / 26).to_string());
            return self.token(&format!("{letter}{}", round.unwrap_or_default()));
        }
        // An operator that stands as an atom needs brackets beside any other.
        let operand_limit = |operand, most| {
            if heap.deref(operand).tag() == Tag::Atom {
                0
            } else {
                most
            }
        };
        match (&heap.cells[range], prefix, infix) {
            (&[head, tail], ..) if term.tag() == Tag::List => {
                self.text.push('[');
                self.pending
                    .extend([Piece::Tail(tail), Piece::Term(head, ARGUMENT)]);
            }
            (&[inner], ..) if name == BRACES => {
                self.text.push('{');
                self.pending
                    .extend([Piece::Text("}"), Piece::Term(inner, ANY)]);
            }
            (&[left, right], _, Some(operator)) => {
                self.bracket(operator.priority > most);
                self.pending.extend([
                    Piece::Term(right, operand_limit(right, operator.right)),
                    Piece::Infix(name, operator.priority),
                    Piece::Term(left, operand_limit(left, operator.left)),
                ]);
            }
            (&[operand], Some(operator), _) if self.suits_prefix(name, heap.deref(operand)) => {
                self.bracket(operator.priority > most);
                self.atom(name);
                self.pending.push(Piece::Term(operand, operator.right));
            }
            ([], ..) => {
                self.bracket(most < ARGUMENT && (prefix.is_some() || infix.is_some()));
                self.atom(name);
            }
            (arguments, ..) => {
                self.atom(name);
                self.text.push('(');
                let mut after = ")";
                for &argument in arguments.iter().rev() {
                    self.pending
                        .extend([Piece::Text(after), Piece::Term(argument, ARGUMENT)]);
                    after = self.comma();
                }
            }
        }
    }

    /// Otherwise `-(1)` would read back as a number, and `-((a+b)^c)` as `(-(a+b))^c`.
    fn suits_prefix(&self, name: Atom, operand: Cell) -> bool {
        let operators = &self.machine.state.operators;
        match self.machine.heap.parts(operand) {
            Some((inner, range)) if range.len() <= 2 => {
                !operators.infix.contains_key(&inner) && !operators.prefix.contains_key(&inner)
            }
            Some(_) => true,
            None => operand.tag() == Tag::Ref || !matches!(name, MINUS | PLUS),
        }
    }

    fn bracket(&mut self, is_needed: bool) {
        if is_needed {
            self.text.push('(');
            self.pending.push(Piece::Text(")"));
        }
    }

    fn infix(&mut self, name: Atom, priority: u16) {
        if name == COMMA {
            return self.text.push_str(self.comma());
        }
        let is_spaced = (self.style == Style::Answer && priority >= 700)
            || self.machine.atoms().name(name).starts_with(is_word);
        let space = if is_spaced { " " } else { "" };
        self.text.push_str(space);
        self.atom(name);
        self.text.push_str(space);
    }

    fn tail(&mut self, tail: Cell) {
        if tail.tag() == Tag::List {
            let pair = self.machine.heap.block(tail);
            self.text.push_str(self.comma());
            self.pending
                .extend([Piece::Tail(pair[1]), Piece::Term(pair[0], ARGUMENT)]);
        } else if tail == Cell::atom(NIL) {
            self.text.push(']');
        } else {
            self.text.push('|');
            self.pending
                .extend([Piece::Text("]"), Piece::Term(tail, ARGUMENT)]);
        }
    }
}
