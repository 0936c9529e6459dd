use super::{Discrete, Domain, Split};

/// What is known of a truth value. As a [`Discrete`] domain, false is 0 and true is 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Boolean {
    /// Either value.
    Unknown,
    /// False.
    False,
    /// True.
    True,
    /// Neither value: a contradiction.
    Neither,
}

impl Boolean {
    /// The domain of the values, 0 and 1, that pass a test.
    pub(super) fn of(allows: impl Fn(i64) -> bool) -> Self {
        match (allows(0), allows(1)) {
            (true, true) => Self::Unknown,
            (true, false) => Self::False,
            (false, true) => Self::True,
            (false, false) => Self::Neither,
        }
    }
}

impl From<bool> for Boolean {
    fn from(value: bool) -> Self {
        if value { Self::True } else { Self::False }
    }
}

impl Domain for Boolean {
    fn meet(&self, other: &Self) -> Self {
        Self::of(|value| self.contains(value) && other.contains(value))
    }

    fn hull(&self, other: &Self) -> Self {
        Self::of(|value| self.contains(value) || other.contains(value))
    }

    fn unconstrained(&self) -> Self {
        Self::Unknown
    }

    fn is_inconsistent(&self) -> bool {
        *self == Self::Neither
    }

    fn bits(&self) -> f64 {
        f64::from(*self == Self::Unknown)
    }
}

impl Split for Boolean {
    fn split(&self) -> Option<(Self, Self)> {
        (*self == Self::Unknown).then_some((Self::False, Self::True))
    }
}

impl Discrete for Boolean {
    fn first_from(&self, value: i64) -> Option<i64> {
        match self {
            Self::Unknown | Self::False if value <= 0 => Some(0),
            Self::Unknown | Self::True if value <= 1 => Some(1),
            _ => None,
        }
    }

    fn count(&self) -> u64 {
        u64::from(self.contains(0)) + u64::from(self.contains(1))
    }

    fn without(&self, value: i64) -> Self {
        Self::of(|kept| kept != value && self.contains(kept))
    }
}
