//! The search, through its public API.

mod generic;
mod optimizing;
mod panics;
mod paving;
mod pipelines;
mod solving;
