//! The costly contractors, and the loop that runs those which are due.

use std::sync::atomic::Ordering;

use surebox_interval_core::Interval;
use surebox_linear_gs::Step;
use surebox_propagate::Inconsistent;

use super::{Pruner, Technique};

/// Halving this many times the variables' count of sides is taken to halve the search below a box.
const SIDES_PER_HALVING: f64 = 2.0 / 3.0;
/// A saving that is worth another round of the cheaper contractors, before dearer ones or a split.
const GOOD_SAVING: f64 = 0.5;
/// Shaving ends after about this many dimensions in a row that each take off less than `SHAVED`.
const PATIENCE: usize = 8;
/// A sum of shares of the dimensions' widths.
const SHAVED: f64 = 0.3;
const MOST_ROUNDS: usize = 40;

#[derive(Clone, Copy, Debug, PartialEq)]
enum Arm {
    Shaving,
    Newton,
    Relaxation,
    Simplex,
    Cuts,
}

impl Arm {
    fn technique(self) -> Technique {
        match self {
            Self::Shaving => Technique::Shaving,
            Self::Newton => Technique::Newton,
            Self::Relaxation => Technique::Relaxation,
            Self::Simplex | Self::Cuts => Technique::Simplex,
        }
    }
}

impl Pruner {
    /// The share of the search below a box that a gain of so many bits is taken to save.
    fn saving(&self, bits: f64) -> f64 {
        1.0 - (-bits / (SIDES_PER_HALVING * self.system.variables.len() as f64).max(1.0)).exp2()
    }

    /// Runs an arm if it is due or `forced`, and gives the bits gained if it ran.
    fn pull(&mut self, arm: Arm, forced: bool) -> Result<Option<f64>, Inconsistent> {
        let due = forced
            || !self.uses(Technique::Adaptivity)
            || self.ledgers[arm as usize].is_due(self.work());
        if !due || !self.uses(arm.technique()) || self.isolated || self.is_halted() {
            return Ok(None);
        }
        let mut ran = true;
        let name = if arm == Arm::Cuts {
            "simplex with cuts"
        } else {
            arm.technique().name()
        };
        let (result, work) = self.measured(name, |pruner| {
            let stop = &|| pruner.setup.halt.load(Ordering::Relaxed);
            match arm {
                Arm::Shaving => pruner.shave(),
                Arm::Newton => pruner.newton(),
                Arm::Relaxation => {
                    pruner.network.refresh()?;
                    pruner
                        .relaxer
                        .eliminate(&mut pruner.network, stop)
                        .map(|built| ran = built)
                }
                Arm::Simplex => pruner.relaxer.hull(&mut pruner.network, 0, stop),
                Arm::Cuts => pruner.relaxer.hull(&mut pruner.network, 1, stop),
            }
        });
        let saving = if self.isolated {
            1.0
        } else {
            result.map_or(1.0, |bits| self.saving(bits))
        };
        let total = self.work();
        self.ledgers[arm as usize].record(saving, work, total);
        result.map(|bits| ran.then_some(bits))
    }

    fn newton(&mut self) -> Result<(), Inconsistent> {
        self.scratch.clear();
        self.scratch.extend_from_slice(self.network.variables());
        match self.prover.step(&mut self.scratch) {
            Step::NoSolution => return Err(Inconsistent),
            step => self.isolated = step == Step::Interior,
        }
        self.adopt_scratch()
    }

    /// Shaves the dimensions in the order of their impact, while that keeps gaining.
    fn shave(&mut self) -> Result<(), Inconsistent> {
        let mut order = std::mem::take(&mut self.order);
        order.clear();
        order.extend(
            self.impacts()?
                .iter()
                .copied()
                .zip(0..)
                .filter(|(impact, _)| *impact > 0.0),
        );
        order.sort_unstable_by(|a, b| b.0.total_cmp(&a.0));
        let patience = PATIENCE + order.len() / 10;
        let mut idle = 0;
        let result = order.iter().try_for_each(|&(_, slot)| {
            let before = self.network.dimensions()[slot];
            if idle < patience
                && before.width() > 1e-10 * before.mag().min(1e300)
                && !self.is_halted()
            {
                idle = if self.network.shave(slot)? > SHAVED {
                    0
                } else {
                    idle + 1
                };
            }
            Ok(())
        });
        self.order = order;
        result
    }

    /// Gives the bits gained. Linear programs are spared while they and `earlier` are many.
    fn relax(&mut self, earlier: f64) -> Result<f64, Inconsistent> {
        let total = self.work();
        let wanted = [Arm::Simplex, Arm::Cuts]
            .iter()
            .any(|&arm| self.ledgers[arm as usize].is_due(total));
        let Some(mut gain) = self.pull(
            Arm::Relaxation,
            wanted && self.uses(Technique::Simplex) && self.saving(earlier) < GOOD_SAVING,
        )?
        else {
            return Ok(0.0);
        };
        for arm in [Arm::Simplex, Arm::Cuts] {
            if self.saving(earlier + gain) < GOOD_SAVING {
                gain += self.pull(arm, false)?.unwrap_or(0.0);
            }
        }
        Ok(gain)
    }

    /// Narrows the box with the costly contractors, until it is `narrow_enough` or they gain little.
    pub fn contract(
        &mut self,
        narrow_enough: impl Fn(&[Interval]) -> bool,
    ) -> Result<(), Inconsistent> {
        for _ in 0..MOST_ROUNDS {
            let mut gain = 0.0;
            for arm in [Arm::Shaving, Arm::Newton, Arm::Relaxation] {
                if self.isolated || narrow_enough(self.variables()) {
                    return Ok(());
                }
                let gained = match arm {
                    Arm::Relaxation => self.relax(gain)?,
                    _ => self.pull(arm, false)?.unwrap_or(0.0),
                };
                if gained > 0.0 {
                    self.propagate()?;
                }
                gain += gained;
            }
            if self.saving(gain) < GOOD_SAVING {
                break;
            }
        }
        Ok(())
    }

    /// Narrows the box by shaving, whatever its record.
    pub fn insist_on_shaving(&mut self) -> Result<(), Inconsistent> {
        self.pull(Arm::Shaving, true).map(drop)
    }

    /// Narrows the box by the relaxation and Newton's method, whatever their record.
    pub fn insist(&mut self) -> Result<(), Inconsistent> {
        self.pull(Arm::Relaxation, true)?;
        self.pull(Arm::Newton, true)?;
        self.propagate()
    }
}
