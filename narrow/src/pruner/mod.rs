//! All the contractors on one box, each as often as it pays.

mod ledger;
mod objective;

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use surebox_interval_core::Interval;
use surebox_interval_core::lanes::Isa;
use surebox_linear_gs::Step;
use surebox_propagate::{Context, Engine, Inconsistent, Scheduler, Stats, Trail, Wake};

use ledger::Ledger;

use crate::network::Network;
use crate::proof::Prover;
use crate::relax::Relaxer;
use crate::system::System;
use crate::tape::Precision;

/// Tuning.
pub fn tune(i: usize, default: f64) -> f64 {
    static T: std::sync::OnceLock<Vec<Option<f64>>> = std::sync::OnceLock::new();
    T.get_or_init(|| {
        (0..64)
            .map(|i| {
                std::env::var(format!("T{i}"))
                    .ok()
                    .map(|x| x.parse().unwrap())
            })
            .collect()
    })[i]
        .unwrap_or(default)
}

/// A part of the solver that can be switched off, to see what it contributes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Technique {
    /// HC4 on the tape. Without it the model is decomposed into primitive constraints, and
    /// shaving and the relaxation, which work on the tape, have nothing to do.
    Hc4,
    /// Completing squares and naming shared partial sums.
    Rewriting,
    /// Shaving, with one slice per lane.
    Shaving,
    /// Interval Newton as a contractor. Proofs use it regardless.
    Newton,
    /// The affine relaxation, narrowed by elimination.
    Relaxation,
    /// Linear programs on the relaxation.
    Simplex,
    /// Choosing among the costly contractors by gain per work. Without it, each always runs.
    Adaptivity,
}

impl Technique {
    /// Every technique.
    pub const ALL: &'static [Self] = &[
        Self::Hc4,
        Self::Rewriting,
        Self::Shaving,
        Self::Newton,
        Self::Relaxation,
        Self::Simplex,
        Self::Adaptivity,
    ];

    /// The name, in lower case.
    pub fn name(self) -> &'static str {
        match self {
            Self::Hc4 => "hc4",
            Self::Rewriting => "rewriting",
            Self::Shaving => "shaving",
            Self::Newton => "newton",
            Self::Relaxation => "relaxation",
            Self::Simplex => "simplex",
            Self::Adaptivity => "adaptivity",
        }
    }
}

/// How a [`Pruner`] is set up.
#[derive(Clone)]
pub struct Setup {
    /// The lanes.
    pub isa: Isa,
    /// The techniques that are switched off.
    pub without: Vec<Technique>,
    /// The order of HC4's rules.
    pub scheduler: Box<dyn Scheduler>,
    /// Contractors on the variables that run beside HC4.
    pub contractors: Engine<Interval>,
    /// Whether to keep statistics.
    pub stats: bool,
    /// Cuts long contractions and proofs short once it is raised.
    pub halt: Arc<AtomicBool>,
}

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

/// One thread's contractors. It works on one box at a time.
#[derive(Clone)]
pub struct Pruner {
    system: Arc<System>,
    setup: Setup,
    network: Network,
    relaxer: Relaxer,
    /// The prover that shares its scratch space.
    pub prover: Prover,
    /// What each contractor gained and cost, if the setup asks for it.
    pub stats: Stats,
    ledgers: [Ledger; 5],
    local_search: Ledger,
    /// Whether Newton's method proved that the equations have one root in the box.
    isolated: bool,
    scratch: Vec<Interval>,
    order: Vec<(f64, usize)>,
    trail: Trail<Interval>,
    other_work: u64,
}

/// The logarithm of a box's volume. A side counts as no narrower than its rounding.
fn bits(domains: &[Interval]) -> f64 {
    let (mut exponent, mut mantissa) = (0i64, 1.0);
    for x in domains {
        let size = (x.hi() - x.lo() + 1e-14 * x.mag() + 1e-20).min(1e300).abs();
        let product = (mantissa * size).to_bits();
        exponent += (product >> 52) as i64 - 1023;
        mantissa = f64::from_bits(product << 12 >> 12 | 1023 << 52);
    }
    exponent as f64 + mantissa.log2()
}

impl Pruner {
    /// A pruner for a system.
    pub fn new(system: Arc<System>, setup: Setup) -> Self {
        // Dense work on a large system waits until the sparse methods have had a fair try.
        let dense = Ledger::after(
            (system.variables.len() as u64).saturating_pow(3) / tune(29, 100.0) as u64,
        );
        Self {
            network: Network::new(
                system.program.clone(),
                Precision::Fast(setup.isa),
                setup.scheduler.clone(),
            ),
            relaxer: Relaxer::new(setup.isa),
            prover: Prover::new(system.clone(), Some(setup.isa)).with_interrupt(setup.halt.clone()),
            stats: Stats::default(),
            ledgers: [Ledger::default(), Ledger::default(), dense, dense, dense],
            local_search: Ledger::default(),
            isolated: false,
            scratch: Vec::new(),
            order: Vec::new(),
            trail: Trail::new(),
            other_work: 0,
            system,
            setup,
        }
    }

    /// The work done so far, in units of about one operation on a pack of intervals.
    pub fn work(&self) -> u64 {
        self.network.work + self.relaxer.work() + self.prover.work() + self.other_work
    }

