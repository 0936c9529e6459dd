//! The flat tape that the sweeps run on. It is immutable, and shared between threads.
//!
//! Each node has a cell. Variables come first, then the *dimensions* that a search may split
//! beside them, then the other shared nodes and roots: together, the *slots*. Each slot that is no
//! variable has a *rule*, a run of instructions that computes it from other slots through cells
//! of the rule's own.

use std::ops::Range;

use surebox_interval_core::Interval;
use surebox_interval_core::lanes::Factor;

use crate::compile::graph::{Function, Graph, Id, Node};
use crate::expr::function::{BY_LANE, BY_SERIES};

pub(crate) type Cell = u32;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Instruction {
    /// `None` is a sum, whose first operand is its place in `Tape::sums`.
    pub(crate) function: Option<Function>,
    pub(crate) operands: [Cell; 3],
    pub(crate) result: Cell,
    /// Whether the operation is undefined somewhere.
    pub(crate) partial: bool,
}

#[derive(Clone, Debug)]
struct Sum {
    constant: Interval,
    terms: Range<u32>,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Term {
    pub(crate) factor: Factor,
    pub(crate) inverse: Factor,
    pub(crate) cell: Cell,
}

#[derive(Clone, Debug)]
pub(crate) struct Rule {
    pub(crate) head: Cell,
    instructions: Range<u32>,
    slots: Range<u32>,
    /// The work of one forward and backward sweep.
    pub(crate) cost: u64,
    /// Whether a slot occurs twice, so that a second sweep may narrow further.
    pub(crate) repeats: bool,
    /// Whether an instruction is partial, and so narrows its operands whatever its result.
    pub(crate) partial: bool,
}

#[derive(Debug, Default)]
pub(crate) struct Tape {
    pub(crate) variable_count: usize,
    pub(crate) dimension_count: usize,
    pub(crate) slot_count: usize,
    pub(crate) cell_count: usize,
    /// In an order in which operands come first; so are the rules.
    pub(crate) instructions: Vec<Instruction>,
    pub(crate) rules: Vec<Rule>,
    /// The cell of each root given.
    pub(crate) roots: Vec<Cell>,
    sums: Vec<Sum>,
    terms: Vec<Term>,
    rule_slots: Vec<Cell>,
    /// Whether its gradients would be too large to compute.
    pub(crate) is_opaque: bool,
}

fn span(range: &Range<u32>) -> Range<usize> {
    range.start as usize..range.end as usize
}

fn prepare(factor: Interval) -> Factor {
    Factor::new(factor).expect("the graph keeps only moderate factors of known sign")
}

pub(crate) fn work(function: Option<Function>) -> u64 {
    match function {
        None => 1,
        Some(Function::Mul | Function::Div) => 4,
        Some(Function::Power(2)) => 3,
        Some(Function::Power(_)) => 10,
        Some(Function::Unary(function)) => function.facts().work,
        Some(Function::Binary(function)) if function.has_order() => BY_SERIES,
        Some(Function::Binary(_) | Function::Chi | Function::Unsure | Function::Whole) => BY_LANE,
    }
}

impl Tape {
    /// Compiles what the roots need. Shared sums become dimensions, as does `kept`.
    pub(crate) fn new(graph: &Graph, roots: &[Id], kept: Option<Id>) -> Self {
        let (nodes, variable_count) = (graph.nodes(), graph.variable_count());
        let (mut uses, mut is_root) = (vec![0u32; nodes.len()], vec![false; nodes.len()]);
        roots.iter().for_each(|&root| is_root[root as usize] = true);
        for (id, node) in nodes.iter().enumerate().rev() {
            if is_root[id] || uses[id] > 0 {
                node.operands()
                    .for_each(|operand| uses[operand as usize] += 1);
            }
        }
        let is_head = |id: usize| is_root[id] || uses[id] > 1;
        let is_dimension = |id: usize| {
            let long = matches!(&nodes[id], Node::Linear(form) if form.terms.len() > 1);
            (long && uses[id] > 1) || kept == Some(id as Id)
        };

        let mut cells: Vec<Cell> = (0..nodes.len() as Cell).collect();
        let mut count = variable_count;
        let mut number = |wanted: &dyn Fn(usize) -> bool| {
            for id in (variable_count..nodes.len()).filter(|&id| wanted(id)) {
                cells[id] = count as Cell;
                count += 1;
            }
            count
        };
        let mut tape = Self {
            variable_count,
            dimension_count: number(&is_dimension),
            slot_count: number(&|id| is_head(id) && !is_dimension(id)),
            cell_count: number(&|id| uses[id] == 1 && !is_root[id]),
            ..Self::default()
        };
        tape.roots = roots.iter().map(|&root| cells[root as usize]).collect();
        let mut members = Vec::new();
        for head in (variable_count..nodes.len()).filter(|&id| is_head(id)) {
            members.clear();
            members.push(head as Id);
            let mut next = 0;
            while let Some(&member) = members.get(next) {
                let own = |id: &Id| cells[*id as usize] as usize >= tape.slot_count;
                members.extend(graph.node(member).operands().filter(own));
                next += 1;
            }
            tape.add_rule(graph, &members, &cells);
        }
        tape
    }

