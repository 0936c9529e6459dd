//! Numbers, and constraints on them.

mod domain;
mod evaluate;
mod logic;
mod number;
mod pieces;
mod post;
mod search;

pub use logic::Comparison;
pub use number::{Number, is_narrow, range_text, small_binary};
