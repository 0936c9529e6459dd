//! Lines that stay on one side of a curve.

use surebox_interval_core::Interval;

use crate::Unary;
use crate::eval::Curve;

/// Tuning: the pieces into which a curve that bends both ways is cut.
const PIECES: usize = 12;
/// Tuning: a steeper line is of no use to the simplex method.
const STEEPEST: f64 = 1e9;

/// `slope * t + offset`, for some numbers in these intervals.
#[derive(Clone, Copy, Debug)]
pub(super) struct Support {
    pub(super) slope: Interval,
    pub(super) offset: Interval,
}

/// `sign` times a curve, on the points of `range` where it is defined.
#[derive(Clone, Copy, Debug)]
pub(super) struct Arch {
    pub(super) curve: Curve,
    pub(super) sign: f64,
    pub(super) range: Interval,
    /// Whether only the integers matter.
    pub(super) is_integer: bool,
}

impl Arch {
    fn value(&self, x: impl Into<Interval>) -> Interval {
        self.sign * self.curve.value(x.into())
    }

    /// Whether it is defined on an interval, and continuous there.
    fn is_unbroken(&self) -> bool {
        let x = self.range;
        match self.curve {
            Curve::Power(_) if x.lo() >= 0.0 || x.hi() <= 0.0 => true,
            Curve::RealPower(_) | Curve::Unary(Unary::Ln | Unary::Log2 | Unary::Log10) => {
                x.lo() >= 0.0
            }
            curve => curve.is_continuous(x),
        }
    }

    /// Its second derivative, or nothing if it may break.
    fn curvature(&self) -> Interval {
        match self.is_unbroken() {
            true => self.sign * self.curve.curvature(self.range),
            false => Interval::EMPTY,
        }
    }

    pub(super) fn is_convex(&self) -> bool {
        let curvature = self.curvature();
        !curvature.is_empty() && curvature.lo() >= 0.0
    }

    /// A line below it, which is as high as can be at `at`.
    pub(super) fn support(&self, at: f64) -> Option<Support> {
        let (x, curvature) = (self.range, self.curvature());
        let at = at.max(x.lo()).min(x.hi());
        let found = match curvature {
            _ if curvature.is_empty() || !at.is_finite() => None,
            _ if curvature.lo() >= 0.0 => self.integer_chord(at).or_else(|| self.tangent(at)),
            _ if !x.is_bounded() => None,
            _ if curvature.hi() <= 0.0 => self.chord(x.lo(), x.hi(), false),
            _ => self.hull(at, curvature),
        };
        found.or_else(|| line(Interval::ZERO, self.value(x).lo()))
    }

    /// Where the tangent is too steep, it is taken further in.
    fn tangent(&self, at: f64) -> Option<Support> {
        let x = self.range;
        let inner = crate::split_point(x, 0.5);
        [0.0, 1e-6, 1e-4, 1e-2, 0.1, 0.5, 1.0]
            .into_iter()
            .find_map(|share| {
                let at = (at + share * (inner - at)).max(x.lo()).min(x.hi());
                let slope = self.sign * self.curve.slope(at.into());
                let offset = self.value(at) - slope * at;
                (slope.mag() < STEEPEST && !offset.is_empty()).then(|| line(slope, offset.lo()))?
            })
    }

    /// A convex function lies above a chord outside its ends, and so at every integer if those are neighbours.
    fn integer_chord(&self, at: f64) -> Option<Support> {
        let first = at.floor().min(self.range.hi().floor() - 1.0);
        let is_inside = first >= self.range.lo() && first.abs() < 1e9;
        (self.is_integer && is_inside).then(|| self.chord(first, first + 1.0, true))?
    }

