//! The letters and numbers of an `.nl` file, in either of its encodings.

use std::ops::Range;

use surebox_narrow::Expr;

use crate::error::{Fault, Parsed, shorten};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum ByteOrder {
    Little,
    Big,
}

/// A number, which only a bound may have infinite.
pub(super) enum Real {
    Finite(Expr),
    Infinite { is_positive: bool },
}

struct Binary<'a> {
    bytes: &'a [u8],
    order: ByteOrder,
    /// Where `bytes` start in the file.
    offset: usize,
}

pub(super) struct Source<'a> {
    text: &'a str,
    /// What is left of the current line, less its comment.
    line: Range<usize>,
    next_line: usize,
    /// The last thing read: a span of the text, or of the file's bytes.
    last: Range<usize>,
    binary: Option<Binary<'a>>,
}

impl<'a> Source<'a> {
    pub(super) fn new(text: &'a str) -> Self {
        Self {
            text,
            line: 0..0,
            next_line: 0,
            last: 0..0,
            binary: None,
        }
    }

    pub(super) fn go_on_in_binary(&mut self, offset: usize, bytes: &'a [u8], order: ByteOrder) {
        self.binary = Some(Binary {
            bytes,
            order,
            offset,
        });
    }

    /// A fault at the last thing read.
    pub(super) fn fault(&self, message: impl Into<String>) -> Fault {
        match self.binary {
            Some(_) => Fault::new(
                0..1,
                format!("at byte {}: {}", self.last.start, message.into()),
            ),
            None => Fault::new(self.last.clone(), message),
        }
    }

    /// Whether the text may have been cut in its last number.
    pub(super) fn lacks_last_line_end(&self) -> bool {
        self.binary.is_none() && self.last.end == self.text.len()
    }

