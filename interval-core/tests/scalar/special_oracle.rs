//! The special functions in multiprecision, by other methods than the library's wherever one is at
//! hand: plain series with enough bits to outlast any cancellation, Spouge's formula, differences
//! and the trapezoid rule.

use std::cell::RefCell;
use std::ops::{Add, Div, Mul, Neg, Sub};

use astro_float::{BigFloat, Consts, RoundingMode};

use crate::oracle::{NEAREST, big};

const BITS: usize = 768;

thread_local! {
    static CONSTANTS: RefCell<Consts> = RefCell::new(Consts::new().unwrap());
    static SPOUGE: Vec<Big> = spouge_coefficients();
    static EULER: Big = -polygamma(0, 1.0);
}

#[derive(Clone)]
pub struct Big(pub BigFloat);

impl From<f64> for Big {
    fn from(x: f64) -> Self {
        Self(big(x))
    }
}

impl From<&Big> for Big {
    fn from(x: &Big) -> Self {
        x.clone()
    }
}

macro_rules! operators {
    ($($Op:ident $op:ident)*) => {$(
        impl<T: Into<Big>> $Op<T> for Big {
            type Output = Big;
            fn $op(self, other: T) -> Big {
                Big(BigFloat::$op(&self.0, &other.into().0, BITS, NEAREST))
            }
        }
    )*};
}
operators!(Add add Sub sub Mul mul Div div);

impl Neg for Big {
    type Output = Big;
    fn neg(self) -> Big {
        self * -1.0
    }
}

type Function = fn(&BigFloat, usize, RoundingMode, &mut Consts) -> BigFloat;

impl Big {
    pub fn apply(&self, function: Function) -> Self {
        CONSTANTS.with_borrow_mut(|constants| Self(function(&self.0, BITS, NEAREST, constants)))
    }

    pub fn ln(&self) -> Self {
        Self(self.0.abs()).apply(BigFloat::ln)
    }

    fn sqrt(&self) -> Self {
        Self(self.0.sqrt(BITS, NEAREST))
    }

    pub fn powi(&self, n: u32) -> Self {
        Self(self.0.powi(n as usize, BITS, NEAREST))
    }

    fn is_lost_in(&self, sum: &Self) -> bool {
        self.0.is_zero() || self.0.exponent().unwrap() < sum.0.exponent().unwrap() - BITS as i32
    }
}

fn pi() -> Big {
    CONSTANTS.with_borrow_mut(|constants| Big(constants.pi(BITS, NEAREST)))
}

fn factorial(n: u32) -> Big {
    (1..=n).fold(1.0.into(), |product, k| product * f64::from(k))
}

/// The sum of `weight(k) t(k)`, where `t(0) = 1` and `t(k) = t(k - 1) step / divisor(k)`.
fn series(step: Big, divisor: impl Fn(f64) -> f64, mut weight: impl FnMut(f64) -> Big) -> Big {
    let (mut term, mut sum, mut k) = (Big::from(1.0), weight(0.0), 0.0);
    while k < 3.0 || !term.is_lost_in(&sum) {
        k += 1.0;
        term = term * &step / divisor(k);
        sum = sum + weight(k) * &term;
    }
    sum
}

pub fn erf(x: f64) -> Big {
    let square = Big::from(x) * x;
    let sum = series(square.clone() * 2.0, |k| 2.0 * k + 1.0, |_| 1.0.into());
    sum * (-square).apply(BigFloat::exp) * x * 2.0 / pi().sqrt()
}

pub fn sinc_derivative(order: u32, x: f64) -> Big {
    let (odd, n) = (f64::from(order % 2), f64::from(order));
    let divisor = |k: f64| (2.0 * k + odd) * (2.0 * k + odd - 1.0);
    let sum = series(Big::from(-x) * x, divisor, |k| {
        Big::from(1.0) / (2.0 * k + odd + n + 1.0)
    });
    sum * [1.0, -x, -1.0, x][order as usize % 4]
}

/// Spouge's formula with this many terms errs by under 2^-420.
const TERMS: u32 = 160;

fn spouge_coefficients() -> Vec<Big> {
    let e = Big::from(1.0).apply(BigFloat::exp);
    let coefficient = |k: u32| {
        let base = Big::from(f64::from(TERMS - k));
        base.powi(k) / base.sqrt() * e.powi(TERMS - k) / factorial(k - 1)
            * if k % 2 == 1 { 1.0 } else { -1.0 }
    };
    [(pi() * 2.0).sqrt()]
        .into_iter()
        .chain((1..TERMS).map(coefficient))
        .collect()
}

