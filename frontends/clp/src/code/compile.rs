//! From a clause as a term to instructions.

use std::collections::VecDeque;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::{Clause, Database, FACT, Goal, Instruction, Match, Place, Slot, key};
use crate::arithmetic::Comparison;
use crate::limits::{ARITY, NESTING};
use crate::machine::Saved;
use crate::term::atoms::{ARROW, CALL, COMMA, CUT, IS, NOT, SEMICOLON, SOFT_ARROW, TRUE};
use crate::term::{Cell, Heap, Tag, Template};

/// Arithmetic with more cells is not tried on machine integers, which is done recursively.
const QUICK_CELLS: usize = 64;

impl Database {
    /// Adds a clause that was just read, and so is a tree. One with no source is the library's.
    pub fn add_clause(
        &mut self,
        heap: &Heap,
        [head, body]: [Cell; 2],
        source: Option<(Arc<Saved>, Place)>,
    ) -> Result<(), String> {
        let (is_rule, is_library) = (body != Cell::atom(TRUE), source.is_none());
        let (source, place) = source.unzip();
        let (name, arguments) = heap.parts(head).ok_or("a clause must begin with a name")?;
        let arguments = &heap.cells[arguments];
        check_arity(arguments)?;
        let number = self.claim(name, arguments.len(), is_library)?;
        let (start, slots) = (self.code.len(), self.slots.len());
        let mut compiler = Compiler {
            database: self,
            heap,
            variables: FxHashMap::default(),
            filled: Vec::new(),
            slots: arguments.len(),
            latest: None,
            before: None,
            is_library,
        };
        let matches = compiler.head(arguments);
        compiler.before = compiler.latest;
        if is_rule {
            for_each_variable(heap, body, |variable| {
                compiler.variables.entry(variable).or_default().in_body += 1
            });
            compiler.body(
                body,
                Context {
                    cut: None,
                    is_last: true,
                    depth: 0,
                },
            )?;
            compiler.database.places.push((start, place));
        } else {
            compiler.database.slots.truncate(slots);
        }
        let clause = Clause {
            key: arguments.first().and_then(|&first| key(heap, first)),
            head: matches.into(),
            body: if is_rule { start } else { FACT },
            slots: compiler.slots,
        };
        let predicate = &mut self.predicates[number];
        predicate
            .by_key
            .entry(clause.key)
            .or_default()
            .push(predicate.clauses.len());
        predicate.clauses.push(clause);
        predicate.sources.extend(source);
        Ok(())
    }
}

fn check_arity(arguments: &[Cell]) -> Result<(), String> {
    let too_many = || format!("a predicate is beyond the limit of {ARITY} arguments");
    (arguments.len() <= ARITY)
        .then_some(())
        .ok_or_else(too_many)
}

fn for_each_variable(heap: &Heap, term: Cell, mut visit: impl FnMut(Cell)) {
    let mut pending = vec![term];
    while let Some(term) = pending.pop() {
        match heap.parts(term) {
            Some((_, arguments)) => pending.extend_from_slice(&heap.cells[arguments]),
            None if term.is_variable() => visit(term),
            None => {}
        }
    }
}

#[derive(Default)]
struct Variable {
    /// Its place among the database's slots, once it has occurred on the path being compiled.
    slot: Option<u32>,
    in_body: usize,
}

#[derive(Clone, Copy)]
struct Context {
    /// Inside a condition, the slot that marks the choices which a cut keeps.
    cut: Option<usize>,
    /// Whether nothing follows in the clause.
    is_last: bool,
    depth: usize,
}

struct Compiler<'a> {
    database: &'a mut Database,
    heap: &'a Heap,
    variables: FxHashMap<Cell, Variable>,
    /// The variables that have a slot, in order.
    filled: Vec<Cell>,
    slots: usize,
    /// The slot that was filled last, and the one that was before the next instruction.
    latest: Option<u32>,
    before: Option<u32>,
    is_library: bool,
}

