//! How a command ends, and the exit status that says so.

use std::io;
use std::path::Path;

use miette::Diagnostic;

use crate::console;

pub const STATUSES: &str = "\
Exit status:
  0  finished, \"no solution\" included
  1  a claim could not be confirmed, or input or output failed
  2  bad usage or input
  3  stopped early; the result still covers every solution";

/// How a command that printed its result ended.
#[derive(Clone, Copy, PartialEq, Eq, serde::Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Outcome {
    #[serde(rename = "complete")]
    Finished,
    Stopped,
}

impl Outcome {
    pub fn status(self) -> u8 {
        match self {
            Self::Finished => 0,
            Self::Stopped => 3,
        }
    }
}

/// Why a command has no result.
#[derive(Debug, thiserror::Error, Diagnostic)]
pub enum Failure {
    #[error(transparent)]
    #[diagnostic(transparent)]
    Malformed(#[from] surebox_formats::Error),

    /// Input that is well formed, but wrong for the command.
    #[error("{0}")]
    Unsuitable(String, #[help] Option<&'static str>),

    #[error("cannot read {0}: {1}")]
    Read(String, io::Error),

    /// What `?` makes of an I/O error: reading has to name its file.
    #[error("cannot write the result: {0}")]
    Write(io::Error),

    #[error("cannot write {0}: {1}")]
    Save(String, io::Error),

    #[error("{0}")]
    Search(surebox_search::Error),

    #[error("{0} could not be confirmed")]
    Unconfirmed(String),

    #[error("{0}")]
    Uncertified(surebox_certificate::Error, #[help] Option<&'static str>),
}

impl From<surebox_certificate::Error> for Failure {
    fn from(error: surebox_certificate::Error) -> Self {
        use surebox_certificate::Error::{Exhausted, Mismatch, Unsupported};
        match error {
            Unsupported(_) | Mismatch => Self::Unsuitable(error.to_string(), None),
            Exhausted(_) => Self::Uncertified(
                error,
                Some("`--certificate-effort 10` allows ten times the work"),
            ),
            _ => Self::Uncertified(error, None),
        }
    }
}

impl From<io::Error> for Failure {
    fn from(error: io::Error) -> Self {
        Self::Write(error)
    }
}

impl Failure {
    pub fn save(path: &Path, error: io::Error) -> Self {
        Self::Save(path.display().to_string(), error)
    }

    /// The last failure, if there is one, after showing those before it.
    pub fn last_of(attempts: impl IntoIterator<Item = Result<(), Self>>) -> Result<(), Self> {
        let failures = attempts.into_iter().filter_map(Result::err);
        let last = failures.reduce(|earlier, later| {
            console::show(&earlier);
            later
        });
        last.map_or(Ok(()), Err)
    }

    /// Tells the user, and gives the exit status.
    pub fn report(&self) -> u8 {
        use io::ErrorKind::{IsADirectory, NotADirectory, NotFound};
        console::show(self);
        match self {
            Self::Malformed(_) | Self::Unsuitable(..) => 2,
            Self::Read(_, error)
                if matches!(error.kind(), NotFound | IsADirectory | NotADirectory) =>
            {
                2
            }
            _ => 1,
        }
    }
}
