//! Narrowing by slices of each variable in turn.

use surebox_checker::{Empty, Step};

use super::State;
use super::part::Search;
use super::split::{is_divisible, is_wide, point_at, scaled_point_at};

/// Where a range is cut, as shares of its width.
const SHARES: [f64; 3] = [0.24, 0.49, 0.74];

impl Search<'_> {
    pub(super) fn shave(&mut self, state: &mut State) -> Result<(), Empty> {
        let declared = self.goal.graph.declared;
        let mut trial = state.clone();
        for variable in 0..declared {
            let x = state[variable];
            if !is_divisible(x) || (self.goal.stop)().is_some() {
                continue;
            }
            let mut points = Vec::new();
            points.extend(
                SHARES
                    .iter()
                    .filter(|_| x.is_bounded())
                    .map(|&share| point_at(x, share)),
            );
            points.extend(
                SHARES
                    .iter()
                    .filter(|_| is_wide(x))
                    .map(|&share| scaled_point_at(x, share)),
            );
            points.sort_by(f64::total_cmp);
            let outcome = self.propagator.slice(&mut trial, variable, &points);
            self.settle(state, &mut trial, outcome, || Step::Slice(variable, points))?;
        }
        Ok(())
    }
}
