//! The sizes past which input is refused. Together they keep a reader below 1 GB of memory.

/// Bytes in a file.
pub const FILE_BYTES: usize = 128 << 20;

/// Levels of brackets, calls, loops and conditions inside one another.
pub const NESTING: usize = 500;

/// Variables in a model, and entries in one of its vectors or matrices.
pub const VARIABLES: usize = 2_000_000;

/// Operations in a model once its loops, sums, functions and derivatives are written out.
pub const OPERATIONS: usize = 5_000_000;

/// Symbols that loops and sums read again, plus the entries that operations on vectors visit.
pub const EXPANSION_STEPS: usize = 50_000_000;

/// Rows, or columns, in a matrix file.
pub const MATRIX_SIDE: usize = 2_000_000;

/// Non-zero entries in a matrix file.
pub const MATRIX_ENTRIES: usize = 16_000_000;
