//! Expressions, models, contractors and proofs for constraints over the reals.
//!
//! A [`Model`] states a problem with [`Expr`]essions. Compiled to a [`Problem`], it can be evaluated
//! by an [`Evaluator`], narrowed by a [`Pruner`] that runs a [`Pipeline`] of [`Stage`]s, and decided by
//! a [`Prover`]. `surebox-search` is built on just these. A [`Narrower`] is a contractor for use with
//! `surebox-propagate`, and a [`store::Store`] takes constraints one at a time.

mod algebra;
mod compile;
mod contractor;
mod eval;
mod fit;
mod groups;
mod local;
mod model;
mod outer;
pub mod primitive;
mod proof;
mod relax;
mod sparse;
pub mod stage;
pub mod store;
mod technique;
#[cfg(test)]
mod testing;

use model::expr;

pub use algebra::{Continuation, Cover};
pub use compile::{Problem, ProblemBuilder, UndeclaredVariable};
pub use contractor::{Method, Narrower};
pub use eval::network::split_point;
pub use eval::{Evaluator, Regularity};
pub use expr::{Binary, Complex, Expr, Number, Op, Unary};
pub use model::{Constraint, Model, Quantified, Relation, Sense, Variable};
pub use proof::{Cause, Equations, Feasible, Isolation, Jacobian, Prover, Truth};
pub use stage::{BoxContext, Effect, Pipeline, Pruner, Purpose, Stage, Timing};
pub use surebox_codec::DecodeError;
pub use surebox_interval_core::{Interval, IntervalBox};
pub use surebox_propagate::Inconsistent;
pub use technique::Technique;
