//! The store as a model, for a search to solve or optimise.

use rustc_hash::FxHashMap;
use surebox_interval_core::Interval;

use super::proof::holds;
use super::{Posted, Role, State, Store};
use crate::{Constraint, Expr, Model, Relation, Variable};

/// Domains are widened by this much, since an existence proof needs room around a solution.
const MARGIN: f64 = 1e-6;

/// The open constraints that are connected to some variables.
#[derive(Default)]
struct Component<'a> {
    variables: Vec<usize>,
    numbers: FxHashMap<usize, usize>,
    constraints: Vec<&'a Constraint>,
}

impl Component<'_> {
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
    /// are left out, so that Newton's method meets a square system where there is one.
    pub fn model(&self, roots: &[usize]) -> (Model, Vec<usize>) {
        self.export(self.component(roots))
    }

    /// Every open constraint, as a model. If it has a solution, so has the store.
    pub fn remainder(&self) -> Model {
        let mut whole = Component::default();
        for (constraint, variables) in self.open_constraints() {
            self.unknowns(&variables).for_each(|x| whole.include(x));
            whole.constraints.push(constraint);
        }
        self.export(whole).0
    }

    fn export(&self, component: Component<'_>) -> (Model, Vec<usize>) {
        let Component {
            variables,
            numbers,
            constraints,
        } = component;
        let mut model = Model::new();
        for &variable in &variables {
            let declared = Variable::new(format!("v{variable}"), self.roomy_domain(variable));
            let x = model.declare(if self.is_integer(variable) {
                declared.integer()
            } else {
                declared
            });
            if let Some(value) = self.constant(variable) {
                model.require(x.equals(value));
            }
        }
        let replace = |variable: usize| match self.constant(variable) {
            Some(value) => Some(value.into()),
            None => numbers.get(&variable).copied().map(Expr::variable),
        };
        constraints
            .into_iter()
            .for_each(|constraint| model.require(rewrite(constraint, &replace)));
        (model, variables)
    }

    fn roomy_domain(&self, variable: usize) -> Interval {
        let domain = self.domain(variable);
        let room = |end: f64| {
            if self.is_integer(variable) {
                0.0
            } else {
                MARGIN * end.abs().max(1.0)
            }
        };
        Interval::new(
            domain.lo() - room(domain.lo()),
            domain.hi() + room(domain.hi()),
        )
    }

    fn unknowns(&self, variables: &[usize]) -> impl Iterator<Item = usize> {
        let variables = variables.iter().copied();
        variables.filter(|&x| self.constant(x).is_none())
    }

    /// The constraints that are not yet proved to hold, each with its variables.
    fn open_constraints(&self) -> impl Iterator<Item = (&Constraint, Vec<usize>)> {
        self.posted.iter().filter_map(|posted| {
            let mut variables = Vec::new();
            posted
                .constraint
                .for_each(&mut |expr, _| variables.extend(expr.variables()));
            let is_ground = self.unknowns(&variables).next().is_none();
            (!self.is_discharged(posted, is_ground)).then_some((&posted.constraint, variables))
        })
    }

    fn component(&self, roots: &[usize]) -> Component<'_> {
        let mut open = Vec::new();
        let mut occurrences: FxHashMap<usize, Vec<usize>> = FxHashMap::default();
        for (constraint, variables) in self.open_constraints() {
            variables
                .iter()
                .for_each(|&x| occurrences.entry(x).or_default().push(open.len()));
            let unknowns: Vec<_> = self.unknowns(&variables).collect();
            open.push((constraint, unknowns, false));
        }
        let mut component = Component::default();
        roots.iter().for_each(|&root| component.include(root));
        let mut visited = 0;
        while let Some(&variable) = component.variables.get(visited) {
            for &index in occurrences.get(&variable).into_iter().flatten() {
                let (_, unknowns, is_reached) = &mut open[index];
                std::mem::take(unknowns)
                    .into_iter()
                    .for_each(|other| component.include(other));
                *is_reached = true;
            }
            visited += 1;
        }
        component.constraints = open
            .iter()
            .filter(|entry| entry.2)
            .map(|entry| entry.0)
            .collect();
        component
    }

    /// Whether the model can do without a constraint.
    fn is_discharged(&self, posted: &Posted, is_ground: bool) -> bool {
        match (posted.role, &posted.constraint) {
            (Role::Redundant, _) => true,
            (_, Constraint::Holds(expr, Relation::Integer)) if !is_ground => {
                expr.operands().is_empty()
            }
            _ if !is_ground => false,
            (Role::Equation, _) => {
                posted
                    .equations
                    .clone()
                    .all(|equation| self.linear.is_satisfied(equation))
                    && self.nonlinear[posted.nonlinear.clone()]
                        .iter()
                        .all(|x| x.state == State::Moved)
            }
            (_, constraint) => holds(constraint, &|variable| self.constant(variable)),
        }
    }
}

fn rewrite(constraint: &Constraint, replace: &impl Fn(usize) -> Option<Expr>) -> Constraint {
    let each = |parts: &[Constraint]| parts.iter().map(|part| rewrite(part, replace)).collect();
    match constraint {
        Constraint::Holds(expr, relation) => Constraint::Holds(expr.substitute(replace), *relation),
        Constraint::All(parts) => Constraint::All(each(parts)),
        Constraint::Any(parts) => Constraint::Any(each(parts)),
    }
}
