//! Interned names.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use rustc_hash::FxHashMap;
use surebox_narrow::Unary;

use super::Cell;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Atom(pub u32);

macro_rules! known_atoms {
    ($($constant:ident $name:literal)*) => {
        #[expect(non_camel_case_types, clippy::upper_case_acronyms)]
        enum Known { $($constant,)* }
        $(pub const $constant: Atom = Atom(Known::$constant as u32);)*
        const KNOWN: &[&str] = &[$($name,)*];
    };
}

known_atoms! {
    NIL "[]" CONS "[|]" BRACES "{}" COMMA "," SEMICOLON ";" ARROW "->" NECK ":-" QUERY "?-"
    GRAMMAR "-->" NOT "\\+" CUT "!" TRUE "true" CALL "call" ERROR "error" IS "is"
    UNIFY "=" SAME "==" EQUAL "=:=" UNEQUAL "=\\=" DIAMOND "<>" LESS "<" GREATER ">"
    AT_MOST "=<" AT_MOST_CIAL "<=" AT_LEAST ">=" AND "and" OR "or" XOR "xor" TILDE "~"
    PLUS "+" MINUS "-" TIMES "*" SLASH "/" CARET "^" POWER "**" MIN "min" MAX "max"
    ATAN2 "atan2" LOG "log" CEILING "ceiling" ROUND "round" TRUNCATE "truncate" FLOAT "float"
    QUOTIENT "//" DIV "div" MOD "mod" REM "rem" GCD "gcd" SHIFT_LEFT "<<" SHIFT_RIGHT ">>"
    BIT_AND "/\\" BIT_OR "\\/" PI "pi" E "e" INF "inf" INTEGER "integer"
    COLON ":" SOFT_ARROW "*->" SYSTEM "system" NAND "nand" NOR "nor" COPY_TERM "copy_term" VAR "$VAR"
    FRACTION "$fraction" ENCLOSURE "$enclosure"
}

impl Atom {
    /// Whether it is neither among the known atoms nor the name of a common function.
    pub fn is_rare(self) -> bool {
        self.0 as usize >= KNOWN.len() + Unary::ALL.len()
    }

    /// Whether it joins two goals.
    pub fn is_control(self) -> bool {
        matches!(self, COMMA | SEMICOLON | ARROW | SOFT_ARROW)
    }

    /// The function of this name; those names follow the known atoms.
    pub fn as_function(self) -> Option<Unary> {
        match self {
            LOG => Some(Unary::Ln),
            CEILING => Some(Unary::Ceil),
            _ => Unary::ALL
                .get((self.0 as usize).checked_sub(KNOWN.len())?)
                .copied(),
        }
    }
}

#[derive(Default)]
struct Table {
    names: Vec<Arc<str>>,
    numbers: FxHashMap<Arc<str>, Atom>,
    bytes: usize,
}

/// The table that a program shares with its queries. It only grows.
pub struct Atoms(Mutex<Table>);

impl Atoms {
    pub fn new() -> Self {
        let atoms = Self(Mutex::default());
        let functions = Unary::ALL.iter().map(|function| function.name());
        for name in KNOWN.iter().copied().chain(functions) {
            atoms.intern(name);
        }
        atoms
    }

    fn table(&self) -> MutexGuard<'_, Table> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn intern(&self, name: &str) -> Atom {
        const OVERHEAD: usize = 96;
        let mut table = self.table();
        if let Some(&atom) = table.numbers.get(name) {
            return atom;
        }
        let (atom, name) = (Atom(table.names.len() as u32), Arc::<str>::from(name));
        table.bytes += name.len() + OVERHEAD;
        table.names.push(name.clone());
        table.numbers.insert(name, atom);
        atom
    }

    pub fn name(&self, atom: Atom) -> Arc<str> {
        self.table().names[atom.0 as usize].clone()
    }

    /// A character, as an atom or as its code.
    pub fn letter(&self, letter: char, as_atom: bool) -> Cell {
        match as_atom {
            true => Cell::atom(self.intern(letter.encode_utf8(&mut [0; 4]))),
            false => Cell::count(letter as usize),
        }
    }

    pub fn bytes(&self) -> usize {
        self.table().bytes
    }
}
