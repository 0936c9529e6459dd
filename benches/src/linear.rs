//! Linear problems, and the ways of solving them that the benchmarks compare.

use fastrand::Rng;
use surebox_linear_gs::{Context, Equation, Inconsistent, Interval, LinearSolver, Trail};
use surebox_narrow::Expr;
use surebox_narrow::store::Store;

/// The bounds that Chiu and Lee give each variable in their Table 1.
pub(crate) const BOUND: f64 = 10_000.0;

/// A square system with random integer coefficients, whose solution is well within the bounds.
pub fn dense_chain(rank: usize) -> Vec<Equation> {
    let mut rng = Rng::with_seed(rank as u64);
    let mut integer = || f64::from(rng.i32(-99..=99));
    let equation = |_| {
        let rhs = integer();
        Equation::new((0..rank).map(|j| (j, integer())), rhs)
    };
    (0..rank).map(equation).collect()
}

/// The second differences of a function on a line.
pub fn tridiagonal(size: usize) -> Vec<Equation> {
    let row = |i: usize| {
        let terms = [(i.wrapping_sub(1), -1.0), (i, 2.0), (i + 1, -1.0)];
        Equation::new(
            terms.into_iter().filter(|term| term.0 < size),
            1.0 / (i + 1) as f64,
        )
    };
    (0..size).map(row).collect()
}

/// Adds one equation per step and narrows, with a mark before each step if `marked`.
pub fn solve_stepwise(
    mut solver: impl LinearSolver,
    equations: &[Equation],
    marked: bool,
) -> Result<Vec<Interval>, Inconsistent> {
    let mut domains = vec![Interval::new(-BOUND, BOUND); equations.len()];
    let mut trail = Trail::new();
    for equation in equations {
        if marked {
            solver.mark();
        }
        solver.add(equation.clone());
        solver.narrow(&mut Context::new(&mut domains, &mut trail), &[])?;
    }
    Ok(domains)
}

/// Gauss-Jordan elimination in floating point, one equation per step. It proves nothing.
pub fn eliminate_stepwise(equations: &[Equation]) -> Vec<f64> {
    let size = equations.len();
    let subtract = |row: &mut [f64], pivot: usize, other: &[f64]| {
        let factor = row[pivot];
        row.iter_mut()
            .zip(other)
            .for_each(|(entry, other)| *entry -= factor * other);
    };
    let mut reduced: Vec<(usize, Vec<f64>)> = Vec::new();
    for equation in equations {
        let mut row = vec![0.0; size + 1];
        equation.terms().iter().for_each(|&(j, a)| row[j] = a.mid());
        row[size] = equation.rhs().mid();
        reduced
            .iter()
            .for_each(|(pivot, other)| subtract(&mut row, *pivot, other));
        let pivot = (0..size)
            .max_by(|&a, &b| row[a].abs().total_cmp(&row[b].abs()))
            .unwrap_or(0);
        let divisor = row[pivot];
        row.iter_mut().for_each(|entry| *entry /= divisor);
        reduced
            .iter_mut()
            .for_each(|(_, other)| subtract(other, pivot, &row));
        reduced.push((pivot, row));
    }
    reduced.sort_by_key(|(pivot, _)| *pivot);
    reduced.iter().map(|(_, row)| row[size]).collect()
}

/// The monthly payment that clears a loan, from one constraint per month in the two-solver store.
pub fn loan_payment(months: usize) -> Result<Interval, Inconsistent> {
    let mut store = Store::new();
    let payment = store.variable();
    let (growth, mut owed) = (Expr::from(201) / 200, Expr::from(100_000));
    for _ in 0..months {
        store.mark();
        let next = Expr::variable(store.variable());
        store.post(&next.equals(owed * &growth - Expr::variable(payment)))?;
        owed = next;
    }
    store.post(&owed.equals(0))?;
    Ok(store.domain(payment))
}
