//! A fixpoint engine over any information order.

mod context;
mod contractor;
pub mod domain;
mod engine;
pub mod scheduler;
mod stats;
mod stopping;
mod trail;

pub use context::Context;
pub use contractor::{Contractor, Inconsistent};
pub use domain::{Discrete, Domain, Split};
pub use engine::{Engine, Outcome, Wake};
pub use scheduler::Scheduler;
pub use stats::{Observer, Stats, StatsRow, Step};
pub use stopping::{Stop, Stopping};
pub use trail::{Trail, TrailMark};
