//! Atoms and numbers as text.

use crate::Error;
use crate::limits::TEXT_BYTES;
use crate::machine::{Machine, Outcome, Raise};
use crate::syntax::{Style, Writer, read_number};
use crate::term::atoms::NIL;
use crate::term::{Cell, Tag};

impl Machine {
    pub(super) fn text(&self, term: Cell, style: Style) -> Result<String, Raise> {
        Ok(Writer::new(self, style).whole(term)?)
    }

    pub(super) fn atomic_text(&mut self, term: Cell) -> Result<String, Raise> {
        let term = self.resolve(term);
        if term.is_variable() || term.is_compound() {
            return Err(self.type_error("atom", term));
        }
        self.text(term, Style::Plain)
    }

    /// The text of an atom or a number, or of a list of characters or codes.
    pub(super) fn any_text(&mut self, term: Cell) -> Result<String, Raise> {
        match term.tag() == Tag::List || term == Cell::atom(NIL) {
            true => self.letters(term, false),
            false => self.atomic_text(term),
        }
    }

    fn letters(&mut self, list: Cell, refuses_codes: bool) -> Result<String, Raise> {
        let items = self.list_items(list)?.into_iter();
        let letter = |item: Cell| match refuses_codes && item.is_number() {
            true => Err(self.type_error("character", item)),
            false => self.character(item),
        };
        items.map(letter).collect()
    }

    pub(super) fn unify_atom(&mut self, target: Cell, name: &str) -> Outcome {
        self.reserve(name.len())?;
        Ok(self.unify(target, Cell::atom(self.intern(name))))
    }

    pub(super) fn unify_letters(&mut self, target: Cell, text: &str, as_atoms: bool) -> Outcome {
        self.reserve(3 * size_of::<Cell>() * text.len())?;
        let letters: Vec<_> = text
            .chars()
            .map(|c| self.atoms().letter(c, as_atoms))
            .collect();
        self.unify_list(target, &letters)
    }

