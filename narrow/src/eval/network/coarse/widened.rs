//! The functions that have no kernel in single precision, through those for doubles.

use surebox_interval_core::lanes::{Lanes, Pack, Singles};

use super::cells::{Cells, LARGEST, up};
use crate::eval::{Cell, Instruction, Narrowing, Tape, backward, forward};

/// An instruction's operands.
struct Operands {
    cells: [Pack; 3],
    live: u8,
    spare: Vec<Pack>,
}

impl Narrowing for Operands {
    #[inline(always)]
    fn cells(&self) -> &[Pack] {
        &self.cells
    }

    #[inline(always)]
    fn live(&self) -> u8 {
        self.live
    }

    #[inline(always)]
    fn narrow<L: Lanes>(&mut self, cell: Cell, _: L, new: L) {
        new.store(&mut self.cells[cell as usize]);
    }

    #[inline(always)]
    fn spare(&mut self) -> &mut Vec<Pack> {
        &mut self.spare
    }
}

#[inline(always)]
fn coarse<S: Singles>(pack: &Pack) -> [S; 2] {
    // The infinite bounds of an empty lane would give NaN, and so leave it alive.
    let ([below, above], floor) = (S::of_pack(pack), S::splat(-2.0 * LARGEST));
    [up(floor.max(below), 1), up(floor.max(above), 1)]
}

/// The instruction on cells 0 to 2, and those cells.
#[inline(always)]
fn widen<S: Singles>(cells: &Cells<'_, S>, instruction: &Instruction) -> (Instruction, [Pack; 3]) {
    let (mut packs, arity) = (
        [S::to_pack(cells.get(instruction.operands[0])); 3],
        instruction.function.map_or(0, |x| x.arity()),
    );
    for (pack, &cell) in packs[1..arity].iter_mut().zip(&instruction.operands[1..]) {
        *pack = S::to_pack(cells.get(cell));
    }
    (
        Instruction {
            operands: [0, 1, 2],
            ..*instruction
        },
        packs,
    )
}

#[inline(always)]
pub fn apply<L: Lanes>(
    tape: &Tape,
    instruction: &Instruction,
    cells: &Cells<'_, L::Singles>,
) -> [L::Singles; 2] {
    let (instruction, mut packs) = widen(cells, instruction);
    forward::<L>(tape, &instruction, &packs).store(&mut packs[0]);
    coarse(&packs[0])
}

#[inline(always)]
pub fn reverse<L: Lanes>(
    tape: &Tape,
    instruction: &Instruction,
    cells: &mut Cells<'_, L::Singles>,
) {
    let (local, packs) = widen(cells, instruction);
    let mut operands = Operands {
        cells: packs,
        live: cells.live(),
        spare: Vec::new(),
    };
    let result = L::load(&Singles::to_pack(cells.get(instruction.result)));
    backward(tape, &local, &[], result, &mut operands);
    for place in 0..instruction.function.map_or(0, |x| x.arity()) {
        cells.narrow(instruction.operands[place], coarse(&operands.cells[place]));
    }
}
