//! From an expression to a linear form: like terms are collected, nonlinear terms get a variable
//! each, and products are never expanded. This is Algorithm 2 of Chiu and Lee.

use surebox_propagate::Inconsistent;

use super::form::{Form, Graph, Node};
use super::scalar::Scalar;
use super::{Class, Nonlinear, State, Store};
use crate::primitive::Primitive;
use crate::{Expr, Op};

/// How many of a variable's latest primitives are searched for one that can be shared.
const SHARING_WINDOW: usize = 16;

/// A node of the graph, and its value if that is one known number.
type Term = (usize, Option<Scalar>);

impl Store {
    /// The expression as a linear form, with a variable for each nonlinear term.
    fn collect(&mut self, expr: &Expr) -> Result<Form, Inconsistent> {
        if let Some(form) = Form::of_flat(expr) {
            return Ok(form);
        }
        let mut graph = Graph::default();
        let (root, _) = expr.fold(
            |node, operands: &[Result<Term, Inconsistent>]| match operands {
                [] => self.term(node.op(), &[], &mut graph),
                [a, b] => self.term(node.op(), &[a.clone()?, b.clone()?], &mut graph),
                _ => self.term(
                    node.op(),
                    &operands.iter().cloned().collect::<Result<Vec<_>, _>>()?,
                    &mut graph,
                ),
            },
        )?;
        Ok(graph.collect(root))
    }

    /// The expression as a linear form in which one variable stands for all the nonlinear terms.
    pub(super) fn linearise(&mut self, expr: &Expr) -> Result<(Form, Class), Inconsistent> {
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
                self.variable_for(Form::new(temporary, Scalar::ZERO))?,
                Scalar::ONE,
            ));
        } else {
            terms.extend(temporary);
        }
        Ok((Form::new(terms, constant), class))
    }

    /// Moves fixed variables into the constant. If that would round it they stay, to cancel exactly.
    pub(super) fn fold_fixed(&self, form: Form) -> Form {
        if form
            .terms
            .iter()
            .all(|term| self.constant(term.0).is_none())
        {
            return form;
        }
        let (mut terms, mut constant) = (Vec::with_capacity(form.terms.len()), form.constant);
        for (variable, coefficient) in form.terms {
            let folded = self
                .constant(variable)
                .map(|value| constant.add(&coefficient.mul(&value)));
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
        let values: Option<Vec<Scalar>> =
            operands.iter().map(|operand| operand.1.clone()).collect();
        let value = match op {
            Op::Variable(variable) => self.constant(*variable),
            Op::Constant(number) if number.enclosure().is_empty() => return Err(Inconsistent),
            Op::Constant(number) => Some(number.into()),
            _ => values.and_then(|values| Scalar::apply(op, &values)),
        };
        // A fixed variable serves as a coefficient, but stays in linear terms until they are collected.
        let node = match (op, operands, &value) {
            (Op::Variable(variable), ..) => Node::Variable(*variable),
            (Op::Sum, [(first, _), rest @ ..], _) => {
                return Ok((
                    rest.iter()
                        .fold(*first, |sum, term| graph.push(Node::Sum(sum, term.0))),
                    value,
                ));
            }
            (Op::Neg, &[(x, _)], _) => Node::Multiple(Scalar::integer(-1), x),
            (Op::Powi(1), [operand], _) => return Ok(operand.clone()),
            _ => match (as_multiple(op, operands), &value) {
                (Some((factor, x)), _) => Node::Multiple(factor, x),
                (None, Some(value)) => Node::Constant(value.clone()),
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
        (Op::Mul, [(x, _), (_, Some(factor @ Scalar::Exact(_)))])
        | (Op::Mul, [(_, Some(factor)), (x, _)] | [(x, _), (_, Some(factor))]) => {
            Some((factor.clone(), *x))
        }
        (Op::Div, [(x, _), (_, Some(divisor))]) => Some((divisor.recip()?, *x)),
        _ => None,
    }
}
