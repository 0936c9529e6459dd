//! The inner loop in single precision: the rules that are due, round and round in their order.

use surebox_interval_core::lanes::{Lanes, Singles};

use super::cells::{Bound, Cells};
use super::steps::{Alarm, CoarseRule, Step};
use super::{Coarse, KEPT, widened};
use crate::eval::network::SWEEPS_PER_RULE;
use crate::eval::{Cell, Tape};

/// Whether a cell has been narrowed since its value was computed, in a lane that matters.
#[inline(always)]
fn is_narrower<S: Singles>(cells: &Cells<'_, S>, cell: Cell, values: &[[Bound; 2]]) -> bool {
    let (own, [below, above]) = (cells.get(cell), &values[cell as usize]);
    (own[0].lt(S::load(&below.0)) | own[1].lt(S::load(&above.0))).bits() & cells.live() != 0
}

#[inline(always)]
fn take<L: Lanes>(
    step: &Step,
    tape: &Tape,
    cells: &mut Cells<'_, L::Singles>,
    values: &mut [[Bound; 2]],
    room: &mut [[Bound; 4]],
) {
    let (cell, value) = match *step {
        Step::Multiply([z, x, y]) => return cells.multiply(z, x, y),
        Step::Factor([z, x, y]) => return cells.factor(z, x, y),
        Step::Square([z, x]) => return cells.narrow(z, cells.power(x, 2)),
        Step::SquareRoot([z, x]) => return cells.extract_root(z, x, 2),
        Step::Map(z, ref term, constant) => return cells.map(z, term, constant),
        // Short sums are unrolled, and stay in registers.
        Step::Add(ref sum) => {
            return match &*sum.terms {
                terms @ [_, _, _] => cells.add(sum.constant, terms),
                terms => cells.add(sum.constant, terms),
            };
        }
        Step::Balance(ref sum) => {
            return match &*sum.terms {
                terms @ [_, _] => cells.balance(sum.constant, terms, &mut [Default::default(); 2]),
                terms @ [_, _, _] => {
                    cells.balance(sum.constant, terms, &mut [Default::default(); 3])
                }
                terms @ [_, _, _, _] => {
                    cells.balance(sum.constant, terms, &mut [Default::default(); 4])
                }
                terms => cells.balance(sum.constant, terms, room),
            };
        }
        Step::Root([z, x], exponent) => {
            return match exponent {
                _ if !is_narrower(cells, z, values) => {}
                3 => cells.extract_root(z, x, 3),
                4 => cells.extract_root(z, x, 4),
                _ => cells.extract_root(z, x, exponent),
            };
        }
        Step::Reverse(place) => {
            let instruction = &tape.instructions[place];
            if instruction.partial || is_narrower(cells, instruction.result, values) {
                widened::reverse::<L>(tape, instruction, cells);
            }
            return;
        }
        Step::Power([z, x], 3) => (z, cells.power(x, 3)),
        Step::Power([z, x], 4) => (z, cells.power(x, 4)),
        Step::Power([z, x], exponent) => (z, cells.power(x, exponent)),
        Step::Apply(place) => {
            let instruction = &tape.instructions[place];
            (
                instruction.result,
                widened::apply::<L>(tape, instruction, cells),
            )
        }
    };
    cells.narrow(cell, value);
    values[cell as usize] = [Bound::of(value[0]), Bound::of(value[1])];
}

/// Gives an alarm's rules if its slot has shrunk in a live lane, and the slot's width.
#[inline(always)]
fn ring<S: Singles>(alarm: &Alarm, cells: &Cells<'_, S>, mark: &Bound, live: u8) -> (u64, S) {
    let own = cells.get(alarm.slot);
    let is_due = (own[0] + own[1]).lt(S::load(&mark.0)).bits() & live != 0;
    (
        std::hint::select_unpredictable(is_due, alarm.rules, 0),
        own[0] + own[1],
    )
}

impl Coarse {
    /// Runs the rules that are due. It gives the mask of the lanes with no solution, and the work.
    #[inline(always)]
    pub(super) fn run<L: Lanes>(&mut self, tape: &Tape, rules: &[CoarseRule]) -> (L::Singles, u64) {
        let (values, marks, room) = (
            &mut self.values[..],
            &mut self.marks[..],
            &mut self.room[..],
        );
        let (pending, done) = (&mut self.pending[..], &mut self.done[..]);
        let (zero, kept) = (L::Singles::splat(0.0), L::Singles::splat(KEPT));
        let mut cells = Cells {
            bounds: &mut self.bounds[..],
            least_width: zero,
        };
        let (mut work, mut turns) = (0, SWEEPS_PER_RULE * (rules.len() + 8));
        let mut first_word = 0;
        'run: while let Some(word) = (first_word..pending.len())
            .chain(0..first_word)
            .find(|&word| pending[word] != 0)
        {
            let (rules, mut due) = (&rules[64 * word..], std::mem::take(&mut pending[word]));
            let mut ahead = u64::MAX;
            while due & ahead != 0 {
                let mut place = (due & ahead).trailing_zeros();
                // The next rule is chosen first, so that the processor need not wait for this one's alarms.
                loop {
                    let rule = &rules[place as usize];
                    (due, ahead) = (due & !(1 << place), u64::MAX << place << 1);
                    let ready = due & ahead;
                    done[word] |= 1 << place;
                    (work, turns) = (work + rule.cost, turns - 1);
                    for step in &rule.steps {
                        take::<L>(step, tape, &mut cells, values, room);
                    }
                    let live = cells.live();
                    if live == 0 || turns == 0 {
                        break 'run;
                    }
                    for alarm in &rule.far_alarms {
                        let mark = &marks[alarm.slot as usize];
                        pending[alarm.word as usize] |= ring(alarm, &cells, mark, live).0;
                    }
                    let mut woken = 0;
                    for alarm in &rule.alarms {
                        let mark = &mut marks[alarm.slot as usize];
                        let (rules, width) = ring(alarm, &cells, mark, live);
                        (woken, *mark) = (woken | rules, Bound::of(width * kept));
                    }
                    due |= woken;
                    if ready == 0 {
                        break;
                    }
                    place = ready.trailing_zeros();
                }
            }
            (pending[word], first_word) = (due, word + 1);
        }
        pending.fill(0);
        (cells.least_width.lt(zero), work)
    }
}
