//! The command line, run as users run it.

mod cases;
mod check;
mod checkpoints;
mod eval;
mod examples;
mod failures;
mod linear;
mod optimize;
mod outputs;
#[cfg(unix)]
mod prompt;
mod run;
mod solve;
mod support;
mod verify;
