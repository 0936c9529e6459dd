//! HC4 on a tape: eight boxes at a time, with the rules in the order that a scheduler picks.

mod coarse;
mod impact;
mod revise;
mod shave;

use std::sync::{Arc, OnceLock};

use surebox_interval_core::Interval;
use surebox_interval_core::lanes::Pack;
use surebox_propagate::{Inconsistent, Scheduler};

pub use shave::split_point;

use crate::eval::{Cell, Instruction, Precision, Tape};

/// A slot that keeps more than this share of its width wakes no rule.
const KEPT: f64 = 0.9;
/// After this many sweeps per rule no more are woken, so that a run cannot creep for long.
const SWEEPS_PER_RULE: usize = 12;

/// A tape with the ranges that the constraints allow its slots.
#[derive(Debug)]
pub(crate) struct Program {
    pub(crate) tape: Tape,
    allowed: Vec<Interval>,
    /// The slots that a constraint bounds, and whether to a single value.
    pub(crate) constrained: Vec<(Cell, bool)>,
    /// For each slot, the rules that it occurs in, as words of a bit set.
    watchers: Vec<(u32, u64)>,
    watcher_starts: Vec<u32>,
    coarse_rules: OnceLock<Option<Vec<coarse::CoarseRule>>>,
}

impl Program {
    /// `allowed` has bounds on the variables. `ranges` has the allowed range of each root,
    /// and whether it stands for a single value.
    pub(crate) fn new(tape: Tape, mut allowed: Vec<Interval>, ranges: &[(Interval, bool)]) -> Self {
        allowed.resize(tape.slot_count, Interval::ENTIRE);
        let mut constrained = Vec::new();
        for (&cell, &(range, exact)) in tape.roots.iter().zip(ranges) {
            allowed[cell as usize] = allowed[cell as usize].intersect(range);
            if !range.is_entire() && cell as usize >= tape.variable_count {
                constrained.push((cell, exact));
            }
        }
        constrained.sort_unstable_by_key(|&(cell, exact)| (cell, !exact));
        constrained.dedup_by_key(|(cell, _)| *cell);

        let rules = tape.rules.iter().zip(0u32..);
        let mut pairs: Vec<_> = rules
            .flat_map(|(rule, id)| tape.slots(rule).iter().map(move |&slot| (slot, id)))
            .collect();
        pairs.sort_unstable();
        let (mut watchers, mut watcher_starts) = (Vec::new(), Vec::new());
        for group in pairs.chunk_by(|a, b| (a.0, a.1 / 64) == (b.0, b.1 / 64)) {
            let (slot, first) = group[0];
            watcher_starts.resize(slot as usize + 1, watchers.len() as u32);
            watchers.push((
                first / 64,
                group.iter().fold(0, |word, (_, id)| word | 1 << (id % 64)),
            ));
        }
        watcher_starts.resize(tape.slot_count + 1, watchers.len() as u32);
        Self {
            tape,
            allowed,
            constrained,
            watchers,
            watcher_starts,
            coarse_rules: OnceLock::new(),
        }
    }

    #[inline]
    fn coarse_rules(&self) -> Option<&[coarse::CoarseRule]> {
        self.coarse_rules
            .get_or_init(|| coarse::compile(self))
            .as_deref()
    }

    /// Whether a constraint bounds a cell that is no variable.
    pub(crate) fn is_constrained(&self, cell: Cell) -> bool {
        cell as usize >= self.tape.variable_count
            && (self.allowed.get(cell as usize)).is_some_and(|range| !range.is_entire())
    }

    /// The range that the constraints allow a slot.
    pub(crate) fn allowed(&self, slot: Cell) -> Interval {
        self.allowed[slot as usize]
    }

    #[inline(always)]
    fn watchers(&self, slot: Cell) -> &[(u32, u64)] {
        let starts = &self.watcher_starts[slot as usize..];
        &self.watchers[starts[0] as usize..starts[1] as usize]
    }
}

