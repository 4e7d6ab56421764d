//! The one error type.

/// A result whose error is an [`Error`].
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why a job could not be done. Its message names the cause, and the file if there is one.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A setting lies outside its range, or names nothing known.
    #[error("{0}")]
    InvalidSetting(String),

    /// Things that must have the same size or channels do not.
    #[error("{0}")]
    Mismatch(String),

    /// The observer asked to stop.
    #[error("cancelled")]
    Cancelled,
}
