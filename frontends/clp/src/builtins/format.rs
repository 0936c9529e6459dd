//! `format/2`.

use crate::Error;
use crate::arithmetic::Number;
use crate::limits::{DIGITS, TEXT_BYTES};
use crate::machine::{Machine, Outcome, Raise};
use crate::syntax::Style;
use crate::term::Cell;
use crate::term::atoms::NIL;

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

pub fn format(machine: &mut Machine) -> Outcome {
    let [pattern, given] = machine.arguments();
    let text = machine.atoms().name(match pattern.as_atom() {
        Some(atom) => atom,
        None => return Err(machine.type_error("text", pattern)),
    });
    let mut arguments = match machine.heap.items(given) {
        (items, tail) if tail == Cell::atom(NIL) => items.into_iter(),
        _ => vec![given].into_iter(),
    };
    let mut page = Page {
        text: String::new(),
        indent: machine.column,
        stop: machine.column,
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
        let count = digits
            .parse::<usize>()
            .ok()
            .filter(|&count| count <= DIGITS);
        let mut argument =
            |machine: &mut Machine| arguments.next().ok_or_else(|| mismatch(machine));
        match characters
            .next()
            .filter(|_| digits.is_empty() || count.is_some())
        {
            Some('~') => page.text.push('~'),
            Some('n') => {
                page.text += &"\n".repeat(count.unwrap_or(1));
                page.stop = 0;
            }
            Some('t') => page.fill = Some((page.text.len(), filler.unwrap_or(' '))),
            Some('|') => page.pad_to(count.unwrap_or(page.column())),
            Some('+') => page.pad_to(page.stop + count.unwrap_or(8)),
            Some('i') => _ = argument(machine)?,
            Some(letter @ ('w' | 'a' | 's' | 'q' | 'p' | 'c' | 'd' | 'f'))
                if letter != 'd' || count.is_none() =>
            {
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
        None => machine.print(&page.text),
    }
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
        'd' if !machine.value(term).is_some_and(|x| x.is_integer()) => {
            Err(machine.type_error("integer", term))
        }
        'f' => {
            let number = machine
                .value(term)
                .or_else(|| machine.enclosure(term).map(Number::Near));
            let number = number.ok_or_else(|| machine.type_error("number", term))?;
            // Digits that are not certain are never shown: the range is, rounded outward.
            Ok(number
                .fixed(count.unwrap_or(6))
                .unwrap_or_else(|| number.fixed_range(count.unwrap_or(6))))
        }
        _ => machine.text(term, Style::Plain),
    }
}
