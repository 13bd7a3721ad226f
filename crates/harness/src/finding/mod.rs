//! Findings: how a failure is stored, shrunk and explained.

mod explain;
mod hint;
mod locate;
mod pending;
mod stored;
mod writer;

pub(crate) use self::explain::ReportText;
pub(crate) use self::pending::PendingFinding;
pub use self::stored::{Finding, Origin, Size, TeamSummary};
pub(crate) use self::writer::{FindingWriter, SavedInput};
