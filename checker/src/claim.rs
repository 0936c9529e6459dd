//! What a certificate proves, and the steps that close a state by it.

use surebox_interval_core::Interval;

use crate::{Graph, Linearisation, RootTest};

/// A box of a result.
#[derive(Clone, Debug)]
pub struct Region {
    /// A range for each of the model's variables.
    pub bounds: Vec<Interval>,
    /// Whether the result says that it holds a solution.
    pub has_solution: bool,
}

/// What a result says of all solutions.
#[derive(Clone, Debug)]
pub enum Claim {
    /// Each lies in one of these.
    Covered(Vec<Region>),
    /// The objective is at least this at each.
    AtLeast(f64),
}

fn is_within(state: &[Interval], bounds: &[Interval]) -> bool {
    (state.iter().zip(bounds)).all(|(x, bound)| x.is_subset(*bound))
}

impl Claim {
    fn region(&self, graph: &Graph, number: usize) -> Option<&Region> {
        let Self::Covered(regions) = self else {
            return None;
        };
        let is_box = |x: &[Interval]| x.len() == graph.declared && !x.contains(&Interval::EMPTY);
        regions.get(number).filter(|region| is_box(&region.bounds))
    }

    /// Whether the state lies in the region with this number.
    pub fn covers(&self, graph: &Graph, state: &[Interval], number: usize) -> bool {
        (self.region(graph, number)).is_some_and(|region| is_within(state, &region.bounds))
    }

    /// Whether the objective keeps to its bound throughout the state.
    pub fn bounds(&self, graph: &Graph, state: &[Interval]) -> bool {
        matches!((self, graph.objective), (Self::AtLeast(bound), Some(node)) if state[node].lo() >= *bound)
    }

    /// Whether every solution of the state lies in a region, by the test. It is `Some(true)` if that
    /// rests on the region's holding a solution, and `Some(false)` if it is so in any case.
    pub fn isolates(
        &self,
        graph: &Graph,
        state: &[Interval],
        number: usize,
        test: &RootTest,
    ) -> Option<bool> {
        let region = self.region(graph, number)?;
        let found = Linearisation::new(graph, state, &region.bounds).enclose(test)?;
        match is_within(&found, &region.bounds) {
            true => Some(false),
            false => region.has_solution.then_some(true),
        }
    }
}
