//! Errors that are not the fault of the program under test. The type is in this crate because the
//! judge and the corpus both report it, and neither depends on the other.

use crate::file::FileError;

/// A reason why no verdict could be given.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum HarnessError {
    /// The request was bad: a missing command, a source that does not compile, a malformed file.
    #[error("{0}")]
    Usage(String),
    /// The harness cannot be trusted or cannot work: its oracles disagree, or a tool is missing.
    #[error("{0}")]
    Broken(String),
    /// The work was cancelled, for example by Ctrl-C.
    #[error("interrupted")]
    Cancelled,
}

impl HarnessError {
    /// For `map_err`: makes a `Broken` error that reads "cannot `operation`: cause".
    pub fn failed_to<E: std::fmt::Display>(operation: &str) -> impl FnOnce(E) -> Self {
        move |cause| Self::Broken(format!("cannot {operation}: {cause}"))
    }
}

impl From<FileError> for HarnessError {
    fn from(error: FileError) -> Self {
        Self::Broken(error.to_string())
    }
}
