//! Linear enclosures of single operations. Each bound allows for its own rounding errors.

use surebox_interval_core::Interval;

use crate::Unary;
use crate::graph::Function;
use crate::tape::Curve;

/// Covers the rounding errors of a few operations, relative to the sum of their magnitudes.
pub(super) const ROUNDING: f64 = 8.0 * f64::EPSILON;
/// Covers every underflow.
pub(super) const UNDERFLOW: f64 = 1e-290;

/// The numbers within `radius` of `centre`.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Ball {
    pub(super) centre: f64,
    pub(super) radius: f64,
}

impl Ball {
    #[inline]
    pub(super) fn around(x: Interval) -> Self {
        let centre = 0.5 * x.lo() + 0.5 * x.hi();
        Self {
            centre,
            radius: (x.hi() - centre).max(centre - x.lo()) * (1.0 + ROUNDING),
        }
    }

    /// A ball whose centre and radius were rounded, the centre from terms of size `magnitude`.
    #[inline]
    fn rounded(centre: f64, radius: f64, magnitude: f64) -> Self {
        Self {
            centre,
            radius: radius + ROUNDING * (radius + magnitude) + UNDERFLOW,
        }
    }

    #[inline]
    pub(super) fn is_finite(self) -> bool {
        (self.centre + self.radius).is_finite()
    }

    #[inline]
    pub(super) fn interval(self) -> Interval {
        let reach = Self::rounded(self.centre, self.radius, self.centre.abs()).radius;
        Interval::new(self.centre - reach, self.centre + reach)
    }
}

/// The result lies in `slopes · operands + offset`.
#[derive(Clone, Copy, Debug)]
pub(super) struct Line {
    pub(super) slopes: [f64; 2],
    pub(super) offset: Ball,
}

#[inline]
pub(super) fn product(x: Ball, y: Ball) -> Line {
    let corner = x.centre * y.centre;
    Line {
        slopes: [y.centre, x.centre],
        offset: Ball::rounded(-corner, x.radius * y.radius, corner.abs()),
    }
}

#[inline]
pub(super) fn square(x: Ball) -> Line {
    let (corner, half) = (x.centre * x.centre, 0.5 * x.radius * x.radius);
    Line {
        slopes: [2.0 * x.centre, 0.0],
        offset: Ball::rounded(half - corner, half, corner),
    }
}

/// Solves the line of `dividend = result * divisor` for the result.
pub(super) fn quotient(dividend: Interval, divisor: Ball, result: Ball) -> Line {
    let slopes = [1.0 / divisor.centre, -result.centre / divisor.centre];
    let magnitude = slopes[0].abs() * dividend.mag()
        + slopes[1].abs() * (divisor.centre.abs() + divisor.radius);
    let radius = result.radius * (divisor.radius * slopes[0].abs());
    let normal = slopes[0].is_normal() && (slopes[1].is_normal() || result.centre == 0.0);
    Line {
        slopes,
        offset: Ball::rounded(
            result.centre,
            if normal { radius } else { f64::INFINITY },
            magnitude,
        ),
    }
}

/// The mean value form of a function of two operands.
pub(super) fn mean_value(function: Function, x: &[Interval; 3]) -> Option<Line> {
    if function.arity() != 2 || !function.apply(x).1 || !function.is_continuous(x) {
        return None;
    }
    let (centre, slopes) = (x.map(|x| Interval::point(x.mid())), function.slopes(x));
    let chosen = [slopes[0].mid(), slopes[1].mid()];
    let rest = |i: usize| (slopes[i] - chosen[i]) * (x[i] - centre[i]) - chosen[i] * centre[i];
    Some(Line {
        slopes: chosen,
        offset: Ball::around(function.apply(&centre).0 + rest(0) + rest(1)),
    })
}

impl Curve {
    /// The line with the slope of the chord, which for a convex curve has the least error.
    pub(super) fn chord(self, x: Interval) -> Option<Line> {
        if !self.is_continuous(x) {
            return None;
        }
        let ends = [x.lo(), x.hi()].map(|at| self.at(at));
        let slope = match x.hi() - x.lo() > 1e-7 * x.mag() {
            true => (ends[1].centre - ends[0].centre) / (x.hi() - x.lo()),
            false => self.slope(Interval::point(x.mid())).mid(),
        };
        let offset = match self.inflection(x) {
            Some(at) => {
                let (left, right, middle) = (
                    Interval::new(x.lo(), at),
                    Interval::new(at, x.hi()),
                    self.at(at),
                );
                self.offsets(slope, left, [ends[0], middle], None)
                    .hull(self.offsets(slope, right, [middle, ends[1]], None))
            }
            None => self.offsets(slope, x, ends, None),
        };
        Some(Line {
            slopes: [slope, 0.0],
            offset: Ball::around(offset),
        })
    }

