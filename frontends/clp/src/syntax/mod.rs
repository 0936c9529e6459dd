//! Terms from text, and back.

mod differences;
mod lexer;
mod operators;
mod parser;
mod writer;

use std::ops::Range;

pub use differences::clpbnr_differences;
pub use operators::{Operators, Quotes};
pub use parser::{Named, Parser, Sentence};
pub use writer::{Style, Writer};

/// A place in the text, and what is wrong there.
pub type Fault = (Range<usize>, String);

/// Where the first sentence ends, after its full stop. A malformed token ends it at its line.
pub fn sentence_end(text: &str) -> Option<usize> {
    let mut lexer = lexer::Lexer::new(text);
    loop {
        match lexer.next() {
            Ok(token) if matches!(token.kind, lexer::Kind::FullStop) => {
                return Some(token.span.end);
            }
            Ok(token) if matches!(token.kind, lexer::Kind::EndOfText) => return None,
            Ok(_) => {}
            Err((span, _)) if text[span.clone()].starts_with("/*") => return None,
            Err((span, _)) => return Some(span.start + text[span.start..].find('\n')?),
        }
    }
}

/// The number that is all of the text, but for layout before it.
pub fn read_number(text: &str) -> Option<crate::arithmetic::Number> {
    let signed = text.trim_start();
    let digits = signed.strip_prefix(['-', '+']).unwrap_or(signed);
    let token = lexer::Lexer::new(digits)
        .next()
        .ok()
        .filter(|x| x.span == (0..digits.len()))?;
    match token.kind {
        lexer::Kind::Number(number) if signed.starts_with('-') => Some(number.negated()),
        lexer::Kind::Number(number) => Some(number),
        _ => None,
    }
}

/// Whether the text so far ends in a full stop, or is past mending by more text.
pub fn is_complete(text: &str) -> bool {
    let (mut lexer, mut has_ended) = (lexer::Lexer::new(text), false);
    loop {
        match lexer.next().map(|token| token.kind) {
            Ok(lexer::Kind::EndOfText) => return has_ended,
            Ok(kind) => has_ended = matches!(kind, lexer::Kind::FullStop),
            Err((span, _)) => return !text[span].starts_with("/*"),
        }
    }
}
