//! How much of the constraints' uncertainty each dimension causes.
//!
//! Each constraint hands a weight down the tape, and each operation shares it among its operands
//! by their part in its width. On small boxes this is the relative smear sum of Trombettoni,
//! Araya, Neveu and Chabert, and it costs two sweeps, with no derivatives. A constraint that is
//! far nearer to linear than the others weighs less, since splitting does little for it.

use surebox_interval_core::Interval;

use super::Network;
use crate::Unary;
use crate::compile::graph::Function;

use crate::eval::{Cell, Instruction, Tape};

/// Keeps sums and products of two sizes finite.
const HUGE: f64 = 1e140;
const TINY: f64 = 1e-290;
/// A constraint keeps its full weight down to this share of the largest bend.
const STRAIGHT: f64 = 0.05;
/// The weight of what is linear, which the relaxation handles without splitting.
const LINEAR: f64 = 0.1;

/// What the impacts need to know of a cell.
#[derive(Clone, Copy, Default)]
pub(super) struct Shape {
    size: f64,
    /// About the width of its values on the box, those that HC4 has ruled out included.
    spread: f64,
    /// The share of the spread that is not linear in the dimensions.
    bend: f64,
}

impl Shape {
    fn straight(range: Interval) -> Self {
        let (size, spread) = (
            range.mag().min(HUGE),
            (range.hi() - range.lo()).clamp(0.0, HUGE),
        );
        Self {
            size,
            spread,
            bend: 0.0,
        }
    }

    fn relative(self) -> f64 {
        self.spread / (self.size + TINY)
    }

    fn of(
        tape: &Tape,
        instruction: &Instruction,
        shapes: &[Self],
        range: impl Fn(Cell) -> Interval,
    ) -> Self {
        let own = Self::straight(range(instruction.result));
        let Some(function) = instruction.function else {
            let (mut spread, mut bent) = (TINY, 0.0);
            for term in tape.sum(instruction).1 {
                let shape = shapes[term.cell as usize];
                let part = term.factor.value().mag().min(HUGE) * shape.spread;
                (spread, bent) = (spread + part, bent + part * shape.bend);
            }
            return Self {
                bend: bent / spread,
                spread: spread.min(HUGE),
                ..own
            };
        };
        let [a, b, _] = instruction.operands.map(|cell| shapes[cell as usize]);
        let is_folded = range(instruction.operands[0]).contains(0.0);
        let (spread, bend) = match function {
            Function::Mul => (
                0.5 * (a.spread * b.size + b.spread * a.size),
                a.relative().min(b.relative()),
            ),
            Function::Div => (0.0, b.relative()),
            Function::Power(_) | Function::Unary(Unary::Abs | Unary::Cosh) if is_folded => {
                (own.size, 1.0)
            }
            Function::Unary(Unary::Sin | Unary::Cos) => {
                ((0.125 * a.spread * a.spread).min(2.0), a.spread)
            }
            Function::Unary(Unary::Exp) => (0.0, a.spread),
            Function::Whole | Function::Chi | Function::Unsure | Function::Binary(_) => (0.0, 1.0),
            _ => (0.0, a.relative()),
        };
        Self {
            spread: spread.clamp(own.spread, HUGE),
            bend: (bend + a.bend.max(b.bend)).min(1.0),
            ..own
        }
    }
}

impl Network {
    /// The impact of each dimension. `extra` is a further slot to explain, with its weight.
    pub(crate) fn impacts(&mut self, extra: Option<(Cell, f64)>) -> &[f64] {
        let Self {
            program,
            sweeps,
            impacts,
            shapes,
            ..
        } = self;
        let (tape, range) = (&program.tape, |cell: Cell| {
            sweeps.cells[cell as usize].get(0)
        });
        shapes.clear();
        shapes.extend((0..tape.dimension_count as Cell).map(|cell| Shape::straight(range(cell))));
        shapes.resize(tape.cell_count, Shape::default());
        for instruction in tape
            .instructions
            .iter()
            .filter(|x| x.result as usize >= tape.dimension_count)
        {
            shapes[instruction.result as usize] = Shape::of(tape, instruction, shapes, range);
        }

        impacts.clear();
        impacts.resize(tape.cell_count, 0.0);
        let bend = |cell: Cell| shapes[cell as usize].bend;
        let full = STRAIGHT
            * program
                .constrained
                .iter()
                .map(|&(cell, _)| bend(cell))
                .fold(TINY, f64::max);
        for &(cell, exact) in &program.constrained {
            if exact || !range(cell).is_interior(program.allowed[cell as usize]) {
                impacts[cell as usize] = if bend(cell) == 0.0 {
                    LINEAR
                } else {
                    (bend(cell) / full).min(1.0)
                };
            }
        }
        if let Some((cell, weight)) = extra {
            let last = tape.instructions.iter().rfind(|x| x.result == cell);
            let bend = last.map_or(0.0, |last| Shape::of(tape, last, shapes, range).bend);
            impacts[cell as usize] += weight * (bend / full).clamp(LINEAR, 1.0);
        }
        for instruction in tape.instructions.iter().rev() {
            hand_down(tape, instruction, shapes, impacts);
        }
        self.work += 2 * tape.cell_count as u64;
        &impacts[..tape.dimension_count]
    }
}

/// Shares the impact of an instruction's result among its operands.
fn hand_down(tape: &Tape, instruction: &Instruction, shapes: &[Shape], impacts: &mut [f64]) {
    let impact = impacts[instruction.result as usize];
    if impact == 0.0 {
        return;
    }
    let Some(function) = instruction.function else {
        let parts = tape.sum(instruction).1.iter().map(|term| {
            (
                term.cell,
                term.factor.value().mag().min(HUGE) * shapes[term.cell as usize].spread,
            )
        });
        return share(impacts, impact, parts);
    };
    let [a, b, c] = instruction.operands.map(|cell| shapes[cell as usize]);
    let parts = match function {
        Function::Mul | Function::Div => [a.spread * b.size, b.spread * a.size, 0.0],
        Function::Chi | Function::Unsure => [a.spread, b.spread, c.spread],
        Function::Binary(_) => [a.spread, b.spread, 0.0],
        _ => return impacts[instruction.operands[0] as usize] += impact,
    };
    share(impacts, impact, instruction.operands.into_iter().zip(parts));
}

#[inline]
fn share(impacts: &mut [f64], impact: f64, parts: impl Iterator<Item = (Cell, f64)> + Clone) {
    let scale = impact / (parts.clone().map(|(_, part)| part).sum::<f64>() + TINY);
    parts.for_each(|(cell, part)| impacts[cell as usize] += part * scale);
}
