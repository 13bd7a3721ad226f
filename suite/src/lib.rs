//! Which cases reject which programs: choosing a fresh corpus, and auditing anybody's tests.

mod audit;
mod candidates;
mod choice;
mod extremes;
mod fresh;
mod names;
mod panel;
mod search;
mod wish;

pub use audit::{Audit, AuditedCase, Filled, Remark, audit, fill};
pub use choice::{Chosen, choose};
pub use fresh::{Fresh, FreshCase, create};
pub use panel::{Contestant, Panel, Role, Ruling};
pub use search::{Found, Item, LeftOut, Test, is_artifact, search};
pub use wish::Wish;
