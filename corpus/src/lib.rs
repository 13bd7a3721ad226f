//! The corpus: a stored set of test cases with their answers. Small cases are files. Large cases
//! are recipes, the generator arguments that rebuild them. A manifest records every case's hash.
//!
//! Every count and cost comes from the oracles. This crate does not depend on the solver.

#![doc(hidden)]

mod export;
mod manifest;
mod recipes;
mod store;

#[allow(deprecated)]
pub use export::{
    Changed, Exported, Format, SMALL_GROUP_WORKERS, export, export_with, is_export_record,
};
pub use manifest::{Entry, sha256};
pub use recipes::case_name;
pub use store::{Added, Corpus, Refreshed};

use hiring_problem::HarnessError;
use hiring_problem::file::FileError;

/// Why the corpus could not be read or changed.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum CorpusError {
    /// A file or a request is not acceptable.
    #[error("{0}")]
    Invalid(String),
    /// The oracles give different answers for the named case.
    #[error("the oracles disagree on case {0}")]
    OraclesDisagree(String),
    /// A file could not be read or written.
    #[error(transparent)]
    File(#[from] FileError),
}

impl From<CorpusError> for HarnessError {
    fn from(error: CorpusError) -> Self {
        Self::Broken(format!("the embedded corpus is damaged: {error}"))
    }
}
