//! Posting: like terms are collected, nonlinear terms get a variable each, and products are never
//! expanded. This is Algorithm 2 of Chiu and Lee.

use surebox_interval_core::DefaultMode;
use surebox_linear_gs::Addition;
use surebox_propagate::Inconsistent;

use super::form::{Form, Graph, Node};
use super::scalar::Scalar;
use super::variable::{ABOVE, BELOW, Limit};
use super::{Change, Nonlinear, Posted, Role, State, Store};
use crate::primitive::{Comparison, Decomposer, Primitive};
use crate::{Constraint, Expr, Op, Relation, Unary};

/// How many of a variable's latest primitives are searched for one that can be shared.
const SHARING_WINDOW: usize = 16;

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

/// A node of the graph, and its value if that is one known number.
type Term = (usize, Option<Scalar>);

impl Store {
    /// Adds a constraint, and narrows until both solvers are stable or creeping.
    ///
    /// For a disequality, post the negation of an equation: `!x.equals(y)`.
    pub fn post(&mut self, constraint: &Constraint) -> Result<Class, Inconsistent> {
        let _mode = DefaultMode::enter();
        self.guarded(|store| store.add(constraint))
    }

    fn add(&mut self, constraint: &Constraint) -> Result<Class, Inconsistent> {
        let (equations, nonlinear) = (self.equation_count, self.nonlinear.len());
        let (class, role) = match constraint {
            Constraint::Holds(expr, relation) => self.add_comparison(expr, *relation)?,
            Constraint::Any(parts) if parts.len() != 1 => self.add_disjunction(constraint)?,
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
        let nonlinear = nonlinear..self.nonlinear.len();
        // A nonlinear term must be defined, even if it cancels.
        let role = if role == Role::Redundant && !nonlinear.is_empty() {
            Role::Equation
        } else {
            role
        };
        let equations = equations..self.equation_count;
        self.posted.push(Posted {
            constraint: constraint.clone(),
            equations,
            nonlinear,
            role,
        });
        Ok(class)
    }

    fn add_disjunction(&mut self, constraint: &Constraint) -> Result<(Class, Role), Inconsistent> {
        let mut decomposer = Decomposer::new(self.facts.len());
        decomposer.require(constraint);
        let (count, contractors) = decomposer.finish();
        (self.facts.len()..count).for_each(|_| _ = self.auxiliary());
        for contractor in contractors {
            self.narrowing.tell(contractor)?;
        }
        Ok((Class::Nonlinear, Role::Disjunction))
    }

    fn add_comparison(
        &mut self,
        expr: &Expr,
        relation: Relation,
    ) -> Result<(Class, Role), Inconsistent> {
        let differing = as_disequality(expr, relation);
        let (form, class) = self.linearise(differing.unwrap_or(expr))?;
        match relation {
            Relation::Equal => {
                let is_redundant = self.add_zero(&form)? == Addition::Redundant;
                return Ok((
                    class,
                    if is_redundant {
                        Role::Redundant
                    } else {
                        Role::Equation
                    },
                ));
            }
            Relation::Integer => {
                let variable = self.variable_for(form)?;
                self.make_integer(variable)?;
            }
            Relation::Below if differing.is_some() => {
                let (variable, value, _) = self.isolate(form)?;
                self.facts_mut(variable).excluded.push(value);
            }
            Relation::AtMost | Relation::Below => {
                self.add_inequality(form, relation == Relation::Below)?
            }
        }
        Ok((class, Role::Fact))
    }

    fn add_inequality(&mut self, form: Form, is_strict: bool) -> Result<(), Inconsistent> {
        let with_zero = Limit {
            limit: Scalar::integer(0),
            is_strict,
        };
        if form.terms.is_empty()
            && let Some(holds) = with_zero.admits(form.constant)
        {
            return holds.then_some(()).ok_or(Inconsistent);
        }
        match self.isolate(form)? {
            (variable, limit, true) => self.add_limit(variable, ABOVE, Limit { limit, is_strict }),
            (variable, limit, false) => self.add_limit(
                variable,
                BELOW,
                Limit {
                    limit: limit.neg(),
                    is_strict,
                },
            ),
        }
    }

    fn add_limit(
        &mut self,
        variable: usize,
        side: usize,
        limit: Limit,
    ) -> Result<(), Inconsistent> {
        if self.facts[variable].has_limit(side, limit) {
            return Ok(());
        }
        self.facts_mut(variable).add_limit(side, limit);
        match self.facts[variable].value_between_limits()? {
            Some(value) => self.add_zero(&Form::fixing(variable, value)).map(drop),
            None => Ok(()),
        }
    }

    fn make_integer(&mut self, variable: usize) -> Result<(), Inconsistent> {
        if !self.facts[variable].is_integer {
            self.facts_mut(variable).is_integer = true;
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
                .try_for_each(|&limit| self.add_limit(to, side, limit))?;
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
        let lone = if let [(_, a)] = form.terms[..] {
            a.recip()
        } else {
            None
        };
        let factor = lone
            .or_else(|| form.normaliser())
            .filter(|x| x.enclosure().mig() > 0.0);
        let (scale, zero) = (factor.unwrap_or(Scalar::integer(1)), Scalar::integer(0));
        let variable = match form.terms[..] {
            [(variable, _)] if factor.is_some() => variable,
            _ => self.variable_for(Form {
                constant: zero,
                ..form.times(scale)
            })?,
        };
        Ok((
            variable,
            form.constant.mul(scale).neg(),
            scale.enclosure().lo() > 0.0,
        ))
    }

    /// Gives `form = 0` to the linear solver.
    pub(super) fn add_zero(&mut self, form: &Form) -> Result<Addition, Inconsistent> {
        if let [(variable, coefficient)] = form.terms[..]
            && let Some(value @ Scalar::Exact(_)) =
                coefficient.recip().map(|x| x.mul(form.constant).neg())
        {
            self.facts_mut(variable).exact = Some(value);
        }
        self.equation_count += 1;
        match self.linear.add(form.equation()) {
            Addition::Inconsistent => Err(Inconsistent),
            addition => Ok(addition),
        }
    }

    /// A variable that equals the form.
    fn variable_for(&mut self, mut form: Form) -> Result<usize, Inconsistent> {
        if let [(variable, a)] = form.terms[..]
            && a == Scalar::integer(1)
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
        let is_whole = |&(x, a): &(usize, Scalar)| self.facts[x].is_integer && a.is_integer();
        if form.constant.is_integer() && form.terms.iter().all(is_whole) {
            self.make_integer(variable)?;
        }
        form.terms.push((variable, Scalar::integer(-1)));
        self.add_zero(&form).map(|_| variable)
    }

    /// The expression as a linear form, with a variable for each nonlinear term.
    fn collect(&mut self, expr: &Expr) -> Result<Form, Inconsistent> {
        if let Some(form) = Form::of_flat(expr) {
            return Ok(form);
        }
        let mut graph = Graph::default();
        let (root, _) = expr.fold(
            |node, operands: &[Result<Term, Inconsistent>]| match operands {
                [] => self.term(node.op(), &[], &mut graph),
                &[a, b] => self.term(node.op(), &[a?, b?], &mut graph),
                _ => self.term(
                    node.op(),
                    &operands.iter().copied().collect::<Result<Vec<_>, _>>()?,
                    &mut graph,
                ),
            },
        )?;
        Ok(graph.collect(root))
    }

    /// The expression as a linear form in which one variable stands for all the nonlinear terms.
    fn linearise(&mut self, expr: &Expr) -> Result<(Form, Class), Inconsistent> {
        let form = self.collect(expr)?;
        let Form { terms, constant } = self.fold_fixed(form);
        let (temporary, mut terms): (Vec<_>, Vec<_>) = terms
            .into_iter()
            .partition(|term| self.facts[term.0].is_auxiliary);
        let class = match (terms.is_empty(), temporary.is_empty()) {
            (_, true) => Class::Linear,
            (true, false) => Class::Nonlinear,
            (false, false) => Class::Mixed,
        };
        if class == Class::Mixed && temporary.len() > 1 {
            terms.push((
                self.variable_for(Form::new(temporary, Scalar::integer(0)))?,
                Scalar::integer(1),
            ));
        } else {
            terms.extend(temporary);
        }
        Ok((Form::new(terms, constant), class))
    }

    /// Moves fixed variables into the constant. If that would round it they stay, to cancel exactly.
    fn fold_fixed(&self, form: Form) -> Form {
        let (mut terms, mut constant) = (Vec::with_capacity(form.terms.len()), form.constant);
        for (variable, coefficient) in form.terms {
            let folded = self
                .constant(variable)
                .map(|value| constant.add(coefficient.mul(value)));
            match folded {
                Some(exact @ Scalar::Exact(_)) => constant = exact,
                _ => terms.push((variable, coefficient)),
            }
        }
        Form { terms, constant }
    }

    fn term(
        &mut self,
        op: &Op,
        operands: &[Term],
        graph: &mut Graph,
    ) -> Result<Term, Inconsistent> {
        let values: Option<Vec<Scalar>> = operands.iter().map(|operand| operand.1).collect();
        let value = match op {
            Op::Variable(variable) => self.constant(*variable),
            Op::Constant(number) if number.enclosure().is_empty() => return Err(Inconsistent),
            Op::Constant(number) => Some(number.into()),
            _ => values.and_then(|values| Scalar::apply(op, &values)),
        };
        // A fixed variable serves as a coefficient, but stays in linear terms until they are collected.
        let node = match (op, operands, value) {
            (Op::Variable(variable), ..) => Node::Variable(*variable),
            (Op::Sum, [(first, _), rest @ ..], _) => {
                return Ok((
                    rest.iter()
                        .fold(*first, |sum, term| graph.push(Node::Sum(sum, term.0))),
                    value,
                ));
            }
            (Op::Neg, &[(x, _)], _) => Node::Multiple(Scalar::integer(-1), x),
            (Op::Powi(1), &[operand], _) => return Ok(operand),
            _ => match (as_multiple(op, operands), value) {
                (Some((factor, x)), _) => Node::Multiple(factor, x),
                (None, Some(value)) => Node::Constant(value),
                (None, None) => Node::Variable(self.nonlinear_term(op, operands, graph)?),
            },
        };
        Ok((graph.push(node), value))
    }

    /// A variable that equals the operation, by a primitive.
    fn nonlinear_term(
        &mut self,
        op: &Op,
        operands: &[Term],
        graph: &mut Graph,
    ) -> Result<usize, Inconsistent> {
        let named = operands
            .iter()
            .map(|operand| self.variable_for(self.fold_fixed(graph.collect(operand.0))));
        let operands = named.collect::<Result<Vec<_>, _>>()?;
        let mut earlier = self
            .primitives_on(operands[0])
            .rev()
            .take(SHARING_WINDOW)
            .map(|i| &self.nonlinear[i].primitive);
        let same =
            earlier.find(|other| **other == Primitive::new(op.clone(), &operands, other.result()));
        if let Some(result) = same.map(Primitive::result) {
            return Ok(result);
        }
        drop(earlier);
        let result = self.auxiliary();
        let primitive = Primitive::new(op.clone(), &operands, result);
        let contractor = self.narrowing.engine().contractors().len();
        self.nonlinear.push(Nonlinear {
            contractor,
            primitive: primitive.clone(),
            state: State::Nonlinear,
        });
        self.touched.extend(operands);
        self.narrowing.tell(primitive).map(|_| result)
    }

    /// The indices of the primitives that hold a variable.
    pub(super) fn primitives_on(&self, variable: usize) -> impl DoubleEndedIterator<Item = usize> {
        let watchers = self.narrowing.engine().watchers(variable).iter();
        watchers.filter_map(|id| {
            self.nonlinear
                .binary_search_by_key(id, |entry| entry.contractor)
                .ok()
        })
    }
}

/// A product or quotient with a known factor, as that factor and the other operand.
pub(super) fn as_multiple(op: &Op, operands: &[Term]) -> Option<(Scalar, usize)> {
    match (op, operands) {
        (Op::Mul, &[(x, _), (_, Some(factor @ Scalar::Exact(_)))])
        | (Op::Mul, &[(_, Some(factor)), (x, _)] | &[(x, _), (_, Some(factor))]) => {
            Some((factor, x))
        }
        (Op::Div, &[(x, _), (_, Some(divisor))]) => Some((divisor.recip()?, x)),
        _ => None,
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
