//! Levenberg and Marquardt's method on the parameters, with the amplitudes solved for at each point (Golub
//! and Pereyra). It only proposes, and every constant here is tuning.

use surebox_interval_core::Interval;

use super::gram::dot;
use super::{Fit, Fitter};

const MOST_STEPS: usize = 80;
const FIRST_DAMPING: f64 = 1e-3;
const MOST_DAMPING: f64 = 1e8;
/// It stops at a step that gains less than this share.
const LEAST_GAIN: f64 = 1e-10;

impl Fitter {
    /// Sets the amplitudes of a point to the best within `room`. Gives the sum of squares, and the change
    /// of the parameters for a step with this damping.
    fn project(
        &mut self,
        fit: &Fit,
        point: &mut [f64],
        room: &[Interval],
        damping: f64,
    ) -> Option<(f64, Vec<f64>)> {
        let mut domains = room.to_vec();
        fit.parameters
            .iter()
            .for_each(|&variable| domains[variable] = point[variable].into());
        domains.iter().all(|x| !x.is_empty()).then_some(())?;
        let region = fit.region(&domains);
        self.jets
            .evaluate(fit, &region, self.isa)
            .ok()
            .filter(|()| self.jets.is_whole)?;
        let (mut ranges, scales) = fit.scaled_amplitudes(&domains, &region);
        let gram = self.jets.gram(&[]);
        let amplitudes = gram.minimum(&ranges);
        for ((&variable, amplitude), scale) in fit.amplitudes.iter().zip(&amplitudes).zip(scales) {
            let scale = Some(scale.mid()).filter(|x| (1e-280..1e280).contains(x))?;
            point[variable] = (amplitude / scale)
                .max(room[variable].lo())
                .min(room[variable].hi());
        }
        let (residuals, jacobian) = (gram.residuals(&amplitudes), self.jets.jacobian(&amplitudes));
        let mut gram = self.jets.gram(&jacobian);
        gram.damp(amplitudes.len(), damping);
        ranges.extend(
            fit.parameters
                .iter()
                .map(|&variable| room[variable] - point[variable]),
        );
        Some((
            dot(&residuals, &residuals),
            gram.minimum(&ranges).split_off(amplitudes.len()),
        ))
    }

    /// A point within `room` that is locally best, with about its objective.
    pub(crate) fn descend(
        &mut self,
        fit: &Fit,
        start: &[f64],
        room: &[Interval],
        stop: &dyn Fn() -> bool,
    ) -> Option<(Vec<f64>, f64)> {
        let clamp = |x: f64, variable: usize| x.max(room[variable].lo()).min(room[variable].hi());
        let mut best: Vec<f64> = start
            .iter()
            .enumerate()
            .map(|(variable, x)| clamp(*x, variable))
            .collect();
        let mut damping = FIRST_DAMPING;
        let (mut least, mut step) = self.project(fit, &mut best, room, damping)?;
        for _ in (0..MOST_STEPS).take_while(|_| !fit.parameters.is_empty() && !stop()) {
            let mut next = best.clone();
            (fit.parameters.iter().zip(&step)).for_each(|(&variable, step)| {
                next[variable] = clamp(next[variable] + step, variable)
            });
            match self
                .project(fit, &mut next, room, 0.2 * damping)
                .filter(|found| found.0 <= least)
            {
                Some((value, following)) => {
                    let gain = least - value;
                    (best, least, step, damping) = (next, value, following, 0.2 * damping);
                    if gain <= LEAST_GAIN * least {
                        break;
                    }
                }
                None if damping > MOST_DAMPING => break,
                None => {
                    damping = (20.0 * damping).max(FIRST_DAMPING);
                    step = self.project(fit, &mut best, room, damping)?.1;
                }
            }
        }
        Some((best, fit.objective(least.into()).lo()))
    }
}
