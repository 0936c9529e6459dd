//! Errors and warnings that point at a place in a file.

use std::ops::Range;

use miette::{Diagnostic, MietteError, MietteSpanContents, SourceCode, SourceSpan, SpanContents};

/// Why a file could not be read.
///
/// It displays as `file:line:column: cause`. As a [`Diagnostic`] it also quotes the line.
#[derive(Clone, Debug, thiserror::Error, Diagnostic)]
#[error(transparent)]
#[diagnostic(transparent)]
pub struct Error(Note);

/// Something that was read, but perhaps not as its author meant. It displays like an [`Error`].
#[derive(Clone, Debug, thiserror::Error, Diagnostic)]
#[error(transparent)]
#[diagnostic(forward(0), severity(Warning))]
pub struct Warning(Note);

impl Warning {
    /// For the reader of logic programs; not part of the API.
    #[doc(hidden)]
    pub fn at(file: &str, text: &str, span: Range<usize>, message: String) -> Self {
        Fault::new(span, message).warning(file, text)
    }
}

impl Error {
    /// For the reader of logic programs; not part of the API.
    #[doc(hidden)]
    pub fn at(file: &str, text: &str, span: Range<usize>, message: String) -> Self {
        Fault::new(span, message).error(file, text)
    }

    /// The line, counted from 1.
    pub fn line(&self) -> usize {
        self.0.excerpt.line
    }

    /// The column in characters, counted from 1.
    pub fn column(&self) -> usize {
        self.0.excerpt.column
    }

    /// The cause, without the place.
    pub fn message(&self) -> &str {
        &self.0.message
    }
}

#[derive(Clone, Debug, thiserror::Error, Diagnostic)]
#[error("{}:{}:{}: {message}", excerpt.file, excerpt.line, excerpt.column)]
struct Note {
    message: String,
    #[help]
    help: Option<String>,
    #[source_code]
    excerpt: Excerpt,
    #[label]
    span: SourceSpan,
}

/// The part of one line around a fault; a generated model may be a single line of megabytes.
#[derive(Clone, Debug)]
struct Excerpt {
    file: Box<str>,
    text: Box<str>,
    line: usize,
    column: usize,
}

impl SourceCode for Excerpt {
    fn read_span<'a>(
        &'a self,
        _: &SourceSpan,
        _: usize,
        _: usize,
    ) -> Result<Box<dyn SpanContents<'a> + 'a>, MietteError> {
        Ok(Box::new(MietteSpanContents::new_named(
            self.file.to_string(),
            self.text.as_bytes(),
            (0..self.text.len()).into(),
            self.line - 1,
            self.column - 1,
            1,
        )))
    }
}

/// A cause and its byte range, not yet tied to a file. It is boxed to keep results small.
#[derive(Debug)]
pub(crate) struct Fault(Box<(Range<usize>, String, Option<String>)>);

pub(crate) type Parsed<T> = Result<T, Fault>;

/// Characters quoted on each side of a fault, and of any piece of input in a message.
const QUOTED: usize = 48;

impl Fault {
    #[cold]
    pub(crate) fn new(span: Range<usize>, message: impl Into<String>) -> Self {
        Self(Box::new((span, message.into(), None)))
    }

    pub(crate) fn help(mut self, help: impl Into<String>) -> Self {
        self.0.2 = Some(help.into());
        self
    }

    pub(crate) fn start(&self) -> usize {
        self.0.0.start
    }

    pub(crate) fn error(self, file: &str, text: &str) -> Error {
        Error(self.locate(file, text))
    }

    pub(crate) fn warning(self, file: &str, text: &str) -> Warning {
        Warning(self.locate(file, text))
    }

    fn locate(self, file: &str, text: &str) -> Note {
        let (span, message, help) = *self.0;
        let (before, rest) = text.split_at(span.start);
        let head = before.rsplit('\n').next().unwrap_or_default();
        let rest = rest.split('\n').next().unwrap_or_default();
        let (marked, tail) = rest.split_at(span.len().min(rest.len()));
        let column = head.chars().count();
        let mut quote = String::from(if column > QUOTED { "…" } else { "" });
        quote.extend(
            head.chars()
                .skip(column.saturating_sub(QUOTED))
                .map(printable),
        );
        let start = quote.len();
        // A fault at the end of a line still needs a character to point at.
        let (marked, tail) = match (marked, tail.chars().next()) {
            ("", Some(next)) => tail.split_at(next.len_utf8()),
            ("", None) => (" ", ""),
            _ => (marked, tail),
        };
        quote += &shorten(marked);
        let span = (start..quote.len()).into();
        quote += &shorten(tail);
        let excerpt = Excerpt {
            file: file.into(),
            text: quote.into(),
            line: before.bytes().filter(|&byte| byte == b'\n').count() + 1,
            column: column + 1,
        };
        Note {
            message,
            help,
            excerpt,
            span,
        }
    }
}

/// Keeps control characters in a file from acting on the reader's terminal.
fn printable(character: char) -> char {
    match character {
        '\t' | '\n' => ' ',
        _ if character.is_control() => char::REPLACEMENT_CHARACTER,
        _ => character,
    }
}

/// A piece of input, made fit to appear in a message.
pub(crate) fn shorten(text: &str) -> String {
    let mut characters = text.chars().map(printable);
    let mut short: String = characters.by_ref().take(QUOTED).collect();
    short.extend(characters.next().map(|_| '…'));
    short
}

/// `1 row`, `2 rows`.
pub(crate) fn count(number: usize, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}
