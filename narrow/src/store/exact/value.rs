//! What the tableau keeps of a variable: its value, and a fingerprint of how it can move.

use crate::store::Rational;

/// `real + slope·δ`, for every small enough positive δ. The order of the fields gives the order.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Perturbed {
    pub real: Rational,
    pub slope: Rational,
}

impl From<Rational> for Perturbed {
    fn from(real: Rational) -> Self {
        let slope = Rational::ZERO;
        Self { real, slope }
    }
}

impl Perturbed {
    pub fn plus(&self, other: &Self) -> Self {
        Self {
            real: &self.real + &other.real,
            slope: &self.slope + &other.slope,
        }
    }

    pub fn minus(&self, other: &Self) -> Self {
        Self {
            real: &self.real - &other.real,
            slope: &self.slope - &other.slope,
        }
    }

    pub fn times(&self, factor: &Rational) -> Self {
        Self {
            real: &self.real * factor,
            slope: &self.slope * factor,
        }
    }
}

/// A value, or a change of one.
///
/// The residues of all variables form a random direction that keeps the equations, modulo a prime.
/// A variable that the equations fix has residue 0, and any other almost never has. This only says
/// where to look: each such variable is then checked exactly.
#[derive(Clone, Debug)]
pub struct State {
    pub value: Perturbed,
    pub residue: u64,
}

const PRIME: u64 = (1 << 61) - 1;

fn product(a: u64, b: u64) -> u64 {
    let wide = u128::from(a) * u128::from(b);
    ((wide as u64 & PRIME) + (wide >> 61) as u64) % PRIME
}

/// The inverse modulo the prime, by Euclid's algorithm.
fn inverse(x: u64) -> u64 {
    let ((mut a, mut b), (mut s, mut t)) = ((x as i64, PRIME as i64), (1i64, 0i64));
    while b != 0 {
        (s, t) = (t, s - a / b * t);
        (a, b) = (b, a % b);
    }
    s.rem_euclid(PRIME as i64) as u64
}

impl From<Perturbed> for State {
    fn from(value: Perturbed) -> Self {
        Self { value, residue: 0 }
    }
}

impl State {
    /// Zero, with a residue of its own for each seed.
    pub fn free(seed: usize) -> Self {
        Self {
            value: Rational::ZERO.into(),
            residue: xxhash_rust::xxh3::xxh3_64(&seed.to_le_bytes()) % (PRIME - 1) + 1,
        }
    }

    /// The change that makes this the constant `target`.
    pub fn towards(&self, target: Rational) -> Self {
        Self {
            value: Perturbed::from(target).minus(&self.value),
            residue: (PRIME - self.residue) % PRIME,
        }
    }

    pub fn plus(&self, other: &Self) -> Self {
        Self {
            value: self.value.plus(&other.value),
            residue: (self.residue + other.residue) % PRIME,
        }
    }

    pub fn times(&self, factor: &Rational) -> Self {
        let residue = match (self.residue != 0).then(|| factor.residues(PRIME)) {
            None => 0,
            Some((top, 1)) => product(self.residue, top),
            Some((top, bottom)) => product(self.residue, product(top, inverse(bottom))),
        };
        Self {
            value: self.value.times(factor),
            residue,
        }
    }

    pub fn is_zero(&self) -> bool {
        self.residue == 0 && self.value.real.is_zero() && self.value.slope.is_zero()
    }
}
