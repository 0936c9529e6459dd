//! The affine forms of a large system's equations, solved for the variables with sparse factors.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use surebox_interval_core::Interval;
use surebox_interval_core::ball::Ball;
use surebox_interval_core::lanes::Isa;
use surebox_linear_gs::{HansenSengupta, Step};
use surebox_propagate::Inconsistent;

use super::forms::Forms;
use crate::eval::network::Network;

/// Tuning: forms with more entries than this, for each unit of the tape's cost, are not sparse.
const ENTRIES_PER_COST: usize = 8;

#[derive(Clone, Debug)]
pub(crate) struct SparseRelaxer {
    forms: Forms,
    /// The system without slopes, and the one with them. Each keeps its own order.
    systems: [HansenSengupta; 2],
    symbols: Vec<Interval>,
    work: u64,
}

impl SparseRelaxer {
    pub(crate) fn new(isa: Isa, halt: Arc<AtomicBool>) -> Self {
        let mut system = HansenSengupta::with_isa(isa);
        system.set_interrupt(halt);
        Self {
            forms: Forms::default(),
            systems: [system.clone(), system],
            symbols: Vec::new(),
            work: 0,
        }
    }

    pub(crate) fn work(&self) -> u64 {
        self.work + self.systems.iter().map(HansenSengupta::work).sum::<u64>()
    }

    /// Narrows the variables of a refreshed network, without propagating. Each nonlinear term stands
    /// for its range, or for a strip about a line if it `has_slopes`.
    pub(crate) fn narrow(
        &mut self,
        network: &mut Network,
        has_slopes: bool,
    ) -> Result<(), Inconsistent> {
        let (program, forms) = (network.program().clone(), &mut self.forms);
        let cost = program.tape.cost();
        forms.is_flat = !has_slopes;
        let is_sparse = forms.build(network, ENTRIES_PER_COST * cost as usize);
        self.work += forms.size() as u64 + if has_slopes { 2 * cost } else { 0 };
        if !is_sparse {
            return Ok(());
        }
        let system = &mut self.systems[usize::from(has_slopes)];
        system.clear();
        for &(cell, _) in program.constrained.iter().filter(|(_, is_exact)| *is_exact) {
            // The combination of symbols lies in the cell's range, less the form's ball.
            let form = forms.of(cell);
            let right = network.range(cell) - form.ball.tight_interval();
            let entries = forms.entries(&form).iter().filter(|entry| entry.1 != 0.0);
            if right.is_bounded() && !right.is_empty() && entries.clone().all(|x| x.1.is_finite()) {
                system.push_row(
                    entries.map(|&(symbol, x)| (symbol as usize, x.into())),
                    right,
                );
            }
        }
        let whole = Interval::new(-1.0, 1.0);
        self.symbols.clear();
        self.symbols.resize(forms.symbol_count(), whole);
        if system.narrow_sparsely(&mut self.symbols, forms.variables.len()) == Step::NoSolution {
            return Err(Inconsistent);
        }
        for (variable, (ball, symbol)) in forms.variables.iter().zip(&self.symbols).enumerate() {
            if *symbol != whole && ball.is_finite() {
                let range = Ball::point(ball.mid).tight_interval() + *symbol * ball.rad;
                network.narrow(variable, range)?;
            }
        }
        Ok(())
    }
}
