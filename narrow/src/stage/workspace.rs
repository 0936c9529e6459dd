//! One thread's state of a box: its ranges, HC4 and the filters, and what is derived from them.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use surebox_interval_core::Interval;
use surebox_interval_core::lanes::Isa;
use surebox_propagate::{Context, Engine, Inconsistent, Stats, Trail, Wake};

use super::optimizer::Optimizer;
use super::pacing::Recent;
use crate::eval::network::Network;
use crate::relax::Relaxer;
use crate::{Problem, Prover};

/// Tuning: HC4 and the filters take turns so many times at most, while the filters gain these bits.
const FILTER_TURNS: usize = 8;
const FILTER_GAIN: f64 = 0.15;
/// Tuning: the objective's weight in the impacts, for each constraint.
const OBJECTIVE_WEIGHT: f64 = 0.2;
/// Tuning: a dimension whose shaving always refutes the box has its impact raised by `e` to this power.
const REFUTATION_WEIGHT: f64 = 4.0;

#[derive(Clone)]
pub(super) struct Workspace {
    pub(super) problem: Arc<Problem>,
    pub(super) isa: Isa,
    pub(super) network: Network,
    pub(super) relaxer: Relaxer,
    /// Whether the relaxation could be built, if that was tried on this box or one around it.
    pub(super) is_relaxed: Option<bool>,
    pub(super) is_last_chance: bool,
    pub(super) prover: Prover,
    pub(super) optimizer: Optimizer,
    /// The contractors that run beside HC4, and may remove solutions.
    pub(super) filters: Engine<Interval>,
    /// The number of those that are the user's. The rest narrow by the disjunctions.
    pub(super) user_filters: usize,
    pub(super) halt: Arc<AtomicBool>,
    pub(super) stats: Option<Stats>,
    /// Where a good point may be. It is empty if no stage has said.
    pub(super) suggestion: Vec<f64>,
    pub(super) other_work: u64,
    /// The work of stages that had never gained. It is left out, so that they disturb no other.
    pub(super) idle_work: u64,
    pub(super) scratch: Vec<Interval>,
    pub(super) impacts: Vec<f64>,
    /// For each dimension, how often shaving it has refuted a box of late.
    pub(super) refutations: Vec<Recent>,
    pub(super) trail: Trail<Interval>,
}

/// The logarithm of a box's volume. A side counts as no narrower than its rounding.
pub(super) fn bits(domains: &[Interval]) -> f64 {
    let (mut exponent, mut mantissa) = (0i64, 1.0);
    for x in domains {
        let size = (x.hi() - x.lo() + 1e-14 * x.mag() + 1e-20).min(1e300).abs();
        let product = (mantissa * size).to_bits();
        exponent += (product >> 52) as i64 - 1023;
        mantissa = f64::from_bits(product << 12 >> 12 | 1023 << 52);
    }
    exponent as f64 + mantissa.log2()
}

impl Workspace {
    pub(super) fn work(&self) -> u64 {
        self.network.work
            + self.relaxer.work()
            + self.prover.work()
            + self.optimizer.work()
            + self.other_work
            - self.idle_work
    }

    pub(super) fn is_halted(&self) -> bool {
        self.halt.load(Relaxed)
    }

    /// The variables of each filter.
    pub(super) fn filtered(&self) -> impl Iterator<Item = &[usize]> {
        self.filters.contractors().iter().map(|x| x.variables())
    }

    pub(super) fn load(&mut self, domains: &[Interval]) -> Result<(), Inconsistent> {
        (self.is_relaxed, self.optimizer.split) = (None, None);
        self.is_last_chance = false;
        self.suggestion.clear();
        self.network.load(domains)
    }

    pub(super) fn narrow_all(&mut self, domains: &[Interval]) -> Result<(), Inconsistent> {
        (domains.iter().enumerate()).try_for_each(|(slot, x)| self.network.narrow(slot, *x))
    }

    pub(super) fn propagate(&mut self) -> Result<(), Inconsistent> {
        for _ in 0..FILTER_TURNS {
            self.run_hc4()?;
            if self.filters.contractors().is_empty() || self.run_filters()? <= FILTER_GAIN {
                break;
            }
        }
        Ok(())
    }

    fn run_hc4(&mut self) -> Result<(), Inconsistent> {
        let Self { network, stats, .. } = self;
        let Some(stats) = stats else {
            return network.propagate();
        };
        let (size, work) = (bits(network.variables()), network.work);
        let result = network.propagate();
        let gain = result.map_or(0.0, |()| size - bits(network.variables()));
        stats.record("hc4", gain, network.work - work, result.is_err());
        result
    }

    /// Gives the bits gained.
    fn run_filters(&mut self) -> Result<f64, Inconsistent> {
        self.scratch.clear();
        self.scratch.extend_from_slice(self.network.variables());
        let mut context =
            Context::new(&mut self.scratch, &mut self.trail).with_interrupt(&*self.halt);
        let outcome = match &mut self.stats {
            Some(stats) => self.filters.run_in(&mut context, Wake::All, stats),
            None => self.filters.run_in(&mut context, Wake::All, &mut ()),
        };
        self.other_work += outcome.work;
        outcome.result()?;
        for (slot, x) in self.scratch.iter().enumerate() {
            self.network.narrow(slot, *x)?;
        }
        Ok(outcome.bits)
    }

    /// A filter or an open disjunction counts as one constraint, whose variables matter by their widths.
    pub(super) fn impacts(&mut self) -> Result<&[f64], Inconsistent> {
        self.network.refresh()?;
        let weight = 1.0 + OBJECTIVE_WEIGHT * self.problem.program.constrained.len() as f64;
        let objective = self.problem.objective.map(|x| (x.slot, weight));
        self.impacts.clear();
        self.impacts
            .extend_from_slice(self.network.impacts(objective));
        let width = |variable: &usize| self.network.variables()[*variable].width().min(1e100);
        let filters = self.filters.contractors().iter().map(|x| x.variables());
        let open = self.prover.open_disjunctions(self.network.variables());
        for variables in filters
            .take(self.user_filters)
            .chain(open.iter().map(Vec::as_slice))
        {
            let total = variables.iter().map(width).sum::<f64>() + f64::MIN_POSITIVE;
            (variables.iter())
                .for_each(|variable| self.impacts[*variable] += width(variable) / total);
        }
        // The last look at a box must not depend on what the thread has seen before.
        let learnt = self.refutations.iter().filter(|_| !self.is_last_chance);
        for (impact, rate) in self.impacts.iter_mut().zip(learnt) {
            *impact *= (REFUTATION_WEIGHT * rate.mean().unwrap_or(0.0)).exp();
        }
        Ok(&self.impacts)
    }
}
