//! Least squares: an objective that is a sum of many squared residuals in a few variables.
//!
//! The residuals are affine in some variables, the *amplitudes* `β`, and not in the *parameters* `θ`:
//! `rᵢ = φᵢ₀(θ) + Σⱼ βⱼ φᵢⱼ(θ)`. Only parameters are split. Residuals of one shape share a template, which
//! runs with a reading in each lane.

mod bound;
mod descent;
mod gram;
mod jets;
mod linear;
mod projection;
mod template;

use surebox_interval_core::Interval;

pub(crate) use bound::Fitter;
use template::{Template, Templates};

use crate::Unary;
use crate::compile::graph::{Function, Root};
use crate::eval::{Cell, Instruction, Tape};

/// Tuning: the most variables, and the fewest readings in all and for each variable.
const MOST_VARIABLES: usize = 16;
const FEWEST_READINGS: usize = 12;
const READINGS_PER_VARIABLE: usize = 3;
/// Tuning: so many readings are enough, if they are two more than the variables and the parameters are
/// few and bounded. Otherwise HC4 is the better tool for a short sum.
const FEWEST_FOR_FEW_PARAMETERS: usize = 5;
const FEW_PARAMETERS: usize = 3;

/// The objective is `outer` of the sum of the squares plus `constant`.
#[derive(Debug)]
pub(crate) struct Fit {
    amplitudes: Vec<usize>,
    parameters: Vec<usize>,
    templates: Vec<Template>,
    pub(crate) reading_count: usize,
    constant: Interval,
    /// For a root of the sum, its factor and what is added to it.
    outer: Option<[Interval; 2]>,
}

/// A tape, with the instruction that gives each cell.
struct Source<'a> {
    tape: &'a Tape,
    producers: Vec<Option<&'a Instruction>>,
}

impl Source<'_> {
    /// A multiple of a cell as a constant, and multiples of cells that are no sums.
    fn flatten(&self, factor: Interval, cell: Cell) -> Option<(Interval, Vec<(Interval, Cell)>)> {
        let (mut pending, mut constant, mut terms) =
            (vec![(factor, cell)], Interval::ZERO, Vec::new());
        // Shared sums could multiply without end.
        for _ in 0..2 * self.tape.cell_count {
            let Some((factor, cell)) = pending.pop() else {
                return Some((constant, terms));
            };
            match self.producers[cell as usize]
                .filter(|x| x.function.is_none())
                .map(|x| self.tape.sum(x))
            {
                Some((own, parts)) => {
                    constant += factor * own;
                    pending.extend(
                        parts
                            .iter()
                            .rev()
                            .map(|term| (factor * term.factor.value(), term.cell)),
                    );
                }
                None => terms.push((factor, cell)),
            }
        }
        None
    }

    fn argument(&self, cell: Cell, function: Function) -> Option<Cell> {
        self.producers[cell as usize]
            .filter(|x| x.function == Some(function))
            .map(|x| x.operands[0])
    }

    /// For each cell, its degree in the chosen variables: 0, 1, or 2 for anything else.
    fn degrees(&self, chosen: &[usize]) -> Vec<u8> {
        let mut degrees = vec![0; self.tape.cell_count];
        chosen.iter().for_each(|&variable| degrees[variable] = 1);
        for instruction in &self.tape.instructions {
            let operands = self
                .tape
                .operands(instruction)
                .map(|cell| degrees[cell as usize]);
            degrees[instruction.result as usize] = match instruction.function {
                None => operands.max().unwrap_or(0),
                Some(Function::Mul) => operands.sum::<u8>().min(2),
                Some(Function::Div) if degrees[instruction.operands[1] as usize] == 0 => {
                    operands.max().unwrap_or(0)
                }
                Some(_) => 2 * operands.max().unwrap_or(0).min(1),
            };
        }
        degrees
    }
}

impl Fit {
    /// The objective as a fit, if it is one. It is `root` of the tape's last root, whose cone has `variables`.
    pub(crate) fn recognise(
        tape: &Tape,
        root: &Root,
        variables: &[Cell],
        is_integer: &[bool],
        domains: &[Interval],
    ) -> Option<Self> {
        let fewest = FEWEST_FOR_FEW_PARAMETERS.max(variables.len() + 2);
        if variables.len() > MOST_VARIABLES
            || variables.is_empty()
            || tape.instructions.len() < 2 * fewest
        {
            return None;
        }
        let mut source = Source {
            tape,
            producers: vec![None; tape.cell_count],
        };
        tape.instructions
            .iter()
            .for_each(|x| source.producers[x.result as usize] = Some(x));
        let sign = if root.negated {
            -Interval::ONE
        } else {
            Interval::ONE
        };
        let (mut constant, mut terms) = source.flatten(sign, *tape.roots.last()?)?;
        constant -= sign * root.offset.value;
        let mut outer = None;
        if let [(factor, cell)] = terms[..]
            && factor.lo() > 0.0
        {
            outer = Some([factor, constant]);
            (constant, terms) = source.flatten(
                Interval::ONE,
                source.argument(cell, Function::Unary(Unary::Sqrt))?,
            )?;
        }
        let reading = |&(weight, cell): &(Interval, Cell)| {
            Some((
                weight.sqrt(),
                source
                    .argument(cell, Function::Power(2))
                    .filter(|_| weight.lo() > 0.0)?,
            ))
        };
        let readings: Vec<_> = terms
            .iter()
            .map(reading)
            .collect::<Option<_>>()
            .filter(|all: &Vec<_>| all.len() >= fewest)?;
        let (mut amplitudes, mut parameters) = (Vec::new(), Vec::new());
        for variable in variables.iter().map(|&cell| cell as usize) {
            amplitudes.push(variable);
            let degrees = source.degrees(&amplitudes);
            if is_integer[variable]
                || readings
                    .iter()
                    .any(|reading| degrees[reading.1 as usize] > 1)
            {
                parameters.extend(amplitudes.pop());
            }
        }
        let is_long =
            readings.len() >= FEWEST_READINGS.max(READINGS_PER_VARIABLE * variables.len());
        let is_simple = parameters.len() <= FEW_PARAMETERS
            && parameters.iter().all(|&x| domains[x].is_bounded());
        (is_long || is_simple).then_some(())?;
        let mut templates = Templates::new(&source, &amplitudes, &parameters);
        readings
            .iter()
            .try_for_each(|&(weight, cell)| templates.add(weight, cell))?;
        let templates = templates.finish();
        constant.is_bounded().then_some(Self {
            reading_count: readings.len(),
            amplitudes,
            parameters,
            templates,
            constant,
            outer,
        })
    }

    /// The objective, from the sum of the squares.
    fn objective(&self, squares: Interval) -> Interval {
        let sum = squares + self.constant;
        self.outer
            .map_or(sum, |[factor, added]| factor * sum.sqrt() + added)
    }

    /// The largest norm of the residuals at which the objective is at most `ceiling`. It is negative if none is.
    fn reach(&self, ceiling: f64) -> f64 {
        let below = Interval::new(f64::NEG_INFINITY, ceiling);
        let root = |[factor, added]: [Interval; 2]| {
            ((below - added) / factor)
                .intersect(Interval::new(0.0, f64::INFINITY))
                .sqr()
        };
        let sum = self.outer.map_or(below, root);
        (sum - self.constant).sqrt().hi()
    }
}
