//! The forms that clpBNR reads otherwise.

use super::{Fault, Sentence};
use crate::term::atoms::*;
use crate::term::{Cell, Heap};

const INCLUSION: (&str, &str) = (
    "<=",
    "here `<=` means \"at most\", and in clpBNR it means inclusion; write `=<` if that is meant",
);
const ROUNDING: (&str, &str) = (
    "integer(",
    "as a number, `integer(E)` is E rounded, and in clpBNR it is 1 or 0; for that, write `(floor(E) == E)`",
);
const COPY: (&str, &str) = (
    "copy_term",
    "here a copy shares the interval variables of its term, and in clpBNR it has its own",
);

/// A warning for each kind of such form in a sentence.
pub fn clpbnr_differences(sentence: &Sentence, heap: &Heap, text: &str) -> Vec<Fault> {
    let own = &text[sentence.span.clone()];
    let mut found = Vec::new();
    // A term, whether it is inside braces, and whether it stands as a number there.
    let mut pending: Vec<(Cell, bool, bool)> = Vec::new();
    if [INCLUSION, ROUNDING, COPY]
        .iter()
        .any(|form| own.contains(form.0))
    {
        pending.push((sentence.term, false, false));
    }
    while let Some((term, is_braced, is_number)) = pending.pop() {
        let Some((name, arguments)) = heap.parts(term) else {
            continue;
        };
        match (name, arguments.len()) {
            (AT_MOST_CIAL, 2) => found.push(INCLUSION),
            (INTEGER, 1) if is_number => found.push(ROUNDING),
            (COPY_TERM, 2) => found.push(COPY),
            _ => {}
        }
        let joins = name.is_control()
            || matches!(name, AND | OR | NAND | NOR | XOR | TILDE | CONS | BRACES);
        let inner = |&cell| (cell, is_braced || name == BRACES, is_braced && !joins);
        pending.extend(heap.cells[arguments].iter().map(inner));
    }
    found.sort_unstable();
    found.dedup();
    let fault = |(token, message): (&str, &str)| {
        let start = sentence.span.start + own.find(token)?;
        Some((start..start + token.len(), message.into()))
    };
    found.into_iter().filter_map(fault).collect()
}