/// The rules that wait to run. The bit set spares the scheduler repeated wakings.
#[derive(Clone)]
struct Agenda {
    scheduler: Box<dyn Scheduler>,
    pending: Vec<u64>,
}

impl Agenda {
    #[inline(always)]
    fn wake(&mut self, rules: &[(u32, u64)]) {
        for &(word, rules) in rules {
            let pending = &mut self.pending[word as usize];
            let mut new = rules & !*pending;
            *pending |= new;
            while new != 0 {
                self.scheduler
                    .wake(word as usize * 64 + new.trailing_zeros() as usize);
                new &= new - 1;
            }
        }
    }

    fn wake_rule(&mut self, rule: usize) {
        self.wake(&[((rule / 64) as u32, 1 << (rule % 64))]);
    }

    #[inline(always)]
    fn release(&mut self, rule: usize) {
        self.pending[rule / 64] &= !(1 << (rule % 64));
    }

    fn clear(&mut self) {
        self.scheduler.clear();
        self.pending.fill(0);
    }
}

/// A set of small numbers that is emptied in time proportional to its size.
#[derive(Clone)]
struct Marks {
    members: Vec<u32>,
    present: Vec<bool>,
}

impl Marks {
    fn new(capacity: usize) -> Self {
        Self {
            members: Vec::new(),
            present: vec![false; capacity],
        }
    }

    #[inline(always)]
    fn insert(&mut self, member: u32) {
        if !std::mem::replace(&mut self.present[member as usize], true) {
            self.members.push(member);
        }
    }

    #[inline(always)]
    fn pop(&mut self) -> Option<u32> {
        self.members
            .pop()
            .inspect(|&member| self.present[member as usize] = false)
    }
}

/// One thread's state of a program on one box.
#[derive(Clone)]
pub(crate) struct Network {
    program: Arc<Program>,
    precision: Precision,
    /// The box: each slot's range. Between runs, every lane of a slot's cell holds it.
    ranges: Vec<Interval>,
    sweeps: revise::Sweeps,
    coarse: coarse::Coarse,
    /// Whether shaving may use single precision, which does not ask the scheduler.
    pub(crate) may_be_coarse: bool,
    agenda: Agenda,
    /// The slots that the current run may have narrowed.
    touched: Marks,
    /// The rules whose own cells hold the values of slices, not of the box.
    stale: Marks,
    impacts: Vec<f64>,
    shapes: Vec<impact::Shape>,
    pub(crate) work: u64,
    /// How often a slot has been narrowed from outside.
    pub(crate) narrowings: u64,
}

impl Network {
    pub(crate) fn new(
        program: Arc<Program>,
        precision: Precision,
        mut scheduler: Box<dyn Scheduler>,
    ) -> Self {
        let tape = &program.tape;
        scheduler.reset(&tape.rules.iter().map(|rule| rule.cost).collect::<Vec<_>>());
        Self {
            precision,
            ranges: program.allowed.clone(),
            sweeps: revise::Sweeps::default(),
            coarse: coarse::Coarse::default(),
            may_be_coarse: true,
            agenda: Agenda {
                scheduler,
                pending: vec![0; tape.rules.len().div_ceil(64)],
            },
            touched: Marks::new(tape.slot_count),
            stale: Marks::new(tape.rules.len()),
            impacts: Vec::new(),
            shapes: Vec::new(),
            work: 0,
            narrowings: 0,
            program,
        }
    }

    pub(crate) fn program(&self) -> &Arc<Program> {
        &self.program
    }

    /// Starts on a new box, of the variables and perhaps further dimensions, with every rule due.
    pub(crate) fn load(&mut self, domains: &[Interval]) -> Result<(), Inconsistent> {
        // A network that only serves as a pattern for copies never needs its cells.
        if self.sweeps.cells.is_empty() {
            self.sweeps = revise::Sweeps::new(&self.program.tape);
        }
        self.ranges.copy_from_slice(&self.program.allowed);
        for (range, domain) in self.ranges.iter_mut().zip(domains) {
            *range = range.intersect(*domain);
        }
        if self.ranges.iter().any(|range| range.is_empty()) {
            return Err(Inconsistent);
        }
        for (cell, range) in self.sweeps.cells.iter_mut().zip(&self.ranges) {
            *cell = Pack::splat(*range);
        }
        self.agenda.clear();
        self.coarse.forget();
        while self.stale.pop().is_some() {}
        (0..self.program.tape.rules.len()).for_each(|rule| self.agenda.wake_rule(rule));
        self.work += self.ranges.len() as u64;
        Ok(())
    }

