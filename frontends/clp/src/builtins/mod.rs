//! The predicates that are written in Rust. Those in Prolog are in the folder `library`.

mod database;
mod findall;
mod format;
mod streams;
mod system;
mod terms;
mod text;

use std::cmp::Ordering;

use surebox_narrow::Sense::{Maximize, Minimize};

use crate::arithmetic::{Comparison, Number};
use crate::code::Kind;
use crate::machine::{Machine, Outcome, Raise};
use crate::syntax::Style;
use crate::term::{Atom, Cell, Tag};

pub use streams::{Streams, locate, read_file};
pub use system::LIBRARIES;

pub const CONTROL: &str = include_str!("../library/control.pl");
/// The part of the library that every program is compiled with.
pub const COMMON: &[&str] = &[
    include_str!("../library/common.pl"),
    include_str!("../library/intervals.pl"),
];
pub const RARE: &[&str] = &[
    include_str!("../library/assoc.pl"),
    include_str!("../library/clpbnr.pl"),
    include_str!("../library/clpbnr_search.pl"),
    include_str!("../library/clpbnr_toolkit.pl"),
    include_str!("../library/coroutines.pl"),
    include_str!("../library/grammar.pl"),
    include_str!("../library/lists.pl"),
    include_str!("../library/solutions.pl"),
    include_str!("../library/streams.pl"),
    include_str!("../library/system.pl"),
    include_str!("../library/text.pl"),
];

/// The most arguments of `call/N`.
const CALL_ARITY: usize = 12;

pub type Native = fn(&mut Machine) -> Outcome;

/// Those that a program cannot replace.
const RESERVED: &[(&str, usize, Native)] = &[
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
    ("format", 2, |m| {
        format::format(m, m.streams.current_output, 0)
    }),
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

const REPLACEABLE: &[(&str, usize, Native)] = &[
    ("$choices", 1, |m| {
        Ok(m.unify(m.arguments::<1>()[0], Cell::count(m.choice_count())))
    }),
    ("$suspend", 3, Machine::suspend),
    ("$doubt", 0, |m| Ok(m.admit(None))),
    ("$effect", 0, Machine::may_change_state),
    ("acyclic_term", 1, terms::is_acyclic),
    // Clauses and global variables.
    ("assert", 1, |m| database::assert(m, false)),
    ("assertz", 1, |m| database::assert(m, false)),
    ("asserta", 1, |m| database::assert(m, true)),
    ("abolish", 1, database::abolish),
    ("$dynamic", 1, database::declare),
    ("$retract", 2, database::changeable),
    ("$erase", 2, database::erase),
    ("$clause", 2, database::readable),
    ("$compiled", 4, database::compiled),
    ("$predicates", 2, database::predicates),
    ("$origin", 2, database::origin),
    ("nb_setval", 2, |m| {
        database::set_global(m, Some(m.arguments::<2>()[1]))
    }),
    ("nb_delete", 1, |m| database::set_global(m, None)),
    ("b_setval", 2, database::set_backtrackable),
    ("nb_getval", 2, database::get_global),
    ("b_getval", 2, database::get_global),
    ("$count", 3, database::count),
    ("op", 3, system::operator),
    ("$operators", 1, system::operators),
    ("$double_quotes", 1, system::set_quotes),
    ("$use_module", 1, system::use_library),
    ("$uses", 1, system::uses_library),
    ("$milliseconds", 1, system::milliseconds),
    ("seed", 1, system::seed),
    // Text and streams.
    ("write_canonical", 1, |m| text::write(m, Style::Canonical)),
    ("number_codes", 2, |m| text::spell_number(m, false)),
    ("number_chars", 2, |m| text::spell_number(m, true)),
    ("char_code", 2, text::char_code),
    ("atom_length", 2, text::length),
    ("$slice", 4, text::slice),
    ("$char_type", 2, text::class),
    ("upcase_atom", 2, |m| text::convert(m, str::to_uppercase)),
    ("downcase_atom", 2, |m| text::convert(m, str::to_lowercase)),
    ("text_to_string", 2, |m| text::convert(m, str::to_owned)),
    ("split_string", 4, text::split),
    ("$format", 3, |m| {
        let stream = m.stream(m.arguments::<1>()[0], false)?;
        format::format(m, stream, 1)
    }),
    ("open", 3, streams::open),
    ("$open_text", 1, streams::open_text),
    ("$close", 2, streams::close),
    ("current_output", 1, streams::current_output),
    ("set_output", 1, streams::set_output),
    ("$read", 3, streams::read),
    ("$parse", 3, streams::parse),
    ("get_char", 2, |m| streams::character(m, true)),
    ("peek_char", 2, |m| streams::character(m, false)),
    // Intervals.
    ("$bounds", 2, Machine::bounds),
    ("$is_integer", 1, Machine::is_declared_integer),
    ("interval_degree", 2, Machine::degree),
    ("$ratchet", 3, Machine::set_lasting_bounds),
    ("$lower_bound", 1, |m| m.move_to_end(false)),
    ("$upper_bound", 1, |m| m.move_to_end(true)),
    ("$absolve", 1, Machine::shave),
    ("$dump", 3, Machine::dump),
    ("$flow", 6, Machine::flow),
];

/// The name, the arity and the kind of each predicate that has no clauses.
pub fn natives() -> impl Iterator<Item = (&'static str, usize, Kind)> {
    let reserved = RESERVED
        .iter()
        .map(|&(name, arity, native)| (name, arity, Kind::Native(native)));
    let others = REPLACEABLE
        .iter()
        .map(|&(name, arity, native)| (name, arity, Kind::Replaceable(native)));
    let calls = (1..=CALL_ARITY).map(|arity| ("call", arity, Kind::Apply));
    // The compiler and `call/N` deal with these; they are listed so that no program defines them.
    let control = [
        (",", 2),
        (";", 2),
        ("->", 2),
        ("*->", 2),
        ("!", 0),
        (":-", 2),
    ]
    .map(|(name, arity)| (name, arity, Kind::Reserved));
    reserved
        .chain(others)
        .chain(calls)
        .chain(control)
        .chain([("$stored", 3, Kind::Stored)])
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
        count.ok_or_else(|| match self.value(term).filter(Number::is_integer) {
            Some(value) if value.enclosure().lo() < 0.0 => {
                self.error("domain_error", "not_less_than_zero", Some(term))
            }
            Some(_) => self.error("representation_error", "counts", None),
            None => self.type_error("integer", term),
        })
    }

    fn atom(&mut self, term: Cell) -> Result<Atom, Raise> {
        term.as_atom().ok_or_else(|| self.type_error("atom", term))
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
