//! One thread's state of the stages that look for an optimum.

use surebox_interval_core::lanes::Isa;

use super::Split;
use crate::Problem;
use crate::eval::network::Network;
use crate::fit::Fitter;
use crate::outer::{Global, Lifter, Outer};

#[derive(Clone)]
pub(super) struct Optimizer {
    lifter: Lifter,
    pub(super) outer: Option<Box<Outer>>,
    pub(super) global: Option<Box<Global>>,
    pub(super) fitter: Fitter,
    /// The local solver's scratch space, and the number of its runs.
    pub(super) spare_network: Option<Box<Network>>,
    pub(super) local_runs: usize,
    /// Where a stage would have this box split.
    pub(super) split: Option<Split>,
    /// The last point that this thread found to be the best.
    pub(super) best_point: Vec<f64>,
    /// The work of local descents on the readings, and of proving vertices feasible.
    pub(super) descent_work: u64,
    pub(super) vertex_work: u64,
}

impl Optimizer {
    pub(super) fn new(isa: Isa) -> Self {
        Self {
            lifter: Lifter::default(),
            outer: None,
            global: None,
            fitter: Fitter::new(isa),
            spare_network: None,
            local_runs: 0,
            split: None,
            best_point: Vec::new(),
            descent_work: 0,
            vertex_work: 0,
        }
    }

    pub(super) fn work(&self) -> u64 {
        let outer = self.outer.as_ref().map_or(0, |outer| outer.work());
        outer + self.global.as_ref().map_or(0, |global| global.work()) + self.fitter.work()
    }

    /// The outer approximation, which is made when it is first wanted.
    pub(super) fn outer(&mut self, problem: &Problem) -> Option<&mut Outer> {
        if self.outer.is_none() && !problem.is_plain_fit() {
            self.outer = self.lifter.outer(problem).map(Box::new);
        }
        self.outer.as_deref_mut()
    }
}
