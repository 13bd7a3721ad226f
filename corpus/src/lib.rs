//! The committed cases: small ones as files, large ones as recipes, all pinned by a manifest.
//!
//! Every count and cost in it comes from the oracles. This crate cannot see the solver.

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
    /// The two oracles give different answers for the named case.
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
