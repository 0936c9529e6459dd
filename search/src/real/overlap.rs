//! Finds which of many boxes meet, through a tree of their hulls.

use crate::{Interval, IntervalBox};

/// Tuning: so few boxes are compared one by one.
const LEAF: usize = 8;

/// Whether two sides meet, in some sense that holds of their hulls too.
pub(super) type Meet = fn(Interval, Interval) -> bool;

/// Whether two sides share more than a point.
pub(super) fn share_length(a: Interval, b: Interval) -> bool {
    a.lo().max(b.lo()) < a.hi().min(b.hi())
}

/// Boxes of one dimension, each with a number.
pub(super) struct Tree<'a> {
    hull: IntervalBox,
    least: usize,
    boxes: Vec<(usize, &'a IntervalBox)>,
    halves: Vec<Self>,
}

impl<'a> Tree<'a> {
    pub(super) fn new(mut boxes: Vec<(usize, &'a IntervalBox)>) -> Self {
        let hull = (boxes.iter().map(|&(_, bounds)| bounds.clone()))
            .reduce(|hull, bounds| hull.hull(&bounds))
            .unwrap_or_else(|| [].into_iter().collect());
        let least = boxes.iter().map(|entry| entry.0).min().unwrap_or(0);
        // The best side to cut is that on which the boxes cover least of their hull.
        let cover = |side: usize| {
            let widths = boxes.iter().map(|entry| entry.1[side].width().min(1e300));
            (widths.sum::<f64>() / hull[side].width().min(1e300)).min(f64::MAX)
        };
        let covers = (0..hull.len()).filter(|_| boxes.len() > LEAF);
        let side = (covers.map(|side| (cover(side), side))).min_by(|a, b| a.0.total_cmp(&b.0));
        let mut halves = Vec::new();
        if let Some((_, side)) = side {
            let half = boxes.len() / 2;
            boxes.select_nth_unstable_by(half, |a, b| a.1[side].lo().total_cmp(&b.1[side].lo()));
            let upper = boxes.split_off(half);
            halves = vec![Self::new(std::mem::take(&mut boxes)), Self::new(upper)];
        }
        Self {
            hull,
            least,
            boxes,
            halves,
        }
    }

    /// The number of some box, other than `own` and below `limit`, that meets `bounds`.
    pub(super) fn find(
        &self,
        (own, bounds): (usize, &IntervalBox),
        limit: usize,
        meet: Meet,
    ) -> Option<usize> {
        let meets =
            |other: &IntervalBox| bounds.iter().zip(other.iter()).all(|(a, b)| meet(*a, *b));
        if self.least >= limit || !meets(&self.hull) {
            return None;
        }
        (self.boxes.iter())
            .find(|&&(number, other)| number < limit && number != own && meets(other))
            .map(|entry| entry.0)
            .or_else(|| (self.halves.iter()).find_map(|half| half.find((own, bounds), limit, meet)))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_finds_what_comparing_every_pair_does() {
        let mut rng = fastrand::Rng::with_seed(1);
        for meet in [Interval::intersects, share_length] {
            let mut side = || {
                let lo = f64::from(rng.u8(..40));
                Interval::new(lo, lo + f64::from(rng.u8(..4)))
            };
            let boxes: Vec<IntervalBox> = (0..300)
                .map(|_| [side(), side()].into_iter().collect())
                .collect();
            let tree = Tree::new(boxes.iter().enumerate().collect());
            for (own, bounds) in boxes.iter().enumerate() {
                let meets =
                    |other: usize| (0..2).all(|side| meet(bounds[side], boxes[other][side]));
                match tree.find((own, bounds), own, meet) {
                    Some(other) => assert!(other < own && meets(other)),
                    None => assert!(!(0..own).any(meets)),
                }
            }
        }
    }
}
