//! Changing and reading the clauses and global variables of a program.

use std::sync::Arc;

use crate::code::{Kind, key};
use crate::limits::ARITY;
use crate::machine::{Machine, Outcome, Raise};
use crate::term::atoms::{CALL, NECK, SLASH, TRUE};
use crate::term::{Atom, Cell};

type Indicator = (Atom, usize);

impl Machine {
    fn indicator_of(&mut self, head: Cell) -> Result<Indicator, Raise> {
        match self.heap.parts(head) {
            Some((_, own)) if own.len() > ARITY => {
                Err(self.error("representation_error", "max_arity", None))
            }
            Some((name, own)) => Ok((name, own.len())),
            None => Err(self.type_error("callable", head)),
        }
    }

    /// Whether the predicate is compiled from the program's text, or else is built in.
    fn origin(&self, (name, arity): Indicator) -> (bool, bool) {
        let kind = |number: Option<usize>| number.map(|x| self.database.predicates[x].kind);
        let is_own = matches!(kind(self.database.find(name, arity)), Some(Kind::Own));
        let built_in = kind(self.database.find_in_library(name, arity));
        let is_dynamic = self.state.dynamic.contains_key(&(name, arity));
        (
            is_own,
            !is_own && !is_dynamic && !matches!(built_in, None | Some(Kind::Library)),
        )
    }

    fn check_changeable(&mut self, predicate: Indicator) -> Result<(), Raise> {
        if self.origin(predicate) == (false, false) {
            return Ok(());
        }
        let culprit = self.indicator(predicate.0, predicate.1);
        Err(self.permission_error("modify", "static_procedure", culprit))
    }

    fn read_indicator(&mut self, term: Cell) -> Result<Indicator, Raise> {
        let Some([name, arity]) = self.heap.arguments(self.unqualified(term).0, SLASH) else {
            return Err(self.type_error("predicate_indicator", term));
        };
        Ok((self.atom(self.unqualified(name).0)?, self.count(arity)?))
    }
}

/// `asserta/1` or `assertz/1`.
pub fn assert(machine: &mut Machine, is_first: bool) -> Outcome {
    let clause = machine.unqualified(machine.arguments::<1>()[0]).0;
    let [head, body] = machine
        .heap
        .arguments(clause, NECK)
        .unwrap_or([clause, Cell::atom(TRUE)]);
    let head = machine.unqualified(head).0;
    let predicate = machine.indicator_of(head)?;
    let body = if machine.check_body(body)? {
        with_calls(machine, body)
    } else {
        body
    };
    machine.check_changeable(predicate)?;
    if !machine.may_change_state()? {
        return Ok(false);
    }
    let first = machine.heap.parts(head).and_then(|(_, mut own)| own.next());
    let key = first.and_then(|first| key(&machine.heap, machine.heap.cells[first]));
    let clause = machine.heap.compound(NECK, &[head, body]);
    let saved = machine.save(clause, true)?;
    machine.reserve(saved.bytes())?;
    machine
        .state_mut()
        .add(predicate, key, saved.into(), is_first);
    Ok(true)
}

/// A copy of a body in which each variable that stands as a goal is inside `call/1`.
fn with_calls(machine: &mut Machine, body: Cell) -> Cell {
    let heap = &mut machine.heap;
    let root = heap.cells.len();
    heap.cells.push(body);
    let mut pending = vec![root];
    while let Some(address) = pending.pop() {
        let goal = heap.at(address);
        if goal.is_variable() {
            heap.cells[address] = heap.compound(CALL, &[goal]);
        } else if let Some((name, sides)) = heap
            .parts(goal)
            .filter(|x| x.0.is_control() && x.1.len() == 2)
        {
            let copy = heap.compound(name, &[heap.at(sides.start), heap.at(sides.start + 1)]);
            heap.cells[address] = copy;
            pending.extend([copy.index() + 1, copy.index() + 2]);
        }
    }
    heap.cells[root]
}

/// `'$changeable'(Head, Plain)`, which gives the head without its module.
pub fn changeable(machine: &mut Machine) -> Outcome {
    let [head, target] = machine.arguments();
    let head = machine.unqualified(head).0;
    let predicate = machine.indicator_of(head)?;
    machine.check_changeable(predicate)?;
    Ok(machine.unify(target, head))
}

/// `'$erase'(Head, Place)`.
pub fn erase(machine: &mut Machine) -> Outcome {
    let [head, place] = machine.arguments();
    let predicate = machine.indicator_of(head)?;
    let Some(place) = place.as_int() else {
        return Ok(false);
    };
    if !machine.may_change_state()? || !machine.state_mut().erase(predicate, place) {
        return Ok(false);
    } else if machine.state.dynamic[&predicate].is_due(machine.choice_count()) {
        purge(machine, predicate);
    }
    Ok(true)
}

fn purge(machine: &mut Machine, predicate: Indicator) {
    let generations: Vec<_> = machine.cursors().map(|cursor| cursor.generation).collect();
    machine.state_mut().purge(predicate, &generations);
}

/// `'$dynamic'(Name/Arity)`.
pub fn declare(machine: &mut Machine) -> Outcome {
    let predicate = machine.read_indicator(machine.arguments::<1>()[0])?;
    machine.check_changeable(predicate)?;
    machine.state_mut().dynamic.entry(predicate).or_default();
    purge(machine, predicate);
    Ok(true)
}

