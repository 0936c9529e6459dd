//! The predicates that are written in Rust. Those in Prolog are in `control.pl` and `library.pl`.

mod findall;
mod format;
mod terms;
mod text;

use std::cmp::Ordering;

use surebox_narrow::Sense::{Maximize, Minimize};

use crate::arithmetic::{Comparison, Number};
use crate::code::{Database, Kind};
use crate::machine::{Machine, Outcome, Raise};
use crate::syntax::Style;
use crate::term::{Cell, Tag};

pub const CONTROL: &str = include_str!("control.pl");
pub const LIBRARY: &str = include_str!("library.pl");

/// The most arguments of `call/N`.
const CALL_ARITY: usize = 12;

pub type Native = fn(&mut Machine) -> Outcome;

const NATIVES: &[(&str, usize, Native)] = &[
    ("true", 0, |_| Ok(true)),
    ("fail", 0, |_| Ok(false)),
    ("false", 0, |_| Ok(false)),
    ("halt", 0, |_| Err(Raise::Halt)),
    ("throw", 1, |m| match m.arguments() {
        [ball] if ball.tag() == Tag::Ref => Err(m.type_error("term", ball)),
        [ball] => Err(Raise::Ball(ball)),
    }),
    ("$exit", 1, Machine::exit_catch),
    ("$ball", 1, Machine::take_ball),
    ("$cut", 1, |m| {
        let count = m.count(m.arguments::<1>()[0])?;
        m.commit(count);
        Ok(true)
    }),
    ("$bag", 0, findall::open),
    ("$keep", 1, findall::keep),
    ("$collect", 1, findall::collect),
    // Terms.
    ("=", 2, |m| {
        let [a, b] = m.arguments();
        Ok(m.unify(a, b))
    }),
    ("==", 2, |m| Ok(terms::identical(m, true))),
    ("\\==", 2, |m| Ok(terms::identical(m, false))),
    ("@<", 2, |m| Ok(terms::ordered(m, Ordering::is_lt))),
    ("@>", 2, |m| Ok(terms::ordered(m, Ordering::is_gt))),
    ("@=<", 2, |m| Ok(terms::ordered(m, Ordering::is_le))),
    ("@>=", 2, |m| Ok(terms::ordered(m, Ordering::is_ge))),
    ("$compare", 3, terms::compare),
    ("var", 1, |m| Ok(m.subject().is_variable())),
    ("nonvar", 1, |m| Ok(!m.subject().is_variable())),
    ("atom", 1, |m| Ok(m.subject().tag() == Tag::Atom)),
    ("number", 1, |m| Ok(m.subject().is_number())),
    ("integer", 1, |m| Ok(m.is_whole(true))),
    ("float", 1, |m| Ok(m.is_whole(false))),
    ("rational", 1, |m| {
        Ok(m.subject_value()
            .is_some_and(|x| !matches!(x, Number::Near(_))))
    }),
    ("atomic", 1, |m| {
        Ok(matches!(
            m.subject().tag(),
            Tag::Atom | Tag::Int | Tag::Real
        ))
    }),
    ("compound", 1, |m| Ok(m.subject().is_compound())),
    ("callable", 1, |m| {
        Ok(matches!(
            m.subject().tag(),
            Tag::Atom | Tag::Struct | Tag::List
        ))
    }),
    ("$interval", 1, |m| Ok(m.subject().tag() == Tag::Unknown)),
    ("functor", 3, terms::functor),
    ("$arg", 3, terms::arg),
    ("=..", 2, terms::univ),
    ("copy_term", 2, terms::copy_term),
    ("term_variables", 2, terms::term_variables),
    ("$skip_list", 3, terms::skip_list),
    ("$msort", 2, |m| terms::sort(m, false)),
    ("$keysort", 2, |m| terms::sort(m, true)),
    // Text.
    ("write", 1, |m| text::write(m, Style::Plain)),
    ("writeq", 1, |m| text::write(m, Style::Quoted)),
    ("format", 2, format::format),
    ("atom_codes", 2, |m| text::spell(m, false)),
    ("atom_chars", 2, |m| text::spell(m, true)),
    ("atomic_list_concat", 3, text::join),
    // Arithmetic.
    ("is", 2, Machine::is),
    ("=:=", 2, |m| m.compare(Comparison::Equal)),
    ("=\\=", 2, |m| m.compare(Comparison::Unequal)),
    ("<>", 2, |m| m.compare(Comparison::Unequal)),
    ("<", 2, |m| m.compare(Comparison::Less)),
    ("=<", 2, |m| m.compare(Comparison::AtMost)),
    ("<=", 2, |m| m.compare(Comparison::AtMost)),
    (">", 2, |m| m.compare(Comparison::Greater)),
    (">=", 2, |m| m.compare(Comparison::AtLeast)),
    ("{}", 1, Machine::braces),
    ("::", 2, Machine::declare),
    ("$range", 2, Machine::range),
    ("$midpoint", 2, Machine::midpoint),
    ("$variables", 2, Machine::flatten_variables),
    ("$enumerate", 2, Machine::lowest),
    ("$solve", 2, Machine::solve),
    ("$confine", 1, Machine::confine),
    ("$minimum", 2, |m| m.optimize(Minimize, false)),
    ("$maximum", 2, |m| m.optimize(Maximize, false)),
    ("$minimize", 2, |m| m.optimize(Minimize, true)),
    ("$maximize", 2, |m| m.optimize(Maximize, true)),
];