    fn chord(&self, from: f64, to: f64, is_convex: bool) -> Option<Support> {
        let [start, end] = [from, to].map(|at| self.value(at));
        if !(start.is_bounded() && end.is_bounded()) || start.is_empty() || end.is_empty() {
            return None;
        }
        if is_convex {
            let slope = (end - start) / (Interval::point(to) - from);
            return line(slope, (start - slope * from).lo());
        }
        // A concave function less any line is least at an end.
        let slope = Some((end.mid() - start.mid()) / (to - from)).filter(|x| x.is_finite())?;
        let slope = Interval::point(slope);
        line(
            slope,
            (start - slope * from).lo().min((end - slope * to).lo()),
        )
    }

    /// The slope is that of the convex hull of some points, and the offset is bounded piece by piece.
    fn hull(&self, at: f64, curvature: Interval) -> Option<Support> {
        let x = self.range;
        let knot = |k: usize| match k {
            PIECES => x.hi(),
            _ => (x.lo() + (x.hi() - x.lo()) * (k as f64 / PIECES as f64)).min(x.hi()),
        };
        let knots: [f64; PIECES + 1] = std::array::from_fn(knot);
        let values = knots.map(|t| self.value(t));
        let heights = values.map(|value| value.mid());
        let piece = knots[1..PIECES].partition_point(|t| *t < at);
        let pairs = (0..=piece).flat_map(|i| (piece + 1..=PIECES).map(move |j| (i, j)));
        let chords = pairs.map(|(i, j)| {
            let slope = (heights[j] - heights[i]) / (knots[j] - knots[i]);
            (heights[i] + slope * (at - knots[i]), slope)
        });
        let slope = chords
            .filter(|chord| chord.0.is_finite())
            .min_by(|a, b| a.0.total_cmp(&b.0))?
            .1;
        let slope = Interval::point(slope);
        // Linear interpolation of g on a piece of width h errs upward by at most max(g'', 0) h² / 8.
        let ends: [f64; PIECES + 1] = std::array::from_fn(|k| {
            let height = values[k] - slope * knots[k];
            if height.is_empty() {
                f64::NEG_INFINITY
            } else {
                height.lo()
            }
        });
        let least = |k: usize, curvature: Interval| {
            let width = Interval::point(knots[k + 1]) - knots[k];
            let bound =
                ends[k].min(ends[k + 1]) - curvature.max(Interval::ZERO) * width.sqr() / 8.0;
            if bound.is_empty() {
                f64::NEG_INFINITY
            } else {
                bound.lo()
            }
        };
        // Only a piece that may hold the least value is worth its own curvature.
        let start = ends.into_iter().fold(f64::INFINITY, f64::min);
        let offset = (0..PIECES).fold(start, |known, k| match least(k, curvature) >= known {
            true => known,
            false => known.min(least(
                k,
                self.sign * self.curve.curvature(Interval::new(knots[k], knots[k + 1])),
            )),
        });
        line(slope, offset)
    }
}

fn line(slope: Interval, offset: f64) -> Option<Support> {
    (slope.is_bounded() && !slope.is_empty() && offset.is_finite()).then(|| Support {
        slope,
        offset: offset.into(),
    })
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::testing::{config, range_and_point};

    proptest! {
        #![proptest_config(config())]

        #[test]
        fn a_support_stays_below_its_curve((x, t) in range_and_point(), at in -9.0..9.0f64, is_integer: bool, edge in 0..4) {
            let t = if is_integer { t.round() } else { t };
            let end = [t, 0.0, f64::MAX, f64::MIN][edge as usize];
            let range = x.hull(t.into()).hull(Interval::point(end) * 2.0).hull(end.into());
            let others = [-3, -2, -1, 2, 3, 4, 7].map(Curve::Power).into_iter().chain([-0.5, 0.6, 1.5].map(|p| Curve::RealPower(p.into())));
            for curve in Unary::ALL.iter().map(|&function| Curve::Unary(function)).chain(others) {
                for sign in [1.0, -1.0] {
                    let arch = Arch { curve, sign, range, is_integer };
                    if let Some(line) = arch.support(at) {
                        let room = arch.value(t) - line.slope * t - line.offset;
                        prop_assert!(room.is_empty() || room.hi() >= 0.0, "{arch:?} {line:?}");
                    }
                }
            }
        }
    }
}
