//! A model on the graph, on its way to the tapes.

use surebox_interval_core::Interval;

use super::{Comparison, Definition, Logic, Objective, UndeclaredVariable};
use crate::compile::graph::{Graph, Id, Lowering, Root};
use crate::eval::network::Program;
use crate::eval::tails::{self, Tail};
use crate::eval::{Cone, Tape};
use crate::{Constraint, Expr, Model, Op, Relation, Sense, Technique, Variable};

pub(super) struct Lowered {
    pub(super) graph: Graph,
    pub(super) integer: Vec<bool>,
    pub(super) comparisons: Vec<Comparison>,
    pub(super) logic: Vec<Logic>,
    /// What is minimised.
    pub(super) goal: Option<Root>,
    definition: Option<Definition>,
}

fn lower<'a>(
    constraint: &'a Constraint,
    lowering: &mut Lowering<'a>,
    comparisons: &mut Vec<Comparison>,
) -> Logic {
    let mut all = |parts: &'a [Constraint]| {
        parts
            .iter()
            .map(|part| lower(part, lowering, comparisons))
            .collect()
    };
    match constraint {
        Constraint::All(parts) => Logic::All(all(parts)),
        Constraint::Any(parts) => Logic::Any(all(parts)),
        Constraint::Quantified(inner) => Logic::Quantified {
            is_universal: inner.is_universal,
            variable: inner.parameter.variables().pop(),
            body: Box::new(lower(&inner.body, lowering, comparisons)),
        },
        Constraint::Holds(expr, relation) => {
            let root = if *relation == Relation::Integer {
                lowering.whole(expr)
            } else {
                lowering.root(expr)
            };
            comparisons.push(Comparison {
                root,
                relation: *relation,
            });
            Logic::Holds(comparisons.len() - 1)
        }
    }
}

/// For each comparison, in the order of lowering, the place of its constraint and its expression.
pub(super) fn sources(model: &Model, integer: &[bool]) -> Vec<(Option<usize>, Expr)> {
    let mut sources = Vec::new();
    for (place, constraint) in model.constraints().iter().enumerate() {
        if !matches!(constraint, Constraint::Holds(expr, Relation::Integer) if matches!(expr.op(), Op::Variable(_)))
        {
            constraint.for_each(&mut |expr, _| sources.push((Some(place), expr.clone())));
        }
    }
    let integers = (0..integer.len()).filter(|&index| integer[index]);
    sources.extend(integers.map(|index| (None, Expr::variable(index))));
    sources
}

impl Lowered {
    /// It is `None` if the model is large, and `abandon` gave `true` on the way.
    pub(super) fn new(
        model: &Model,
        with_objective: bool,
        abandon: &dyn Fn() -> bool,
    ) -> Result<Option<Self>, UndeclaredVariable> {
        let mut integer: Vec<bool> = model.variables().iter().map(Variable::is_integer).collect();
        let (mut lowering, mut comparisons, mut logic) = (
            Lowering::new(integer.len()).until(abandon),
            Vec::new(),
            Vec::new(),
        );
        for constraint in model.constraints() {
            if let Constraint::Holds(expr, Relation::Integer) = constraint
                && let Op::Variable(index) = expr.op()
                && let Some(flag) = integer.get_mut(*index)
            {
                *flag = true;
            } else {
                logic.push(lower(constraint, &mut lowering, &mut comparisons));
            }
        }
        for index in (0..integer.len()).filter(|&index| integer[index]) {
            logic.push(Logic::Holds(comparisons.len()));
            comparisons.push(Comparison {
                root: lowering.whole_node(index as Id),
                relation: Relation::Integer,
            });
        }
        let goal = model
            .objective()
            .filter(|_| with_objective)
            .map(|(sense, expr)| {
                let root = lowering.root(expr);
                Root {
                    negated: root.negated != (sense == Sense::Maximize),
                    ..root
                }
            });
        if lowering.is_abandoned() {
            return Ok(None);
        }
        let graph = lowering.finish().map_err(UndeclaredVariable)?;
        let mut lowered = Self {
            graph,
            integer,
            comparisons,
            logic,
            goal,
            definition: None,
        };
        lowered.definition = lowered.substitute_definition(model);
        Ok(Some(lowered))
    }

