//! The main loop: calls, clause selection and backtracking.

use std::sync::Arc;

use super::{Alternative, BARRIER, CHECK_STEP, HEADER, Machine, PARENT, Position, RETURN, Raise};
use crate::Error;
use crate::arithmetic::small_binary;
use crate::code::{Clause, Database, Goal, Instruction, Kind, Match, key};
use crate::term::{Cell, Tag};

/// What the machine does next.
#[derive(Clone, Copy)]
pub(super) enum Step {
    /// Call this predicate on the registers, and then go on from the position.
    Call(usize),
    /// The same, in the database that the machine has just switched to.
    Switch(usize),
    Continue,
    Backtrack,
    Answer,
    Exhausted,
}

impl Machine {
    /// Runs to the next derivation that succeeds, and tells whether there is one.
    pub(super) fn advance(&mut self) -> Result<bool, Error> {
        let mut step = match std::mem::replace(&mut self.is_started, true) {
            true => Step::Backtrack,
            false => Step::Call(self.database.entries.call),
        };
        loop {
            match self.run(&Arc::clone(&self.database), step)? {
                Step::Switch(predicate) => step = Step::Call(predicate),
                last => return Ok(matches!(last, Step::Answer)),
            }
        }
    }

    #[inline(never)]
    fn run(&mut self, database: &Database, mut step: Step) -> Result<Step, Error> {
        loop {
            if let Step::Call(predicate) = step {
                step = match self.call(database, predicate) {
                    Ok(step) => step,
                    Err(raise) => self.handle(raise, predicate)?,
                };
            }
            match step {
                Step::Call(_) => {}
                Step::Continue => {
                    let woken = if self.watch.is_active {
                        self.wake()
                    } else {
                        None
                    };
                    step = match woken {
                        Some(step) => step,
                        None => self.body(database),
                    }
                }
                Step::Backtrack if self.is_cancelled() => return Err(Error::Cancelled),
                Step::Backtrack => step = self.backtrack(database)?,
                Step::Switch(_) | Step::Answer | Step::Exhausted => return Ok(step),
            }
        }
    }

    #[cold]
    fn check_memory(&mut self, arity: usize) -> Result<(), Raise> {
        if self.heap.cells.len() >= self.next_collection {
            self.collect(arity);
        }
        self.next_check = self.heap.cells.len() + self.choices.len() + CHECK_STEP;
        self.reserve(0)
    }

    #[inline(always)]
    fn call(&mut self, database: &Database, number: usize) -> Result<Step, Raise> {
        let predicate = &database.predicates[number];
        if self.heap.cells.len() + self.choices.len() >= self.next_check || self.is_cancelled() {
            self.check_memory(predicate.arity)?;
        }
        match predicate.kind {
            Kind::Own | Kind::Library | Kind::Reserved => {}
            Kind::Native(native) | Kind::Replaceable(native) => {
                return Ok(if native(self)? {
                    Step::Continue
                } else {
                    Step::Backtrack
                });
            }
            Kind::Apply => return self.apply(predicate.arity - 1),
            Kind::Stored => return Ok(self.try_stored(None)),
            Kind::Undefined => return self.call_elsewhere(predicate.name, predicate.arity, false),
        }
        let key = self.key(predicate.arity);
        let Some(first) = predicate.candidate(key, 0) else {
            return Ok(Step::Backtrack);
        };
        let barrier = self.choices.len();
        if let Some(second) = predicate.candidate(key, first + 1) {
            self.push_choice(
                Alternative::Clauses(number, second),
                self.position,
                predicate.arity,
            );
        }
        Ok(self.enter(&predicate.clauses[first], predicate.arity, barrier))
    }

    #[inline(always)]
    fn key(&self, arity: usize) -> Option<Cell> {
        if arity == 0 {
            None
        } else {
            key(&self.heap, self.registers[0])
        }
    }

