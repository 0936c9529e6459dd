//! The choice of independent rows and columns. It is a heuristic: proofs do not rely on it.

use super::{dense, sparse};
use crate::{Equation, System};

/// After scaling, a pivot below this is taken for a rounded zero.
const NEGLIGIBLE: f64 = 1e-13;

/// The rows and columns, each ascending, of a largest square block that seems regular.
pub(super) struct Basis {
    pub rows: Vec<usize>,
    columns: Vec<usize>,
}

impl Basis {
    /// `None` if the system is too large to factorise.
    pub fn of(system: &System) -> Option<Self> {
        let pivots = match sparse::factorise(system, NEGLIGIBLE) {
            Some(factors) => factors.pivots().collect(),
            None => dense::complete_pivots(system, NEGLIGIBLE)?,
        };
        let (mut rows, mut columns): (Vec<_>, Vec<_>) = pivots.into_iter().unzip();
        rows.sort_unstable();
        columns.sort_unstable();
        Some(Self { rows, columns })
    }

    pub fn other_rows(&self, system: &System) -> impl Iterator<Item = usize> {
        (0..system.equations.len()).filter(|row| self.rows.binary_search(row).is_err())
    }

    /// The equation with the other variables set to 0, and those of the basis renumbered.
    pub fn restrict(&self, equation: &Equation) -> Equation {
        let terms = equation.terms.iter();
        let kept = terms.filter_map(|&(j, a)| Some((self.columns.binary_search(&j).ok()?, a)));
        Equation::new(kept, equation.rhs)
    }

    pub fn block(&self, system: &System) -> System {
        let equations = self
            .rows
            .iter()
            .map(|&row| self.restrict(&system.equations[row]));
        System {
            unknowns: self.columns.len(),
            equations: equations.collect(),
        }
    }
}
