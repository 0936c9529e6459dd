//! Splits delimited text into rows of fields.
//!
//! A general CSV library would split an unquoted `[1,2]`, and would not tell where each field is.

use super::cell::is_cell;
use super::{Piece, is_space};
use crate::error::Parsed;
use crate::limits;

/// Stands for any run of white space.
const SPACES: char = ' ';

/// In order of precedence: a file with semicolons or tabs may have decimal commas.
const DELIMITERS: [char; 5] = [';', '\t', '|', ',', SPACES];

pub(super) struct Rows<'a> {
    rest: Piece<'a>,
    pub(super) delimiter: char,
    /// The first of the empty fields that ended the last row.
    pub(super) padding: Option<Piece<'a>>,
    pub(super) comments: Vec<Piece<'a>>,
}

impl<'a> Rows<'a> {
    pub(super) fn new(file: Piece<'a>, allows_remarks: bool) -> Self {
        let (first, rest) = file.line();
        let named = first.text.trim_matches('"').strip_prefix("sep=");
        match named.and_then(|named| DELIMITERS.into_iter().find(|&d| named.starts_with(d))) {
            Some(delimiter) => Self::with_delimiter(rest, delimiter),
            None => Self::with_delimiter(file, detect(file, allows_remarks)),
        }
    }

    fn with_delimiter(rest: Piece<'a>, delimiter: char) -> Self {
        Self {
            rest,
            delimiter,
            padding: None,
            comments: Vec::new(),
        }
    }

    /// Fills `fields` with the next row, less its trailing empty fields; false at the end.
    pub(super) fn next(&mut self, fields: &mut Vec<Piece<'a>>) -> Parsed<bool> {
        fields.clear();
        if self.rest.text.is_empty() {
            return Ok(false);
        }
        if is_comment(self.rest.text) {
            let comment;
            (comment, self.rest) = self.rest.line();
            self.comments.push(comment.trim());
            return Ok(true);
        }
        loop {
            let (field, more) = self.field()?;
            if fields.len() > limits::MATRIX_SIDE {
                return Err(field.fault(format!(
                    "the matrix passes the limit of {} columns",
                    limits::MATRIX_SIDE
                )));
            }
            fields.push(field);
            if !more {
                break;
            }
        }
        self.padding = std::iter::from_fn(|| fields.pop_if(|field| field.text.is_empty())).last();
        Ok(true)
    }

    /// Whether a comment could also be a label such as `% fat` and then so many numbers.
    pub(super) fn is_like_a_row(&self, comment: Piece<'a>, numbers: usize) -> bool {
        let mut rows = Self::with_delimiter(comment.split_at(1).1, self.delimiter);
        let mut fields = Vec::new();
        rows.next(&mut fields).is_ok()
            && fields
                .iter()
                .rev()
                .take_while(|&&field| is_cell(field))
                .count()
                == numbers
            && fields.len() > numbers
    }

    fn ends_field(&self, character: char) -> bool {
        character == '\n'
            || character == self.delimiter
            || self.delimiter == SPACES && is_space(character)
    }

    fn skip_padding(&mut self) {
        let is_padding = |c| is_space(c) && c != '\n' && (c != self.delimiter || c == SPACES);
        let text = self.rest.text;
        self.rest = self
            .rest
            .split_at(text.len() - text.trim_start_matches(is_padding).len())
            .1;
    }

    /// Takes a field, and says whether another follows in its row.
    fn field(&mut self) -> Parsed<(Piece<'a>, bool)> {
        self.skip_padding();
        let field = if self.rest.text.starts_with('"') {
            self.quoted()?
        } else {
            self.bare()
        };
        let Some(next) = self.rest.text.chars().next() else {
            return Ok((field, false));
        };
        let (mark, rest) = self.rest.split_at(next.len_utf8());
        if !self.ends_field(next) {
            return Err(mark.fault("a quoted cell must end at its closing `\"`"));
        }
        self.rest = rest;
        Ok((field, next != '\n'))
    }

