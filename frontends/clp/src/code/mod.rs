//! Compiled clauses, and the index on their first argument.

mod compile;
mod library;

use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::arithmetic::Comparison;
use crate::builtins::Native;
use crate::machine::Saved;
use crate::term::atoms::COMMA;
use crate::term::{Atom, Atoms, Cell, Heap, Tag, Template};
use library::{Entries, Extension};

/// Up to this many clauses, a scan is faster than a hash table.
const SCANNED: usize = 8;

/// A call of the predicate with this number.
#[derive(Clone, Debug)]
pub struct Goal {
    pub predicate: usize,
    pub arguments: Template,
}

/// A step of a clause's body. Numbers are slots of its frame, or places in the code.
#[derive(Clone, Debug)]
pub enum Instruction {
    Call(Goal),
    /// A last call, which gives up the frame.
    Execute(Goal),
    /// `is/2`, tried first on machine integers.
    Is(Goal),
    /// A comparison, tried first on machine integers.
    Compare(Comparison, Goal),
    Proceed,
    Fresh(usize),
    /// Leaves a choice to go on at this place.
    Try(usize),
    Jump(usize),
    Cut,
    /// Stores the number of choices.
    Mark(usize),
    /// Keeps the number of choices that was stored, and this many more.
    CutTo(usize, usize),
    /// Gives up the choice whose number was stored, and no other.
    SoftCut(usize),
    Fail,
    Answer,
}

/// A step of unifying a head. The arguments of the call fill the first slots.
#[derive(Clone, Debug)]
pub enum Match {
    /// The slot against a constant or another slot, written as in a template.
    Simple(usize, Cell),
    /// The slot against a list whose head and tail are written as in a template.
    Pair(usize, [Cell; 2]),
    /// The slot against a functor and its arguments. A compound argument has a slot of its own.
    Compound(usize, Box<[Cell]>),
    /// The slot against the cells of a number.
    Real(usize, Box<[Cell]>),
}

#[derive(Clone, Debug)]
pub struct Clause {
    key: Option<Cell>,
    pub head: Box<[Match]>,
    pub body: usize,
    pub slots: usize,
}

#[derive(Clone, Copy)]
pub enum Kind {
    Undefined,
    /// The program's own clauses.
    Own,
    /// Clauses of the library, which a program's own replace.
    Library,
    /// Clauses of the library that cannot be replaced.
    Reserved,
    Native(Native),
    /// One that a program's own clauses replace.
    Replaceable(Native),
    /// `'$stored'/3`, which goes through the clauses of a dynamic predicate.
    Stored,
    /// `call/N`.
    Apply,
}

#[derive(Clone)]
pub struct Predicate {
    pub name: Atom,
    pub arity: usize,
    pub kind: Kind,
    pub clauses: Vec<Clause>,
    /// The program's own clauses as `Head :- Body`.
    pub sources: Vec<Arc<Saved>>,
    by_key: FxHashMap<Option<Cell>, Vec<usize>>,
}

/// What a first argument must share with a clause's. A number that may be inexact has no key.
#[inline(always)]
pub fn key(heap: &Heap, term: Cell) -> Option<Cell> {
    let term = heap.deref(term);
    match term.tag() {
        Tag::List => Some(Cell::new(Tag::List, 0)),
        Tag::Struct => Some(heap.cells[term.index()]),
        Tag::Atom | Tag::Int => Some(term),
        _ => None,
    }
}

impl Predicate {
    fn new(name: Atom, arity: usize) -> Self {
        Self {
            name,
            arity,
            kind: Kind::Undefined,
            clauses: Vec::new(),
            sources: Vec::new(),
            by_key: FxHashMap::default(),
        }
    }

    /// The first clause from `start` on that may match a first argument with this key.
    #[inline(always)]
    pub fn candidate(&self, key: Option<Cell>, start: usize) -> Option<usize> {
        if key.is_none() {
            return (start < self.clauses.len()).then_some(start);
        } else if self.clauses.len() > SCANNED {
            return self.look_up(key, start);
        }
        (start..self.clauses.len()).find(|&index| {
            let own = self.clauses[index].key;
            own == key || own.is_none()
        })
    }

    fn look_up(&self, key: Option<Cell>, start: usize) -> Option<usize> {
        let first = |key| {
            let indices = self.by_key.get(&key)?;
            indices
                .get(indices.partition_point(|&index| index < start))
                .copied()
        };
        [key, None].into_iter().filter_map(first).min()
    }
}

/// A slot that holds a variable. Those that are filled at an instruction form a list.
#[derive(Clone, Copy)]
struct Slot {
    index: usize,
    /// The last instruction that reads it.
    last_use: usize,
    earlier: Option<u32>,
}

