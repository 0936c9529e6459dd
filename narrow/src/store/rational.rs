//! Exact fractions of any size, on machine integers while they fit.

use std::borrow::Cow;
use std::cmp::Ordering;
use std::fmt;
use std::ops::{Add, Div, Mul, Neg, Sub};
use std::sync::Arc;

use dashu_int::ops::{BitTest, SquareRoot, UnsignedAbs};
use dashu_int::{IBig, UBig};
use dashu_ratio::RBig;
use surebox_interval_core::{DefaultMode, Interval};

use crate::Expr;
use crate::expr::{Fraction, Number};

/// A decimal whose exponent is larger is not expanded.
const LARGEST_EXPONENT: usize = 4096;

/// An exact fraction. It displays as `-3/4`, or as an integer.
///
/// Dividing by zero panics, as for an integer.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Rational(Repr);

/// In lowest terms, and `Small` whenever it can be, so that equal numbers are equal here.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
enum Repr {
    /// The numerator is not `i64::MIN`, and the denominator is positive.
    Small(i64, i64),
    Big(Arc<RBig>),
}

fn gcd(mut a: u64, mut b: u64) -> u64 {
    while b != 0 {
        (a, b) = (b, a % b);
    }
    a
}

impl From<i64> for Rational {
    fn from(value: i64) -> Self {
        Self::reduced(value.into(), 1)
    }
}

impl Rational {
    pub(super) const ZERO: Self = Self(Repr::Small(0, 1));
    pub(super) const ONE: Self = Self(Repr::Small(1, 1));

    /// The value of a decimal such as `-2.5e-3`, or of a quotient of two such as `1/3`.
    pub fn parse(text: &str) -> Option<Self> {
        match text.split_once('/') {
            None => Self::from_decimal(text),
            Some((top, bottom)) => {
                Some(&Self::from_decimal(top)? * &Self::from_decimal(bottom)?.recip()?)
            }
        }
    }

    fn from_decimal(text: &str) -> Option<Self> {
        let (mantissa, exponent) = text.split_once(['e', 'E', 'd', 'D']).unwrap_or((text, "0"));
        let (whole, decimals) = mantissa.split_once('.').unwrap_or((mantissa, ""));
        let exponent = i64::from(exponent.parse::<i32>().ok()?) - decimals.len() as i64;
        let size = Some(exponent.unsigned_abs() as usize).filter(|&n| n <= LARGEST_EXPONENT)?;
        let digits: IBig = format!("{whole}{decimals}").parse().ok()?;
        let power = UBig::from(10u8).pow(size);
        Some(Self::from_big(match exponent {
            ..0 => RBig::from_parts(digits, power),
            _ => RBig::from(digits * power),
        }))
    }

    /// `None` unless the double is finite.
    pub(super) fn from_double(value: f64) -> Option<Self> {
        if value.abs() < 9e15 && value == value as i64 as f64 {
            return Some((value as i64).into());
        }
        match Fraction::from_double(value) {
            Some(fraction) => Some(Self::from_fraction(fraction)),
            None => RBig::try_from(value).ok().map(Self::from_big),
        }
    }

    pub(super) fn from_fraction(fraction: Fraction) -> Self {
        let (top, bottom) = fraction.parts();
        Self::reduced(top, bottom)
    }

    /// From coprime parts, the second of them positive.
    fn reduced(top: i128, bottom: i128) -> Self {
        match (i64::try_from(top), i64::try_from(bottom)) {
            (Ok(top), Ok(bottom)) if top != i64::MIN => Self(Repr::Small(top, bottom)),
            _ => {
                let big = RBig::from_parts(top.into(), bottom.unsigned_abs().into());
                Self(Repr::Big(big.into()))
            }
        }
    }

    fn from_big(big: RBig) -> Self {
        if big.numerator().bit_len() <= 64
            && big.denominator().bit_len() <= 64
            && let (Ok(top), Ok(bottom)) =
                (big.numerator().try_into(), big.denominator().try_into())
        {
            return Self::reduced(top, bottom);
        }
        Self(Repr::Big(big.into()))
    }

