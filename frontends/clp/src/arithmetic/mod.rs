//! Numbers, and constraints on them.

mod condition;
mod domain;
mod evaluate;
mod extras;
mod flow;
mod leaves;
mod linear;
mod logic;
mod measure;
mod number;
mod optimum;
mod pieces;
mod post;
mod power;
mod relations;
mod search;

pub use leaves::Leaves;
pub use logic::Comparison;
pub use number::{Number, is_narrow, range_text, small_binary, with_point};
