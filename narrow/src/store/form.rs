//! Linear forms, and the collection of like terms from an expression.

use std::collections::BinaryHeap;

use surebox_interval_core::Interval;
use surebox_linear_gs::Equation;

use super::Rational;
use super::scalar::Scalar;
use crate::{Expr, Op};

/// Identifies a form whose numbers are all exact.
pub(super) type Key = (Vec<(usize, Rational)>, Rational);

/// `Σ coefficient · variable + constant`, with the variables ascending and no zero coefficient.
#[derive(Clone, Debug)]
pub(super) struct Form {
    pub terms: Vec<(usize, Scalar)>,
    pub constant: Scalar,
}

impl Form {
    pub fn new(mut terms: Vec<(usize, Scalar)>, constant: Scalar) -> Self {
        terms.sort_by_key(|term| term.0);
        terms.dedup_by(|later, kept| {
            let is_like = later.0 == kept.0;
            if is_like {
                kept.1 = kept.1.add(&later.1);
            }
            is_like
        });
        terms.retain(|term| !term.1.is_zero());
        Self { terms, constant }
    }

    /// The form of `a - b`, if each side is a term or a flat sum of terms, and each term a number, a
    /// variable or a number times a variable. Most linear constraints are, and need no [`Graph`].
    pub fn of_flat(difference: &Expr) -> Option<Self> {
        let (Op::Sum, sides @ [_, _]) = (difference.op(), difference.operands()) else {
            return None;
        };
        let (mut terms, mut constant) = (Vec::new(), Scalar::ZERO);
        for (side, is_side_negated) in sides.iter().map(unsigned) {
            let parts = if *side.op() == Op::Sum {
                side.operands()
            } else {
                std::slice::from_ref(side)
            };
            terms.reserve(parts.len());
            for (part, is_negated) in parts.iter().map(unsigned) {
                let signed = |x: Scalar| {
                    if is_negated == is_side_negated {
                        x
                    } else {
                        x.neg()
                    }
                };
                let exact = |expr: &Expr| match expr.op() {
                    Op::Constant(number) => number.fraction().map(|_| signed(number.into())),
                    _ => None,
                };
                match (part.op(), part.operands()) {
                    (&Op::Variable(variable), _) => terms.push((variable, signed(Scalar::ONE))),
                    (Op::Mul, [factor, other]) => match other.op() {
                        &Op::Variable(variable) => terms.push((variable, exact(factor)?)),
                        _ => return None,
                    },
                    _ => constant = constant.add(&exact(part)?),
                }
            }
        }
        Some(Self::new(terms, constant))
    }

    /// `variable - value`.
    pub fn fixing(variable: usize, value: Scalar) -> Self {
        Self {
            terms: vec![(variable, Scalar::ONE)],
            constant: value.neg(),
        }
    }

    pub fn times(&self, factor: &Scalar) -> Self {
        let terms = self.terms.iter().map(|(x, a)| (*x, a.mul(factor)));
        Self {
            terms: terms.collect(),
            constant: self.constant.mul(factor),
        }
    }

    pub fn to_expr(&self) -> Expr {
        let term = |(x, a): &(usize, Scalar)| match a {
            a if *a == Scalar::ONE => Expr::variable(*x),
            a => a.to_expr() * Expr::variable(*x),
        };
        let constant =
            (!self.constant.is_zero() || self.terms.is_empty()).then(|| self.constant.to_expr());
        self.terms.iter().map(term).chain(constant).sum()
    }

    pub fn range(&self, domains: &[Interval]) -> Interval {
        let terms = self.terms.iter().map(|(x, a)| a.enclosure() * domains[*x]);
        terms.fold(self.constant.enclosure(), |sum, term| sum + term)
    }

    pub fn key(&self) -> Option<Key> {
        let terms = self
            .terms
            .iter()
            .map(|(x, a)| Some((*x, a.exact()?.clone())));
        Some((
            terms.collect::<Option<_>>()?,
            self.constant.exact()?.clone(),
        ))
    }

