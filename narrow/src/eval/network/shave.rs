//! Constructive interval disjunction (Trombettoni and Chabert), one slice per lane.

use surebox_interval_core::Interval;
use surebox_interval_core::lanes::Pack;
use surebox_propagate::Inconsistent;

use super::Network;
use super::coarse::Cuts;
use crate::eval::{Cell, Precision};

/// A range that spans more orders of magnitude than this is cut on a logarithmic scale.
const WIDE: f64 = 1e4;

/// The point that leaves the share `share` of a range below it, on the scale that suits the range.
pub fn split_point(range: Interval, share: f64) -> f64 {
    let near = range.mig().max(1.0);
    let point = if range.mag() <= WIDE * near && range.is_bounded() {
        range.lo() * (1.0 - share) + range.hi() * share
    } else {
        let reach = (near * near * 1e12).min(f64::MAX);
        let bound = |x: f64| if x.is_finite() { x } else { reach.copysign(x) };
        let spread = |x: f64| x.abs().ln_1p().copysign(x);
        let place = spread(bound(range.lo())) * (1.0 - share) + spread(bound(range.hi())) * share;
        place.abs().exp_m1().min(f64::MAX).copysign(place)
    };
    point.clamp(range.lo(), range.hi())
}

/// The points between equal slices, each moved down by the share `shift` of the range.
fn cuts(range: Interval, shift: f64) -> Cuts {
    std::array::from_fn(|lane| split_point(range, (lane + 1) as f64 / Pack::WIDTH as f64 - shift))
}

impl Network {
    /// The dimensions of the slices of a slot that propagation leaves, in order. It gives none if the
    /// box is out of the reach of single precision.
    pub(crate) fn slices(&mut self, slot: usize) -> Result<Vec<Vec<Interval>>, Inconsistent> {
        let mut slices = Vec::new();
        if matches!(self.precision, Precision::Tight)
            || !self.can_shave_coarsely(slot)?
            || !self.is_coarse(slot)
        {
            return Ok(slices);
        }
        // Off centre, since models are often symmetric about a solution.
        self.shave_coarsely(slot, cuts(self.ranges[slot], 0.01), Some(&mut slices))?;
        Some(slices)
            .filter(|slices| !slices.is_empty())
            .ok_or(Inconsistent)
    }

    /// Cuts a slot into slices, propagates each, and keeps their hull. Gives the sum of the
    /// shares of their widths that the dimensions lost.
    pub(crate) fn shave(&mut self, slot: usize) -> Result<f64, Inconsistent> {
        // Scalar intervals have one lane, which would keep the first slice alone.
        if matches!(self.precision, Precision::Tight) {
            return Ok(0.0);
        }
        if self.can_shave_coarsely(slot)? {
            return self.shave_coarsely(slot, cuts(self.ranges[slot], 0.0), None);
        }
        self.catch_up()?;
        let range = self.ranges[slot];
        let mut from = range.lo();
        for (lane, cut) in cuts(range, 0.0).into_iter().chain([range.hi()]).enumerate() {
            let to = cut.max(from);
            self.sweeps.cells[slot].set(lane, Interval::new(from, to));
            from = to;
        }
        self.touched.insert(slot as Cell);
        self.agenda.wake(self.program.watchers(slot as Cell));
        self.work += 8;
        self.run(true)
    }
}
