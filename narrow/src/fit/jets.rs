//! The coefficients of eight residuals at a time on a box, by slope arithmetic (Krawczyk and Neumaier).
//!
//! A *jet* of `f` encloses `f(c)` at the centre, `f` on the box, and some `s` with `f(θ) = f(c) + s·(θ - c)`.

use surebox_interval_core::Interval;
use surebox_interval_core::lanes::{Isa, Kernel, Lanes, Pack};
use surebox_propagate::Inconsistent;

use super::Fit;
use super::linear::Linear;
use super::template::{Step, Template};
use crate::compile::graph::Function;
use crate::eval::{Instruction, Tape, forward};
use crate::{Binary, Unary};

/// A box of the parameters.
pub(super) struct Region {
    pub(super) ranges: Vec<Interval>,
    pub(super) centre: Vec<f64>,
    /// For each coefficient, numbers `g` such that it is divided by `exp(g₀ + Σ gₖ θₖ)`, unless they are none.
    pub(super) scalings: Vec<Vec<f64>>,
}

#[derive(Clone, Default)]
pub(super) struct Jets {
    pub(super) centres: Vec<Pack>,
    pub(super) ranges: Vec<Pack>,
    pub(super) slopes: Vec<Pack>,
    /// For each jet, the parameters that it depends on, and the lanes in which its slopes do not hold.
    pub(super) masks: Vec<u32>,
    pub(super) broken: Vec<u8>,
    /// The free term, and then each amplitude's coefficient. A reading that is left out is 0 in all.
    pub(super) columns: Vec<Linear>,
    /// For each parameter, how steep the coefficients are along it, or infinity.
    pub(super) steepness: Vec<Vec<f64>>,
    pub(super) is_whole: bool,
    pub(super) work: u64,
}

struct Run<'a>(&'a mut Jets, &'a Fit, &'a Region);

impl Kernel for Run<'_> {
    type Output = Result<(), Inconsistent>;

    #[inline(always)]
    fn run<L: Lanes>(self) -> Self::Output {
        let (Self(jets, fit, region), tape, mut row) = (self, Tape::default(), 0);
        for template in &fit.templates {
            for block in 0..template.count.div_ceil(Pack::WIDTH) {
                let results = jets.run_block::<L>(
                    &tape,
                    template,
                    &template.data[block * template.width..],
                    region,
                )?;
                let count = Pack::WIDTH.min(template.count - block * Pack::WIDTH);
                jets.record(&results, row..row + count, region);
                row += count;
            }
        }
        Ok(())
    }
}

impl Jets {
    /// Fills in the columns. It fails if a residual is defined nowhere in the region.
    pub(super) fn evaluate(
        &mut self,
        fit: &Fit,
        region: &Region,
        isa: Isa,
    ) -> Result<(), Inconsistent> {
        let zeros = || vec![0.0; fit.reading_count];
        let column = || Linear {
            values: zeros(),
            slopes: region.ranges.iter().map(|_| zeros()).collect(),
            errors: zeros(),
        };
        self.columns.resize_with(fit.amplitudes.len() + 1, column);
        self.steepness = vec![vec![0.0; self.columns.len()]; region.ranges.len()];
        self.is_whole = true;
        isa.run(Run(self, fit, region))
    }

