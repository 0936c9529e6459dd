//! Relations, and the constraints of finite-domain problems.

mod different;
mod relation;
mod table;

pub use different::{AllDifferent, NotEqual};
pub use relation::{ArityMismatch, Relation};
pub use table::Table;
