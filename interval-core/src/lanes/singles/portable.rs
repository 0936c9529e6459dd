//! Plain loops, for any processor.

use super::{BITS_OF_ONE, Singles};
use crate::lanes::simd::operators;

#[derive(Clone, Copy)]
pub struct PortableSingles([f32; 8]);

#[inline(always)]
fn each(value: impl Fn(usize) -> f32) -> PortableSingles {
    PortableSingles(std::array::from_fn(value))
}

operators! { PortableSingles:
    Add add |a, b| each(|k| a.0[k] + b.0[k]);
    Mul mul |a, b| each(|k| a.0[k] * b.0[k]);
    Div div |a, b| each(|k| a.0[k] / b.0[k]);
    BitAnd bitand |a, b| each(|k| f32::from_bits(a.0[k].to_bits() & b.0[k].to_bits()));
    BitOr bitor |a, b| each(|k| f32::from_bits(a.0[k].to_bits() | b.0[k].to_bits()));
}

impl std::ops::Neg for PortableSingles {
    type Output = Self;
    #[inline]
    fn neg(self) -> Self {
        each(|k| -self.0[k])
    }
}

impl Singles for PortableSingles {
    #[inline]
    fn splat(x: f32) -> Self {
        Self([x; 8])
    }

    #[inline]
    fn load(x: &[f32; 8]) -> Self {
        Self(*x)
    }

    #[inline]
    fn to_array(self) -> [f32; 8] {
        self.0
    }

    #[inline]
    fn min(self, other: Self) -> Self {
        each(|k| {
            if self.0[k] < other.0[k] {
                self.0[k]
            } else {
                other.0[k]
            }
        })
    }

    #[inline]
    fn max(self, other: Self) -> Self {
        each(|k| {
            if self.0[k] > other.0[k] {
                self.0[k]
            } else {
                other.0[k]
            }
        })
    }

    #[inline]
    fn abs(self) -> Self {
        each(|k| self.0[k].abs())
    }

    #[inline]
    fn sqrt(self) -> Self {
        each(|k| self.0[k].sqrt())
    }

    #[inline]
    fn mul_add(self, a: Self, b: Self) -> Self {
        self * a + b
    }

    #[inline]
    fn lt(self, other: Self) -> Self {
        each(|k| f32::from_bits(if self.0[k] < other.0[k] { u32::MAX } else { 0 }))
    }

    #[inline]
    fn select(self, yes: Self, no: Self) -> Self {
        each(|k| {
            if self.0[k].is_sign_negative() {
                yes.0[k]
            } else {
                no.0[k]
            }
        })
    }

    #[inline]
    fn bits(self) -> u8 {
        (0..8).fold(0, |all, k| {
            all | u8::from(self.0[k].is_sign_negative()) << k
        })
    }

    #[inline]
    fn greatest(self) -> Self {
        Self::splat(self.0.into_iter().fold(f32::NEG_INFINITY, f32::max))
    }

    #[inline]
    fn rough_power(self, exponent: f32) -> Self {
        let scaled = |x: f32| x.to_bits() as i32 as f32 * exponent + (1.0 - exponent) * BITS_OF_ONE;
        each(|k| f32::from_bits(scaled(self.0[k]) as i32 as u32))
    }
}
