//! A fixpoint engine over any information order.
//!
//! Following Nait Abdallah and van Emden (2013), propagation is a fair iteration of contraction
//! operators. A [`Domain`] says what is known about a variable, a [`Contractor`] narrows domains,
//! and the [`Engine`] runs contractors in the order a [`Scheduler`] picks, until a [`Stopping`] rule
//! applies. Variables are indices into a slice of domains.
//!
//! ```
//! use surebox_propagate::domain::IntRange;
//! use surebox_propagate::{Context, Contractor, Engine, Inconsistent, Stop};
//!
//! /// The first variable is less than the second.
//! #[derive(Clone)]
//! struct Less([usize; 2]);
//!
//! impl Contractor<IntRange> for Less {
//!     fn variables(&self) -> &[usize] {
//!         &self.0
//!     }
//!
//!     fn contract(&mut self, context: &mut Context<'_, IntRange>) -> Result<(), Inconsistent> {
//!         let [x, y] = self.0;
//!         context.narrow(x, IntRange::new(i64::MIN, context.get(y).hi().saturating_sub(1)))?;
//!         context.narrow(y, IntRange::new(context.get(x).lo().saturating_add(1), i64::MAX))?;
//!         Ok(())
//!     }
//! }
//!
//! let mut engine = Engine::new();
//! engine.add(Less([0, 1]));
//! engine.add(Less([1, 2]));
//!
//! let mut domains = [IntRange::new(1, 3); 3];
//! assert_eq!(engine.run(&mut domains).stop, Stop::Fixpoint);
//! assert_eq!(domains, [1, 2, 3].map(IntRange::point));
//! ```
//!
//! A [`Store`] adds tell, ask and undo. The default feature `interval` makes real intervals a domain.

pub mod check;
pub mod combinator;
mod context;
mod contractor;
pub mod domain;
mod engine;
pub mod finite;
pub mod scheduler;
mod stats;
mod stopping;
mod store;
mod trail;

pub use context::Context;
pub use contractor::{Contractor, Inconsistent};
pub use domain::{Discrete, Domain, Split};
pub use engine::{Engine, Outcome, Wake};
pub use scheduler::Scheduler;
pub use stats::{Observer, Stats, StatsRow, Step};
pub use stopping::{Stop, Stopping};
pub use store::{Answer, Mark, Store};
pub use trail::{Trail, TrailMark};
