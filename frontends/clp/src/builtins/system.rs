//! Operators, libraries, the reader's flag, the clock and random numbers.

use std::sync::Arc;

use crate::machine::{Machine, Outcome};
use crate::syntax::Quotes;
use crate::term::Cell;
use crate::term::atoms::{COMMA, NIL};

/// The libraries that may be named. Their predicates are there whether or not they are.
pub const LIBRARIES: &[&str] = &[
    "clpBNR",
    "clpBNR_toolkit",
    "clpBNR_search",
    "clpr",
    "clpq",
    "lists",
    "apply",
    "pairs",
    "assoc",
    "ordsets",
    "aggregate",
    "yall",
    "dif",
    "when",
    "between",
    "random",
    "error",
    "debug",
    "solution_sequences",
];

/// `op/3`.
pub fn operator(machine: &mut Machine) -> Outcome {
    let [given, kind, names] = machine.arguments();
    let priority = Some(machine.count(given)?).filter(|&priority| priority <= 1200);
    let priority =
        priority.ok_or_else(|| machine.error("domain_error", "operator_priority", Some(given)))?;
    let specifier = machine.atomic_text(kind)?;
    let (mut names, tail) = machine.heap.items(names);
    names.extend((tail != Cell::atom(NIL)).then_some(tail));
    for term in names {
        let name = machine.atom(term)?;
        if name == COMMA {
            return Err(machine.permission_error("modify", "operator", term));
        } else if !Arc::make_mut(&mut machine.state_mut().operators).declare(
            priority as u16,
            &specifier,
            name,
        ) {
            return Err(machine.error("domain_error", "a_prefix_or_infix_specifier", Some(kind)));
        }
    }
    Ok(true)
}

/// `'$operators'(List)`, of the terms `op(Priority, Kind, Name)`.
pub fn operators(machine: &mut Machine) -> Outcome {
    let table = machine.state.operators.clone();
    let term = |(priority, kind, name): (u16, String, _)| {
        let parts = [
            Cell::count(priority.into()),
            Cell::atom(machine.intern(&kind)),
            Cell::atom(name),
        ];
        machine.heap.compound(machine.intern("op"), &parts)
    };
    let terms: Vec<_> = table.all().into_iter().map(term).collect();
    machine.unify_list(machine.arguments::<1>()[0], &terms)
}

/// `'$double_quotes'(Meaning)`.
pub fn set_quotes(machine: &mut Machine) -> Outcome {
    let meaning = match &*machine.atomic_text(machine.arguments::<1>()[0])? {
        "atom" | "string" => Quotes::Atom,
        "codes" => Quotes::Codes,
        "chars" => Quotes::Chars,
        _ => return Ok(false),
    };
    Arc::make_mut(&mut machine.state_mut().operators).quotes = meaning;
    Ok(true)
}

/// `'$use_module'(Library)`.
pub fn use_library(machine: &mut Machine) -> Outcome {
    let [library] = machine.arguments();
    let name = machine.text(library, crate::syntax::Style::Plain)?;
    if !LIBRARIES.contains(&&*name) {
        return Err(machine.error("existence_error", "library", Some(library)));
    } else if !machine.state.has_library(&name) {
        machine.state_mut().libraries.push(name.into());
    }
    Ok(true)
}

/// `'$uses'(Library)`.
pub fn uses_library(machine: &mut Machine) -> Outcome {
    let name = machine.atomic_text(machine.arguments::<1>()[0])?;
    Ok(machine.state.has_library(&name))
}

/// `'$milliseconds'(Count)`, since the query began.
pub fn milliseconds(machine: &mut Machine) -> Outcome {
    let count = Cell::count(machine.started.elapsed().as_millis() as usize);
    Ok(machine.unify(machine.argument(0), count))
}

/// `seed/1`.
pub fn seed(machine: &mut Machine) -> Outcome {
    let seed = machine.count(machine.arguments::<1>()[0])?;
    machine.random.seed(seed as u64);
    Ok(true)
}
