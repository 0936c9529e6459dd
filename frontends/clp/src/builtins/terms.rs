//! Taking terms apart, building them and sorting them.

use std::cmp::Ordering;

use crate::machine::{Machine, Outcome};
use crate::term::atoms::{GREATER, LESS, MINUS, UNIFY};
use crate::term::{Cell, Tag};

/// The arity that a functor cell can hold.
const MOST_ARGUMENTS: usize = (1 << 29) - 1;

/// `==/2`, or its opposite.
pub fn identical(machine: &mut Machine, wanted: bool) -> bool {
    let [a, b] = machine.arguments();
    let verdict = machine.are_identical(a, b);
    machine.admit(verdict.map(|found| found == wanted))
}

pub fn ordered(machine: &mut Machine, test: fn(Ordering) -> bool) -> bool {
    let [a, b] = machine.arguments();
    let (order, is_certain) = machine.order(a, b);
    machine.admit(is_certain.then(|| test(order)))
}

/// `'$compare'(Sign, A, B)`, which leaves `Sign` free if the order is not certain.
pub fn compare(machine: &mut Machine) -> Outcome {
    let [target, a, b] = machine.arguments();
    let sign = match machine.order(a, b) {
        (_, false) => return Ok(machine.admit(None)),
        (Ordering::Less, _) => LESS,
        (Ordering::Equal, _) => UNIFY,
        (Ordering::Greater, _) => GREATER,
    };
    Ok(machine.unify(target, Cell::atom(sign)))
}

fn is_before(machine: &mut Machine, a: Cell, b: Cell) -> bool {
    let (order, is_certain) = machine.order(a, b);
    if !is_certain {
        machine.guess();
    }
    order.is_lt()
}

/// Unifies `target` with the term of this name and these arguments.
fn compose(machine: &mut Machine, target: Cell, name: Cell, arguments: &[Cell]) -> Outcome {
    let term = match name.as_atom() {
        Some(name) if arguments.len() <= MOST_ARGUMENTS => machine.heap.compound(name, arguments),
        None if name.is_number() && arguments.is_empty() => name,
        _ if name.is_compound() => return Err(machine.type_error("atomic", name)),
        _ => return Err(machine.type_error("atom", name)),
    };
    Ok(machine.unify(target, term))
}

fn decompose(machine: &Machine, term: Cell) -> (Cell, &[Cell]) {
    let parts = machine.heap.parts(term);
    parts.map_or((term, &[]), |(name, range)| {
        (Cell::atom(name), &machine.heap.cells[range])
    })
}

pub fn functor(machine: &mut Machine) -> Outcome {
    let [_, name, arity] = machine.arguments();
    let term = machine.subject();
    if term.is_variable() {
        let arity = machine.count(arity)?;
        machine.reserve(arity.saturating_mul(3 * size_of::<Cell>()))?;
        let arguments: Vec<_> = (0..arity).map(|_| machine.heap.fresh()).collect();
        return compose(machine, term, name, &arguments);
    }
    let (own, arguments) = decompose(machine, term);
    let count = Cell::count(arguments.len());
    Ok(machine.unify(name, own) && machine.unify(arity, count))
}

pub fn arg(machine: &mut Machine) -> Outcome {
    let [position, term, target] = machine.arguments();
    let position = machine.count(position)?;
    if !term.is_compound() {
        return Err(machine.type_error("compound", term));
    }
    let argument = decompose(machine, term)
        .1
        .get(position.wrapping_sub(1))
        .copied();
    Ok(argument.is_some_and(|argument| machine.unify(target, argument)))
}

pub fn univ(machine: &mut Machine) -> Outcome {
    let (term, [_, list]) = (machine.subject(), machine.arguments());
    if !term.is_variable() {
        let (name, arguments) = decompose(machine, term);
        return machine.unify_list(list, &[&[name], arguments].concat());
    }
    match machine.list_items(list)?.split_first() {
        Some((&name, arguments)) => compose(machine, term, name, arguments),
        None => Err(machine.error("domain_error", "non_empty_list", Some(list))),
    }
}

