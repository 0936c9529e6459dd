//! From a guess to a locally best point: rounding with propagation, and then the interior-point method.

use std::collections::BTreeMap;

use surebox_interval_core::Interval;
use surebox_propagate::Inconsistent;

use super::interior::{Interior, Row};
use crate::eval::Cell;
use crate::eval::network::Network;
use crate::proof::simplest;
use crate::{Problem, Relation};

/// Tuning: a range narrower than this share of its size is taken as one value.
const FIXED: f64 = 1e-10;
/// About the work of finding that a system is too large to factor.
const REFUSAL_WORK: u64 = 10_000_000;
/// Tuning: the most roundings that are taken back.
const MOST_RETRIES: usize = 8;

pub(crate) struct Start<'a> {
    pub(crate) point: &'a [f64],
    /// Whether the integers are rounded and fixed, or else taken as reals.
    pub(crate) rounds: bool,
    /// The less it is, the nearer the method stays to the point.
    pub(crate) barrier: f64,
}

/// Fixes the integers near a point, the most nearly whole first.
fn round(problem: &Problem, network: &mut Network, point: &[f64]) -> Result<(), Inconsistent> {
    let fraction = |variable: &usize| (point[*variable] - point[*variable].round()).abs();
    let mut integers: Vec<usize> = (0..point.len())
        .filter(|&v| problem.is_integer(v))
        .collect();
    integers.sort_by(|a, b| fraction(a).total_cmp(&fraction(b)));
    let (whole, rest) = integers.split_at(integers.partition_point(|v| fraction(v) < 1e-6));
    network.load(&[])?;
    whole
        .iter()
        .try_for_each(|&v| network.narrow(v, point[v].round().into()))?;
    network.propagate()?;
    let (mut retries, mut saved) = (0, Vec::new());
    for &variable in rest.iter().rev() {
        let x = network.variables()[variable];
        let nearest = point[variable]
            .round()
            .max(x.lo().ceil())
            .min(x.hi().floor());
        network.dimensions().clone_into(&mut saved);
        if network
            .narrow(variable, nearest.into())
            .and_then(|()| network.propagate())
            .is_err()
        {
            retries += 1;
            (retries <= MOST_RETRIES)
                .then_some(())
                .ok_or(Inconsistent)?;
            network.load(&saved)?;
            network.narrow(
                variable,
                (nearest + (point[variable] - nearest).signum()).into(),
            )?;
            network.propagate()?;
        }
    }
    Ok(())
}

/// The constraints that every solution meets. Two bounds on one expression may make an equation.
fn rows(problem: &Problem) -> Vec<Row> {
    let mut ranges: BTreeMap<Cell, Interval> = BTreeMap::new();
    let defining = problem.definition().map(|x| x.row);
    for number in problem
        .certain()
        .filter(|x| Some(*x) != defining && !problem.implied.contains(x))
    {
        let comparison = problem.comparisons[number];
        let range = ranges
            .entry(problem.plain.roots[number])
            .or_insert(Interval::ENTIRE);
        if comparison.relation != Relation::Integer {
            *range = range.intersect(comparison.root.node_range(comparison.relation.allowed()));
        }
    }
    let mut rows = Vec::new();
    for (cell, range) in ranges
        .into_iter()
        .filter(|x| x.0 as usize >= problem.variables.len())
    {
        let row = |level: f64, scale: f64, is_equation: bool| {
            level.is_finite().then_some(Row {
                cell,
                level,
                scale,
                is_equation,
            })
        };
        match range.is_bounded() && range.width() <= FIXED * range.mag() {
            true => rows.extend(row(range.mid(), 1.0, true)),
            false => rows.extend(row(range.hi(), 1.0, false).into_iter().chain(row(
                range.lo(),
                -1.0,
                false,
            ))),
        }
    }
    rows
}

/// A point that seems feasible and locally best, if one was found, and the work that it took apart from
/// `network`'s, which is scratch space.
pub(crate) fn solve(
    problem: &Problem,
    network: &mut Network,
    start: &Start<'_>,
    stop: &dyn Fn() -> bool,
) -> (Option<Vec<f64>>, u64) {
    let &Start {
        point: start,
        rounds,
        barrier,
    } = start;
    let narrowed = if rounds {
        round(problem, network, start)
    } else {
        network.load(&[]).and_then(|()| network.propagate())
    };
    let (Some(objective), Ok(())) = (problem.objective_row(), narrowed) else {
        return (None, 0);
    };
    let (mut point, mut free) = (start.to_vec(), Vec::new());
    for (variable, &x) in network.variables().iter().enumerate() {
        let inner = x.intersect(problem.variables[variable].inner_domain());
        match inner.is_empty() || (x.is_bounded() && x.width() <= FIXED * (x.mag() + 1e-2)) {
            true => point[variable] = simplest(if inner.is_empty() { x } else { inner }),
            false => free.extend((!problem.is_idle(variable)).then_some((variable, inner))),
        }
    }
    if free.is_empty() {
        return (Some(point), 0);
    }
    let scale = if problem.root(objective).negated {
        -1.0
    } else {
        1.0
    };
    let objective = Row {
        cell: problem.plain.roots[objective],
        level: 0.0,
        scale,
        is_equation: false,
    };
    let Some(mut interior) = Interior::new(
        &problem.plain,
        &point,
        &free,
        objective,
        rows(problem),
        barrier,
    ) else {
        return (None, 100 * problem.plain.cell_count as u64 + REFUSAL_WORK);
    };
    (
        interior.solve(stop).then(|| interior.point(start.len())),
        interior.work / crate::sparse::STEPS_PER_WORK,
    )
}
