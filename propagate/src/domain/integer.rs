use std::fmt;

use super::{Discrete, Domain, Split};

/// The integers between two bounds, both included.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct IntRange {
    lo: i64,
    hi: i64,
}

impl IntRange {
    /// No integer.
    pub const EMPTY: Self = Self {
        lo: i64::MAX,
        hi: i64::MIN,
    };
    /// Every `i64`.
    pub const ALL: Self = Self {
        lo: i64::MIN,
        hi: i64::MAX,
    };

    /// The integers from `lo` to `hi`; empty when `lo > hi`.
    pub const fn new(lo: i64, hi: i64) -> Self {
        if lo <= hi {
            Self { lo, hi }
        } else {
            Self::EMPTY
        }
    }

    /// One integer.
    pub const fn point(value: i64) -> Self {
        Self::new(value, value)
    }

    /// The lower bound.
    pub const fn lo(&self) -> i64 {
        self.lo
    }

    /// The upper bound.
    pub const fn hi(&self) -> i64 {
        self.hi
    }
}

impl Domain for IntRange {
    fn meet(&self, other: &Self) -> Self {
        Self::new(self.lo.max(other.lo), self.hi.min(other.hi))
    }

    fn hull(&self, other: &Self) -> Self {
        Self::new(self.lo.min(other.lo), self.hi.max(other.hi))
    }

    fn unconstrained(&self) -> Self {
        Self::ALL
    }

    fn is_inconsistent(&self) -> bool {
        self.lo > self.hi
    }

    fn bits(&self) -> f64 {
        super::bits_of_count(self.count())
    }

    fn shared_by(domains: &[Self], required: usize) -> Option<Self> {
        let ranges = domains.iter().map(|range| (range.lo, range.hi));
        super::shared_bounds(ranges, required).map(|(lo, hi)| Self::new(lo, hi))
    }
}

impl Split for IntRange {
    fn split(&self) -> Option<(Self, Self)> {
        (self.lo < self.hi).then(|| {
            let cut = self.lo + (self.hi.abs_diff(self.lo) / 2) as i64;
            (Self::new(self.lo, cut), Self::new(cut + 1, self.hi))
        })
    }
}

impl Discrete for IntRange {
    fn first_from(&self, value: i64) -> Option<i64> {
        Some(value.max(self.lo)).filter(|&first| first <= self.hi)
    }

    fn count(&self) -> u64 {
        if self.is_inconsistent() {
            0
        } else {
            self.hi.abs_diff(self.lo).saturating_add(1)
        }
    }

    /// A range has no holes, so only a bound can be removed.
    fn without(&self, value: i64) -> Self {
        match (value == self.lo, value == self.hi) {
            _ if self.is_inconsistent() => *self,
            (true, true) => Self::EMPTY,
            (true, false) => Self::new(value + 1, self.hi),
            (false, true) => Self::new(self.lo, value - 1),
            (false, false) => *self,
        }
    }
}

impl fmt::Display for IntRange {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.count() {
            0 => f.write_str("empty"),
            1 => write!(f, "{}", self.lo),
            _ => write!(f, "{}..={}", self.lo, self.hi),
        }
    }
}
