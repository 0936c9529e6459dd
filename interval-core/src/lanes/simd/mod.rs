//! Eight doubles, with rounding in either direction.

#[cfg(target_arch = "x86_64")]
mod avx2;
#[cfg(target_arch = "x86_64")]
mod avx512;
mod portable;

use std::ops::{Add, BitAnd, BitOr, Div, Mul, Neg, Not, Sub};

pub(super) use portable::Portable;
#[cfg(target_arch = "x86_64")]
pub(super) use {avx2::Avx2, avx512::Avx512};

pub(super) const UP: bool = true;
pub(super) const DOWN: bool = false;

/// Added to a small integer, this leaves its biased exponent in the low bits.
const EXPONENT_SHIFTER: f64 = 4_503_599_627_370_496.0 + 1023.0;

/// The operators round to nearest. The methods that take `U` round up if it is true, else down.
///
/// Their defaults round to nearest and step outward, which needs no rounding mode. They keep a zero
/// that is exact, as signs matter to later divisions and roots.
pub(super) trait Simd:
    Copy
    + Add<Output = Self>
    + Sub<Output = Self>
    + Mul<Output = Self>
    + Div<Output = Self>
    + Neg<Output = Self>
{
    type Mask: Copy
        + BitAnd<Output = Self::Mask>
        + BitOr<Output = Self::Mask>
        + Not<Output = Self::Mask>;

    type Singles: super::Singles;

    fn outlined<R>(body: impl FnOnce() -> R) -> R;
    fn splat(x: f64) -> Self;
    fn load(x: &[f64; 8]) -> Self;
    fn to_array(self) -> [f64; 8];
    /// Gives `other` if either is NaN.
    fn min(self, other: Self) -> Self;
    /// Gives `other` if either is NaN.
    fn max(self, other: Self) -> Self;
    fn abs(self) -> Self;
    fn sqrt(self) -> Self;
    fn floor(self) -> Self;
    /// `self * a + b`, with one rounding or two.
    fn mul_add(self, a: Self, b: Self) -> Self;
    /// `2^self`, for an integer in `-1022..=1023`.
    fn power_of_two(self) -> Self;
    /// The binary exponent of a positive normal number.
    fn exponent(self) -> Self;
    fn lt(self, other: Self) -> Self::Mask;
    fn le(self, other: Self) -> Self::Mask;
    fn eq(self, other: Self) -> Self::Mask;
    fn select(mask: Self::Mask, yes: Self, no: Self) -> Self;
    fn bits(mask: Self::Mask) -> u8;

    #[inline(always)]
    fn zero() -> Self {
        Self::splat(0.0)
    }

    /// Moves outward by `relative` times the magnitude, plus `absolute`. An overflow on the inner
    /// side comes back to the largest double.
    ///
    /// `EPSILON` times a normal number is at least its ulp, so that margin reaches the next double
    /// however the sum rounds. That covers one rounding to nearest.
    #[inline(always)]
    fn pad<const U: bool>(self, relative: f64, absolute: Self) -> Self {
        let margin = self.abs().mul_add(Self::splat(relative), absolute);
        if U {
            (self + margin).max(Self::splat(f64::MIN))
        } else {
            (self - margin).min(Self::splat(f64::MAX))
        }
    }

    /// Covers the underflow of a result that is exact where `self` is zero.
    #[inline(always)]
    fn underflow(self) -> Self {
        self.abs().min(Self::splat(f64::MIN_POSITIVE))
    }

    #[inline(always)]
    fn sum<const U: bool>(self, other: Self) -> Self {
        (self + other).pad::<U>(f64::EPSILON, Self::zero())
    }

    /// Zero times anything is zero.
    #[inline(always)]
    fn product<const U: bool>(self, other: Self) -> Self {
        let padded = (self * other).pad::<U>(f64::EPSILON, Self::splat(f64::MIN_POSITIVE));
        Self::select(
            self.eq(Self::zero()) | other.eq(Self::zero()),
            Self::zero(),
            padded,
        )
    }

    /// `self * factor + addend`, for a finite factor that is not zero.
    #[inline(always)]
    fn fused<const U: bool>(self, factor: Self, addend: Self) -> Self {
        self.mul_add(factor, addend)
            .pad::<U>(f64::EPSILON, self.underflow())
    }

    #[inline(always)]
    fn ratio<const U: bool>(self, divisor: Self) -> Self {
        let exact = divisor.abs().eq(Self::splat(f64::INFINITY));
        let underflow = Self::select(exact, Self::zero(), self.underflow());
        (self / divisor).pad::<U>(f64::EPSILON, underflow)
    }

    #[inline(always)]
    fn root<const U: bool>(self) -> Self {
        self.sqrt()
            * Self::splat(if U {
                1.0 + f64::EPSILON
            } else {
                1.0 - f64::EPSILON
            })
    }
}

/// Implements binary operators from expressions in the two operands.
macro_rules! operators {
    ($type:ty: $($trait:ident $method:ident |$a:ident, $b:ident| $body:expr;)*) => {$(
        impl std::ops::$trait for $type {
            type Output = Self;
            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                let ($a, $b) = (self, other);
                $body
            }
        }
    )*};
}
pub(super) use operators;

/// Evaluates intrinsics inside a method of an x86 lane type.
#[cfg(target_arch = "x86_64")]
macro_rules! native {
    ($body:expr) => {
        // SAFETY: these types are private, and `Isa::run` alone names them, after it has detected
        // their features. Every pointer passed comes from a reference to enough floats.
        unsafe { $body }
    };
}
#[cfg(target_arch = "x86_64")]
pub(super) use native;
