//! Runs many programs on many cases, to generate a corpus or to audit an existing set of tests.

#![doc(hidden)]

mod audit;
mod boundaries;
mod candidates;
mod choice;
mod discovery;
mod fresh;
mod panel;
mod rejection;
mod saved_options;
mod scoreboard;
mod wish;

use std::hash::{DefaultHasher, Hash, Hasher};

pub use audit::{Audit, AuditedCase, Filled, ProgramResult, Remark, audit, fill};
pub use choice::{Chosen, choose};
pub use discovery::{
    Found, Item, LeftOut, MUST_BE_UNPACKED, Side, Test, is_archive, is_artifact, is_zip, search,
    search_tests,
};
pub use fresh::{Fresh, FreshCase, create};
pub use panel::{Contestant, Panel, Role, Ruling};
pub use saved_options::SavedOptions;
pub use wish::Wish;

/// A hash for finding duplicate inputs within one run. It is never stored.
fn fingerprint(instance: &hiring_problem::Instance) -> u64 {
    let mut hasher = DefaultHasher::new();
    instance.hash(&mut hasher);
    hasher.finish()
}
