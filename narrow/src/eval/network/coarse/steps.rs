//! A program's rules as lists of steps in single precision, each forward and then backward.

use surebox_interval_core::Interval;

use super::cells::{HIGHEST_POWER, LARGEST, Sum, TINY, Term, margin};
use crate::Unary;
use crate::compile::graph::Function;
use crate::compile::tape::work;
use crate::eval::network::Program;
use crate::eval::{Cell, Instruction, Rule};

/// The limits within which the bounds in `cells` hold.
const LARGEST_FACTOR: f64 = (1u64 << 40) as f64;
const LONGEST_SUM: usize = 100_000;
/// With more words of watchers than this for each instruction, the alarms would take too much memory.
const MOST_ALARMS: usize = 64;

/// The cells are a result and then its operands.
#[derive(Debug)]
// A plain tag is quicker to dispatch on than a niche.
#[repr(u8)]
pub enum Step {
    Multiply([Cell; 3]),
    Factor([Cell; 3]),
    Square([Cell; 2]),
    SquareRoot([Cell; 2]),
    Power([Cell; 2], u32),
    Root([Cell; 2], u32),
    /// A term and a constant.
    Map(Cell, Term, [f32; 2]),
    Add(Sum),
    Balance(Sum),
    /// Any other instruction, by its place on the tape. It is widened to doubles and back.
    Apply(usize),
    Reverse(usize),
}

/// Rules that a slot wakes when it has shrunk, as bits of a word of the agenda.
#[derive(Clone, Copy, Debug)]
pub struct Alarm {
    pub slot: Cell,
    pub word: u32,
    pub rules: u64,
}

#[derive(Debug)]
pub struct CoarseRule {
    pub steps: Vec<Step>,
    /// For each slot that wakes a rule, the alarm for this rule's own word, and those for other words.
    pub alarms: Vec<Alarm>,
    pub far_alarms: Vec<Alarm>,
    pub slots: Vec<Cell>,
    pub own_cells: Vec<Cell>,
    pub cost: u64,
}

/// A float that is at least `x`, which [`fits`].
pub fn above(x: f64) -> f32 {
    // The conversion errs by less than is added.
    (x + x.abs() * f64::from(f32::EPSILON) + f64::from(TINY)) as f32
}

pub fn fits(x: Interval) -> bool {
    x.mag() <= 0.5 * f64::from(LARGEST) && !x.is_empty()
}

/// It is `None` if a constant is too large or small, or a factor is no thin interval, or if most of the
/// work would be done in doubles anyway.
pub fn compile(program: &Program) -> Option<Vec<CoarseRule>> {
    let (tape, mut first) = (&program.tape, 0);
    let has_kernel = |x: &Instruction| {
        matches!(
            x.function,
            None | Some(
                Function::Mul
                    | Function::Div
                    | Function::Power(..=HIGHEST_POWER)
                    | Function::Unary(Unary::Sqrt)
            )
        )
    };
    let widened = tape.instructions.iter().filter(|x| !has_kernel(x));
    let slots = tape.rules.iter().flat_map(|rule| tape.slots(rule));
    if slots
        .map(|&slot| program.watchers(slot).len())
        .sum::<usize>()
        > MOST_ALARMS * tape.instructions.len()
        || 2 * widened.map(|x| work(x.function)).sum::<u64>() > tape.cost()
    {
        return None;
    }
    let coarse = |(id, rule): (usize, &Rule)| {
        let start = first;
        first += tape.body(rule).len();
        CoarseRule::new(program, id, start)
    };
    tape.rules.iter().enumerate().map(coarse).collect()
}

