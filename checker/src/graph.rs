//! A model as the checker sees it.

use surebox_interval_core::Interval;

use crate::Operation;
use crate::number::Number;

/// What a condition asks of a node.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Relation {
    /// It is 0.
    Equal,
    /// It is at most 0.
    AtMost,
    /// It is below 0.
    Below,
    /// It is an integer.
    Integer,
}

impl Relation {
    /// Encloses the members of `x` that stand in the relation.
    pub(crate) fn restrict(self, x: Interval) -> Interval {
        match self {
            Self::Equal => x.intersect(Interval::ZERO),
            Self::Below if x.lo() >= 0.0 => Interval::EMPTY,
            Self::AtMost | Self::Below => x.intersect(Interval::new(f64::NEG_INFINITY, 0.0)),
            Self::Integer => Interval::new(x.lo().ceil(), x.hi().floor()),
        }
    }
}

/// What a solution must meet.
#[derive(Clone, Debug)]
pub enum Condition {
    /// The node has a value, which stands in the relation.
    Holds(usize, Relation),
    /// Each of these holds.
    All(Vec<Condition>),
    /// At least one of these holds.
    Any(Vec<Condition>),
}

impl Condition {
    fn may_hold(&self, state: &[Interval]) -> bool {
        match self {
            Self::Holds(node, relation) => !relation.restrict(state[*node]).is_empty(),
            Self::All(parts) => parts.iter().all(|part| part.may_hold(state)),
            Self::Any(parts) => parts.iter().any(|part| part.may_hold(state)),
        }
    }

    /// Adds the nodes that are 0 at each point of the state that meets the condition.
    pub(crate) fn equations(&self, state: &[Interval], found: &mut Vec<usize>) {
        match self {
            Self::Holds(node, Relation::Equal) => found.push(*node),
            Self::Holds(..) => {}
            Self::All(parts) => parts.iter().for_each(|part| part.equations(state, found)),
            Self::Any(parts) => {
                let mut possible = parts.iter().filter(|part| part.may_hold(state));
                if let (Some(only), None) = (possible.next(), possible.next()) {
                    only.equations(state, found);
                }
            }
        }
    }
}

/// Nodes in the order of evaluation, and the conditions on them. A [`Builder`](crate::Builder) makes one.
#[derive(Clone, Debug)]
pub struct Graph {
    /// The nodes, each after its operands.
    pub nodes: Vec<Operation>,
    /// A range for each node that holds its values: the domain, for a variable.
    pub(crate) domains: Vec<Interval>,
    /// For each node of the model itself, its constant and its factors, or its exponent. The nodes
    /// of lemmas come after these.
    pub(crate) numbers: Vec<Vec<Number>>,
    /// The first nodes are this many variables of the model. Later variables are its parameters.
    pub declared: usize,
    /// None of them is a conjunction.
    pub conditions: Vec<Condition>,
    /// The node to be minimised.
    pub objective: Option<usize>,
    /// For each node, what the conditions ask of it outside any disjunction.
    pub(crate) relations: Vec<Vec<Relation>>,
    pub(crate) is_required: Vec<bool>,
    /// For each node, those that have it as an operand, in ascending order.
    pub(crate) users: Vec<Vec<usize>>,
}

impl Graph {
    /// Whether there is such a node, and it has a value at every solution.
    pub fn is_required(&self, node: usize) -> bool {
        self.is_required.get(node) == Some(&true)
    }

    /// Whether the node is an integer at every solution.
    pub fn is_integer(&self, node: usize) -> bool {
        self.relations[node].contains(&Relation::Integer)
    }

    /// The range of each node on a box of the model's variables, whatever the conditions.
    pub fn evaluate(&self, bounds: &[Interval]) -> Vec<Interval> {
        let mut state = bounds.to_vec();
        for (node, operation) in self.nodes.iter().enumerate().skip(bounds.len()) {
            state.push(operation.range(&state).intersect(self.domains[node]));
        }
        state
    }
}