/// `abolish/1`.
pub fn abolish(machine: &mut Machine) -> Outcome {
    let predicate = machine.read_indicator(machine.arguments::<1>()[0])?;
    machine.check_changeable(predicate)?;
    if !machine.may_change_state()? {
        return Ok(false);
    }
    let state = machine.state_mut();
    let mut cursor = state.cursor();
    while let Some((place, _)) = state
        .dynamic
        .get(&predicate)
        .and_then(|x| x.next(None, cursor))
    {
        state.erase(predicate, place);
        cursor = cursor.at(place + 1);
    }
    state.purge(predicate, &[]);
    state.dynamic.remove(&predicate);
    Ok(true)
}

/// `'$readable'(Head, Plain)`, which gives the head without its module.
pub fn readable(machine: &mut Machine) -> Outcome {
    let [head, target] = machine.arguments();
    let head = machine.unqualified(head).0;
    let predicate = machine.indicator_of(head)?;
    if machine.origin(predicate).1 {
        let culprit = machine.indicator(predicate.0, predicate.1);
        return Err(machine.permission_error("access", "private_procedure", culprit));
    }
    Ok(machine.unify(target, head))
}

/// `'$compiled'(Head, From, Index, Clause)`: the first compiled clause from there on that may match.
pub fn compiled(machine: &mut Machine) -> Outcome {
    let [head, from, index, target] = machine.arguments();
    let ((name, arity), from) = (machine.indicator_of(head)?, machine.count(from)?);
    let key = machine
        .heap
        .parts(head)
        .and_then(|(_, mut own)| key(&machine.heap, machine.heap.cells[own.next()?]));
    let found = machine.database.find(name, arity).and_then(|number| {
        let predicate = &machine.database.predicates[number];
        let found = predicate.candidate(key, from)?;
        Some((found, Arc::clone(predicate.sources.get(found)?)))
    });
    let Some((found, source)) = found else {
        return Ok(false);
    };
    let clause = machine.recall(&source);
    Ok(machine.unify(index, Cell::count(found)) && machine.unify(target, clause))
}

/// `'$predicates'(Own, Dynamic)`: the indicators of the program's two kinds of predicate.
pub fn predicates(machine: &mut Machine) -> Outcome {
    let compiled = machine
        .database
        .predicates
        .iter()
        .filter(|x| matches!(x.kind, Kind::Own));
    let compiled: Vec<_> = compiled.map(|x| (x.name, x.arity)).collect();
    let mut dynamic: Vec<_> = machine.state.dynamic.keys().copied().collect();
    dynamic.retain(|x| !machine.atoms().name(x.0).starts_with('$'));
    dynamic.sort_by_key(|(name, arity)| (name.0, *arity));
    let [first, second] = machine.arguments();
    let mut unify = |target: Cell, predicates: Vec<Indicator>| {
        let items: Vec<_> = predicates
            .into_iter()
            .map(|x| machine.indicator(x.0, x.1))
            .collect();
        machine.unify_list(target, &items)
    };
    Ok(unify(first, compiled)? && unify(second, dynamic)?)
}

/// `'$origin'(Head, Origin)`, which is `dynamic`, `static` or `built_in`.
pub fn origin(machine: &mut Machine) -> Outcome {
    let [head, target] = machine.arguments();
    let predicate @ (name, arity) = machine.indicator_of(machine.unqualified(head).0)?;
    let origin = match machine.origin(predicate) {
        _ if machine.state.dynamic.contains_key(&predicate) => "dynamic",
        (true, _) => "static",
        _ if machine
            .database
            .extended()
            .find_in_library(name, arity)
            .is_some() =>
        {
            "built_in"
        }
        _ => return Ok(false),
    };
    machine.unify_atom(target, origin)
}

/// `nb_setval/2`, or with no value `nb_delete/1`.
pub fn set_global(machine: &mut Machine, value: Option<Cell>) -> Outcome {
    let [key] = machine.arguments();
    let name = machine.atom(key)?;
    if !machine.may_change_state()? {
        return Ok(false);
    }
    let saved = value.map(|value| machine.save(value, true)).transpose()?;
    machine.set_backtrackable(key, None);
    machine.state_mut().set_global(name, saved);
    Ok(true)
}

pub fn set_backtrackable(machine: &mut Machine) -> Outcome {
    let [key, value] = machine.arguments();
    machine.atom(key)?;
    machine.set_backtrackable(key, Some(value));
    Ok(true)
}

pub fn get_global(machine: &mut Machine) -> Outcome {
    let [key, target] = machine.arguments();
    let name = machine.atom(key)?;
    let saved = machine.state.globals.get(&name).cloned();
    match machine
        .backtrackable(key)
        .or_else(|| saved.map(|saved| machine.recall(&saved)))
    {
        Some(value) => Ok(machine.unify(target, value)),
        None => Err(machine.error("existence_error", "variable", Some(key))),
    }
}

/// `'$count'(Counter, Step, Total)`, where a free `Counter` starts a new one. Backtracking leaves it.
pub fn count(machine: &mut Machine) -> Outcome {
    let [counter, step, total] = machine.arguments();
    if counter.is_variable() {
        machine.unify(counter, Cell::count(machine.counters.len()));
        machine.counters.push(0);
    }
    let (index, step) = (machine.count(counter)?, machine.count(step)?);
    let Some(count) = machine.counters.get_mut(index) else {
        return Ok(false);
    };
    *count += step;
    let count = Cell::count(*count);
    Ok(machine.unify(total, count))
}
