//! The one-shot solve: approximate in floating point, then prove a bound on the error.

mod basis;
mod dense;
pub(crate) mod dependence;
mod scaling;
mod sparse;
mod square;

use nalgebra::DVector;
use surebox_interval_core::Interval;

use crate::{Equation, System};
use basis::Basis;
use dependence::Dependence;
use scaling::Scaled;
use square::Square;

/// What [`System::solve`] proved.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Verdict {
    /// Each real system within the intervals has exactly one solution, and it is in the enclosure.
    Unique,
    /// Each has at most one, which is in the enclosure. There are more equations than unknowns,
    /// and the extra ones were neither proved nor refuted.
    AtMostOne,
    /// None has a solution.
    Inconsistent,
    /// Each has infinitely many solutions.
    Underdetermined,
    /// Nothing: the matrix is singular, may be so within its intervals, or is too ill-conditioned.
    Singular,
    /// Nothing: the factors of the matrix would take too much memory or time.
    TooLarge,
}

/// The result of [`System::solve`].
#[derive(Clone, Debug, PartialEq)]
pub struct Solution {
    verdict: Verdict,
    enclosure: Vec<Interval>,
    rank: usize,
}

impl Solution {
    /// What was proved.
    pub fn verdict(&self) -> Verdict {
        self.verdict
    }

    /// One interval per unknown, holding every solution whatever the verdict. They are empty for an
    /// inconsistent system, and may be unbounded when there can be many solutions.
    pub fn enclosure(&self) -> &[Interval] {
        &self.enclosure
    }

    /// The [`enclosure`](Self::enclosure) as a vector.
    pub fn to_vector(&self) -> DVector<Interval> {
        DVector::from_column_slice(&self.enclosure)
    }

    /// The numerical rank of the midpoint matrix. It is an estimate unless the verdict implies it.
    pub fn rank(&self) -> usize {
        self.rank
    }
}

pub(crate) fn solve(system: &System) -> Solution {
    let unknowns = system.unknowns;
    let scaled = Scaled::new(system);
    if system.equations.len() == unknowns
        && let Some(enclosure) = Square::new(&scaled.system).and_then(|square| square.enclose())
    {
        let enclosure = scaled.original_unknowns(enclosure);
        return Solution {
            verdict: Verdict::Unique,
            enclosure,
            rank: unknowns,
        };
    }
    let mut enclosure = vec![Interval::ENTIRE; unknowns];
    let basis = Basis::of(&scaled.system);
    let mut verdict = match &basis {
        Some(basis) => solve_on(basis, system, &scaled, &mut enclosure),
        None => Verdict::TooLarge,
    };
    if verdict == Verdict::Inconsistent || system.gauss_seidel(&mut enclosure).is_err() {
        verdict = Verdict::Inconsistent;
        enclosure.fill(Interval::EMPTY);
    }
    Solution {
        verdict,
        enclosure,
        rank: basis.map_or(0, |basis| basis.rows.len()),
    }
}

/// Solves the independent equations, and tests the others against them.
fn solve_on(
    basis: &Basis,
    system: &System,
    scaled: &Scaled,
    enclosure: &mut Vec<Interval>,
) -> Verdict {
    let block = basis.block(&scaled.system);
    let Some(square) = Square::new(&block) else {
        return Verdict::Singular;
    };
    let block_solution = square.enclose();
    let is_regular = block_solution.is_some();
    let is_determined = is_regular && block.unknowns == system.unknowns;
    if let Some(solution) = block_solution.filter(|_| is_determined) {
        *enclosure = scaled.original_unknowns(solution);
    }
    let mut all_follow = true;
    for row in basis.other_rows(system) {
        let equation = &system.equations[row];
        if is_determined && (!all_follow || equation.residual(enclosure) == Interval::ZERO) {
            continue;
        }
        let weights = square.combination_for(&basis.restrict(&scaled.system.equations[row]));
        let others = basis.rows.iter().zip(weights).map(|(&other, weight)| {
            (
                &system.equations[other],
                weight * scaled.row_factor(other) / scaled.row_factor(row),
            )
        });
        match dependence::test(equation, others) {
            Dependence::Redundant => {}
            Dependence::Contradictory => return Verdict::Inconsistent,
            Dependence::Unproved => all_follow = false,
        }
    }
    match (is_determined, all_follow) {
        (true, true) => Verdict::Unique,
        (true, false) => Verdict::AtMostOne,
        (false, true) if is_regular => Verdict::Underdetermined,
        (false, _) => Verdict::Singular,
    }
}

pub(crate) fn precondition(system: &System) -> Option<System> {
    let basis = Basis::of(&Scaled::new(system).system)?;
    let rows: Vec<&Equation> = basis
        .rows
        .iter()
        .map(|&row| &system.equations[row])
        .collect();
    let mut equations = dense::precondition(&basis.block(system), &rows, system.unknowns)?;
    equations.extend(
        basis
            .other_rows(system)
            .map(|row| system.equations[row].clone()),
    );
    System::new(system.unknowns, equations).ok()
}