    #[inline(never)]
    fn backtrack(&mut self, database: &Database) -> Result<Step, Error> {
        let choice = self.restore();
        let barrier = self.choices.len() - 1;
        Ok(match choice.alternative {
            Alternative::Cut { barrier, is_soft } => {
                self.settle_cut(barrier, is_soft)?;
                Step::Backtrack
            }
            Alternative::Taken => {
                self.cut(barrier);
                Step::Backtrack
            }
            Alternative::Stored(cursor) => {
                self.load_arguments(choice.arguments);
                self.cut(barrier);
                self.try_stored(Some(cursor))
            }
            Alternative::Exhausted => Step::Exhausted,
            Alternative::Branch => {
                self.cut(barrier);
                Step::Continue
            }
            Alternative::Clauses(number, index) => {
                let predicate = &database.predicates[number];
                self.load_arguments(choice.arguments);
                match predicate.candidate(self.key(predicate.arity), index + 1) {
                    Some(next) => {
                        self.choices[barrier].alternative = Alternative::Clauses(number, next)
                    }
                    None => self.cut(barrier),
                }
                self.enter(&predicate.clauses[index], predicate.arity, barrier)
            }
        })
    }

    fn load_arguments(&mut self, start: usize) {
        self.make_registers(self.saved_arguments.len() - start);
        for (register, &saved) in self
            .registers
            .iter_mut()
            .zip(&self.saved_arguments[start..])
        {
            *register = saved;
        }
    }

    #[inline(always)]
    fn make_registers(&mut self, count: usize) {
        if self.registers.len() < count {
            self.registers.resize(count, Cell::count(0));
        }
    }

    /// Makes a frame for the clause, and unifies its head.
    #[inline(always)]
    fn enter(&mut self, clause: &Clause, arity: usize, barrier: usize) -> Step {
        let frame = self.free_frame();
        let (slots, end) = (frame + HEADER, frame + HEADER + clause.slots);
        if self.frames.len() < end {
            self.frames
                .resize(end + end.min(CHECK_STEP), Cell::count(0));
            self.next_check = 0;
        }
        let header = [self.position.instruction, self.position.frame, barrier, end];
        self.frames[frame..slots].copy_from_slice(&header.map(Cell::count));
        for index in 0..arity {
            self.frames[slots + index] = self.registers[index];
        }
        for step in &clause.head {
            let is_unified = match step {
                Match::Simple(slot, cell) => {
                    self.match_cell(*cell, self.frames[slots + slot], slots)
                }
                Match::Pair(slot, cells) => self.match_compound(Tag::List, *slot, cells, slots),
                Match::Compound(slot, cells) => {
                    self.match_compound(Tag::Struct, *slot, cells, slots)
                }
                Match::Real(slot, cells) => {
                    let number = Cell::new(Tag::Real, self.heap.cells.len());
                    self.heap.cells.extend_from_slice(cells);
                    self.unify(number, self.frames[slots + slot])
                }
            };
            if !is_unified {
                return Step::Backtrack;
            }
        }
        self.position = Position {
            instruction: clause.body,
            frame,
        };
        Step::Continue
    }

    #[inline(always)]
    fn match_cell(&mut self, pattern: Cell, term: Cell, slots: usize) -> bool {
        match pattern.tag() {
            Tag::Unknown => {
                self.frames[slots + pattern.index()] = term;
                true
            }
            Tag::Ref => self.unify(self.frames[slots + pattern.index()], term),
            _ => pattern == term || (pattern.tag() != Tag::Functor && self.unify(pattern, term)),
        }
    }

