//! An objective that is a variable of its own, as in `minimize z` with `z = f(x)`.
//!
//! Modelling systems write most problems so. With `f` in its place the objective has a gradient, and the
//! variable need never be split.

use super::Logic;
use super::graph::{Graph, Id, Root};
use super::lowered::Lowered;
use crate::{Model, Relation};

/// A real variable with no bounds, which is the objective and occurs only in one linear term of one
/// equation.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Definition {
    /// What is minimised, in that variable.
    pub(crate) objective: Root,
    /// The number of the equation.
    pub(crate) row: usize,
}

impl Definition {
    pub(crate) fn variable(&self) -> usize {
        self.objective.node as usize
    }

    /// The equation, as the difference between the objective and `goal`, which stands for it.
    pub(super) fn link(&self, graph: &mut Graph, goal: &Root) -> Root {
        graph.difference(&self.objective, goal)
    }
}

impl Lowered {
    /// Puts the objective's definition in its place, if it has one.
    pub(super) fn substitute_definition(&mut self, model: &Model) -> Option<Definition> {
        let objective = self.goal?;
        let variable: Id = objective.node;
        let declared = model.variables().get(variable as usize)?;
        if !declared.inner_domain().is_entire() || self.integer[variable as usize] {
            return None;
        }
        let nodes = self.graph.nodes().iter().zip(0..);
        let users = nodes.filter(|(node, _)| node.operands().any(|x| x == variable));
        let [user] = users.map(|(_, id)| id).collect::<Vec<Id>>()[..] else {
            return None;
        };
        let rows = (0..self.comparisons.len())
            .filter(|&row| [user, variable].contains(&self.comparisons[row].root.node));
        let [row] = rows.collect::<Vec<_>>()[..] else {
            return None;
        };
        let equation = self.comparisons[row];
        let is_certain = (self.logic.iter()).any(|x| matches!(x, Logic::Holds(n) if *n == row));
        let is_inner = (self.graph.nodes().iter()).any(|x| x.operands().any(|id| id == user));
        if equation.relation != Relation::Equal || !is_certain || is_inner {
            return None;
        }
        self.goal = Some(self.graph.solved(&objective, &equation.root)?);
        Some(Definition { objective, row })
    }
}
