//! The engine: a structure-copying machine in the manner of Warren's, whose choices also undo the
//! constraint store.
//!
//! Every variable lives on the heap, so a frame can always be given up at its last call.

mod clauses;
mod collect;
mod commit;
mod dispatch;
mod exception;
mod order;
mod run;
mod saved;
mod unify;
mod watch;

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::time::Instant;

use surebox_narrow::store::{Mark, Store};

pub use exception::{Outcome, Raise};
pub use saved::Saved;
use watch::Watch;

use crate::arithmetic::Leaves;
use crate::builtins::Streams;
use crate::code::{ANSWER, Database};
use crate::state::{Cursor, State};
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

#[derive(Clone, Copy)]
enum Alternative {
    /// Clauses of this predicate, from this one on.
    Clauses(usize, usize),
    Branch,
    /// A cut that was put off, and would keep this many choices. A soft one would take the next only.
    Cut {
        barrier: usize,
        is_soft: bool,
    },
    /// The clauses of a dynamic predicate.
    Stored(Cursor),
    /// A soft cut has taken it.
    Taken,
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
    pub state: Arc<State>,
    pub settings: Settings,
    pub heap: Heap,
    pub store: Store,
    /// The size of the constraints posted.
    store_bytes: usize,
    /// How many choices are older than the latest step that is unproved and that the store does not
    /// show. It is 0 if there is no such step.
    doubt: usize,
    /// The store is proved to have had a solution at this size.
    proved_bytes: usize,
    /// The size of the store when the state was last changed without such a proof.
    unproved_change: usize,
    watch: Watch,
    pub counters: Vec<usize>,
    pub random: fastrand::Rng,
    pub started: Instant,
    pub leaves: Leaves,
    pub bags: Vec<Bag>,
    /// What was written, unless the settings name another place.
    pub output: String,
    pub streams: Streams,
    pub has_halted: bool,
    /// Whether something undecided was taken one way only.
    pub has_guessed: bool,
    /// Whether a clause or a global variable was changed.
    has_changed_state: bool,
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
    /// The size of the heap and the choices at which memory is next checked.
    next_check: usize,
    next_collection: usize,
    /// What the atoms and the state took at the start, which the query is not charged for.
    inherited_bytes: usize,
    /// The ball on its way to a `catch/3`.
    ball: Option<Saved>,
    pairs: Vec<(Cell, Cell)>,
    is_started: bool,
}

impl Machine {
    /// A machine that is to prove `goal`, a term on `heap`.
    pub fn new(
        database: Arc<Database>,
        state: Arc<State>,
        settings: Settings,
        mut heap: Heap,
        goal: Cell,
    ) -> Self {
        heap.enclosures = state.enclosures;
        let mut store = Store::new();
        store.set_interrupt(settings.cancel.clone());
        let mut machine = Self {
            inherited_bytes: database.atoms.bytes() + state.bytes,
            has_guessed: state.has_guessed,
            database,
            state,
            settings,
            heap,
            store,
            store_bytes: 0,
            doubt: 0,
            proved_bytes: 0,
            unproved_change: 0,
            watch: Watch::default(),
            counters: Vec::new(),
            random: fastrand::Rng::with_seed(0),
            started: Instant::now(),
            leaves: Leaves::default(),
            bags: Vec::new(),
            output: String::new(),
            streams: Streams::default(),
            has_halted: false,
            has_changed_state: false,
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
            next_collection: 0,
            next_check: 0,
            ball: None,
            pairs: Vec::new(),
            is_started: false,
        };
        machine.push_choice(Alternative::Exhausted, machine.position, 0);
        machine.plan_collection();
        machine
    }

    pub fn state_mut(&mut self) -> &mut State {
        Arc::make_mut(&mut self.state)
    }

    /// The state for later queries to start from.
    pub fn lasting_state(&self) -> Arc<State> {
        let mut state = self.state.clone();
        let own = Arc::make_mut(&mut state);
        own.enclosures = self.heap.enclosures;
        own.has_guessed = own.has_guessed
            || (self.has_changed_state && self.has_guessed)
            || self.unproved_change > self.proved_bytes;
        state
    }

    pub fn atoms(&self) -> &Atoms {
        &self.database.atoms
    }

    pub fn intern(&self, name: &str) -> Atom {
        self.atoms().intern(name)
    }

    /// The dereferenced arguments of the predicate being called.
    pub fn arguments<const N: usize>(&self) -> [Cell; N] {
        std::array::from_fn(|index| self.argument(index))
    }

    pub fn argument(&self, index: usize) -> Cell {
        self.heap.deref(self.registers[index])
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
            + self.watch.bytes()
            + self.streams.bytes()
            + size_of_val(&self.counters[..])
            + self.store_bytes
            + self.bags.last().map_or(0, |bag| bag.bytes)
            + self.output.len()
            + (self.atoms().bytes() + self.state.bytes).saturating_sub(self.inherited_bytes);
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
        self.choices.push(Choice {
            alternative,
            position,
            frames: self.free_frame(),
            heap: self.heap.cells.len(),
            trail: self.trail.len(),
            marks: self.marks.len(),
            arguments: self.saved_arguments.len(),
            doubt: self.doubt,
        });
        self.saved_arguments
            .extend_from_slice(&self.registers[..arity]);
        self.protect_latest();
    }

    #[inline(always)]
    fn protect_latest(&mut self) {
        let latest = &self.choices[self.choices.len() - 1];
        self.old_heap = if self.watch.is_active {
            usize::MAX
        } else {
            latest.heap
        };
        self.old_frames = latest.frames;
    }

    /// Keeps only the oldest `count` choices, and always the first.
    fn cut(&mut self, count: usize) {
        let count = count.max(1);
        if let Some(oldest) = self.choices.get(count) {
            self.saved_arguments.truncate(oldest.arguments);
            self.choices.truncate(count);
            self.protect_latest();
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
            self.undo_proofs();
        }
        if self.watch.is_active {
            self.watch
                .undo(choice.heap, choice.trail, self.store.domains().len());
        }
        self.position = choice.position;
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