    /// The line that touches the curve at `at`.
    pub(super) fn tangent(self, x: Interval, at: f64) -> Option<(f64, Interval)> {
        let slope = self.slope(Interval::point(at));
        (self.is_continuous(x) && slope.is_bounded() && !slope.is_empty()).then(|| {
            let ends = [x.lo(), x.hi()].map(|at| self.at(at));
            (slope.mid(), self.offsets(slope.mid(), x, ends, Some(at)))
        })
    }

    fn at(self, x: f64) -> Ball {
        Ball::around(self.value(Interval::point(x)))
    }

    fn inflection(self, x: Interval) -> Option<f64> {
        use std::f64::consts::PI;
        let at = match self {
            Self::Power(exponent) if exponent % 2 == 0 => return None,
            Self::Unary(Unary::Exp | Unary::Cosh | Unary::Abs) => return None,
            Self::Unary(Unary::Sin | Unary::Tan) => (x.mid() / PI).round() * PI,
            Self::Unary(Unary::Cos) => ((x.mid() / PI).floor() + 0.5) * PI,
            _ => 0.0,
        };
        (x.lo() < at && at < x.hi()).then_some(at)
    }

    /// A guess at where the curve has this slope.
    fn touching_point(self, slope: f64, x: Interval) -> f64 {
        use std::f64::consts::{FRAC_PI_2, PI};
        let middle = x.mid();
        let power = |p: f64| (slope / p).abs().powf(1.0 / (p - 1.0)).copysign(middle);
        let wave = |phase: f64| {
            let half_turn = ((middle + phase) / PI).floor();
            half_turn * PI
                + (if half_turn % 2.0 == 0.0 {
                    slope
                } else {
                    -slope
                })
                .acos()
                - phase
        };
        let guess = match self {
            Self::Unary(Unary::Abs) => 0.0,
            Self::Power(3) => (slope / 3.0).sqrt().copysign(middle),
            _ if x.hi() - x.lo() < 0.01 * x.mig().min(1.0) => middle,
            Self::Power(exponent) => power(exponent.into()),
            Self::RealPower(exponent) => power(exponent.mid()),
            Self::Unary(Unary::Sqrt) => power(0.5),
            Self::Unary(Unary::Exp) => slope.ln(),
            Self::Unary(Unary::Ln) => 1.0 / slope,
            Self::Unary(Unary::Sin) => wave(0.0),
            Self::Unary(Unary::Cos) => wave(FRAC_PI_2),
            Self::Unary(_) => middle,
        };
        if guess.is_nan() {
            middle
        } else {
            guess.clamp(x.lo(), x.hi())
        }
    }

    /// Encloses `curve(t) - slope * t` on `x`. Both the chord and a tangent bound it on both sides,
    /// to within what the curvature allows.
    fn offsets(self, slope: f64, x: Interval, ends: [Ball; 2], touching: Option<f64>) -> Interval {
        let at = touching.unwrap_or_else(|| self.touching_point(slope, x));
        let curvature = self.curvature(x);
        let (value, tilt) = (self.at(at), Ball::around(self.slope(Interval::point(at))));
        if curvature.is_empty()
            || !(slope.is_finite() && ends[0].is_finite() && ends[1].is_finite())
        {
            return Interval::ENTIRE;
        }
        let (width, reach) = (x.hi() - x.lo(), (at - x.lo()).max(x.hi() - at));
        // An infinite curvature times a zero width is NaN, which `max` and `min` pass over.
        let bend = |curvature: f64, length: f64| {
            if curvature > 0.0 {
                curvature * length * length
            } else {
                0.0
            }
        };
        let (up, down) = (curvature.hi(), -curvature.lo());
        let (left, right) = (
            ends[0].centre - slope * x.lo(),
            ends[1].centre - slope * x.hi(),
        );
        let blur = ends[0].radius.max(ends[1].radius);
        let (mut lo, mut hi) = (
            left.min(right) - blur - bend(up, width) / 8.0,
            left.max(right) + blur + bend(down, width) / 8.0,
        );
        if value.is_finite() && tilt.is_finite() {
            let (height, drift) = (value.centre - slope * at, tilt.centre - slope);
            let kink = matches!(self, Self::Unary(Unary::Abs)) && at == 0.0 && slope.abs() <= 1.0;
            let (before, after) = if kink {
                (0.0, 0.0)
            } else {
                (drift * (x.lo() - at), drift * (x.hi() - at))
            };
            let blur = value.radius + (tilt.radius + ROUNDING * tilt.centre.abs()) * reach;
            lo = lo.max(height + before.min(after) - blur - bend(down, reach) / 2.0);
            hi = hi.min(height + before.max(after) + blur + bend(up, reach) / 2.0);
        }
        let sizes = ends[0].centre.abs() + ends[1].centre.abs() + 2.0 * slope.abs() * x.mag();
        let margin = 2.0 * ROUNDING * (sizes + lo.abs() + hi.abs()) + UNDERFLOW;
        Interval::new(lo - margin, hi + margin)
    }
}
