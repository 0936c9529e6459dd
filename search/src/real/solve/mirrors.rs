//! Searching one part of a symmetric domain, and reflecting what is found into the others.

use surebox_narrow::Problem;

use crate::{Interval, Node};

/// Each mirror doubles the boxes that a stopped search leaves.
const MOST_MIRRORS: usize = 6;

/// Sets of variables that may change sign together.
#[derive(Default)]
pub(super) struct Mirrors {
    sets: Vec<Vec<usize>>,
    variables: usize,
}

impl Mirrors {
    /// Narrows the whole domain to a part whose images cover it.
    pub(super) fn folding(problem: &Problem, root: &mut Node<Interval>) -> Self {
        let mut sets = problem.mirrors();
        sets.truncate(MOST_MIRRORS);
        for set in &sets {
            root.domains[set[0]] = Interval::new(0.0, root.domains[set[0]].hi());
        }
        Self {
            sets,
            variables: problem.variables().len(),
        }
    }

    /// The variables of a box and of its images.
    pub(super) fn images(&self, bounds: Vec<Interval>) -> Vec<Vec<Interval>> {
        let mut images = vec![bounds];
        for set in &self.sets {
            for place in 0..images.len() {
                let mut image = images[place][..self.variables].to_vec();
                // Subtracting from 0 makes no negative zero.
                set.iter().for_each(|&variable| {
                    image[variable] =
                        Interval::new(0.0 - image[variable].hi(), 0.0 - image[variable].lo())
                });
                images.extend((!images.contains(&image)).then_some(image));
            }
        }
        images
    }

    /// The nodes that a search without the mirrors would have to explore in the place of these.
    pub(super) fn unfold(&self, nodes: &[Node<Interval>]) -> Vec<Node<Interval>> {
        // A search that has split nothing is left with its first box whole.
        if let [root @ Node { depth: 0, .. }] = nodes {
            let mut domains = root.domains[..self.variables].to_vec();
            (self.sets.iter().flatten()).for_each(|&v| domains[v] = domains[v].hull(-domains[v]));
            return vec![Node::new(domains, 0, root.priority)];
        }
        let images = |node: &Node<Interval>| {
            let (depth, priority) = (
                node.depth.saturating_add(self.sets.len() as u32),
                node.priority,
            );
            (self.images(node.domains.to_vec()).into_iter())
                .map(move |domains| Node::new(domains, depth, priority))
        };
        nodes.iter().flat_map(images).collect()
    }

    pub(super) fn is_empty(&self) -> bool {
        self.sets.is_empty()
    }
}
