//! The hash-consed graph: each distinct subexpression once, with like terms collected.

mod coefficient;
mod common_sums;
mod factoring;
mod lower;
mod polynomial;

use std::sync::Arc;

use rustc_hash::FxHashMap;
use surebox_interval_core::Interval;

pub(crate) use coefficient::{Coefficient, Constants};
pub(crate) use lower::{Lowering, NODES_PER_POLL};

use crate::expr::Fraction;
use crate::{Binary, Op, Unary};

/// A node's position. Operands come before the nodes that use them, and variables first of all.
pub(crate) type Id = u32;

/// A constant plus multiples of nodes.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Form {
    pub(crate) constant: Coefficient,
    pub(crate) terms: Vec<(Id, Coefficient)>,
}

impl Form {
    pub(crate) fn constant(constant: Coefficient) -> Self {
        Self {
            constant,
            terms: Vec::new(),
        }
    }

    /// The constant and the factors, all multiplied so that they are integers if doubles hold those.
    pub(crate) fn whole_multiple(&self) -> (Interval, Vec<Interval>) {
        let all = || {
            self.terms
                .iter()
                .map(|(_, factor)| *factor)
                .chain([self.constant])
        };
        let scaled = |scale: Fraction| {
            all()
                .map(move |x| Some(x.fraction()?.mul(scale)?.enclosure()))
                .collect::<Option<Vec<_>>>()
        };
        let scale = all().try_fold(Fraction::integer(1), |scale, x| {
            scale.mul(x.fraction()?.mul(scale)?.denominator())
        });
        let mut values = scale
            .and_then(scaled)
            .unwrap_or_else(|| all().map(|x| x.value).collect());
        (values.pop().unwrap_or(Interval::ZERO), values)
    }

    fn negate(&mut self) {
        self.constant = -self.constant;
        self.terms
            .iter_mut()
            .for_each(|(_, coefficient)| *coefficient = -*coefficient);
    }

    /// Makes the first coefficient positive, so that opposites share a node. Tells if it negated.
    fn orient(&mut self) -> bool {
        let negative = self
            .terms
            .first()
            .is_some_and(|(_, first)| first.is_negative());
        if negative {
            self.negate();
        }
        negative
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Node {
    Variable,
    Linear(Arc<Form>),
    Apply(Function, [Id; 3]),
}

/// A nonlinear operation.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Function {
    Mul,
    Div,
    /// A power of at least 2.
    Power(u32),
    Unary(Unary),
    Binary(Binary),
    Chi,
    Unsure,
    /// The identity on the integers, undefined elsewhere.
    Whole,
}

impl Function {
    pub(crate) fn arity(self) -> usize {
        match self {
            Self::Power(_) | Self::Unary(_) | Self::Whole => 1,
            Self::Mul | Self::Div | Self::Binary(_) => 2,
            Self::Chi | Self::Unsure => 3,
        }
    }

    /// The range on scalar intervals, and whether the function is defined on all of them.
    pub(crate) fn apply(self, x: &[Interval; 3]) -> (Interval, bool) {
        let op = match self {
            Self::Mul => Op::Mul,
            Self::Div => Op::Div,
            Self::Power(exponent) => Op::Powi(exponent as i32),
            Self::Unary(function) => Op::Unary(function),
            Self::Binary(function) => Op::Binary(function),
            Self::Chi => Op::Chi,
            Self::Unsure => Op::Unsure,
            Self::Whole => {
                let value = Interval::new(x[0].lo().ceil(), x[0].hi().floor());
                return (value, x[0].is_point() && !value.is_empty());
            }
        };
        op.apply(x)
    }

    /// Whether there are points where it is undefined.
    pub(crate) fn is_partial(self) -> bool {
        match self {
            Self::Mul | Self::Power(_) | Self::Chi => false,
            Self::Div | Self::Whole | Self::Unsure => true,
            Self::Unary(function) => function.safe_point().is_some(),
            Self::Binary(function) => function.facts().safe_operand.is_some(),
        }
    }
}

impl Node {
    pub(crate) fn operands(&self) -> impl Iterator<Item = Id> {
        let (terms, operands): (&[_], &[_]) = match self {
            Self::Variable => (&[], &[]),
            Self::Linear(form) => (&form.terms, &[]),
            Self::Apply(function, operands) => (&[], &operands[..function.arity()]),
        };
        terms
            .iter()
            .map(|(id, _)| *id)
            .chain(operands.iter().copied())
    }
}

/// An expression as `±(node - offset)`, so that bounds on one quantity share its node.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Root {
    pub(crate) node: Id,
    pub(crate) offset: Coefficient,
    pub(crate) negated: bool,
}

impl Root {
    /// The values of the node for which the expression can lie in `range`.
    pub(crate) fn node_range(&self, range: Interval) -> Interval {
        (if self.negated { -range } else { range }) + self.offset.value
    }

    /// The values of the expression when the node lies in `range`.
    pub(crate) fn value(&self, range: Interval) -> Interval {
        let shifted = range - self.offset.value;
        if self.negated { -shifted } else { shifted }
    }
}

#[derive(Clone)]
pub(crate) struct Graph {
    nodes: Vec<Node>,
    /// Whether each node is undefined somewhere, and so restricts the solutions even times zero.
    partial: Vec<bool>,
    ids: FxHashMap<Node, Id>,
    variable_count: usize,
    pub(crate) constants: Constants,
}

