//! AVX-512, whose instructions each carry their own rounding direction.
#![allow(unsafe_code)]

use std::arch::x86_64::*;

use super::{Simd, native, operators};

#[derive(Clone, Copy)]
pub(in crate::lanes) struct Avx512(__m512d);

const TO_POSITIVE: i32 = _MM_FROUND_TO_POS_INF | _MM_FROUND_NO_EXC;
const TO_NEGATIVE: i32 = _MM_FROUND_TO_NEG_INF | _MM_FROUND_NO_EXC;

/// Applies an intrinsic with embedded rounding.
macro_rules! directed {
    ($up:expr, $intrinsic:ident($($x:expr),*)) => {
        Avx512(native!(if $up {
            $intrinsic::<TO_POSITIVE>($($x),*)
        } else {
            $intrinsic::<TO_NEGATIVE>($($x),*)
        }))
    };
}

operators! { Avx512:
    Add add |a, b| Self(native!(_mm512_add_pd(a.0, b.0)));
    Sub sub |a, b| Self(native!(_mm512_sub_pd(a.0, b.0)));
    Mul mul |a, b| Self(native!(_mm512_mul_pd(a.0, b.0)));
    Div div |a, b| Self(native!(_mm512_div_pd(a.0, b.0)));
}

impl std::ops::Neg for Avx512 {
    type Output = Self;
    #[inline(always)]
    fn neg(self) -> Self {
        Self(native!(_mm512_xor_pd(self.0, _mm512_set1_pd(-0.0))))
    }
}

#[target_feature(enable = "avx2,fma,avx512f,avx512dq,avx512vl")]
#[inline(never)]
fn enabled<R>(body: impl FnOnce() -> R) -> R {
    body()
}

impl Simd for Avx512 {
    type Mask = u8;
    type Singles = crate::lanes::singles::Avx2Singles;

    #[inline(always)]
    fn outlined<R>(body: impl FnOnce() -> R) -> R {
        native!(enabled(body))
    }

    #[inline(always)]
    fn splat(x: f64) -> Self {
        Self(native!(_mm512_set1_pd(x)))
    }

    #[inline(always)]
    fn load(x: &[f64; 8]) -> Self {
        Self(native!(_mm512_loadu_pd(x.as_ptr())))
    }

    #[inline(always)]
    fn to_array(self) -> [f64; 8] {
        native!(std::mem::transmute::<__m512d, [f64; 8]>(self.0))
    }

    #[inline(always)]
    fn min(self, other: Self) -> Self {
        Self(native!(_mm512_min_pd(self.0, other.0)))
    }

    #[inline(always)]
    fn max(self, other: Self) -> Self {
        Self(native!(_mm512_max_pd(self.0, other.0)))
    }

    #[inline(always)]
    fn abs(self) -> Self {
        Self(native!(_mm512_abs_pd(self.0)))
    }

    #[inline(always)]
    fn sqrt(self) -> Self {
        Self(native!(_mm512_sqrt_pd(self.0)))
    }

    #[inline(always)]
    fn floor(self) -> Self {
        Self(native!(_mm512_roundscale_pd::<TO_NEGATIVE>(self.0)))
    }

    #[inline(always)]
    fn mul_add(self, a: Self, b: Self) -> Self {
        Self(native!(_mm512_fmadd_pd(self.0, a.0, b.0)))
    }

    #[inline(always)]
    fn power_of_two(self) -> Self {
        Self(native!(_mm512_scalef_pd(_mm512_set1_pd(1.0), self.0)))
    }

    #[inline(always)]
    fn exponent(self) -> Self {
        Self(native!(_mm512_getexp_pd(self.0)))
    }

    #[inline(always)]
    fn lt(self, other: Self) -> u8 {
        native!(_mm512_cmp_pd_mask::<_CMP_LT_OQ>(self.0, other.0))
    }

    #[inline(always)]
    fn le(self, other: Self) -> u8 {
        native!(_mm512_cmp_pd_mask::<_CMP_LE_OQ>(self.0, other.0))
    }

    #[inline(always)]
    fn eq(self, other: Self) -> u8 {
        native!(_mm512_cmp_pd_mask::<_CMP_EQ_OQ>(self.0, other.0))
    }

    #[inline(always)]
    fn select(mask: u8, yes: Self, no: Self) -> Self {
        Self(native!(_mm512_mask_blend_pd(mask, no.0, yes.0)))
    }

    #[inline(always)]
    fn bits(mask: u8) -> u8 {
        mask
    }

    #[inline(always)]
    fn sum<const U: bool>(self, other: Self) -> Self {
        directed!(U, _mm512_add_round_pd(self.0, other.0))
    }

    #[inline(always)]
    fn product<const U: bool>(self, other: Self) -> Self {
        // The fix-up table turns the NaN of `0 * inf` into +0, and leaves all else alone.
        let product = directed!(U, _mm512_mul_round_pd(self.0, other.0)).0;
        Self(native!(_mm512_fixupimm_pd::<0>(
            product,
            product,
            _mm512_set1_epi64(0x88)
        )))
    }

    #[inline(always)]
    fn fused<const U: bool>(self, factor: Self, addend: Self) -> Self {
        directed!(U, _mm512_fmadd_round_pd(self.0, factor.0, addend.0))
    }

    #[inline(always)]
    fn ratio<const U: bool>(self, divisor: Self) -> Self {
        directed!(U, _mm512_div_round_pd(self.0, divisor.0))
    }

    #[inline(always)]
    fn root<const U: bool>(self) -> Self {
        directed!(U, _mm512_sqrt_round_pd(self.0))
    }
}
