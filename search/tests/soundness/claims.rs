//! Holds what the solver says of a planted model against the oracle.

use astro_float::{BigFloat, RoundingMode::ToEven};
use fastrand::Rng;
use surebox_narrow::Relation;
use surebox_search::{Interval, Kind, Region, Report};

use crate::oracle::{BITS, Lack, Oracle, Term, big};
use crate::planted::{Comparison, Planted};

pub fn holds(bounds: &[Interval], point: &[f64]) -> bool {
    bounds.iter().zip(point).all(|(x, at)| x.contains(*at))
}

/// Whether a comparison is certainly false at a point.
fn is_broken(comparison: &Comparison, point: &[f64], oracle: &mut Oracle) -> bool {
    match (oracle.value(&comparison.term, point), comparison.relation) {
        (Err(lack), _) => lack == Lack::Undefined,
        (Ok(value), Relation::Equal) => !value.is_zero(),
        (Ok(value), Relation::AtMost) => value > big(0.0),
        (Ok(value), Relation::Below) => value >= big(0.0),
        (Ok(value), _) => !value.inexact() && !value.fract().is_zero(),
    }
}

fn is_no_solution(planted: &Planted, point: &[f64], oracle: &mut Oracle) -> bool {
    let is_outside = |(variable, x): (&surebox_narrow::Variable, &f64)| {
        !variable.domain().contains(*x) || (variable.is_integer() && x.fract() != 0.0)
    };
    planted.model.variables().iter().zip(point).any(is_outside)
        || planted
            .constraints
            .iter()
            .any(|parts| parts.iter().all(|part| is_broken(part, point, oracle)))
}

fn sample(bounds: &[Interval], rng: &mut Rng) -> Vec<f64> {
    let pick = |x: &Interval| {
        [x.lo(), x.hi(), x.mid(), 0.0][rng.usize(..4)]
            .clamp(x.lo(), x.hi())
            .clamp(f64::MIN, f64::MAX)
    };
    bounds.iter().map(pick).collect()
}

/// Solves a square system, given with its right-hand side as the last column.
fn solve(mut rows: Vec<Vec<BigFloat>>) -> Option<Vec<BigFloat>> {
    let size = rows.len();
    for step in 0..size {
        let magnitude =
            |row: &usize| (!rows[*row][step].is_zero()).then(|| rows[*row][step].exponent());
        let best = (step..size)
            .max_by_key(magnitude)
            .filter(|row| magnitude(row).is_some())?;
        rows.swap(step, best);
        let pivot: Vec<_> = rows[step]
            .iter()
            .map(|x| x.div(&rows[step][step], BITS, ToEven))
            .collect();
        for row in &mut rows {
            let factor = row[step].clone();
            row.iter_mut()
                .zip(&pivot)
                .for_each(|(x, above)| *x = x.sub(&factor.mul(above, BITS, ToEven), BITS, ToEven));
        }
        rows[step] = pivot;
    }
    Some(rows.into_iter().map(|mut row| row.remove(size)).collect())
}

/// Whether Newton's method, from the middle of a narrow box, shows that no root lies in it.
fn lacks_root(equations: &[&Term], bounds: &[Interval], oracle: &mut Oracle) -> Result<bool, Lack> {
    let free: Vec<usize> = (0..bounds.len())
        .filter(|&v| !bounds[v].is_point())
        .collect();
    // The oracle's digits must resolve the box.
    let is_narrow = |&v: &usize| {
        bounds[v].width() < 1e-12 * bounds[v].mag() && (1e-12..1e12).contains(&bounds[v].mag())
    };
    if free.is_empty() || free.len() != equations.len() || !free.iter().all(is_narrow) {
        return Err(Lack::Undecided);
    }
    let nudge = |v: usize| big(bounds[v].width() * 2f64.powi(-40));
    let mut point: Vec<BigFloat> = bounds.iter().map(|x| big(x.mid())).collect();
    let mut sizes = Vec::new();
    for _ in 0..2 {
        let mut rows = Vec::new();
        for equation in equations {
            let (value, mut row) = (oracle.residual(equation, &point)?, Vec::new());
            for &v in &free {
                let mut moved = point.clone();
                moved[v] = moved[v].add(&nudge(v), BITS, ToEven);
                row.push(
                    oracle
                        .residual(equation, &moved)?
                        .sub(&value, BITS, ToEven)
                        .div(&nudge(v), BITS, ToEven),
                );
            }
            row.push(value);
            rows.push(row);
        }
        let step = solve(rows).ok_or(Lack::Undecided)?;
        let size = |(&v, step): (&usize, &BigFloat)| step.abs().div(&nudge(v), BITS, ToEven);
        sizes.extend(free.iter().zip(&step).map(size).reduce(|a, b| a.max(&b)));
        free.iter()
            .zip(step)
            .for_each(|(&v, step)| point[v] = point[v].sub(&step, BITS, ToEven));
    }
    // Where roots crowd within rounding, the steps do not shrink, and may lead to another one.
    if sizes[1]
        > sizes[0]
            .mul(&big(1e-3), BITS, ToEven)
            .add(&big(1.0), BITS, ToEven)
    {
        return Err(Lack::Undecided);
    }
    let slack = |v: usize| big(bounds[v].width() * 1e-6);
    Ok(free.iter().any(|&v| {
        point[v].add(&slack(v), BITS, ToEven) < big(bounds[v].lo())
            || point[v].sub(&slack(v), BITS, ToEven) > big(bounds[v].hi())
    }))
}

