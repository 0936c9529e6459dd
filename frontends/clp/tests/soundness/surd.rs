//! Exact arithmetic on the numbers `a + b√2` with rational `a` and `b`.

use std::cmp::Ordering;

use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::{Signed, Zero};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Surd(BigRational, BigRational);

fn whole(value: i64) -> BigRational {
    BigRational::from_integer(value.into())
}

fn rational_root(x: &BigRational) -> Option<BigRational> {
    let root = BigRational::new(x.numer().abs().sqrt(), x.denom().sqrt());
    (&root * &root == *x).then_some(root)
}

impl From<i64> for Surd {
    fn from(value: i64) -> Self {
        whole(value).into()
    }
}

impl From<BigRational> for Surd {
    fn from(value: BigRational) -> Self {
        Self(value, whole(0))
    }
}

impl Surd {
    pub fn neg(&self) -> Self {
        Self(-&self.0, -&self.1)
    }

    pub fn add(&self, other: &Self) -> Self {
        Self(&self.0 + &other.0, &self.1 + &other.1)
    }

    pub fn mul(&self, Self(c, d): &Self) -> Self {
        let Self(a, b) = self;
        Self(a * c + b * d * whole(2), a * d + b * c)
    }

    fn norm(&self) -> BigRational {
        &self.0 * &self.0 - &self.1 * &self.1 * whole(2)
    }

    pub fn recip(&self) -> Option<Self> {
        let norm = Some(self.norm()).filter(|norm| !norm.is_zero())?;
        Some(Self(&self.0 / &norm, -&self.1 / &norm))
    }

    pub fn sign(&self) -> Ordering {
        let is_rational = self.1.is_zero() || self.norm().is_positive();
        if is_rational { &self.0 } else { &self.1 }.cmp(&whole(0))
    }

    pub fn compare(&self, other: &Self) -> Ordering {
        self.add(&other.neg()).sign()
    }

    pub fn as_integer(&self) -> Option<BigInt> {
        (self.1.is_zero() && self.0.is_integer()).then(|| self.0.to_integer())
    }

    pub fn floor(&self) -> Self {
        let size = (&self.1 * &self.1 * whole(2)).to_integer().sqrt();
        let near = self.0.floor() + self.1.signum() * size;
        let candidates = (-2..=2).rev().map(|step| Self::from(&near + whole(step)));
        { candidates }.find(|n| n.compare(self).is_le()).unwrap()
    }

    /// The square root, if it is rational or a rational multiple of √2.
    pub fn sqrt(&self) -> Option<Self> {
        let multiple = || rational_root(&(&self.0 / whole(2))).map(|b| Self(whole(0), b));
        let root = rational_root(&self.0).map(Self::from).or_else(multiple);
        root.filter(|_| self.1.is_zero())
    }
}
