//! The steps that narrow a box, in an order that you can change.
//!
//! A [`Stage`] sees a box through a [`BoxContext`]. The built-in ones use nothing else, so any of them
//! can be replaced, moved or wrapped in a [`Pipeline`].
//!
//! ```
//! use surebox_narrow::{BoxContext, Effect, Inconsistent, Pipeline, Stage};
//!
//! /// Shaves the first variable alone.
//! #[derive(Clone)]
//! struct First;
//!
//! impl Stage for First {
//!     fn name(&self) -> &str {
//!         "first"
//!     }
//!
//!     fn run(&mut self, context: &mut BoxContext<'_>) -> Result<Effect, Inconsistent> {
//!         context.shave(0)?;
//!         Ok(Effect::Ran)
//!     }
//! }
//!
//! let pipeline = Pipeline::standard().replace("shaving", First);
//! assert!(pipeline.names().any(|name| name == "first"));
//! ```

mod algebra;
mod cleared;
mod context;
mod corners;
mod elimination;
mod far_field;
mod guide;
mod interior_point;
mod least_squares;
mod local_search;
mod lower_bound;
mod monotonicity;
pub(crate) mod newton;
mod optimizer;
mod outer_bound;
mod pacing;
mod pipeline;
mod points;
mod poles;
mod pruner;
mod quantifiers;
mod rays;
mod redundant;
mod relaxation;
mod shaving;
mod simplex;
mod squares;
mod tails;
mod tight;
mod workspace;

use dyn_clone::DynClone;
use surebox_propagate::Inconsistent;

pub use crate::outer::Hint;
pub use algebra::Algebra;
pub use cleared::Cleared;
pub use context::{BoxContext, Incumbent, LinearRelaxation, Purpose};
pub use corners::Corners;
pub use elimination::Elimination;
pub use far_field::FarField;
pub use guide::Split;
pub use interior_point::InteriorPoint;
pub use least_squares::LeastSquares;
pub use local_search::LocalSearch;
pub use lower_bound::LowerBound;
pub use monotonicity::Monotonicity;
pub use newton::Newton;
pub use outer_bound::{OuterBound, OuterTightening};
pub use pipeline::{Pipeline, UnknownStage};
pub use poles::Poles;
pub use pruner::{Pruner, PrunerBuilder};
pub use quantifiers::Quantifiers;
pub use rays::Rays;
pub use redundant::Redundant;
pub use relaxation::Relaxation;
pub use shaving::Shaving;
pub use simplex::Simplex;
pub use tails::Tails;
pub use tight::Tight;

use crate::Problem;

/// One way of narrowing a box. Each thread has its own clone, which may keep scratch space.
///
/// It must keep every solution; when optimising, it must keep a best one if that is below the
/// [ceiling](BoxContext::ceiling). It need not run on every box, and cannot cause a false proof.
pub trait Stage: DynClone + Send + Sync {
    /// The name in a [`Pipeline`] and in statistics.
    fn name(&self) -> &str;

    /// Narrows the box, or finds that it holds no solution.
    fn run(&mut self, context: &mut BoxContext<'_>) -> Result<Effect, Inconsistent>;

    /// Called once before a search. With `false`, the stage has no use on this problem.
    fn prepare(&mut self, _problem: &Problem) -> bool {
        true
    }

    /// When the stage runs.
    fn timing(&self) -> Timing {
        Timing::EachRound
    }

    /// The work that the other stages must do before its first call, for one that is very costly.
    fn delay(&self, _problem: &Problem) -> u64 {
        0
    }
}

dyn_clone::clone_trait_object!(Stage);

impl Stage for Box<dyn Stage> {
    fn name(&self) -> &str {
        (**self).name()
    }

    fn run(&mut self, context: &mut BoxContext<'_>) -> Result<Effect, Inconsistent> {
        (**self).run(context)
    }

    fn prepare(&mut self, problem: &Problem) -> bool {
        (**self).prepare(problem)
    }

    fn timing(&self) -> Timing {
        (**self).timing()
    }

    fn delay(&self, problem: &Problem) -> u64 {
        (**self).delay(problem)
    }
}

/// What a call did, besides narrowing, which is measured.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Effect {
    /// Nothing more.
    Ran,
    /// The box seems to hold exactly one root. No further stage runs, and the search tries to prove it.
    Isolated,
    /// It found a better feasible point.
    Improved,
    /// The box seems to be the hull of several roots, so that only a split can help. No further stage runs.
    Tight,
}

/// When a stage runs on a box.
///
/// Unless it is `Always`, a stage is *paced*: one whose gain is small for its work waits until the
/// others have done up to two hundred times that work.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Timing {
    /// Once, before the rounds, whatever its record, as soon as its [delay](Stage::delay) is over.
    Always,
    /// Once, before the rounds.
    Once,
    /// In each round. Rounds go on while they gain much.
    EachRound,
    /// In a round in which the stages before it have gained little.
    Reserve,
    /// As `Reserve`, and whatever its record on a box that is about to be left undecided.
    Last,
}
