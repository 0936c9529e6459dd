//! Values, sparse gradients and second derivatives of a tape at a point, in floats.

use surebox_interval_core::Interval;

use crate::compile::graph::Function;
use crate::eval::{Cell, Curve, Instruction, Tape};
use crate::sparse::{Lines, scatter};
use crate::{Binary, Unary};

/// Tuning: the most entries of all gradients, and of all terms of the second derivative.
const LARGEST: usize = 4_000_000;

/// The derivatives of a call along its two last operands.
#[derive(Clone, Copy, Default)]
struct Local {
    first: [f64; 2],
    /// Along the first twice, along both, and along the second twice.
    second: [f64; 3],
}

fn curve(curve: Curve, x: f64) -> [f64; 3] {
    let power = |p: f64, value: f64| [value, p * value / x, p * (p - 1.0) * value / (x * x)];
    match curve {
        Curve::Power(2) => [x * x, 2.0 * x, 2.0],
        Curve::Power(n) => [
            x.powi(n),
            f64::from(n) * x.powi(n - 1),
            f64::from(n) * f64::from(n - 1) * x.powi(n - 2),
        ],
        Curve::Unary(Unary::Sqrt) => power(0.5, x.sqrt()),
        Curve::Unary(Unary::Exp) => [x.exp(); 3],
        Curve::Unary(Unary::Ln) => [x.ln(), 1.0 / x, -1.0 / (x * x)],
        Curve::Unary(Unary::Sin) => [x.sin(), x.cos(), -x.sin()],
        Curve::Unary(Unary::Cos) => [x.cos(), -x.sin(), -x.cos()],
        Curve::Unary(Unary::Abs) => [x.abs(), x.signum(), 0.0],
        _ => [Curve::value, Curve::slope, Curve::curvature].map(|of| of(curve, x.into()).mid()),
    }
}

fn call(function: Function, [x, y, z]: [f64; 3]) -> (f64, Local) {
    let unary = |[value, slope, curvature]: [f64; 3]| (value, [slope, 0.0], [curvature, 0.0, 0.0]);
    let (value, first, second) = match function {
        Function::Mul => (x * y, [y, x], [0.0, 1.0, 0.0]),
        Function::Div => (
            x / y,
            [1.0 / y, -x / (y * y)],
            [0.0, -1.0 / (y * y), 2.0 * x / (y * y * y)],
        ),
        Function::Power(exponent) => unary(curve(Curve::Power(exponent as i32), x)),
        Function::Unary(function) => unary(curve(Curve::Unary(function), x)),
        Function::Whole => unary([x, 1.0, 0.0]),
        Function::Chi | Function::Unsure if x <= 0.0 => (y, [1.0, 0.0], [0.0; 3]),
        Function::Chi | Function::Unsure => (z, [0.0, 1.0], [0.0; 3]),
        Function::Binary(Binary::Pow) => {
            let (value, log) = (if x < 0.0 { f64::NAN } else { x.powf(y) }, x.ln());
            let second = [
                y * (y - 1.0) * value / (x * x),
                value * (1.0 + y * log) / x,
                value * log * log,
            ];
            (value, [y * value / x, value * log], second)
        }
        Function::Binary(_) => {
            let at = [x, y, z].map(Interval::point);
            let [along_x, along_y, _] = function.slopes(&at);
            (
                function.apply(&at).0.mid(),
                [along_x.mid(), along_y.mid()],
                [0.0; 3],
            )
        }
    };
    (value, Local { first, second })
}

/// The cells along which a call has derivatives.
fn varied(instruction: &Instruction, function: Function) -> &[Cell] {
    &instruction.operands[function.arity().saturating_sub(2)..function.arity()]
}

/// The pairs of operands that each entry of [`Local::second`] is for, if it can be other than 0.
fn bends(instruction: &Instruction) -> impl Iterator<Item = (usize, Cell, Cell)> {
    let [a, b, _] = instruction.operands;
    let entries: &[usize] = match instruction.function {
        Some(Function::Mul) => &[1],
        Some(Function::Div) => &[1, 2],
        Some(Function::Power(_) | Function::Unary(_)) => &[0],
        Some(Function::Binary(Binary::Pow)) => &[0, 1, 2],
        Some(Function::Binary(_) | Function::Chi | Function::Unsure | Function::Whole) | None => {
            &[]
        }
    };
    entries
        .iter()
        .map(move |&k| (k, [a, a, b][k], [a, b, b][k]))
}

/// A tape as a function of some of its variables, the *unknowns*, each in a unit of its own.
pub(super) struct Derivatives<'a> {
    tape: &'a Tape,
    pub(super) values: Vec<f64>,
    /// The instructions that depend on the unknowns, with their derivatives at the last point.
    live: Vec<(&'a Instruction, Local)>,
    /// The gradient of each cell is a line. The first is empty.
    gradients: Lines,
    lines: Vec<u32>,
    dense: Vec<f64>,
    /// The work of finding the values, and that of finding the gradients.
    pub(super) costs: [u64; 2],
}

