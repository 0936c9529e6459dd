//! Products of intervals.

use crate::Interval;
use crate::round::sub_down;
use std::fmt;
use std::ops::{Deref, DerefMut};

/// A box: one interval for each variable. It dereferences to a slice of them.
///
/// Methods that take a second box or a point panic if the dimensions differ.
#[derive(Clone, Debug, Default, PartialEq)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(transparent)
)]
pub struct IntervalBox(Vec<Interval>);

fn has_empty_side(sides: &[Interval]) -> bool {
    sides.iter().any(|side| side.is_empty())
}

impl IntervalBox {
    /// The whole space of a dimension.
    pub fn entire(dimension: usize) -> Self {
        Self(vec![Interval::ENTIRE; dimension])
    }

    /// The sides, as a vector.
    pub fn into_vec(self) -> Vec<Interval> {
        self.0
    }

    fn pairs<T: Copy>(&self, other: &[T]) -> impl Iterator<Item = (Interval, T)> {
        assert_eq!(self.len(), other.len(), "the dimensions differ");
        self.iter().copied().zip(other.iter().copied())
    }

    /// Whether the box holds no point. (The slice's `is_empty` tells whether it has no sides.)
    pub fn is_empty_set(&self) -> bool {
        has_empty_side(self)
    }

    /// The smallest box that holds both.
    #[must_use]
    pub fn hull(&self, other: &[Interval]) -> Self {
        let pairs = self.pairs(other);
        match (self.is_empty_set(), has_empty_side(other)) {
            (true, _) => other.into(),
            (_, true) => self.clone(),
            _ => pairs.map(|(a, b)| a.hull(b)).collect(),
        }
    }

    /// The points of both.
    #[must_use]
    pub fn intersect(&self, other: &[Interval]) -> Self {
        self.pairs(other).map(|(a, b)| a.intersect(b)).collect()
    }

    /// Whether every point is in `other`.
    pub fn is_subset(&self, other: &[Interval]) -> bool {
        self.pairs(other).all(|(a, b)| a.is_subset(b)) || self.is_empty_set()
    }

    /// Whether the two share a point.
    pub fn intersects(&self, other: &[Interval]) -> bool {
        self.pairs(other).all(|(a, b)| a.intersects(b))
    }

    /// Whether `point` is in the box.
    pub fn contains(&self, point: &[f64]) -> bool {
        self.pairs(point).all(|(side, x)| side.contains(x))
    }

    /// The [`mid`](Interval::mid) of each side.
    pub fn midpoint(&self) -> Vec<f64> {
        self.iter().map(|side| side.mid()).collect()
    }

    /// The width of the widest side, rounded up.
    pub fn max_width(&self) -> f64 {
        self.iter().map(|side| side.width()).fold(0.0, f64::max)
    }

    /// An enclosure of the volume. A flat or empty box has volume 0, even if it is unbounded.
    pub fn volume(&self) -> Interval {
        let length = |side: &Interval| {
            Interval::new(
                sub_down(side.hi, side.lo).clamp(0.0, f64::MAX),
                side.width(),
            )
        };
        self.iter().map(length).product()
    }
}

impl Deref for IntervalBox {
    type Target = [Interval];

    #[inline]
    fn deref(&self) -> &[Interval] {
        &self.0
    }
}

impl DerefMut for IntervalBox {
    #[inline]
    fn deref_mut(&mut self) -> &mut [Interval] {
        &mut self.0
    }
}

impl From<Vec<Interval>> for IntervalBox {
    fn from(sides: Vec<Interval>) -> Self {
        Self(sides)
    }
}

impl From<&[Interval]> for IntervalBox {
    fn from(sides: &[Interval]) -> Self {
        Self(sides.to_vec())
    }
}

impl FromIterator<Interval> for IntervalBox {
    fn from_iter<I: IntoIterator<Item = Interval>>(sides: I) -> Self {
        Self(sides.into_iter().collect())
    }
}

impl<'a> IntoIterator for &'a IntervalBox {
    type Item = &'a Interval;
    type IntoIter = std::slice::Iter<'a, Interval>;

    fn into_iter(self) -> Self::IntoIter {
        self.0.iter()
    }
}

impl fmt::Display for IntervalBox {
    /// The sides joined by `×`, each with the precision asked for.
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (index, side) in self.iter().enumerate() {
            f.write_str(if index == 0 { "" } else { " × " })?;
            side.fmt(f)?;
        }
        Ok(())
    }
}
