//! Compiled clauses, and the index on their first argument.

mod compile;

use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::arithmetic::Comparison;
use crate::builtins::Native;
use crate::syntax::Operators;
use crate::term::{Atom, Atoms, Cell, Heap, Tag, Template};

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
    /// `call/N`.
    Apply,
}

#[derive(Clone)]
pub struct Predicate {
    pub name: Atom,
    pub arity: usize,
    pub kind: Kind,
    pub clauses: Vec<Clause>,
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

/// A program in the form that is run.
#[derive(Clone)]
pub struct Database {
    pub atoms: Arc<Atoms>,
    pub operators: Operators,
    pub predicates: Vec<Predicate>,
    numbers: FxHashMap<(Atom, usize), usize>,
    pub code: Vec<Instruction>,
    /// Where the body of each of the program's rules starts, and its line.
    pub lines: Vec<(usize, usize)>,
    pub file: Arc<str>,
}

/// The instruction that a query returns to.
pub const ANSWER: usize = 0;
/// The body of every fact.
const FACT: usize = 1;

impl Database {
    pub fn new(file: &str) -> Self {
        let atoms = Arc::new(Atoms::new());
        Self {
            operators: Operators::standard(&atoms),
            atoms,
            predicates: Vec::new(),
            numbers: FxHashMap::default(),
            code: vec![Instruction::Answer, Instruction::Proceed],
            lines: Vec::new(),
            file: file.into(),
        }
    }

    pub fn find(&self, name: Atom, arity: usize) -> Option<usize> {
        self.numbers.get(&(name, arity)).copied()
    }

    /// The number of a predicate, which need not be defined yet.
    pub fn number(&mut self, name: Atom, arity: usize) -> usize {
        *self.numbers.entry((name, arity)).or_insert_with(|| {
            self.predicates.push(Predicate::new(name, arity));
            self.predicates.len() - 1
        })
    }

    /// Makes a predicate the program's own, and gives its number.
    pub fn claim(&mut self, name: Atom, arity: usize) -> Result<usize, String> {
        let number = self.number(name, arity);
        let predicate = &mut self.predicates[number];
        match predicate.kind {
            Kind::Own => {}
            Kind::Undefined | Kind::Library => {
                *predicate = Predicate {
                    kind: Kind::Own,
                    ..Predicate::new(name, arity)
                }
            }
            _ => {
                let hint = if name == crate::term::atoms::COMMA {
                    "; is a full stop mistyped?"
                } else {
                    ""
                };
                return Err(format!(
                    "`{}/{arity}` is built in and cannot be redefined{hint}",
                    self.atoms.name(name)
                ));
            }
        }
        Ok(number)
    }

    /// Makes the clauses so far reserved, or else the library. What is compiled later calls a copy
    /// of the library, so that replacing a predicate does not break those that use it.
    pub fn seal(&mut self, is_reserved: bool) {
        for number in 0..self.predicates.len() {
            let predicate = &mut self.predicates[number];
            if let Kind::Own = predicate.kind {
                predicate.kind = Kind::Reserved;
                if !is_reserved {
                    let copy = Predicate {
                        kind: Kind::Library,
                        ..predicate.clone()
                    };
                    self.numbers
                        .insert((copy.name, copy.arity), self.predicates.len());
                    self.predicates.push(copy);
                }
            }
        }
        self.lines.clear();
    }

    /// The line of the program's rule that an instruction belongs to.
    pub fn line(&self, instruction: usize) -> Option<usize> {
        let after = self
            .lines
            .partition_point(|&(start, _)| start <= instruction);
        Some(self.lines[after.checked_sub(1)?].1)
    }
}
