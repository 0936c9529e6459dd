//! From expressions as written to a graph. Sums and constant factors are gathered into linear
//! nodes, and equal nodes are shared; nothing else is rewritten.

use std::collections::{BTreeMap, HashMap};

use surebox_interval_core::Interval;

use crate::{Condition, Function, Graph, Operation, Pair, Relation, limits};

/// An expression that a [`Builder`] has been given.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Value(usize);

enum Written {
    Constant(Interval),
    Node(usize),
    Sum(Vec<(Interval, Value)>),
}

/// What makes two nodes the same. A number that is no double has none: its enclosure may be that of
/// another number.
#[derive(PartialEq, Eq, Hash)]
enum Key {
    Linear(u64, Vec<(u64, usize)>),
    Unary(Function, usize),
    Binary(Pair, [usize; 2]),
    Choice([usize; 3]),
}

impl Key {
    fn of(operation: &Operation) -> Option<Self> {
        let exact = |x: Interval| x.is_point().then(|| (x.lo() + 0.0).to_bits());
        Some(match *operation {
            Operation::Variable => return None,
            Operation::Linear(constant, ref terms) => {
                let terms = terms.iter().map(|&(factor, x)| Some((exact(factor)?, x)));
                Self::Linear(exact(constant)?, terms.collect::<Option<_>>()?)
            }
            Operation::Unary(Function::Power([lo, hi]), _) if lo != hi => return None,
            Operation::Unary(function, x) => Self::Unary(function, x),
            Operation::Binary(pair, operands) => Self::Binary(pair, operands),
            Operation::Choice(operands) => Self::Choice(operands),
        })
    }
}

/// Builds a [`Graph`].
#[derive(Default)]
pub struct Builder {
    nodes: Vec<Operation>,
    domains: Vec<Interval>,
    written: Vec<Written>,
    known: HashMap<Key, usize>,
    gathered: HashMap<Value, usize>,
    work: usize,
}

impl Builder {
    fn value(&mut self, written: Written) -> Value {
        self.written.push(written);
        Value(self.written.len() - 1)
    }

    fn add(&mut self, operation: Operation) -> usize {
        let next = self.nodes.len();
        let node = Key::of(&operation).map_or(next, |key| *self.known.entry(key).or_insert(next));
        if node == next {
            self.nodes.push(operation);
            self.domains.push(Interval::ENTIRE);
        }
        node
    }

    fn multiple(&mut self, factor: Interval, operation: Operation) -> Value {
        let node = self.add(operation);
        let value = self.value(Written::Node(node));
        self.sum(vec![(factor, value)])
    }

    /// A new variable.
    pub fn variable(&mut self, domain: Interval) -> Value {
        let node = self.add(Operation::Variable);
        self.domains[node] = domain;
        self.value(Written::Node(node))
    }

    /// One real number that lies in `enclosure`.
    pub fn constant(&mut self, enclosure: Interval) -> Value {
        self.value(Written::Constant(enclosure))
    }

    /// An enclosure of the value, if it is a constant.
    pub fn as_constant(&self, value: Value) -> Option<Interval> {
        match self.written[value.0] {
            Written::Constant(enclosure) => Some(enclosure),
            _ => None,
        }
    }

    /// The sum of multiples of values.
    pub fn sum(&mut self, terms: Vec<(Interval, Value)>) -> Value {
        let constant = |&(factor, x): &(Interval, Value)| Some(factor * self.as_constant(x)?);
        match terms.iter().map(constant).sum() {
            Some(sum) => self.constant(sum),
            None => self.value(Written::Sum(terms)),
        }
    }

    /// A function of one value.
    pub fn unary(&mut self, function: Function, x: Value) -> Value {
        match self.as_constant(x) {
            Some(x) if x.is_empty() => self.constant(x),
            Some(x) => self.constant(function.range(x)),
            None if function == Function::Powi(1) => x,
            None => {
                let x = self.node(x);
                self.multiple(Interval::ONE, Operation::Unary(function, x))
            }
        }
    }

