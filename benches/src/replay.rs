//! A simulation of the parallel search: a recorded tree, replayed on any number of cores.
//!
//! It follows the driver's rule: between two nodes, a thread with more than one in hand gives its
//! oldest to an idle thread. It leaves out memory bandwidth, locks and each thread's own tuning.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, VecDeque};
use std::sync::Mutex;
use std::time::Duration;

use surebox_search::{Error, Limits, Model, Solver, Stop};

/// The work that the driver charges a node beside its own, and does before it starts threads.
const NODE_WORK: u64 = 50;
const WARM_UP: u64 = 200_000;

/// A search tree with the work of each node.
pub struct Tree {
    work: Vec<u64>,
    children: Vec<Vec<usize>>,
    roots: Vec<usize>,
}

/// A core between two nodes: when it is free, the node that it has just done, and those in hand.
type Core = Reverse<(u64, Option<usize>, VecDeque<usize>)>;

impl Tree {
    /// From the depth and the work of each node, in depth-first order.
    pub fn new(nodes: &[(u32, u64)]) -> Self {
        let work = nodes.iter().map(|node| node.1 + NODE_WORK).collect();
        let mut tree = Self {
            work,
            children: vec![Vec::new(); nodes.len()],
            roots: Vec::new(),
        };
        let mut path: Vec<usize> = Vec::new();
        for (node, &(depth, _)) in nodes.iter().enumerate() {
            while path.pop_if(|above| nodes[*above].0 >= depth).is_some() {}
            path.last()
                .map_or(&mut tree.roots, |&parent| &mut tree.children[parent])
                .push(node);
            path.push(node);
        }
        tree
    }

    /// The tree of a solve on one thread, and its time. `None` if the search does not end within
    /// `limit`, or is a paving, which is refined in rounds and not depth first.
    pub fn record(model: &Model, limit: Duration) -> Result<Option<(Self, Duration)>, Error> {
        let nodes = Mutex::new(Vec::new());
        let note = |depth, work| nodes.lock().expect("no thread panics").push((depth, work));
        let report = Solver::new(model)
            .threads(1)
            .limits(Limits::default().time(limit))
            .on_node(note)
            .solve()?;
        let is_whole = report.stop() == Stop::Complete && !report.is_paving();
        Ok(is_whole.then(|| {
            (
                Self::new(&nodes.lock().expect("no thread panics")),
                report.elapsed(),
            )
        }))
    }

    /// The number of nodes.
    pub fn nodes(&self) -> usize {
        self.work.len()
    }

    /// The work of all nodes.
    pub fn work(&self) -> u64 {
        self.work.iter().sum()
    }

    /// How many times sooner `cores` finish than one, if an idle core takes `latency` work to wake.
    pub fn speed_up(&self, cores: usize, latency: u64) -> f64 {
        let mut busy: BinaryHeap<Core> = BinaryHeap::from([Reverse((
            0,
            None,
            self.roots.iter().rev().copied().collect(),
        ))]);
        let mut end = 0;
        while let Some(Reverse((now, done, mut hand))) = busy.pop() {
            end = now;
            hand.extend(
                done.iter()
                    .flat_map(|&node| self.children[node].iter().rev()),
            );
            if hand.len() > 1 && busy.len() + 1 < cores && now >= WARM_UP {
                let given = hand.drain(..(hand.len() / 64).max(1)).collect();
                busy.push(Reverse((now + latency, None, given)));
            }
            if let Some(node) = hand.pop_back() {
                busy.push(Reverse((now + self.work[node], Some(node), hand)));
            }
        }
        self.work().max(1) as f64 / end.max(1) as f64
    }
}
