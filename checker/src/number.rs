//! Constants, which keep their exact values where those are known.

use std::ops::{Add, Mul};
use std::sync::Arc;

use dashu_int::ops::BitTest;
use surebox_interval_core::Interval;

use crate::Rational;

/// A fraction of more words than this is forgotten, which bounds the work.
const WORDS: usize = 64;

/// One real number.
#[derive(Clone, Debug)]
pub(crate) struct Number {
    pub(crate) range: Interval,
    /// The value, if it is known and the range is no point.
    fraction: Option<Arc<Rational>>,
}

pub(crate) fn words(x: &Rational) -> usize {
    (x.numerator().bit_len() + x.denominator().bit_len()) / 64
}

/// The doubles next to a fraction, unless one is infinite. The rounding is checked, not trusted.
pub(crate) fn enclosure(x: &Rational) -> Option<Interval> {
    let (near, exact) = (x.to_f64().value(), |y: f64| Rational::try_from(y).ok());
    let lo = [near, near.next_down()][usize::from(exact(near)? > *x)];
    let hi = [near, near.next_up()][usize::from(exact(near)? < *x)];
    (exact(lo)? <= *x && *x <= exact(hi)?).then(|| Interval::new(lo, hi))
}

impl From<Interval> for Number {
    fn from(range: Interval) -> Self {
        let fraction = None;
        Self { range, fraction }
    }
}

impl Number {
    pub(crate) fn new(range: Interval, value: impl FnOnce() -> Option<Rational>) -> Self {
        let fraction = if range.is_point() { None } else { value() };
        let fraction = fraction.filter(|x| words(x) <= WORDS).map(Arc::new);
        Self { range, fraction }
    }

    pub(crate) fn exact(&self) -> Option<Rational> {
        match self.range.is_point() {
            true => self.range.lo().try_into().ok(),
            false => self.fraction.as_deref().cloned(),
        }
    }

    pub(crate) fn recip(&self) -> Self {
        let value = || Some(Rational::ONE / self.exact().filter(|x| !x.is_zero())?);
        Self::new(self.range.recip(), value)
    }
}

impl Add for &Number {
    type Output = Number;
    fn add(self, other: Self) -> Number {
        Number::new(self.range + other.range, || {
            Some(self.exact()? + other.exact()?)
        })
    }
}

impl Mul for &Number {
    type Output = Number;
    fn mul(self, other: Self) -> Number {
        Number::new(self.range * other.range, || {
            Some(self.exact()? * other.exact()?)
        })
    }
}
