//! The command line, run as users run it.

mod ampl;
mod cases;
mod certificates;
mod check;
mod checkpoints;
mod eval;
mod examples;
mod failures;
#[cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]
mod float_mode;
mod linear;
mod optimize;
mod outputs;
#[cfg(unix)]
mod prompt;
mod run;
mod solve;
mod statements;
mod support;
mod tables;
mod verify;
