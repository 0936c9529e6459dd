//! The solutions of an H-matrix, at the cost of two factorisations.
//!
//! The comparison matrix `M` has the least magnitudes of the diagonal, and the greatest of the other
//! entries, negated. If `M y > r >= 0` for a positive `y`, then each matrix `A` is regular, and
//! `|A e| <= r` implies `|e| <= y` (Ostrowski).

use surebox_interval_core::Interval;
use surebox_interval_core::ball::{Ball, inflate};
use surebox_interval_core::round::mul_down;

use super::super::banded::minus_product;
use super::{Effort, Enclosure, Rows};
use crate::point::{Fill, Ldu};

/// Tuning: makes `y` positive, and keeps its products from being subnormal.
const FLOOR: f64 = 1e-280;
/// Tuning: the shares of each row's terms that are tried as room for the rounding errors in `y`.
const MARGINS: [f64; 3] = [1e-14, 1e-12, 1e-9];

fn compare(is_diagonal: bool, entry: Interval) -> f64 {
    if is_diagonal {
        entry.mig()
    } else {
        -entry.mag()
    }
}

/// A lower bound on the diagonal term of a row of `M y`, and an upper bound on `residual` plus the
/// magnitudes of the other terms.
fn sides(rows: &Rows, row: usize, y: &[f64], residual: f64) -> (f64, f64) {
    let (mut own, mut others) = (0.0, residual);
    for &(column, entry) in rows.row(row).iter().filter(|entry| entry.0 < y.len()) {
        if column == row {
            own = mul_down(entry.mig(), y[row]);
        } else {
            others += entry.mag() * y[column];
        }
    }
    // No term is negative, and each rounds once as a product and once for each entry.
    (own, inflate(others, rows.row(row).len() + 1))
}

/// A positive `y` with `M y > residuals`. The factors of `M` propose it.
fn majorant(rows: &Rows, factors: &Ldu<'_>, residuals: &[f64]) -> Option<Vec<f64>> {
    let is_positive = |y: &Vec<f64>| y.iter().all(|&y| y > 0.0 && y.is_finite());
    let solve = |right| Some(factors.solve(right)).filter(is_positive);
    let rough = solve(residuals.iter().map(|r| r + FLOOR).collect())?;
    MARGINS.iter().find_map(|margin| {
        let target = |(row, &residual): (usize, &f64)| {
            let room = margin * rows.row(row).len() as f64 * sides(rows, row, &rough, 0.0).0;
            residual + room + FLOOR
        };
        let y = solve(residuals.iter().enumerate().map(target).collect())?;
        let holds = |(row, &residual): (usize, &f64)| {
            let (own, others) = sides(rows, row, &y, residual);
            own > others
        };
        residuals.iter().enumerate().all(holds).then_some(y)
    })
}

/// Encloses all solutions about a point, whose error `e` has `A e = b - A point`.
fn about(
    rows: &Rows,
    factors: &Ldu<'_>,
    right: &[Interval],
    point: &[f64],
) -> Option<Vec<Interval>> {
    let residual = |(row, &right): (usize, &Interval)| {
        let terms = (rows.row(row).iter()).filter(|x| point.get(x.0).is_some_and(|&x| x != 0.0));
        let rest = terms.fold(right, |rest, &(j, a)| {
            minus_product(rest, a, point[j].into())
        });
        rest.mag()
    };
    let residuals: Vec<f64> = right.iter().enumerate().map(residual).collect();
    let errors = majorant(rows, factors, &residuals)?;
    let ball = |(&mid, rad)| Ball::new(mid, rad).tight_interval();
    Some(point.iter().zip(errors).map(ball).collect())
}

pub(super) fn enclose(
    rows: &Rows,
    fill: &Fill,
    x: &[Interval],
    effort: &mut Effort<'_>,
) -> Option<Enclosure> {
    // Only the least magnitude of the diagonal counts, so that alone may be unbounded.
    let is_usable = |row: usize| rows.row(row).iter().all(|x| x.0 == row || x.1.is_bounded());
    (0..rows.len()).all(is_usable).then_some(())?;
    let factors = &effort.factor((fill, rows), compare, |pivot| pivot > 0.0)?;
    let right: Vec<Interval> = (0..rows.len())
        .map(|row| rows.right_less_parameters(row, x))
        .collect();
    // About zero, the widths of the entries cost nothing. About the solution, its size costs nothing.
    let mut bounds = about(rows, factors, &right, &vec![0.0; rows.len()])?;
    let guess = (rows
        .is_bounded()
        .then(|| effort.factor_midpoint(fill, rows))
        .flatten())
    .map(|midpoint| midpoint.solve(right.iter().map(|x| x.mid()).collect()))
    .filter(|guess| guess.iter().all(|x| x.is_finite()));
    let closer = guess.and_then(|guess| about(rows, factors, &right, &guess));
    for (bound, closer) in bounds.iter_mut().zip(closer.into_iter().flatten()) {
        *bound = bound.intersect(closer);
    }
    *effort.work += 4 * rows.entries.len() as u64;
    Some(Enclosure {
        bounds,
        is_regular: true,
        is_whole: true,
    })
}
