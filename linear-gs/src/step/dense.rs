//! The preconditioned step, in midpoint-radius form with a bound on all rounding errors.

use surebox_interval_core::ball::{Ball, gamma, inflate};
use surebox_interval_core::{Interval, reverse};

use super::{Rows, Step};
use crate::point::{CHUNK, accumulate, axpy, invert_by_columns};

/// Matrices are stored by columns, each padded to `stride` entries.
#[derive(Clone, Debug, Default)]
pub(super) struct Preconditioned {
    stride: usize,
    inverse: Vec<f64>,
    swaps: Vec<usize>,
    scales: Vec<f64>,
    /// The preconditioned system, with the right-hand side as its last column.
    middle: Vec<f64>,
    radius: Vec<f64>,
    unknowns: Vec<Ball>,
}

/// Stands for `TINY`. Tuning: its products with the preconditioner are seldom subnormal.
const UNDERFLOW: f64 = 1e-300;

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
        self.stride = size.next_multiple_of(CHUNK).max(CHUNK);
        *work += ((size * size + 2 * rows.entries.len()) * self.stride / 48 + size * (x.len() + 16))
            as u64;

        if self.invert(rows, stop).is_none() || !self.multiply(rows, x.len(), stop) {
            return Step::Failed;
        }
        self.sweep(size, x)
    }

    /// Proposes the preconditioner `R`: the inverse of the midpoint matrix, with rows equilibrated.
    #[inline(always)]
    fn invert(&mut self, rows: &Rows, stop: &impl Fn() -> bool) -> Option<()> {
        let (size, stride) = (rows.len(), self.stride);
        reset(&mut self.inverse, size * stride);
        self.scales.clear();
        self.swaps.resize(size, 0);
        for row in 0..size {
            let entries = rows.row(row).iter().filter(|(column, _)| *column < size);
            let scale = 1.0
                / entries
                    .clone()
                    .fold(0.0, |largest: f64, (_, value)| largest.max(value.mag()));
            entries.for_each(|(column, value)| {
                self.inverse[column * stride + row] = Ball::around(*value).mid * scale
            });
            self.scales.push(scale);
        }
        invert_by_columns(&mut self.inverse, stride, &mut self.swaps, stop)?;
        for (column, scale) in self.inverse.chunks_exact_mut(stride).zip(&self.scales) {
            column.iter_mut().for_each(|x| *x *= scale);
        }
        Some(())
    }

    /// Encloses `R [A | b]`, but for underflow in the products, which `sweep` adds.
    #[inline(always)]
    fn multiply(&mut self, rows: &Rows, unknowns: usize, stop: &impl Fn() -> bool) -> bool {
        let (size, stride) = (rows.len(), self.stride);
        reset(&mut self.middle, (unknowns + 1) * stride);
        reset(&mut self.radius, (unknowns + 1) * stride);
        for (row, weights) in self.inverse.chunks_exact(stride).enumerate() {
            if stop() {
                return false;
            }
            for &(column, value) in rows.row(row).iter().chain(&[(unknowns, rows.right[row])]) {
                // An entry is a sum of `size` products, so it lies in R mid ± |R| (rad + gamma |mid|).
                // That radius rounds twice here and `size` times in its sum, and is inflated first.
                let Ball { mid, rad } = Ball::around(value);
                let rad = inflate(rad + gamma(size) * mid.abs(), size + 2) + UNDERFLOW;
                axpy(&mut self.middle[column * stride..][..stride], mid, weights);
                accumulate(
                    &mut self.radius[column * stride..][..stride],
                    weights,
                    |x| x.abs() * rad,
                );
            }
        }
        true
    }

    /// Solves each row for its own unknown, with the others as narrowed so far.
    #[inline(always)]
    fn sweep(&mut self, size: usize, x: &mut [Interval]) -> Step {
        debug_assert!(size <= x.len() && x.iter().all(|x| x.is_bounded()));
        self.unknowns.clear();
        self.unknowns.extend(x.iter().map(|x| Ball::around(*x)));
        let mut step = Step::Interior;
        for row in 0..size {
            let entry = |column: usize| {
                let place = column * self.stride + row;
                Ball::new(self.middle[place], self.radius[place] + UNDERFLOW)
            };
            // (a ± r)(x ± s) lies in a x ± (|a| s + r (|x| + s)). The midpoint of the sum errs by
            // `gamma` times `magnitude`, and a term of its radius rounds at most n + 5 times.
            let mut rest = entry(x.len());
            let mut magnitude = rest.mid.abs();
            let others = self.unknowns.iter().enumerate();
            for (column, unknown) in others.filter(|(column, _)| *column != row) {
                let a = entry(column);
                rest.mid -= a.mid * unknown.mid;
                magnitude += (a.mid * unknown.mid).abs();
                rest.rad += a.mid.abs() * unknown.rad + a.rad * (unknown.mid.abs() + unknown.rad);
            }
            rest.rad = inflate(rest.rad + gamma(x.len()) * magnitude, x.len() + 5);
            if !(rest.is_finite() && entry(row).is_finite()) {
                step = Step::Narrowed;
                continue;
            }
            let diagonal = entry(row).interval();
            let narrowed = reverse::mul(rest.interval(), diagonal, x[row]);
            if narrowed.is_empty() {
                return Step::NoSolution;
            }
            if diagonal.contains(0.0) || !narrowed.is_interior(x[row]) {
                step = Step::Narrowed;
            }
            (x[row], self.unknowns[row]) = (narrowed, Ball::around(narrowed));
        }
        step
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::testing::{config, dot, holds, with_end};

    proptest! {
        #![proptest_config(config())]

        #[test]
        fn a_step_keeps_the_solution_of_any_system_within(
            entries in prop::collection::vec(with_end(), 9),
            planted in prop::collection::vec(with_end(), 3),
        ) {
            let mut rows = Rows::default();
            for row in entries.chunks(3) {
                let pairs = row.iter().zip(&planted).map(|(a, x)| (a.1, x.1));
                let right: Interval = pairs.clone().map(|(a, x)| Interval::point(a) * x).sum();
                prop_assert!(holds(right, &dot(pairs)));
                rows.entries.extend(row.iter().map(|a| a.0).enumerate());
                rows.ends.push(rows.entries.len());
                rows.right.push(right);
            }
            let mut x: Vec<_> = planted.iter().map(|x| x.0).collect();
            let step = Preconditioned::default().step(&rows, &mut x, &mut 0, &|| false);
            prop_assert!(step != Step::NoSolution && x.iter().zip(&planted).all(|(x, end)| x.contains(end.1)));
        }
    }
}