    fn bare(&mut self) -> Piece<'a> {
        let text = self.rest.text;
        let bracket = text
            .strip_prefix('[')
            .and_then(|inside| inside.find([']', '[', '\n']));
        let from = bracket
            .filter(|&at| text[at + 1..].starts_with(']'))
            .map_or(0, |at| at + 1);
        let end = text[from..]
            .find(|c| self.ends_field(c))
            .map_or(text.len(), |at| from + at);
        let field;
        (field, self.rest) = self.rest.split_at(end);
        field.trim()
    }

    fn quoted(&mut self) -> Parsed<Piece<'a>> {
        let (quote, inside) = self.rest.split_at(1);
        let mut end = 0;
        loop {
            end += inside.text[end..]
                .find('"')
                .ok_or_else(|| quote.fault("this `\"` is never closed"))?;
            if !inside.text[end + 1..].starts_with('"') {
                break;
            }
            end += 2;
        }
        self.rest = inside.split_at(end + 1).1;
        if self.delimiter != SPACES {
            self.skip_padding();
        }
        Ok(inside.split_at(end).0.trim())
    }
}

/// `# …` or `% …`, but not a spreadsheet's `#N/A` or a column of labels headed `#`.
fn is_comment(text: &str) -> bool {
    text.starts_with("# ") || text.starts_with('%')
}

/// The delimiter that makes a row of numbers of the last line that can be one. Titles come first
/// and may hold any character.
fn detect(file: Piece<'_>, allows_remarks: bool) -> char {
    const LINES_TRIED: usize = 50;
    let lines = file
        .text
        .rsplit('\n')
        .filter(|line| line.bytes().any(|byte| byte.is_ascii_digit()));
    let mut fields = Vec::new();
    for text in lines.take(LINES_TRIED) {
        let line = Piece { text, start: 0 };
        let is_one_cell = is_cell(line.trim());
        let splits = |&delimiter: &char| {
            let mut rows = Rows::with_delimiter(line, delimiter);
            let is_present =
                text.contains(delimiter) || delimiter == SPACES && text.contains(is_space);
            is_present
                && rows.next(&mut fields).is_ok()
                && (fields.len() > 1 || delimiter == ';')
                && is_row_of_numbers(&fields, allows_remarks && delimiter != SPACES)
        };
        match DELIMITERS.into_iter().find(splits) {
            Some(SPACES) | None if is_one_cell => return ',',
            Some(delimiter) => return delimiter,
            None => {}
        }
    }
    // No line is sound, so choose what will give the clearest error.
    DELIMITERS[..2]
        .iter()
        .copied()
        .find(|&d| file.text.contains(d))
        .unwrap_or(',')
}

/// Whether the fields are labels and then numbers, perhaps with gaps and then remarks.
fn is_row_of_numbers(fields: &[Piece<'_>], allows_remarks: bool) -> bool {
    let is_label = |field: &&Piece<'_>| is_label(field.text) && !field.text.ends_with(',');
    let mut numbers = fields
        .iter()
        .filter(|field| !field.text.is_empty())
        .skip_while(is_label);
    numbers.next().is_some_and(|&first| is_cell(first))
        && numbers.all(|field| is_cell(*field) || allows_remarks && is_label(&field))
}

/// Whether the text is a name, as opposed to a number, a mistyped number or a missing value.
pub(super) fn is_label(text: &str) -> bool {
    const MISSING: [&str; 9] = [
        "nan", "na", "n/a", "null", "none", "inf", "infinity", "oo", "∞",
    ];
    let word = text.trim_start_matches(['+', '-', '−']);
    let is_spreadsheet_error =
        word.len() > 1 && word.starts_with('#') && word.ends_with(['!', '?', 'A', '#']);
    if is_spreadsheet_error
        || MISSING
            .iter()
            .any(|missing| word.eq_ignore_ascii_case(missing))
    {
        return false;
    }
    let mut letters = word.split(|c: char| !c.is_alphabetic());
    let has_digit = word.contains(|c: char| c.is_ascii_digit());
    word.starts_with(|c: char| c.is_alphabetic() || c == '#')
        || letters.any(|run| run.chars().count() > usize::from(has_digit))
}
