//! The sizes past which a program or a query is refused.

pub use surebox_formats::limits::{FILE_BYTES, NESTING};

/// Symbols in a program.
pub const SYMBOLS: usize = 10_000_000;

/// Arguments of a predicate.
pub const ARITY: usize = 10_000;

/// Digits in a number as it is written, its exponent counted as that many.
pub const DIGITS: usize = 1000;

/// Bits in a computed integer.
pub const INTEGER_BITS: u64 = 1 << 18;

/// Levels at which `and` and `or` alternate in a condition.
pub const CONDITION_DEPTH: usize = 100;

/// Bytes of text for one term or atom.
pub const TEXT_BYTES: usize = 32 << 20;

/// The default of [`Settings::memory`](crate::Settings::memory), in bytes.
pub const MEMORY: usize = 384 << 20;
