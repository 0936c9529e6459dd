//! Narrowing a box by a fit: the amplitudes are scaled, the residuals modelled, and the models projected.

use surebox_interval_core::Interval;
use surebox_interval_core::lanes::{Isa, Pack};
use surebox_propagate::Inconsistent;

use super::Fit;
use super::gram::dot;
use super::jets::{Jets, Region};
use crate::split_point;

/// Tuning: a coefficient is scaled if its largest exponent may be beyond this.
const MODERATE_EXPONENT: f64 = 4.0;
/// Tuning: rounds go on, up to so many, while some range keeps less than this share of its width.
const MOST_ROUNDS: usize = 6;
const KEPT: f64 = 0.7;

/// One thread's space for a fit.
#[derive(Clone)]
pub(crate) struct Fitter {
    pub(super) jets: Jets,
    pub(super) isa: Isa,
}

/// What is known of a box.
pub(crate) struct Bound {
    /// Holds the objective's values.
    pub(crate) objective: Interval,
    /// Where the linear models are least, with about the objective that they give there.
    pub(crate) point: Vec<f64>,
    pub(crate) estimate: f64,
    /// The parameter that is best split.
    pub(crate) split: Option<usize>,
}

impl Fit {
    /// The parameters' part of a box, with each coefficient scaled by its largest exponential if that is far from 1.
    pub(super) fn region(&self, domains: &[Interval]) -> Region {
        let ranges: Vec<Interval> = self
            .parameters
            .iter()
            .map(|&variable| domains[variable])
            .collect();
        let centre: Vec<f64> = ranges
            .iter()
            .map(|x| {
                if x.is_bounded() {
                    x.mid()
                } else {
                    split_point(*x, 0.5)
                }
            })
            .collect();
        let scaling = |column: usize| {
            let mut best = (f64::NEG_INFINITY, Vec::new());
            for template in &self.templates {
                let Some(first) = template.shape.coefficients[column].and_then(|x| x.rates) else {
                    continue;
                };
                for reading in 0..template.count {
                    let packs = &template.data
                        [reading / Pack::WIDTH * template.width + first as usize..]
                        [..=centre.len()];
                    let rates = packs
                        .iter()
                        .map(|pack| pack.get(reading % Pack::WIDTH).lo());
                    let exponent: f64 = rates
                        .clone()
                        .zip([1.0].iter().chain(&centre))
                        .map(|(rate, x)| rate * x)
                        .sum();
                    if exponent > best.0 {
                        best = (exponent, rates.collect());
                    }
                }
            }
            Some(best.1)
                .filter(|rates| exponent(rates, &ranges).mag() > MODERATE_EXPONENT)
                .unwrap_or_default()
        };
        Region {
            scalings: (0..=self.amplitudes.len()).map(scaling).collect(),
            ranges,
            centre,
        }
    }

    /// The ranges of the amplitudes of the scaled coefficients, and what each was multiplied by.
    pub(super) fn scaled_amplitudes(
        &self,
        domains: &[Interval],
        region: &Region,
    ) -> (Vec<Interval>, Vec<Interval>) {
        let scale = |rates: &Vec<f64>| {
            if rates.is_empty() {
                Interval::ONE
            } else {
                exponent(rates, &region.ranges).exp()
            }
        };
        let scales = region.scalings[1..].iter().map(scale);
        self.amplitudes
            .iter()
            .zip(scales)
            .map(|(&variable, scale)| (domains[variable] * scale, scale))
            .unzip()
    }
}

fn exponent(rates: &[f64], ranges: &[Interval]) -> Interval {
    rates
        .iter()
        .zip([Interval::ONE].iter().chain(ranges))
        .map(|(rate, x)| *rate * *x)
        .sum()
}

impl Fitter {
    pub(crate) fn new(isa: Isa) -> Self {
        Self {
            jets: Jets::default(),
            isa,
        }
    }

    pub(crate) fn work(&self) -> u64 {
        self.jets.work
    }

