//! AVX2 with FMA: two registers of four doubles.
#![allow(unsafe_code)]

use std::arch::x86_64::*;

use super::{EXPONENT_SHIFTER, Simd, native, operators};

#[derive(Clone, Copy)]
pub(in crate::lanes) struct Avx2(__m256d, __m256d);

/// Applies an intrinsic to each half.
macro_rules! halves {
    ($intrinsic:expr, $($x:expr),*) => {
        native!(Avx2($intrinsic($($x.0),*), $intrinsic($($x.1),*)))
    };
}

operators! { Avx2:
    Add add |a, b| halves!(_mm256_add_pd, a, b);
    Sub sub |a, b| halves!(_mm256_sub_pd, a, b);
    Mul mul |a, b| halves!(_mm256_mul_pd, a, b);
    Div div |a, b| halves!(_mm256_div_pd, a, b);
    BitAnd bitand |a, b| halves!(_mm256_and_pd, a, b);
    BitOr bitor |a, b| halves!(_mm256_or_pd, a, b);
}

impl std::ops::Neg for Avx2 {
    type Output = Self;
    #[inline(always)]
    fn neg(self) -> Self {
        halves!(_mm256_xor_pd, self, Self::splat(-0.0))
    }
}

impl std::ops::Not for Avx2 {
    type Output = Self;
    #[inline(always)]
    fn not(self) -> Self {
        halves!(_mm256_xor_pd, self, Self::splat(f64::from_bits(u64::MAX)))
    }
}

#[target_feature(enable = "avx2,fma")]
#[inline(never)]
fn enabled<R>(body: impl FnOnce() -> R) -> R {
    body()
}

#[target_feature(enable = "avx2")]
#[inline]
fn into_exponent(x: __m256d) -> __m256d {
    _mm256_castsi256_pd(_mm256_slli_epi64::<52>(_mm256_castpd_si256(x)))
}

#[target_feature(enable = "avx2")]
#[inline]
fn out_of_exponent(x: __m256d) -> __m256d {
    _mm256_castsi256_pd(_mm256_srli_epi64::<52>(_mm256_castpd_si256(x)))
}

impl Simd for Avx2 {
    /// Each lane is all ones or all zeros.
    type Mask = Self;
    type Singles = crate::lanes::singles::Avx2Singles;

    #[inline(always)]
    fn outlined<R>(body: impl FnOnce() -> R) -> R {
        native!(enabled(body))
    }

    #[inline(always)]
    fn splat(x: f64) -> Self {
        native!(Self(_mm256_set1_pd(x), _mm256_set1_pd(x)))
    }

    #[inline(always)]
    fn load(x: &[f64; 8]) -> Self {
        native!(Self(
            _mm256_loadu_pd(x.as_ptr()),
            _mm256_loadu_pd(x[4..].as_ptr())
        ))
    }

    #[inline(always)]
    fn to_array(self) -> [f64; 8] {
        native!(std::mem::transmute::<[__m256d; 2], [f64; 8]>([
            self.0, self.1
        ]))
    }

    #[inline(always)]
    fn min(self, other: Self) -> Self {
        halves!(_mm256_min_pd, self, other)
    }

    #[inline(always)]
    fn max(self, other: Self) -> Self {
        halves!(_mm256_max_pd, self, other)
    }

    #[inline(always)]
    fn abs(self) -> Self {
        halves!(_mm256_andnot_pd, Self::splat(-0.0), self)
    }

    #[inline(always)]
    fn sqrt(self) -> Self {
        halves!(_mm256_sqrt_pd, self)
    }

    #[inline(always)]
    fn floor(self) -> Self {
        halves!(_mm256_floor_pd, self)
    }

    #[inline(always)]
    fn mul_add(self, a: Self, b: Self) -> Self {
        halves!(_mm256_fmadd_pd, self, a, b)
    }

    #[inline(always)]
    fn power_of_two(self) -> Self {
        let biased = self + Self::splat(EXPONENT_SHIFTER);
        halves!(into_exponent, biased)
    }

    #[inline(always)]
    fn exponent(self) -> Self {
        let biased = halves!(out_of_exponent, self) | Self::splat(EXPONENT_SHIFTER - 1023.0);
        biased - Self::splat(EXPONENT_SHIFTER)
    }

    #[inline(always)]
    fn lt(self, other: Self) -> Self {
        halves!(_mm256_cmp_pd::<_CMP_LT_OQ>, self, other)
    }

    #[inline(always)]
    fn le(self, other: Self) -> Self {
        halves!(_mm256_cmp_pd::<_CMP_LE_OQ>, self, other)
    }

    #[inline(always)]
    fn eq(self, other: Self) -> Self {
        halves!(_mm256_cmp_pd::<_CMP_EQ_OQ>, self, other)
    }

    #[inline(always)]
    fn select(mask: Self, yes: Self, no: Self) -> Self {
        halves!(_mm256_blendv_pd, no, yes, mask)
    }

    #[inline(always)]
    fn bits(mask: Self) -> u8 {
        native!(_mm256_movemask_pd(mask.0) | _mm256_movemask_pd(mask.1) << 4) as u8
    }
}
