//! Arithmetic on coefficients: exact while the fractions are small, and enclosing after that.

use std::cmp::Ordering;

use surebox_interval_core::Interval;

use crate::expr::{Fraction, Identity};
use crate::{Expr, Number, Op};

/// One real number.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Scalar {
    Exact(Fraction),
    Within(Interval),
}

impl From<&Number> for Scalar {
    fn from(number: &Number) -> Self {
        number
            .fraction()
            .map_or(Self::Within(number.enclosure()), Self::Exact)
    }
}

impl From<Interval> for Scalar {
    fn from(enclosure: Interval) -> Self {
        (&Number::within(enclosure, Identity::Enclosed)).into()
    }
}

impl From<Scalar> for Expr {
    fn from(scalar: Scalar) -> Self {
        match scalar {
            Scalar::Exact(fraction) => Self::number(Number::from_fraction(fraction)),
            Scalar::Within(enclosure) => Self::enclosed(enclosure),
        }
    }
}

impl Scalar {
    pub fn integer(value: i128) -> Self {
        let rounded = value as f64;
        let around = || Self::Within(Interval::new(rounded.next_down(), rounded.next_up()));
        Fraction::new(value, 1).map_or_else(around, Self::Exact)
    }

    pub fn exact(self) -> Option<Fraction> {
        if let Self::Exact(fraction) = self {
            Some(fraction)
        } else {
            None
        }
    }

    pub fn enclosure(self) -> Interval {
        match self {
            Self::Exact(fraction) => fraction.enclosure(),
            Self::Within(enclosure) => enclosure,
        }
    }

    pub fn is_zero(self) -> bool {
        self.exact().is_some_and(|fraction| fraction.parts().0 == 0)
    }

    pub fn is_integer(self) -> bool {
        self.exact().is_some_and(|fraction| fraction.parts().1 == 1)
    }

    pub fn neg(self) -> Self {
        match self {
            Self::Exact(fraction) => Self::Exact(fraction.neg()),
            Self::Within(enclosure) => Self::Within(-enclosure),
        }
    }

    pub fn add(self, other: Self) -> Self {
        let exact = self.exact().zip(other.exact()).and_then(|(a, b)| a.add(b));
        exact.map_or_else(
            || (self.enclosure() + other.enclosure()).into(),
            Self::Exact,
        )
    }

    pub fn mul(self, other: Self) -> Self {
        let exact = self.exact().zip(other.exact()).and_then(|(a, b)| a.mul(b));
        exact.map_or_else(
            || (self.enclosure() * other.enclosure()).into(),
            Self::Exact,
        )
    }

    /// `None` unless the number is certainly not zero.
    pub fn recip(self) -> Option<Self> {
        match self {
            Self::Exact(fraction) => fraction.powi(-1).map(Self::Exact),
            Self::Within(x) => (!x.contains(0.0)).then(|| x.recip().into()),
        }
    }

    /// The order of the two numbers, if it is certain.
    pub fn compare(self, other: Self) -> Option<Ordering> {
        if let (Self::Exact(a), Self::Exact(b)) = (self, other) {
            let ((p, q), (r, s)) = (a.parts(), b.parts());
            return Some((p * s).cmp(&(r * q)));
        }
        match (self.enclosure(), other.enclosure()) {
            (a, b) if a.hi() < b.lo() => Some(Ordering::Less),
            (a, b) if a.lo() > b.hi() => Some(Ordering::Greater),
            (a, b) => (a.is_point() && a == b).then_some(Ordering::Equal),
        }
    }

    /// The result of an operation, if that is certainly defined.
    pub fn apply(op: &Op, operands: &[Self]) -> Option<Self> {
        let folded = Expr::new(op.clone(), operands.iter().map(|&x| x.into()).collect());
        let enclosures: Vec<_> = operands.iter().map(|x| x.enclosure()).collect();
        match (folded.op(), op.apply(&enclosures)) {
            (Op::Constant(number), _) => Some(number.into()),
            (_, (value, is_defined)) => is_defined.then(|| value.into()),
        }
    }
}
