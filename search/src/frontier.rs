//! The order in which pending nodes are explored.

use std::cmp::Ordering;
use std::collections::{BinaryHeap, VecDeque};

use dyn_clone::DynClone;
use surebox_propagate::Domain;

/// A box that is yet to be explored.
#[derive(Clone, Debug, PartialEq)]
pub struct Node<D> {
    pub(crate) domains: Vec<D>,
    pub(crate) depth: u32,
    pub(crate) priority: f64,
}

impl<D> Node<D> {
    pub(crate) fn root(domains: Vec<D>) -> Self {
        Self {
            domains,
            depth: 0,
            priority: f64::NEG_INFINITY,
        }
    }

    /// The variables' domains. A [`Solver`](crate::Solver) may keep ranges of its own after them.
    pub fn domains(&self) -> &[D] {
        &self.domains
    }

    /// The number of splits that led to it.
    pub fn depth(&self) -> u32 {
        self.depth
    }

    /// Less is better: a lower bound on what is minimised, or else the logarithm of the volume.
    pub fn priority(&self) -> f64 {
        self.priority
    }

    /// Its share of the domain, counting each split as even.
    pub(crate) fn share(&self) -> f64 {
        f64::from_bits(u64::from(1023 - self.depth.min(1023)) << 52)
    }
}

/// One thread's pending nodes.
///
/// # Contract
/// Each node pushed is given back exactly once, and `None` means that none is left.
pub trait Frontier<D>: DynClone + Send + Sync {
    /// Adds a node. Of two siblings, the lower half comes last.
    fn push(&mut self, node: Node<D>);

    /// Takes the node to explore next.
    fn pop(&mut self) -> Option<Node<D>>;

    /// Takes a node for an idle thread, preferably one with much work below it.
    fn steal(&mut self) -> Option<Node<D>> {
        self.pop()
    }
}

dyn_clone::clone_trait_object!(<D> Frontier<D>);

impl<D> Frontier<D> for Box<dyn Frontier<D>> {
    fn push(&mut self, node: Node<D>) {
        (**self).push(node);
    }

    fn pop(&mut self) -> Option<Node<D>> {
        (**self).pop()
    }

    fn steal(&mut self) -> Option<Node<D>> {
        (**self).steal()
    }
}

/// The newest node first. Its memory does not grow with time.
pub fn depth_first<D: Domain>() -> Box<dyn Frontier<D>> {
    Box::new(Queue {
        nodes: VecDeque::new(),
        newest_first: true,
    })
}

/// The oldest node first.
pub fn breadth_first<D: Domain>() -> Box<dyn Frontier<D>> {
    Box::new(Queue {
        nodes: VecDeque::new(),
        newest_first: false,
    })
}

/// The node of least [`priority`](Node::priority) first, and of those the deepest.
pub fn best_first<D: Domain>() -> Box<dyn Frontier<D>> {
    Box::new(Heap(BinaryHeap::new()))
}

/// The names that [`by_name`] knows.
pub const NAMES: &[&str] = &["depth", "breadth", "best"];

/// The built-in frontier with one of the [`NAMES`].
pub fn by_name<D: Domain>(name: &str) -> Option<Box<dyn Frontier<D>>> {
    match name {
        "depth" => Some(depth_first()),
        "breadth" => Some(breadth_first()),
        "best" => Some(best_first()),
        _ => None,
    }
}

#[derive(Clone)]
struct Queue<D> {
    nodes: VecDeque<Node<D>>,
    newest_first: bool,
}

impl<D: Domain> Frontier<D> for Queue<D> {
    fn push(&mut self, node: Node<D>) {
        self.nodes.push_back(node);
    }

    fn pop(&mut self) -> Option<Node<D>> {
        if self.newest_first {
            self.nodes.pop_back()
        } else {
            self.nodes.pop_front()
        }
    }

    fn steal(&mut self) -> Option<Node<D>> {
        self.nodes.pop_front()
    }
}

#[derive(Clone)]
struct Heap<D>(BinaryHeap<Ranked<D>>);

#[derive(Clone)]
struct Ranked<D>(Node<D>);

impl<D> Ord for Ranked<D> {
    fn cmp(&self, other: &Self) -> Ordering {
        other
            .0
            .priority
            .total_cmp(&self.0.priority)
            .then(self.0.depth.cmp(&other.0.depth))
    }
}

impl<D> PartialOrd for Ranked<D> {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl<D> PartialEq for Ranked<D> {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl<D> Eq for Ranked<D> {}

impl<D: Domain> Frontier<D> for Heap<D> {
    fn push(&mut self, node: Node<D>) {
        self.0.push(Ranked(node));
    }

    fn pop(&mut self) -> Option<Node<D>> {
        self.0.pop().map(|ranked| ranked.0)
    }
}
