//! The last attempts on the boxes that a search left undecided, and the reasons for those that stay so.

use std::collections::BTreeMap;

use surebox_narrow::{Isolation, Prover, Pruner, Purpose, Truth};

use super::{Diagnosis, Kind, Region};
use crate::driver::Signals;
use crate::{Interval, IntervalBox};

/// Tuning: the work for exact algebra at a first try, and once cheaper means have failed.
pub(super) const QUICK_EXACT_WORK: u64 = 5_000_000;
pub(super) const EXACT_WORK: u64 = 100_000_000;
/// Tuning: the boxes that are tried or examined one by one.
const MOST_TRIED: usize = 64;
const MOST_EXAMINED: usize = 200;
/// Tuning: the nodes of a closer look at one box, and the relative width at which that gives up.
const ZOOM_NODES: usize = 300;
const ZOOM_WIDTH: f64 = 1e-8;

pub(super) struct Settler<'a> {
    pub(super) pruner: &'a mut Pruner,
    pub(super) signals: &'a Signals,
    pub(super) uses_algebra: bool,
    /// Whether the width below which boxes are not split is ours to choose.
    pub(super) may_zoom: bool,
}

/// Every solution in a box, if exact algebra can list them.
pub(super) fn decide(prover: &mut Prover, domains: &[Interval], work: u64) -> Option<Vec<Region>> {
    let region = |found| match found {
        Isolation::Unique(root) => Some(Region::new(Kind::Unique, root)),
        Isolation::Doubtful(root) => Some(Region::new(Kind::Unknown, root)),
        _ => None,
    };
    prover
        .decide(domains, work)?
        .into_iter()
        .map(region)
        .collect()
}

fn is_small(bounds: &[Interval]) -> bool {
    bounds.iter().all(|x| x.width() <= 1e-2 * x.mag().max(1.0))
}

/// The point that halves a range on a logarithmic scale, unless it is narrow for its size.
fn geometric_middle(x: Interval) -> Option<f64> {
    const SMALLEST: f64 = 1e-290;
    match x {
        x if x.mag() <= 2.0 * SMALLEST || x.width() <= ZOOM_WIDTH * x.mag() => None,
        x if x.lo() < 0.0 && x.hi() > 0.0 => Some(0.0),
        x => Some((x.mig().max(SMALLEST).sqrt() * x.mag().sqrt()).copysign(x.mid())),
    }
}

impl Settler<'_> {
    /// The solutions of a box, if splitting it relative to the sizes of its sides decides all of it.
    fn zoom(&mut self, bounds: &[Interval]) -> Option<Vec<Region>> {
        let (mut pending, mut found) = (vec![bounds.to_vec()], Vec::new());
        for _ in 0..ZOOM_NODES {
            let Some(domains) = pending.pop() else {
                return Some(found);
            };
            if self
                .pruner
                .start(&domains)
                .and_then(|()| self.pruner.run_each(Purpose::Isolate))
                .is_err()
            {
                continue;
            }
            let mut domains = self.pruner.variables().to_vec();
            match self.pruner.prover().isolate(&domains) {
                _ if self.signals.is_halted() => return None,
                Isolation::Unique(root) => found.push(Region::new(Kind::Unique, root)),
                Isolation::Empty => {}
                _ if self.pruner.prover().truth(&domains) == Truth::False => {}
                _ => {
                    let spread = |x: Interval| x.mag().max(1e-300).ln() - x.mig().max(1e-300).ln();
                    let cuts = domains
                        .iter()
                        .enumerate()
                        .filter_map(|(v, x)| Some((v, geometric_middle(*x)?)));
                    let (variable, at) =
                        cuts.max_by(|a, b| spread(domains[a.0]).total_cmp(&spread(domains[b.0])))?;
                    let x = domains[variable];
                    for half in [Interval::new(x.lo(), at), Interval::new(at, x.hi())] {
                        domains[variable] = half;
                        pending.push(domains.clone());
                    }
                }
            }
        }
        None
    }

    /// The solutions in some boxes, if exact algebra lists them.
    fn decide_all(&mut self, open: &[Region], work: u64) -> Option<Vec<Region>> {
        let boxes = open.iter().map(|region| region.bounds.clone());
        let hull: IntervalBox = boxes
            .reduce(|a, b| a.hull(&b))
            .filter(|_| self.uses_algebra)?;
        let mut found = decide(self.pruner.prover(), &hull, work)?;
        found.retain(|root| open.iter().any(|x| x.bounds.intersects(&root.bounds)));
        Some(found)
    }

    fn settle_one(&mut self, region: Region) -> Vec<Region> {
        let exact = self.decide_all(std::slice::from_ref(&region), QUICK_EXACT_WORK);
        exact.unwrap_or_else(|| {
            let is_open = is_small(&region.bounds) && region.kind == Kind::Unknown;
            let crossing = is_open
                .then(|| self.pruner.prover().crossing_around(&region.bounds))
                .flatten();
            vec![crossing.map_or(region, |bounds| Region::new(Kind::Exists, bounds))]
        })
    }

    /// Replaces the undecided boxes of a system with isolated solutions by what can be proved of them.
    pub(super) fn settle(&mut self, regions: &mut Vec<Region>) {
        let is_open = |region: &mut Region| matches!(region.kind, Kind::Unknown | Kind::Exists);
        let open: Vec<Region> = regions.extract_if(.., is_open).collect();
        if !open.is_empty() {
            self.signals.watched(|| self.settle_open(open, regions));
        }
    }

    fn settle_open(&mut self, mut open: Vec<Region>, regions: &mut Vec<Region>) {
        if let Some(found) = self.decide_all(&open, QUICK_EXACT_WORK) {
            return regions.extend(found);
        }
        let is_few = open.len() <= MOST_TRIED;
        if is_few && self.may_zoom {
            open.retain(|Region { bounds, .. }| {
                let found = is_small(bounds).then(|| self.zoom(bounds)).flatten();
                found.map(|found| regions.extend(found)).is_none()
            });
        }
        if let Some(found) = self.decide_all(&open, EXACT_WORK) {
            return regions.extend(found);
        }
        for region in open {
            match is_few && !self.signals.is_halted() {
                true => regions.append(&mut self.settle_one(region)),
                false => regions.push(region),
            }
        }
    }
}

/// The likely reasons for the unknown boxes, the commonest first.
pub(super) fn diagnose(regions: &[Region], prover: &mut Prover) -> Vec<Diagnosis> {
    let unknown: Vec<_> = (0..regions.len())
        .filter(|&place| regions[place].kind == Kind::Unknown)
        .collect();
    // Each diagnosis may cost a proof, which is dear on a large system.
    let most = (MOST_EXAMINED * 20 / prover.problem().variables().len().max(20)).max(1);
    let mut groups: BTreeMap<_, Vec<usize>> = BTreeMap::new();
    for &place in unknown.iter().step_by(unknown.len().div_ceil(most).max(1)) {
        groups
            .entry(prover.diagnose(&regions[place].bounds))
            .or_default()
            .push(place);
    }
    let diagnosis = |((cause, constraint), regions)| Diagnosis {
        cause,
        constraint,
        regions,
    };
    let mut all: Vec<Diagnosis> = groups.into_iter().map(diagnosis).collect();
    all.sort_by_key(|diagnosis| std::cmp::Reverse(diagnosis.regions.len()));
    all
}
