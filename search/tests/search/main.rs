//! The search, through its public API.

mod generic;
mod panics;
