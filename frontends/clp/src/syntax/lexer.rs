//! Prolog's tokens, with the signs that people paste from papers.

use std::borrow::Cow;
use std::ops::Range;

use num_bigint::BigInt;

use super::Fault;
use crate::arithmetic::Number;
use crate::limits::DIGITS;
use crate::term::atoms::SLASH;

#[derive(Clone, Debug)]
pub enum Kind<'a> {
    Name(Cow<'a, str>),
    /// A name in quotes, which is never an operator.
    Quoted(String),
    /// Text in double quotes or back quotes.
    Text(char, String),
    Variable(&'a str),
    Number(Number),
    /// `²` or `³`.
    Exponent(usize),
    /// A bracket, a comma or a bar.
    Mark(char),
    FullStop,
    EndOfText,
}

#[derive(Clone, Debug)]
pub struct Token<'a> {
    pub kind: Kind<'a>,
    pub span: Range<usize>,
}

#[derive(Clone)]
pub struct Lexer<'a> {
    text: &'a str,
    at: usize,
}

pub fn is_symbol(c: char) -> bool {
    matches!(
        c,
        '+' | '-'
            | '*'
            | '/'
            | '\\'
            | '^'
            | '<'
            | '>'
            | '='
            | '~'
            | ':'
            | '.'
            | '?'
            | '@'
            | '#'
            | '&'
            | '$'
    )
}

pub fn is_word(c: char) -> bool {
    // The range is the combining accents, as macOS saves them.
    (c.is_alphanumeric() && !matches!(c, '²' | '³')) || matches!(c, '_' | '\u{300}'..='\u{36F}')
}

fn is_space(c: char) -> bool {
    c.is_whitespace() || matches!(c, '\u{200B}' | '\u{2060}' | '\u{FEFF}')
}

fn pasted_sign(c: char) -> Option<&'static str> {
    Some(match c {
        '−' | '–' => "-",
        '×' | '·' | '⋅' | '∗' => "*",
        '÷' | '∕' => "/",
        '≤' | '⩽' | '≦' => "=<",
        '≥' | '⩾' | '≧' => ">=",
        '≠' => "=\\=",
        _ => return None,
    })
}

impl<'a> Lexer<'a> {
    pub fn new(text: &'a str) -> Self {
        Self { text, at: 0 }
    }