/// A file and a line.
pub type Place = (Arc<str>, usize);

/// A program in the form that is run.
#[derive(Clone)]
pub struct Database {
    pub atoms: Arc<Atoms>,
    pub predicates: Vec<Predicate>,
    /// The predicates that the program's text names. The library has names of its own, so that
    /// replacing one of its predicates does not break those that use it.
    numbers: FxHashMap<(Atom, usize), usize>,
    library: FxHashMap<(Atom, usize), usize>,
    pub entries: Entries,
    extension: Extension,
    pub code: Vec<Instruction>,
    /// For each instruction, the latest of the slots that are filled before it.
    filled: Vec<Option<u32>>,
    slots: Vec<Slot>,
    /// Where the body of each rule starts, and its place if it is the program's.
    places: Vec<(usize, Option<Place>)>,
    pub file: Arc<str>,
}

/// The instruction that a query returns to.
pub const ANSWER: usize = 0;
/// The body of every fact.
const FACT: usize = 1;

impl Database {
    /// A program with no clauses of its own.
    pub fn new(file: &str) -> Self {
        let mut database = Self {
            atoms: Arc::new(Atoms::new()),
            predicates: Vec::new(),
            numbers: FxHashMap::default(),
            library: FxHashMap::default(),
            entries: Entries::default(),
            extension: Extension::default(),
            code: vec![Instruction::Answer, Instruction::Proceed],
            filled: vec![None; 2],
            slots: Vec::new(),
            places: Vec::new(),
            file: file.into(),
        };
        database.install();
        database
    }

    pub fn find(&self, name: Atom, arity: usize) -> Option<usize> {
        self.numbers.get(&(name, arity)).copied()
    }

    pub fn find_in_library(&self, name: Atom, arity: usize) -> Option<usize> {
        let number = self.library.get(&(name, arity)).copied();
        number.filter(|&x| !matches!(self.predicates[x].kind, Kind::Undefined))
    }

    /// The number of a predicate, which need not be defined yet.
    fn number(&mut self, name: Atom, arity: usize, is_library: bool) -> usize {
        let is_reserved = |&x: &usize| {
            !matches!(
                self.predicates[x].kind,
                Kind::Library | Kind::Replaceable(_)
            )
        };
        if let Some(number) = self.find_in_library(name, arity).filter(is_reserved) {
            return number;
        }
        let numbers = if is_library {
            &mut self.library
        } else {
            &mut self.numbers
        };
        *numbers.entry((name, arity)).or_insert_with(|| {
            self.predicates.push(Predicate::new(name, arity));
            self.predicates.len() - 1
        })
    }

    /// Makes a predicate the program's own or the library's, and gives its number.
    fn claim(&mut self, name: Atom, arity: usize, is_library: bool) -> Result<usize, String> {
        let number = self.number(name, arity, is_library);
        let kind = &mut self.predicates[number].kind;
        if !matches!(kind, Kind::Undefined | Kind::Own | Kind::Library) {
            let hint = if name == COMMA {
                "; is a full stop mistyped?"
            } else {
                ""
            };
            let name = self.atoms.name(name);
            return Err(format!(
                "`{name}/{arity}` is built in and cannot be redefined{hint}"
            ));
        }
        *kind = if is_library { Kind::Library } else { Kind::Own };
        Ok(number)
    }

    /// Takes away a predicate that is to be dynamic, and gives the clauses that it had with their keys.
    pub fn release(&mut self, name: Atom, arity: usize) -> Result<Vec<Keyed>, String> {
        let number = self.claim(name, arity, false)?;
        let old = std::mem::replace(&mut self.predicates[number], Predicate::new(name, arity));
        Ok(old
            .clauses
            .iter()
            .map(|clause| clause.key)
            .zip(old.sources)
            .collect())
    }

    /// The place of the program's rule that an instruction belongs to.
    pub fn place(&self, instruction: usize) -> Option<&Place> {
        let after = self
            .places
            .partition_point(|&(start, _)| start <= instruction);
        self.places[after.checked_sub(1)?].1.as_ref()
    }

    /// The slots that are filled before an instruction, and are read by it or by a later one.
    pub fn live_slots(&self, instruction: usize) -> impl Iterator<Item = usize> {
        let slot = |number: Option<u32>| number.map(|number| self.slots[number as usize]);
        let filled =
            std::iter::successors(slot(self.filled[instruction]), move |x| slot(x.earlier));
        filled
            .filter(move |x| x.last_use >= instruction)
            .map(|x| x.index)
    }
}

type Keyed = (Option<Cell>, Arc<Saved>);
