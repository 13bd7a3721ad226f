//! Things that answer an instance: our solver, a Rust function, an outside program.

pub(crate) mod blame;
mod function;
pub(crate) mod panics;
pub(crate) mod program;
mod solver;

use std::time::Duration;

use hiring_problem::{Answer, Instance};

pub use function::Function;
pub(crate) use solver::SUBJECTS_WITHOUT_BUCKETS;
pub use solver::solver_subjects;

use crate::{HarnessError, ProgramSpec, Verdict};

/// Returns true once the work in hand is no longer wanted.
pub type Cancel<'a> = &'a (dyn Fn() -> bool + Sync);

/// What came back from a subject.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Reply {
    /// The answer, not yet judged, or why there is none.
    pub answer: Result<Answer, Verdict>,
    /// What a program printed on standard output.
    pub stdout: Option<Vec<u8>>,
    /// The end of what it printed on standard error.
    pub stderr: Vec<u8>,
}

impl Reply {
    /// A reply with no printed text.
    pub fn new(answer: Result<Answer, Verdict>) -> Self {
        Self { answer, stdout: None, stderr: Vec::new() }
    }
}

/// Anything that answers an instance. It is called from several threads at once.
pub trait Subject: Send + Sync {
    /// What reports call it.
    fn name(&self) -> String;

    /// Answers one instance. An error is the harness's own trouble, never the subject's fault.
    fn answer(&self, instance: &Instance, cancel: Cancel<'_>) -> Result<Reply, HarnessError>;

    /// How long the harness should wait before it calls this a hang. `None` if the subject keeps
    /// its own time limit.
    fn patience(&self, _instance: &Instance) -> Option<Duration> {
        None
    }

    /// The cause of a failure, if the subject can tell more than the verdict does.
    fn cause(&self, _instance: &Instance, _verdict: &Verdict) -> Option<String> {
        None
    }

    /// How to start it again, if it is an outside program.
    fn program(&self) -> Option<&ProgramSpec> {
        None
    }

    /// Things that the user should know, though they are no finding.
    fn warnings(&self) -> Vec<String> {
        Vec::new()
    }
}
