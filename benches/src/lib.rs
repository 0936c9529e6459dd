//! Benchmarks, problem generators and the comparison with other solvers.

pub mod compare;
pub mod linear;
pub mod logic;
pub mod network;
pub mod problems;
pub mod replay;
pub mod sweeper;

use std::hint::black_box;
use std::time::{Duration, Instant};

/// The seconds of the fastest of as many runs as start within `patience`, and at least one.
pub fn best_seconds<T>(patience: Duration, mut run: impl FnMut() -> T) -> f64 {
    let (began, mut best) = (Instant::now(), f64::INFINITY);
    while best.is_infinite() || began.elapsed() < patience {
        let start = Instant::now();
        black_box(run());
        best = best.min(start.elapsed().as_secs_f64());
    }
    best
}

/// Runs the examples of the manual's page on extending as tests.
#[cfg(doctest)]
#[doc = include_str!("../../docs/extending.md")]
struct Extending;

/// Runs the Rust examples of the README and of the page on linear systems as tests.
#[cfg(doctest)]
#[doc = include_str!("../../docs/linear.md")]
#[doc = include_str!("../../README.md")]
struct Manual;

/// Runs the examples of the crates' READMEs as tests.
#[cfg(doctest)]
#[doc = include_str!("../../interval-core/README.md")]
#[doc = include_str!("../../propagate/README.md")]
#[doc = include_str!("../../narrow/README.md")]
#[doc = include_str!("../../search/README.md")]
#[doc = include_str!("../../frontends/formats/README.md")]
#[doc = include_str!("../../cli/README.md")]
struct Readmes;
