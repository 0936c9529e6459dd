//! Proofs that the store has a solution.
//!
//! Once the free variables are given values, each primitive can move to the linear solver. If that
//! solver then proves its equations, and the bounds hold on its enclosures, a solution exists.

use surebox_interval_core::{DefaultMode, Interval};

use super::form::Form;
use super::scalar::Scalar;
use super::verdict::verdict;
use super::{Mark, Rational, Role, State, Store};
use crate::Constraint;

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
        let is_exact = self.exact.is_complete();
        if self.is_decided() || (is_exact && self.holds_at(|x| self.exact.value(x))) {
            return true;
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
            || (is_exact
                && self.nonlinear.is_empty()
                && self
                    .integer_point()
                    .is_some_and(|point| self.holds_at(|x| point[x].clone())))
    }

    /// Whether the constraints are all linear and exact, and have a solution. It takes constant time.
    pub fn is_decided(&self) -> bool {
        !self.narrowing.is_failed()
            && self.undecidable + self.nonlinear.len() + self.disjunctions.len() == 0
            && self.exact.is_complete()
    }

    /// Whether a point meets every constraint as it was posted.
    fn holds_at(&self, point: impl Fn(usize) -> Rational) -> bool {
        let mut posted = self
            .posted
            .iter()
            .rev()
            .filter(|posted| posted.role != Role::Implied);
        posted
            .all(|posted| verdict(posted.constraint(), &|x| Scalar::Exact(point(x))) == Some(true))
    }

    /// Whether every constraint posted since `mark` was seen to follow from those before it.
    pub fn adds_nothing_since(&self, mark: Mark) -> bool {
        let mut added = self.posted.iter().skip(mark.posted);
        !self.narrowing.is_failed() && added.all(|posted| posted.role == Role::Implied)
    }

    /// Whether a constraint holds once the variables with exact values take them. Domains will not
    /// do for this: they hold every solution, but may have been narrowed by this very constraint.
    pub(super) fn holds_exactly(&self, constraint: &Constraint) -> bool {
        let anything = Scalar::Within(Interval::ENTIRE);
        let value = |x| {
            self.exact(x)
                .cloned()
                .map_or(anything.clone(), Scalar::Exact)
        };
        verdict(constraint, &value) == Some(true)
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
        // Where several inequalities leave little room, only the simplex method finds it.
        let inner = [self.exact.inner_value(variable), self.exact.value(variable)];
        let rounded = allowed.map(|x| Interval::point(x).into());
        rounded.chain(inner.map(Scalar::Exact)).collect()
    }

    /// The variable's value in the solution of the linear equations.
    fn witness(&self, variable: usize) -> Option<Scalar> {
        let exact = self.exact(variable).cloned().map(Scalar::Exact);
        exact.or_else(|| self.linear.value(variable).map(Scalar::from))
    }

    fn is_solved(&self) -> bool {
        let meets_facts = |variable: usize| {
            let facts = &self.facts[variable];
            facts.is_free()
                || self.witness(variable).is_some_and(|value| {
                    (!facts.is_integer || value.is_integer())
                        && facts.verdicts(&value).all(|met| met == Some(true))
                })
        };
        let value = |x| self.witness(x).unwrap_or(Scalar::Within(Interval::ENTIRE));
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
            && disjunctions.all(|posted| verdict(posted.constraint(), &value) == Some(true))
    }
}
