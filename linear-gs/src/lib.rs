//! Verified batch and incremental solving of interval linear systems.
//!
//! [`System::solve`] encloses the solutions of `A x = b`, dense or sparse, and says what it proved.
//!
//! ```
//! use surebox_linear_gs::nalgebra::{DMatrix, DVector};
//! use surebox_linear_gs::{System, Verdict};
//!
//! let a = DMatrix::from_row_slice(2, 2, &[2.0, 1.0, 1.0, 2.0]);
//! let b = DVector::from_column_slice(&[1.0, 0.0]);
//! let solution = System::from_matrix(&a, &b)?.solve();
//! assert_eq!(solution.verdict(), Verdict::Unique);
//!
//! // Two thirds is not a double, so this is the pair around it.
//! let x = solution.enclosure()[0];
//! assert_eq!((x.lo(), x.hi()), (2.0 / 3.0, f64::next_up(2.0 / 3.0)));
//! # Ok::<(), surebox_linear_gs::SystemError>(())
//! ```
//!
//! [`Incremental`] takes one equation at a time, narrows the caller's domains, and can undo.

mod accumulator;
mod equation;
mod incremental;
pub mod point;
mod step;
mod system;
#[cfg(test)]
mod testing;
mod verified;

pub use equation::Equation;
pub use incremental::{Addition, Incremental, LinearSolver, Recomputing};
pub use nalgebra;
pub use step::{HansenSengupta, Step};
pub use surebox_interval_core::Interval;
pub use surebox_propagate::{Context, Inconsistent, Trail};
pub use system::{System, SystemError};
pub use verified::{Solution, Verdict};