/// Checks what a box's kind claims, and tells whether the oracle could.
pub fn check_region(
    planted: &Planted,
    region: &Region,
    rng: &mut Rng,
    oracle: &mut Oracle,
) -> Result<bool, String> {
    let bounds = region.bounds();
    let inside = planted
        .solutions
        .iter()
        .filter(|point| holds(bounds, point))
        .count();
    let fail = |what: &str| Err(format!("{region:?} {what}"));
    if region.kind() == Kind::Unique && inside > 1 {
        return fail("holds two solutions");
    }
    if region.kind() == Kind::Inner || bounds.iter().all(|x| x.is_point()) {
        let point = sample(bounds, rng);
        return if is_no_solution(planted, &point, oracle) {
            fail(&format!("has no solution at {point:?}"))
        } else {
            Ok(true)
        };
    }
    if inside > 0 || planted.constraints.iter().any(|parts| parts.len() > 1) {
        return Ok(inside > 0);
    }
    let comparisons = planted.constraints.iter().map(|parts| &parts[0]);
    let equations: Vec<&Term> = comparisons
        .filter(|part| part.relation == Relation::Equal)
        .map(|part| &part.term)
        .collect();
    let is_exact_root = |point: &[f64], oracle: &mut Oracle| {
        equations
            .iter()
            .all(|term| oracle.value(term, point).is_ok_and(|value| value.is_zero()))
    };
    match lacks_root(&equations, bounds, oracle) {
        // Newton's method cannot find the edge of a plateau of solutions, but a corner shows it.
        Ok(true)
            if [Interval::lo, Interval::hi].into_iter().any(|end| {
                is_exact_root(&bounds.iter().map(|x| end(*x)).collect::<Vec<_>>(), oracle)
            }) =>
        {
            Ok(true)
        }
        Ok(true) => fail("holds no root"),
        outcome => Ok(outcome.is_ok()),
    }
}

pub fn check_cover(planted: &Planted, report: &Report) -> Result<(), String> {
    let is_lost = |point: &&Vec<f64>| {
        !report
            .regions()
            .iter()
            .any(|region| holds(region.bounds(), point))
    };
    planted
        .solutions
        .iter()
        .find(is_lost)
        .map_or(Ok(()), |point| Err(format!("{point:?} is lost")))
}

pub fn check_optimum(
    planted: &Planted,
    report: &Report,
    oracle: &mut Oracle,
) -> Result<(), String> {
    let range = report.objective().ok_or("it is called infeasible")?;
    let margin = |value: &BigFloat| value.abs().mul(&big(2f64.powi(-65)), 64, ToEven);
    for point in &planted.solutions {
        let value = oracle
            .value(&planted.objective, point)
            .expect("it was chosen so");
        if range.lo().is_finite() && big(range.lo()) > value.add(&margin(&value), BITS, ToEven) {
            return Err(format!("{range} is above the objective at {point:?}"));
        }
    }
    let Some(best) = report.regions().first() else {
        return Ok(());
    };
    match oracle.value(
        &planted.objective,
        &best.bounds().iter().map(|x| x.mid()).collect::<Vec<_>>(),
    ) {
        Ok(value) if big(range.hi()) < value.sub(&margin(&value), BITS, ToEven) => {
            Err(format!("{range} is below the objective in {best:?}"))
        }
        Err(Lack::Undefined) => Err(format!("the objective is undefined in {best:?}")),
        _ => Ok(()),
    }
}