impl Compiler<'_> {
    fn new_slot(&mut self) -> usize {
        self.slots += 1;
        self.slots - 1
    }

    /// A variable as a template writes it.
    fn occurrence(&mut self, variable: Cell) -> Cell {
        if let Some(known) = self.variables.entry(variable).or_default().slot {
            let slot = &mut self.database.slots[known as usize];
            slot.last_use = self.database.code.len();
            return Cell::new(Tag::Ref, slot.index);
        }
        let slot = self.new_slot();
        self.keep(variable, slot);
        Cell::new(Tag::Unknown, slot)
    }

    fn keep(&mut self, variable: Cell, index: usize) {
        let earlier = self.latest.replace(self.database.slots.len() as u32);
        self.database.slots.push(Slot {
            index,
            last_use: 0,
            earlier,
        });
        self.variables.entry(variable).or_default().slot = self.latest;
        self.filled.push(variable);
    }

    fn head(&mut self, arguments: &[Cell]) -> Vec<Match> {
        let mut pending = VecDeque::new();
        for (slot, &term) in arguments.iter().enumerate() {
            if term.is_variable() && !self.variables.contains_key(&term) {
                self.keep(term, slot);
            } else {
                pending.push_back((slot, term));
            }
        }
        let (heap, mut matches) = (self.heap, Vec::new());
        while let Some((slot, term)) = pending.pop_front() {
            let mut inner = |cell: Cell| match cell.tag() {
                Tag::Ref => self.occurrence(cell),
                Tag::Struct | Tag::List | Tag::Real => {
                    pending.push_back((self.slots, cell));
                    Cell::new(Tag::Unknown, self.new_slot())
                }
                _ => cell,
            };
            matches.push(match term.tag() {
                Tag::List => Match::Pair(slot, [0, 1].map(|i| inner(heap.block(term)[i]))),
                Tag::Struct => {
                    Match::Compound(slot, heap.block(term).iter().copied().map(inner).collect())
                }
                Tag::Real => Match::Real(slot, heap.block(term).into()),
                _ => Match::Simple(slot, inner(term)),
            });
        }
        matches
    }

    fn emit(&mut self, instruction: Instruction) -> usize {
        self.database.code.push(instruction);
        self.database
            .filled
            .push(std::mem::replace(&mut self.before, self.latest));
        self.database.code.len() - 1
    }

    fn body(&mut self, mut term: Cell, context: Context) -> Result<(), String> {
        if context.depth > 2 * NESTING {
            return Err(format!(
                "control is nested beyond the limit of {NESTING} levels"
            ));
        }
        let context = Context {
            depth: context.depth + 1,
            ..context
        };
        while let Some([first, rest]) = self.heap.arguments(term, COMMA) {
            self.body(
                first,
                Context {
                    is_last: false,
                    ..context
                },
            )?;
            term = rest;
        }
        let (name, arguments) = match self.heap.parts(term) {
            Some((name, arguments)) => (name, &self.heap.cells[arguments]),
            None if term.is_variable() => (CALL, &[term][..]),
            None => return Err("a number is not a goal".into()),
        };
        check_arity(arguments)?;
        match (name, arguments) {
            (TRUE, []) => {}
            (CUT, []) => {
                _ = self.emit(
                    context
                        .cut
                        .map_or(Instruction::Cut, |slot| Instruction::CutTo(slot, 1)),
                )
            }
            (SEMICOLON | ARROW | SOFT_ARROW, [_, _]) => return self.branches(term, context),
            (NOT, &[goal]) => self.negation(goal, context)?,
            _ => {
                let template = Template::new(self.heap, arguments, usize::MAX, |variable| {
                    self.occurrence(variable)
                });
                let goal = Goal {
                    predicate: self.database.number(name, arguments.len(), self.is_library),
                    arguments: template.ok_or("the goal is too large")?,
                };
                let Template { roots, block } = &goal.arguments;
                // A slot that this very goal fills holds nothing yet, so only `is` may have one, as its result.
                let mut operands = block
                    .iter()
                    .chain(roots.iter().skip(usize::from(name == IS)));
                let is_quick = roots.len() == 2
                    && block.len() <= QUICK_CELLS
                    && operands.all(|cell| cell.tag() != Tag::Unknown)
                    && !(roots[0].tag() == Tag::Unknown
                        && roots[1] == Cell::new(Tag::Ref, roots[0].index()));
                match Comparison::of_goal(name) {
                    Some(comparison) if is_quick => {
                        self.emit(Instruction::Compare(comparison, goal))
                    }
                    None if is_quick && name == IS => self.emit(Instruction::Is(goal)),
                    _ if context.is_last => {
                        self.emit(Instruction::Execute(goal));
                        return Ok(());
                    }
                    _ => self.emit(Instruction::Call(goal)),
                };
            }
        }
        if context.is_last {
            self.emit(Instruction::Proceed);
        }
        Ok(())
    }

    /// Creates the variables that occur both inside and after a construct, whichever branch is taken.
    fn create_shared(&mut self, construct: Cell) {
        let mut inside: FxHashMap<Cell, usize> = FxHashMap::default();
        for_each_variable(self.heap, construct, |variable| {
            *inside.entry(variable).or_default() += 1
        });
        for (variable, count) in inside {
            let Variable { slot, in_body } = self.variables[&variable];
            if slot.is_none() && count < in_body {
                let slot = self.occurrence(variable).index();
                self.emit(Instruction::Fresh(slot));
            }
        }
    }

    /// Compiles a branch under a choice that leads past it. Its own variables are then forgotten.
    fn branch(
        &mut self,
        condition: Option<(Cell, bool)>,
        context: Context,
        rest: impl FnOnce(&mut Self) -> Result<(), String>,
    ) -> Result<(), String> {
        let (filled, latest) = (self.filled.len(), self.latest);
        let guard = condition.map(|condition| (condition, self.new_slot()));
        if let Some((_, slot)) = guard {
            self.emit(Instruction::Mark(slot));
        }
        let choice = self.emit(Instruction::Fail);
        if let Some(((condition, is_soft), slot)) = guard {
            self.body(
                condition,
                Context {
                    cut: Some(slot),
                    is_last: false,
                    ..context
                },
            )?;
            self.emit(if is_soft {
                Instruction::SoftCut(slot)
            } else {
                Instruction::CutTo(slot, 0)
            });
        }
        rest(self)?;
        self.database.code[choice] = Instruction::Try(self.database.code.len());
        (self.latest, self.before) = (latest, latest);
        for variable in self.filled.drain(filled..) {
            self.variables.entry(variable).or_default().slot = None;
        }
        Ok(())
    }

    fn negation(&mut self, goal: Cell, context: Context) -> Result<(), String> {
        self.branch(Some((goal, false)), context, |compiler| {
            compiler.emit(Instruction::Fail);
            Ok(())
        })
    }

    fn branches(&mut self, term: Cell, context: Context) -> Result<(), String> {
        if !context.is_last {
            self.create_shared(term);
        }
        let (mut exits, mut rest) = (Vec::new(), Some(term));
        loop {
            let Some(term) = rest else {
                self.emit(Instruction::Fail);
                break;
            };
            let split = self.heap.arguments(term, SEMICOLON);
            let first = split.map_or(term, |[first, _]| first);
            let soft = self.heap.arguments(first, SOFT_ARROW);
            let guarded = self.heap.arguments(first, ARROW).or(soft);
            if split.is_none() && guarded.is_none() {
                self.body(term, context)?;
                break;
            }
            self.branch(
                guarded.map(|[condition, _]| (condition, soft.is_some())),
                context,
                |compiler| {
                    compiler.body(guarded.map_or(first, |[_, then]| then), context)?;
                    exits.push(compiler.emit(Instruction::Fail));
                    Ok(())
                },
            )?;
            rest = split.map(|[_, rest]| rest);
        }
        for exit in exits {
            self.database.code[exit] = Instruction::Jump(self.database.code.len());
        }
        Ok(())
    }
}
