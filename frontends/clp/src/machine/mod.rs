//! The engine: a structure-copying machine in the manner of Warren's, whose choices also undo the
//! constraint store.
//!
//! Every variable lives on the heap, so a frame can always be given up at its last call.

mod commit;
mod exception;
mod order;
mod run;
mod saved;
mod unify;

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use surebox_narrow::store::{Mark, Store};

pub use exception::{Outcome, Raise};
use saved::Saved;

use crate::arithmetic::Leaves;
use crate::code::{ANSWER, Database};
use crate::term::{Atom, Atoms, Cell, Heap, Tag};
use crate::{Error, Settings};

/// The cells at the start of a frame, before its slots: where to return to, in which frame, how
/// many choices a cut keeps, and where the frame ends.
const RETURN: usize = 0;
const PARENT: usize = 1;
const BARRIER: usize = 2;
const END: usize = 3;
const HEADER: usize = 4;

/// The memory budget is checked each time that a stack grows by this many cells.
const CHECK_STEP: usize = 1 << 14;
/// What the store is charged for a variable, and for a constraint.
const STORE_BYTES: usize = 1024;
/// What a call is charged until it is backtracked over, so that even `p :- p.` ends.
const CALL_BYTES: usize = 2;

#[derive(Clone, Copy)]
enum Alternative {
    /// Clauses of this predicate, from this one on.
    Clauses(usize, usize),
    Branch,
    /// A cut that was put off, and would keep this many choices.
    Cut {
        barrier: usize,
        is_proved: bool,
    },
    Exhausted,
}

#[derive(Clone, Copy)]
struct Choice {
    alternative: Alternative,
    position: Position,
    /// The lengths to return to.
    frames: usize,
    heap: usize,
    trail: usize,
    marks: usize,
    arguments: usize,
    calls: usize,
    doubt: usize,
}

/// An instruction, and the frame that it runs in.
#[derive(Clone, Copy)]
struct Position {
    instruction: usize,
    frame: usize,
}

/// The answers that `findall/3` has so far.
pub struct Bag {
    pub items: Vec<Saved>,
    pub bytes: usize,
    pub choices: usize,
}

pub struct Machine {
    pub database: Arc<Database>,
    pub settings: Settings,
    pub heap: Heap,
    pub store: Store,
    /// The size of the constraints posted.
    store_bytes: usize,
    /// How many choices are older than the latest step that is unproved and that the store does not
    /// show. It is 0 if there is no such step.
    doubt: usize,
    /// See [`guess`](Self::guess).
    pub has_guessed: bool,
    pub leaves: Leaves,
    pub bags: Vec<Bag>,
    /// What was written, unless the settings name another place.
    pub output: String,
    /// The characters written since the last line break.
    pub column: usize,
    pub has_halted: bool,
    /// The arguments of the predicate being called, and spare cells.
    registers: Vec<Cell>,
    position: Position,
    /// The instruction run last, which an error is blamed on.
    latest: usize,
    frames: Vec<Cell>,
    choices: Vec<Choice>,
    saved_arguments: Vec<Cell>,
    /// The variables to unbind, as they were.
    trail: Vec<Cell>,
    /// The store as it was before its first change under each choice. Pure Prolog takes no marks.
    marks: Vec<(Mark, usize)>,
    /// The heap and the frames below these belong to the latest choice.
    old_heap: usize,
    old_frames: usize,
    /// The calls that led to the present goal.
    calls: usize,
    /// The size of the heap, the choices and the calls at which memory is next checked.
    next_check: usize,
    atom_bytes: usize,
    /// The ball on its way to a `catch/3`.
    ball: Option<Saved>,
    pairs: Vec<(Cell, Cell)>,
    is_started: bool,
}

impl Machine {
    /// A machine that is to prove `goal`, a term on `heap`.
    pub fn new(database: Arc<Database>, settings: Settings, heap: Heap, goal: Cell) -> Self {
        let mut store = Store::new();
        store.set_interrupt(settings.cancel.clone());
        let mut machine = Self {
            atom_bytes: database.atoms.bytes(),
            database,
            settings,
            heap,
            store,
            store_bytes: 0,
            doubt: 0,
            has_guessed: false,
            leaves: Leaves::default(),
            bags: Vec::new(),
            output: String::new(),
            column: 0,
            has_halted: false,
            registers: vec![goal; 8],
            position: Position {
                instruction: ANSWER,
                frame: 0,
            },
            latest: ANSWER,
            frames: vec![Cell::count(HEADER); HEADER],
            choices: Vec::new(),
            saved_arguments: Vec::new(),
            trail: Vec::new(),
            marks: Vec::new(),
            old_heap: 0,
            old_frames: 0,
            calls: 0,
            next_check: 0,
            ball: None,
            pairs: Vec::new(),
            is_started: false,
        };
        machine.push_choice(Alternative::Exhausted, machine.position, 0);
        machine
    }

