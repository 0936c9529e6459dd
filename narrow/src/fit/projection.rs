//! Bounds on the residuals' norm, and on the variables, from projections of the residuals.
//!
//! For any vector `u`, `|u·r| <= |u| |r|`, and `u·r` is nearly linear in the variables. Least squares on the
//! linear models only proposes `u`.

use surebox_interval_core::Interval;
use surebox_interval_core::ball::{Ball, gamma, inflate};
use surebox_linear_gs::point::axpy;
use surebox_propagate::Inconsistent;

use super::gram::{Gram, dot, sum_of};
use super::jets::Jets;
use super::linear::Linear;

/// `u·r` lies in `Σⱼ βⱼ (terms[j][0] + Σₖ terms[j][k + 1] δₖ)`, with `β₀ = 1` and `δ = θ - c`.
struct Projection {
    terms: Vec<Vec<Interval>>,
    /// At least `|u|`.
    norm: f64,
}

impl Projection {
    fn new(columns: &[Linear], u: &[f64]) -> Option<Self> {
        let size = |x: &[f64]| inflate(sum_of(u, x, |u, x| (u * x).abs()), u.len());
        let product = |x: &[f64], error: f64| {
            Ball::new(dot(u, x), inflate(gamma(u.len()) * size(x) + error, 2)).interval()
        };
        let terms = |column: &Linear| {
            // An offset may be unbounded where no slope is used.
            let slopes = column.slopes.iter().map(|x| {
                if x.iter().all(|x| *x == 0.0) {
                    Interval::ZERO
                } else {
                    product(x, 0.0)
                }
            });
            [product(&column.values, size(&column.errors))]
                .into_iter()
                .chain(slopes)
                .collect()
        };
        let squares = Some(dot(u, u)).filter(|x| (1e-200..1e200).contains(x))?;
        Some(Self {
            norm: Interval::point(inflate(squares, u.len())).sqrt().hi(),
            terms: columns.iter().map(terms).collect(),
        })
    }

    /// The constant, and the factor of each amplitude, as the offsets `δ` range.
    fn along_amplitudes(&self, offsets: &[Interval]) -> Vec<Interval> {
        let factor = |terms: &Vec<Interval>| {
            terms[0]
                + terms[1..]
                    .iter()
                    .zip(offsets)
                    .map(|(a, x)| *a * *x)
                    .sum::<Interval>()
        };
        self.terms.iter().map(factor).collect()
    }

    /// The constant, and the factor of each amplitude and then of each offset, as the amplitudes range.
    fn factors(&self, amplitudes: &[Interval]) -> Vec<Interval> {
        let along = |k: usize| {
            self.terms[0][k]
                + self.terms[1..]
                    .iter()
                    .zip(amplitudes)
                    .map(|(a, x)| a[k] * *x)
                    .sum::<Interval>()
        };
        self.terms
            .iter()
            .map(|terms| terms[0])
            .chain((1..self.terms[0].len()).map(along))
            .collect()
    }

    /// `u·r` on the ranges of the amplitudes and the offsets, less the term of one, with that one's factor.
    fn without(&self, ranges: &[Interval], left_out: Option<usize>) -> (Interval, Interval) {
        let factors = self.factors(&ranges[..self.terms.len() - 1]);
        let others = (0..ranges.len())
            .filter(|&j| Some(j) != left_out)
            .map(|j| factors[j + 1] * ranges[j]);
        (
            factors[0] + others.sum::<Interval>(),
            left_out.map_or(Interval::ZERO, |j| factors[j + 1]),
        )
    }
}

impl Jets {
    /// The least-squares problem in the amplitudes, and in further columns.
    pub(super) fn gram<'a>(&'a self, further: &'a [Vec<f64>]) -> Gram<'a> {
        let columns = self.columns[1..]
            .iter()
            .map(|column| &column.values)
            .chain(further);
        Gram::new(
            &self.columns[0].values,
            columns.map(Vec::as_slice).collect(),
        )
    }

    /// The residuals' slopes along each parameter, at these amplitudes.
    pub(super) fn jacobian(&self, amplitudes: &[f64]) -> Vec<Vec<f64>> {
        let mut slopes = self.columns[0].slopes.clone();
        for (column, amplitude) in self.columns[1..].iter().zip(amplitudes) {
            slopes
                .iter_mut()
                .zip(&column.slopes)
                .for_each(|(sum, own)| axpy(sum, *amplitude, own));
        }
        slopes
    }

