//! Floating-point kernels, and the bounds on their rounding errors.
//!
//! A sum of `n` products, in any order and with or without FMA, errs by at most `gamma(n)` times
//! the sum of their magnitudes, plus [`TINY`] for underflow (Higham, *Accuracy and Stability of
//! Numerical Algorithms*, chapter 3). Overflow shows as an infinity or a NaN, and every test that
//! leads to a proof is written so that a NaN fails it.

use surebox_interval_core::Interval;
use surebox_interval_core::lanes::Isa;
use surebox_interval_core::round::{add_up, sub_down};

/// More than the total underflow error of any sum that fits in memory.
pub(crate) const TINY: f64 = f64::MIN_POSITIVE;

/// The relative error of `operations` roundings, with a factor of two to spare.
#[inline(always)]
pub(crate) fn gamma(operations: usize) -> f64 {
    (operations + 2) as f64 * f64::EPSILON
}

/// An upper bound on a non-negative value that was computed as `x` with `operations` roundings.
#[inline(always)]
pub(crate) fn inflate(x: f64, operations: usize) -> f64 {
    x * (1.0 + gamma(operations)) + TINY
}

/// The interval `mid ± rad`; the whole line after an overflow.
pub(crate) fn ball(mid: f64, rad: f64) -> Interval {
    if mid.is_finite() && rad.is_finite() {
        Interval::new(sub_down(mid, rad), add_up(mid, rad))
    } else {
        Interval::ENTIRE
    }
}

/// The midpoint and radius of a bounded interval.
#[inline(always)]
pub(crate) fn mid_rad(x: Interval) -> (f64, f64) {
    if x.lo() == x.hi() {
        (x.lo(), 0.0)
    } else {
        (x.mid(), x.rad())
    }
}

/// The largest magnitude; infinite if there is a NaN.
pub(crate) fn largest(values: impl IntoIterator<Item = f64>) -> f64 {
    let magnitude = |x: f64| if x.is_nan() { f64::INFINITY } else { x.abs() };
    values.into_iter().map(magnitude).fold(0.0, f64::max)
}

/// Runs a loop with the widest vector instructions that the processor has.
#[inline(always)]
pub(crate) fn vectorized<T>(work: impl FnOnce() -> T) -> T {
    Isa::best().vectorize(work)
}

/// `target += factor * source`, over their common length.
#[inline(always)]
pub(crate) fn add_multiple(target: &mut [f64], factor: f64, source: &[f64]) {
    for (target, source) in target.iter_mut().zip(source) {
        *target += factor * source;
    }
}

/// `a + b` as the nearest double and its exact error (Knuth).
#[inline(always)]
pub(crate) fn two_sum(a: f64, b: f64) -> (f64, f64) {
    let sum = a + b;
    let from_b = sum - a;
    (sum, (a - (sum - from_b)) + (b - from_b))
}

/// A sum of products in twice the working precision: Ogita, Rump and Oishi's Dot2, with a running
/// error bound. The enclosure is a point when nothing was rounded.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Accumulator {
    sum: f64,
    correction: f64,
    /// The magnitudes of the results that were rounded on the way to `correction`.
    mass: f64,
    /// What the radii of the coefficients contribute.
    spread: f64,
    may_underflow: bool,
    terms: usize,
}

impl Accumulator {
    /// Below this, the error of a product may not be a double.
    const SAFE: f64 = 1e-290;

    #[inline(always)]
    pub(crate) fn add_product(&mut self, coefficient: Interval, x: f64) {
        if x == 0.0 {
            return;
        }
        let (mid, rad) = mid_rad(coefficient);
        let product = mid * x;
        let product_error = mid.mul_add(x, -product);
        let (sum, sum_error) = two_sum(self.sum, product);
        self.sum = sum;
        self.correction += product_error + sum_error;
        self.mass += (product_error + sum_error).abs() + self.correction.abs();
        self.spread += rad * x.abs();
        self.may_underflow |= (rad > 0.0) | ((product.abs() < Self::SAFE) & (mid != 0.0));
        self.terms += 1;
    }

    /// The sum for the midpoints of the coefficients, nearly to the last bit.
    pub(crate) fn estimate(&self) -> f64 {
        self.sum + self.correction
    }

    pub(crate) fn enclosure(&self) -> Interval {
        let error = 0.5 * f64::EPSILON * self.mass + self.spread;
        let is_exact = self.mass == 0.0 && !self.may_underflow;
        let error = if is_exact {
            0.0
        } else {
            inflate(error, self.terms)
        };
        ball(self.sum, 0.0) + ball(self.correction, error)
    }
}
