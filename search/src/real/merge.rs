//! From the boxes as found to the boxes reported: one per solution, in a fixed order.

use std::cmp::Ordering;

use surebox_narrow::{Isolation, Prover};

use super::settle::Settler;
use super::{Kind, Region};
use crate::{Interval, IntervalBox};

/// More undecided boxes than this do not stand for a few points, and are not merged.
const MOST_MERGED: usize = 200_000;

/// A box's projection on a slanted line. Boxes that meet have shadows that meet.
pub(super) fn shadow(bounds: &[Interval]) -> Interval {
    let weight = |place: usize| {
        (1.0 + (place as f64 * 0.618_033_988_75).fract()) / (2 * bounds.len()) as f64
    };
    let end = |bound: fn(Interval) -> f64| {
        bounds
            .iter()
            .enumerate()
            .map(|(place, x)| weight(place) * bound(*x).clamp(f64::MIN, f64::MAX))
            .sum()
    };
    Interval::new(end(Interval::lo), end(Interval::hi))
}

struct Cluster {
    /// The hull of the members, each widened by its reach.
    reach: IntervalBox,
    members: Vec<Region>,
}

impl Cluster {
    fn hull(&self) -> IntervalBox {
        self.members[1..]
            .iter()
            .fold(self.members[0].bounds.clone(), |hull, member| {
                hull.hull(&member.bounds)
            })
    }
}

/// Groups the boxes that come within `reach` of each other.
fn clusters(regions: Vec<Region>, reach: impl Fn(Interval) -> f64) -> Vec<Cluster> {
    let widened = |x: &Interval| *x + Interval::new(-reach(*x), reach(*x));
    let alone = |region: Region| Cluster {
        reach: region.bounds.iter().map(widened).collect(),
        members: vec![region],
    };
    let mut clusters: Vec<Cluster> = regions.into_iter().map(alone).collect();
    loop {
        let before = clusters.len();
        let mut sorted: Vec<_> = clusters
            .drain(..)
            .map(|cluster| (shadow(&cluster.reach), cluster))
            .collect();
        sorted.sort_by(|a, b| a.0.lo().total_cmp(&b.0.lo()));
        let mut open: Vec<(Interval, Cluster)> = Vec::new();
        for (shadow, mut cluster) in sorted {
            clusters.extend(
                open.extract_if(.., |(other, _)| other.hi() < shadow.lo())
                    .map(|(_, cluster)| cluster),
            );
            match open
                .iter_mut()
                .find(|(_, other)| other.reach.intersects(&cluster.reach))
            {
                Some((span, other)) => {
                    (*span, other.reach) = (span.hull(shadow), other.reach.hull(&cluster.reach));
                    other.members.append(&mut cluster.members);
                }
                None => open.push((shadow, cluster)),
            }
        }
        clusters.extend(open.into_iter().map(|(_, cluster)| cluster));
        if clusters.len() == before {
            return clusters;
        }
    }
}

/// Merges the undecided boxes about one point, and tries again to decide them.
fn merge_undecided(regions: Vec<Region>, eps: f64, prover: &mut Prover, merged: &mut Vec<Region>) {
    let reach = |x: Interval| {
        if x.is_point() && x.lo().fract() == 0.0 {
            0.0
        } else {
            (2.0 * x.width()).max(eps.min(1e-6) * 2.0).min(0.25)
        }
    };
    let mut points = |regions| {
        let mut hulls = Vec::new();
        for cluster in clusters(regions, reach) {
            let hull = cluster.hull();
            let is_wide = hull
                .iter()
                .any(|x| x.width() > (8.0 * eps).max(1e-2 * x.mig().max(1.0)));
            match cluster.members.len() > 1 && is_wide {
                true => merged.extend(cluster.members),
                false => hulls.push(Region {
                    kind: Kind::Unknown,
                    bounds: hull,
                }),
            }
        }
        hulls
    };
    // A hull reaches further than its members, and so gathers the stray boxes at its fringe.
    let hulls = points(regions);
    for Region { bounds: hull, .. } in points(hulls) {
        merged.push(match prover.isolate(&hull) {
            Isolation::Empty => continue,
            Isolation::Unique(root) => Region::new(Kind::Unique, root),
            _ if prover.has_solution(&hull) => Region {
                kind: Kind::Exists,
                bounds: hull,
            },
            _ => Region {
                kind: Kind::Unknown,
                bounds: hull,
            },
        });
    }
}

/// Proved boxes that overlap may or may not hold the same solution, so their hull is proved anew.
fn merge_proved(regions: Vec<Region>, prover: &mut Prover, merged: &mut Vec<Region>) {
    for mut cluster in clusters(regions, |_| 0.0) {
        cluster.members.dedup();
        if cluster.members.len() == 1 {
            merged.append(&mut cluster.members);
            continue;
        }
        let hull = cluster.hull();
        merged.push(match prover.isolate(&hull) {
            Isolation::Unique(root) => Region::new(Kind::Unique, root),
            Isolation::Thick(root) => Region::new(Kind::Exists, root),
            _ => Region {
                kind: Kind::Exists,
                bounds: hull,
            },
        });
    }
}

fn order(a: &Region, b: &Region) -> Ordering {
    let ends = |(a, b): (&Interval, &Interval)| {
        (a.lo() + 0.0)
            .total_cmp(&(b.lo() + 0.0))
            .then((a.hi() + 0.0).total_cmp(&(b.hi() + 0.0)))
    };
    a.kind.cmp(&b.kind).then_with(|| {
        a.bounds
            .iter()
            .zip(b.bounds.iter())
            .map(ends)
            .find(|order| order.is_ne())
            .unwrap_or(Ordering::Equal)
    })
}

/// The boxes to report. Those of a paving stay apart, unless they are narrower than `eps` or the
/// system is square, and so may have been paved for a root of high multiplicity.
pub(super) fn merge(
    mut regions: Vec<Region>,
    eps: f64,
    is_paving: bool,
    settler: &mut Settler<'_>,
) -> Vec<Region> {
    let prover = settler.pruner.prover();
    regions.sort_by(order);
    let is_square = prover.problem().is_determined();
    let is_small = |region: &Region| is_square || !is_paving || region.bounds.max_width() <= eps;
    let is_undecided = |region: &Region| {
        (region.kind == Kind::Unknown || (is_paving && region.kind == Kind::Exists))
            && is_small(region)
    };
    if regions.iter().filter(|region| is_undecided(region)).count() <= MOST_MERGED {
        let undecided = regions
            .extract_if(.., |region| is_undecided(region))
            .collect();
        merge_undecided(undecided, eps, prover, &mut regions);
    }
    if is_square && !prover.problem().is_uncertain() && !settler.signals.is_halted() {
        settler.settle(&mut regions);
    }
    let prover = settler.pruner.prover();
    let is_isolated = |region: &mut Region| {
        region.kind == Kind::Unique || (region.kind == Kind::Exists && !is_paving)
    };
    let proved = regions.extract_if(.., is_isolated).collect();
    merge_proved(proved, prover, &mut regions);
    regions.sort_by(order);
    regions.dedup();
    regions
}
