//! Declarations that make a reader give each variable the name that it has.

use std::ops::Range;

use super::names::Names;
use crate::{Binary, Unary, Variable};

const KEYWORDS: [&str; 9] = [
    "constants",
    "variables",
    "function",
    "minimize",
    "maximize",
    "constraints",
    "for",
    "return",
    "end",
];

/// What the writer uses, besides the names of functions.
const WORDS: [&str; 7] = ["and", "chi", "exists", "forall", "integer", "or", "pi"];
/// What is written in one spelling only, or would be taken for part of a declaration.
const RESERVED: [&str; 5] = ["complex", "im", "in", "oo", "re"];

pub(super) struct Declaration {
    /// What comes before the domain, such as `x[2][3]` or `z complex`.
    pub(super) head: String,
    pub(super) entries: Range<usize>,
    /// The entries in a row of its domain.
    pub(super) columns: usize,
    /// Whether the variable needed another name, which is `head`.
    pub(super) is_renamed: bool,
}

/// Some of the letters that the reader takes: Latin, Greek and Cyrillic.
fn is_letter(letter: char) -> bool {
    matches!(letter, '_' | 'A'..='Z' | 'a'..='z' | 'À'..='\u{52F}' if !"×÷".contains(letter))
}

fn is_later_letter(letter: char) -> bool {
    is_letter(letter) || matches!(letter, '0'..='9' | '₀'..='₉')
}

fn is_usable(name: &str) -> bool {
    let functions = Unary::ALL.iter().map(|function| function.name());
    let functions = functions.chain(Binary::ALL.iter().map(|function| function.name()));
    let mut words = functions.chain(WORDS);
    name.starts_with(is_letter)
        && name.chars().all(is_later_letter)
        && !(KEYWORDS.iter().chain(&RESERVED)).any(|word| word.eq_ignore_ascii_case(name))
        && !words.any(|word| word.eq_ignore_ascii_case(name) && word.to_ascii_uppercase() == name)
}

/// `M` and `[2, 1]` for `M(2,1)`.
fn split_entry(name: &str) -> Option<(&str, Vec<usize>)> {
    let (stem, indices) = name.strip_suffix(')')?.split_once('(')?;
    let index = |text: &str| text.parse().ok().filter(|n: &usize| n.to_string() == text);
    Some((stem, indices.split(',').map(index).collect::<Option<_>>()?))
}

/// The name and the sizes of the array whose entries are the first of these names, row by row.
fn array<'a>(names: &[&'a str]) -> Option<(&'a str, Vec<usize>)> {
    let (stem, _) = split_entry(names[0]).filter(|(_, first)| first.iter().all(|&x| x == 1))?;
    let indices = |name: &&str| Some(split_entry(name).filter(|entry| entry.0 == stem)?.1);
    let entries: Vec<_> = names.iter().map_while(indices).collect();
    let sizes = entries.last()?.clone();
    let is_in_place = |(mut place, entry): (usize, &Vec<usize>)| {
        entry.len() == sizes.len()
            && entry.iter().zip(&sizes).rev().all(|(&index, &size)| {
                let wanted = place % size + 1;
                place /= size;
                index == wanted
            })
    };
    let count = (sizes.iter()).try_fold(1usize, |count, &size| count.checked_mul(size))?;
    (sizes.len() <= 3 && count == entries.len() && entries.iter().enumerate().all(is_in_place))
        .then_some((stem, sizes))
}

/// The declaration of the first of these names, and of those that belong with it: the name that it
/// takes, what follows that, and the numbers of its entries and columns.
fn first_group<'a>(names: &[&'a str], is_complex: bool) -> (&'a str, String, usize, usize) {
    let part = |place: usize, of: &str| names.get(place)?.strip_prefix(of)?.strip_suffix(')');
    if let Some(stem) = part(0, "re(").filter(|&stem| is_complex && part(1, "im(") == Some(stem)) {
        return (stem, " complex".into(), 2, 1);
    }
    let Some((stem, sizes)) = array(names) else {
        return (names[0], String::new(), 1, 1);
    };
    let brackets = sizes.iter().map(|size| format!("[{size}]")).collect();
    let columns = sizes[1..].last().copied().unwrap_or(1);
    (stem, brackets, sizes.iter().product(), columns)
}

/// Declares each variable, given the text of its domain.
pub(super) fn declare(
    variables: &[Variable],
    domains: &[String],
    names: &mut Names,
) -> Vec<Declaration> {
    let own: Vec<_> = variables.iter().map(Variable::name).collect();
    let (mut declarations, mut start) = (Vec::new(), 0);
    while start < own.len() {
        // One domain bounds both parts of a complex variable.
        let may_be_complex = domains.get(start + 1) == Some(&domains[start]);
        let (stem, suffix, count, columns) = first_group(&own[start..], may_be_complex);
        let declaration = |head, entries, is_renamed| Declaration {
            head,
            entries,
            columns,
            is_renamed,
        };
        let entries = start..start + count;
        if is_usable(stem) && names.take(stem) {
            declarations.push(declaration(format!("{stem}{suffix}"), entries, false));
        } else {
            declarations.extend(entries.map(|at| declaration(String::new(), at..at + 1, true)));
        }
        start += count;
    }
    // New names come last, so that they take none that a variable has.
    for declaration in declarations.iter_mut().filter(|one| one.is_renamed) {
        let letters = own[declaration.entries.start].chars();
        let stem: String = letters.take_while(|&letter| is_letter(letter)).collect();
        declaration.head = names.fresh(&format!("{stem}_"));
    }
    declarations
}