    fn rest(&self) -> &'a str {
        &self.text[self.at..]
    }

    fn bump(&mut self) -> Option<char> {
        self.rest()
            .chars()
            .next()
            .inspect(|c| self.at += c.len_utf8())
    }

    fn take_while(&mut self, wanted: impl Fn(char) -> bool) -> &'a str {
        let rest = self.rest();
        let length = rest.find(|c| !wanted(c)).unwrap_or(rest.len());
        self.at += length;
        &rest[..length]
    }

    /// Takes one of `prefixes` and the digits after it, if there are any.
    fn digits_after(&mut self, prefixes: &[&str], radix: u32) -> Option<&'a str> {
        let is_digit = |c: char| c.is_digit(radix);
        let tails = prefixes
            .iter()
            .filter_map(|prefix| self.rest().strip_prefix(prefix));
        self.at = self.text.len() - { tails }.find(|tail| tail.starts_with(is_digit))?.len();
        Some(self.take_while(is_digit))
    }

    fn skip_layout(&mut self) -> Result<(), Fault> {
        loop {
            self.take_while(is_space);
            if self.rest().starts_with('%') || (self.at == 0 && self.text.starts_with("#!")) {
                self.take_while(|c| c != '\n');
            } else if let Some(comment) = self.rest().strip_prefix("/*") {
                let unclosed = || (self.at..self.at + 2, "this comment is never closed".into());
                self.at += comment.find("*/").ok_or_else(unclosed)? + 4;
            } else {
                return Ok(());
            }
        }
    }

    pub fn next(&mut self) -> Result<Token<'a>, Fault> {
        let previous_end = self.at;
        self.skip_layout()?;
        let start = self.at;
        let Some(first) = self.rest().chars().next() else {
            return Ok(Token {
                kind: Kind::EndOfText,
                span: previous_end..previous_end,
            });
        };
        match self.scan(first) {
            Ok(kind) => Ok(Token {
                kind,
                span: start..self.at,
            }),
            Err(message) => Err((start..self.at, message)),
        }
    }

    fn scan(&mut self, first: char) -> Result<Kind<'a>, String> {
        if first == '1' && self.rest().starts_with("1.0Inf") {
            self.at += "1.0Inf".len();
            return Ok(Kind::Quoted("inf".into()));
        } else if first.is_ascii_digit() {
            return self.number().map(Kind::Number);
        } else if first == '_' || first.is_uppercase() {
            let start = self.at;
            self.bump();
            self.take_while(is_word);
            return Ok(Kind::Variable(&self.text[start..self.at]));
        } else if first.is_alphabetic() {
            return Ok(Kind::Name(self.take_while(is_word).into()));
        } else if is_symbol(first) {
            return self.symbol();
        }
        self.bump();
        Ok(match first {
            '(' | ')' | '[' | ']' | '{' | '}' | ',' | '|' => Kind::Mark(first),
            '!' => Kind::Name("!".into()),
            ';' => Kind::Name(";".into()),
            '²' => Kind::Exponent(2),
            '³' => Kind::Exponent(3),
            '\'' => Kind::Quoted(self.quoted(first)?),
            '"' | '`' => Kind::Text(first, self.quoted(first)?),
            '‘' | '’' | '“' | '”' => return Err("use plain quotes: ' or \"".into()),
            _ => Kind::Name(
                pasted_sign(first)
                    .ok_or_else(|| format!("unexpected character {first:?}"))?
                    .into(),
            ),
        })
    }

    fn symbol(&mut self) -> Result<Kind<'a>, String> {
        let start = self.at;
        while self.rest().starts_with(is_symbol) && !self.rest().starts_with("/*") {
            self.at += 1;
        }
        let (name, next) = (&self.text[start..self.at], self.rest().chars().next());
        match (name, next) {
            (".", Some('0'..='9')) => Err("a number needs a digit before its point".into()),
            (".", _) if next.is_none_or(|c| is_space(c) || c == '%' || c == '/') => {
                Ok(Kind::FullStop)
            }
            _ => Ok(Kind::Name(name.into())),
        }
    }

    fn number(&mut self) -> Result<Number, String> {
        let too_long = || format!("this number is beyond the limit of {DIGITS} digits");
        let length = self.rest().bytes().take_while(u8::is_ascii_digit).count();
        if let Some((digits, after)) = self.rest().split_at_checked(length)
            && !after.starts_with(|c: char| c.is_alphabetic() || matches!(c, '.' | '_' | '\''))
            && let Ok(value) = digits.parse()
        {
            self.at += length;
            return Ok(Number::Int(value));
        } else if self.rest().starts_with("0'") {
            self.at += 2;
            let code = match self.bump() {
                Some('\\') => self.escape()?,
                Some('\'') => self.bump().filter(|&c| c == '\''),
                other => other,
            };
            let code = code.ok_or("expected a character after `0'`")?;
            return Ok(Number::Int(u32::from(code).into()));
        }
        for (prefix, radix) in [("0x", 16), ("0o", 8), ("0b", 2)] {
            if let Some(digits) = self.digits_after(&[prefix], radix) {
                let value =
                    (digits.len() <= DIGITS).then(|| BigInt::parse_bytes(digits.as_bytes(), radix));
                return value.flatten().map(Number::from).ok_or_else(too_long);
            }
        }
        let start = self.at;
        let whole = self.take_while(|c| c.is_ascii_digit());
        if let Some(bottom) = self.digits_after(&["r"], 10) {
            let [top, bottom] =
                [whole, bottom].map(|part| Number::from_decimal(part).ok_or_else(too_long));
            let value = top?.binary(SLASH, &bottom?);
            return value.ok_or_else(|| "this fraction is too long, or divides by zero".into());
        }
        while self.digits_after(&["_"], 10).is_some() {}
        self.digits_after(&["."], 10);
        let before_exponent = self.at;
        if self.rest().starts_with(['e', 'E', 'd', 'D']) {
            self.at += 1;
            if self.digits_after(&["", "+", "-", "−"], 10).is_none() {
                self.at = before_exponent;
            }
        }
        let text = &self.text[start..self.at];
        let value = match text.parse() {
            Ok(value) => Some(Number::Int(value)),
            Err(_) => Number::from_decimal(&text.replace('−', "-").replace('_', "")),
        };
        value.ok_or_else(too_long)
    }

    fn quoted(&mut self, quote: char) -> Result<String, String> {
        let mut text = String::new();
        loop {
            match self.bump() {
                None | Some('\n') => return Err("this quote is not closed on its line".into()),
                Some('\\') => text.extend(self.escape()?),
                Some(c) if c != quote => text.push(c),
                Some(_) if self.rest().starts_with(quote) => text.extend(self.bump()),
                Some(_) => return Ok(text),
            }
        }
    }

    /// What follows a backslash. A line break there stands for nothing.
    fn escape(&mut self) -> Result<Option<char>, String> {
        let unknown = "unknown escape; write a backslash as `\\\\`";
        let hexadecimal = self.digits_after(&["x"], 16).map(|digits| (digits, 16));
        if let Some((digits, radix)) =
            hexadecimal.or_else(|| Some((self.digits_after(&[""], 8)?, 8)))
        {
            self.at += usize::from(self.rest().starts_with('\\'));
            let code = u32::from_str_radix(digits, radix)
                .ok()
                .and_then(char::from_u32);
            return Ok(Some(code.ok_or("there is no character with this code")?));
        }
        Ok(Some(match self.bump().ok_or(unknown)? {
            '\n' => return Ok(None),
            'n' => '\n',
            't' => '\t',
            'r' => '\r',
            'a' => '\x07',
            'b' => '\x08',
            'f' => '\x0C',
            'v' => '\x0B',
            c @ ('\\' | '\'' | '"' | '`') => c,
            _ => return Err(unknown.into()),
        }))
    }
}
