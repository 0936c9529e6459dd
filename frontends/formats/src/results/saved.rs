//! Reading a result that was saved, and perhaps passed through an editor or a shell.

use surebox_interval_core::DefaultMode;

use super::Results;
use crate::error::Fault;
use crate::{Error, decode};

impl Results {
    /// Reads the JSON in the bytes of the file called `name`.
    ///
    /// Beyond strict JSON it takes the encodings that [`decode`] knows, no-break spaces, keywords
    /// in any case, `−` for minus and Fortran's `1D-3`.
    ///
    /// # Errors
    /// If the file is not a result of a search, or has a later format.
    pub fn read(name: &str, bytes: &[u8]) -> Result<Self, Error> {
        let _mode = DefaultMode::enter();
        let text = decode(name, bytes)?;
        let strict = strict_json(&text);
        serde_json::from_str(&strict).map_err(|error| {
            let lines = strict
                .split_inclusive('\n')
                .take(error.line().saturating_sub(1));
            let end = lines.map(str::len).sum::<usize>() + error.column();
            let before = strict
                .char_indices()
                .take_while(|(at, _)| *at < end)
                .count();
            let at = text
                .char_indices()
                .nth(before.saturating_sub(1))
                .map_or(0, |(at, _)| at);
            let mut fault = Fault::new(at..at, cause(&error));
            if !strict.trim_start().starts_with('{') {
                fault = fault.help("save a result with `surebox solve MODEL --json > RESULT`");
            }
            fault.error(name, &text)
        })
    }
}

/// The error's message with no place, and with no long or unprintable piece of input.
fn cause(error: &serde_json::Error) -> String {
    if error.is_eof() {
        return "the result is empty or cut short".into();
    }
    let message = error.to_string();
    let place = format!(" at line {} column {}", error.line(), error.column());
    let message = message.strip_suffix(&place).unwrap_or(&message);
    message
        .chars()
        .filter(|c| !c.is_control())
        .take(200)
        .collect()
}

/// The text in strict JSON and lower case, character for character. Names stay as they are.
fn strict_json(text: &str) -> String {
    let mut strict = String::with_capacity(text.len());
    let (mut in_string, mut is_escaped, mut in_names) = (false, false, false);
    for character in text.chars() {
        let plain = match character {
            _ if in_string && in_names => character,
            '−' => '-',
            _ if in_string => character.to_ascii_lowercase(),
            'd' | 'D' if strict.ends_with(|c: char| c.is_ascii_digit()) => 'e',
            _ if character != '\n' && character.is_whitespace() => ' ',
            _ => character.to_ascii_lowercase(),
        };
        match plain {
            _ if is_escaped => is_escaped = false,
            '\\' if in_string => is_escaped = true,
            '"' => in_string = !in_string,
            ':' if !in_string => in_names = strict.trim_end().ends_with("\"variables\""),
            ']' if !in_string => in_names = false,
            _ => {}
        }
        strict.push(plain);
    }
    strict
}
