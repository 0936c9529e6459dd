//! Output, and atoms as text.

use std::sync::PoisonError;

use crate::Error;
use crate::limits::TEXT_BYTES;
use crate::machine::{Machine, Outcome, Raise};
use crate::syntax::{Style, Writer};
use crate::term::Cell;

impl Machine {
    pub(super) fn text(&self, term: Cell, style: Style) -> Result<String, Raise> {
        Ok(Writer::new(self, style).whole(term)?)
    }

    pub(super) fn print(&mut self, text: &str) -> Outcome {
        match text.rsplit_once('\n') {
            Some((_, line)) => self.column = line.chars().count(),
            None => self.column += text.chars().count(),
        }
        if let Some(output) = &self.settings.output {
            let mut output = output.lock().unwrap_or_else(PoisonError::into_inner);
            output.write_all(text.as_bytes()).map_err(Error::Output)?;
        } else {
            self.reserve(text.len())?;
            self.output += text;
        }
        Ok(true)
    }

    fn atomic_text(&mut self, term: Cell) -> Result<String, Raise> {
        let term = self.resolve(term);
        if term.is_variable() || term.is_compound() {
            return Err(self.type_error("atomic", term));
        }
        self.text(term, Style::Plain)
    }

    fn unify_atom(&mut self, target: Cell, name: &str) -> Outcome {
        self.reserve(name.len())?;
        Ok(self.unify(target, Cell::atom(self.intern(name))))
    }

    /// The character that a code or a one-letter atom stands for.
    pub(super) fn character(&mut self, term: Cell) -> Result<char, Raise> {
        let character = match term.as_atom() {
            Some(atom) => self.atoms().name(atom).parse().ok(),
            None => term
                .as_int()
                .and_then(|code| char::from_u32(code.try_into().ok()?)),
        };
        character.ok_or_else(|| self.type_error("character", term))
    }
}

pub fn write(machine: &mut Machine, style: Style) -> Outcome {
    let text = machine.text(machine.arguments::<1>()[0], style)?;
    machine.print(&text)
}

/// `atom_chars/2` or `atom_codes/2`.
pub fn spell(machine: &mut Machine, as_atoms: bool) -> Outcome {
    let (atom, [_, list]) = (machine.subject(), machine.arguments());
    if atom.is_variable() {
        let items = machine.list_items(list)?.into_iter();
        let name: String = items
            .map(|item| machine.character(item))
            .collect::<Result<_, _>>()?;
        return machine.unify_atom(atom, &name);
    }
    let name = machine.atomic_text(atom)?;
    machine.reserve(3 * size_of::<Cell>() * name.len())?;
    let letter = |c: char| match as_atoms {
        true => Cell::atom(machine.intern(c.encode_utf8(&mut [0; 4]))),
        false => Cell::count(c as usize),
    };
    let letters: Vec<_> = name.chars().map(letter).collect();
    machine.unify_list(list, &letters)
}

/// `atomic_list_concat(Parts, Separator, Atom)`.
pub fn join(machine: &mut Machine) -> Outcome {
    let [parts, separator, target] = machine.arguments();
    let (separator, mut name) = (machine.atomic_text(separator)?, String::new());
    for (index, part) in machine.list_items(parts)?.into_iter().enumerate() {
        name += if index == 0 { "" } else { &separator };
        name += &machine.atomic_text(part)?;
        if name.len() > TEXT_BYTES {
            return Err(Error::TooLong.into());
        }
    }
    machine.unify_atom(target, &name)
}
