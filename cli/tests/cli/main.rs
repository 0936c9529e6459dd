//! The command line, run as users run it.

mod check;
mod eval;
mod failures;
mod linear;
#[cfg(unix)]
mod prompt;
mod run;
mod support;
