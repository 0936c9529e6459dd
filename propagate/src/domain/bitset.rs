use std::fmt;

use super::{Discrete, Domain, Split};

const WORDS: usize = 4;
const WORD_BITS: usize = u64::BITS as usize;

/// A set of integers from 0 to [`BitSet::MAX_VALUE`].
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct BitSet([u64; WORDS]);

/// A value that does not fit in a [`BitSet`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("a finite set holds values from 0 to {max}, not {0}", max = BitSet::MAX_VALUE)]
pub struct OutOfRange(i64);

impl BitSet {
    /// The largest value that a set can hold.
    pub const MAX_VALUE: i64 = (WORDS * WORD_BITS - 1) as i64;
    /// No value.
    pub const EMPTY: Self = Self([0; WORDS]);
    /// Every value.
    pub const ALL: Self = Self([u64::MAX; WORDS]);

    /// The set of `values`.
    pub fn new(values: impl IntoIterator<Item = i64>) -> Result<Self, OutOfRange> {
        values
            .into_iter()
            .try_fold(Self::EMPTY, |set, value| match value {
                0..=Self::MAX_VALUE => Ok(set.hull(&Self::EMPTY.toggled(value))),
                _ => Err(OutOfRange(value)),
            })
    }

    /// The members that pass a test.
    #[must_use]
    pub fn filter(&self, mut keep: impl FnMut(i64) -> bool) -> Self {
        self.values()
            .filter(|&value| !keep(value))
            .fold(*self, Self::toggled)
    }

    fn toggled(mut self, value: i64) -> Self {
        self.0[value as usize / WORD_BITS] ^= 1 << (value as usize % WORD_BITS);
        self
    }
}

impl Domain for BitSet {
    fn meet(&self, other: &Self) -> Self {
        Self(std::array::from_fn(|word| self.0[word] & other.0[word]))
    }

    fn hull(&self, other: &Self) -> Self {
        Self(std::array::from_fn(|word| self.0[word] | other.0[word]))
    }

    fn unconstrained(&self) -> Self {
        Self::ALL
    }

    fn is_inconsistent(&self) -> bool {
        *self == Self::EMPTY
    }

    fn bits(&self) -> f64 {
        super::bits_of_count(self.count())
    }
}

impl Split for BitSet {
    fn split(&self) -> Option<(Self, Self)> {
        let half = self.count() as usize / 2;
        let cut = self.values().nth(half).filter(|_| half > 0)?;
        Some((
            self.filter(|value| value < cut),
            self.filter(|value| value >= cut),
        ))
    }
}

impl Discrete for BitSet {
    fn first_from(&self, value: i64) -> Option<i64> {
        let start = value.clamp(0, Self::MAX_VALUE + 1) as usize;
        (start / WORD_BITS..WORDS).find_map(|word| {
            let skipped = start.saturating_sub(word * WORD_BITS);
            let members = self.0[word] & (u64::MAX << skipped);
            (members != 0).then(|| (word * WORD_BITS) as i64 + i64::from(members.trailing_zeros()))
        })
    }

    fn count(&self) -> u64 {
        self.0.iter().map(|word| u64::from(word.count_ones())).sum()
    }

    fn without(&self, value: i64) -> Self {
        if self.contains(value) {
            self.toggled(value)
        } else {
            *self
        }
    }
}

impl fmt::Debug for BitSet {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_set().entries(self.values()).finish()
    }
}

impl fmt::Display for BitSet {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Debug::fmt(self, f)
    }
}
