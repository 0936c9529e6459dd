//! Monomials packed into words, in graded reverse lexicographic order.

use std::cmp::Ordering;

use crate::Powers;

pub const MOST_VARIABLES: usize = 32;
/// Each exponent has a byte, whose top bit stays clear to catch a borrow.
pub const HIGHEST_DEGREE: u32 = 127;
const TOP_BITS: u128 = u128::from_ne_bytes([0x80; 16]);

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Monomial {
    /// The later variables come first, and in the higher bytes.
    words: [u128; 2],
    pub degree: u32,
}

impl Monomial {
    pub fn variable(number: usize) -> Self {
        let mut words = [0; 2];
        words[1 - number / 16] = 1 << (8 * (number % 16));
        Self { words, degree: 1 }
    }

    pub fn of(powers: &Powers) -> Self {
        let factors = powers
            .iter()
            .flat_map(|&(v, n)| std::iter::repeat_n(v as usize, n as usize));
        factors
            .map(Self::variable)
            .fold(Self::default(), Self::times)
    }

    pub fn exponent(self, variable: usize) -> u32 {
        u32::from((self.words[1 - variable / 16] >> (8 * (variable % 16))) as u8)
    }

    pub fn times(self, other: Self) -> Self {
        debug_assert!(self.degree + other.degree <= HIGHEST_DEGREE);
        Self {
            words: [0, 1].map(|k| self.words[k] + other.words[k]),
            degree: self.degree + other.degree,
        }
    }

    pub fn divides(self, other: Self) -> bool {
        (0..2).all(|k| ((other.words[k] | TOP_BITS) - self.words[k]) & TOP_BITS == TOP_BITS)
    }

    pub fn over(self, divisor: Self) -> Self {
        debug_assert!(divisor.divides(self));
        Self {
            words: [0, 1].map(|k| self.words[k] - divisor.words[k]),
            degree: self.degree - divisor.degree,
        }
    }

    pub fn lcm(self, other: Self) -> Self {
        let bytes = [0, 1].map(|k| {
            let (a, b) = (self.words[k].to_le_bytes(), other.words[k].to_le_bytes());
            std::array::from_fn::<u8, 16, _>(|place| a[place].max(b[place]))
        });
        Self {
            words: bytes.map(u128::from_le_bytes),
            degree: bytes
                .iter()
                .flatten()
                .map(|&exponent| u32::from(exponent))
                .sum(),
        }
    }
}

impl Ord for Monomial {
    fn cmp(&self, other: &Self) -> Ordering {
        self.degree
            .cmp(&other.degree)
            .then(other.words.cmp(&self.words))
    }
}

impl PartialOrd for Monomial {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}
