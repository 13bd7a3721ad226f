//! Runs many programs on many cases, to generate a corpus or to audit an existing set of tests.

#![doc(hidden)]

mod audit;
mod candidates;
mod choice;
mod extremes;
mod fresh;
mod panel;
mod record;
mod rejection;
mod scoreboard;
mod search;
mod wish;

use std::hash::{DefaultHasher, Hash, Hasher};

pub use audit::{Audit, AuditedCase, Filled, ProgramResult, Remark, audit, fill};
pub use choice::{Chosen, choose};
pub use fresh::{Fresh, FreshCase, create};
pub use panel::{Contestant, Panel, Role, Ruling};
pub use record::Record;
pub use search::{
    Found, Item, LeftOut, MUST_BE_UNPACKED, Side, Test, is_archive, is_artifact, is_zip, search,
    search_tests,
};
pub use wish::Wish;

/// A hash for finding duplicate inputs within one run. It is never stored.
fn fingerprint(instance: &hiring_problem::Instance) -> u64 {
    let mut hasher = DefaultHasher::new();
    instance.hash(&mut hasher);
    hasher.finish()
}
