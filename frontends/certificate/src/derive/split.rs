//! Where to split a state: along the variable with the largest relative smear sum.

use surebox_checker::{Condition, Graph, Operation, Relation};
use surebox_interval_core::Interval;

/// Slopes and widths are capped here, so that their products stay finite.
const CAP: f64 = 1e100;
/// A little off the middle, since roots favour round numbers.
const MIDDLE: f64 = 0.49;

pub(super) fn is_divisible(x: Interval) -> bool {
    x.hi() - x.lo() > (4.0 * f64::EPSILON * x.mig()).max(1e-100) && x.mig() < 1e300
}

/// Whether it spans so many orders of magnitude that it is cut on a logarithmic scale.
pub(super) fn is_wide(x: Interval) -> bool {
    x.mag() > 1e3 * x.mig().max(1.0)
}

pub(super) fn point_at(x: Interval, share: f64) -> f64 {
    (1.0 - share) * x.lo() + share * x.hi()
}

/// Likewise on a logarithmic scale, on which an unbounded side reaches to the cube of the other.
pub(super) fn scaled_point_at(x: Interval, share: f64) -> f64 {
    let (lo, hi) = (
        x.lo().clamp(-1e300, 1e300).asinh(),
        x.hi().clamp(-1e300, 1e300).asinh(),
    );
    let reach = 6.0 + 3.0 * x.mig().min(1e300).asinh();
    let lo = if x.lo().is_finite() {
        lo
    } else {
        lo.max(-reach)
    };
    let hi = if x.hi().is_finite() {
        hi
    } else {
        hi.min(reach)
    };
    ((1.0 - share) * lo + share * hi).sinh()
}

/// Whether it holds wherever its nodes have values.
fn is_met(condition: &Condition, state: &[Interval]) -> bool {
    match condition {
        Condition::Holds(node, Relation::AtMost | Relation::Below) => {
            !state[*node].is_empty() && state[*node].hi() < 0.0
        }
        Condition::Holds(..) => false,
        Condition::All(parts) => parts.iter().all(|part| is_met(part, state)),
        Condition::Any(parts) => parts.iter().any(|part| is_met(part, state)),
    }
}

/// Adds the nodes of the comparisons that may yet fail, and matter if they do.
fn comparisons(condition: &Condition, state: &[Interval], found: &mut Vec<usize>) {
    match condition {
        _ if is_met(condition, state) => {}
        Condition::Holds(node, _) => found.push(*node),
        Condition::All(parts) | Condition::Any(parts) => {
            (parts.iter()).for_each(|part| comparisons(part, state, found));
        }
    }
}

/// What a comparison counts for, if it varies by `variation`. One that is nearly settled counts for
/// less, or a variable that many share would be split for ever while others stay wide.
fn urgency(graph: &Graph, state: &[Interval], top: usize, variation: f64) -> f64 {
    let size = |factor: Interval, x: usize| (factor * state[x]).mag().min(CAP);
    let size = match &graph.nodes[top] {
        Operation::Linear(_, terms) => terms.iter().map(|&(factor, x)| size(factor, x)).sum(),
        _ => size(Interval::ONE, top),
    };
    (variation / size).min(1.0).sqrt()
}

/// For each node, the sum over the comparisons of its share in their variation, if it is a variable.
fn smears(graph: &Graph, state: &[Interval]) -> Vec<f64> {
    let width = |node: usize| (state[node].hi() - state[node].lo()).clamp(0.0, CAP);
    let (mut edges, mut starts) = (Vec::new(), vec![0]);
    for (node, operation) in graph.nodes.iter().enumerate() {
        let visit = |x, slope: Interval| edges.push((x, slope.mag().min(CAP)));
        if operation.slopes(state, visit).is_none() {
            let chord = |x| (x, (width(node).max(1e-9) / width(x)).min(CAP));
            edges.extend(operation.operands().map(chord));
        }
        starts.push(edges.len());
    }
    let mut tops = Vec::from_iter(graph.objective);
    (graph.conditions.iter()).for_each(|x| comparisons(x, state, &mut tops));
    let (mut scores, mut weights) = (vec![0.0; state.len()], vec![0.0_f64; state.len()]);
    let mut shares = Vec::new();
    for top in tops {
        weights[top] = 1.0;
        for node in (0..=top).rev() {
            if weights[node] == 0.0 {
                continue;
            }
            let weight = std::mem::take(&mut weights[node]).min(CAP);
            if matches!(graph.nodes[node], Operation::Variable) {
                shares.push((node, weight * width(node)));
            }
            for &(x, slope) in &edges[starts[node]..starts[node + 1]] {
                weights[x] += weight * slope;
            }
        }
        let total = shares.iter().map(|share| share.1).sum::<f64>() + f64::MIN_POSITIVE;
        let urgency = urgency(graph, state, top, total);
        (shares.drain(..)).for_each(|(node, share)| scores[node] += urgency * share / total);
    }
    scores
}

/// A variable and a point strictly inside its range. `turn` counts the splits so far.
pub(super) fn choose(graph: &Graph, state: &[Interval], turn: usize) -> Option<(usize, f64)> {
    let scores = smears(graph, state);
    let variables = (0..state.len())
        .filter(|&x| matches!(graph.nodes[x], Operation::Variable) && is_divisible(state[x]));
    // Unbounded sides recede together, and take turns with the others.
    let nearest = (variables
        .clone()
        .filter(|&x| !state[x].is_bounded() && scores[x] > 0.0))
    .min_by(|&a, &b| state[a].mig().total_cmp(&state[b].mig()));
    let best = (variables
        .clone()
        .filter(|&x| state[x].is_bounded() && scores[x] > 0.0))
    .max_by(|&a, &b| scores[a].total_cmp(&scores[b]));
    let is_due = |&x: &usize| turn.is_multiple_of(2) || state[x].mig() < 1.0;
    let node =
        (nearest.filter(is_due).or(best).or(nearest)).or_else(|| variables.clone().next())?;
    let x = state[node];
    let point = match is_wide(x) || !x.is_bounded() {
        true => scaled_point_at(x, MIDDLE),
        false => point_at(x, MIDDLE),
    };
    let point = if graph.is_integer(node) {
        point.floor() + 0.5
    } else {
        point
    };
    (x.lo() < point && point < x.hi()).then_some((node, point))
}