    /// Adds the rule of nodes that are listed level by level from the head down. Running whole
    /// levels keeps neighbouring instructions independent, so that the processor overlaps them.
    fn add_rule(&mut self, graph: &Graph, members: &[Id], cells: &[Cell]) {
        let (first, head) = (self.instructions.len() as u32, cells[members[0] as usize]);
        let (mut slots, mut cost) = (vec![head], 2);
        for &member in members.iter().rev() {
            let node = graph.node(member);
            let (function, operands, partial) = match node {
                Node::Linear(form) => {
                    let start = self.terms.len() as u32;
                    self.terms
                        .extend(form.terms.iter().map(|(id, factor)| Term {
                            factor: prepare(factor.value),
                            inverse: prepare(factor.value.recip()),
                            cell: cells[*id as usize],
                        }));
                    let constant = form.constant.value;
                    self.sums.push(Sum {
                        constant,
                        terms: start..self.terms.len() as u32,
                    });
                    cost += form.terms.len() as u64;
                    (None, [self.sums.len() as Cell - 1; 3], constant.is_empty())
                }
                Node::Apply(function, operands) => (
                    Some(*function),
                    operands.map(|id| cells[id as usize]),
                    function.is_partial(),
                ),
                Node::Variable => unreachable!("variables are slots without a rule"),
            };
            cost += work(function);
            self.instructions.push(Instruction {
                function,
                operands,
                result: cells[member as usize],
                partial,
            });
            let operands = node.operands().map(|id| cells[id as usize]);
            slots.extend(operands.filter(|&cell| (cell as usize) < self.slot_count));
        }
        let occurrences = slots.len();
        slots.sort_unstable();
        slots.dedup();
        let repeats = slots.len() < occurrences;
        let partial = self.instructions[first as usize..]
            .iter()
            .any(|x| x.partial);
        let start = self.rule_slots.len() as u32;
        self.rule_slots.append(&mut slots);
        self.rules.push(Rule {
            head,
            instructions: first..self.instructions.len() as u32,
            slots: start..self.rule_slots.len() as u32,
            cost,
            repeats,
            partial,
        });
    }

    /// A rule's instructions. The last computes its head.
    #[inline(always)]
    pub(crate) fn body(&self, rule: &Rule) -> &[Instruction] {
        &self.instructions[span(&rule.instructions)]
    }

    /// The slots that a rule reads and narrows, its head included.
    #[inline(always)]
    pub(crate) fn slots(&self, rule: &Rule) -> &[Cell] {
        &self.rule_slots[span(&rule.slots)]
    }

    /// The constant and the terms of a sum.
    #[inline(always)]
    pub(crate) fn sum(&self, instruction: &Instruction) -> (Interval, &[Term]) {
        let sum = &self.sums[instruction.operands[0] as usize];
        (sum.constant, &self.terms[span(&sum.terms)])
    }

    /// The cells that an instruction reads.
    pub(crate) fn operands<'a>(
        &'a self,
        instruction: &'a Instruction,
    ) -> impl Iterator<Item = Cell> {
        let (terms, cells): (&[Term], &[Cell]) = match instruction.function {
            None => (self.sum(instruction).1, &[]),
            Some(function) => (&[], &instruction.operands[..function.arity()]),
        };
        terms
            .iter()
            .map(|term| term.cell)
            .chain(cells.iter().copied())
    }

    /// A hash of everything that the cells' values depend on (FNV-1a, by words).
    pub(crate) fn fingerprint(&self) -> u64 {
        let bounds = |x: Interval| [x.lo().to_bits(), x.hi().to_bits()];
        let constants = self
            .sums
            .iter()
            .map(|sum| sum.constant)
            .chain(self.terms.iter().map(|x| x.factor.value()));
        let cells = self
            .instructions
            .iter()
            .flat_map(|x| self.operands(x).chain([x.result]));
        let words = constants
            .flat_map(bounds)
            .chain(cells.map(u64::from))
            .chain([self.dimension_count as u64]);
        words.fold(0xcbf2_9ce4_8422_2325, |hash, word| {
            (hash ^ word).wrapping_mul(0x0100_0000_01b3).rotate_left(29)
        })
    }

    pub(crate) fn sum_count(&self) -> usize {
        self.sums.len()
    }

    /// The work of one sweep of every rule.
    pub(crate) fn cost(&self) -> u64 {
        self.rules.iter().map(|rule| rule.cost).sum()
    }
}
