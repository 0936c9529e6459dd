//! Finds the groups of equations that determine their variables, and solves each once.
//!
//! Variables with no value yet are joined when they share an equation. A group is solved when it
//! has as many equations as variables, and its variables are constants from then on.

use rustc_hash::{FxHashMap, FxHashSet};
use surebox_interval_core::Interval;

use super::{Addition, Equations, slot};
use crate::verified::dependence::Dependence;
use crate::{Equation, System, Verdict};

/// A variable in a union-find forest. The counts are meaningful at a root.
#[derive(Clone, Copy, Debug)]
struct Node {
    parent: usize,
    /// The next variable of the group, in a ring.
    next: usize,
    unknowns: usize,
    equations: usize,
    value: Option<Interval>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
enum Status {
    #[default]
    Unused,
    Open,
    Satisfied,
}

#[derive(Clone, Copy, Debug)]
enum Change {
    Node(usize, Node),
    Status(usize, Status),
}

#[derive(Clone, Debug, Default)]
pub(super) struct Blocks {
    nodes: Vec<Node>,
    statuses: Vec<Status>,
    trail: Vec<Change>,
}

impl Blocks {
    pub fn value(&self, variable: usize) -> Option<Interval> {
        self.nodes.get(variable)?.value
    }

    pub fn is_satisfied(&self, equation: usize) -> bool {
        self.statuses.get(equation) == Some(&Status::Satisfied)
    }

    /// Takes in equation `id`, reports the variables that get a value, and revises `addition`.
    pub fn add(
        &mut self,
        id: usize,
        addition: Addition,
        equations: &Equations,
        solved: impl FnMut(usize),
    ) -> Addition {
        let equation = &equations.list[id];
        if addition == Addition::Redundant {
            self.set_status(id, Status::Satisfied);
            return addition;
        }
        let Some(root) = self.join(equation) else {
            let leftover = self.substitute(equation, |variable| variable).rhs;
            let addition = Dependence::of_leftover(leftover).into();
            if addition == Addition::Redundant {
                self.set_status(id, Status::Satisfied);
            }
            return addition;
        };
        self.set_status(id, Status::Open);
        self.node_mut(root).equations += 1;
        if self.nodes[root].equations < self.nodes[root].unknowns {
            return addition;
        }
        match self.solve(root, equations, solved) {
            Some(Verdict::Inconsistent) => Addition::Inconsistent,
            Some(Verdict::Unique) => Addition::Independent,
            _ => addition,
        }
    }

    /// Joins the groups of the equation's unknowns, and returns the root if there are any.
    fn join(&mut self, equation: &Equation) -> Option<usize> {
        let last = equation.variables().last()?;
        let single = |own| Node {
            parent: own,
            next: own,
            unknowns: 1,
            equations: 0,
            value: None,
        };
        self.nodes.extend((self.nodes.len()..=last).map(single));
        let mut root = None;
        for variable in equation.variables() {
            if self.value(variable).is_none() {
                let other = self.root(variable);
                root = Some(root.map_or(other, |root| self.union(root, other)));
            }
        }
        root
    }

    fn root(&self, mut variable: usize) -> usize {
        while self.nodes[variable].parent != variable {
            variable = self.nodes[variable].parent;
        }
        variable
    }

    fn union(&mut self, a: usize, b: usize) -> usize {
        if a == b {
            return a;
        }
        let (root, child) = if self.nodes[a].unknowns < self.nodes[b].unknowns {
            (b, a)
        } else {
            (a, b)
        };
        let (kept, merged) = (self.nodes[root], self.nodes[child]);
        *self.node_mut(child) = Node {
            parent: root,
            next: kept.next,
            ..merged
        };
        *self.node_mut(root) = Node {
            next: merged.next,
            unknowns: kept.unknowns + merged.unknowns,
            equations: kept.equations + merged.equations,
            ..kept
        };
        root
    }

    /// The equation with known values moved to the right, and the unknowns renumbered.
    fn substitute(&self, equation: &Equation, number: impl Fn(usize) -> usize) -> Equation {
        let (mut terms, mut rhs) = (Vec::with_capacity(equation.terms.len()), equation.rhs);
        for &(variable, coefficient) in &equation.terms {
            match self.value(variable) {
                Some(value) => rhs -= coefficient * value,
                None => terms.push((number(variable), coefficient)),
            }
        }
        Equation::from_terms(terms, rhs)
    }

    fn solve(
        &mut self,
        root: usize,
        equations: &Equations,
        mut solved: impl FnMut(usize),
    ) -> Option<Verdict> {
        let ring = std::iter::successors(Some(root), |&variable| Some(self.nodes[variable].next));
        let mut variables: Vec<usize> = ring.take(self.nodes[root].unknowns).collect();
        variables.sort_unstable();
        let numbers: FxHashMap<usize, usize> = variables.iter().copied().zip(0..).collect();
        let occurrences = variables
            .iter()
            .flat_map(|&variable| equations.containing(variable));
        let open: FxHashSet<usize> = occurrences
            .copied()
            .filter(|&id| self.statuses.get(id) == Some(&Status::Open))
            .collect();
        let mut ids: Vec<usize> = open.into_iter().collect();
        ids.sort_unstable();
        let rows = ids
            .iter()
            .map(|&id| self.substitute(&equations.list[id], |variable| numbers[&variable]));

        let (verdict, rank, values) = solve_rows(variables.len(), rows.collect());
        if !matches!(verdict, Some(Verdict::Unique | Verdict::AtMostOne)) {
            // Try again only once more equations have come.
            self.node_mut(root).equations = rank.min(variables.len() - 1);
            return verdict;
        }
        for (variable, value) in variables.into_iter().zip(values) {
            self.node_mut(variable).value = Some(value);
            solved(variable);
        }
        if verdict == Some(Verdict::Unique) {
            ids.into_iter()
                .for_each(|id| self.set_status(id, Status::Satisfied));
        }
        verdict
    }

    fn node_mut(&mut self, variable: usize) -> &mut Node {
        self.trail
            .push(Change::Node(variable, self.nodes[variable]));
        &mut self.nodes[variable]
    }

    fn set_status(&mut self, equation: usize, status: Status) {
        let old = std::mem::replace(slot(&mut self.statuses, equation), status);
        self.trail.push(Change::Status(equation, old));
    }

    pub fn mark(&self) -> usize {
        self.trail.len()
    }

    pub fn undo(&mut self, mark: usize) {
        for change in self.trail.drain(mark..).rev() {
            match change {
                Change::Node(variable, old) => self.nodes[variable] = old,
                Change::Status(equation, old) => self.statuses[equation] = old,
            }
        }
    }
}

/// The verdict, the rank and the enclosure. There is no verdict if a known value has overflowed.
fn solve_rows(unknowns: usize, rows: Vec<Equation>) -> (Option<Verdict>, usize, Vec<Interval>) {
    if let [row] = &rows[..]
        && let [(_, coefficient)] = row.terms[..]
        && coefficient.mig() > 0.0
    {
        return (Some(Verdict::Unique), 1, vec![row.rhs / coefficient]);
    }
    match System::new(unknowns, rows).map(|system| system.solve()) {
        Ok(solution) => (
            Some(solution.verdict()),
            solution.rank(),
            solution.enclosure().to_vec(),
        ),
        Err(_) => (None, 0, Vec::new()),
    }
}