    /// The comparisons that every solution meets, with their numbers.
    pub(super) fn certain(&self) -> impl Iterator<Item = (usize, Comparison)> {
        self.logic.iter().filter_map(|item| match item {
            Logic::Holds(number) => Some((*number, self.comparisons[*number])),
            _ => None,
        })
    }

    /// Bounds each variable that is the only unbounded one of a constraint, within a budget.
    pub(super) fn cut_tails(&self, tape: &Tape, cones: &[Cone], bounds: &mut [Interval]) {
        let mut spent = 0;
        for (number, comparison) in self.certain() {
            let allowed = comparison.root.node_range(comparison.relation.allowed());
            if spent < tails::LARGEST
                && let Some(tail) = Tail::of(tape, &cones[number], allowed, bounds)
            {
                spent += cones[number].cost;
                tail.cut(bounds);
            }
        }
    }

    /// Whether anything constrains the variables but their bounds, being integers and naming the objective.
    pub(super) fn is_constrained(&self) -> bool {
        let is_whole = |row: usize| {
            self.comparisons[row].relation == Relation::Integer
                && self
                    .graph
                    .node(self.comparisons[row].root.node)
                    .operands()
                    .all(|id| (id as usize) < self.integer.len())
        };
        let is_plain = |row: usize| is_whole(row) || self.definition.is_some_and(|x| x.row == row);
        !self
            .logic
            .iter()
            .all(|item| matches!(item, Logic::Holds(row) if is_plain(*row)))
    }

    /// The factored roots of the comparisons. One that has a second form is stated twice.
    fn factored(
        &mut self,
        roots: &[Root],
        comparisons: &mut Vec<Comparison>,
        bounds: &[Interval],
    ) -> Vec<Root> {
        let second_forms = self.graph.second_forms(roots);
        let mut roots = self.graph.factor(roots, bounds);
        for (place, root) in second_forms {
            if root.node != roots[place].node {
                roots.push(root);
                comparisons.push(comparisons[place]);
            }
        }
        roots
    }

    /// The program for narrowing, and the objective in it.
    pub(super) fn program(
        &mut self,
        bounds: Vec<Interval>,
        is_plain_fit: bool,
        without: &[Technique],
        stop: &dyn Fn() -> bool,
    ) -> (Program, Option<Objective>) {
        let on_tape =
            |x: &Comparison| x.relation == Relation::Integer || !without.contains(&Technique::Hc4);
        let stated =
            (self.certain()).filter(|(row, _)| self.definition.is_none_or(|x| x.row != *row));
        let mut comparisons: Vec<Comparison> = stated.map(|(_, x)| x).filter(on_tape).collect();
        let mut roots: Vec<Root> = comparisons
            .iter()
            .map(|x| x.root)
            .chain(self.goal)
            .collect();
        if is_plain_fit {
            // HC4 would take a reading at a time, and gain little.
            roots[comparisons.len()] = self.graph.unknown();
        } else if !without.contains(&Technique::Rewriting) && !stop() {
            if self.goal.is_none() {
                roots = self.factored(&roots, &mut comparisons, &bounds);
            }
            roots = self.graph.reformulate(&roots, &bounds);
        }
        if let Some(definition) = self.definition {
            let root = definition.link(&mut self.graph, &roots[comparisons.len()]);
            roots.insert(comparisons.len(), root);
            comparisons.push(Comparison {
                root,
                relation: Relation::Equal,
            });
        }
        let nodes: Vec<Id> = roots.iter().map(|root| root.node).collect();
        let tape = Tape::new(&self.graph, &nodes, self.goal.and(nodes.last().copied()));
        let objective = self.goal.map(|as_written| Objective {
            as_written,
            slot: tape.roots[roots.len() - 1],
            rewritten: roots[roots.len() - 1],
            definition: self.definition,
        });
        let range = |(x, root): (&Comparison, &Root)| {
            (
                root.node_range(x.relation.allowed()),
                x.relation == Relation::Equal,
            )
        };
        let ranges: Vec<_> = comparisons.iter().zip(&roots).map(range).collect();
        (Program::new(tape, bounds, &ranges), objective)
    }
}
