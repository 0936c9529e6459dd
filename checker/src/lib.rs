//! Checks a certificate that a result misses no solution. This is plumbing, not API: programs use
//! `surebox-certificate`. The manual's page on the certificate format specifies what is done here.
//!
//! A model is a [`Graph`]. A *state* gives each node a range, and stands for the solutions at which
//! every node that has a value has it in its range. A certificate starts from the state of all
//! solutions. Each [`Step`] narrows a state without losing one, splits it, or closes it by showing
//! that the [`Claim`] holds of all its solutions. A [`Lemma`] adds an equation that follows from
//! the others. No number in a certificate is trusted.
#![forbid(unsafe_code)]

mod axiom;
mod builder;
mod check;
mod claim;
mod combine;
mod confine;
mod cut;
mod dominance;
mod format;
mod function;
mod graph;
mod lemma;
mod number;
mod operation;
mod propagate;
mod root;
#[cfg(test)]
mod tests;

pub use axiom::Polynomial;
pub use builder::{Builder, Value};
pub use check::{Rejection, check, limits};
pub use claim::{Claim, Region};
pub use combine::Multiple;
pub use cut::{Cut, TANGENTS};
pub use dashu_ratio::RBig as Rational;
pub use format::{LEMMAS, MAGIC, Step, VERSION};
pub use function::Function;
pub use graph::{Condition, Graph, Relation};
pub use lemma::{Lemma, Lemmas};
pub use operation::{Operation, Pair};
pub use propagate::{Empty, Propagator};
pub use root::{Linearisation, RootTest};