impl Graph {
    pub(crate) fn new(variable_count: usize) -> Self {
        Self {
            nodes: vec![Node::Variable; variable_count],
            partial: vec![false; variable_count],
            ids: FxHashMap::default(),
            variable_count,
            constants: Constants::default(),
        }
    }

    pub(crate) fn nodes(&self) -> &[Node] {
        &self.nodes
    }

    pub(crate) fn node(&self, id: Id) -> &Node {
        &self.nodes[id as usize]
    }

    pub(crate) fn variable_count(&self) -> usize {
        self.variable_count
    }

    fn intern(&mut self, node: Node) -> Id {
        *self.ids.entry(node).or_insert_with_key(|node| {
            let partial = matches!(node, Node::Apply(function, _) if function.is_partial())
                || matches!(node, Node::Linear(form) if form.constant.value.is_empty())
                || node.operands().any(|id| self.partial[id as usize]);
            self.partial.push(partial);
            self.nodes.push(node.clone());
            (self.nodes.len() - 1) as Id
        })
    }

    pub(crate) fn apply(&mut self, function: Function, operands: &[Id]) -> Id {
        // Unused places repeat the first operand, so that all three can be read.
        let mut all = [operands[0]; 3];
        all[..operands.len()].copy_from_slice(operands);
        self.intern(Node::Apply(function, all))
    }

    fn power(&mut self, base: Id, exponent: u32) -> Id {
        if exponent == 1 {
            base
        } else {
            self.apply(Function::Power(exponent), &[base])
        }
    }

    /// Sorts the terms and adds the like ones.
    fn collect(&mut self, form: &mut Form) {
        form.terms.sort_by_key(|(id, _)| *id);
        form.terms.dedup_by(|next, kept| {
            if next.0 == kept.0 {
                kept.1 = self.constants.add(kept.1, next.1);
            }
            next.0 == kept.0
        });
        form.terms
            .retain(|(id, factor)| *factor != Coefficient::ZERO || self.partial[*id as usize]);
    }

    /// The node of a collected form.
    fn linear(&mut self, mut form: Form) -> Id {
        if let [(id, factor)] = form.terms[..]
            && factor == Coefficient::ONE
            && form.constant == Coefficient::ZERO
        {
            return id;
        }
        // A sum's coefficients need a known sign; any other becomes a factor of a product.
        let mut reordered = false;
        for (id, factor) in &mut form.terms {
            if !(factor.value.mig() > 1e-300 && factor.value.mag() < 1e300) {
                let constant = self.linear(Form::constant(*factor));
                (*id, *factor) = (
                    self.apply(Function::Mul, &[constant, *id]),
                    Coefficient::ONE,
                );
                reordered = true;
            }
        }
        if reordered {
            self.collect(&mut form);
        }
        self.intern(Node::Linear(Arc::new(form)))
    }

    fn root(&mut self, mut form: Form) -> Root {
        let negated = form.orient();
        let offset = -std::mem::replace(&mut form.constant, Coefficient::ZERO);
        Root {
            node: self.linear(form),
            offset,
            negated,
        }
    }

    /// The collected form of a root's expression.
    pub(crate) fn form(&self, root: &Root) -> Form {
        let terms = match self.node(root.node) {
            Node::Linear(form) if form.constant == Coefficient::ZERO => form.terms.clone(),
            _ => vec![(root.node, Coefficient::ONE)],
        };
        let mut form = Form {
            constant: -root.offset,
            terms,
        };
        if root.negated {
            form.negate();
        }
        form
    }

    /// A quantity of which nothing is known.
    pub(crate) fn unknown(&mut self) -> Root {
        let value = self.constants.fresh(Interval::ENTIRE);
        Root {
            node: self.linear(Form::constant(value)),
            offset: Coefficient::ZERO,
            negated: false,
        }
    }

    /// `target`, an expression in one variable, with that solved for from `equation = 0`.
    pub(crate) fn solved(&mut self, target: &Root, equation: &Root) -> Option<Root> {
        let mut form = self.form(equation);
        let place = form.terms.iter().position(|term| term.0 == target.node)?;
        let scale = -self.constants.power(form.terms.remove(place).1, -1)?;
        for (_, factor) in &mut form.terms {
            *factor = self.constants.mul(*factor, scale);
        }
        let constant = self.constants.mul(form.constant, scale);
        form.constant = self.constants.add(constant, -target.offset);
        if target.negated {
            form.negate();
        }
        (!form.terms.is_empty()).then(|| self.root(form))
    }

    /// `left - right`, with the node of each kept whole.
    pub(crate) fn difference(&mut self, left: &Root, right: &Root) -> Root {
        let mut form = Form::constant(Coefficient::ZERO);
        for (root, is_negated) in [(left, left.negated), (right, !right.negated)] {
            let signed = |x: Coefficient| if is_negated { -x } else { x };
            form.terms.push((root.node, signed(Coefficient::ONE)));
            form.constant = self.constants.add(form.constant, signed(-root.offset));
        }
        self.collect(&mut form);
        self.root(form)
    }

    /// The same expressions, in forms on which interval arithmetic overestimates less.
    pub(crate) fn reformulate(&mut self, roots: &[Root], domains: &[Interval]) -> Vec<Root> {
        let mut forms = polynomial::rewrite(self, roots, domains);
        common_sums::lift(self, &mut forms);
        forms.into_iter().map(|form| self.root(form)).collect()
    }
}
