//! Parallel branch-and-prune and branch-and-bound.
//!
//! A [`Solver`] finds every solution of a [`Model`], or its global optimum, and says what it proved.
//!
//! ```
//! use surebox_search::{Interval, Kind, Model, Solver};
//!
//! let mut model = Model::new();
//! let x = model.variable("x", Interval::new(-2.0, 2.0));
//! let y = model.variable("y", Interval::new(-2.0, 2.0));
//! model.require(y.equals(x.powi(2)));
//! model.require((x.powi(2) + y.powi(2)).equals(1));
//!
//! let report = Solver::new(&model).solve()?;
//! assert_eq!(report.regions().len(), 2);
//! assert!(report.regions().iter().all(|region| region.kind() == Kind::Unique));
//! # Ok::<(), surebox_search::Error>(())
//! ```
//!
//! A [`Search`] does the same for contractors on any domain that can be split, finite ones
//! included. Both take a [`Splitter`] and a [`Frontier`] of your own.

mod control;
mod driver;
pub mod frontier;
mod generic;
mod real;
pub mod splitter;

pub use control::{Error, Limits, Progress, Stop};
pub use frontier::{Frontier, Node};
pub use generic::{Outcome, Search};
pub use real::{
    Checkpoint, Diagnosis, Dispatcher, Goal, Kind, LoadError, Region, Report, Solver, Task,
    Verification, Verifier,
};
pub use splitter::{Choice, Splitter};
pub use surebox_interval_core::lanes::Isa;
pub use surebox_narrow::{Cause, DecodeError, Interval, IntervalBox, Model, Pipeline, Technique};