    /// A function of two values.
    pub fn binary(&mut self, pair: Pair, a: Value, b: Value) -> Value {
        match (pair, self.as_constant(a), self.as_constant(b)) {
            (_, Some(a), Some(b)) => self.constant(pair.range(a, b)),
            (Pair::Mul, Some(factor), _) => self.sum(vec![(factor, b)]),
            (Pair::Mul, _, Some(factor)) => self.sum(vec![(factor, a)]),
            (Pair::Div, _, Some(divisor)) => self.sum(vec![(divisor.recip(), a)]),
            (Pair::Div, Some(factor), _) => {
                let reciprocal = self.unary(Function::Powi(-1), b);
                self.sum(vec![(factor, reciprocal)])
            }
            (Pair::Pow, _, Some(p)) => {
                self.unary(Function::Power([p.lo(), p.hi()].map(f64::to_bits)), a)
            }
            (Pair::Pow, Some(base), _) if base.lo() > 0.0 => {
                let exponent = self.sum(vec![(base.ln(), b)]);
                self.unary(Function::Exp, exponent)
            }
            (Pair::Mul, ..) => {
                let ((s, a), (t, b)) = (self.factored(a), self.factored(b));
                let product = match a == b {
                    true => Operation::Unary(Function::Powi(2), a),
                    false => Operation::Binary(pair, [a.min(b), a.max(b)]),
                };
                self.multiple(s * t, product)
            }
            _ => {
                let operands = [self.node(a), self.node(b)];
                self.multiple(Interval::ONE, Operation::Binary(pair, operands))
            }
        }
    }

    /// The second value where the first is at most 0, and elsewhere the third.
    pub fn choice(&mut self, operands: [Value; 3]) -> Value {
        let operands = operands.map(|x| self.node(x));
        self.multiple(Interval::ONE, Operation::Choice(operands))
    }

    /// The value as a constant plus multiples of nodes.
    fn gather(&mut self, value: Value) -> (Interval, Vec<(Interval, usize)>) {
        let (mut constant, mut terms) = (Interval::ZERO, BTreeMap::new());
        // The latest value first, so that each has its whole weight when it is reached.
        let mut weights = BTreeMap::from([(value, Interval::ONE)]);
        while let Some((value, weight)) = weights.pop_last()
            && self.work <= limits::TERMS
        {
            self.work += 1;
            match &self.written[value.0] {
                Written::Constant(enclosure) => constant += weight * *enclosure,
                Written::Node(node) => *terms.entry(*node).or_insert(Interval::ZERO) += weight,
                Written::Sum(parts) => parts.iter().for_each(|&(factor, part)| {
                    *weights.entry(part).or_insert(Interval::ZERO) += weight * factor;
                }),
            }
        }
        // A term whose factor is 0 stays, since it may be undefined.
        let terms = terms.into_iter().map(|(node, factor)| (factor, node));
        (constant, terms.collect())
    }

    /// The value as a multiple of a node.
    fn factored(&mut self, value: Value) -> (Interval, usize) {
        match self.gather(value) {
            (Interval::ZERO, terms) if terms.len() == 1 => terms[0],
            _ => (Interval::ONE, self.node(value)),
        }
    }

    /// The node that has this value.
    pub fn node(&mut self, value: Value) -> usize {
        if let Some(&node) = self.gathered.get(&value) {
            return node;
        }
        let node = match self.gather(value) {
            (Interval::ZERO, terms) if terms.len() == 1 && terms[0].0 == Interval::ONE => {
                terms[0].1
            }
            (constant, terms) => self.add(Operation::Linear(constant, terms)),
        };
        self.gathered.insert(value, node);
        node
    }

    /// The graph whose first `declared` variables are the model's, or `None` if it is too large.
    pub fn finish(
        self,
        declared: usize,
        mut given: Vec<Condition>,
        objective: Option<usize>,
    ) -> Option<Graph> {
        let count = self.nodes.len();
        let (mut conditions, mut relations) = (Vec::new(), vec![Vec::new(); count]);
        while let Some(condition) = given.pop() {
            match condition {
                Condition::All(parts) => given.extend(parts),
                other => conditions.push(other),
            }
        }
        conditions.reverse();
        for condition in &conditions {
            if let Condition::Holds(node, relation) = *condition {
                let relations: &mut Vec<Relation> = &mut relations[node];
                relations.push(relation);
            }
        }
        let (mut is_required, mut users) = (vec![false; count], vec![Vec::new(); count]);
        for (node, operation) in self.nodes.iter().enumerate().rev() {
            is_required[node] |= matches!(operation, Operation::Variable)
                || !relations[node].is_empty()
                || objective == Some(node);
            if is_required[node] {
                operation.needed().for_each(|x| is_required[x] = true);
            }
            operation.operands().for_each(|x| users[x].push(node));
        }
        users.iter_mut().for_each(|users| users.reverse());
        (self.work <= limits::TERMS).then_some(Graph {
            nodes: self.nodes,
            domains: self.domains,
            declared,
            conditions,
            objective,
            relations,
            is_required,
            users,
        })
    }
}