    /// Goes to the next line that is not blank, and tells whether there is one.
    fn advance(&mut self) -> Parsed<bool> {
        if let Some(binary) = &self.binary {
            return Ok(!binary.bytes.is_empty());
        }
        if let Some(extra) = self.field() {
            return Err(self.fault(format!("unexpected `{}`", shorten(extra))));
        }
        while let Some(rest) = self.text.get(self.next_line..).filter(|x| !x.is_empty()) {
            let whole = rest.split('\n').next().unwrap_or(rest);
            let content = whole.split('#').next().unwrap_or(whole).trim_end();
            let end = self.next_line + content.len();
            self.line = end - content.trim_start().len()..end;
            self.next_line += whole.len() + 1;
            if !content.is_empty() {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn cut_short(&self) -> Fault {
        self.fault("the file is cut short after this")
    }

    /// Starts a line of numbers.
    pub(super) fn line(&mut self) -> Parsed<()> {
        self.advance()?
            .then_some(())
            .ok_or_else(|| self.cut_short())
    }

    /// The letter that starts the next line, or `None` at the end of the file.
    pub(super) fn next_letter(&mut self) -> Parsed<Option<char>> {
        if !self.advance()? {
            return Ok(None);
        } else if self.binary.is_some() {
            return Ok(Some(self.bytes::<1>()?[0].into()));
        }
        let letter = self.text[self.line.clone()].chars().next();
        self.last = self.line.start..self.line.start + letter.map_or(0, char::len_utf8);
        self.line.start = self.last.end;
        Ok(letter)
    }

    pub(super) fn letter(&mut self) -> Parsed<char> {
        self.next_letter()?.ok_or_else(|| self.cut_short())
    }

    /// The next word of a line of text.
    pub(super) fn field(&mut self) -> Option<&'a str> {
        let rest = self.text[self.line.clone()].trim_start();
        let word = rest.split_whitespace().next()?;
        self.last = self.line.end - rest.len()..self.line.end - rest.len() + word.len();
        self.line.start = self.last.end;
        Some(word)
    }

    fn parsed<T>(&mut self, what: &str, parse: impl FnOnce(&'a str) -> Option<T>) -> Parsed<T> {
        let word =
            (self.field()).ok_or_else(|| self.fault(format!("expected {what} after this")))?;
        parse(word).ok_or_else(|| self.fault(format!("expected {what}, found `{}`", shorten(word))))
    }

    fn take(&mut self, length: usize) -> Parsed<&'a [u8]> {
        let binary = self.binary.as_mut().filter(|x| x.bytes.len() >= length);
        let Some(binary) = binary else {
            return Err(self.cut_short());
        };
        self.last = binary.offset..binary.offset + length;
        let (taken, rest) = binary.bytes.split_at(length);
        (binary.bytes, binary.offset) = (rest, self.last.end);
        Ok(taken)
    }

    /// The bytes of a number, the least significant first.
    fn bytes<const N: usize>(&mut self) -> Parsed<[u8; N]> {
        let mut bytes = [0; N];
        bytes.copy_from_slice(self.take(N)?);
        if self
            .binary
            .as_ref()
            .is_some_and(|x| x.order == ByteOrder::Big)
        {
            bytes.reverse();
        }
        Ok(bytes)
    }

    pub(super) fn integer(&mut self) -> Parsed<i32> {
        match self.binary {
            Some(_) => self.bytes().map(i32::from_le_bytes),
            None => self.parsed("an integer", |word| word.parse().ok()),
        }
    }

    pub(super) fn count(&mut self) -> Parsed<usize> {
        let count = self.integer()?;
        (count.try_into()).map_err(|_| self.fault(format!("expected a count, found {count}")))
    }

    /// The number of one of `count` things, counted from 0.
    pub(super) fn index(&mut self, noun: &str, count: usize) -> Parsed<usize> {
        let index = self.integer()?;
        let known = usize::try_from(index).ok().filter(|&index| index < count);
        known.ok_or_else(|| {
            self.fault(format!(
                "there is no {noun} {index}: the header has {count}"
            ))
        })
    }

    pub(super) fn name(&mut self) -> Parsed<String> {
        if self.binary.is_none() {
            return self.parsed("a name", |word| Some(shorten(word)));
        }
        let length = self.count()?;
        Ok(shorten(&String::from_utf8_lossy(self.take(length)?)))
    }

    /// The exact value of a decimal in text, and of a double in binary.
    pub(super) fn real(&mut self) -> Parsed<Real> {
        if self.binary.is_some() {
            return match self.bytes().map(f64::from_le_bytes)? {
                x if x.is_nan() => Err(self.fault("expected a number, found NaN")),
                x if x.is_finite() => Ok(Real::Finite(x.into())),
                x => Ok(Real::Infinite {
                    is_positive: x > 0.0,
                }),
            };
        }
        self.parsed("a number", |word| {
            let size = word.strip_prefix(['+', '-']).unwrap_or(word);
            match ["inf", "infinity"]
                .iter()
                .any(|x| size.eq_ignore_ascii_case(x))
            {
                true => Some(Real::Infinite {
                    is_positive: !word.starts_with('-'),
                }),
                false => Expr::decimal(word).map(Real::Finite),
            }
        })
    }

    pub(super) fn finite(&mut self) -> Parsed<Expr> {
        match self.real()? {
            Real::Finite(value) => Ok(value),
            Real::Infinite { .. } => Err(self.fault("only a bound may be infinite")),
        }
    }

    /// The constant after one of the letters `n`, `s` and `l`, or `None` after another.
    pub(super) fn constant(&mut self, letter: char) -> Parsed<Option<Expr>> {
        Ok(Some(match (letter, self.binary.is_some()) {
            ('s', true) => i32::from(self.bytes().map(i16::from_le_bytes)?).into(),
            ('l', true) => self.integer()?.into(),
            ('n' | 's' | 'l', _) => self.finite()?,
            _ => return Ok(None),
        }))
    }
}
