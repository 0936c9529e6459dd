//! Interval arithmetic with exact decimal input, reverse operations and SIMD kernels.
//!
//! An [`Interval`] is a closed set of reals. Each operation returns an interval that holds every
//! value the operation takes on its arguments, and ignores the points where it is undefined.
//!
//! ```
//! use surebox_interval_core::{Interval, reverse};
//!
//! // A decimal means its exact value, so this is the two doubles around one tenth.
//! let tenth: Interval = "0.1".parse()?;
//! assert!((tenth * 10.0).contains(1.0));
//!
//! // Output rounds outward.
//! let x = Interval::new(1.0, 2.0);
//! assert_eq!(format!("{:.4}", x.sin() / 3.0), "[0.2804, 0.3334]");
//!
//! // Which points of [0, 10] have their square in [4, 9]?
//! let roots = reverse::sqr(Interval::new(4.0, 9.0), Interval::new(0.0, 10.0));
//! assert_eq!(roots, Interval::new(2.0, 3.0));
//! # Ok::<(), surebox_interval_core::IntervalError>(())
//! ```

mod angle;
mod arithmetic;
mod backend;
pub mod ball;
mod boxes;
mod display;
mod elementary;
mod interval;
pub mod lanes;
mod mode;
mod parse;
mod power;
pub mod reverse;
pub mod round;
#[cfg(feature = "serde")]
mod serialize;
mod special;
#[cfg(test)]
mod testing;
mod trigonometric;

pub use angle::Angle;
pub use boxes::IntervalBox;
pub use interval::{Interval, IntervalError};
pub use mode::DefaultMode;
