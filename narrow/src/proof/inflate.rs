//! Growing a box until a Newton step proves its root, and shrinking it onto that root.
//!
//! Every constant here is tuning. Only a step's verdict counts as proof.

use surebox_interval_core::Interval;
use surebox_linear_gs::Step;

use super::Equations;
use crate::eval::Precision;

const INFLATIONS: usize = 10;
/// The margin grows by this factor after each step that halves no side, so many times at most.
const GROWTH: f64 = 8.0;
const MOST_STALLS: i32 = 4;
const REFINEMENTS: usize = 64;

impl Equations {
    /// Epsilon-inflation (Rump). Every root in the box as given stays in it, though it may grow.
    /// After `Interior`, the second result is a box around it that holds no other root.
    pub(super) fn inflate(
        &mut self,
        domains: &mut [Interval],
        precision: Precision,
    ) -> (Step, Vec<Interval>) {
        debug_assert!(self.rows.len() <= self.columns.len());
        let mut region = Vec::new();
        let mut stalled = 0;
        for round in 0..INFLATIONS {
            let pivots = &self.columns[..self.rows.len().min(self.columns.len())];
            let widest = pivots
                .iter()
                .map(|&column| domains[column].width())
                .fold(0.0, f64::max);
            // A coordinate that is exactly zero needs room for the rounding errors of the others.
            let largest = pivots
                .iter()
                .map(|&column| domains[column].mag())
                .fold(0.0, f64::max);
            let shared = if round % 2 == 1 {
                1e-3 * widest + 1e-15 * largest
            } else {
                0.0
            };
            for &column in pivots {
                let x = domains[column];
                let margin = (0.25 * x.width() + 1e-13 * x.mag() + shared) * GROWTH.powi(stalled)
                    + if x.contains(0.0) { 1e-150 } else { 0.0 };
                domains[column] = x + Interval::new(-margin, margin);
            }
            region.clear();
            region.extend_from_slice(domains);
            match self.step(domains, precision, false) {
                Step::Narrowed => {
                    let shrank = self
                        .columns
                        .iter()
                        .any(|&column| domains[column].width() < 0.5 * region[column].width());
                    stalled += i32::from(!shrank);
                }
                step => return (step, region),
            }
            if stalled == MOST_STALLS {
                break;
            }
        }
        (Step::Failed, region)
    }

    /// Steps on a box that holds a root, until it is as narrow as `enough` asks or stops halving.
    pub(super) fn refine(&mut self, domains: &mut [Interval], precision: Precision, enough: f64) {
        for _ in 0..REFINEMENTS {
            let before = domains.to_vec();
            let is_wide = |x: Interval| {
                x.width() > enough * x.mag().max(if x.contains(0.0) { 1e-30 } else { 0.0 })
            };
            if !self.columns.iter().any(|&column| is_wide(domains[column])) {
                return;
            }
            let gained = |after: &[Interval], column: usize| {
                is_wide(before[column]) && after[column].width() < 0.75 * before[column].width()
            };
            for quick in [true, false] {
                self.step(domains, precision, quick);
                let rough = |&column: &usize| {
                    domains[column].width() > 1e-13 * domains[column].mag().max(1.0)
                };
                if self.columns.iter().any(|&column| gained(domains, column))
                    || !self.columns.iter().any(rough)
                {
                    break;
                }
            }
            if !self.columns.iter().any(|&column| gained(domains, column)) {
                return;
            }
        }
    }
}
