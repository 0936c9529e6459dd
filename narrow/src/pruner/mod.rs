//! All the contractors on one box, each as often as it pays.

mod arms;
mod ledger;
mod objective;
mod technique;

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use surebox_interval_core::Interval;
use surebox_interval_core::lanes::Isa;
use surebox_propagate::{Context, Engine, Inconsistent, Scheduler, Stats, Trail, Wake};

use ledger::Ledger;
pub use technique::Technique;

use crate::network::Network;
use crate::proof::Prover;
use crate::relax::Relaxer;
use crate::system::System;
use crate::tape::Precision;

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
    impacts: Vec<f64>,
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
        let dense = Ledger::after((system.variables.len() as u64).saturating_pow(3) / 100);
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
            impacts: Vec::new(),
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

    /// Whether the box lies so far out that the arithmetic overflows, and splitting is futile.
    pub fn has_overflowed(&self) -> bool {
        self.network.has_overflowed()
    }

    /// How much each dimension matters to the constraints. A contractor beside the tape counts as
    /// one constraint, whose variables matter by their widths.
    pub fn impacts(&mut self) -> Result<&[f64], Inconsistent> {
        self.network.refresh()?;
        let weight = 1.0 + 0.2 * self.system.program.constrained.len() as f64;
        let objective = self.system.objective.map(|(_, slot, _)| (slot, weight));
        self.impacts.clear();
        self.impacts
            .extend_from_slice(self.network.impacts(objective));
        let width = |variable: &usize| self.network.variables()[*variable].width().min(1e100);
        for variables in self
            .setup
            .contractors
            .contractors()
            .iter()
            .map(|x| x.variables())
        {
            let total = variables.iter().map(width).sum::<f64>() + f64::MIN_POSITIVE;
            variables
                .iter()
                .for_each(|variable| self.impacts[*variable] += width(variable) / total);
        }
        Ok(&self.impacts)
    }

    /// For each dimension, the first dimension of the independent block that it belongs to.
    pub fn blocks(&self) -> Vec<usize> {
        match self.setup.contractors.contractors().is_empty() {
            true => self.system.blocks(),
            false => vec![0; self.system.dimension_count()],
        }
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
}
