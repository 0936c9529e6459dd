//! Sparse polynomials in any number of variables, with rational coefficients.

use std::collections::BTreeMap;
use std::ops::{Add, Mul, Neg, Sub};

use dashu_int::ops::BitTest;
use surebox_interval_core::Interval;

use crate::{Budget, GaveUp, Rational, fraction_work};

/// A product of variables: each one's number and its positive exponent, from the highest number down.
/// So they sort lexicographically.
pub type Powers = Vec<(u32, u32)>;

/// A polynomial. Equal polynomials compare equal.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Polynomial(BTreeMap<Powers, Rational>);

/// The tightest interval around a fraction, or nearly so at the ends of the doubles.
pub fn enclose(x: &Rational) -> Interval {
    let near = x.to_f64().value().clamp(f64::MIN, f64::MAX);
    let exact = |double: f64| Rational::try_from(double).ok();
    let (mut lo, mut hi) = (near, near);
    // The conversion is only a guess. These comparisons are the proof.
    while exact(lo).is_some_and(|lo| lo > *x) {
        lo = lo.next_down();
    }
    while exact(hi).is_some_and(|hi| hi < *x) {
        hi = hi.next_up();
    }
    Interval::new(lo, hi)
}

/// The product of `a` and `b` to the power `sign`, if no exponent is negative.
fn combine(a: &Powers, b: &Powers, sign: i32) -> Option<Powers> {
    let mut all: BTreeMap<u32, u32> = a.iter().copied().collect();
    for &(variable, exponent) in b {
        let own = all.entry(variable).or_default();
        *own = own.checked_add_signed(sign * exponent as i32)?;
    }
    Some(
        all.into_iter()
            .rev()
            .filter(|(_, exponent)| *exponent > 0)
            .collect(),
    )
}

impl Polynomial {
    /// The constant 1.
    pub fn one() -> Self {
        Self::constant(Rational::ONE)
    }

    /// A constant.
    pub fn constant(value: Rational) -> Self {
        Self::term(Vec::new(), value)
    }

    /// The variable with this number.
    pub fn variable(number: usize) -> Self {
        Self::term(vec![(number as u32, 1)], Rational::ONE)
    }

    fn term(powers: Powers, coefficient: Rational) -> Self {
        let mut term = Self::default();
        term.add_term(powers, coefficient);
        term
    }

    /// The terms, the leading one last. No coefficient is zero.
    pub fn terms(
        &self,
    ) -> impl DoubleEndedIterator<Item = (&Powers, &Rational)> + ExactSizeIterator {
        self.0.iter()
    }

    /// Whether it is the constant 0.
    pub fn is_zero(&self) -> bool {
        self.0.is_empty()
    }

    /// The value, if no variable occurs.
    pub fn as_constant(&self) -> Option<Rational> {
        match self.0.last_key_value() {
            None => Some(Rational::ZERO),
            Some((powers, value)) => powers.is_empty().then(|| value.clone()),
        }
    }

    /// The highest total degree of a term.
    pub fn degree(&self) -> u32 {
        let degrees = self
            .0
            .keys()
            .map(|powers| powers.iter().map(|(_, n)| n).sum());
        degrees.max().unwrap_or(0)
    }

    /// The variables that occur, some of them more than once.
    pub fn variables(&self) -> impl Iterator<Item = usize> {
        self.0
            .keys()
            .flatten()
            .map(|&(variable, _)| variable as usize)
    }

    pub(crate) fn add_term(&mut self, powers: Powers, coefficient: Rational) {
        let sum = self.0.remove(&powers).unwrap_or_default() + coefficient;
        if !sum.is_zero() {
            self.0.insert(powers, sum);
        }
    }

    /// The multiple by a constant.
    #[must_use]
    pub fn scaled(&self, factor: &Rational) -> Self {
        self * &Self::constant(factor.clone())
    }

    fn cost(&self) -> usize {
        self.0.values().map(|x| 200 + fraction_work(x)).sum()
    }

    /// The product, unless it takes too much work, or its degree or its numbers are huge.
    pub fn times(&self, other: &Self, budget: &mut Budget<'_>) -> Result<Self, GaveUp> {
        let is_huge = |x: &Rational| x.numerator().bit_len() + x.denominator().bit_len() > 1 << 16;
        if self.degree() + other.degree() > 1 << 12 || self.0.values().any(is_huge) {
            return Err(GaveUp::Unsuitable);
        }
        budget.spend(self.cost() * other.0.len() + other.cost() * self.0.len())?;
        Ok(self * other)
    }

    /// A power, likewise.
    pub fn power(&self, exponent: u32, budget: &mut Budget<'_>) -> Result<Self, GaveUp> {
        if exponent == 0 {
            return Ok(Self::one());
        }
        let half = self.power(exponent / 2, budget)?;
        let square = half.times(&half, budget)?;
        if exponent % 2 == 1 {
            square.times(self, budget)
        } else {
            Ok(square)
        }
    }

    /// The quotient, if `divisor` divides this and is not 0.
    pub fn divided_by(
        &self,
        divisor: &Self,
        budget: &mut Budget<'_>,
    ) -> Result<Option<Self>, GaveUp> {
        let (mut rest, mut quotient) = (self.clone(), Self::default());
        let Some((leading, scale)) = divisor.0.last_key_value() else {
            return Ok(None);
        };
        while let Some((powers, coefficient)) = rest.0.last_key_value() {
            let Some(powers) = combine(powers, leading, -1) else {
                return Ok(None);
            };
            let term = Self::term(powers, coefficient / scale);
            rest -= &term.times(divisor, budget)?;
            quotient += &term;
        }
        Ok(Some(quotient))
    }
}

impl std::ops::AddAssign<&Polynomial> for Polynomial {
    fn add_assign(&mut self, other: &Polynomial) {
        other
            .terms()
            .for_each(|(powers, x)| self.add_term(powers.clone(), x.clone()));
    }
}

impl std::ops::SubAssign<&Polynomial> for Polynomial {
    fn sub_assign(&mut self, other: &Polynomial) {
        other
            .terms()
            .for_each(|(powers, x)| self.add_term(powers.clone(), -x));
    }
}

impl Add for &Polynomial {
    type Output = Polynomial;
    fn add(self, other: Self) -> Polynomial {
        let mut sum = self.clone();
        sum += other;
        sum
    }
}

impl Sub for &Polynomial {
    type Output = Polynomial;
    fn sub(self, other: Self) -> Polynomial {
        let mut difference = self.clone();
        difference -= other;
        difference
    }
}

impl Neg for &Polynomial {
    type Output = Polynomial;
    fn neg(self) -> Polynomial {
        &Polynomial::default() - self
    }
}

impl Mul for &Polynomial {
    type Output = Polynomial;
    fn mul(self, other: Self) -> Polynomial {
        let mut product = Polynomial::default();
        for (a, x) in self.terms() {
            for (b, y) in other.terms() {
                product.add_term(combine(a, b, 1).expect("exponents only grow"), x * y);
            }
        }
        product
    }
}