    fn to_big(&self) -> Cow<'_, RBig> {
        match &self.0 {
            &Repr::Small(top, bottom) => {
                Cow::Owned(RBig::from_parts(top.into(), bottom.unsigned_abs().into()))
            }
            Repr::Big(big) => Cow::Borrowed(big),
        }
    }

    /// The numerator and the positive denominator, if they fit.
    pub fn parts(&self) -> Option<(i64, i64)> {
        match self.0 {
            Repr::Small(top, bottom) => Some((top, bottom)),
            Repr::Big(_) => None,
        }
    }

    /// The tightest interval that holds the number.
    pub fn enclosure(&self) -> Interval {
        if let Some((top, bottom)) = self.parts()
            && top.abs().max(bottom) <= 1 << 53
        {
            let top = Interval::point(top as f64);
            return if bottom == 1 {
                top
            } else {
                DefaultMode::run(|| top / bottom as f64)
            };
        }
        let _mode = DefaultMode::enter();
        // The conversion is only a guess: each end is checked exactly.
        let near = self.to_big().to_f64().value().clamp(f64::MIN, f64::MAX);
        let side = |x: f64| Self::from_double(x).map(|x| x.cmp(self));
        let (mut lo, mut hi) = (near, near);
        while side(lo) == Some(Ordering::Greater) {
            lo = lo.next_down();
        }
        while side(hi) == Some(Ordering::Less) {
            hi = hi.next_up();
        }
        Interval::new(lo, hi)
    }

    /// The number as an expression. A [`Store`](super::Store) reads it back exactly, unless one of
    /// its parts is beyond the range of doubles.
    pub fn to_expr(&self) -> Expr {
        let _mode = DefaultMode::enter();
        let small = self
            .parts()
            .and_then(|(p, q)| Fraction::new(p.into(), q.into()));
        if let Some(fraction) = small {
            return Expr::number(Number::from_fraction(fraction));
        }
        let (big, enclosure) = (self.to_big(), self.enclosure());
        let quotient = || {
            let top = Expr::decimal(&big.numerator().to_string())?;
            let bottom = Expr::decimal(&big.denominator().to_string())?;
            Some(if self.is_integer() { top } else { top / bottom })
        };
        let needs_parts = !enclosure.is_point() && self.bits() < f64::MAX_EXP as usize;
        let exact = needs_parts.then(quotient).flatten();
        exact.unwrap_or_else(|| Expr::enclosed(enclosure))
    }

    /// The length of the longer part.
    pub(super) fn bits(&self) -> usize {
        match &self.0 {
            Repr::Small(top, bottom) => 64 - (top.abs() | bottom).leading_zeros() as usize,
            Repr::Big(big) => big.numerator().bit_len().max(big.denominator().bit_len()),
        }
    }

    /// The numerator and the denominator modulo a number below 2^63.
    pub(super) fn residues(&self, modulus: u64) -> (u64, u64) {
        match &self.0 {
            Repr::Small(top, bottom) => (
                top.rem_euclid(modulus as i64) as u64,
                *bottom as u64 % modulus,
            ),
            Repr::Big(big) => {
                let size = big.numerator().unsigned_abs() % modulus;
                let top = if self.sign().is_lt() {
                    (modulus - size) % modulus
                } else {
                    size
                };
                (top, big.denominator() % modulus)
            }
        }
    }

    pub(super) fn is_zero(&self) -> bool {
        matches!(self.0, Repr::Small(0, _))
    }

    pub(super) fn is_integer(&self) -> bool {
        match &self.0 {
            Repr::Small(_, bottom) => *bottom == 1,
            Repr::Big(big) => big.denominator().is_one(),
        }
    }

    /// How the number compares with zero.
    pub(super) fn sign(&self) -> Ordering {
        match &self.0 {
            Repr::Small(top, _) => top.cmp(&0),
            Repr::Big(big) => big.numerator().cmp(&IBig::ZERO),
        }
    }

    pub(super) fn abs(&self) -> Self {
        if self.sign().is_lt() {
            -self
        } else {
            self.clone()
        }
    }

    pub(super) fn denominator(&self) -> Self {
        match &self.0 {
            Repr::Small(_, bottom) => (*bottom).into(),
            Repr::Big(big) => Self::from_big(big.denominator().clone().into()),
        }
    }

    pub(super) fn recip(&self) -> Option<Self> {
        Some(match &self.0 {
            Repr::Small(0, _) => return None,
            Repr::Small(top, bottom) => Self(Repr::Small(bottom * top.signum(), top.abs())),
            Repr::Big(big) => Self::from_big(RBig::ONE / &**big),
        })
    }

    pub(super) fn floor(&self) -> Self {
        match &self.0 {
            Repr::Small(top, bottom) => top.div_euclid(*bottom).into(),
            Repr::Big(big) => Self::from_big(big.floor().into()),
        }
    }

    pub(super) fn ceil(&self) -> Self {
        -&(-self).floor()
    }

    /// `None` for a negative power of zero.
    pub(super) fn powi(&self, exponent: i32) -> Option<Self> {
        let base = if exponent < 0 {
            self.recip()?
        } else {
            self.clone()
        };
        let (big, count) = (base.to_big(), exponent.unsigned_abs() as usize);
        let (top, bottom) = (big.numerator().pow(count), big.denominator().pow(count));
        Some(Self::from_big(RBig::from_parts(top, bottom)))
    }

    /// The square root, if it is a fraction.
    pub(super) fn sqrt(&self) -> Option<Self> {
        let big = self.to_big();
        let top = big.numerator().unsigned_abs().sqrt();
        let root = Self::from_big(RBig::from_parts(top.into(), big.denominator().sqrt()));
        (&root * &root == *self).then_some(root)
    }
}

