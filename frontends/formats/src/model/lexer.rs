//! The tokens of both languages, with the signs that people paste from papers.

use std::ops::Range;

use logos::{Lexer, Logos};

use super::Language;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Logos)]
#[logos(skip r"[ \t\n\x0B\x0C\u{85}\u{A0}\u{2000}-\u{200B}\u{2028}\u{2029}\u{202F}\u{205F}\u{2060}\u{3000}\u{FEFF}]+")]
#[logos(subpattern letter = r"[A-Za-z_µÀ-ÖØ-öø-\u{1FFF}\u{2100}-\u{214F}\u{3040}-\u{D7FF}\u{1D400}-\u{1D7CB}]")]
pub(super) enum Kind {
    #[regex(r"(?&letter)((?&letter)|[0-9\u{2080}-\u{209C}])*")]
    #[token("∞")]
    Name,
    #[regex(r"([0-9]+\.?[0-9]*|\.[0-9]+)([eEdD][-+−]?[0-9]+)?")]
    Number,
    #[token("+")]
    Plus,
    #[regex("[-−–]")]
    Minus,
    #[regex("[*×·⋅∗]")]
    Times,
    #[regex("[/÷∕]")]
    Divide,
    #[token("^")]
    Caret,
    #[regex("[²³]")]
    Superscript,
    #[regex("['’′]")]
    Prime,
    #[token("=")]
    Equal,
    #[token("==")]
    DoubleEqual,
    #[regex("<=|[≤⩽≦]")]
    AtMost,
    #[regex(">=|[≥⩾≧]")]
    AtLeast,
    #[token("<")]
    Less,
    #[token(">")]
    Greater,
    #[token("∈")]
    Member,
    #[regex("->|[→⇒]")]
    Arrow,
    #[token("(")]
    Open,
    #[token(")")]
    Close,
    #[token("[")]
    OpenSquare,
    #[token("]")]
    CloseSquare,
    #[token("{")]
    OpenBrace,
    #[token("}")]
    CloseBrace,
    #[token("|")]
    Bar,
    #[token(",")]
    Comma,
    #[token(";")]
    Semicolon,
    #[token(":")]
    Colon,
    /// In Minibex, a double given by its bits; in RealPaver, the start of a comment.
    #[token("#")]
    Hash,
    #[token("//")]
    LineComment,
    /// Reaches the parser only if the comment is never closed.
    #[token("/*")]
    BlockComment,
    Invalid,
    EndOfFile,
}

#[derive(Clone, Copy)]
pub(super) struct Token<'a> {
    pub(super) kind: Kind,
    pub(super) text: &'a str,
    pub(super) start: usize,
}

impl Token<'_> {
    pub(super) fn span(self) -> Range<usize> {
        self.start..self.start + self.text.len()
    }

    /// Whether this is the keyword, in any case.
    pub(super) fn is_word(self, word: &str) -> bool {
        self.kind == Kind::Name && self.text.eq_ignore_ascii_case(word)
    }

    pub(super) fn is_pi(self) -> bool {
        self.is_word("pi") || self.text == "π"
    }

    pub(super) fn is_sign(self) -> bool {
        matches!(self.kind, Kind::Plus | Kind::Minus)
    }

    pub(super) fn is_any_word(self, words: &[&str]) -> bool {
        words.iter().any(|word| self.is_word(word))
    }
}

/// A place in the text, with one token of lookahead. Clone it to come back later.
#[derive(Clone)]
pub(super) struct Tokens<'a> {
    lexer: Lexer<'a, Kind>,
    language: Language,
    next: Token<'a>,
    previous_end: usize,
}

impl<'a> Tokens<'a> {
    pub(super) fn new(text: &'a str, language: Language) -> Self {
        let next = Token {
            kind: Kind::Invalid,
            text: "",
            start: 0,
        };
        let mut tokens = Self {
            lexer: Kind::lexer(text),
            language,
            next,
            previous_end: 0,
        };
        tokens.advance();
        tokens
    }

    pub(super) fn peek(&self) -> Token<'a> {
        self.next
    }

    /// Where the last token taken ends.
    pub(super) fn previous_end(&self) -> usize {
        self.previous_end
    }

    pub(super) fn advance(&mut self) -> Token<'a> {
        let token = self.next;
        self.previous_end = token.span().end;
        self.next = self.scan();
        token
    }

    fn scan(&mut self) -> Token<'a> {
        loop {
            let Some(kind) = self.lexer.next() else {
                return Token {
                    kind: Kind::EndOfFile,
                    text: "",
                    start: self.previous_end,
                };
            };
            let kind = kind.unwrap_or(Kind::Invalid);
            match kind {
                Kind::Hash if self.language == Language::Minibex => {
                    let rest = self.lexer.remainder().bytes();
                    self.lexer
                        .bump(rest.take_while(u8::is_ascii_alphanumeric).count());
                }
                Kind::Hash | Kind::LineComment => {
                    let rest = self.lexer.remainder();
                    self.lexer.bump(rest.find('\n').unwrap_or(rest.len()));
                    continue;
                }
                Kind::BlockComment => {
                    let (start, rest) = (self.lexer.span().start, self.lexer.remainder());
                    let end = rest.find("*/");
                    self.lexer.bump(end.map_or(rest.len(), |end| end + 2));
                    match end {
                        Some(_) => continue,
                        None => {
                            return Token {
                                kind,
                                text: "/*",
                                start,
                            };
                        }
                    }
                }
                _ => {}
            }
            return Token {
                kind,
                text: self.lexer.slice(),
                start: self.lexer.span().start,
            };
        }
    }
}
