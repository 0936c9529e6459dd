//! Inequalities that hold a column to its shape: tangents, chords and McCormick's planes.
//!
//! Each is a form that is not negative at any solution in the box.

use surebox_interval_core::Interval;

use super::lift::{Bowl, Column, Operand, Ranges, RowProduct, Shape};
use super::row::Affine;
use super::support::{Arch, Support};
use crate::eval::Curve;

/// Tuning: how far inside its range a tangent to a monomial is taken, as a share of the range's end.
const INSET: f64 = 1e-7;

/// A point of the relaxation, in a box.
#[derive(Clone, Copy)]
pub(super) struct Vertex<'a> {
    pub(super) ranges: Ranges<'a>,
    pub(super) point: &'a [f64],
}

fn curve_at(curve: Curve, x: f64) -> f64 {
    match curve {
        Curve::Power(exponent) => x.powi(exponent),
        _ if x.is_finite() => curve.value(x.into()).mid(),
        _ => f64::NAN,
    }
}

impl Vertex<'_> {
    fn at(&self, operand: &Operand) -> f64 {
        operand.form.at(self.point)
    }

    /// As `at`, but within the operand's range.
    fn inside(&self, operand: &Operand) -> f64 {
        let range = self.ranges.of(operand);
        self.at(operand).max(range.lo()).min(range.hi())
    }

    /// About the value that a column should have. It is NaN outside its function's domain.
    pub(super) fn due(&self, column: &Column, own: f64) -> f64 {
        match &column.shape {
            Shape::Variable | Shape::Sum(_) | Shape::Remainder(_) => own,
            Shape::Curve(Curve::Power(exponent), x, _) => self.at(x).powi(*exponent),
            Shape::Curve(curve, x, _) => curve_at(*curve, self.inside(x)),
            Shape::Perspective(curve, [x, s], _) => {
                let scale = self.at(s).max(1e-12);
                scale * curve_at(*curve, self.inside(x) / scale)
            }
            Shape::Product([a, b]) => self.at(a) * self.at(b),
            Shape::Quotient([a, b]) => self.at(a) / self.at(b),
            Shape::Extreme(sign, [a, b]) => sign * (sign * self.at(a)).max(sign * self.at(b)),
            Shape::Monomial(bases, exponents) => bases
                .iter()
                .zip(exponents)
                .map(|(x, a)| self.inside(x).powf(a.lo()))
                .product(),
            Shape::Opaque(function, operands) => {
                let operand =
                    |k: usize| Interval::point(self.inside(&operands[k % operands.len()]));
                function.apply(&std::array::from_fn(operand)).0.mid()
            }
        }
    }

    /// Whether cuts alone can stop `sign` times the column from being too low.
    pub(super) fn is_convex(&self, column: &Column, sign: f64) -> bool {
        let arch = |curve: Curve, range: Interval| Arch {
            curve,
            sign,
            range,
            is_integer: false,
        };
        match &column.shape {
            _ if self.bowl_sign(column) == Some(sign) => true,
            Shape::Variable | Shape::Sum(_) | Shape::Remainder(_) => true,
            Shape::Curve(curve, x, _) => arch(*curve, self.ranges.of(x)).is_convex(),
            Shape::Perspective(curve, pair, ratio) => {
                arch(*curve, self.ranges.of_ratio(pair, *ratio)).is_convex()
            }
            Shape::Extreme(own, _) => *own == sign,
            Shape::Product(pair) => pair.iter().any(|x| self.ranges.of(x).is_point()),
            Shape::Quotient([_, divisor]) => self.ranges.of(divisor).is_point(),
            Shape::Monomial(..) | Shape::Opaque(..) => false,
        }
    }

    pub(super) fn bowl_sign(&self, column: &Column) -> Option<f64> {
        match column.bowl.as_ref()? {
            Bowl::Monomial(sign, _) => Some(*sign),
            Bowl::Norm(_) => Some(1.0),
        }
    }

    /// The best inequality against `sign` times a column being too low. A curve's is taken this share aside.
    pub(super) fn cut(&self, place: u32, column: &Column, sign: f64, nudge: f64) -> Option<Affine> {
        let nudged = |t: f64| t + nudge * (t.abs() + 0.1);
        let (own, zero) = (&Affine::column(place), Interval::ZERO);
        match &column.shape {
            Shape::Curve(curve, x, is_integer) => {
                let arch = Arch {
                    curve: *curve,
                    sign,
                    range: self.ranges.of(x),
                    is_integer: *is_integer,
                };
                let Support { slope, offset } = arch.support(nudged(self.at(x)))?;
                Some(Affine::sum(
                    -offset,
                    [(sign.into(), own), (-slope, &x.form)],
                ))
            }
            // A line below g, times the scale, which is positive.
            Shape::Perspective(curve, pair @ [x, s], ratio) => {
                let arch = Arch {
                    curve: *curve,
                    sign,
                    range: self.ranges.of_ratio(pair, *ratio),
                    is_integer: false,
                };
                let Support { slope, offset } =
                    arch.support(nudged(self.at(x) / self.at(s).max(1e-9)))?;
                Some(Affine::sum(
                    zero,
                    [(sign.into(), own), (-slope, &x.form), (-offset, &s.form)],
                ))
            }
            Shape::Product(pair) => self.plane(
                own,
                pair.each_ref().map(|x| (&x.form, self.ranges.of(x))),
                sign,
            ),
            Shape::Quotient([dividend, divisor]) => {
                let factors = [
                    (own, self.ranges.bounds[place as usize]),
                    (&divisor.form, self.ranges.of(divisor)),
                ];
                let excess = self.at(dividend) - self.point[place as usize] * self.at(divisor);
                self.plane(&dividend.form, factors, -excess.signum())
            }
            Shape::Extreme(kind, [a, b]) if *kind == sign => {
                let larger = if sign * self.at(a) > sign * self.at(b) {
                    a
                } else {
                    b
                };
                Some(Affine::sum(
                    zero,
                    [(sign.into(), own), ((-sign).into(), &larger.form)],
                ))
            }
            Shape::Variable
            | Shape::Sum(_)
            | Shape::Remainder(_)
            | Shape::Extreme(..)
            | Shape::Monomial(..)
            | Shape::Opaque(..) => None,
        }
    }

    /// At a corner `(p, q)` of the factors' ranges, `(u - p)(v - q) = w - q u - p v + p q` keeps one sign.
    fn plane(
        &self,
        product: &Affine,
        [(u, x), (v, y)]: [(&Affine, Interval); 2],
        sign: f64,
    ) -> Option<Affine> {
        let corners = match sign > 0.0 {
            true => [(x.lo(), y.lo()), (x.hi(), y.hi())],
            false => [(x.lo(), y.hi()), (x.hi(), y.lo())],
        };
        let (s, t) = (u.at(self.point), v.at(self.point));
        let slack = |&(p, q): &(f64, f64)| ((s - p) * (t - q)).abs();
        // Where one factor is fixed, the other's range does not matter.
        let corners = corners.map(|(p, q)| match (x.is_point(), y.is_point()) {
            (true, _) => (p, 0.0),
            (_, true) => (0.0, q),
            _ => (p, q),
        });
        let finite = corners
            .into_iter()
            .filter(|(p, q)| p.abs().max(q.abs()) < 1e12);
        let (p, q) = finite.min_by(|a, b| slack(a).total_cmp(&slack(b)))?;
        let parts = [
            (sign.into(), product),
            ((-sign * q).into(), u),
            ((-sign * p).into(), v),
        ];
        Some(Affine::sum(Interval::point(sign * p) * q, parts))
    }

    /// The tangent plane of a column's second reading.
    pub(super) fn bowl_cut(&self, place: u32, bowl: &Bowl) -> Option<Affine> {
        let (own, parts) = (Affine::column(place), bowl.parts());
        let (sign, constant, slopes): (f64, Interval, Vec<Interval>) = match bowl {
            // By Cauchy and Schwarz, Σ c p u <= |p| |u| in the norm with weights c.
            Bowl::Norm(_) => {
                let at: Vec<Interval> = parts.iter().map(|(x, _)| self.at(x).into()).collect();
                let norm = parts
                    .iter()
                    .zip(&at)
                    .map(|((_, c), p)| *c * p.sqr())
                    .sum::<Interval>()
                    .sqrt();
                let norm = Some(norm.hi()).filter(|x| x.is_normal())?;
                (
                    1.0,
                    Interval::ZERO,
                    parts
                        .iter()
                        .zip(at)
                        .map(|((_, c), p)| *c * p / norm)
                        .collect(),
                )
            }
            // The slope along u is a f / u. By continuity, the plane holds where a base is 0 too.
            Bowl::Monomial(sign, _) => {
                let (varying, fixed): (Vec<_>, Vec<_>) =
                    parts.iter().partition(|(x, _)| !x.form.terms.is_empty());
                let inside =
                    |x: &Operand| self.inside(x).max(INSET * self.ranges.of(x).hi().min(1.0));
                let at = |x: &Operand| {
                    if x.form.terms.is_empty() {
                        x.form.constant
                    } else {
                        inside(x).into()
                    }
                };
                let power = |(x, a): &&(Operand, Interval)| {
                    if at(x).lo() > 0.0 {
                        at(x).pow(*a)
                    } else {
                        Interval::EMPTY
                    }
                };
                let value = varying
                    .iter()
                    .chain(&fixed)
                    .map(power)
                    .fold(Interval::ONE, |all, x| all * x);
                let total: Interval = varying.iter().map(|part| part.1).sum();
                let slope = |(x, a): &(Operand, Interval)| {
                    if x.form.terms.is_empty() {
                        Interval::ZERO
                    } else {
                        value * *a / at(x)
                    }
                };
                (
                    *sign,
                    value * (1.0 - total),
                    parts.iter().map(slope).collect(),
                )
            }
        };
        let terms = slopes
            .iter()
            .zip(parts)
            .map(|(slope, (x, _))| (-sign * *slope, &x.form));
        Some(Affine::sum(
            -sign * constant,
            terms.chain([(sign.into(), &own)]),
        ))
        .filter(Affine::is_finite)
    }

    /// A row's slack times that of a column's bound, whichever pair the point misses most.
    pub(super) fn row_cut(
        &self,
        RowProduct {
            row,
            column,
            product,
        }: &RowProduct,
    ) -> Option<Affine> {
        let (range, own) = (
            self.ranges.bounds[*column as usize],
            self.point[*column as usize],
        );
        let excess = product.at(self.point) - own * row.at(self.point);
        (excess.abs() > 1e-6 * (1.0 + own.abs())).then(|| {
            let factors = [(&row.form(), row.range), (&Affine::column(*column), range)];
            self.plane(product, factors, -excess.signum())
        })?
    }
}
