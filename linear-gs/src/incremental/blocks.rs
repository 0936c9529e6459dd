//! Finds the groups of equations that determine their variables, and solves each once.
//!
//! Variables with no value yet are joined when they share an equation. A group is solved when it
//! has as many equations as variables, and its variables are constants from then on.

use rustc_hash::{FxHashMap, FxHashSet};
use surebox_interval_core::Interval;

use super::{Addition, Equations, slot};
use crate::verified::dependence::Dependence;
use crate::{Equation, System, Verdict};

/// A value of this relative width has lost next to nothing.
const SHARP: f64 = 16.0 * f64::EPSILON;

/// A variable in a union-find forest. The counts are meaningful at a root.
#[derive(Clone, Copy, Debug)]
struct Node {
    parent: usize,
    /// The next variable of the group, in a ring.
    next: usize,
    unknowns: usize,
    equations: usize,
    value: Option<Interval>,
    /// Whether the value may have inherited the errors of earlier ones.
    is_inherited: bool,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
enum Status {
    #[default]
    Unused,
    Open,
    /// It follows from other equations.
    Implied,
    /// It is one of those that determine the group with this root.
    Defining(usize),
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
        matches!(
            self.statuses.get(equation),
            Some(Status::Implied | Status::Defining(_))
        )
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
            self.set_status(id, Status::Implied);
            return addition;
        }
        let Some(root) = self.join(equation) else {
            let leftover = self.substitute(equation, |_| None).rhs;
            let addition = Dependence::of_leftover(leftover).into();
            if addition == Addition::Redundant {
                self.set_status(id, Status::Implied);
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
            is_inherited: false,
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

    /// The equation in the variables that have a new `number`, with the others' values on the right.
    fn substitute(&self, equation: &Equation, number: impl Fn(usize) -> Option<usize>) -> Equation {
        let (mut terms, mut rhs) = (Vec::with_capacity(equation.terms.len()), equation.rhs);
        for &(variable, coefficient) in &equation.terms {
            match number(variable) {
                Some(number) => terms.push((number, coefficient)),
                None => rhs -= coefficient * self.value(variable).unwrap_or(Interval::ENTIRE),
            }
        }
        Equation::from_terms(terms, rhs)
    }

    /// Solves some equations for some variables, both ascending.
    fn solve_for(&self, variables: &[usize], ids: &[usize], equations: &Equations) -> Outcome {
        let numbers: FxHashMap<usize, usize> = variables.iter().copied().zip(0..).collect();
        let row = |&id: &usize| self.substitute(&equations.list[id], |x| numbers.get(&x).copied());
        solve_rows(variables.len(), ids.iter().map(row).collect())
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
        let ids = self.open_equations(&variables, equations);
        let mut mentioned = ids.iter().flat_map(|&id| equations.list[id].variables());
        let uses_values = mentioned.any(|variable| self.value(variable).is_some());
        let (verdict, rank, values) = self.solve_for(&variables, &ids, equations);
        if !matches!(verdict, Some(Verdict::Unique | Verdict::AtMostOne)) {
            // Try again only once more equations have come.
            self.node_mut(root).equations = rank.min(variables.len() - 1);
            return verdict;
        }
        for (variable, value) in variables.into_iter().zip(values) {
            let node = self.node_mut(variable);
            node.value = Some(value);
            node.is_inherited =
                uses_values && !(value.is_bounded() && value.width() <= SHARP * value.mag());
            solved(variable);
        }
        if verdict == Some(Verdict::Unique) {
            ids.into_iter()
                .for_each(|id| self.set_status(id, Status::Defining(root)));
        }
        verdict
    }

    /// Solves the groups with inherited errors again, at once with all those they came from.
    pub fn sharpen(&mut self, equations: &Equations, mut solved: impl FnMut(usize)) {
        let (mut variables, mut ids) = self.ancestry(equations);
        variables.sort_unstable();
        ids.sort_unstable();
        let (_, _, values) = self.solve_for(&variables, &ids, equations);
        for (variable, sharper) in variables.into_iter().zip(values) {
            let node = self.node_mut(variable);
            node.value = node.value.map(|value| value.intersect(sharper));
            node.is_inherited = false;
            solved(variable);
        }
    }

    /// The variables with inherited errors and those they came from, and their defining equations.
    fn ancestry(&self, equations: &Equations) -> (Vec<usize>, Vec<usize>) {
        let mut pending: Vec<usize> = (0..self.nodes.len())
            .filter(|&x| self.nodes[x].is_inherited)
            .collect();
        let mut seen: FxHashSet<usize> = pending.iter().copied().collect();
        let (mut variables, mut ids) = (Vec::new(), FxHashSet::default());
        while let Some(variable) = pending.pop() {
            let defining = Status::Defining(self.root(variable));
            let own = equations
                .containing(variable)
                .iter()
                .filter(|&&id| self.statuses.get(id) == Some(&defining));
            variables.extend(own.clone().next().map(|_| variable));
            for &id in own.filter(|&&id| ids.insert(id)) {
                pending.extend(
                    equations.list[id]
                        .variables()
                        .filter(|&other| seen.insert(other)),
                );
            }
        }
        (variables, ids.into_iter().collect())
    }

    /// The unsolved equations on these variables, in ascending order.
    fn open_equations(&self, variables: &[usize], equations: &Equations) -> Vec<usize> {
        let mut ids = Vec::new();
        for &variable in variables {
            // Each is taken at its first unknown only.
            ids.extend(equations.containing(variable).iter().filter(|&&id| {
                let mut unknowns = equations.list[id]
                    .variables()
                    .filter(|&x| self.value(x).is_none());
                self.statuses.get(id) == Some(&Status::Open) && unknowns.next() == Some(variable)
            }));
        }
        ids.sort_unstable();
        ids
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
type Outcome = (Option<Verdict>, usize, Vec<Interval>);

fn solve_rows(unknowns: usize, rows: Vec<Equation>) -> Outcome {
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