    /// The box as narrowed so far: the variables, then the further dimensions.
    pub fn dimensions(&self) -> &[Interval] {
        self.network.dimensions()
    }

    /// The variables of the box.
    pub fn variables(&self) -> &[Interval] {
        self.network.variables()
    }

    /// Whether the equations were proved to have exactly one root in the box.
    pub fn is_isolated(&self) -> bool {
        self.isolated
    }

    /// How much each dimension matters to the constraints.
    pub fn impacts(&mut self) -> Result<&[f64], Inconsistent> {
        self.network.refresh()?;
        let weight = tune(20, 1.0) + tune(21, 0.2) * self.system.program.constrained.len() as f64;
        Ok(self
            .network
            .impacts(self.system.objective.map(|(_, slot, _)| (slot, weight))))
    }

    fn is_halted(&self) -> bool {
        self.setup.halt.load(Ordering::Relaxed)
    }

    fn uses(&self, technique: Technique) -> bool {
        !self.setup.without.contains(&technique)
    }

    /// Starts on a box, with HC4 and the contractors of the setup.
    pub fn start(&mut self, domains: &[Interval]) -> Result<(), Inconsistent> {
        self.isolated = false;
        self.network.load(domains)?;
        self.propagate()
    }

    fn propagate(&mut self) -> Result<(), Inconsistent> {
        for _ in 0..8 {
            if self.setup.stats {
                self.measured("hc4", |pruner| pruner.network.propagate())
                    .0?;
            } else {
                self.network.propagate()?;
            }
            if self.setup.contractors.contractors().is_empty() || !self.run_contractors()? {
                break;
            }
        }
        Ok(())
    }

    /// Runs the contractors of the setup, and tells whether they narrowed much.
    fn run_contractors(&mut self) -> Result<bool, Inconsistent> {
        self.scratch.clear();
        self.scratch.extend_from_slice(self.network.variables());
        let mut context =
            Context::new(&mut self.scratch, &mut self.trail).with_interrupt(&*self.setup.halt);
        let outcome = match self.setup.stats {
            true => self
                .setup
                .contractors
                .run_in(&mut context, Wake::All, &mut self.stats),
            false => self
                .setup
                .contractors
                .run_in(&mut context, Wake::All, &mut ()),
        };
        self.other_work += outcome.work;
        outcome.result()?;
        self.adopt_scratch()?;
        Ok(outcome.bits > 0.15)
    }

    fn adopt_scratch(&mut self) -> Result<(), Inconsistent> {
        self.scratch
            .iter()
            .enumerate()
            .try_for_each(|(slot, x)| self.network.narrow(slot, *x))
    }

    /// Runs a contractor, and gives the bits that it gained and the work that it did.
    fn measured(
        &mut self,
        name: &str,
        run: impl FnOnce(&mut Self) -> Result<(), Inconsistent>,
    ) -> (Result<f64, Inconsistent>, u64) {
        let (size, work) = (bits(self.variables()), self.work());
        let result = run(self).map(|()| size - bits(self.variables()));
        let work = self.work() - work;
        if self.setup.stats {
            self.stats
                .record(name, result.unwrap_or(0.0), work, result.is_err());
        }
        (result, work)
    }

    /// The share of the search below a box that a gain of so many bits is taken to save.
    fn saving(&self, bits: f64) -> f64 {
        1.0 - (-bits * (tune(5, 3.0) / self.system.variables.len() as f64).min(1.0)).exp2()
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
                Arm::Cuts => pruner
                    .relaxer
                    .hull(&mut pruner.network, tune(6, 1.0) as usize, stop),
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
        let patience = tune(7, 3.0) as usize + (order.len() as f64 * tune(8, 0.1)) as usize;
        let mut idle = 0;
        let result = order.iter().try_for_each(|&(_, slot)| {
            let before = self.network.dimensions()[slot];
            if idle < patience
                && before.width() > 1e-10 * before.mag().min(1e300)
                && !self.is_halted()
            {
                idle = if self.network.shave(slot)? > tune(9, 0.3) {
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
            wanted && self.uses(Technique::Simplex) && self.saving(earlier) < tune(10, 0.9),
        )?
        else {
            return Ok(0.0);
        };
        for arm in [Arm::Simplex, Arm::Cuts] {
            if self.saving(earlier + gain) < tune(10, 0.9)
                && (arm != Arm::Cuts || tune(11, 1.0) > 0.0)
            {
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
        for _ in 0..40 {
            let mut gain = 0.0;
            for stage in 0..3 {
                if self.isolated || narrow_enough(self.variables()) {
                    return Ok(());
                }
                let gained = match [[0, 1, 2], [1, 0, 2], [2, 0, 1], [0, 2, 1]]
                    [tune(12, 3.0) as usize][stage]
                {
                    0 => self.pull(Arm::Shaving, tune(14, 0.0) > 0.0)?.unwrap_or(0.0),
                    1 => self.relax(gain)?,
                    _ => self.pull(Arm::Newton, false)?.unwrap_or(0.0),
                };
                if gained > 0.0 {
                    self.propagate()?;
                }
                gain += gained;
            }
            if self.saving(gain) < tune(13, 0.5) {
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