    /// Bounds all amplitudes at once, whatever their ranges, where the residuals' norm is at most `reach`.
    ///
    /// Projection `j` gives `|βⱼ| <= aⱼ + Σₗ Kⱼₗ |βₗ|`. In units `s` in which each row of `K` adds up to at most
    /// `κ < 1`, the largest `|β|` is at most the largest `a` over `1 - κ`.
    pub(super) fn enclose_amplitudes(
        &self,
        gram: &Gram<'_>,
        offsets: &[Interval],
        reach: f64,
    ) -> Option<Vec<Interval>> {
        let count = self.columns.len() - 1;
        let project = |j: usize| Projection::new(&self.columns, &gram.dual(j, 0..count)?);
        let projections: Vec<Projection> = (0..count).map(project).collect::<Option<_>>()?;
        let (mut coupling, mut largest) = (Interval::ZERO, Interval::ZERO);
        for (j, projection) in projections.iter().enumerate() {
            let factors = projection.along_amplitudes(offsets);
            let own =
                Interval::point(Some(factors[j + 1].mig()).filter(|x| *x > 0.0)?) * projection.norm;
            let others = (0..count)
                .filter(|&l| l != j)
                .map(|l| factors[l + 1].abs() * projections[l].norm);
            coupling = coupling.max(others.sum::<Interval>() / own);
            largest =
                largest.max((Interval::point(reach) * projection.norm + factors[0].abs()) / own);
        }
        let radius = Interval::new(-1.0, 1.0) * largest / (1.0 - Interval::point(coupling.hi()));
        (coupling.hi() < 1.0 && radius.is_bounded())
            .then(|| projections.iter().map(|x| radius * x.norm).collect())
    }

    /// Narrows each unknown by the projections that touch the ellipsoid of the linear models on its two sides.
    pub(super) fn narrow(
        &self,
        gram: &Gram<'_>,
        v: &[f64],
        ranges: &mut [Interval],
        reach: f64,
        blur: f64,
    ) -> Result<(), Inconsistent> {
        let residuals = gram.residuals(v);
        let slack =
            ((reach + blur).powi(2) - dot(&residuals, &residuals)).max(1e-12 * reach * reach);
        let inner: Vec<usize> = (0..v.len())
            .filter(|&j| ranges[j].lo() < v[j] && v[j] < ranges[j].hi())
            .collect();
        for unknown in 0..v.len() {
            let Some(dual) = gram.dual(unknown, inner.iter().copied()) else {
                continue;
            };
            for sign in [1.0, -1.0] {
                let mut u = residuals.clone();
                axpy(&mut u, sign * (slack / dot(&dual, &dual)).sqrt(), &dual);
                let Some(projection) = Projection::new(&self.columns, &u) else {
                    continue;
                };
                let (rest, factor) = projection.without(ranges, Some(unknown));
                let allowed = Interval::new(-reach, reach) * projection.norm - rest;
                if !factor.contains(0.0) {
                    ranges[unknown] = Some(ranges[unknown].intersect(allowed / factor))
                        .filter(|x| !x.is_empty())
                        .ok_or(Inconsistent)?;
                }
            }
        }
        Ok(())
    }

    /// A lower bound on the residuals' norm, from those at `v` with what each may err by taken off.
    pub(super) fn least_norm(&self, mut u: Vec<f64>, v: &[f64], ranges: &[Interval]) -> f64 {
        let mut errors = self.columns[0].errors.clone();
        (self.columns[1..].iter().zip(v))
            .for_each(|(column, amplitude)| axpy(&mut errors, amplitude.abs(), &column.errors));
        let least = |u: &[f64]| {
            let projection = Projection::new(&self.columns, u);
            projection.map_or(0.0, |x| (x.without(ranges, None).0 / x.norm).mig())
        };
        let plain = least(&u);
        u.iter_mut()
            .zip(errors)
            .for_each(|(u, error)| *u = (u.abs() - error).max(0.0).copysign(*u));
        plain.max(least(&u))
    }
}
