//! Expressions, models and contractors for constraints over the reals.

mod contractor;
mod expr;
mod graph;
mod model;
mod network;
pub mod primitive;
mod proof;
mod pruner;
mod relax;
pub mod store;
mod sweeper;
mod system;
mod tape;

pub use contractor::{Method, Narrower};
pub use expr::{Binary, Expr, Number, Op, Unary};
pub use model::codec::DecodeError;
pub use model::{Constraint, Model, Relation, Sense, Variable};
pub use pruner::Technique;
pub use surebox_interval_core::{Interval, IntervalBox};
pub use system::UndeclaredVariable;

/// What `surebox-search` is built on. It is not part of the API, and may change in any release.
#[doc(hidden)]
pub mod internal {
    pub use crate::contractor::disjunctions;
    pub use crate::model::codec::{Format, Reader, Writer};
    pub use crate::network::cut;
    pub use crate::proof::{Feasible, Isolation, Prover, Tolerance, Truth};
    pub use crate::pruner::{Pruner, Setup};
    pub use crate::sweeper::Sweeper;
    pub use crate::system::System;
}
