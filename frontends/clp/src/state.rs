//! What a program can change as it runs, and backtracking does not take back. A query starts from
//! the state that the directives left, and changes a copy of it.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::machine::Saved;
use crate::syntax::Operators;
use crate::term::{Atom, Cell};

/// What a clause takes beside its term.
const CLAUSE_BYTES: usize = 128;

#[derive(Clone, Default)]
pub struct State {
    pub operators: Arc<Operators>,
    pub dynamic: FxHashMap<(Atom, usize), Arc<Dynamic>>,
    pub globals: FxHashMap<Atom, Arc<Saved>>,
    /// The libraries that were named in `use_module`.
    pub libraries: Vec<Arc<str>>,
    /// Whether something undecided was taken one way only.
    pub has_guessed: bool,
    /// How many inexact numbers were made, so that one which is kept here stays apart from later ones.
    pub enclosures: usize,
    pub bytes: usize,
    /// It grows with each change to a dynamic predicate.
    generation: u64,
}

/// A place among the clauses, as they were in one generation.
#[derive(Clone, Copy)]
pub struct Cursor {
    place: i64,
    pub generation: u64,
}

impl Cursor {
    pub fn at(self, place: i64) -> Self {
        Self { place, ..self }
    }
}

#[derive(Clone)]
struct Entry {
    /// `Head :- Body`.
    clause: Arc<Saved>,
    key: Option<Cell>,
    /// The generations in which it can be seen.
    born: u64,
    erased: u64,
}

/// The clauses of a dynamic predicate. An erased one is kept while an earlier call may come to it.
#[derive(Clone, Default)]
pub struct Dynamic {
    clauses: BTreeMap<i64, Entry>,
    by_key: FxHashMap<Option<Cell>, BTreeSet<i64>>,
    erased: Vec<i64>,
    /// How many erased clauses could not be dropped at the last try.
    kept: usize,
}

impl Dynamic {
    /// The first clause from the cursor on that may match a first argument with this key.
    pub fn next(&self, key: Option<Cell>, cursor: Cursor) -> Option<(i64, &Arc<Saved>)> {
        let is_seen = |entry: &Entry| (entry.born..entry.erased).contains(&cursor.generation);
        let first = |key| {
            let mut places = self.by_key.get(&key)?.range(cursor.place..);
            places.find(|place| is_seen(&self.clauses[place]))
        };
        let place = match key {
            None => self.clauses.range(cursor.place..).find(|x| is_seen(x.1))?.0,
            _ => [key, None].into_iter().filter_map(first).min()?,
        };
        Some((*place, &self.clauses[place].clause))
    }

    /// Whether enough clauses were erased to pay for looking through this many choices.
    pub fn is_due(&self, choices: usize) -> bool {
        self.erased.len() > 2 * self.kept + choices / 8
    }
}

impl State {
    pub fn has_library(&self, name: &str) -> bool {
        self.libraries.iter().any(|library| &**library == name)
    }

    pub fn cursor(&self) -> Cursor {
        Cursor {
            place: i64::MIN,
            generation: self.generation,
        }
    }

    pub fn add(
        &mut self,
        predicate: (Atom, usize),
        key: Option<Cell>,
        clause: Arc<Saved>,
        is_first: bool,
    ) {
        self.generation += 1;
        self.bytes += clause.bytes() + CLAUSE_BYTES;
        let (born, erased) = (self.generation, u64::MAX);
        let place = if is_first {
            -(born as i64)
        } else {
            born as i64
        };
        let predicate = Arc::make_mut(self.dynamic.entry(predicate).or_default());
        predicate.clauses.insert(
            place,
            Entry {
                clause,
                key,
                born,
                erased,
            },
        );
        predicate.by_key.entry(key).or_default().insert(place);
    }

    /// Whether the clause was still there.
    pub fn erase(&mut self, predicate: (Atom, usize), place: i64) -> bool {
        let Some(predicate) = self.dynamic.get_mut(&predicate).map(Arc::make_mut) else {
            return false;
        };
        let Some(entry) = predicate
            .clauses
            .get_mut(&place)
            .filter(|x| x.erased == u64::MAX)
        else {
            return false;
        };
        self.generation += 1;
        entry.erased = self.generation;
        predicate.erased.push(place);
        true
    }

    /// Drops the erased clauses that none of these generations, which ascend, can see.
    pub fn purge(&mut self, predicate: (Atom, usize), generations: &[u64]) {
        let Some(predicate) = self.dynamic.get_mut(&predicate).map(Arc::make_mut) else {
            return;
        };
        predicate.erased.retain(|place| {
            let entry = &predicate.clauses[place];
            let first = generations.get(generations.partition_point(|&x| x < entry.born));
            let is_seen = first.is_some_and(|&generation| generation < entry.erased);
            if !is_seen {
                self.bytes -= entry.clause.bytes() + CLAUSE_BYTES;
                let places = predicate.by_key.get_mut(&entry.key);
                if places.is_some_and(|places| places.remove(place) && places.is_empty()) {
                    predicate.by_key.remove(&entry.key);
                }
                predicate.clauses.remove(place);
            }
            is_seen
        });
        predicate.kept = predicate.erased.len();
    }

    pub fn set_global(&mut self, name: Atom, value: Option<Saved>) {
        self.bytes += value.as_ref().map_or(0, Saved::bytes);
        let old = match value {
            Some(value) => self.globals.insert(name, value.into()),
            None => self.globals.remove(&name),
        };
        self.bytes -= old.map_or(0, |old| old.bytes());
    }
}
