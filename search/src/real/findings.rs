//! Collects the boxes that the threads find.

use std::collections::BTreeSet;

use surebox_interval_core::DefaultMode;

use super::merge::shadow;
use super::{Kind, OnSolution, Region};
use crate::driver::Signals;
use crate::{Interval, Node, Stop};

#[derive(Default)]
pub(super) struct Findings<'a> {
    pub(super) regions: Vec<Region>,
    /// The nodes of a paving that wait for its next round.
    pub(super) parked: Vec<Node<Interval>>,
    pub(super) undecided: usize,
    /// The undecided boxes that splitting could not make small.
    pub(super) wide: usize,
    /// The isolated solutions, by where their shadows start, and the longest shadow.
    isolated: BTreeSet<(i64, usize)>,
    longest: f64,
    pub(super) callback: Option<OnSolution<'a>>,
}

/// An integer that sorts as `x` does.
fn sort_key(x: f64) -> i64 {
    let bits = x.to_bits() as i64;
    if bits < 0 { i64::MIN - bits } else { bits }
}

impl Findings<'_> {
    /// Takes over the boxes of an earlier run.
    pub(super) fn restore(&mut self, regions: Vec<Region>) {
        (self.undecided, self.wide) = (0, 0);
        self.isolated.clear();
        self.regions.clear();
        regions
            .into_iter()
            .for_each(|region| _ = self.insert(region));
    }

    /// Forgets all but the boxes that hold exactly one solution.
    pub(super) fn keep_unique(&mut self) {
        let mut regions = std::mem::take(&mut self.regions);
        regions.retain(|region| region.kind == Kind::Unique);
        self.restore(regions);
    }

    /// Keeps a box, and tells whether it is new. A solution near a cut is found from both sides.
    fn insert(&mut self, region: Region) -> bool {
        let mut is_new = true;
        self.undecided += usize::from(matches!(region.kind, Kind::Unknown | Kind::Exists));
        let is_wide = |x: &Interval| x.width() > 1e-4 * x.mig().max(1.0);
        self.wide += usize::from(region.kind == Kind::Unknown && region.bounds.iter().any(is_wide));
        if region.kind == Kind::Unique {
            let shadow = shadow(&region.bounds);
            let near = self.isolated.range(
                (sort_key(shadow.lo() - 2.0 * self.longest), 0)
                    ..=(sort_key(shadow.hi()), usize::MAX),
            );
            for other in near.map(|&(_, place)| &self.regions[place]) {
                if *other == region {
                    return false;
                }
                is_new &= !other.bounds.intersects(&region.bounds);
            }
            self.longest = self.longest.max(shadow.width());
            self.isolated
                .insert((sort_key(shadow.lo()), self.regions.len()));
        }
        self.regions.push(region);
        is_new
    }

    pub(super) fn add(&mut self, region: Region, signals: &Signals) {
        if self.insert(region)
            && let Some(region) = self.regions.last()
        {
            signals.found(&region.bounds, region.kind.is_proved());
            if region.kind.is_proved()
                && self
                    .callback
                    .as_mut()
                    .is_some_and(|callback| DefaultMode::run(|| callback(region)).is_break())
            {
                signals.stop(Stop::Cancelled);
            }
        }
    }
}
