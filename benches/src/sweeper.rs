//! One HC4 sweep by itself, so that a benchmark can compare the lanes with scalar intervals.

use std::ops::Range;

use std::sync::Arc;

use surebox_interval_core::lanes::{Isa, Pack};
use surebox_narrow::{Interval, Pipeline, Problem, Pruner, split_point};
use surebox_propagate::{Inconsistent, Scheduler};

/// Runs each rule once after it is cleared, whatever is woken.
#[derive(Clone)]
struct OnePass(Range<usize>);

impl Scheduler for OnePass {
    fn reset(&mut self, costs: &[u64]) {
        self.0 = 0..costs.len();
    }

    fn wake(&mut self, _: usize) {}

    fn next(&mut self) -> Option<usize> {
        self.0.next()
    }

    fn clear(&mut self) {
        self.0.start = 0;
    }
}

/// Sweeps the eight slices of a box with the solver's own inner loop.
pub struct Sweeper {
    pruner: Pruner,
    is_scalar: bool,
}

impl Sweeper {
    /// On these lanes all slices at once, or with `None` one by one on scalar intervals.
    pub fn new(problem: &Arc<Problem>, isa: Option<Isa>) -> Self {
        let builder = Pruner::builder()
            .pipeline(Pipeline::empty())
            .isa(isa)
            .scheduler(OnePass(0..0));
        Self {
            pruner: builder
                .build(problem.clone())
                .expect("the pipeline is not edited"),
            is_scalar: isa.is_none(),
        }
    }

    /// Slices the first variable, and gives the hull of what is left of the last. A scalar slice
    /// that is refuted is an error, since it would have skipped work that the lanes do.
    pub fn sweep(&mut self, domains: &mut [Interval]) -> Result<Interval, Inconsistent> {
        let (whole, last) = (domains[0], domains.len() - 1);
        if !self.is_scalar {
            self.pruner.load(domains)?;
            self.pruner.context(None).shave(0)?;
            return Ok(self.pruner.variables()[last]);
        }
        let end = |lane: usize| split_point(whole, lane as f64 / Pack::WIDTH as f64);
        let hull = (0..Pack::WIDTH).try_fold(Interval::EMPTY, |hull, lane| {
            domains[0] = Interval::new(end(lane), end(lane + 1));
            self.pruner.start(domains)?;
            Ok(hull.hull(self.pruner.variables()[last]))
        });
        domains[0] = whole;
        hull
    }
}
