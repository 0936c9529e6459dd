//! Posting: a comparison becomes an equation of the linear solver, or a fact about one variable.

use std::sync::OnceLock;

use surebox_linear_gs::Addition;
use surebox_propagate::Inconsistent;

use super::exact::Item;
use super::form::Form;
use super::scalar::Scalar;
use super::variable::{ABOVE, BELOW, Limit};
use super::{Change, Posted, Rational, Role, Store};
use crate::primitive::Comparison;
use crate::{Constraint, Expr, Op, Relation, Unary};

/// The kind of a constraint, once like terms are collected and fixed variables are constants.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Class {
    /// It has no nonlinear term.
    Linear,
    /// It has no linear term, or is a disjunction.
    Nonlinear,
    /// It has both.
    Mixed,
}

impl Store {
    /// Adds a constraint, and narrows until both solvers are stable or creeping.
    ///
    /// For a disequality, post the negation of an equation: `!x.equals(y)`.
    pub fn post(&mut self, constraint: &Constraint) -> Result<Class, Inconsistent> {
        self.guarded(|store| store.add(constraint))
    }

    /// As [`post`](Self::post), for `Σ coefficient · variable + constant` in a relation to 0. It is
    /// quicker than building that as an expression.
    pub fn post_linear(
        &mut self,
        terms: impl IntoIterator<Item = (usize, Rational)>,
        constant: Rational,
        relation: Relation,
    ) -> Result<(), Inconsistent> {
        self.guarded(|store| {
            let terms = terms.into_iter().map(|(x, a)| (x, a.into()));
            let form = Form::new(terms.collect(), constant.into());
            let is_implied = store.add_form(store.fold_fixed(form.clone()), relation)?;
            store.posted.push(Posted {
                constraint: OnceLock::new(),
                linear: Some((form, relation)),
                role: if is_implied {
                    Role::Implied
                } else {
                    Role::Open
                },
            });
            Ok(())
        })
    }

    pub(super) fn add(&mut self, constraint: &Constraint) -> Result<Class, Inconsistent> {
        let (class, role) = match constraint {
            Constraint::Holds(expr, relation) => self.add_comparison(expr, *relation)?,
            Constraint::Any(parts) if parts.len() != 1 => {
                self.add_disjunction(constraint)?;
                (Class::Nonlinear, Role::Disjunction)
            }
            // As the one case of a disjunction, it narrows, and is proved only for every value.
            Constraint::Quantified(_) => {
                return self.add(&Constraint::Any(vec![
                    constraint.clone(),
                    Constraint::Any(Vec::new()),
                ]));
            }
            Constraint::All(parts) | Constraint::Any(parts) => {
                let classes = parts
                    .iter()
                    .map(|part| self.add(part))
                    .collect::<Result<Vec<_>, _>>()?;
                let common = classes
                    .into_iter()
                    .reduce(|a, b| if a == b { a } else { Class::Mixed });
                return Ok(common.unwrap_or(Class::Linear));
            }
        };
        self.posted.push(Posted {
            constraint: constraint.clone().into(),
            linear: None,
            role,
        });
        self.resolve(self.posted.len() - 1).map(|()| class)
    }

    fn add_comparison(
        &mut self,
        expr: &Expr,
        relation: Relation,
    ) -> Result<(Class, Role), Inconsistent> {
        let (differing, primitives) = (as_disequality(expr, relation), self.nonlinear.len());
        let (form, class) = self.linearise(differing.unwrap_or(expr))?;
        let is_implied = match differing {
            Some(_) => self.add_disequality(form)?,
            None => self.add_form(form, relation)?,
        };
        if relation == Relation::Equal && class != Class::Linear {
            self.bound_roots(expr)?;
        }
        // A nonlinear term must be defined, even if it cancels.
        let is_implied = is_implied && self.nonlinear.len() == primitives;
        Ok((
            class,
            if is_implied {
                Role::Implied
            } else {
                Role::Open
            },
        ))
    }

    /// Adds a form in a relation to 0, and tells whether that was known.
    fn add_form(&mut self, form: Form, relation: Relation) -> Result<bool, Inconsistent> {
        match relation {
            Relation::Equal => Ok(self.add_zero(&form)? == Addition::Redundant),
            Relation::Integer => {
                let variable = self.variable_for(form)?;
                self.make_integer(variable).map(|()| false)
            }
            Relation::AtMost | Relation::Below => {
                self.add_inequality(form, relation == Relation::Below)
            }
        }
    }

    /// Adds `form != 0`, and tells whether that was known.
    fn add_disequality(&mut self, form: Form) -> Result<bool, Inconsistent> {
        if form.terms.is_empty()
            && let Some(order) = form.constant.compare(&Scalar::ZERO)
        {
            return order.is_ne().then_some(true).ok_or(Inconsistent);
        }
        let is_known = !form.range(self.domains()).contains(0.0);
        let (variable, value, _) = self.isolate(form)?;
        if value.exact().is_none() {
            self.note_inexact([variable]);
        }
        self.facts_mut(variable).excluded.push(value);
        Ok(is_known)
    }

