//! A constraint logic language over real intervals: Chiu and Lee's CIAL, with the vocabulary of CLP(R)
//! and clpBNR too.
//!
//! Relations are Prolog clauses. They run in any direction, and each number in an answer comes as
//! an interval that is certain to hold it.
//!
//! ```
//! use surebox_clp::Program;
//!
//! let text = "side(A, B, C) :- A > 0, B > 0, C > 0, A^2 + B^2 =:= C^2.";
//! let program = Program::read("triangle.clp", text.as_bytes())?;
//! for answer in program.query("side(1, B, 2)")? {
//!     let answer = answer?;
//!     let range = answer.get("B").and_then(|value| value.range());
//!     assert!(range.is_some_and(|b| b.contains(3f64.sqrt()) && b.width() < 1e-15));
//!     assert!(!answer.is_conditional());
//! }
//! # Ok::<(), surebox_clp::Error>(())
//! ```

mod answer;
mod arithmetic;
mod builtins;
mod code;
mod error;
pub mod limits;
mod loader;
mod machine;
mod program;
mod settings;
mod state;
mod syntax;
mod term;

pub use answer::{Answer, Answers, Value};
pub use error::Error;
pub use program::Program;
pub use settings::{FileAccess, Settings};
pub use surebox_narrow::Interval;
pub use syntax::is_complete;
