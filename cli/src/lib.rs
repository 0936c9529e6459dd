//! Surebox finds every solution of constraints over the reals, and proves what it reports.
//!
//! This crate is the one dependency that most programs need. With `default-features = false` it
//! leaves out the command line, and all that only that depends on.
//!
//! # Solving
//!
//! A [`Model`] has variables and constraints. A [`Solver`] gives boxes that cover every solution, and
//! the [`Kind`] of each says what is proved of it.
//!
//! ```
//! use surebox::{Interval, Kind, Model, Solver};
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
//! # Ok::<(), surebox::Error>(())
//! ```
//!
//! A float in an expression is that very double. For one tenth, write [`Expr::decimal`]`("0.1")`.
//!
//! # Reading and reporting
//!
//! [`read_model`] reads Minibex and RealPaver files. [`Results`] gives the command line's text, JSON
//! and CSV.
//!
//! ```
//! use surebox::{Question, Results, Solver, read_model};
//!
//! let text = "variables x in [0, 9]; constraints exp(-x) = x; end";
//! let model = read_model("omega.mbx", text.as_bytes(), None)?.model;
//! let results = Results::new(&model, Question::Solutions, &Solver::new(&model).solve()?);
//! assert!(results.text().digits(6).to_string().contains("0.567143"));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! # Optimising
//!
//! The optimum is enclosed, to a gap that you choose. [`Limits`] stop a search early, and what it
//! gives back is then still true.
//!
//! ```
//! use std::time::Duration;
//!
//! use surebox::{Interval, Limits, Model, Solver};
//!
//! let mut model = Model::new();
//! let x = model.variable("x", Interval::new(0.0, 20.0));
//! model.maximize(&x * x.sin());
//!
//! let limits = Limits::default().time(Duration::from_secs(60));
//! let report = Solver::new(&model).limits(limits).relative_gap(1e-6).optimize()?;
//! assert!(report.objective().unwrap().is_subset(Interval::new(18.25, 18.26)));
//! # Ok::<(), surebox::Error>(())
//! ```
//!
//! # Changing the solver
//!
//! Each box goes through a [`Pipeline`] of [`Stage`]s. Yours can do all that the built-in ones do.
//!
//! ```
//! use surebox::{BoxContext, Effect, Inconsistent, Interval, Model, Pipeline, Solver, Stage};
//!
//! /// Every solution has x <= y, as it happens.
//! #[derive(Clone)]
//! struct Ordered;
//!
//! impl Stage for Ordered {
//!     fn name(&self) -> &str {
//!         "ordered"
//!     }
//!
//!     fn run(&mut self, context: &mut BoxContext<'_>) -> Result<Effect, Inconsistent> {
//!         let y = context.variables()[1];
//!         context.narrow(0, Interval::new(f64::NEG_INFINITY, y.hi()))?;
//!         Ok(Effect::Ran)
//!     }
//! }
//!
//! let mut model = Model::new();
//! let [x, y] = ["x", "y"].map(|name| model.variable(name, Interval::new(-9.0, 9.0)));
//! model.require(y.equals(&x + x.powi(2)));
//! model.require((&x * &y).equals(2));
//!
//! let pipeline = Pipeline::standard().insert_before("newton", Ordered);
//! assert_eq!(Solver::new(&model).pipeline(pipeline).solve()?.regions().len(), 1);
//! # Ok::<(), surebox::Error>(())
//! ```
//!
//! The modules are the crates that this one is made of, each of which can also be used alone.

#[cfg(feature = "cli")]
mod ampl;
#[cfg(feature = "cli")]
mod arguments;
#[cfg(feature = "cli")]
mod commands;
#[cfg(feature = "cli")]
mod console;
#[cfg(feature = "cli")]
mod exit;
#[cfg(feature = "cli")]
mod input;
#[cfg(feature = "cli")]
mod interrupt;
#[cfg(feature = "cli")]
mod options;
#[cfg(feature = "cli")]
mod plot;
#[cfg(feature = "cli")]
mod report;
#[cfg(feature = "cli")]
mod solving;
#[cfg(feature = "cli")]
mod watchdog;

// For the binary and the Python package's copy of it; not part of the API.
#[cfg(feature = "cli")]
#[doc(hidden)]
pub use arguments::run_command;

pub use surebox_certificate as certificate;
pub use surebox_clp as logic;
pub use surebox_formats as formats;
pub use surebox_interval_core as interval;
pub use surebox_linear_gs as linear;
pub use surebox_narrow as narrow;
pub use surebox_propagate as propagate;
pub use surebox_search as search;

pub use formats::results::{Question, Results};
pub use formats::{read_matrix, read_model};
pub use narrow::{
    BoxContext, Constraint, Effect, Expr, Inconsistent, Interval, IntervalBox, Model, Pipeline,
    Stage, Timing, Variable,
};
pub use search::{Error, Kind, Limits, Region, Report, Solver, Stop};
