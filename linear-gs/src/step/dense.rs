//! The preconditioned step, in midpoint-radius form with a bound on all rounding errors.

use surebox_interval_core::{Interval, reverse};

use super::{Rows, Step};

/// Matrices are stored by columns, each padded to `stride` entries.
#[derive(Clone, Debug, Default)]
pub(super) struct Preconditioned {
    stride: usize,
    inverse: Vec<f64>,
    swaps: Vec<usize>,
    scales: Vec<f64>,
    pivot: Vec<f64>,
    /// The preconditioned system, with the right-hand side as its last column.
    middle: Vec<f64>,
    radius: Vec<f64>,
    unknowns: Vec<(f64, f64)>,
}

/// Covers every underflow in a row's products.
const UNDERFLOW: f64 = 1e-300;

#[inline(always)]
fn middle_and_radius(x: Interval) -> (f64, f64) {
    let middle = 0.5 * x.lo() + 0.5 * x.hi();
    (
        middle,
        (x.hi() - middle).max(middle - x.lo()) * (1.0 + 2.0 * f64::EPSILON),
    )
}

#[inline(always)]
fn add_multiple(target: &mut [f64], source: &[f64], term: impl Fn(f64) -> f64) {
    for (target, source) in target
        .as_chunks_mut::<8>()
        .0
        .iter_mut()
        .zip(source.as_chunks::<8>().0)
    {
        *target = std::array::from_fn(|lane| target[lane] + term(source[lane]));
        // Keeps the compiler from vectorising across the chunks, with slow gathers.
        std::hint::black_box(());
    }
}

fn reset(values: &mut Vec<f64>, length: usize) {
    values.clear();
    values.resize(length, 0.0);
}

impl Preconditioned {
    #[inline(always)]
    pub(super) fn step(
        &mut self,
        rows: &Rows,
        x: &mut [Interval],
        work: &mut u64,
        stop: &impl Fn() -> bool,
    ) -> Step {
        let size = rows.len();
        self.stride = size.next_multiple_of(8).max(8);
        *work += ((size * size + 2 * rows.entries.len()) * self.stride / 48 + size * (x.len() + 16))
            as u64;

        // Twice the bound on the relative error of a sum of this many products.
        let error = (x.len() + 8) as f64 * f64::EPSILON;
        if !self.invert(rows, stop) || !self.multiply(rows, x.len(), error, stop) {
            return Step::Failed;
        }
        self.sweep(size, x, error)
    }

    /// Gauss-Jordan elimination in place on the transposed midpoint matrix, with rows equilibrated.
    #[inline(always)]
    fn invert(&mut self, rows: &Rows, stop: &impl Fn() -> bool) -> bool {
        let (size, stride) = (rows.len(), self.stride);
        reset(&mut self.inverse, size * stride);
        reset(&mut self.pivot, stride);
        self.scales.clear();
        self.swaps.clear();
        for row in 0..size {
            let entries = rows.row(row).iter().filter(|(column, _)| *column < size);
            let scale = 1.0
                / entries
                    .clone()
                    .fold(0.0, |largest: f64, (_, value)| largest.max(value.mag()));
            entries.for_each(|(column, value)| {
                self.inverse[column * stride + row] = middle_and_radius(*value).0 * scale
            });
            self.scales.push(scale);
        }
        let matrix = &mut self.inverse;
        for step in 0..size {
            let size_at = |line: usize| matrix[line * stride + step].abs();
            let best = (step..size).fold(step, |best, line| {
                if size_at(line) > size_at(best) {
                    line
                } else {
                    best
                }
            });
            let reciprocal = 1.0 / matrix[best * stride + step];
            if !reciprocal.is_finite() || stop() {
                return false;
            }
            self.swaps.push(best);
            matrix[best * stride + step] = 1.0;
            self.pivot.fill(0.0);
            add_multiple(&mut self.pivot, &matrix[best * stride..], |x| {
                x * reciprocal
            });
            matrix.copy_within(step * stride..(step + 1) * stride, best * stride);
            for line in matrix.chunks_exact_mut(stride) {
                let factor = std::mem::take(&mut line[step]);
                if factor != 0.0 {
                    add_multiple(line, &self.pivot, |x| -factor * x);
                }
            }
            matrix[step * stride..][..stride].copy_from_slice(&self.pivot);
        }
        for (line, scale) in matrix.chunks_exact_mut(stride).zip(&self.scales) {
            self.swaps
                .iter()
                .enumerate()
                .rev()
                .for_each(|(step, &best)| line.swap(step, best));
            line.iter_mut().for_each(|x| *x *= scale);
        }
        true
    }

    #[inline(always)]
    fn multiply(
        &mut self,
        rows: &Rows,
        unknowns: usize,
        error: f64,
        stop: &impl Fn() -> bool,
    ) -> bool {
        let stride = self.stride;
        reset(&mut self.middle, (unknowns + 1) * stride);
        reset(&mut self.radius, (unknowns + 1) * stride);
        for (row, weights) in self.inverse.chunks_exact(stride).enumerate() {
            if stop() {
                return false;
            }
            for &(column, value) in rows.row(row).iter().chain(&[(unknowns, rows.right[row])]) {
                let (middle, radius) = middle_and_radius(value);
                let radius = (radius + error * middle.abs()) * (1.0 + error) + UNDERFLOW;
                add_multiple(&mut self.middle[column * stride..], weights, |x| x * middle);
                add_multiple(&mut self.radius[column * stride..], weights, |x| {
                    x.abs() * radius
                });
            }
        }
        true
    }

    #[inline(always)]
    fn sweep(&mut self, size: usize, x: &mut [Interval], error: f64) -> Step {
        self.unknowns.clear();
        self.unknowns
            .extend(x.iter().map(|x| middle_and_radius(*x)));
        let around = |middle: f64, radius: f64| {
            let radius = (radius + f64::EPSILON * middle.abs()) * (1.0 + error) + UNDERFLOW;
            Interval::new(middle - radius, middle + radius)
        };
        let mut step = Step::Interior;
        for row in 0..size {
            let entry = |column: usize| {
                (
                    self.middle[column * self.stride + row],
                    self.radius[column * self.stride + row],
                )
            };
            let (mut middle, mut radius) = entry(x.len());
            let mut magnitude = middle.abs();
            for (column, &(centre, reach)) in self
                .unknowns
                .iter()
                .enumerate()
                .filter(|(column, _)| *column != row)
            {
                let (coefficient, spread) = entry(column);
                middle -= coefficient * centre;
                magnitude += (coefficient * centre).abs();
                radius += coefficient.abs() * reach + (spread + UNDERFLOW) * (centre.abs() + reach);
            }
            let radius = radius + error * magnitude;
            let (diagonal, spread) = entry(row);
            if !(middle + radius + diagonal + spread).is_finite() {
                step = Step::Narrowed;
                continue;
            }
            let diagonal = around(diagonal, spread);
            let narrowed = reverse::mul(around(middle, radius), diagonal, x[row]);
            if narrowed.is_empty() {
                return Step::NoSolution;
            }
            if diagonal.contains(0.0) || !narrowed.is_interior(x[row]) {
                step = Step::Narrowed;
            }
            (x[row], self.unknowns[row]) = (narrowed, middle_and_radius(narrowed));
        }
        step
    }
}
