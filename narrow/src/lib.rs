//! Expressions, models and contractors for constraints over the reals.

mod expr;
mod model;
pub mod primitive;
pub mod store;

pub use expr::{Binary, Expr, Number, Op, Unary};
pub use model::{Constraint, Model, Relation, Sense, Variable};
pub use surebox_interval_core::{Interval, IntervalBox};
