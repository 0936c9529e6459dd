//! From jets to linear models in floats, with bounds on their errors.

use surebox_interval_core::ball::{Ball, inflate};

use super::jets::{Jets, Region};

/// Tuning: a reading with a larger number is left out, since sums of its squares could overflow.
const LARGEST: f64 = 1e100;
/// Tuning: a smaller number counts as an error, since subnormal products are slow.
const SMALLEST: f64 = 1e-100;

/// Over the readings, a coefficient is within `errors` of `values + Σₖ slopes[k] (θₖ - cₖ)`.
#[derive(Clone, Debug, Default)]
pub(super) struct Linear {
    pub(super) values: Vec<f64>,
    pub(super) slopes: Vec<Vec<f64>>,
    pub(super) errors: Vec<f64>,
}

impl Jets {
    /// Writes the linear models of some readings: by slopes, or by the range where that errs less.
    pub(super) fn record(
        &mut self,
        results: &[Option<usize>],
        rows: std::ops::Range<usize>,
        region: &Region,
    ) {
        let count = region.ranges.len();
        for (lane, row) in rows.enumerate() {
            let mut is_usable = true;
            for (place, (column, result)) in self.columns.iter_mut().zip(results).enumerate() {
                column.clear(row);
                let Some(jet) = *result else { continue };
                let (range, mut value) = (
                    Ball::around(self.ranges[jet].get(lane)),
                    Ball::around(self.centres[jet].get(lane)),
                );
                let is_broken = self.broken[jet] >> lane & 1 == 1;
                for k in (0..count).filter(|k| self.masks[jet] >> k & 1 == 1) {
                    let (slope, x) = (
                        flushed(Ball::around(self.slopes[jet * count + k].get(lane))),
                        region.ranges[k],
                    );
                    let reach = (x.hi() - region.centre[k]).max(region.centre[k] - x.lo());
                    let change = if is_broken {
                        f64::INFINITY
                    } else {
                        (slope.mid.abs() + slope.rad) * reach
                    };
                    self.steepness[k][place] += change.min(2.0 * range.rad).min(LARGEST);
                    (column.slopes[k][row], value.rad) = (slope.mid, value.rad + slope.rad * reach);
                    value.rad += if slope.mid.abs() < LARGEST {
                        0.0
                    } else {
                        f64::INFINITY
                    };
                }
                // Each term has passed through a difference, a product and at most `count` sums.
                value.rad = inflate(value.rad, count + 2);
                if is_broken || !value.is_finite() || range.rad < value.rad {
                    column.clear(row);
                    value = range;
                }
                is_usable &= value.mid.abs() + value.rad < LARGEST;
                Ball {
                    mid: column.values[row],
                    rad: column.errors[row],
                } = flushed(value);
            }
            if !is_usable {
                self.columns.iter_mut().for_each(|column| column.clear(row));
                self.is_whole = false;
            }
        }
    }
}

impl Linear {
    fn clear(&mut self, row: usize) {
        (self.values[row], self.errors[row]) = (0.0, 0.0);
        self.slopes.iter_mut().for_each(|slopes| slopes[row] = 0.0);
    }
}

/// The ball, moved and widened so that neither of its numbers is tiny.
fn flushed(Ball { mid, rad }: Ball) -> Ball {
    match (mid.abs() < SMALLEST, rad < SMALLEST) {
        _ if mid == 0.0 && rad == 0.0 => Ball { mid, rad },
        (true, _) => Ball {
            mid: 0.0,
            rad: inflate(rad + SMALLEST, 1),
        },
        (false, true) => Ball { mid, rad: SMALLEST },
        (false, false) => Ball { mid, rad },
    }
}
