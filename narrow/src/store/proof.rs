//! Proofs that the store has a solution.
//!
//! Once the free variables are given values, each primitive can move to the linear solver. If that
//! solver then proves its equations, and the bounds hold on its enclosures, a solution exists.

use surebox_interval_core::{DefaultMode, Interval};

use super::form::Form;
use super::scalar::Scalar;
use super::{Role, State, Store};
use crate::primitive::always_holds;
use crate::{Constraint, Op};

impl Store {
    /// Whether the constraints are proved to have a solution. If not, an answer is conditional.
    ///
    /// The store is left as it was. Roots of nonlinear equations are proved only when they are
    /// exact; for the others, search the [`model`](Self::model).
    pub fn is_satisfiable(&mut self) -> bool {
        let _mode = DefaultMode::enter();
        if self.narrowing.is_failed() {
            return false;
        }
        let mark = self.mark();
        let forwards: Vec<usize> = (0..self.facts.len())
            .filter(|&x| !self.facts[x].is_auxiliary)
            .collect();
        // In y = f(x) it is x that must be chosen, and it may have come first or last.
        let backwards: Vec<usize> = forwards.iter().rev().copied().collect();
        [(&forwards, 0.0), (&forwards, 0.5), (&backwards, 0.5)]
            .into_iter()
            .any(|(order, share)| {
                let is_proved =
                    order.iter().all(|&variable| self.choose(variable, share)) && self.is_solved();
                self.undo(mark);
                is_proved
            })
    }

    /// Gives the variable a value that propagation does not refute, unless it has one. The first
    /// try is `share` of the way through its domain.
    fn choose(&mut self, variable: usize, share: f64) -> bool {
        if self.witness(variable).is_some() {
            return true;
        }
        let mark = self.mark();
        self.candidates(variable, share).into_iter().any(|value| {
            self.undo(mark);
            self.guarded(|store| store.add_zero(&Form::fixing(variable, value)))
                .is_ok()
        })
    }

    fn candidates(&self, variable: usize, first_share: f64) -> Vec<Scalar> {
        let (domain, facts) = (self.domain(variable), &self.facts[variable]);
        let (lo, hi) = (domain.lo(), domain.hi());
        let step = |bound: f64| bound.abs().max(1.0);
        let near = [lo + step(lo), hi - step(hi), lo, hi];
        let inside = [first_share, 0.25, 0.75].map(|share| lo + share * (hi - lo));
        let points = inside
            .into_iter()
            .chain(near)
            .chain([1.0, 0.0, 2.0, -1.0, 3.0]);
        let points = points.map(|x| if facts.is_integer { x.floor() } else { x });
        let allowed = points.filter(|&x| x.is_finite() && domain.contains(x));
        allowed.map(|x| Interval::point(x).into()).collect()
    }

    /// The variable's value in the solution of the linear equations.
    fn witness(&self, variable: usize) -> Option<Scalar> {
        self.facts[variable]
            .exact
            .or_else(|| self.linear.value(variable).map(Scalar::from))
    }

    fn is_solved(&self) -> bool {
        let meets_facts = |variable: usize| {
            let facts = &self.facts[variable];
            facts.is_free()
                || self.witness(variable).is_some_and(|value| {
                    (!facts.is_integer || value.is_integer())
                        && facts.verdicts(value).all(|met| met == Some(true))
                })
        };
        let mut disjunctions = self
            .posted
            .iter()
            .filter(|posted| posted.role == Role::Disjunction);
        (0..self.equation_count).all(|equation| self.linear.is_satisfied(equation))
            && self
                .nonlinear
                .iter()
                .all(|entry| entry.state == State::Moved)
            && (0..self.facts.len()).all(meets_facts)
            && disjunctions
                .all(|posted| holds(&posted.constraint, &|variable| self.witness(variable)))
    }
}

/// Whether a constraint certainly holds, given the values of some variables.
pub(super) fn holds(constraint: &Constraint, value: &impl Fn(usize) -> Option<Scalar>) -> bool {
    match constraint {
        Constraint::All(parts) => parts.iter().all(|part| holds(part, value)),
        Constraint::Any(parts) => parts.iter().any(|part| holds(part, value)),
        Constraint::Holds(expr, relation) => {
            let result = expr.fold(|node, operands: &[Option<Scalar>]| match node.op() {
                Op::Variable(variable) => value(*variable),
                Op::Constant(number) => {
                    Some(number.into()).filter(|_| !number.enclosure().is_empty())
                }
                op => Scalar::apply(op, &operands.iter().copied().collect::<Option<Vec<_>>>()?),
            });
            result.is_some_and(|result| always_holds(*relation, result.enclosure()))
        }
    }
}
