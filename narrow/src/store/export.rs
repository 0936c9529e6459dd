//! The store as a model, for a search to solve, to optimise or to prove.

use rustc_hash::FxHashMap;
use surebox_interval_core::{DefaultMode, Interval};

use super::scalar::Scalar;
use super::{Mark, Role, Store};
use crate::{Constraint, Expr, Model, Op, Relation, Variable};

/// Domains are widened by this much, since an existence proof needs room around a solution.
const MARGIN: f64 = 1e-6;

/// A constraint that does not follow from the others.
pub(super) struct Open<'a> {
    /// Its place among those posted.
    index: usize,
    pub constraint: &'a Constraint,
    pub variables: Vec<usize>,
}

/// Variables, numbered in the order in which they were met.
#[derive(Default)]
struct Numbering {
    variables: Vec<usize>,
    numbers: FxHashMap<usize, usize>,
}

impl Numbering {
    fn include(&mut self, variable: usize) {
        self.numbers.entry(variable).or_insert_with(|| {
            self.variables.push(variable);
            self.variables.len() - 1
        });
    }
}

impl Store {
    /// The constraints that are connected to `roots`, as a model, and the store's number for each
    /// of its variables. The roots come first, in order and without repeats.
    ///
    /// Variables that the linear solver has determined become constants, and redundant equations
    /// are left out, so that Newton's method meets a square system where there is one. If the store
    /// has a solution, the two have the same ones on these variables. To prove that it has, search
    /// the [`remainder`](Self::remainder).
    pub fn model(&self, roots: &[usize]) -> (Model, Vec<usize>) {
        let _mode = DefaultMode::enter();
        let constant = |x| self.constant(x);
        let (numbering, mut open) = self.component(roots, |x| constant(x).is_none());
        open.retain(|open| open.variables.iter().any(|&x| constant(x).is_none()));
        let model = self.export(&numbering, &open, &constant);
        (model, numbering.variables)
    }

    /// Every open constraint, as a model. If it has a solution, so has the store.
    pub fn remainder(&self) -> Model {
        let _mode = DefaultMode::enter();
        self.to_prove(self.open_constraints().collect())
    }

    /// The part of the [`remainder`](Self::remainder) that is connected to what was posted since
    /// `mark`. If it has a solution and the store had one at the mark, it still has.
    pub fn remainder_since(&self, mark: Mark) -> Model {
        let _mode = DefaultMode::enter();
        let is_new = |open: &Open| open.index >= mark.posted;
        let (ground, new): (Vec<_>, Vec<_>) = self
            .open_constraints()
            .filter(is_new)
            .partition(|open| open.variables.is_empty());
        let roots: Vec<_> = new.into_iter().flat_map(|open| open.variables).collect();
        let (_, mut open) = self.component(&roots, |_| true);
        open.extend(ground);
        self.to_prove(open)
    }

    /// Only exact values are put in. An enclosure says where a solution would be, and says nothing
    /// of whether the constraints that gave it hold together.
    fn to_prove(&self, mut open: Vec<Open<'_>>) -> Model {
        let is_unknown = |x: &usize| self.exact(*x).is_none();
        open.retain(|open| {
            open.variables.iter().any(is_unknown) || !self.holds_exactly(open.constraint)
        });
        let mut numbering = Numbering::default();
        let variables = open.iter().flat_map(|open| &open.variables).copied();
        variables
            .filter(is_unknown)
            .for_each(|x| numbering.include(x));
        let exact = |x| self.exact(x).cloned().map(Scalar::Exact);
        let mut model = self.export(&numbering, &open, &exact);
        if self.narrowing.is_failed() {
            model.require(Constraint::Any(Vec::new()));
        }
        model
    }

    fn export(
        &self,
        numbering: &Numbering,
        open: &[Open<'_>],
        constant: &impl Fn(usize) -> Option<Scalar>,
    ) -> Model {
        let mut model = Model::new();
        for &variable in &numbering.variables {
            let declared = Variable::new(format!("v{variable}"), self.roomy_domain(variable));
            let x = model.declare(if self.is_integer(variable) {
                declared.integer()
            } else {
                declared
            });
            if let Some(value) = constant(variable) {
                model.require(x.equals(value.to_expr()));
            }
        }
        let replace = |variable: usize| match constant(variable) {
            Some(value) => value.to_expr(),
            None => Expr::variable(numbering.numbers[&variable]),
        };
        for Open { constraint, .. } in open {
            let is_declared = matches!(constraint, Constraint::Holds(expr, Relation::Integer)
                if matches!(*expr.op(), Op::Variable(x) if constant(x).is_none()));
            if !is_declared {
                model.require(rewrite(constraint, &replace));
            }
        }
        model
    }

    fn roomy_domain(&self, variable: usize) -> Interval {
        let domain = self.domain(variable);
        if self.is_integer(variable) || domain.is_empty() {
            return domain;
        }
        let room = |end: f64| MARGIN * end.abs().max(1.0);
        Interval::new(
            domain.lo() - room(domain.lo()),
            domain.hi() + room(domain.hi()),
        )
    }

    fn open_constraints(&self) -> impl Iterator<Item = Open<'_>> {
        let posted = self.posted.iter().enumerate();
        let open = posted.filter(|(_, x)| matches!(x.role, Role::Open | Role::Disjunction));
        open.map(|(index, posted)| {
            let (constraint, mut variables) = (posted.constraint(), Vec::new());
            constraint.for_each(&mut |expr, _| variables.extend(expr.variables()));
            Open {
                index,
                constraint,
                variables,
            }
        })
    }

    /// What is reached from the roots, by way of the variables that are links.
    fn component(
        &self,
        roots: &[usize],
        is_link: impl Fn(usize) -> bool,
    ) -> (Numbering, Vec<Open<'_>>) {
        let mut open: Vec<_> = self.open_constraints().collect();
        let mut occurrences: FxHashMap<usize, Vec<usize>> = FxHashMap::default();
        for (place, open) in open.iter().enumerate() {
            let variables = open.variables.iter();
            variables.for_each(|&x| occurrences.entry(x).or_default().push(place));
        }
        let (mut numbering, mut is_reached) = (Numbering::default(), vec![false; open.len()]);
        roots.iter().for_each(|&root| numbering.include(root));
        let mut visited = 0;
        while let Some(&variable) = numbering.variables.get(visited) {
            for &place in occurrences.get(&variable).into_iter().flatten() {
                if !std::mem::replace(&mut is_reached[place], true) {
                    let links = open[place].variables.iter().filter(|&&x| is_link(x));
                    links.for_each(|&other| numbering.include(other));
                }
            }
            visited += 1;
        }
        let mut is_reached = is_reached.into_iter();
        open.retain(|_| is_reached.next() == Some(true));
        (numbering, open)
    }
}

/// Each operation is kept as it is: a real power that became an integer power would gain a domain.
fn rewrite(constraint: &Constraint, replace: &impl Fn(usize) -> Expr) -> Constraint {
    let each = |parts: &[Constraint]| parts.iter().map(|part| rewrite(part, replace)).collect();
    let node = |node: &Expr, operands: &[Expr]| match node.op() {
        &Op::Variable(variable) => replace(variable),
        Op::Constant(_) => node.clone(),
        op => Expr::new(op.clone(), operands.to_vec()),
    };
    match constraint {
        Constraint::Holds(expr, relation) => Constraint::Holds(expr.fold(node), *relation),
        Constraint::All(parts) => Constraint::All(each(parts)),
        Constraint::Any(parts) => Constraint::Any(each(parts)),
        Constraint::Quantified(_) => constraint.map(&mut |expr| expr.fold(node)),
    }
}