    /// Adds `form <= 0` or `form < 0`, and tells whether that was known.
    pub(super) fn add_inequality(
        &mut self,
        form: Form,
        is_strict: bool,
    ) -> Result<bool, Inconsistent> {
        let limit = |limit| Limit { limit, is_strict };
        if form.terms.is_empty()
            && let Some(holds) = limit(Scalar::ZERO).admits(&form.constant)
        {
            return holds.then_some(true).ok_or(Inconsistent);
        }
        let is_known = limit(Scalar::ZERO).admits(&form.range(self.domains()).into()) == Some(true);
        let is_joint = form.terms.len() > 1;
        let (variable, side, limit) = match self.isolate(form)? {
            (variable, value, true) => (variable, ABOVE, limit(value)),
            (variable, value, false) => (variable, BELOW, limit(value.neg())),
        };
        self.add_limit(variable, side, limit)?;
        if is_joint && !is_known {
            self.catch_up()?;
        }
        Ok(is_known)
    }

    fn add_limit(
        &mut self,
        variable: usize,
        side: usize,
        mut limit: Limit,
    ) -> Result<(), Inconsistent> {
        if self.facts[variable].is_integer {
            limit = limit.for_integers();
        }
        if self.facts[variable].has_limit(side, &limit) {
            return Ok(());
        }
        let value = limit
            .limit
            .exact()
            .map(|x| if side == ABOVE { x.clone() } else { -x });
        let item = value.map(|value| Item::Bound(variable, side, value, limit.is_strict));
        self.facts_mut(variable).add_limit(side, limit);
        match item {
            Some(item) => _ = self.exact.add(item)?,
            None => self.note_inexact([variable]),
        }
        self.take_news()?;
        match self.facts[variable].value_between_limits()? {
            Some(value) => self.add_zero(&Form::fixing(variable, value)).map(drop),
            None => Ok(()),
        }
    }

    fn make_integer(&mut self, variable: usize) -> Result<(), Inconsistent> {
        if !self.facts[variable].is_integer {
            self.facts_mut(variable).is_integer = true;
            self.undecidable += 1;
            self.narrowing
                .tell(Comparison([variable], Relation::Integer))?;
        }
        Ok(())
    }

    /// Gives `to` what is known of `from`, to which it is equal.
    pub(super) fn share_facts(&mut self, from: usize, to: usize) -> Result<(), Inconsistent> {
        let facts = self.facts[from].clone();
        for (side, limits) in facts.limits.iter().enumerate() {
            limits
                .iter()
                .try_for_each(|limit| self.add_limit(to, side, limit.clone()))?;
        }
        if facts.is_integer {
            self.make_integer(to)
        } else {
            Ok(())
        }
    }

    /// Writes the form as a multiple of `variable - value`, and tells whether that is positive.
    /// Forms that differ by a factor or a constant get the same variable.
    fn isolate(&mut self, form: Form) -> Result<(usize, Scalar, bool), Inconsistent> {
        let lone = if let [(_, a)] = &form.terms[..] {
            a.recip()
        } else {
            None
        };
        let factor = lone
            .or_else(|| form.normaliser())
            .filter(|x| x.enclosure().mig() > 0.0);
        let scale = factor.clone().unwrap_or(Scalar::ONE);
        let variable = match form.terms[..] {
            [(variable, _)] if factor.is_some() => variable,
            _ => self.variable_for(Form {
                constant: Scalar::ZERO,
                ..form.times(&scale)
            })?,
        };
        Ok((
            variable,
            form.constant.mul(&scale).neg(),
            scale.enclosure().lo() > 0.0,
        ))
    }

    /// A variable that equals the form.
    pub(super) fn variable_for(&mut self, mut form: Form) -> Result<usize, Inconsistent> {
        if let [(variable, ref a)] = form.terms[..]
            && *a == Scalar::ONE
            && form.constant.is_zero()
        {
            return Ok(variable);
        }
        let key = form.key();
        if let Some(&variable) = key.as_ref().and_then(|key| self.definitions.get(key)) {
            return Ok(variable);
        }
        let variable = self.auxiliary();
        if let Some(key) = key {
            self.definitions.insert(key.clone(), variable);
            self.trail.push(Change::Definition(key));
        }
        let is_whole = |(x, a): &(usize, Scalar)| self.facts[*x].is_integer && a.is_integer();
        if form.constant.is_integer() && form.terms.iter().all(is_whole) {
            self.make_integer(variable)?;
        }
        form.terms.push((variable, Scalar::integer(-1)));
        self.add_zero(&form).map(|_| variable)
    }
}

/// The `e` of `-|e| < 0`, which is how the negation of an equation is written.
fn as_disequality(expr: &Expr, relation: Relation) -> Option<&Expr> {
    let size = expr
        .operands()
        .first()
        .filter(|_| relation == Relation::Below && *expr.op() == Op::Neg)?;
    size.operands()
        .first()
        .filter(|_| *size.op() == Op::Unary(Unary::Abs))
}
