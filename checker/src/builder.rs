//! From expressions as written to a graph. Sums and constant factors are gathered into linear
//! nodes, and equal nodes are shared; nothing else is rewritten.

use std::collections::{BTreeMap, HashMap};

use surebox_interval_core::Interval;

use crate::number::{Number, enclosure};
use crate::{Condition, Function, Graph, Operation, Pair, Rational, Relation, limits};

/// An expression that a [`Builder`] has been given.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Value(usize);

enum Written {
    Constant(Number),
    Node(usize),
    Sum(Vec<(Number, Value)>),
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
    numbers: Vec<Vec<Number>>,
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

    fn add(&mut self, operation: Operation, numbers: Vec<Number>) -> usize {
        let next = self.nodes.len();
        let node = Key::of(&operation).map_or(next, |key| *self.known.entry(key).or_insert(next));
        if node == next {
            self.nodes.push(operation);
            self.domains.push(Interval::ENTIRE);
            self.numbers.push(numbers);
        }
        node
    }

    fn applied(&mut self, operation: Operation, numbers: Vec<Number>) -> Value {
        let node = self.add(operation, numbers);
        self.value(Written::Node(node))
    }

    /// A new variable.
    pub fn variable(&mut self, domain: Interval) -> Value {
        let node = self.add(Operation::Variable, Vec::new());
        self.domains[node] = domain;
        self.value(Written::Node(node))
    }

    /// One real number that lies in `enclosure`.
    pub fn constant(&mut self, enclosure: Interval) -> Value {
        self.value(Written::Constant(enclosure.into()))
    }

    /// A fraction, unless it is beyond the doubles.
    pub fn fraction(&mut self, value: Rational) -> Option<Value> {
        let number = Number::new(enclosure(&value)?, || Some(value));
        Some(self.value(Written::Constant(number)))
    }

    fn as_number(&self, value: Value) -> Option<Number> {
        match &self.written[value.0] {
            Written::Constant(number) => Some(number.clone()),
            _ => None,
        }
    }

    /// An enclosure of the value, if it is a constant.
    pub fn as_constant(&self, value: Value) -> Option<Interval> {
        Some(self.as_number(value)?.range)
    }

    /// The sum of multiples of values.
    pub fn sum(&mut self, terms: Vec<(Interval, Value)>) -> Value {
        self.weighted(terms.into_iter().map(|(x, y)| (x.into(), y)).collect())
    }

    fn weighted(&mut self, terms: Vec<(Number, Value)>) -> Value {
        let add =
            |sum, (factor, x): &(Number, Value)| Some(&sum + &(factor * &self.as_number(*x)?));
        let constant = terms.iter().try_fold(Interval::ZERO.into(), add);
        self.value(constant.map_or(Written::Sum(terms), Written::Constant))
    }

    /// A function of one value.
    pub fn unary(&mut self, function: Function, x: Value) -> Value {
        self.function(function, x, None)
    }

    fn function(&mut self, function: Function, x: Value, exponent: Option<Number>) -> Value {
        match self.as_constant(x) {
            Some(x) if x.is_empty() => self.constant(x),
            Some(x) => self.constant(function.range(x)),
            None if function == Function::Powi(1) => x,
            None => {
                let x = self.node(x);
                self.applied(Operation::Unary(function, x), Vec::from_iter(exponent))
            }
        }
    }

