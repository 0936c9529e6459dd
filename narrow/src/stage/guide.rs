//! How stages guide the search for an optimum: by outer approximation, and by suggesting a split.

use std::sync::atomic::Ordering::Relaxed;

use surebox_interval_core::Interval;
use surebox_propagate::Inconsistent;

use super::BoxContext;
use crate::outer::{Global, Outer, Site};

/// Tuning: proofs at vertices may take one part in so many of all work.
const VERTEX_SHARE: u64 = 5;

/// Where a stage would have a box split.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Split {
    /// The dimension.
    pub dimension: usize,
    /// The point. An integer's lower half ends at its floor.
    pub at: f64,
    /// Whether the upper half is the more promising.
    pub is_upper_first: bool,
}

impl Split {
    /// A split with its lower half first.
    pub fn new(dimension: usize, at: f64) -> Self {
        Self {
            dimension,
            at,
            is_upper_first: false,
        }
    }

    /// Sets which half comes first.
    #[must_use]
    pub fn upper_first(self, is_upper_first: bool) -> Self {
        Self {
            is_upper_first,
            ..self
        }
    }
}

impl BoxContext<'_> {
    /// Tells the search where to split the box. It is passed over if the user chose a splitter, or if the
    /// point is not inside the range by then.
    pub fn suggest_split(&mut self, split: Split) {
        self.space.optimizer.split = Some(split);
    }

    /// The split that was last suggested for this box.
    pub fn suggested_split(&self) -> Option<Split> {
        self.space.optimizer.split
    }

    /// Narrows the box by the least objective over its outer approximation: a sparse linear program, with
    /// cuts. It suggests the point where that is least, and a split unless the point seems feasible.
    pub fn minimize_outer(&mut self) -> Result<(), Inconsistent> {
        self.space.optimizer.split = None;
        let mut global = self.space.optimizer.global.take();
        let seed = if global.is_none() {
            self.relaxed_optimum()
        } else {
            None
        };
        let split = self.with_outer(|outer, site| {
            global
                .iter_mut()
                .try_for_each(|global| global.narrow(site, outer.work()))?;
            let split = outer.minimize(site, seed.as_deref())?;
            global.get_or_insert_with(|| Box::new(Global::new(outer, site.network)));
            Ok(split)
        });
        self.space.optimizer.global = global;
        self.space.optimizer.split = split?;
        if let Some(outer) = self
            .space
            .optimizer
            .outer
            .as_ref()
            .filter(|outer| !outer.point().is_empty())
        {
            outer.point().clone_into(&mut self.space.suggestion);
            if outer.seems_feasible()
                && self.space.optimizer.vertex_work <= self.work() / VERTEX_SHARE
            {
                let before = self.work();
                self.propose_unless_known(&self.suggestion());
                self.space.optimizer.vertex_work += self.work() - before;
            }
        }
        Ok(())
    }

    /// A local optimum with the integers left free. On a convex problem, the tangents there give the bound.
    fn relaxed_optimum(&mut self) -> Option<Vec<f64>> {
        let (problem, space) = (self.problem().clone(), &mut *self.space);
        let is_curved = space.optimizer.outer(&problem)?.is_curved();
        let start: Vec<f64> = self.variables().iter().map(|x| moderate(*x)).collect();
        let point = (is_curved && self.space.optimizer.local_runs == 0)
            .then(|| self.local_optimum(&start, false))??;
        if !(0..point.len()).any(|variable| problem.is_integer(variable)) {
            self.propose(&point);
        }
        Some(point)
    }

    /// Minimises and maximises, over the outer approximation and with about this much work, the variables
    /// whose ranges its cuts depend on.
    pub fn tighten_outer(&mut self, work: u64) -> Result<(), Inconsistent> {
        self.with_outer(|outer, site| outer.tighten(site, work.min(1 << 40)))
    }

    fn with_outer<T: Default>(
        &mut self,
        run: impl FnOnce(&mut Outer, &mut Site<'_>) -> Result<T, Inconsistent>,
    ) -> Result<T, Inconsistent> {
        let (ceiling, space) = (self.ceiling(), &mut *self.space);
        let Some(outer) = space.optimizer.outer(&space.problem) else {
            return Ok(T::default());
        };
        let stop = || space.halt.load(Relaxed);
        run(
            outer,
            &mut Site {
                problem: &space.problem,
                network: &mut space.network,
                ceiling,
                stop: &stop,
            },
        )
    }
}

/// The middle of a range, unless that is far out.
fn moderate(x: Interval) -> f64 {
    let near = 2.0 * (1.0 + x.mig());
    if x.width() < 1e4 {
        x.mid()
    } else {
        x.intersect(Interval::new(-near, near)).mid()
    }
}