    pub fn atoms(&self) -> &Atoms {
        &self.database.atoms
    }

    pub fn intern(&self, name: &str) -> Atom {
        self.atoms().intern(name)
    }

    /// The dereferenced arguments of the predicate being called.
    pub fn arguments<const N: usize>(&self) -> [Cell; N] {
        std::array::from_fn(|index| self.heap.deref(self.registers[index]))
    }

    pub fn choice_count(&self) -> usize {
        self.choices.len()
    }

    /// It grows when the store is changed under a new choice.
    pub fn mark_count(&self) -> usize {
        self.marks.len()
    }

    pub fn is_cancelled(&self) -> bool {
        self.settings.cancel.load(Relaxed)
    }

    /// The store, for a change that backtracking is to undo.
    pub fn store_mut(&mut self) -> &mut Store {
        if self
            .choices
            .last()
            .is_some_and(|choice| choice.marks == self.marks.len())
        {
            self.marks.push((self.store.mark(), self.store_bytes));
        }
        self.next_check = 0;
        &mut self.store
    }

    pub fn spare_bytes(&self) -> usize {
        let cells = self.heap.cells.len()
            + self.frames.len()
            + self.trail.len()
            + self.saved_arguments.len();
        let used = cells * size_of::<Cell>()
            + size_of_val(&self.choices[..])
            + size_of_val(&self.marks[..])
            + self.store.domains().len() * STORE_BYTES
            + self.calls * CALL_BYTES
            + self.store_bytes
            + self.bags.last().map_or(0, |bag| bag.bytes)
            + self.output.len()
            + (self.atoms().bytes() - self.atom_bytes);
        self.settings.memory.saturating_sub(used)
    }

    pub fn out_of_memory(&self) -> Raise {
        Error::Memory(self.settings.memory).into()
    }

    /// Stops the query if it is cancelled, or has no room for this many more bytes.
    pub fn reserve(&self, bytes: usize) -> Result<(), Raise> {
        if self.is_cancelled() {
            Err(Error::Cancelled.into())
        } else if self.spare_bytes() <= bytes {
            Err(self.out_of_memory())
        } else {
            Ok(())
        }
    }

    /// Records a constraint of this many operations against the memory budget.
    pub fn charge(&mut self, operations: usize) {
        const OPERATION_BYTES: usize = 192;
        self.store_mut();
        self.store_bytes += STORE_BYTES + operations * OPERATION_BYTES;
    }

    #[inline(always)]
    pub fn bind(&mut self, variable: Cell, value: Cell) {
        self.heap.cells[variable.index()] = value;
        if variable.index() < self.old_heap {
            self.trail.push(variable);
        }
    }

    /// The end of the frames that are in use or that a choice may return to.
    #[inline(always)]
    fn free_frame(&self) -> usize {
        self.frames[self.position.frame + END]
            .index()
            .max(self.old_frames)
    }

    fn push_choice(&mut self, alternative: Alternative, position: Position, arity: usize) {
        (self.old_heap, self.old_frames) = (self.heap.cells.len(), self.free_frame());
        self.choices.push(Choice {
            alternative,
            position,
            frames: self.old_frames,
            heap: self.old_heap,
            trail: self.trail.len(),
            marks: self.marks.len(),
            arguments: self.saved_arguments.len(),
            calls: self.calls,
            doubt: self.doubt,
        });
        self.saved_arguments
            .extend_from_slice(&self.registers[..arity]);
    }

    /// Keeps only the oldest `count` choices, and always the first.
    fn cut(&mut self, count: usize) {
        let count = count.max(1);
        if let Some(oldest) = self.choices.get(count) {
            self.saved_arguments.truncate(oldest.arguments);
            self.choices.truncate(count);
            let latest = &self.choices[count - 1];
            (self.old_heap, self.old_frames) = (latest.heap, latest.frames);
        }
    }

    /// Undoes what was done since the latest choice, and gives that choice.
    fn restore(&mut self) -> Choice {
        let choice = self.choices[self.choices.len() - 1];
        for variable in self.trail.drain(choice.trail..) {
            self.heap.cells[variable.index()] = variable;
        }
        self.heap.cells.truncate(choice.heap);
        if let Some(&(mark, bytes)) = self.marks.get(choice.marks) {
            self.store.undo(mark);
            self.store_bytes = bytes;
            self.marks.truncate(choice.marks);
        }
        (self.position, self.calls) = (choice.position, choice.calls);
        self.doubt = choice.doubt;
        choice
    }

    /// The dereferenced term, or the value of an interval variable that is known exactly.
    pub fn resolve(&mut self, term: Cell) -> Cell {
        let term = self.heap.deref(term);
        let value = (term.tag() == Tag::Unknown).then(|| self.value(term));
        value
            .flatten()
            .map_or(term, |number| self.heap.put_number(&number))
    }
}