/// An interval variable stands for one number, so the copy shares it.
pub fn copy_term(machine: &mut Machine) -> Outcome {
    let [term, target] = machine.arguments();
    let (template, mut slots) = machine.template(term)?;
    for slot in slots.iter_mut().filter(|slot| slot.tag() == Tag::Ref) {
        *slot = machine.heap.fresh();
    }
    let copy = machine.instantiate(&template, &mut slots);
    Ok(machine.unify(target, copy))
}

impl Machine {
    /// The variables in some terms, from the last term on, without those whose value is known.
    pub fn unknown_variables(&self, mut pending: Vec<Cell>) -> Vec<Cell> {
        let (mut seen, mut variables) = (rustc_hash::FxHashSet::default(), Vec::new());
        while let Some(term) = pending.pop() {
            let term = self.heap.deref(term);
            if (term.is_variable() || term.is_compound()) && seen.insert(term) {
                pending.extend(decompose(self, term).1.iter().rev());
                variables
                    .extend((term.is_variable() && self.value(term).is_none()).then_some(term));
            }
        }
        variables
    }
}

pub fn term_variables(machine: &mut Machine) -> Outcome {
    let [term, target] = machine.arguments();
    machine.unify_list(target, &machine.unknown_variables(vec![term]))
}

/// `acyclic_term/1`.
pub fn is_acyclic(machine: &mut Machine) -> Outcome {
    // A compound is open from its first visit until its arguments are done.
    let mut is_open = rustc_hash::FxHashMap::default();
    let mut pending = vec![(machine.arguments::<1>()[0], false)];
    while let Some((term, is_done)) = pending.pop() {
        let term = machine.heap.deref(term);
        match is_open.get(&term) {
            _ if is_done => _ = is_open.insert(term, false),
            Some(true) => return Ok(false),
            None if term.is_compound() => {
                is_open.insert(term, true);
                pending.push((term, true));
                pending.extend(decompose(machine, term).1.iter().map(|&cell| (cell, false)));
            }
            _ => {}
        }
    }
    Ok(true)
}

/// `'$skip_list'(List, Length, Tail)`.
pub fn skip_list(machine: &mut Machine) -> Outcome {
    let [list, length, tail] = machine.arguments();
    let (items, end) = machine.heap.items(list);
    Ok(machine.unify(length, Cell::count(items.len())) && machine.unify(tail, end))
}

/// A stable sort, of whole items or of the keys of `Key-Value` pairs.
pub fn sort(machine: &mut Machine, by_key: bool) -> Outcome {
    let [list, target] = machine.arguments();
    let mut keyed = Vec::new();
    for item in machine.list_items(list)? {
        keyed.push(match machine.heap.arguments(item, MINUS) {
            _ if !by_key => (item, item),
            Some([key, _]) => (key, item),
            None => return Err(machine.type_error("pair", item)),
        });
    }
    let items: Vec<_> = merge_sort(machine, keyed)
        .into_iter()
        .map(|(_, item)| item)
        .collect();
    machine.unify_list(target, &items)
}

/// The library's sort may panic if the order is not total, as on cyclic terms, and cannot be cancelled.
fn merge_sort(machine: &mut Machine, mut left: Vec<(Cell, Cell)>) -> Vec<(Cell, Cell)> {
    if left.len() < 2 {
        return left;
    }
    let mut merged = Vec::with_capacity(left.len());
    let right = left.split_off(left.len() / 2);
    let mut right = merge_sort(machine, right).into_iter().peekable();
    for item in merge_sort(machine, left) {
        while let Some(smaller) =
            right.next_if(|other| !machine.is_cancelled() && is_before(machine, other.0, item.0))
        {
            merged.push(smaller);
        }
        merged.push(item);
    }
    merged.extend(right);
    merged
}
