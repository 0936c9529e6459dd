//! One instruction, forward and backward, on any kind of lanes.

use surebox_interval_core::Interval;
use surebox_interval_core::lanes::{Lanes, Pack};

use super::{Cell, Instruction, Tape, Term};
use crate::compile::graph::Function;
use crate::{Binary, Unary};

/// The value of an instruction. It can be empty only if the instruction is partial.
#[inline(always)]
pub(crate) fn forward<L: Lanes>(tape: &Tape, instruction: &Instruction, cells: &[Pack]) -> L {
    let Some(function) = instruction.function else {
        let (constant, terms) = tape.sum(instruction);
        let mut sum = L::splat(constant);
        for term in terms {
            sum = sum.add_scaled(&term.factor, &cells[term.cell as usize]);
        }
        return sum;
    };
    let [a, b, _] = instruction.operands;
    let (x, y) = (L::load(&cells[a as usize]), L::load(&cells[b as usize]));
    match function {
        Function::Mul => x * y,
        Function::Div => x.quotient(y),
        Function::Power(2) => x.power(2),
        Function::Power(exponent) => x.power(exponent),
        Function::Unary(Unary::Sqrt) => x.sqrt(),
        Function::Unary(Unary::Abs) => x.abs(),
        Function::Unary(Unary::Exp) => x.exp(),
        Function::Unary(Unary::Ln) => x.ln(),
        Function::Unary(Unary::Sin) => x.sin(),
        Function::Unary(Unary::Cos) => x.cos(),
        Function::Binary(Binary::Pow) if is_plain_power(x) => (x.ln() * y).exp(),
        _ => L::load(&forward_by_lane(
            function,
            operand_packs(instruction, cells),
            L::ALL,
        )),
    }
}

/// Whether a real power may go through the logarithm. A single lane keeps the tighter scalar power.
#[inline(always)]
fn is_plain_power<L: Lanes>(base: L) -> bool {
    L::ALL != 1 && base.within(f64::MIN_POSITIVE, f64::INFINITY) == L::ALL
}

#[inline(always)]
fn operand_packs<'a>(instruction: &Instruction, cells: &'a [Pack]) -> [&'a Pack; 3] {
    let [a, b, c] = instruction.operands;
    [&cells[a as usize], &cells[b as usize], &cells[c as usize]]
}

/// Maps each lane in scalar arithmetic. Lanes often repeat, and are then computed once.
fn by_lane<const N: usize, const M: usize>(
    packs: [&Pack; N],
    lanes: u8,
    map: impl Fn([Interval; N]) -> [Interval; M],
) -> [Pack; M] {
    let mut results = [Pack::splat(Interval::EMPTY); M];
    let mut last = None;
    for lane in (0..Pack::WIDTH).filter(|lane| lanes >> lane & 1 == 1) {
        let operands = packs.map(|pack| pack.get(lane));
        let values = match last {
            Some((before, values)) if before == operands => values,
            _ => map(operands),
        };
        last = Some((operands, values));
        results
            .iter_mut()
            .zip(values)
            .for_each(|(pack, value)| pack.set(lane, value));
    }
    results
}

#[inline(never)]
fn forward_by_lane(function: Function, operands: [&Pack; 3], lanes: u8) -> Pack {
    by_lane(operands, lanes, |x| [function.apply(&x).0])[0]
}

#[inline(never)]
fn backward_by_lane(
    function: Function,
    [a, b, c]: [&Pack; 3],
    result: &Pack,
    lanes: u8,
) -> [Pack; 3] {
    by_lane(
        [a, b, c, result],
        lanes,
        |[a, b, c, result]| match function {
            Function::Unary(function) => [function.reverse(result, a), b, c],
            Function::Binary(function) => {
                let (a, b) = function.reverse(result, a, b);
                [a, b, c]
            }
            Function::Chi | Function::Unsure => {
                let below = a.lo() <= 0.0 && b.intersects(result);
                match (below, a.hi() > 0.0 && c.intersects(result)) {
                    (true, true) => [a, b, c],
                    (true, false) => [
                        Interval::new(a.lo(), a.hi().min(0.0)),
                        b.intersect(result),
                        c,
                    ],
                    (false, true) => [
                        Interval::new(a.lo().max(0.0), a.hi()),
                        b,
                        c.intersect(result),
                    ],
                    (false, false) => [Interval::EMPTY; 3],
                }
            }
            Function::Whole => [function.apply(&[a.intersect(result); 3]).0, b, c],
            Function::Mul | Function::Div | Function::Power(_) => {
                unreachable!("these have kernels")
            }
        },
    )
}

/// Where a backward sweep puts what it finds.
pub(crate) trait Narrowing {
    fn cells(&self) -> &[Pack];
    /// The lanes that may still hold a solution.
    fn live(&self) -> u8;
    /// Replaces a cell's value `old` by its subset `new`.
    fn narrow<L: Lanes>(&mut self, cell: Cell, old: L, new: L);
    /// Room for partial sums.
    fn spare(&mut self) -> &mut Vec<Pack>;
}

