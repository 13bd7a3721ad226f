//! Findings: how a failure is stored, shrunk and explained.

mod draft;
mod explain;
mod hint;
mod stored;

pub(crate) use self::draft::Draft;
pub(crate) use self::explain::Report;
pub use self::stored::{Finding, Origin, Size, TeamSummary};
