//! A whole system, given at once.

use nalgebra::{DMatrix, DVector, Scalar};
use surebox_interval_core::{DefaultMode, Interval};
use surebox_propagate::{Context, Domain, Inconsistent, Trail};

use crate::equation::is_finite;
use crate::{Equation, Solution, verified};

/// Why some data is not a linear system. Messages count rows and columns from 1, and fields from 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the messages explain the fields")]
pub enum SystemError {
    /// The right-hand side has the wrong length.
    #[error("the matrix has {rows} rows, but the right-hand side has {entries} entries")]
    SizeMismatch { rows: usize, entries: usize },
    /// An entry lies outside the matrix.
    #[error("row {}, column {} is outside the matrix", .row.saturating_add(1), .column.saturating_add(1))]
    OutOfRange { row: usize, column: usize },
    /// A coefficient is empty, infinite or not a number.
    #[error("the coefficient in row {}, column {} is not finite", .row + 1, .column + 1)]
    BadCoefficient { row: usize, column: usize },
    /// An entry of the right-hand side is empty, infinite or not a number.
    #[error("the right-hand side in row {} is not finite", .row + 1)]
    BadRightHandSide { row: usize },
    /// There are more than [`System::MAX_UNKNOWNS`] columns.
    #[error("{0} unknowns are more than the limit of {max}", max = System::MAX_UNKNOWNS)]
    TooManyUnknowns(usize),
}

/// `m` equations in `n` unknowns, with bounded interval coefficients.
///
/// Its solutions are those of all the real systems that lie within the intervals.
#[derive(Clone, Debug, PartialEq)]
pub struct System {
    pub(crate) unknowns: usize,
    pub(crate) equations: Vec<Equation>,
}

impl System {
    /// The most unknowns that a system may have.
    pub const MAX_UNKNOWNS: usize = 1 << 24;

    /// The system of `equations` in the variables `0..unknowns`.
    pub fn new(unknowns: usize, equations: Vec<Equation>) -> Result<Self, SystemError> {
        if unknowns > Self::MAX_UNKNOWNS {
            return Err(SystemError::TooManyUnknowns(unknowns));
        }
        for (row, equation) in equations.iter().enumerate() {
            for &(column, coefficient) in equation.terms() {
                if column >= unknowns {
                    return Err(SystemError::OutOfRange { row, column });
                }
                if !is_finite(coefficient) {
                    return Err(SystemError::BadCoefficient { row, column });
                }
            }
            if !is_finite(equation.rhs) {
                return Err(SystemError::BadRightHandSide { row });
            }
        }
        Ok(Self {
            unknowns,
            equations,
        })
    }

    /// `A x = b`, from a matrix and a vector of `f64` or [`Interval`].
    pub fn from_matrix<A, B>(a: &DMatrix<A>, b: &DVector<B>) -> Result<Self, SystemError>
    where
        A: Scalar + Copy + Into<Interval>,
        B: Scalar + Copy + Into<Interval>,
    {
        check_sizes(a.nrows(), b.len())?;
        let equation = |i| Equation::new((0..a.ncols()).map(|j| (j, a[(i, j)])), b[i]);
        Self::new(a.ncols(), (0..a.nrows()).map(equation).collect())
    }

    /// `A x = b`, from the entries of `A` as (row, column, value). Repeated entries add up.
    pub fn from_triplets(
        rows: usize,
        columns: usize,
        entries: impl IntoIterator<Item = (usize, usize, Interval)>,
        b: &[Interval],
    ) -> Result<Self, SystemError> {
        check_sizes(rows, b.len())?;
        let mut terms = vec![Vec::new(); rows];
        for (row, column, value) in entries {
            let terms = terms.get_mut(row).filter(|_| column < columns);
            terms
                .ok_or(SystemError::OutOfRange { row, column })?
                .push((column, value));
        }
        let equations = terms
            .into_iter()
            .zip(b)
            .map(|(terms, &rhs)| Equation::from_terms(terms, rhs));
        Self::new(columns, equations.collect())
    }

    /// The number of unknowns.
    pub fn unknowns(&self) -> usize {
        self.unknowns
    }

    /// The equations.
    pub fn equations(&self) -> &[Equation] {
        &self.equations
    }

    /// Encloses every solution, with no initial bounds, and says what is proved.
    pub fn solve(&self) -> Solution {
        let _mode = DefaultMode::enter();
        verified::solve(self)
    }

    /// Interval Gauss-Seidel: narrows `domains` by each equation in turn, until a sweep gains little.
    ///
    /// # Panics
    /// If there are fewer domains than unknowns.
    pub fn gauss_seidel(&self, domains: &mut [Interval]) -> Result<(), Inconsistent> {
        let _mode = DefaultMode::enter();
        const MAX_SWEEPS: usize = 200;
        const WORTHWHILE: f64 = 1e-3;
        let mut trail = Trail::new();
        for _ in 0..MAX_SWEEPS {
            let mut context = Context::new(domains, &mut trail);
            for equation in &self.equations {
                equation.narrow(&mut context)?;
            }
            let mut changes = context.changes().iter();
            if changes.all(|(j, old)| old.progress(context.get(*j)) < WORTHWHILE) {
                break;
            }
        }
        Ok(())
    }

    /// A system with at least the same solutions, on which [`gauss_seidel`](Self::gauss_seidel)
    /// converges: the independent equations are multiplied by the inverse of their midpoint matrix,
    /// and the others follow unchanged. The result is dense.
    #[must_use]
    pub fn preconditioned(&self) -> Self {
        let _mode = DefaultMode::enter();
        verified::precondition(self).unwrap_or_else(|| self.clone())
    }

    pub(crate) fn entries(&self) -> impl Iterator<Item = (usize, usize, Interval)> + '_ {
        let rows = self.equations.iter().enumerate();
        rows.flat_map(|(i, equation)| equation.terms.iter().map(move |&(j, a)| (i, j, a)))
    }

    pub(crate) fn entry_count(&self) -> usize {
        self.equations
            .iter()
            .map(|equation| equation.terms.len())
            .sum()
    }
}

fn check_sizes(rows: usize, entries: usize) -> Result<(), SystemError> {
    if rows == entries {
        Ok(())
    } else {
        Err(SystemError::SizeMismatch { rows, entries })
    }
}
