//! AVX2 with FMA: one register of eight floats.
#![allow(unsafe_code)]

use std::arch::x86_64::*;

use super::{BITS_OF_ONE, Singles};
use crate::lanes::simd::{native, operators};

#[derive(Clone, Copy)]
pub struct Avx2Singles(__m256);

operators! { Avx2Singles:
    Add add |a, b| native!(Self(_mm256_add_ps(a.0, b.0)));
    Mul mul |a, b| native!(Self(_mm256_mul_ps(a.0, b.0)));
    Div div |a, b| native!(Self(_mm256_div_ps(a.0, b.0)));
    BitAnd bitand |a, b| native!(Self(_mm256_and_ps(a.0, b.0)));
    BitOr bitor |a, b| native!(Self(_mm256_or_ps(a.0, b.0)));
}

impl std::ops::Neg for Avx2Singles {
    type Output = Self;
    #[inline(always)]
    fn neg(self) -> Self {
        native!(Self(_mm256_xor_ps(self.0, _mm256_set1_ps(-0.0))))
    }
}

impl Singles for Avx2Singles {
    #[inline(always)]
    fn splat(x: f32) -> Self {
        native!(Self(_mm256_set1_ps(x)))
    }

    #[inline(always)]
    fn load(x: &[f32; 8]) -> Self {
        native!(Self(_mm256_loadu_ps(x.as_ptr())))
    }

    #[inline(always)]
    fn to_array(self) -> [f32; 8] {
        native!(std::mem::transmute::<__m256, [f32; 8]>(self.0))
    }

    #[inline(always)]
    fn min(self, other: Self) -> Self {
        native!(Self(_mm256_min_ps(self.0, other.0)))
    }

    #[inline(always)]
    fn max(self, other: Self) -> Self {
        native!(Self(_mm256_max_ps(self.0, other.0)))
    }

    #[inline(always)]
    fn abs(self) -> Self {
        native!(Self(_mm256_andnot_ps(_mm256_set1_ps(-0.0), self.0)))
    }

    #[inline(always)]
    fn sqrt(self) -> Self {
        native!(Self(_mm256_sqrt_ps(self.0)))
    }

    #[inline(always)]
    fn mul_add(self, a: Self, b: Self) -> Self {
        native!(Self(_mm256_fmadd_ps(self.0, a.0, b.0)))
    }

    #[inline(always)]
    fn lt(self, other: Self) -> Self {
        native!(Self(_mm256_cmp_ps::<_CMP_LT_OQ>(self.0, other.0)))
    }

    #[inline(always)]
    fn select(self, yes: Self, no: Self) -> Self {
        native!(Self(_mm256_blendv_ps(no.0, yes.0, self.0)))
    }

    #[inline(always)]
    fn bits(self) -> u8 {
        native!(_mm256_movemask_ps(self.0)) as u8
    }

    #[inline(always)]
    fn greatest(self) -> Self {
        native!({
            let x = _mm256_max_ps(self.0, _mm256_permute2f128_ps::<1>(self.0, self.0));
            let x = _mm256_max_ps(x, _mm256_permute_ps::<0b01_00_11_10>(x));
            Self(_mm256_max_ps(x, _mm256_permute_ps::<0b10_11_00_01>(x)))
        })
    }

    #[inline(always)]
    fn rough_power(self, exponent: f32) -> Self {
        let bits = native!(Self(_mm256_cvtepi32_ps(_mm256_castps_si256(self.0))));
        let scaled = bits.mul_add(
            Self::splat(exponent),
            Self::splat((1.0 - exponent) * BITS_OF_ONE),
        );
        native!(Self(_mm256_castsi256_ps(_mm256_cvttps_epi32(scaled.0))))
    }
}
