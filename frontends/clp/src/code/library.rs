//! Compiling the library. Its larger part waits until a program calls something that is not yet there.

use std::sync::{Arc, OnceLock};

use super::{Database, Kind};
use crate::builtins;
use crate::syntax::{Operators, Parser};
use crate::term::atoms::{NECK, TRUE};
use crate::term::{Cell, Heap};

/// The predicates that the machine itself calls.
#[derive(Clone, Copy, Default)]
pub struct Entries {
    pub call: usize,
    pub control: usize,
    pub catch: usize,
    pub dynamic: usize,
}

#[derive(Default)]
pub(super) struct Extension {
    is_included: bool,
    /// The database with the rest of the library, which queries share once one has needed it.
    whole: OnceLock<Arc<Database>>,
}

impl Clone for Extension {
    fn clone(&self) -> Self {
        Self {
            is_included: self.is_included,
            whole: OnceLock::new(),
        }
    }
}

impl Database {
    pub(super) fn install(&mut self) {
        for (name, arity, kind) in builtins::natives() {
            let number = self.number(self.atoms.intern(name), arity, true);
            self.predicates[number].kind = kind;
        }
        self.add_library(&[builtins::CONTROL]);
        let control = self
            .predicates
            .iter_mut()
            .filter(|x| matches!(x.kind, Kind::Library));
        control.for_each(|predicate| predicate.kind = Kind::Reserved);
        self.add_library(builtins::COMMON);
        let mut number = |name, arity| self.number(self.atoms.intern(name), arity, true);
        self.entries = Entries {
            call: number("call", 1),
            control: number("$control", 2),
            catch: number("$catch", 4),
            dynamic: number("$call_dynamic", 1),
        };
    }

    fn add_library(&mut self, texts: &[&str]) {
        const FLAW: &str = "the library is well formed";
        let (operators, mut heap) = (Operators::standard(&self.atoms), Heap::default());
        for text in texts {
            let mut parser = Parser::new(text).expect(FLAW);
            while !parser.is_finished() {
                heap.cells.clear();
                let term = parser
                    .sentence(&mut heap, &self.atoms, &operators, false)
                    .expect(FLAW)
                    .term;
                let clause = heap
                    .arguments(term, NECK)
                    .unwrap_or([term, Cell::atom(TRUE)]);
                self.add_clause(&heap, clause, None).expect(FLAW);
            }
        }
    }

    /// This with all of the library. Its predicates and instructions keep their numbers.
    pub fn extended(self: &Arc<Self>) -> Arc<Self> {
        if self.extension.is_included {
            return self.clone();
        }
        let extend = || {
            let mut whole = Self::clone(self);
            whole.extension.is_included = true;
            whole.add_library(builtins::RARE);
            Arc::new(whole)
        };
        self.extension.whole.get_or_init(extend).clone()
    }

    /// For a change, which the extended copy would lack.
    pub fn reopened(&mut self) -> &mut Self {
        self.extension.whole.take();
        self
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_library_defines_what_it_calls() {
        let database = Arc::new(Database::new("")).extended();
        let undefined = database
            .predicates
            .iter()
            .filter(|x| matches!(x.kind, Kind::Undefined) && x.name != crate::term::atoms::COLON);
        let names: Vec<_> = undefined
            .map(|x| (database.atoms.name(x.name), x.arity))
            .collect();
        assert_eq!(names, []);
    }
}
