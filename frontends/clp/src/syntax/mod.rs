//! Terms from text, and back.

mod lexer;
mod operators;
mod parser;
mod writer;

use std::ops::Range;

pub use operators::Operators;
pub use parser::{Parser, Sentence};
pub use writer::{Style, Writer};

/// A place in the text, and what is wrong there.
pub type Fault = (Range<usize>, String);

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
