//! Why there is no proof.

use std::io;

use surebox_checker::Rejection;

/// Why a certificate was not written, or not accepted.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// Certificates do not cover this kind of model or result.
    #[error("a certificate cannot be had for {0}")]
    Unsupported(String),
    /// The result is for another model.
    #[error("the result is not one for this model")]
    Mismatch,
    /// No step decides this box. The result may be true all the same.
    #[error("no certificate: its steps cannot rule out {0}")]
    Undecided(String),
    /// The work limit was reached while this box was open. More
    /// [effort](crate::Certifier::effort) may do.
    #[error("no certificate: its work limit was reached before it could rule out {0}")]
    Exhausted(String),
    /// The bytes are not a whole certificate, or are beyond the limits.
    #[error("the certificate is not valid, {0}")]
    Malformed(String),
    /// The result does not follow from the certificate.
    #[error("the certificate does not prove the result: {0}")]
    Unproved(String),
    /// A check ran out of time, or was cancelled.
    #[error("the check of the certificate was stopped")]
    Stopped,
    /// Reading or writing failed, or threads could not be started.
    #[error(transparent)]
    Io(#[from] io::Error),
}

impl Error {
    pub(crate) fn of(rejection: Rejection) -> Self {
        match rejection {
            Rejection::Io(error) => Self::Io(error),
            Rejection::Malformed(..) => Self::Malformed(rejection.to_string()),
            Rejection::Unproved(offset, cause) => {
                Self::Unproved(format!("{cause} (byte {offset})"))
            }
            Rejection::Stopped => Self::Stopped,
        }
    }
}