impl CoarseRule {
    fn new(program: &Program, id: usize, first: usize) -> Option<Self> {
        let (tape, rule) = (&program.tape, &program.tape.rules[id]);
        let (body, mut steps, mut backward, mut cost) =
            (tape.body(rule), Vec::new(), Vec::new(), 2);
        // An equation's right side joins the constant of its sum.
        let is_folded = body.last()?.function.is_none()
            && program
                .constrained
                .binary_search(&(rule.head, true))
                .is_ok();
        for (instruction, place) in body.iter().zip(first..) {
            let (z, [x, y, _]) = (instruction.result, instruction.operands);
            let (ahead, back, work) = match instruction.function {
                None if tape.sum(instruction).1.len() == 1 && !(is_folded && z == rule.head) => {
                    let [ahead, back] = maps(program, instruction)?;
                    (Some(ahead), back, 2)
                }
                None => {
                    let sum = zero_sum(program, instruction, is_folded && z == rule.head)?;
                    let (ahead, work) = (
                        (z != rule.head).then(|| Step::Add(sum.clone())),
                        sum.terms.len(),
                    );
                    (ahead, Step::Balance(sum), work as u64)
                }
                Some(Function::Mul) => {
                    (Some(Step::Multiply([z, x, y])), Step::Factor([z, x, y]), 3)
                }
                Some(Function::Div) => {
                    backward.push(Step::Factor([x, z, y]));
                    (Some(Step::Factor([x, z, y])), Step::Multiply([x, z, y]), 5)
                }
                Some(Function::Power(2)) => {
                    (Some(Step::Square([z, x])), Step::SquareRoot([z, x]), 2)
                }
                Some(Function::Power(n @ ..=HIGHEST_POWER)) => {
                    (Some(Step::Power([z, x], n)), Step::Root([z, x], n), 4)
                }
                Some(Function::Unary(Unary::Sqrt)) => {
                    (Some(Step::SquareRoot([x, z])), Step::Square([x, z]), 2)
                }
                function => (
                    Some(Step::Apply(place)),
                    Step::Reverse(place),
                    2 * work(function),
                ),
            };
            steps.extend(ahead);
            backward.push(back);
            cost += work;
        }
        steps.extend(backward.into_iter().rev());
        let mut slots = tape.slots(rule).to_vec();
        slots.retain(|&slot| !(is_folded && slot == rule.head));
        let (mut alarms, mut far_alarms) = (Vec::new(), Vec::new());
        for &slot in &slots {
            let (word, own) = (id as u32 / 64, u64::from(!rule.repeats) << (id % 64));
            let alarm = |&(word, rules): &(u32, u64)| Alarm { slot, word, rules };
            let (near, far): (Vec<_>, Vec<_>) =
                (program.watchers(slot).iter().map(alarm)).partition(|alarm| alarm.word == word);
            let rules = near[0].rules & !own;
            alarms.extend((rules != 0 || !far.is_empty()).then_some(Alarm { rules, ..near[0] }));
            far_alarms.extend(far);
        }
        Some(Self {
            steps,
            alarms,
            far_alarms,
            slots,
            own_cells: body[..body.len() - 1].iter().map(|x| x.result).collect(),
            cost: cost * 7 / 8,
        })
    }

    pub fn sums(&self) -> impl Iterator<Item = &Sum> {
        self.steps.iter().filter_map(|step| match step {
            Step::Balance(sum) => Some(sum),
            _ => None,
        })
    }
}

/// A sum less its result.
fn zero_sum(program: &Program, instruction: &Instruction, is_folded: bool) -> Option<Sum> {
    let (mut constant, terms) = program.tape.sum(instruction);
    let mut factors: Vec<_> = terms.iter().map(|x| (x.factor.value(), x.cell)).collect();
    match is_folded {
        true => constant -= program.allowed(instruction.result),
        false => factors.push((Interval::point(-1.0), instruction.result)),
    }
    let as_written = sum(constant, &factors);
    if as_written.is_some() || !is_folded {
        return as_written;
    }
    // An equation may be in any unit.
    let scale = factors
        .iter()
        .map(|(factor, _)| factor.mag())
        .fold(1e-300, f64::max)
        .recip();
    factors.iter_mut().for_each(|(factor, _)| *factor *= scale);
    sum(constant * scale, &factors)
}

/// A sum of one term, and its inverse.
fn maps(program: &Program, instruction: &Instruction) -> Option<[Step; 2]> {
    let (z, (constant, terms)) = (instruction.result, program.tape.sum(instruction));
    let (x, inverse) = (terms[0].cell, terms[0].inverse.value());
    let map = |result, factor, operand, constant| {
        let sum = sum(constant, &[(factor, operand)])?;
        Some(Step::Map(result, sum.terms[0], sum.constant))
    };
    Some([
        map(z, terms[0].factor.value(), x, constant)?,
        map(x, inverse, z, -constant * inverse)?,
    ])
}

/// A constant and multiples of cells, with room for their roundings.
pub fn sum(constant: Interval, factors: &[(Interval, Cell)]) -> Option<Sum> {
    let margin = margin(factors.len() + 6);
    let term = |&(factor, cell): &(Interval, Cell)| {
        let size = factor.mag();
        let is_fit = (1.0 / LARGEST_FACTOR..=LARGEST_FACTOR).contains(&size)
            && factor.width() <= 1e-9 * size;
        is_fit.then(|| Term::new(cell, factor.mid(), margin))
    };
    let (terms, padded) = (
        factors.iter().map(term).collect::<Option<_>>()?,
        |x: f64| above(x + x.abs() * f64::from(margin)),
    );
    (fits(constant) && (1..LONGEST_SUM).contains(&factors.len())).then(|| Sum {
        constant: [padded(-constant.lo()), padded(constant.hi())],
        terms,
    })
}
