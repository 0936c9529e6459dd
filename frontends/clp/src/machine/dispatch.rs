//! Calls that are not of a compiled predicate: `call/N`, dynamic predicates, and the library.

use super::run::Step;
use super::{Machine, Raise};
use crate::code::Kind;
use crate::limits::ARITY;
use crate::term::atoms::{COLON, CUT, SYSTEM};
use crate::term::{Atom, Cell};

impl Machine {
    /// The term without its modules, which mean nothing here, and whether the last was `system`.
    pub fn unqualified(&self, term: Cell) -> (Cell, bool) {
        let (mut term, mut is_system) = (self.heap.deref(term), false);
        // The count ends a cyclic term.
        for _ in 0..self.heap.cells.len() {
            let Some([module, inner]) = self.heap.arguments(term, COLON) else {
                break;
            };
            (term, is_system) = (inner, module == Cell::atom(SYSTEM));
        }
        (term, is_system)
    }

    /// `call/N`, with this many arguments after the goal.
    #[inline(never)]
    pub(super) fn apply(&mut self, extra: usize) -> Result<Step, Raise> {
        let (goal, is_system) = self.unqualified(self.registers[0]);
        let parts = self.heap.parts(goal);
        let Some((name, own)) =
            parts.filter(|(name, own)| own.len() <= ARITY && (*name, own.len()) != (COLON, 2))
        else {
            return Err(self.type_error("callable", goal));
        };
        let arity = own.len() + extra;
        self.registers.truncate(extra + 1);
        self.registers
            .splice(..1, self.heap.cells[own].iter().copied());
        self.registers.extend([goal; 2]);
        if (name.is_control() && arity == 2) || (name, arity) == (CUT, 0) {
            let body = self.heap.compound(name, &self.registers[..arity]);
            self.registers[..2].copy_from_slice(&[body, Cell::count(self.choices.len())]);
            self.check_body(body)?;
            return Ok(Step::Call(self.database.entries.control));
        }
        let own = self.database.find(name, arity).filter(|_| !is_system);
        match own
            .filter(|&number| !matches!(self.database.predicates[number].kind, Kind::Undefined))
        {
            Some(number) => Ok(Step::Call(number)),
            None => self.call_elsewhere(name, arity, is_system),
        }
    }

    /// Refuses control constructs with a number for a goal. Tells whether one has a variable.
    pub fn check_body(&mut self, body: Cell) -> Result<bool, Raise> {
        let (mut pending, mut has_variable) = (vec![body], false);
        for steps in 1usize.. {
            let Some(goal) = pending.pop().map(|goal| self.heap.deref(goal)) else {
                break;
            };
            match self.heap.parts(goal) {
                Some((name, sides)) if name.is_control() && sides.len() == 2 => {
                    pending.extend_from_slice(&self.heap.cells[sides]);
                }
                None if goal.is_variable() => has_variable = true,
                None => return Err(self.type_error("callable", body)),
                Some(_) => {}
            }
            // It may be cyclic.
            if steps.is_multiple_of(1 << 12) {
                self.reserve(steps * size_of::<Cell>())?;
            }
        }
        Ok(has_variable)
    }

    /// Calls a predicate that the program's text does not define, on the registers.
    #[inline(never)]
    pub(super) fn call_elsewhere(
        &mut self,
        name: Atom,
        arity: usize,
        is_system: bool,
    ) -> Result<Step, Raise> {
        if (name, arity) == (COLON, 2) {
            self.registers[0] = self.heap.compound(name, &self.registers[..arity]);
            return Ok(Step::Call(self.database.entries.call));
        } else if !is_system && self.state.dynamic.contains_key(&(name, arity)) {
            self.registers[0] = self.heap.compound(name, &self.registers[..arity]);
            return Ok(Step::Call(self.database.entries.dynamic));
        } else if let Some(number) = self.database.find_in_library(name, arity) {
            return Ok(Step::Call(number));
        }
        let whole = self.database.extended();
        match whole.find_in_library(name, arity) {
            Some(number) => {
                self.database = whole;
                Ok(Step::Switch(number))
            }
            None => Err(self.unknown_predicate(name, arity)),
        }
    }
}