    /// The character that a code or a one-letter atom stands for.
    pub(super) fn character(&mut self, term: Cell) -> Result<char, Raise> {
        let term = self.resolve(term);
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
    machine.print_to(machine.streams.current_output, &text)
}

/// `atom_chars/2` or `atom_codes/2`.
pub fn spell(machine: &mut Machine, as_atoms: bool) -> Outcome {
    let (atom, [_, list]) = (machine.subject(), machine.arguments());
    if atom.is_variable() {
        let name = machine.letters(list, false)?;
        return machine.unify_atom(atom, &name);
    }
    let name = machine.atomic_text(atom)?;
    machine.unify_letters(list, &name, as_atoms)
}

/// `number_chars/2` or `number_codes/2`.
pub fn spell_number(machine: &mut Machine, as_atoms: bool) -> Outcome {
    let (number, [_, list]) = (machine.subject(), machine.arguments());
    if !number.is_variable() && !number.is_number() {
        return Err(machine.type_error("number", number));
    }
    let text = match machine.letters(list, as_atoms) {
        Err(_) if number.is_number() => {
            let text = machine.atomic_text(number)?;
            return machine.unify_letters(list, &text, as_atoms);
        }
        text => text?,
    };
    let value =
        read_number(&text).ok_or_else(|| machine.error("syntax_error", "illegal_number", None))?;
    let value = machine.heap.put_number(&value);
    Ok(machine.unify(number, value))
}

/// `char_code/2`.
pub fn char_code(machine: &mut Machine) -> Outcome {
    let [letter, code] = machine.arguments();
    if !code.is_variable() {
        machine.count(code)?;
    }
    let character = match letter.is_number() {
        true => return Err(machine.type_error("character", letter)),
        false => machine.character(if letter.is_variable() { code } else { letter })?,
    };
    let [own_letter, own_code] = [true, false].map(|x| machine.atoms().letter(character, x));
    Ok(machine.unify(letter, own_letter) && machine.unify(code, own_code))
}

/// `'$atom_length'(Atom, Length)`.
pub fn length(machine: &mut Machine) -> Outcome {
    let [atom, target] = machine.arguments();
    let length = machine.atomic_text(atom)?.chars().count();
    if !target.is_variable() {
        machine.count(target)?;
    }
    Ok(machine.unify(target, Cell::count(length)))
}

/// `'$slice'(Atom, Before, Length, Part)`. A part that is given is compared, and not made an atom.
pub fn slice(machine: &mut Machine) -> Outcome {
    let [atom, before, length, target] = machine.arguments();
    let (text, before, length) = (
        machine.atomic_text(atom)?,
        machine.count(before)?,
        machine.count(length)?,
    );
    let part: String = text.chars().skip(before).take(length).collect();
    match target.is_variable() {
        true => machine.unify_atom(target, &part),
        false => Ok(machine.atomic_text(target)? == part),
    }
}

/// Gives the second argument as the atom that a function makes of the text of the first.
pub fn convert(machine: &mut Machine, function: fn(&str) -> String) -> Outcome {
    let [text, target] = machine.arguments();
    let text = machine.any_text(text)?;
    machine.unify_atom(target, &function(&text))
}

/// `'$char_class'(Character, Class)`.
pub fn class(machine: &mut Machine) -> Outcome {
    let [letter, class] = machine.arguments();
    let c = machine.character(letter)?;
    Ok(match &*machine.atomic_text(class)? {
        "alnum" => c.is_alphanumeric(),
        "alpha" | "csym" => c.is_alphanumeric() || c == '_',
        "csymf" => c.is_alphabetic() || c == '_',
        "digit" => c.is_ascii_digit(),
        "space" => c.is_whitespace(),
        "white" => matches!(c, ' ' | '\t'),
        "upper" => c.is_uppercase(),
        "lower" => c.is_lowercase(),
        "punct" => c.is_ascii_punctuation(),
        "graph" => !c.is_whitespace() && !c.is_control(),
        "end_of_line" => matches!(c, '\n' | '\r'),
        _ => return Err(machine.error("domain_error", "char_type", Some(class))),
    })
}

/// `atomic_list_concat(Parts, Separator, Atom)`, which splits the atom if a part is unknown.
pub fn join(machine: &mut Machine) -> Outcome {
    let [parts, separator, target] = machine.arguments();
    let (separator, mut name) = (machine.atomic_text(separator)?, String::new());
    let (items, tail) = machine.heap.items(parts);
    let is_partial = items
        .into_iter()
        .chain([tail])
        .any(|x| machine.resolve(x).is_variable());
    if is_partial && !separator.is_empty() && !target.is_variable() {
        let whole = machine.atomic_text(target)?;
        let pieces: Vec<_> = whole
            .split(&separator)
            .map(|x| Cell::atom(machine.intern(x)))
            .collect();
        return machine.unify_list(parts, &pieces);
    }
    for (index, part) in machine.list_items(parts)?.into_iter().enumerate() {
        name += if index == 0 { "" } else { &separator };
        name += &machine.atomic_text(part)?;
        if name.len() > TEXT_BYTES {
            return Err(Error::TooLong.into());
        }
    }
    machine.unify_atom(target, &name)
}

/// `split_string(Text, Separators, Padding, Parts)`.
pub fn split(machine: &mut Machine) -> Outcome {
    let [text, separators, padding, target] = machine.arguments();
    let (text, separators, padding) = (
        machine.any_text(text)?,
        machine.any_text(separators)?,
        machine.any_text(padding)?,
    );
    let parts = text
        .split(|c| separators.contains(c))
        .map(|part| part.trim_matches(|c| padding.contains(c)));
    let parts: Vec<_> = parts.map(|part| Cell::atom(machine.intern(part))).collect();
    machine.unify_list(target, &parts)
}
