//! Looking for roots by damped Newton steps from scattered starts, when a search cannot reach them.

use surebox_linear_gs::nalgebra::{DMatrix, DVector};
use surebox_narrow::{Evaluator, Isolation, Pruner, Relation};

use super::{Kind, Region};
use crate::Interval;
use crate::driver::Signals;

/// Tuning: the starts, the steps from each, and the most variables for which they are tried.
const STARTS: usize = 64;
const STEPS: usize = 60;
const MOST_VARIABLES: usize = 40;
/// Tuning, in the coordinates of [`place`]: how far the starts spread, and the longest step.
const SPREAD: f64 = 5.0;
const LONGEST_STEP: f64 = 2.0;

/// The point of a range with coordinate `u`, and its slope. Steps in `u` are relative to the distance
/// from a bound, so that they stay inside and cross orders of magnitude quickly.
fn place(range: Interval, u: f64) -> (f64, f64) {
    match (range.lo().is_finite(), range.hi().is_finite()) {
        (true, true) => {
            let share = 1.0 / (1.0 + (-u).exp());
            (
                range.lo() + share * range.width(),
                share * (1.0 - share) * range.width(),
            )
        }
        (true, false) => (range.lo() + u.exp(), u.exp()),
        (false, true) => (range.hi() - u.exp(), -u.exp()),
        (false, false) => (u.sinh(), u.cosh()),
    }
}

/// The method of Levenberg and Marquardt, with each equation scaled to a unit gradient.
fn descend(
    evaluator: &mut Evaluator,
    rows: &[usize],
    domains: &[Interval],
    mut u: DVector<f64>,
) -> Option<Vec<f64>> {
    let size = domains.len();
    for _ in 0..STEPS {
        let (point, slopes): (Vec<_>, Vec<_>) =
            domains.iter().zip(&u).map(|(x, u)| place(*x, *u)).unzip();
        point.iter().all(|x| x.is_finite()).then_some(())?;
        evaluator.evaluate(
            &point
                .iter()
                .map(|x| Interval::point(*x))
                .collect::<Vec<_>>(),
        );
        let (mut jacobian, mut values) =
            (DMatrix::zeros(rows.len(), size), DVector::zeros(rows.len()));
        for (k, &row) in rows.iter().enumerate() {
            for (v, slope) in evaluator.gradient(row)? {
                jacobian[(k, v)] = slope.mid() * slopes[v];
            }
            let length = jacobian.row(k).norm();
            jacobian.row_mut(k).unscale_mut(length);
            values[k] = evaluator.range(row).mid() / length;
        }
        let damping =
            DMatrix::identity(size, size) * (1e-2 * values.norm_squared().min(1.0) + 1e-18);
        let step = (jacobian.tr_mul(&jacobian) + damping)
            .cholesky()?
            .solve(&jacobian.tr_mul(&values));
        if step.amax() < 1e-10 {
            return Some(point);
        }
        u -= &step / (step.amax() / LONGEST_STEP).max(1.0);
    }
    None
}

/// Some roots in a box, each of them proved.
pub(super) fn hunt(pruner: &mut Pruner, domains: &[Interval], signals: &Signals) -> Vec<Region> {
    let problem = pruner.context(None).problem().clone();
    let relations: Vec<_> = problem.relations().collect();
    let rows: Vec<_> = problem
        .certain()
        .filter(|&row| relations[row] == Relation::Equal)
        .collect();
    if domains.len() > MOST_VARIABLES || rows.len() > 2 * MOST_VARIABLES || problem.is_uncertain() {
        return Vec::new();
    }
    let (mut evaluator, mut found) = (Evaluator::new(problem), Vec::new());
    for start in 1..=STARTS {
        signals.apply_clock();
        if signals.is_halted() {
            break;
        }
        // A Kronecker sequence, which spreads evenly and is the same in every run.
        let scatter =
            |v: usize, _| SPREAD * (2.0 * (start as f64 * (v as f64 + 2.0).ln()).fract() - 1.0);
        let near = |x: &f64| Interval::point(*x) * Interval::new(1.0 - 1e-7, 1.0 + 1e-7);
        if let Some(point) = descend(
            &mut evaluator,
            &rows,
            domains,
            DVector::from_fn(domains.len(), scatter),
        ) && let Isolation::Unique(root) = pruner
            .prover()
            .isolate(&point.iter().map(near).collect::<Vec<_>>())
        {
            found.push(Region::new(Kind::Unique, root));
        }
    }
    found
}
