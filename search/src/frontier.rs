//! The order in which pending nodes are explored.

use std::cmp::Ordering;
use std::collections::{BinaryHeap, VecDeque};

use dyn_clone::DynClone;
use surebox_narrow::stage::Hint;
use surebox_propagate::Domain;

/// A box that is yet to be explored.
#[derive(Clone, Debug, PartialEq)]
pub struct Node<D> {
    pub(crate) domains: Vec<D>,
    pub(crate) depth: u32,
    pub(crate) priority: f64,
    pub(crate) guide: Guide,
}

/// What a node's parent passes on to speed it up. It is not saved, and no part of a node's identity.
#[derive(Clone, Debug, Default)]
pub(crate) struct Guide {
    pub(crate) hint: Option<Hint>,
    /// Whether a best-first search takes it next, whatever its priority.
    pub(crate) is_plunge: bool,
}

impl PartialEq for Guide {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

impl<D> Node<D> {
    pub(crate) fn root(domains: Vec<D>) -> Self {
        Self::new(domains, 0, f64::NEG_INFINITY)
    }

    pub(crate) fn new(domains: Vec<D>, depth: u32, priority: f64) -> Self {
        Self {
            domains,
            depth,
            priority,
            guide: Guide::default(),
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

/// The node of least [`priority`](Node::priority) first, and of those the deepest. An optimiser may have it
/// plunge into a promising child instead.
pub fn best_first<D: Domain>() -> Box<dyn Frontier<D>> {
    Box::new(Heap {
        ranked: BinaryHeap::new(),
        plunges: Vec::new(),
    })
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
struct Heap<D> {
    ranked: BinaryHeap<Ranked<D>>,
    plunges: Vec<Node<D>>,
}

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
        match node.guide.is_plunge {
            true => self.plunges.push(node),
            false => self.ranked.push(Ranked(node)),
        }
    }

    fn pop(&mut self) -> Option<Node<D>> {
        self.plunges.pop().or_else(|| self.steal())
    }

    fn steal(&mut self) -> Option<Node<D>> {
        (self.ranked.pop().map(|ranked| ranked.0)).or_else(|| self.plunges.pop())
    }
}
