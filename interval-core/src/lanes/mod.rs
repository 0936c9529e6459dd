//! Eight intervals at a time, on the best instruction set that the processor has.
//!
//! Write a [`Kernel`] once over [`Lanes`], and [`Isa::run`] picks the code at run time. Results
//! enclose those of [`Interval`], and may be a few units in the last place wider.
//!
//! ```
//! use surebox_interval_core::Interval;
//! use surebox_interval_core::lanes::{Isa, Kernel, Lanes, Pack};
//!
//! struct Square<'a>(&'a mut Pack);
//!
//! impl Kernel for Square<'_> {
//!     type Output = ();
//!
//!     #[inline(always)]
//!     fn run<L: Lanes>(self) {
//!         L::load(self.0).power(2).store(self.0);
//!     }
//! }
//!
//! let mut pack = Pack::splat(Interval::new(-1.0, 3.0));
//! Isa::best().run(Square(&mut pack));
//! assert!(Interval::new(0.0, 9.0).is_subset(pack.get(7)));
//! ```

mod elementary;
mod isa;
mod pack;
mod scalar;
mod simd;
mod singles;
mod wide;

use std::ops::{Add, Mul, Neg};

pub use isa::{Isa, Kernel};
pub use pack::{Factor, Pack};
#[doc(hidden)]
pub use singles::Singles;

use crate::Interval;

mod sealed {
    pub trait Sealed {}
}

/// Intervals that are operated on side by side. A mask has one bit per lane.
///
/// Operands must not be empty. A lane that has become empty holds meaningless values from then on,
/// which harm no other lane: check [`empty`](Self::empty) after each operation that says it may
/// empty a lane, and remember the answer.
pub trait Lanes:
    Copy + Add<Output = Self> + Mul<Output = Self> + Neg<Output = Self> + sealed::Sealed
{
    /// The mask of all lanes.
    const ALL: u8;

    /// Floats in single precision on the same instruction set: plumbing, not API.
    #[doc(hidden)]
    type Singles: Singles;

    /// Calls `body` out of line with the instruction set enabled. Mark it `#[inline(always)]`.
    fn outlined<R>(body: impl FnOnce() -> R) -> R;

    /// The same interval in each lane.
    fn splat(x: Interval) -> Self;
    /// Reads a pack.
    fn load(pack: &Pack) -> Self;
    /// Writes a pack.
    fn store(self, pack: &mut Pack);

    /// The intersection, which may be empty.
    fn meet(self, other: Self) -> Self;
    /// The lanes that are empty.
    fn empty(self) -> u8;
    /// The lanes that differ from `before`, of which they are subsets.
    fn narrowed(self, before: Self) -> u8;
    /// The lanes that keep less than the share `kept` of the width of `before`, or lost an infinity.
    fn shrunk(self, before: Self, kept: f64) -> u8;
    /// The lanes that lie within `[lo, hi]`.
    fn within(self, lo: f64, hi: f64) -> u8;

    /// `self + factor * x`.
    fn add_scaled(self, factor: &Factor, x: &Pack) -> Self;
    /// What is left of a bounded term `factor * self` of a sum, given `slack`, the sum's allowed
    /// range minus its computed range. It may be empty.
    fn within_slack(self, factor: &Factor, slack: &Pack) -> Self;

    /// The quotient, which may be empty.
    fn quotient(self, divisor: Self) -> Self;
    /// A power of at least 1.
    fn power(self, exponent: u32) -> Self;
    /// The square root, which may be empty.
    fn sqrt(self) -> Self;
    /// The absolute value.
    fn abs(self) -> Self;
    /// The exponential.
    fn exp(self) -> Self;
    /// The natural logarithm, which may be empty.
    fn ln(self) -> Self;
    /// The sine.
    fn sin(self) -> Self;
    /// The cosine.
    fn cos(self) -> Self;

    /// The part of `self` whose product with `other` can lie in `result`. It may be empty.
    fn mul_reverse(self, other: Self, result: Self) -> Self;
    /// The part of `self` whose power lies in `result`. It may be empty.
    fn power_reverse(self, exponent: u32, result: Self) -> Self;
    /// The part of `self` whose absolute value lies in `result`. It may be empty.
    fn abs_reverse(self, result: Self) -> Self;
    /// The part of `self` whose sine lies in `result`. It may be empty.
    fn sin_reverse(self, result: Self) -> Self;
    /// The part of `self` whose cosine lies in `result`. It may be empty.
    fn cos_reverse(self, result: Self) -> Self;
}