    /// Narrows a box to where the objective may be at most `ceiling`.
    pub(crate) fn bound(
        &mut self,
        fit: &Fit,
        domains: &mut [Interval],
        ceiling: f64,
    ) -> Result<Bound, Inconsistent> {
        let (region, reach, count) = (
            fit.region(domains),
            fit.reach(ceiling),
            fit.amplitudes.len(),
        );
        (reach >= 0.0).then_some(()).ok_or(Inconsistent)?;
        self.jets.evaluate(fit, &region, self.isa)?;
        let (jets, (mut ranges, scales)) = (&self.jets, fit.scaled_amplitudes(domains, &region));
        ranges.extend(
            region
                .ranges
                .iter()
                .zip(&region.centre)
                .map(|(x, centre)| *x - *centre),
        );
        let gram = jets.gram(&[]);
        for (j, range) in reach
            .is_finite()
            .then(|| jets.enclose_amplitudes(&gram, &ranges[count..], reach))
            .into_iter()
            .flatten()
            .flatten()
            .enumerate()
        {
            ranges[j] = Some(ranges[j].intersect(range))
                .filter(|x| !x.is_empty())
                .ok_or(Inconsistent)?;
        }
        let (mut v, mut least, mut norm, mut rounds) =
            (gram.minimum(&ranges[..count]), 0.0f64, 0.0, 0);
        while rounds < MOST_ROUNDS {
            let jacobian = jets.jacobian(&v[..count]);
            let gram = jets.gram(&jacobian);
            v = gram.minimum(&ranges);
            let (residuals, before) = (gram.residuals(&v), ranges.clone());
            norm = dot(&residuals, &residuals).sqrt();
            least = least.max(jets.least_norm(residuals, &v, &ranges));
            rounds += 1;
            (least <= reach).then_some(()).ok_or(Inconsistent)?;
            if reach.is_finite() {
                jets.narrow(
                    &gram,
                    &v,
                    &mut ranges,
                    reach,
                    (norm - least).max(0.0).min(reach),
                )?;
            }
            if !ranges
                .iter()
                .zip(before)
                .any(|(new, old)| new.width() < KEPT * old.width())
            {
                break;
            }
        }
        let mut point: Vec<f64> = domains.iter().map(|x| split_point(*x, 0.5)).collect();
        let amplitudes = fit
            .amplitudes
            .iter()
            .zip(&ranges)
            .zip(scales)
            .map(|((variable, x), scale)| (*variable, *x / scale));
        let parameters = fit
            .parameters
            .iter()
            .zip(&ranges[count..])
            .zip(&region.centre)
            .map(|((variable, x), c)| (*variable, *x + *c));
        for (variable, range) in amplitudes.chain(parameters) {
            domains[variable] = Some(domains[variable].intersect(range))
                .filter(|x| !x.is_empty())
                .ok_or(Inconsistent)?;
        }
        (fit.parameters.iter().zip(&v[count..]).zip(&region.centre))
            .for_each(|((variable, x), c)| point[*variable] = x + c);
        let split = self.choose_split(fit, &v[..count], &region, domains);
        self.jets.work +=
            (rounds * fit.reading_count * (v.len() + 1) * (count + 1) * (v.len() - count + 2) / 6)
                as u64;
        Ok(Bound {
            objective: fit.objective(Interval::new(least, f64::INFINITY).sqr()),
            estimate: fit.objective(Interval::point(norm).sqr()).lo(),
            point,
            split,
        })
    }

    /// The parameter along which the residuals change most, or the widest if the models cannot tell.
    fn choose_split(
        &self,
        fit: &Fit,
        amplitudes: &[f64],
        region: &Region,
        domains: &[Interval],
    ) -> Option<usize> {
        let relative = |k: usize| {
            let x = domains[fit.parameters[k]];
            x.width().min(f64::MAX) / (x.mig() + 1e-3 * x.width().min(1.0) + 1e-300)
        };
        let widest = (0..fit.parameters.len()).map(relative).fold(0.0, f64::max);
        let score = |k: usize| {
            let sizes = [1.0].iter().chain(amplitudes).map(|x| x.abs() + 1e-9);
            let change: f64 = self.jets.steepness[k]
                .iter()
                .zip(sizes)
                .map(|(steepness, size)| steepness * size)
                .sum();
            let kept = (domains[fit.parameters[k]].width() / region.ranges[k].width()).min(1.0);
            let change = if self.jets.is_whole {
                change * kept
            } else {
                1.0
            };
            // One that has been narrowed far more than the others is not split for ever.
            (change + 1e-200)
                * (30.0 * relative(k).min(1.0) / widest.min(1.0)).min(1.0)
                * if self.jets.is_whole { 1.0 } else { relative(k) }
        };
        (0..fit.parameters.len())
            .max_by(|&a, &b| score(a).total_cmp(&score(b)))
            .map(|k| fit.parameters[k])
    }
}
