//! Eight floats in single precision. This is plumbing for the other Surebox crates.

#[cfg(target_arch = "x86_64")]
mod avx2;
mod portable;

use std::ops::{Add, BitAnd, BitOr, Div, Mul, Neg};

#[cfg(target_arch = "x86_64")]
pub(super) use avx2::Avx2Singles;
pub(super) use portable::PortableSingles;

use super::Pack;

/// The bits of 1, as a number.
const BITS_OF_ONE: f32 = 1_065_353_216.0;

/// The operators round to nearest. A mask is a value whose sign bits count.
pub trait Singles:
    Copy
    + Add<Output = Self>
    + Mul<Output = Self>
    + Div<Output = Self>
    + Neg<Output = Self>
    + BitAnd<Output = Self>
    + BitOr<Output = Self>
{
    /// The same number in each lane.
    fn splat(x: f32) -> Self;
    /// Reads eight numbers.
    fn load(x: &[f32; 8]) -> Self;
    /// The eight numbers.
    fn to_array(self) -> [f32; 8];
    /// Gives `other` if either is NaN.
    fn min(self, other: Self) -> Self;
    /// Gives `other` if either is NaN.
    fn max(self, other: Self) -> Self;
    /// The absolute value.
    fn abs(self) -> Self;
    /// The square root.
    fn sqrt(self) -> Self;
    /// `self * a + b`, with one rounding or two.
    fn mul_add(self, a: Self, b: Self) -> Self;
    /// The mask of the lanes that are below `other`.
    fn lt(self, other: Self) -> Self;
    /// `yes` in the lanes of this mask, and `no` in the others.
    fn select(self, yes: Self, no: Self) -> Self;
    /// A bit for each lane of this mask.
    fn bits(self) -> u8;
    /// The greatest lane, in each lane.
    fn greatest(self) -> Self;
    /// Within 7% of a power between 0 and 1 of a positive normal number, by scaling its bits.
    fn rough_power(self, exponent: f32) -> Self;

    /// The intervals with these negated lower bounds and these upper bounds.
    #[inline(always)]
    fn to_pack([below, above]: [Self; 2]) -> Pack {
        let (below, above) = ((-below).to_array(), above.to_array());
        let mut bounds = [[0.0; 8]; 2];
        for lane in 0..8 {
            (bounds[0][lane], bounds[1][lane]) = (below[lane].into(), above[lane].into());
        }
        Pack { bounds }
    }

    /// The negated lower bounds and the upper bounds of a pack, rounded to nearest.
    #[inline(always)]
    fn of_pack(pack: &Pack) -> [Self; 2] {
        let (mut below, mut above) = ([0.0; 8], [0.0; 8]);
        for lane in 0..8 {
            (below[lane], above[lane]) = (pack.bounds[0][lane] as f32, pack.bounds[1][lane] as f32);
        }
        [-Self::load(&below), Self::load(&above)]
    }
}