    /// The factor that makes the coefficients coprime integers with the first positive. If those
    /// would be large, it makes the first 1. There is none if a coefficient is inexact.
    pub fn normaliser(&self) -> Option<Scalar> {
        let first = self.terms.first()?.1.recip()?;
        let scaled: Vec<_> = self.terms.iter().map(|term| term.1.mul(&first)).collect();
        let is_exact = scaled.iter().all(|a| a.exact().is_some());
        is_exact.then(|| first.mul(&common_denominator(scaled.iter()).unwrap_or(Scalar::ONE)))
    }

    /// `self = 0`, cleared of fractions where possible, since integers are doubles and 0.1 is not.
    pub fn equation(&self) -> Equation {
        let coefficients = || self.terms.iter().map(|term| &term.1);
        let factor = common_denominator(coefficients().chain([&self.constant]))
            .or_else(|| common_denominator(coefficients()))
            .unwrap_or(Scalar::ONE);
        let terms = self
            .terms
            .iter()
            .map(|(x, a)| (*x, a.mul(&factor).enclosure()));
        Equation::new(terms, -self.constant.mul(&factor).enclosure())
    }
}

/// The expression without a leading minus, and whether it had one.
fn unsigned(expr: &Expr) -> (&Expr, bool) {
    match (expr.op(), expr.operands()) {
        (Op::Neg, [operand]) => (operand, true),
        _ => (expr, false),
    }
}

/// The least integer that makes integers of all the numbers, if those are then small.
fn common_denominator<'a>(mut numbers: impl Iterator<Item = &'a Scalar> + Clone) -> Option<Scalar> {
    let mut common = Scalar::ONE;
    for number in numbers.clone().filter(|number| !number.is_integer()) {
        common = common.mul(&number.mul(&common).exact()?.denominator().into());
        common.is_small_integer().then_some(())?;
    }
    numbers
        .all(|number| number.mul(&common).is_small_integer())
        .then_some(common)
}

/// A node of an expression once its nonlinear parts have been named.
#[derive(Clone, Debug)]
pub(super) enum Node {
    Constant(Scalar),
    Variable(usize),
    /// A multiple of an earlier node.
    Multiple(Scalar, usize),
    /// The sum of two earlier nodes.
    Sum(usize, usize),
}

/// The nodes of one expression, operands first.
#[derive(Default)]
pub(super) struct Graph {
    pub nodes: Vec<Node>,
    /// While collecting: the factor with which each node still has to be counted.
    pending: Vec<Option<Scalar>>,
}

impl Graph {
    pub fn push(&mut self, node: Node) -> usize {
        self.nodes.push(node);
        self.pending.push(None);
        self.nodes.len() - 1
    }

    /// Collects like terms. Factors flow down from the root, so a shared node is visited once.
    pub fn collect(&mut self, root: usize) -> Form {
        let (mut terms, mut constant) = (Vec::new(), Scalar::ZERO);
        let mut queue = BinaryHeap::from([root]);
        self.pending[root] = Some(Scalar::ONE);
        while let Some(index) = queue.pop() {
            let Some(factor) = self.pending[index].take() else {
                continue;
            };
            let mut pass = |operand: usize, share: Scalar| {
                let sum = self.pending[operand].as_ref().map(|sum| sum.add(&share));
                self.pending[operand] = Some(sum.unwrap_or(share));
                queue.push(operand);
            };
            match &self.nodes[index] {
                Node::Constant(value) => constant = constant.add(&factor.mul(value)),
                Node::Variable(variable) => terms.push((*variable, factor)),
                Node::Multiple(multiple, operand) => pass(*operand, factor.mul(multiple)),
                Node::Sum(left, right) => {
                    pass(*left, factor.clone());
                    pass(*right, factor);
                }
            }
        }
        Form::new(terms, constant)
    }
}