    /// Runs a template on eight readings, and gives the jet of each coefficient.
    #[inline(always)]
    fn run_block<L: Lanes>(
        &mut self,
        tape: &Tape,
        template: &Template,
        data: &[Pack],
        region: &Region,
    ) -> Result<Vec<Option<usize>>, Inconsistent> {
        let (count, shape) = (region.ranges.len(), &template.shape);
        self.centres.clear();
        self.ranges.clear();
        self.masks.clear();
        self.broken.clear();
        self.slopes.resize(
            (shape.steps.len() + 3 * shape.coefficients.len()) * count,
            Pack::splat(Interval::ZERO),
        );
        for step in &shape.steps {
            match *step {
                Step::Parameter(k) => {
                    self.slopes[self.masks.len() * count + k as usize] = Pack::splat(Interval::ONE);
                    let k = k as usize;
                    self.push(
                        L::splat(region.centre[k].into()),
                        L::splat(region.ranges[k]),
                        1 << k,
                        0,
                    );
                }
                Step::Datum(place) => self.push(
                    L::load(&data[place as usize]),
                    L::load(&data[place as usize]),
                    0,
                    0,
                ),
                Step::Add([a, b]) => {
                    let ([a, b], one) = ([a as usize, b as usize], L::splat(Interval::ONE));
                    let centre = L::load(&self.centres[a]) + L::load(&self.centres[b]);
                    let range = L::load(&self.ranges[a]) + L::load(&self.ranges[b]);
                    self.chain(centre, range, &[(a, one), (b, one)], 0, count);
                }
                Step::Call(function, operands) => {
                    self.call::<L>(tape, function, operands, count)?
                }
            }
        }
        let mut results = Vec::with_capacity(shape.coefficients.len());
        for (coefficient, scaling) in shape.coefficients.iter().zip(&region.scalings) {
            let Some(coefficient) =
                coefficient.filter(|x| x.rates.is_some() || !scaling.is_empty())
            else {
                results.push(coefficient.map(|x| x.step as usize));
                continue;
            };
            let exponent = self.masks.len() as u32;
            self.exponent::<L>(
                coefficient.rates.map(|first| &data[first as usize..]),
                scaling,
                region,
            );
            self.call::<L>(tape, Function::Unary(Unary::Exp), [exponent; 3], count)?;
            self.call::<L>(
                tape,
                Function::Mul,
                [exponent + 1, coefficient.step, exponent + 1],
                count,
            )?;
            results.push(Some(exponent as usize + 2));
        }
        self.work += (self.masks.len() * (4 + count) + 3 * results.len() * (2 + count)) as u64;
        Ok(results)
    }

    #[inline(always)]
    fn push<L: Lanes>(&mut self, centre: L, range: L, mask: u32, broken: u8) {
        let mut pack = Pack::splat(Interval::ZERO);
        centre.store(&mut pack);
        self.centres.push(pack);
        range.store(&mut pack);
        self.ranges.push(pack);
        self.masks.push(mask);
        self.broken.push(broken);
    }

    /// Adds the jet of `Σ (dₖ - gₖ) θₖ`, where the first `θ` is 1.
    #[inline(always)]
    fn exponent<L: Lanes>(&mut self, rates: Option<&[Pack]>, scaling: &[f64], region: &Region) {
        let (count, zero) = (region.ranges.len(), Pack::splat(Interval::ZERO));
        let (mut centre, mut range, mut mask) = (L::load(&zero), L::load(&zero), 0);
        for place in 0..=count {
            let (own, shift) = (
                rates.map_or(&zero, |rates| &rates[place]),
                scaling.get(place).copied().unwrap_or(0.0),
            );
            if shift == 0.0 && own.hull(u8::MAX) == Interval::ZERO {
                continue;
            }
            let rate = L::load(own) + L::splat((-shift).into());
            let Some(k) = place.checked_sub(1) else {
                (centre, range) = (rate, rate);
                continue;
            };
            rate.store(&mut self.slopes[self.masks.len() * count + k]);
            (centre, range) = (
                centre + rate * L::splat(region.centre[k].into()),
                range + rate * L::splat(region.ranges[k]),
            );
            mask |= 1 << k;
        }
        self.push(centre, range, mask, 0);
    }

    /// Adds a jet whose change is that of some others, each times a factor.
    #[inline(always)]
    fn chain<L: Lanes>(
        &mut self,
        centre: L,
        range: L,
        parts: &[(usize, L)],
        mut broken: u8,
        count: usize,
    ) {
        let (own, mut mask) = (self.masks.len() * count, 0);
        for &(operand, factor) in parts {
            for k in 0..count {
                if self.masks[operand] >> k & 1 == 1 {
                    let term = factor * L::load(&self.slopes[operand * count + k]);
                    let sum = if mask >> k & 1 == 1 {
                        L::load(&self.slopes[own + k]) + term
                    } else {
                        term
                    };
                    sum.store(&mut self.slopes[own + k]);
                }
            }
            (mask, broken) = (mask | self.masks[operand], broken | self.broken[operand]);
        }
        self.push(centre, range, mask, broken);
    }

    /// Adds the jet of a call. It is compiled once for each instruction set, since it is large.
    #[inline(never)]
    fn call<L: Lanes>(
        &mut self,
        tape: &Tape,
        function: Function,
        operands: [u32; 3],
        count: usize,
    ) -> Result<(), Inconsistent> {
        L::outlined(
            #[inline(always)]
            || self.call_inline::<L>(tape, function, operands, count),
        )
    }

