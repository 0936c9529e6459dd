//! Values ordered by information, and the built-in instances.

mod bitset;
mod boolean;
mod integer;
mod mixed;
#[cfg(feature = "interval")]
mod real;

use std::fmt::Debug;

pub use bitset::{BitSet, OutOfRange};
pub use boolean::Boolean;
pub use integer::IntRange;
pub use mixed::Mixed;

/// What is known about one variable: a set of candidates, which shrinks as information grows.
///
/// This is the *approximation structure* of Nait Abdallah and van Emden. [`meet`](Self::meet) must
/// be commutative, associative and idempotent.
pub trait Domain: Clone + PartialEq + Debug + Send + Sync + 'static {
    /// What is known when both hold: the intersection.
    fn meet(&self, other: &Self) -> Self;

    /// What is known when either holds: the least domain that includes both.
    fn hull(&self, other: &Self) -> Self;

    /// The domain of the same kind as `self` that carries no information.
    fn unconstrained(&self) -> Self;

    /// Whether no candidate is left.
    fn is_inconsistent(&self) -> bool;

    /// The logarithm of the size. It is finite, and never grows under `meet`.
    ///
    /// Only differences are used, so it may be negative.
    fn bits(&self) -> f64;

    /// Whether `self` carries at least the information of `other`.
    fn is_subset(&self, other: &Self) -> bool {
        self.is_inconsistent() || self.meet(other) == *self
    }

    /// How much narrowing to the strictly smaller `narrowed` matters, from 0 to 1.
    ///
    /// [`Stopping::relative_progress`](crate::Stopping::relative_progress) compares this with its
    /// ratio. By default every change matters, which suits domains that cannot creep.
    fn progress(&self, _narrowed: &Self) -> f64 {
        1.0
    }

    /// A domain that includes every candidate found in at least `required` of `domains`, or `None`
    /// when there is provably no such candidate. `required` is at least 1.
    ///
    /// The default uses `meet` and `hull` alone. It is exact when they distribute, as for sets.
    fn shared_by(domains: &[Self], required: usize) -> Option<Self> {
        // `at_least[k]` covers the candidates found in more than `k` of the domains so far.
        let mut at_least: Vec<Option<Self>> = vec![None; required];
        for domain in domains.iter().filter(|domain| !domain.is_inconsistent()) {
            for k in (0..required).rev() {
                let promoted = match k.checked_sub(1) {
                    Some(fewer) => at_least[fewer].as_ref().map(|shared| shared.meet(domain)),
                    None => Some(domain.clone()),
                };
                if let Some(promoted) = promoted.filter(|shared| !shared.is_inconsistent()) {
                    widen(&mut at_least[k], &promoted);
                }
            }
        }
        at_least.pop().flatten()
    }
}

/// A domain that a search can branch on.
pub trait Split: Domain {
    /// Two strictly smaller domains that cover `self`, lower one first, or `None` if there are none.
    fn split(&self) -> Option<(Self, Self)>;

    /// The width of a continuous domain, or `None` for a discrete one.
    ///
    /// A search splits a discrete domain down to one value, and a continuous one to a tolerance.
    fn continuous_width(&self) -> Option<f64> {
        None
    }
}

/// A domain whose candidates are integers.
pub trait Discrete: Domain {
    /// The least candidate that is at least `value`.
    fn first_from(&self, value: i64) -> Option<i64>;

    /// The number of candidates, saturating.
    fn count(&self) -> u64;

    /// The least domain that holds every candidate but `value`.
    fn without(&self, value: i64) -> Self;

    /// Whether `value` is a candidate.
    fn contains(&self, value: i64) -> bool {
        self.first_from(value) == Some(value)
    }

    /// The candidate, if exactly one is left.
    fn value(&self) -> Option<i64> {
        self.first_from(i64::MIN).filter(|_| self.count() == 1)
    }

    /// The candidates in ascending order.
    fn values(&self) -> impl Iterator<Item = i64> {
        std::iter::successors(self.first_from(i64::MIN), |previous| {
            self.first_from(previous.checked_add(1)?)
        })
    }
}

/// Extends a running hull, which is `None` while it holds nothing.
pub(crate) fn widen<D: Domain>(hull: &mut Option<D>, domain: &D) {
    *hull = Some(
        hull.as_ref()
            .map_or_else(|| domain.clone(), |hull| hull.hull(domain)),
    );
}

fn bits_of_count(count: u64) -> f64 {
    (count.max(1) as f64).log2()
}

/// [`Domain::shared_by`] for ranges. The least shared candidate is one of the lower bounds, and
/// the greatest one of the upper bounds.
fn shared_bounds<T: PartialOrd + Copy>(
    ranges: impl Iterator<Item = (T, T)> + Clone,
    required: usize,
) -> Option<(T, T)> {
    let is_shared =
        |x: &T| ranges.clone().filter(|(lo, hi)| lo <= x && x <= hi).count() >= required;
    let lows = ranges.clone().map(|(lo, _)| lo).filter(is_shared);
    let highs = ranges.clone().map(|(_, hi)| hi).filter(is_shared);
    lows.reduce(|a, b| if a < b { a } else { b })
        .zip(highs.reduce(|a, b| if a > b { a } else { b }))
}
