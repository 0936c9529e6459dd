//! `format/2`.

use crate::Error;
use crate::arithmetic::{Number, with_point};
use crate::limits::{DIGITS, TEXT_BYTES};
use crate::machine::{Machine, Outcome, Raise};
use crate::syntax::Style;
use crate::term::Cell;
use crate::term::atoms::{NIL, TIMES};

/// The text so far, and the state of its last column.
struct Page {
    text: String,
    /// The column in which the text starts.
    indent: usize,
    /// The column of the latest stop.
    stop: usize,
    /// Where `~t` asked for padding since then, and with what.
    fill: Option<(usize, char)>,
}

impl Page {
    fn column(&self) -> usize {
        match self.text.rsplit_once('\n') {
            Some((_, line)) => line.chars().count(),
            None => self.indent + self.text.chars().count(),
        }
    }

    fn pad_to(&mut self, column: usize) {
        let (at, filler) = self.fill.take().unwrap_or((self.text.len(), ' '));
        let padding = filler
            .to_string()
            .repeat(column.saturating_sub(self.column()));
        self.text.insert_str(at, &padding);
        self.stop = self.column();
    }
}

/// Writes to a stream. The pattern and its arguments come after `skipped` other arguments.
pub fn format(machine: &mut Machine, stream: usize, skipped: usize) -> Outcome {
    let [pattern, given] = [skipped, skipped + 1].map(|index| machine.argument(index));
    let text = machine.any_text(pattern)?;
    let column = machine.streams.columns.get(&stream).copied().unwrap_or(0);
    let mut arguments = match machine.heap.items(given) {
        (items, tail) if tail == Cell::atom(NIL) => items.into_iter(),
        _ => vec![given].into_iter(),
    };
    let mut page = Page {
        text: String::new(),
        indent: column,
        stop: column,
        fill: None,
    };
    let mut characters = text.chars().peekable();
    let mismatch = |machine: &mut Machine| {
        machine.error(
            "domain_error",
            "one_argument_for_each_directive",
            Some(given),
        )
    };
    while let Some(character) = characters.next() {
        if character != '~' {
            page.text.push(character);
            if character == '\n' {
                page.stop = 0;
            }
            continue;
        }
        let filler = characters.next_if_eq(&'`').and_then(|_| characters.next());
        let digits: String =
            std::iter::from_fn(|| characters.next_if(char::is_ascii_digit)).collect();
        let mut argument =
            |machine: &mut Machine| arguments.next().ok_or_else(|| mismatch(machine));
        let asked = match characters.next_if_eq(&'*') {
            Some(_) => Some(argument(machine).and_then(|count| machine.count(count))?),
            None => (!digits.is_empty()).then(|| digits.parse().unwrap_or(usize::MAX)),
        };
        let count = asked.filter(|&count| count <= DIGITS);
        match characters.next().filter(|_| count == asked) {
            Some('~') => page.text.push('~'),
            Some('n') => {
                page.text += &"\n".repeat(count.unwrap_or(1));
                page.stop = 0;
            }
            Some('N') if page.column() == 0 => {}
            Some('N') => page.text.push('\n'),
            Some('t') => page.fill = Some((page.text.len(), filler.unwrap_or(' '))),
            Some('|') => page.pad_to(count.unwrap_or(page.column())),
            Some('+') => page.pad_to(page.stop + count.unwrap_or(8)),
            Some('i') => _ = argument(machine)?,
            Some(
                letter @ ('w' | 'a' | 's' | 'q' | 'p' | 'c' | 'd' | 'D' | 'f' | 'e' | 'g' | 'k'),
            ) => {
                let term = argument(machine)?;
                page.text += &directive(machine, letter, count, term)?;
            }
            _ => {
                return Err(machine.error(
                    "domain_error",
                    "a_format_with_known_directives",
                    Some(pattern),
                ));
            }
        }
        if page.text.len() > TEXT_BYTES {
            return Err(Error::TooLong.into());
        }
    }
    match arguments.next() {
        Some(_) => Err(mismatch(machine)),
        None => machine.print_to(stream, &page.text),
    }
}

fn with_commas(mut text: String) -> String {
    let (start, end) = (
        usize::from(text.starts_with('-')),
        text.find('.').unwrap_or(text.len()),
    );
    (start + 1..end)
        .rev()
        .filter(|at| (end - at) % 3 == 0)
        .for_each(|at| text.insert(at, ','));
    text
}

/// The number as `1.50e+03`, if those digits are certain.
fn scientific(number: &Number, decimals: usize) -> Option<String> {
    let near = format!("{:.decimals$e}", number.enclosure().mid());
    let exponent: i32 = near.split_once('e')?.1.parse().ok()?;
    let scale = Number::from_decimal(&format!("1e{}", -exponent))?;
    let scaled = number
        .binary(TIMES, &scale)
        .unwrap_or_else(|| (number.enclosure() * scale.enclosure()).into());
    Some(format!("{}e{exponent:+03}", scaled.fixed(decimals)?))
}

fn directive(
    machine: &mut Machine,
    letter: char,
    count: Option<usize>,
    term: Cell,
) -> Result<String, Raise> {
    match letter {
        'q' | 'p' => machine.text(term, Style::Quoted),
        'c' => Ok(machine
            .character(term)?
            .to_string()
            .repeat(count.unwrap_or(1))),
        'k' => machine.text(term, Style::Canonical),
        's' => machine.any_text(term),
        'd' | 'D' => {
            let value = machine.value(term).and_then(|x| x.to_integer());
            let value = value.ok_or_else(|| machine.type_error("integer", term))?;
            let text = with_point(&value, count.unwrap_or(0));
            Ok(if letter == 'D' {
                with_commas(text)
            } else {
                text
            })
        }
        'f' | 'e' | 'g' => {
            let number = machine
                .value(term)
                .or_else(|| machine.enclosure(term).map(Number::Near));
            let number = number.ok_or_else(|| machine.type_error("number", term))?;
            // Digits that are not certain are never shown: the range is, rounded outward.
            let decimals = count.unwrap_or(6);
            let text = if letter == 'e' {
                scientific(&number, decimals)
            } else {
                number.fixed(decimals)
            };
            Ok(text.unwrap_or_else(|| number.fixed_range(decimals)))
        }
        _ => machine.text(term, Style::Plain),
    }
}