    #[inline(always)]
    fn match_compound(&mut self, tag: Tag, slot: usize, cells: &[Cell], slots: usize) -> bool {
        let term = self.heap.deref(self.frames[slots + slot]);
        if term.tag() == tag {
            for (offset, &cell) in cells.iter().enumerate() {
                if !self.match_cell(cell, self.heap.cells[term.index() + offset], slots) {
                    return false;
                }
            }
            return true;
        } else if term.tag() != Tag::Ref {
            return false;
        }
        self.bind(term, Cell::new(tag, self.heap.cells.len()));
        for &cell in cells {
            match cell.tag() {
                Tag::Unknown => self.frames[slots + cell.index()] = self.heap.fresh(),
                Tag::Ref => self.heap.cells.push(self.frames[slots + cell.index()]),
                _ => self.heap.cells.push(cell),
            }
        }
        true
    }

    #[inline(always)]
    fn put_arguments(&mut self, goal: &Goal, slots: usize) -> Step {
        self.make_registers(goal.arguments.roots.len());
        goal.arguments.build(
            &mut self.heap,
            &mut self.frames[slots..],
            &mut self.registers,
        );
        Step::Call(goal.predicate)
    }

    #[inline(always)]
    fn leave(&mut self) {
        let header = &self.frames[self.position.frame..][..HEADER];
        self.position = Position {
            instruction: header[RETURN].index(),
            frame: header[PARENT].index(),
        };
    }

    /// Runs instructions up to the next call.
    #[inline(always)]
    fn body(&mut self, database: &Database) -> Step {
        loop {
            let Position { instruction, frame } = self.position;
            let slots = frame + HEADER;
            self.position.instruction += 1;
            self.latest = instruction;
            match &database.code[instruction] {
                Instruction::Call(goal) => return self.put_arguments(goal, slots),
                Instruction::Execute(goal) => {
                    self.leave();
                    return self.put_arguments(goal, slots);
                }
                Instruction::Is(goal) => match self
                    .quick(goal, goal.arguments.roots[1], slots)
                    .and_then(Cell::int)
                {
                    Some(value) if goal.arguments.roots[0].is_variable() => {
                        if !self.match_cell(goal.arguments.roots[0], value, slots) {
                            return Step::Backtrack;
                        } else if self.watch.is_active {
                            return Step::Continue;
                        }
                    }
                    _ => return self.put_arguments(goal, slots),
                },
                Instruction::Compare(comparison, goal) => {
                    match [0, 1].map(|side| self.quick(goal, goal.arguments.roots[side], slots)) {
                        [Some(a), Some(b)] if comparison.admits(a.cmp(&b)) => {}
                        [Some(_), Some(_)] => return Step::Backtrack,
                        _ => return self.put_arguments(goal, slots),
                    }
                }
                Instruction::Proceed => self.leave(),
                Instruction::Fresh(slot) => self.frames[slots + slot] = self.heap.fresh(),
                &Instruction::Try(instruction) => {
                    self.push_choice(Alternative::Branch, Position { instruction, frame }, 0)
                }
                Instruction::Jump(target) => self.position.instruction = *target,
                Instruction::Cut => self.commit(self.frames[frame + BARRIER].index()),
                Instruction::Mark(slot) => {
                    self.frames[slots + slot] = Cell::count(self.choices.len())
                }
                Instruction::CutTo(slot, more) => {
                    self.commit(self.frames[slots + slot].index() + more)
                }
                Instruction::SoftCut(slot) => {
                    self.commit_slowly(self.frames[slots + slot].index(), true)
                }
                Instruction::Fail => return Step::Backtrack,
                Instruction::Answer => return Step::Answer,
            }
        }
    }

    /// The value of a part of a goal on machine integers, without building it.
    fn quick(&self, goal: &Goal, cell: Cell, slots: usize) -> Option<i64> {
        match cell.tag() {
            Tag::Ref => self.heap.deref(self.frames[slots + cell.index()]).as_int(),
            Tag::Struct => match goal.arguments.block[cell.index()..] {
                [functor, a, b, ..] if functor.arity() == 2 => small_binary(
                    functor.name(),
                    self.quick(goal, a, slots)?,
                    self.quick(goal, b, slots)?,
                ),
                _ => None,
            },
            _ => cell.as_int(),
        }
    }
}
