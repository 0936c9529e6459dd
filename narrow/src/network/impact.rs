//! How much of the constraints' uncertainty each dimension causes.
//!
//! Each constraint hands one unit down the tape, and each operation shares it among its operands
//! by their part in its width. On small boxes this is the relative smear sum of Trombettoni,
//! Araya, Neveu and Chabert, and it costs one sweep, with no derivatives.

use surebox_interval_core::Interval;

use super::Network;
use crate::graph::Function;
use crate::tape::Cell;

/// Keeps sums and products of two sizes finite.
const HUGE: f64 = 1e140;

impl Network {
    /// The impact of each dimension. `extra` is a further slot to explain, with its weight.
    pub(crate) fn impacts(&mut self, extra: Option<(Cell, f64)>) -> &[f64] {
        let (tape, cells, impacts) = (&self.program.tape, &self.sweeps.cells, &mut self.impacts);
        let range = |cell: Cell| cells[cell as usize].get(0);
        let width = |x: Interval| (x.hi() - x.lo()).clamp(0.0, HUGE);
        let size = |x: Interval| x.mag().min(HUGE);
        impacts.clear();
        impacts.resize(tape.cell_count, 0.0);
        for &(cell, exact) in &self.program.constrained {
            let allowed = self.program.allowed[cell as usize];
            if exact || !range(cell).is_interior(allowed) {
                impacts[cell as usize] = 1.0;
            }
        }
        if let Some((cell, weight)) = extra {
            impacts[cell as usize] += weight;
        }
        for instruction in tape.instructions.iter().rev() {
            let impact = impacts[instruction.result as usize];
            let [a, b, c] = instruction.operands;
            let parts = match instruction.function {
                _ if impact == 0.0 => continue,
                None => {
                    let terms = tape.sum(instruction).1.iter();
                    let parts = terms.map(|term| {
                        (
                            term.cell,
                            size(term.factor.value()) * width(range(term.cell)),
                        )
                    });
                    share(impacts, impact, parts);
                    continue;
                }
                Some(function) if function.arity() == 1 => {
                    impacts[a as usize] += impact;
                    continue;
                }
                Some(Function::Mul | Function::Div) => [
                    width(range(a)) * size(range(b)),
                    width(range(b)) * size(range(a)),
                    0.0,
                ],
                Some(Function::Chi) => [a, b, c].map(|cell| width(range(cell))),
                Some(_) => [width(range(a)), width(range(b)), 0.0],
            };
            share(impacts, impact, [a, b, c].into_iter().zip(parts));
        }
        self.work += tape.cell_count as u64;
        &impacts[..tape.dimension_count]
    }
}

#[inline]
fn share(impacts: &mut [f64], impact: f64, parts: impl Iterator<Item = (Cell, f64)> + Clone) {
    let scale = impact / (parts.clone().map(|(_, part)| part).sum::<f64>() + 1e-290);
    parts.for_each(|(cell, part)| impacts[cell as usize] += part * scale);
}
