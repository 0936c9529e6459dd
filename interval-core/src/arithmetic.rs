//! The four operations, and the functions whose bounds need no rounding.

use crate::interval::{INF, greater, lesser};
use crate::{Interval, backend};
use std::iter::{Product, Sum};
use std::ops::{Add, AddAssign, Div, DivAssign, Mul, MulAssign, Neg, Sub, SubAssign};

impl Neg for Interval {
    type Output = Self;

    #[inline]
    fn neg(self) -> Self {
        Self::raw(0.0 - self.hi, 0.0 - self.lo)
    }
}

macro_rules! operator {
    ($Op:ident $op:ident, $OpAssign:ident $op_assign:ident, $function:expr) => {
        impl $Op for Interval {
            type Output = Interval;

            #[inline]
            fn $op(self, other: Interval) -> Interval {
                $function(self, other)
            }
        }

        impl $Op<f64> for Interval {
            type Output = Interval;

            #[inline]
            fn $op(self, other: f64) -> Interval {
                self.$op(Interval::point(other))
            }
        }

        impl $Op<Interval> for f64 {
            type Output = Interval;

            #[inline]
            fn $op(self, other: Interval) -> Interval {
                Interval::point(self).$op(other)
            }
        }

        impl<T: Into<Interval>> $OpAssign<T> for Interval {
            #[inline]
            fn $op_assign(&mut self, other: T) {
                *self = $function(*self, other.into());
            }
        }
    };
}

#[inline]
fn subtract(x: Interval, y: Interval) -> Interval {
    backend::add(x, -y)
}

operator!(Add add, AddAssign add_assign, backend::add);
operator!(Sub sub, SubAssign sub_assign, subtract);
operator!(Mul mul, MulAssign mul_assign, backend::mul);
operator!(Div div, DivAssign div_assign, backend::div);

impl Sum for Interval {
    fn sum<I: Iterator<Item = Self>>(terms: I) -> Self {
        terms.fold(Self::ZERO, Add::add)
    }
}

impl Product for Interval {
    fn product<I: Iterator<Item = Self>>(factors: I) -> Self {
        factors.fold(Self::ONE, Mul::mul)
    }
}

impl Interval {
    /// `1 / self`.
    #[inline]
    pub fn recip(self) -> Self {
        Self::ONE / self
    }

    /// The square, which is tighter than `self * self`.
    #[inline]
    pub fn sqr(self) -> Self {
        backend::sqr(self)
    }

    /// The square root of the non-negative members.
    #[inline]
    pub fn sqrt(self) -> Self {
        backend::sqrt(self)
    }

    /// Two-piece division: every `q` with `q * d` in `self` for some `d` in `divisor`.
    ///
    /// The pieces are in increasing order, and the second is empty unless there is a gap. When both
    /// operands hold 0 every `q` qualifies, as a Newton step needs (`mulRevToPair` in IEEE 1788).
    pub fn div_pair(self, divisor: Self) -> [Self; 2] {
        if self.contains(0.0) && divisor.contains(0.0) {
            [Self::ENTIRE, Self::EMPTY]
        } else if divisor.lo < 0.0 && divisor.hi > 0.0 {
            let by_negative = self / Self::raw(divisor.lo, 0.0);
            let by_positive = self / Self::raw(0.0, divisor.hi);
            if self.lo > 0.0 {
                [by_negative, by_positive]
            } else {
                [by_positive, by_negative]
            }
        } else {
            [self / divisor, Self::EMPTY]
        }
    }

    /// The absolute value.
    #[inline]
    pub fn abs(self) -> Self {
        Self::new(self.mig(), self.mag())
    }

    /// The sign: -1, 0 or 1.
    #[inline]
    pub fn sign(self) -> Self {
        let sign = |x: f64| f64::from(i8::from(x > 0.0) - i8::from(x < 0.0));
        Self::new(sign(self.lo), sign(self.hi))
    }

    /// The smaller of a member of each.
    #[inline]
    pub fn min(self, other: Self) -> Self {
        Self::new(lesser(self.lo, other.lo), lesser(self.hi, other.hi))
    }

    /// The larger of a member of each.
    #[inline]
    pub fn max(self, other: Self) -> Self {
        Self::new(greater(self.lo, other.lo), greater(self.hi, other.hi))
    }

    /// Each member rounded down to an integer.
    #[inline]
    pub fn floor(self) -> Self {
        Self::raw(self.lo.floor(), self.hi.floor())
    }

    /// Each member rounded up to an integer.
    #[inline]
    pub fn ceil(self) -> Self {
        Self::raw(self.lo.ceil(), self.hi.ceil())
    }

    /// The hull of the members above 0.
    #[inline]
    pub(crate) fn positive_part(self) -> Self {
        if self.hi > 0.0 {
            self.intersect(Self::raw(0.0, INF))
        } else {
            Self::EMPTY
        }
    }
}
