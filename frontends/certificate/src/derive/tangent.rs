//! Narrowing by tangent planes, where a linear program is too large or rounds too much.

use surebox_checker::{Condition, Empty, Relation, Step};
use surebox_search::{Kind, Region};

use super::State;
use super::part::Search;

/// The revisions that take as long as making a node's cut.
const CUT_WORK: f64 = 3.0;

impl Search<'_> {
    /// The nodes whose tangents are worth trying, and the point at which to take them.
    fn tangents(&self, state: &State) -> Option<(Vec<usize>, Vec<f64>)> {
        let (graph, middle) = (&self.goal.graph, |x: &surebox_narrow::Interval| x.mid());
        let sides = &state[..graph.declared];
        if let Some(objective) = graph.objective {
            let is_bounded = sides.iter().all(|x| x.is_bounded());
            return is_bounded.then(|| (vec![objective], sides.iter().map(middle).collect()));
        }
        // Beside a flat root, an equation is least at the point that is nearest to it.
        let nearest = |region: &Region| {
            let pairs = region.bounds().iter().zip(sides);
            let point: Vec<f64> = pairs
                .map(|(root, x)| root.mid().clamp(x.lo(), x.hi()))
                .collect();
            let gaps = point
                .iter()
                .zip(region.bounds().iter())
                .map(|(x, root)| (x - root.mid()).abs());
            (gaps.sum::<f64>(), point)
        };
        let flat = (self.goal.found.iter().take_while(|_| !self.goal.is_paving))
            .filter(|x| x.kind() == Kind::Exists);
        let (_, point) = flat.map(nearest).min_by(|a, b| a.0.total_cmp(&b.0))?;
        let equations = graph.conditions.iter().filter_map(|x| match *x {
            Condition::Holds(node, Relation::Equal) => Some(node),
            _ => None,
        });
        Some((equations.collect(), point))
    }

    /// Adds the work that it took, beyond propagating, to `work`.
    pub(super) fn touch(&mut self, state: &mut State, work: &mut f64) -> Result<(), Empty> {
        let (nodes, point) = self.tangents(state).unwrap_or_default();
        for node in nodes {
            *work += CUT_WORK * state.len() as f64;
            let mut trial = state.clone();
            let outcome = self.propagator.tangent(&mut trial, node, &point);
            let step = || Step::Tangent(node, point.clone());
            self.settle(state, &mut trial, outcome, step)?;
        }
        Ok(())
    }
}
