//! Splitting along the faces of a result's boxes, until each piece lies in one or misses them all.

use surebox_checker::Claim;
use surebox_interval_core::Interval;
use surebox_search::Kind;

use super::Goal;

/// The boxes whose faces are tried.
const SAMPLES: usize = 6;
/// A box about an isolated solution is cut out of a state that is at most this many times as wide.
const CLOSE: f64 = 4.0;

/// A face of the boxes as the solver found them, among those that fill some of the state.
pub(super) fn as_found(
    goal: &Goal<'_>,
    state: &[Interval],
    near: &[usize],
) -> Option<(usize, f64)> {
    let overlaps = |(a, b): (&Interval, &Interval)| {
        let common = a.intersect(*b);
        common.lo() < common.hi() || common.is_point() && (a.is_point() || b.is_point())
    };
    let boxes = (near.iter().map(|&k| &goal.found[k]))
        .filter(|region| match region.kind() {
            Kind::Unique => false,
            Kind::Exists | Kind::Unknown => goal.is_paving,
            _ => true,
        })
        .map(|region| &region.bounds()[..])
        .filter(|bounds| bounds.iter().zip(state).all(overlaps));
    best_face(goal, state, &boxes.collect::<Vec<_>>())
}

/// A face of the widened boxes, among those that are not small beside the state.
pub(super) fn as_claimed(
    goal: &Goal<'_>,
    state: &[Interval],
    near: &[usize],
) -> Option<(usize, f64)> {
    let Claim::Covered(regions) = &goal.claim else {
        return None;
    };
    let is_close = |(side, x): (&Interval, &Interval)| x.width() <= CLOSE * side.width();
    let boxes = near.iter().map(|&k| &regions[k].bounds[..]);
    let boxes = boxes.filter(|bounds| bounds.iter().zip(state).all(is_close));
    best_face(goal, state, &boxes.collect::<Vec<_>>())
}

/// The face that parts the boxes best, and of those the one that cuts off most.
fn best_face(goal: &Goal<'_>, state: &[Interval], boxes: &[&[Interval]]) -> Option<(usize, f64)> {
    let mut best = None;
    for bounds in boxes.iter().step_by(boxes.len() / SAMPLES + 1) {
        for (variable, (side, x)) in bounds.iter().zip(state).enumerate() {
            let offset = if goal.graph.is_integer(variable) {
                0.5
            } else {
                0.0
            };
            for point in [side.lo() - offset, side.hi() + offset] {
                if !(x.lo() < point && point < x.hi()) {
                    continue;
                }
                let below = boxes
                    .iter()
                    .filter(|other| other[variable].lo() < point)
                    .count();
                let above = boxes
                    .iter()
                    .filter(|other| other[variable].hi() > point)
                    .count();
                let lesser = (point - x.lo()).min(x.hi() - point) / (x.hi() - x.lo());
                let cost = (2 * (below + above) + below.max(above)) as f64 - lesser.max(0.0);
                if best.is_none_or(|(least, _)| cost < least) {
                    best = Some((cost, (variable, point)));
                }
            }
        }
    }
    best.map(|(_, face)| face)
}