pub fn install(database: &mut Database) {
    let natives = NATIVES
        .iter()
        .map(|&(name, arity, native)| (name, arity, Kind::Native(native)));
    let calls = (1..=CALL_ARITY).map(|arity| ("call", arity, Kind::Apply));
    // The compiler and `call/N` deal with these; they are listed so that no program defines them.
    let control = [(",", 2), (";", 2), ("->", 2), ("!", 0), (":-", 2)]
        .map(|(name, arity)| (name, arity, Kind::Reserved));
    for (name, arity, kind) in natives.chain(calls).chain(control) {
        let number = database.number(database.atoms.intern(name), arity);
        database.predicates[number].kind = kind;
    }
}

impl Machine {
    /// The first argument, as a type test sees it.
    fn subject(&mut self) -> Cell {
        self.resolve(self.arguments::<1>()[0])
    }

    fn subject_value(&self) -> Option<Number> {
        self.value(self.arguments::<1>()[0])
    }

    /// The outcome of a test. One that cannot be decided succeeds, in doubt.
    fn admit(&mut self, verdict: Option<bool>) -> bool {
        verdict.unwrap_or_else(|| {
            self.doubt();
            true
        })
    }

    /// Whether the first argument is a number that is an integer, or one that is not.
    fn is_whole(&mut self, wanted: bool) -> bool {
        self.admit(match self.subject_value() {
            Some(Number::Near(range)) if range.lo().ceil() <= range.hi() => None,
            number => Some(number.is_some_and(|x| x.is_integer() == wanted)),
        })
    }

    fn count(&mut self, term: Cell) -> Result<usize, Raise> {
        let term = self.resolve(term);
        let count = term.as_int().and_then(|value| value.try_into().ok());
        count.ok_or_else(|| self.type_error("natural_number", term))
    }

    /// The items of a proper list.
    fn list_items(&mut self, list: Cell) -> Result<Vec<Cell>, Raise> {
        match self.heap.items(list) {
            (items, tail) if tail == Cell::atom(crate::term::atoms::NIL) => Ok(items),
            (_, tail) if tail.is_variable() => Err(self.type_error("list", tail)),
            _ => Err(self.type_error("list", list)),
        }
    }

    fn unify_list(&mut self, target: Cell, items: &[Cell]) -> Outcome {
        self.reserve(2 * size_of_val(items))?;
        let list = self.heap.list(items);
        Ok(self.unify(target, list))
    }
}
