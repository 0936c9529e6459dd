//! Linear enclosures of single operations. Each bound allows for its own rounding errors.

use surebox_interval_core::Interval;
use surebox_interval_core::ball::{Ball, FEW_ROUNDINGS};

use super::UNDERFLOW;
use crate::Unary;
use crate::compile::graph::Function;
use crate::eval::Curve;

/// Tuning: on a range narrower than this share of its size, the slope of a chord is mostly noise.
const NARROWEST_CHORD: f64 = 1e-7;

/// The result lies in `slopes · operands + offset`.
#[derive(Clone, Copy, Debug)]
pub(super) struct Line {
    pub(super) slopes: [f64; 2],
    pub(super) offset: Ball,
}

/// With midpoints `a` and `b`, `x y = b x + a y - a b + (x - a)(y - b)`.
#[inline]
pub(super) fn product(x: Ball, y: Ball) -> Line {
    let corner = x.mid * y.mid;
    Line {
        slopes: [y.mid, x.mid],
        offset: Ball::rounded(-corner, x.rad * y.rad, corner.abs()),
    }
}

/// With midpoint `a` and radius `r`, `x² = 2 a x - a² + (x - a)²`, and the last is `r²/2 ± r²/2`.
#[inline]
pub(super) fn square(x: Ball) -> Line {
    let (corner, half) = (x.mid * x.mid, 0.5 * x.rad * x.rad);
    Line {
        slopes: [2.0 * x.mid, 0.0],
        offset: Ball::rounded(half - corner, half, corner),
    }
}

/// Solves the line of `dividend = result * divisor` for the result.
///
/// With midpoints `b` and `z`, the result is `dividend / b - (z / b) divisor + z`, to within the
/// product of the radii over `|b|`. Each slope is rounded, by a relative error if it is normal, and
/// so moves the line by `u` times its term.
pub(super) fn quotient(dividend: Interval, divisor: Ball, result: Ball) -> Line {
    let slopes = [1.0 / divisor.mid, -result.mid / divisor.mid];
    let magnitude =
        slopes[0].abs() * dividend.mag() + slopes[1].abs() * (divisor.mid.abs() + divisor.rad);
    let radius = result.rad * (divisor.rad * slopes[0].abs());
    let normal = slopes[0].is_normal() && (slopes[1].is_normal() || result.mid == 0.0);
    Line {
        slopes,
        offset: Ball::rounded(
            result.mid,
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
        let slope = match x.hi() - x.lo() > NARROWEST_CHORD * x.mag() {
            true => (ends[1].mid - ends[0].mid) / (x.hi() - x.lo()),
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
        let (value, derivative) = (self.at(at), Ball::around(self.slope(Interval::point(at))));
        if curvature.is_empty()
            || !(slope.is_finite() && ends[0].is_finite() && ends[1].is_finite())
        {
            return Interval::ENTIRE;
        }
        debug_assert!(x.contains(at));
        let (width, reach) = (x.hi() - x.lo(), (at - x.lo()).max(x.hi() - at));
        // An infinite curvature times a zero width is NaN, which `max` and `min` pass over.
        let sag = |curvature: f64, length: f64| {
            if curvature > 0.0 {
                curvature * length * length
            } else {
                0.0
            }
        };
        let (convexity, concavity) = (curvature.hi(), -curvature.lo());
        // Let g(t) = f(t) - slope * t. Linear interpolation errs by g''(ξ)(t - a)(t - b) / 2, and
        // |(t - a)(t - b)| <= width² / 4. So g >= min(g(a), g(b)) - max(f'', 0) * width² / 8, and
        // likewise from above.
        let (left, right) = (ends[0].mid - slope * x.lo(), ends[1].mid - slope * x.hi());
        let end_error = ends[0].rad.max(ends[1].rad);
        let (mut lo, mut hi) = (
            left.min(right) - end_error - sag(convexity, width) / 8.0,
            left.max(right) + end_error + sag(concavity, width) / 8.0,
        );
        if value.is_finite() && derivative.is_finite() {
            // By Taylor's theorem, g(t) = g(at) + g'(at)(t - at) + f''(ξ)(t - at)² / 2. At the kink
            // of |t|, any slope within ±1 is that of a tangent.
            let (height, residual_slope) = (value.mid - slope * at, derivative.mid - slope);
            let kink = matches!(self, Self::Unary(Unary::Abs)) && at == 0.0 && slope.abs() <= 1.0;
            let (before, after) = if kink {
                (0.0, 0.0)
            } else {
                (
                    residual_slope * (x.lo() - at),
                    residual_slope * (x.hi() - at),
                )
            };
            let error = value.rad + (derivative.rad + FEW_ROUNDINGS * derivative.mid.abs()) * reach;
            lo = lo.max(height + before.min(after) - error - sag(concavity, reach) / 2.0);
            hi = hi.min(height + before.max(after) + error + sag(convexity, reach) / 2.0);
        }
        // Each bound is a value of g, moved by terms of one sign, in under twelve roundings. That
        // value lies between the bounds, so no partial result exceeds twice the sum below.
        let sizes = ends[0].mid.abs() + ends[1].mid.abs() + 2.0 * slope.abs() * x.mag();
        let margin = 2.0 * FEW_ROUNDINGS * (sizes + lo.abs() + hi.abs()) + UNDERFLOW;
        Interval::new(lo - margin, hi + margin)
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::testing::{config, range_and_point};

    /// Whether the line at a point meets a tight enclosure of the true value there.
    fn holds(Line { slopes, offset }: Line, at: [f64; 2], value: Interval) -> bool {
        let term = |i: usize| Interval::point(slopes[i]) * at[i];
        !offset.is_finite() || (value - term(0) - term(1)).intersects(offset.tight_interval())
    }

    proptest! {
        #![proptest_config(config())]

        #[test]
        fn lines_hold_products_and_quotients((x, s) in range_and_point(), (y, t) in range_and_point()) {
            let ([a, b], point) = ([x, y].map(Ball::around), Interval::point(s));
            prop_assert!(holds(product(a, b), [s, t], point * t));
            prop_assert!(holds(square(a), [s, t], point.sqr()));
            prop_assert!(holds(quotient(x, b, Ball::around(x / y)), [s, t], point / t));
        }

        #[test]
        fn chords_and_tangents_hold_each_curve((x, t) in range_and_point(), share in 0.0..1.0f64) {
            let others = [-3, -2, -1, 3, 4, 7].map(Curve::Power).into_iter().chain([Curve::RealPower(1.5.into())]);
            for curve in Unary::ALL.iter().map(|&function| Curve::Unary(function)).chain(others) {
                let at = (x.lo() + share * x.width()).min(x.hi());
                let tangent = curve.tangent(x, at).map(|(slope, offsets)| Line {
                    slopes: [slope, 0.0],
                    offset: Ball::around(offsets),
                });
                for line in curve.chord(x).into_iter().chain(tangent) {
                    prop_assert!(holds(line, [t, 0.0], curve.value(t.into())), "{line:?}");
                }
            }
        }
    }
}
