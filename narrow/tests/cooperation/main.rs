//! The primitive contractors, and the store in which they cooperate with the linear solver.

mod linear_programs;
mod planted;
mod primitive;
mod store;
