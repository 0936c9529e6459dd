//! Numbers, and constraints on them.

mod condition;
mod domain;
mod evaluate;
mod leaves;
mod logic;
mod number;
mod pieces;
mod post;
mod power;
mod search;

pub use leaves::Leaves;
pub use logic::Comparison;
pub use number::{Number, is_narrow, range_text, small_binary};