impl Neg for &Rational {
    type Output = Rational;

    fn neg(self) -> Rational {
        match &self.0 {
            Repr::Small(top, bottom) => Rational(Repr::Small(-top, *bottom)),
            Repr::Big(big) => Rational::from_big(-&**big),
        }
    }
}

impl Add for &Rational {
    type Output = Rational;

    fn add(self, other: Self) -> Rational {
        match (&self.0, &other.0) {
            (Repr::Small(0, _), _) => other.clone(),
            (_, Repr::Small(0, _)) => self.clone(),
            (&Repr::Small(a, 1), &Repr::Small(c, 1)) => {
                Rational::reduced(i128::from(a) + i128::from(c), 1)
            }
            // Henrici's method: only a factor that the denominators share can cancel.
            (&Repr::Small(a, b), &Repr::Small(c, d)) => {
                let shared = gcd(b as u64, d as u64) as i64;
                let (b, rest) = (i128::from(b / shared), i128::from(d / shared));
                let top = i128::from(a) * rest + i128::from(c) * b;
                if top == 0 {
                    return Rational::ZERO;
                }
                let common = gcd(shared as u64, (top.unsigned_abs() % shared as u128) as u64);
                Rational::reduced(top / i128::from(common), b * i128::from(d / common as i64))
            }
            _ => Rational::from_big(&*self.to_big() + &*other.to_big()),
        }
    }
}

impl Sub for &Rational {
    type Output = Rational;

    fn sub(self, other: Self) -> Rational {
        self + &-other
    }
}

impl Mul for &Rational {
    type Output = Rational;

    fn mul(self, other: Self) -> Rational {
        match (&self.0, &other.0) {
            (Repr::Small(0, _), _) | (_, Repr::Small(0, _)) => Rational::ZERO,
            (Repr::Small(1, 1), _) => other.clone(),
            (_, Repr::Small(1, 1)) => self.clone(),
            (&Repr::Small(a, 1), &Repr::Small(c, 1)) => {
                Rational::reduced(i128::from(a) * i128::from(c), 1)
            }
            (&Repr::Small(a, b), &Repr::Small(c, d)) => {
                let first = gcd(a.unsigned_abs(), d as u64) as i64;
                let second = gcd(c.unsigned_abs(), b as u64) as i64;
                Rational::reduced(
                    i128::from(a / first) * i128::from(c / second),
                    i128::from(b / second) * i128::from(d / first),
                )
            }
            _ => Rational::from_big(&*self.to_big() * &*other.to_big()),
        }
    }
}

impl Div for &Rational {
    type Output = Rational;

    fn div(self, other: Self) -> Rational {
        self.mul(&other.recip().expect("the divisor is not zero"))
    }
}

impl Ord for Rational {
    fn cmp(&self, other: &Self) -> Ordering {
        match (self.parts(), other.parts()) {
            (Some((a, b)), Some((c, d))) => {
                (i128::from(a) * i128::from(d)).cmp(&(i128::from(c) * i128::from(b)))
            }
            _ => self.to_big().cmp(&other.to_big()),
        }
    }
}

impl PartialOrd for Rational {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl fmt::Display for Rational {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.to_big().fmt(out)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn machine_arithmetic_agrees_with_long_arithmetic() {
        let mut rng = fastrand::Rng::with_seed(1);
        let mut any = || {
            let mut part = || (rng.i64(..) >> rng.u32(..64)).saturating_mul(rng.i64(1..7));
            Rational::from_big(RBig::from_parts(
                part().into(),
                part().unsigned_abs().max(1).into(),
            ))
        };
        for _ in 0..20_000 {
            let (a, b) = (any(), any());
            let (x, y) = (a.to_big().into_owned(), b.to_big().into_owned());
            assert_eq!(&a + &b, Rational::from_big(&x + &y));
            assert_eq!(&a - &a, Rational::ZERO);
            assert_eq!(&a * &b, Rational::from_big(&x * &y));
            assert_eq!(a.cmp(&b), x.cmp(&y));
            assert_eq!(a.ceil(), Rational::from_big(x.ceil().into()));
            assert_eq!(Rational::parse(&a.to_string()), Some(a.clone()));
            let range = a.enclosure();
            let [lo, hi] = [range.lo(), range.hi()].map(|x| Rational::from_double(x).unwrap());
            assert!(lo <= a && a <= hi && range.hi() <= range.lo().next_up());
        }
    }
}
