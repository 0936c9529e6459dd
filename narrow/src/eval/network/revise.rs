//! The inner loop: HC4's forward and backward sweep of each rule that is due.

use surebox_interval_core::Interval;
use surebox_interval_core::lanes::{Kernel, Lanes, Pack};
use surebox_propagate::Inconsistent;

use super::{KEPT, Network, SWEEPS_PER_RULE};
use crate::eval::{Cell, Narrowing, Rule, Tape, backward, forward};

#[derive(Clone, Default)]
pub(super) struct Sweeps {
    pub(super) cells: Vec<Pack>,
    /// The forward value of each sum.
    sums: Vec<Pack>,
    spare: Vec<Pack>,
    /// For each cell, the live lanes that the last backward step narrowed, and those it shrank.
    narrowed: Vec<u8>,
    shrunk: Vec<u8>,
}

/// Borrows the parts separately, so that the compiler keeps them in registers.
struct Sweep<'a> {
    cells: &'a mut [Pack],
    spare: &'a mut Vec<Pack>,
    narrowed: &'a mut [u8],
    shrunk: &'a mut [u8],
    live: u8,
}

impl Sweeps {
    pub(super) fn new(tape: &Tape) -> Self {
        let pack = Pack::splat(Interval::ENTIRE);
        Self {
            cells: vec![pack; tape.cell_count],
            sums: vec![pack; tape.sum_count()],
            spare: Vec::new(),
            narrowed: vec![0; tape.cell_count],
            shrunk: vec![0; tape.cell_count],
        }
    }
}

impl Narrowing for Sweep<'_> {
    #[inline(always)]
    fn cells(&self) -> &[Pack] {
        self.cells
    }

    #[inline(always)]
    fn live(&self) -> u8 {
        self.live
    }

    #[inline(always)]
    fn narrow<L: Lanes>(&mut self, cell: Cell, old: L, new: L) {
        new.store(&mut self.cells[cell as usize]);
        self.live &= !new.empty();
        self.narrowed[cell as usize] = new.narrowed(old);
        self.shrunk[cell as usize] |= new.shrunk(old, KEPT);
    }

    #[inline(always)]
    fn spare(&mut self) -> &mut Vec<Pack> {
        self.spare
    }
}

impl Sweep<'_> {
    #[inline(always)]
    fn revise<L: Lanes>(&mut self, tape: &Tape, rule: &Rule, sums: &mut [Pack]) {
        let body = tape.body(rule);
        let known = L::load(&self.cells[rule.head as usize]);
        let mut value = known;
        for instruction in body {
            value = forward(tape, instruction, self.cells);
            value.store(&mut self.cells[instruction.result as usize]);
            self.narrowed[instruction.result as usize] = 0;
            if instruction.partial {
                self.live &= !value.empty();
            }
            if instruction.function.is_none() {
                value.store(&mut sums[instruction.operands[0] as usize]);
            }
        }
        let result = known.meet(value);
        self.narrow(rule.head, known, result);
        self.narrowed[rule.head as usize] = result.narrowed(value);
        if result.narrowed(value) & self.live == 0 && !rule.partial {
            return;
        }
        for instruction in body.iter().rev() {
            if self.narrowed[instruction.result as usize] & self.live != 0 || instruction.partial {
                backward(
                    tape,
                    instruction,
                    sums,
                    L::load(&self.cells[instruction.result as usize]),
                    self,
                );
            }
        }
    }
}

struct Run<'a> {
    network: &'a mut Network,
    sliced: bool,
}

impl Kernel for Run<'_> {
    type Output = (u8, f64);

    #[inline(always)]
    fn run<L: Lanes>(self) -> (u8, f64) {
        let Network {
            program,
            sweeps,
            agenda,
            touched,
            stale,
            ranges,
            work,
            ..
        } = self.network;
        let (
            program,
            Sweeps {
                cells,
                sums,
                spare,
                narrowed,
                shrunk,
            },
        ) = (&**program, sweeps);
        let tape = &program.tape;
        let mut sweep = Sweep {
            cells,
            spare,
            narrowed,
            shrunk,
            live: L::ALL,
        };
        let mut budget = SWEEPS_PER_RULE * (tape.rules.len() + 8);
        while let Some(id) = agenda.scheduler.next() {
            let rule = &tape.rules[id];
            sweep.revise::<L>(tape, rule, sums);
            *work += rule.cost;
            if self.sliced {
                stale.insert(id as u32);
            }
            if rule.repeats {
                agenda.release(id);
            }
            let mut gain = 0.0;
            for &slot in tape.slots(rule) {
                touched.insert(slot);
                if std::mem::take(&mut sweep.shrunk[slot as usize]) & sweep.live != 0 && budget > 0
                {
                    agenda.wake(program.watchers(slot));
                    gain += 1.0;
                }
            }
            if !rule.repeats {
                agenda.release(id);
            }
            agenda.scheduler.observe(id, gain, rule.cost);
            budget = budget.saturating_sub(1);
            if sweep.live == 0 {
                agenda.clear();
                break;
            }
        }
        // The box becomes the hull of the lanes that are left.
        *work += touched.members.len() as u64;
        let mut lost = 0.0;
        while let Some(slot) = touched.pop() {
            let cell = &mut sweep.cells[slot as usize];
            let new = if self.sliced {
                cell.hull(sweep.live)
            } else {
                cell.get(0)
            };
            let old = std::mem::replace(&mut ranges[slot as usize], new);
            if self.sliced {
                L::splat(new).store(cell);
                if (slot as usize) < tape.dimension_count {
                    lost += (1.0 - (new.hi() - new.lo()) / (old.hi() - old.lo())).max(0.0);
                }
            }
        }
        (sweep.live, lost)
    }
}

impl Network {
    /// Runs the rules that are due on every lane, and keeps the hull. For slices, it gives the sum
    /// of the shares of their widths that the dimensions lost.
    pub(super) fn run(&mut self, sliced: bool) -> Result<f64, Inconsistent> {
        match self.precision.run(Run {
            network: self,
            sliced,
        }) {
            (0, _) => Err(Inconsistent),
            (_, lost) => Ok(lost),
        }
    }
}