/// The argument moved up to be positive, and the factors `x, x + 1, …` that it passed.
fn shifted(x: f64) -> (Big, Vec<Big>) {
    let steps = (2.0 - x).max(0.0) as u32;
    let at = |j| Big::from(x) + f64::from(j);
    (at(steps), (0..steps).map(at).collect())
}

fn ln_gamma_of_positive(z: &Big) -> Big {
    let sum = SPOUGE.with(|c| {
        (1..c.len()).fold(c[0].clone(), |sum, k| {
            sum + c[k].clone() / (z.clone() + k as f64)
        })
    });
    let base = z.clone() + f64::from(TERMS);
    base.ln() * (z.clone() + 0.5) - base + (sum / z).ln()
}

pub fn gamma(x: f64) -> Big {
    let (z, factors) = shifted(x);
    factors
        .into_iter()
        .fold(ln_gamma_of_positive(&z).apply(BigFloat::exp), Div::div)
}

pub fn lgamma(x: f64) -> Big {
    if x > 2.0 {
        ln_gamma_of_positive(&x.into())
    } else {
        gamma(x).ln()
    }
}

/// A central difference of `ln Γ`, for small orders.
pub fn polygamma(order: u32, x: f64) -> Big {
    let ((z, factors), n) = (shifted(x), order + 1);
    let step = 2f64.powi(-50) * x.max(1.0);
    let difference = (0..=n).fold(Big::from(0.0), |sum, k| {
        let at = z.clone() + Big::from(step) * (f64::from(n) / 2.0 - f64::from(k));
        let weight = factorial(n) / factorial(k) / factorial(n - k) * (-1f64).powi(k as i32);
        sum + weight * ln_gamma_of_positive(&at)
    });
    let pole = |factor: Big| factorial(order) / (-factor).powi(n);
    factors
        .into_iter()
        .map(pole)
        .fold(difference / Big::from(step).powi(n), Add::add)
}

/// J for `sign` -1, and I for 1.
pub fn first_kind(n: u32, x: f64, sign: f64) -> Big {
    let half = Big::from(x) / 2.0;
    series(
        half.powi(2) * sign,
        |k| k * (k + f64::from(n)),
        |_| 1.0.into(),
    ) * half.powi(n)
        / factorial(n)
}

/// Y for `sign` -1, and K for 1, each by its own series at any order. The digits of Euler's
/// constant are too few for K beyond about 10.
pub fn second_kind(n: u32, x: f64, sign: f64) -> Big {
    let (half, order) = (Big::from(x) / 2.0, f64::from(n));
    let step = half.powi(2) * sign;
    let finite = (0..n).fold(Big::from(0.0), |sum, k| {
        sum + factorial(n - k - 1) / factorial(k) * (-step.clone()).powi(k)
    });
    let mut weight = (1..=n).fold((half.ln() + EULER.with(Big::clone)) * -2.0, |sum, k| {
        sum + Big::from(1.0) / f64::from(k)
    });
    let sum = series(
        step,
        |k| k * (k + order),
        |k| {
            if k > 0.0 {
                weight = weight.clone() + Big::from(2.0 * k + order) / (k * (k + order));
            }
            weight.clone()
        },
    );
    let total = finite / half.powi(n) + sum * half.powi(n) / factorial(n) * (-sign).powi(n as i32);
    if sign < 0.0 {
        -total / pi()
    } else {
        total / 2.0
    }
}

/// K as the integral of `exp(-x cosh t) cosh(n t)`, for `x` from 5 to a few hundred.
pub fn k_by_quadrature(n: u32, x: f64) -> Big {
    const STEP: f64 = 1.0 / 64.0;
    let growth = Big::from(STEP).apply(BigFloat::exp);
    let cosh = |power: Big| (Big::from(1.0) / &power + power) / 2.0;
    let sum = (1..6 * 64).fold(Big::from(-x).apply(BigFloat::exp) / 2.0, |sum, k| {
        let exponent = (cosh(growth.powi(k)) * -x).0;
        let decay = CONSTANTS.with_borrow_mut(|constants| exponent.exp(128, NEAREST, constants));
        sum + Big(decay) * cosh(growth.powi(k * n))
    });
    sum * STEP
}