    /// A function of two values.
    pub fn binary(&mut self, pair: Pair, a: Value, b: Value) -> Value {
        match (pair, self.as_number(a), self.as_number(b)) {
            (Pair::Mul, Some(factor), _) => self.weighted(vec![(factor, b)]),
            (Pair::Mul, _, Some(factor)) => self.weighted(vec![(factor, a)]),
            (Pair::Div, None, Some(divisor)) => self.weighted(vec![(divisor.recip(), a)]),
            (Pair::Div, Some(a), Some(b)) => {
                let quotient =
                    Number::new(pair.range(a.range, b.range), || (&a * &b.recip()).exact());
                self.value(Written::Constant(quotient))
            }
            (_, Some(a), Some(b)) => self.constant(pair.range(a.range, b.range)),
            (Pair::Div, Some(factor), _) => {
                let reciprocal = self.unary(Function::Powi(-1), b);
                self.weighted(vec![(factor, reciprocal)])
            }
            (Pair::Pow, _, Some(p)) => {
                let bits = [p.range.lo(), p.range.hi()].map(f64::to_bits);
                self.function(Function::Power(bits), a, Some(p))
            }
            (Pair::Pow, Some(base), _) if base.range.lo() > 0.0 => {
                let exponent = self.sum(vec![(base.range.ln(), b)]);
                self.unary(Function::Exp, exponent)
            }
            (Pair::Mul, ..) => {
                let ((s, a), (t, b)) = (self.factored(a), self.factored(b));
                let product = match a == b {
                    true => Operation::Unary(Function::Powi(2), a),
                    false => Operation::Binary(pair, [a.min(b), a.max(b)]),
                };
                let product = self.applied(product, Vec::new());
                self.weighted(vec![(&s * &t, product)])
            }
            _ => {
                let operands = [self.node(a), self.node(b)];
                self.applied(Operation::Binary(pair, operands), Vec::new())
            }
        }
    }

    /// The second value where the first is at most 0, and elsewhere the third.
    pub fn choice(&mut self, operands: [Value; 3]) -> Value {
        let operands = operands.map(|x| self.node(x));
        self.applied(Operation::Choice(operands), Vec::new())
    }

    /// The value as a constant plus multiples of nodes.
    fn gather(&mut self, value: Value) -> (Number, Vec<(Number, usize)>) {
        let zero = || Number::from(Interval::ZERO);
        let (mut constant, mut terms) = (zero(), BTreeMap::new());
        let add = |sum: &mut Number, x: &Number| *sum = &*sum + x;
        // The latest value first, so that each has its whole weight when it is reached.
        let mut weights = BTreeMap::from([(value, Number::from(Interval::ONE))]);
        while let Some((value, weight)) = weights.pop_last()
            && self.work <= limits::TERMS
        {
            self.work += 1;
            match &self.written[value.0] {
                Written::Constant(number) => add(&mut constant, &(&weight * number)),
                Written::Node(node) => add(terms.entry(*node).or_insert_with(zero), &weight),
                Written::Sum(parts) => parts.iter().for_each(|(factor, part)| {
                    let share = &weight * factor;
                    add(weights.entry(*part).or_insert_with(zero), &share);
                }),
            }
        }
        // A term whose factor is 0 stays, since it may be undefined.
        let terms = terms.into_iter().map(|(node, factor)| (factor, node));
        (constant, terms.collect())
    }

    /// The value as a multiple of a node.
    fn factored(&mut self, value: Value) -> (Number, usize) {
        match self.gather(value) {
            (constant, mut terms) if constant.range == Interval::ZERO && terms.len() == 1 => {
                terms.remove(0)
            }
            _ => (Interval::ONE.into(), self.node(value)),
        }
    }

    /// The node that has this value.
    pub fn node(&mut self, value: Value) -> usize {
        if let Some(&node) = self.gathered.get(&value) {
            return node;
        }
        let (constant, terms) = self.gather(value);
        let ranges: Vec<_> = terms.iter().map(|(x, node)| (x.range, *node)).collect();
        let node = match (constant.range, &ranges[..]) {
            (Interval::ZERO, &[(Interval::ONE, node)]) => node,
            (range, _) => {
                let numbers = [constant].into_iter().chain(terms.into_iter().map(|x| x.0));
                self.add(Operation::Linear(range, ranges), numbers.collect())
            }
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
            numbers: self.numbers,
            declared,
            conditions,
            objective,
            relations,
            is_required,
            users,
        })
    }
}
