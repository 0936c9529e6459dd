#[cfg(feature = "interval")]
use surebox_interval_core::Interval;

use super::{BitSet, Boolean, Discrete, Domain, IntRange, Split};

/// A domain of any built-in kind, for stores that mix them.
///
/// Every kind is a set of numbers, so kinds can meet. The result has the kind of the left operand:
/// narrowing an integer variable to the reals in `[0.5, 3.7]` leaves `1..=3`. Use
/// [`Lifted`](crate::combinator::Lifted) to run a contractor that was written for one kind.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Mixed {
    /// A real interval.
    #[cfg(feature = "interval")]
    Real(Interval),
    /// A range of integers.
    Int(IntRange),
    /// A finite set.
    Set(BitSet),
    /// A truth value.
    Bool(Boolean),
}

/// Evaluates an expression on the domain inside, whatever its kind.
macro_rules! on_kind {
    ($mixed:expr, $domain:ident => $body:expr) => {
        match $mixed {
            #[cfg(feature = "interval")]
            Mixed::Real($domain) => $body,
            Mixed::Int($domain) => $body,
            Mixed::Set($domain) => $body,
            Mixed::Bool($domain) => $body,
        }
    };
}

macro_rules! wraps {
    ($kind:ident, $domain:ty) => {
        impl From<$domain> for Mixed {
            fn from(domain: $domain) -> Self {
                Self::$kind(domain)
            }
        }
    };
}

#[cfg(feature = "interval")]
wraps!(Real, Interval);
wraps!(Int, IntRange);
wraps!(Set, BitSet);
wraps!(Bool, Boolean);

/// The least range that holds the members that are `i64`s.
impl From<Mixed> for IntRange {
    fn from(mixed: Mixed) -> Self {
        match mixed {
            #[cfg(feature = "interval")]
            Mixed::Real(x) if x.is_empty() => Self::EMPTY,
            #[cfg(feature = "interval")]
            Mixed::Real(x) => {
                let lo = (x.lo().ceil() as i128).max(i64::MIN.into());
                let hi = (x.hi().floor() as i128).min(i64::MAX.into());
                match (lo.try_into(), hi.try_into()) {
                    (Ok(lo), Ok(hi)) => Self::new(lo, hi),
                    _ => Self::EMPTY,
                }
            }
            Mixed::Int(range) => range,
            Mixed::Set(set) => range_of(&set),
            Mixed::Bool(truth) => range_of(&truth),
        }
    }
}

fn range_of(domain: &impl Discrete) -> IntRange {
    domain.values().fold(IntRange::EMPTY, |range, value| {
        range.hull(&IntRange::point(value))
    })
}

/// The members that fit in a set.
impl From<Mixed> for BitSet {
    fn from(mixed: Mixed) -> Self {
        match mixed {
            Mixed::Set(set) => set,
            _ => {
                let range = IntRange::from(mixed);
                Self::ALL.filter(|value| range.contains(value))
            }
        }
    }
}

/// The members among 0 and 1.
impl From<Mixed> for Boolean {
    fn from(mixed: Mixed) -> Self {
        match mixed {
            Mixed::Set(set) => Self::of(|value| set.contains(value)),
            _ => Self::of(|value| IntRange::from(mixed).contains(value)),
        }
    }
}

/// The least interval that holds the members.
#[cfg(feature = "interval")]
impl From<Mixed> for Interval {
    fn from(mixed: Mixed) -> Self {
        if let Mixed::Real(x) = mixed {
            return x;
        }
        let range = IntRange::from(mixed);
        if range.is_inconsistent() {
            return Self::EMPTY;
        }
        let (lo, hi) = (range.lo() as f64, range.hi() as f64);
        Self::new(
            if lo as i128 > range.lo().into() {
                lo.next_down()
            } else {
                lo
            },
            if (hi as i128) < range.hi().into() {
                hi.next_up()
            } else {
                hi
            },
        )
    }
}

impl Domain for Mixed {
    fn meet(&self, other: &Self) -> Self {
        match (*self, *other) {
            // Cut the set first, so that the bounds of the result are members of it.
            (Self::Int(_), Self::Set(_)) => Self::Int(other.meet(self).into()),
            #[cfg(feature = "interval")]
            (Self::Real(x), Self::Int(_) | Self::Set(_) | Self::Bool(_)) => {
                Self::Real(x.meet(&other.meet(self).into()))
            }
            _ => on_kind!(self, domain => domain.meet(&(*other).into()).into()),
        }
    }

    /// Between different kinds, the result is a range, or an interval if either is real.
    fn hull(&self, other: &Self) -> Self {
        match (*self, *other) {
            (Self::Set(a), Self::Set(b)) => Self::Set(a.hull(&b)),
            (Self::Bool(a), Self::Bool(b)) => Self::Bool(a.hull(&b)),
            #[cfg(feature = "interval")]
            (Self::Real(x), any) | (any, Self::Real(x)) => Self::Real(x.hull(any.into())),
            (a, b) => Self::Int(IntRange::from(a).hull(&b.into())),
        }
    }

    fn unconstrained(&self) -> Self {
        on_kind!(self, domain => domain.unconstrained().into())
    }

    fn is_inconsistent(&self) -> bool {
        on_kind!(self, domain => domain.is_inconsistent())
    }

    fn bits(&self) -> f64 {
        on_kind!(self, domain => domain.bits())
    }

    fn is_subset(&self, other: &Self) -> bool {
        match (self, other) {
            _ if self.is_inconsistent() => true,
            (Self::Int(range), Self::Set(set)) => range.values().all(|value| set.contains(value)),
            #[cfg(feature = "interval")]
            (Self::Real(x), Self::Int(_) | Self::Set(_) | Self::Bool(_)) => {
                x.lo() == x.hi() && !other.meet(self).is_inconsistent()
            }
            _ => self.meet(other) == *self,
        }
    }

    fn progress(&self, narrowed: &Self) -> f64 {
        on_kind!(self, domain => domain.progress(&(*narrowed).into()))
    }
}

impl Split for Mixed {
    fn split(&self) -> Option<(Self, Self)> {
        on_kind!(self, domain => domain.split().map(|(low, high)| (low.into(), high.into())))
    }

    fn continuous_width(&self) -> Option<f64> {
        on_kind!(self, domain => domain.continuous_width())
    }
}