impl<'a> Derivatives<'a> {
    /// `point` has every variable, and `unknowns` the variable and the unit of each unknown.
    pub(super) fn new(tape: &'a Tape, point: &[f64], unknowns: &[(usize, f64)]) -> Option<Self> {
        let mut this = Self {
            tape,
            values: point.to_vec(),
            live: Vec::new(),
            gradients: Lines::default(),
            lines: vec![0; tape.cell_count],
            dense: vec![0.0; unknowns.len()],
            costs: [0; 2],
        };
        this.values.resize(tape.cell_count, 0.0);
        this.gradients.push([]);
        for (&(variable, unit), unknown) in unknowns.iter().zip(0..) {
            this.lines[variable] = unknown + 1;
            this.gradients.push([(unknown, unit)]);
        }
        let mut pattern = Vec::new();
        for instruction in &tape.instructions {
            this.values[instruction.result as usize] = evaluate(tape, instruction, &this.values).0;
            pattern.extend(
                tape.operands(instruction)
                    .flat_map(|cell| this.gradient(cell))
                    .map(|entry| entry.0),
            );
            if !pattern.is_empty() {
                this.costs[0] += instruction
                    .function
                    .map_or_else(|| 2 * tape.sum(instruction).1.len() as u64, |_| 12);
                this.costs[1] += 8 + 3 * pattern.len() as u64;
                pattern.sort_unstable();
                pattern.dedup();
                this.lines[instruction.result as usize] = this.gradients.len() as u32;
                this.gradients
                    .push(pattern.drain(..).map(|unknown| (unknown, 0.0)));
                this.live.push((instruction, Local::default()));
            }
            (this.gradients.entries().len() < LARGEST).then_some(())?;
        }
        Some(this)
    }

    pub(super) fn gradient(&self, cell: Cell) -> &[(u32, f64)] {
        &self.gradients[self.lines[cell as usize] as usize]
    }

    /// Brings every value up to date with those of the variables.
    pub(super) fn evaluate(&mut self) {
        for (instruction, local) in &mut self.live {
            (self.values[instruction.result as usize], *local) =
                evaluate(self.tape, instruction, &self.values);
        }
    }

    /// Visits the operands of an instruction, with its slope along each.
    fn slopes(
        tape: &Tape,
        (instruction, local): &(&Instruction, Local),
        mut visit: impl FnMut(Cell, f64),
    ) {
        let finite = |x: f64| {
            if x.is_nan() {
                0.0
            } else {
                x.clamp(-1e30, 1e30)
            }
        };
        match instruction.function {
            None => tape
                .sum(instruction)
                .1
                .iter()
                .for_each(|x| visit(x.cell, x.factor.value().lo())),
            Some(function) => varied(instruction, function)
                .iter()
                .zip(local.first)
                .for_each(|(&cell, x)| visit(cell, finite(x))),
        }
    }

    /// Finds the gradients at the point last evaluated.
    pub(super) fn differentiate(&mut self) {
        let Self {
            tape,
            live,
            gradients,
            lines,
            dense,
            ..
        } = self;
        for entry in live.iter() {
            Self::slopes(tape, entry, |cell, slope| {
                scatter(dense, slope, &gradients[lines[cell as usize] as usize])
            });
            for (unknown, slope) in &mut gradients[lines[entry.0.result as usize] as usize] {
                *slope = std::mem::take(&mut dense[*unknown as usize]);
            }
        }
    }

    /// The pair of unknowns of each term that [`curvatures`](Self::curvatures) gives.
    pub(super) fn curvature_pattern(&self) -> Option<Vec<[u32; 2]>> {
        let mut pairs = Vec::new();
        for (_, a, b) in self.live.iter().rev().flat_map(|entry| bends(entry.0)) {
            (pairs.len() + self.gradient(a).len() * self.gradient(b).len() < 2 * LARGEST)
                .then_some(())?;
            for (k, &(i, _)) in self.gradient(a).iter().enumerate() {
                pairs.extend(
                    self.gradient(b)[if a == b { k } else { 0 }..]
                        .iter()
                        .map(|&(j, _)| [i, j]),
                );
            }
        }
        Some(pairs)
    }

    /// The terms of one triangle of the second derivative of the cells times their `weights`.
    pub(super) fn curvatures(&self, weights: &mut [f64], mut add: impl FnMut(f64)) {
        for entry @ (instruction, local) in self.live.iter().rev() {
            let weight = weights[instruction.result as usize];
            Self::slopes(self.tape, entry, |cell, slope| {
                weights[cell as usize] += weight * slope
            });
            for (which, a, b) in bends(instruction) {
                let factor = Some(weight * local.second[which])
                    .filter(|x| x.is_finite())
                    .unwrap_or(0.0);
                // A mixed derivative is in the matrix twice, and both may fall on one entry.
                let factor = if which == 1 && a == b {
                    2.0 * factor
                } else {
                    factor
                };
                for (k, &(i, x)) in self.gradient(a).iter().enumerate() {
                    for &(j, y) in &self.gradient(b)[if a == b { k } else { 0 }..] {
                        add(factor * x * y * if i == j && a != b { 2.0 } else { 1.0 });
                    }
                }
            }
        }
    }
}

fn evaluate(tape: &Tape, instruction: &Instruction, values: &[f64]) -> (f64, Local) {
    match instruction.function {
        Some(function) => call(
            function,
            instruction.operands.map(|cell| values[cell as usize]),
        ),
        None => {
            let (constant, terms) = tape.sum(instruction);
            let sum: f64 = terms
                .iter()
                .map(|x| x.factor.value().lo() * values[x.cell as usize])
                .sum();
            (constant.mid() + sum, Local::default())
        }
    }
}