    #[inline(always)]
    fn call_inline<L: Lanes>(
        &mut self,
        tape: &Tape,
        function: Function,
        operands: [u32; 3],
        count: usize,
    ) -> Result<(), Inconsistent> {
        let instruction = Instruction {
            function: Some(function),
            operands,
            result: 0,
            partial: false,
        };
        let (mut centre, range): (L, L) = (
            forward(tape, &instruction, &self.centres),
            forward(tape, &instruction, &self.ranges),
        );
        if range.empty() != 0 {
            return Err(Inconsistent);
        }
        let [a, b, c] = [
            operands[0] as usize,
            operands[1] as usize,
            operands[2] as usize,
        ];
        let (x, y) = (L::load(&self.ranges[a]), L::load(&self.ranges[b]));
        let (one, half, positive) = (
            L::splat(Interval::ONE),
            L::splat(0.5.into()),
            x.within(f64::MIN_POSITIVE, f64::INFINITY),
        );
        let mut smooth = !centre.empty();
        if smooth != L::ALL {
            (centre, smooth) = (range, 0);
        }
        let first = match function {
            Function::Mul => {
                self.chain(
                    centre,
                    range,
                    &[(a, L::load(&self.centres[b])), (b, x)],
                    !smooth,
                    count,
                );
                return Ok(());
            }
            // x/y - q = (x - x(c) - q (y - y(c))) / y, where q is the quotient at the centre.
            Function::Div
                if y.within(f64::MIN_POSITIVE, f64::INFINITY)
                    | y.within(f64::NEG_INFINITY, -f64::MIN_POSITIVE)
                    == L::ALL =>
            {
                self.chain(
                    centre,
                    range,
                    &[(a, one.quotient(y)), (b, (-centre).quotient(y))],
                    !smooth,
                    count,
                );
                return Ok(());
            }
            Function::Binary(Binary::Pow) if positive == L::ALL => {
                self.chain(
                    centre,
                    range,
                    &[(a, (y * range).quotient(x)), (b, range * x.ln())],
                    !smooth,
                    count,
                );
                return Ok(());
            }
            Function::Power(2) => x + L::load(&self.centres[a]),
            Function::Power(exponent) => {
                x.power(exponent - 1) * L::splat(f64::from(exponent).into())
            }
            // A slope is the mean of the derivative. That is convex, so by Hermite and Hadamard its mean lies
            // between its value midway and the mean of its ends.
            Function::Unary(Unary::Exp) => between(
                ((x + L::load(&self.centres[a])) * half).exp(),
                (centre + range) * half,
            ),
            Function::Unary(Unary::Ln) if positive == L::ALL => one.quotient(x),
            Function::Unary(Unary::Sqrt) if positive == L::ALL && smooth == L::ALL => {
                one.quotient(range + centre)
            }
            Function::Unary(Unary::Sin) => x.cos(),
            Function::Unary(Unary::Cos) => -x.sin(),
            _ => {
                let (slopes, continuous) = slopes_by_lane(
                    function,
                    [&self.ranges[a], &self.ranges[b], &self.ranges[c]],
                );
                let parts = [
                    (a, L::load(&slopes[0])),
                    (b, L::load(&slopes[1])),
                    (c, L::load(&slopes[2])),
                ];
                self.chain(
                    centre,
                    range,
                    &parts[..function.arity()],
                    !(smooth & continuous),
                    count,
                );
                return Ok(());
            }
        };
        self.chain(centre, range, &[(a, first)], !smooth, count);
        Ok(())
    }
}

/// From the lower ends of `a` to the upper ends of `b`.
#[inline(always)]
fn between<L: Lanes>(a: L, b: L) -> L {
    let [mut first, mut second] = [Pack::splat(Interval::ZERO); 2];
    a.store(&mut first);
    b.store(&mut second);
    for lane in 0..Pack::WIDTH {
        first.set(
            lane,
            Interval::new(first.get(lane).lo(), second.get(lane).hi()),
        );
    }
    L::load(&first)
}

/// The derivatives along each operand, and the lanes in which the function is defined and continuous.
#[inline(never)]
fn slopes_by_lane(function: Function, operands: [&Pack; 3]) -> ([Pack; 3], u8) {
    let (mut slopes, mut continuous) = ([Pack::splat(Interval::ZERO); 3], 0);
    for lane in 0..Pack::WIDTH {
        let x = operands.map(|pack| pack.get(lane));
        if function.apply(&x).1 && function.is_continuous(&x) {
            slopes
                .iter_mut()
                .zip(function.slopes(&x))
                .for_each(|(pack, slope)| pack.set(lane, slope));
            continuous |= 1 << lane;
        }
    }
    (slopes, continuous)
}
