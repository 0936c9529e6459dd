//! Parts each residual into the coefficients of its amplitudes, and groups those that differ only in their numbers.

use rustc_hash::FxHashMap;
use surebox_interval_core::Interval;
use surebox_interval_core::lanes::Pack;

use super::Source;
use crate::Unary;
use crate::compile::graph::Function;
use crate::eval::Cell;

/// Tuning: the most cells that are visited for one residual.
const LARGEST: usize = 1000;

/// A step reads the results of earlier ones.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Step {
    Parameter(u32),
    /// One of the reading's numbers.
    Datum(u32),
    Add([u32; 2]),
    Call(Function, [u32; 3]),
}

/// A step times `exp(d₀ + Σ dₖ θₖ)`, where the `d` are the data from `rates` on.
///
/// The exponential is kept apart so that it can be scaled before it overflows.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Coefficient {
    pub(super) step: u32,
    pub(super) rates: Option<u32>,
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(super) struct Shape {
    pub(super) steps: Vec<Step>,
    /// The free term, and then that of each amplitude. `None` is 0.
    pub(super) coefficients: Vec<Option<Coefficient>>,
}

#[derive(Debug)]
pub(super) struct Template {
    pub(super) shape: Shape,
    pub(super) count: usize,
    /// For each eight readings, a pack of each of their `width` numbers. Spare lanes repeat a reading.
    pub(super) data: Vec<Pack>,
    pub(super) width: usize,
}

pub(super) struct Templates<'a> {
    source: &'a Source<'a>,
    amplitudes: &'a [usize],
    parameters: &'a [usize],
    degrees: Vec<u8>,
    places: FxHashMap<Shape, usize>,
    templates: Vec<Template>,
    /// The residual in hand.
    shape: Shape,
    numbers: Vec<Interval>,
    emitted: FxHashMap<Cell, u32>,
    visits: usize,
    /// The exponential that has been set aside from the coefficient in hand.
    rates: Option<u32>,
}

impl<'a> Templates<'a> {
    pub(super) fn new(
        source: &'a Source<'a>,
        amplitudes: &'a [usize],
        parameters: &'a [usize],
    ) -> Self {
        Self {
            degrees: source.degrees(amplitudes),
            source,
            amplitudes,
            parameters,
            places: FxHashMap::default(),
            templates: Vec::new(),
            shape: Shape::default(),
            numbers: Vec::new(),
            emitted: FxHashMap::default(),
            visits: 0,
            rates: None,
        }
    }

    pub(super) fn finish(self) -> Vec<Template> {
        self.templates
    }

    /// Adds `weight` times a cell as a residual, unless it is too large.
    pub(super) fn add(&mut self, weight: Interval, cell: Cell) -> Option<()> {
        self.shape.steps.clear();
        self.shape.coefficients.clear();
        self.numbers.clear();
        self.emitted.clear();
        self.visits = 0;
        for amplitude in [None]
            .into_iter()
            .chain(self.amplitudes.iter().map(|&x| Some(x as Cell)))
        {
            let step = self
                .part(cell, amplitude, amplitude.is_some())
                .map(|step| self.scaled(weight, step));
            let rates = self.rates.take();
            self.shape
                .coefficients
                .push(step.map(|step| Coefficient { step, rates }));
        }
        (self.visits < LARGEST).then_some(())?;
        let place = self.places.get(&self.shape).copied().unwrap_or_else(|| {
            self.places.insert(self.shape.clone(), self.templates.len());
            self.templates.push(Template {
                shape: self.shape.clone(),
                count: 0,
                data: Vec::new(),
                width: self.numbers.len(),
            });
            self.templates.len() - 1
        });
        let Template {
            count, data, width, ..
        } = &mut self.templates[place];
        if *count % Pack::WIDTH == 0 {
            data.extend(self.numbers.iter().map(|x| Pack::splat(*x)));
        }
        let packs = &mut data[*count / Pack::WIDTH * *width..];
        packs
            .iter_mut()
            .zip(&self.numbers)
            .for_each(|(pack, x)| pack.set(*count % Pack::WIDTH, *x));
        *count += 1;
        Some(())
    }

    fn push(&mut self, step: Step) -> u32 {
        self.shape.steps.push(step);
        self.shape.steps.len() as u32 - 1
    }

    fn datum(&mut self, number: Interval) -> u32 {
        self.numbers.push(number);
        self.push(Step::Datum(self.numbers.len() as u32 - 1))
    }

    fn product(&mut self, a: u32, b: u32) -> u32 {
        self.push(Step::Call(Function::Mul, [a, b, a]))
    }

    fn scaled(&mut self, factor: Interval, step: u32) -> u32 {
        if factor == Interval::ONE {
            return step;
        }
        let factor = self.datum(factor);
        self.product(factor, step)
    }