/// Narrows the operands of an instruction whose value has been cut to `result`. `sums` has the
/// forward value of each sum.
#[inline(always)]
pub(crate) fn backward<L: Lanes>(
    tape: &Tape,
    instruction: &Instruction,
    sums: &[Pack],
    result: L,
    state: &mut impl Narrowing,
) {
    let Some(function) = instruction.function else {
        let value = L::load(&sums[instruction.operands[0] as usize]);
        return backward_sum(tape.sum(instruction), value, result, state);
    };
    let [a, b, _] = instruction.operands;
    let x = L::load(&state.cells()[a as usize]);
    let narrowed = match function {
        Function::Mul | Function::Div => {
            let y = L::load(&state.cells()[b as usize]);
            let is_product = function == Function::Mul;
            let (other, product) = if is_product { (x, result) } else { (result, x) };
            let narrowed = if is_product {
                x.mul_reverse(y, result)
            } else {
                x.meet(result * y)
            };
            state.narrow(b, y, y.mul_reverse(other, product));
            // `x / x` has one cell on both sides.
            narrowed.meet(L::load(&state.cells()[a as usize]))
        }
        Function::Power(2) => x.power_reverse(2, result),
        Function::Power(exponent) => x.power_reverse(exponent, result),
        Function::Unary(Unary::Sqrt) => x.meet(result.power(2)),
        Function::Unary(Unary::Abs) => x.abs_reverse(result),
        Function::Unary(Unary::Exp) => x.meet(result.ln()),
        Function::Unary(Unary::Ln) => x.meet(result.exp()),
        Function::Unary(Unary::Sin) => x.sin_reverse(result),
        Function::Unary(Unary::Cos) => x.cos_reverse(result),
        _ => return backward_rare(function, instruction, result, state),
    };
    state.narrow(a, x, narrowed);
}

#[inline(always)]
fn backward_rare<L: Lanes>(
    function: Function,
    instruction: &Instruction,
    result: L,
    state: &mut impl Narrowing,
) {
    let [base, exponent, _] = operand_packs(instruction, state.cells());
    let (x, y) = (L::load(base), L::load(exponent));
    if function == Function::Binary(Binary::Pow) && is_plain_power(x) && is_plain_power(result) {
        let (logarithm, product) = (x.ln(), result.ln());
        state.narrow(
            instruction.operands[1],
            y,
            y.mul_reverse(logarithm, product),
        );
        let logarithm = logarithm.mul_reverse(y, product);
        // The exponential of an empty lane is meaningless, which is harmless: it has no solution.
        let x = L::load(&state.cells()[instruction.operands[0] as usize]);
        return state.narrow(instruction.operands[0], x, x.meet(logarithm.exp()));
    }
    let mut pack = Pack::splat(Interval::EMPTY);
    result.store(&mut pack);
    let narrowed = backward_by_lane(
        function,
        operand_packs(instruction, state.cells()),
        &pack,
        state.live(),
    );
    for (&cell, narrowed) in instruction.operands[..function.arity()]
        .iter()
        .zip(&narrowed)
    {
        let old = L::load(&state.cells()[cell as usize]);
        state.narrow(cell, old, old.meet(L::load(narrowed)));
    }
}

/// Beyond this size the slack of a sum has lost too many digits to cancellation.
const LARGEST_SUM: f64 = 1e12;

#[inline(always)]
fn backward_sum<L: Lanes>(
    (constant, terms): (Interval, &[Term]),
    value: L,
    result: L,
    state: &mut impl Narrowing,
) {
    let mut pack = Pack::splat(Interval::ZERO);
    if terms.len() > 1 && state.live() & !value.within(-LARGEST_SUM, LARGEST_SUM) == 0 {
        (result + -value).store(&mut pack);
        for term in terms {
            let x = L::load(&state.cells()[term.cell as usize]);
            state.narrow(term.cell, x, x.within_slack(&term.factor, &pack));
        }
        return;
    }
    // Each term is the result minus the terms before it and the terms after it.
    let mut before = L::splat(constant);
    state.spare().clear();
    for term in terms {
        before.store(&mut pack);
        state.spare().push(pack);
        before = before.add_scaled(&term.factor, &state.cells()[term.cell as usize]);
    }
    let mut after = -result;
    for (place, term) in terms.iter().enumerate().rev() {
        (-(L::load(&state.spare()[place]) + after)).store(&mut pack);
        let cell = &state.cells()[term.cell as usize];
        let x = L::load(cell);
        after = after.add_scaled(&term.factor, cell);
        let quotient = L::splat(Interval::ZERO).add_scaled(&term.inverse, &pack);
        state.narrow(term.cell, x, x.meet(quotient));
    }
}
