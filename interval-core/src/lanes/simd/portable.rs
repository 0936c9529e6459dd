//! Plain arrays, which the compiler vectorises as far as the target allows.

use super::{EXPONENT_SHIFTER, Simd, operators};
use crate::interval::{greater, lesser};

#[derive(Clone, Copy)]
pub(in crate::lanes) struct Portable([f64; 8]);

/// Each lane is all ones or all zeros.
#[derive(Clone, Copy)]
pub(in crate::lanes) struct Mask([u64; 8]);

#[inline(always)]
fn zip<T: Copy, R: Copy + Default>(a: [T; 8], b: [T; 8], f: impl Fn(T, T) -> R) -> [R; 8] {
    let mut out = [R::default(); 8];
    for lane in 0..8 {
        out[lane] = f(a[lane], b[lane]);
    }
    out
}

impl Portable {
    #[inline(always)]
    fn map(self, f: impl Fn(f64) -> f64) -> Self {
        Self(zip(self.0, self.0, |x, _| f(x)))
    }

    #[inline(always)]
    fn compare(self, other: Self, test: impl Fn(f64, f64) -> bool) -> Mask {
        Mask(zip(self.0, other.0, |a, b| {
            u64::from(test(a, b)).wrapping_neg()
        }))
    }
}

operators! { Portable:
    Add add |a, b| Self(zip(a.0, b.0, |a, b| a + b));
    Sub sub |a, b| Self(zip(a.0, b.0, |a, b| a - b));
    Mul mul |a, b| Self(zip(a.0, b.0, |a, b| a * b));
    Div div |a, b| Self(zip(a.0, b.0, |a, b| a / b));
}

operators! { Mask:
    BitAnd bitand |a, b| Self(zip(a.0, b.0, |a, b| a & b));
    BitOr bitor |a, b| Self(zip(a.0, b.0, |a, b| a | b));
}

impl std::ops::Neg for Portable {
    type Output = Self;
    #[inline(always)]
    fn neg(self) -> Self {
        self.map(|x| -x)
    }
}

impl std::ops::Not for Mask {
    type Output = Self;
    #[inline(always)]
    fn not(self) -> Self {
        Self(zip(self.0, self.0, |x, _| !x))
    }
}

impl Simd for Portable {
    type Mask = Mask;
    type Singles = crate::lanes::singles::PortableSingles;

    #[inline(never)]
    fn outlined<R>(body: impl FnOnce() -> R) -> R {
        body()
    }

    #[inline(always)]
    fn splat(x: f64) -> Self {
        Self([x; 8])
    }

    #[inline(always)]
    fn load(x: &[f64; 8]) -> Self {
        Self(*x)
    }

    #[inline(always)]
    fn to_array(self) -> [f64; 8] {
        self.0
    }

    #[inline]
    fn min(self, other: Self) -> Self {
        Self(zip(self.0, other.0, lesser))
    }

    #[inline]
    fn max(self, other: Self) -> Self {
        Self(zip(self.0, other.0, greater))
    }

    #[inline]
    fn abs(self) -> Self {
        self.map(f64::abs)
    }

    #[inline]
    fn sqrt(self) -> Self {
        self.map(f64::sqrt)
    }

    #[inline]
    fn floor(self) -> Self {
        self.map(f64::floor)
    }

    #[inline]
    fn mul_add(self, a: Self, b: Self) -> Self {
        self * a + b
    }

    #[inline]
    fn power_of_two(self) -> Self {
        self.map(|k| f64::from_bits((k + EXPONENT_SHIFTER).to_bits() << 52))
    }

    #[inline]
    fn exponent(self) -> Self {
        self.map(|x| f64::from((x.to_bits() >> 52) as i32 - 1023))
    }

    #[inline]
    fn lt(self, other: Self) -> Mask {
        self.compare(other, |a, b| a < b)
    }

    #[inline]
    fn le(self, other: Self) -> Mask {
        self.compare(other, |a, b| a <= b)
    }

    #[inline]
    fn eq(self, other: Self) -> Mask {
        self.compare(other, |a, b| a == b)
    }

    #[inline]
    fn select(mask: Mask, yes: Self, no: Self) -> Self {
        let differences = zip(yes.0, no.0, |a, b| a.to_bits() ^ b.to_bits());
        let flips = zip(differences, mask.0, |difference, mask| {
            f64::from_bits(difference & mask)
        });
        Self(zip(no.0, flips, |a, b| {
            f64::from_bits(a.to_bits() ^ b.to_bits())
        }))
    }

    #[inline]
    fn bits(mask: Mask) -> u8 {
        (0..8).fold(0, |bits, lane| bits | (mask.0[lane] & 1 << lane)) as u8
    }

    // Without a fused operation, both roundings need their own step.
    #[inline]
    fn fused<const U: bool>(self, factor: Self, addend: Self) -> Self {
        (self * factor)
            .pad::<U>(f64::EPSILON, self.underflow())
            .sum::<U>(addend)
    }
}
