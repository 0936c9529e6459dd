//! Why a program or a query gave no result.

use crate::limits::TEXT_BYTES;

/// Why a program could not be read, or a query could not go on.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The program or the query is malformed, or a directive went wrong.
    #[error(transparent)]
    Read(#[from] surebox_formats::Error),
    /// Nothing caught an error or a ball. The message names the goal.
    #[error("{0}")]
    Uncaught(String),
    /// The query needs more than this many bytes.
    #[error("the query needs more than its {} MiB of memory; does a recursion never end?", .0 >> 20)]
    Memory(usize),
    /// A term is too long to write.
    #[error("a term is cyclic, or beyond the limit of {} MiB of text", TEXT_BYTES >> 20)]
    TooLong,
    /// The cancel flag was raised.
    #[error("the query was cancelled")]
    Cancelled,
    /// The program's output could not be written.
    #[error("cannot write the program's output: {0}")]
    Output(std::io::Error),
    /// The program's input could not be read.
    #[error("cannot read the program's input: {0}")]
    Input(std::io::Error),
    /// A search could not be run.
    #[error(transparent)]
    Search(#[from] surebox_search::Error),
}
