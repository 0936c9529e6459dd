//! Arithmetic on coefficients: exact while the fractions are of a moderate size, and enclosing after.

use std::cmp::Ordering;

use surebox_interval_core::Interval;

use super::Rational;
use crate::expr::Identity;
use crate::{Binary, Expr, Number, Op, Unary};

/// Longer fractions are enclosed, so that a long recurrence does not slow down.
const MOST_BITS: usize = 4096;

/// One real number.
#[derive(Clone, Debug, PartialEq)]
pub(super) enum Scalar {
    Exact(Rational),
    Within(Interval),
}

impl From<&Number> for Scalar {
    fn from(number: &Number) -> Self {
        let exact = match &number.identity {
            &Identity::Fraction(fraction) => Some(Rational::from_fraction(fraction)),
            Identity::Literal(text) => Rational::parse(text),
            _ => None,
        };
        exact.map_or_else(|| number.enclosure().into(), Self::from)
    }
}

impl From<Interval> for Scalar {
    fn from(enclosure: Interval) -> Self {
        let point = enclosure.is_point().then(|| enclosure.lo());
        point
            .and_then(Rational::from_double)
            .map_or(Self::Within(enclosure), Self::Exact)
    }
}

impl From<Rational> for Scalar {
    fn from(value: Rational) -> Self {
        if value.bits() <= MOST_BITS {
            Self::Exact(value)
        } else {
            Self::Within(value.enclosure())
        }
    }
}

impl Scalar {
    pub const ZERO: Self = Self::Exact(Rational::ZERO);
    pub const ONE: Self = Self::Exact(Rational::ONE);

    pub fn integer(value: i64) -> Self {
        Self::Exact(value.into())
    }

    pub fn exact(&self) -> Option<&Rational> {
        match self {
            Self::Exact(value) => Some(value),
            Self::Within(_) => None,
        }
    }

    pub fn enclosure(&self) -> Interval {
        match self {
            Self::Exact(value) => value.enclosure(),
            Self::Within(enclosure) => *enclosure,
        }
    }

    pub fn to_expr(&self) -> Expr {
        match self {
            Self::Exact(value) => value.to_expr(),
            Self::Within(enclosure) => Expr::enclosed(*enclosure),
        }
    }

    pub fn is_zero(&self) -> bool {
        self.exact().is_some_and(Rational::is_zero)
    }

    pub fn is_integer(&self) -> bool {
        self.exact().is_some_and(Rational::is_integer)
    }

    /// Whether it is an integer that a double holds, as are all smaller ones.
    pub fn is_small_integer(&self) -> bool {
        self.exact()
            .is_some_and(|x| x.is_integer() && x.bits() <= 53)
    }

    pub fn neg(&self) -> Self {
        match self {
            Self::Exact(value) => Self::Exact(-value),
            Self::Within(enclosure) => Self::Within(-*enclosure),
        }
    }

    pub fn add(&self, other: &Self) -> Self {
        match (self, other) {
            (Self::Exact(a), Self::Exact(b)) => (a + b).into(),
            _ => (self.enclosure() + other.enclosure()).into(),
        }
    }

    pub fn mul(&self, other: &Self) -> Self {
        match (self, other) {
            (Self::Exact(a), Self::Exact(b)) => (a * b).into(),
            _ => (self.enclosure() * other.enclosure()).into(),
        }
    }

    /// `None` unless the number is certainly not zero.
    pub fn recip(&self) -> Option<Self> {
        match self {
            Self::Exact(value) => value.recip().map(Self::Exact),
            Self::Within(x) => (!x.contains(0.0)).then(|| x.recip().into()),
        }
    }

    /// The order of the two numbers, if it is certain.
    pub fn compare(&self, other: &Self) -> Option<Ordering> {
        if let (Self::Exact(a), Self::Exact(b)) = (self, other) {
            return Some(a.cmp(b));
        }
        match (self.enclosure(), other.enclosure()) {
            (a, b) if a.hi() < b.lo() => Some(Ordering::Less),
            (a, b) if a.lo() > b.hi() => Some(Ordering::Greater),
            (a, b) => (a.is_point() && a == b).then_some(Ordering::Equal),
        }
    }

    /// The result of an operation, if that is certainly defined.
    pub fn apply(op: &Op, operands: &[Self]) -> Option<Self> {
        let exact: Option<Vec<_>> = operands.iter().map(Self::exact).collect();
        if let Some(value) = exact.and_then(|operands| apply_exactly(op, &operands)) {
            return Some(value.into());
        }
        let enclosures: Vec<_> = operands.iter().map(Self::enclosure).collect();
        let (value, is_defined) = op.apply(&enclosures);
        is_defined.then(|| value.into())
    }
}

/// The result, if it is defined, is a fraction and is not too long to compute.
fn apply_exactly(op: &Op, operands: &[&Rational]) -> Option<Rational> {
    let power = |base: &Rational, exponent: i32| {
        let is_short = base.bits().saturating_mul(exponent.unsigned_abs() as usize) <= MOST_BITS;
        is_short.then(|| base.powi(exponent))?
    };
    Some(match (op, operands) {
        (Op::Sum, _) => operands.iter().fold(Rational::ZERO, |sum, x| &sum + x),
        (Op::Neg, &[x]) => -x,
        (Op::Mul, &[x, y]) => x * y,
        (Op::Div, &[x, y]) => x * &y.recip()?,
        (&Op::Powi(exponent), [x]) => power(x, exponent)?,
        (Op::Unary(Unary::Abs), [x]) => x.abs(),
        (Op::Unary(Unary::Sign), [x]) => (x.sign() as i64).into(),
        (Op::Unary(Unary::Floor), [x]) => x.floor(),
        (Op::Unary(Unary::Ceil), [x]) => x.ceil(),
        (Op::Unary(Unary::Sqrt), [x]) => x.sqrt()?,
        (Op::Binary(Binary::Min), &[x, y]) => x.min(y).clone(),
        (Op::Binary(Binary::Max), &[x, y]) => x.max(y).clone(),
        (Op::Binary(Binary::Pow), [x, y]) if x.sign().is_gt() && y.is_integer() => {
            power(x, y.parts()?.0.try_into().ok()?)?
        }
        (Op::Chi, &[test, below, above]) => if test.sign().is_le() { below } else { above }.clone(),
        _ => return None,
    })
}
