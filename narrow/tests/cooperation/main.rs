//! The primitive contractors, and the store in which they cooperate with the linear solver.

mod planted;
mod primitive;
mod store;
