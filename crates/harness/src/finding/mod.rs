//! Findings: how a failure is stored, shrunk and explained.

mod draft;
mod explain;
mod hint;
mod locate;
mod stored;
mod writer;

pub(crate) use self::draft::PendingFinding;
pub(crate) use self::explain::ReportText;
pub use self::stored::{Finding, Origin, Size, TeamSummary};
pub(crate) use self::writer::{FindingWriter, SavedInput};