    fn total(&mut self, constant: Interval, steps: Vec<u32>) -> Option<u32> {
        let constant = (constant != Interval::ZERO).then(|| self.datum(constant));
        steps
            .into_iter()
            .chain(constant)
            .reduce(|a, b| self.push(Step::Add([a, b])))
    }

    fn is_spent(&mut self) -> bool {
        self.visits += 1;
        self.visits >= LARGEST
    }

    /// The step of a cell that has no amplitude.
    fn whole(&mut self, cell: Cell) -> u32 {
        if let Some(&step) = self.emitted.get(&cell) {
            return step;
        }
        let step = match self.source.producers[cell as usize] {
            _ if self.is_spent() => 0,
            None => self.push(Step::Parameter(
                self.parameters.partition_point(|&x| x < cell as usize) as u32,
            )),
            Some(instruction) => match instruction.function {
                Some(function) => {
                    let operands = instruction.operands.map(|operand| self.whole(operand));
                    self.push(Step::Call(function, operands))
                }
                None => {
                    let (constant, terms) = self.source.tape.sum(instruction);
                    let steps = terms.iter().map(|term| {
                        let step = self.whole(term.cell);
                        self.scaled(term.factor.value(), step)
                    });
                    let steps = steps.collect();
                    self.total(constant, steps)
                        .unwrap_or_else(|| self.datum(Interval::ZERO))
                }
            },
        };
        *self.emitted.entry(cell).or_insert(step)
    }

    /// As `whole`, but with `may_peel` one exponential of an affine form is set aside from its factors.
    fn factor(&mut self, cell: Cell, may_peel: bool) -> u32 {
        let call = self.source.producers[cell as usize]
            .filter(|_| may_peel && self.rates.is_none() && !self.is_spent());
        match call.and_then(|x| Some((x.function?, x.operands))) {
            Some((Function::Mul, [a, b, _])) => {
                let [a, b] = [a, b].map(|operand| self.factor(operand, true));
                self.product(a, b)
            }
            Some((Function::Unary(Unary::Exp), [argument, ..]))
                if self.peel(argument).is_some() =>
            {
                self.datum(Interval::ONE)
            }
            _ => self.whole(cell),
        }
    }

    fn peel(&mut self, argument: Cell) -> Option<()> {
        let (constant, terms) = self.source.flatten(Interval::ONE, argument)?;
        let mut rates = vec![Interval::ZERO; self.parameters.len()];
        for (factor, cell) in terms {
            rates[self.parameters.binary_search(&(cell as usize)).ok()?] += factor;
        }
        self.rates = Some(self.numbers.len() as u32);
        self.numbers.extend([constant].into_iter().chain(rates));
        Some(())
    }

    /// Whether an amplitude occurs in a cell.
    fn mentions(&mut self, cell: Cell, amplitude: Cell) -> bool {
        let (tape, instruction) = (self.source.tape, self.source.producers[cell as usize]);
        let instruction =
            instruction.filter(|_| self.degrees[cell as usize] > 0 && !self.is_spent());
        cell == amplitude
            || instruction.is_some_and(|x| {
                tape.operands(x)
                    .any(|operand| self.mentions(operand, amplitude))
            })
    }

    /// The coefficient of an amplitude in a cell, or the free term, unless that is 0.
    fn part(&mut self, cell: Cell, amplitude: Option<Cell>, may_peel: bool) -> Option<u32> {
        if self.degrees[cell as usize] == 0 || self.is_spent() {
            return amplitude.is_none().then(|| self.whole(cell));
        }
        let Some(instruction) = self.source.producers[cell as usize] else {
            return (amplitude == Some(cell)).then(|| self.datum(Interval::ONE));
        };
        let [a, b, _] = instruction.operands;
        match instruction.function {
            None => {
                let (constant, terms) = self.source.tape.sum(instruction);
                let terms: Vec<_> = terms
                    .iter()
                    .filter(|term| amplitude.is_none_or(|x| self.mentions(term.cell, x)))
                    .collect();
                let steps = terms.iter().filter_map(|term| {
                    let step = self.part(term.cell, amplitude, may_peel && terms.len() == 1)?;
                    Some(self.scaled(term.factor.value(), step))
                });
                let steps = steps.collect();
                self.total(
                    if amplitude.is_none() {
                        constant
                    } else {
                        Interval::ZERO
                    },
                    steps,
                )
            }
            Some(Function::Mul) => {
                let (affine, other) = if self.degrees[a as usize] > 0 {
                    (a, b)
                } else {
                    (b, a)
                };
                let (step, other) = (
                    self.part(affine, amplitude, may_peel)?,
                    self.factor(other, may_peel),
                );
                Some(self.product(step, other))
            }
            // Nothing else but a quotient has degree 1.
            Some(function) => {
                let (step, divisor) = (self.part(a, amplitude, may_peel)?, self.whole(b));
                Some(self.push(Step::Call(function, [step, divisor, step])))
            }
        }
    }
}