    /// The box: the variables, then the further dimensions.
    pub(crate) fn dimensions(&self) -> &[Interval] {
        &self.ranges[..self.program.tape.dimension_count]
    }

    pub(crate) fn variables(&self) -> &[Interval] {
        &self.ranges[..self.program.tape.variable_count]
    }

    /// The values that a cell can take at a solution in the box. It needs a `refresh` after shaving.
    #[inline(always)]
    pub(crate) fn range(&self, cell: Cell) -> Interval {
        self.sweeps.cells[cell as usize].get(0)
    }

    /// Whether some cell is at the end of the doubles, and either a variable ranges over huge
    /// values or a sum takes one such cell from another.
    pub(crate) fn has_overflowed(&self) -> bool {
        const END: f64 = 1e300;
        let tape = &self.program.tape;
        let is_huge = |x: &Interval| x.mig() > 1e100 && x.width() > 1e-3 * x.mig();
        let cancels = |sum: &Instruction| {
            let terms = || {
                tape.sum(sum)
                    .1
                    .iter()
                    .map(|term| term.factor.value() * self.range(term.cell))
            };
            terms().any(|x| x.lo() > END) && terms().any(|x| x.hi() < -END)
        };
        self.sweeps.cells.iter().any(|cell| cell.get(0).mig() > END)
            && (self.variables().iter().any(is_huge)
                || tape
                    .instructions
                    .iter()
                    .filter(|x| x.function.is_none())
                    .any(cancels))
    }

    /// Narrows a slot, and makes its rules due if the change is large.
    pub(crate) fn narrow(&mut self, slot: usize, bound: Interval) -> Result<(), Inconsistent> {
        let old = self.ranges[slot];
        let new = old.intersect(bound);
        if new.is_empty() {
            return Err(Inconsistent);
        }
        if new != old {
            self.narrowings += 1;
            self.coarse.is_loaded = None;
            self.ranges[slot] = new;
            self.sweeps.cells[slot] = Pack::splat(new);
            if !old.is_bounded() || new.hi() - new.lo() < KEPT * (old.hi() - old.lo()) {
                self.agenda.wake(self.program.watchers(slot as Cell));
            }
        }
        Ok(())
    }

    /// Runs the rules that are due, until they gain little.
    pub(crate) fn propagate(&mut self) -> Result<(), Inconsistent> {
        self.catch_up()?;
        if self.agenda.pending.iter().all(|word| *word == 0) {
            return Ok(());
        }
        self.coarse.is_loaded = None;
        self.run(false).map(drop)
    }

    /// Runs every rule, so that small changes of the slots reach the cells too.
    pub(crate) fn propagate_all(&mut self) -> Result<(), Inconsistent> {
        (0..self.program.tape.rules.len()).for_each(|rule| self.agenda.wake_rule(rule));
        self.propagate()
    }

    /// As `propagate`, and makes every cell's range that of the box.
    pub(crate) fn refresh(&mut self) -> Result<(), Inconsistent> {
        self.stale.members.sort_unstable_by(|a, b| b.cmp(a));
        while let Some(rule) = self.stale.pop() {
            self.agenda.wake_rule(rule as usize);
        }
        self.propagate()
    }

    /// As `refresh`, but does nothing unless shaving has left cells with the values of slices.
    pub(crate) fn refresh_if_stale(&mut self) -> Result<(), Inconsistent> {
        match self.stale.members.is_empty() {
            true => self.catch_up(),
            false => self.refresh(),
        }
    }
}
