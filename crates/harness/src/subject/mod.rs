//! Things that answer an instance: our solver, a Rust function, an outside program.

mod built_in;
mod command;
mod function;
mod isolated;
mod program;
mod spacing;
mod wire;

use std::sync::Arc;
use std::time::Duration;

use hiring_problem::{Answer, Instance};
use hiring_runner::{Diagnosis, RunError, STACK_BYTES};

#[doc(hidden)]
pub use built_in::on_observed_build;
pub(crate) use built_in::{BuiltIn, is_built_in, setup_of, with_drawn_setup};
pub use built_in::{command_subjects, isolated_solver_subjects, solver_subjects, with_setup};
pub(crate) use command::{COMMANDS, SolveCommand};
pub use function::Function;
pub(crate) use function::hang;
pub(crate) use isolated::{STACK_OVERFLOWED, bounds, death_verdict};
pub use program::Program;
pub use wire::serve_answer;
pub(crate) use wire::{Request, Response, read_response};

use self::spacing::Spacing;
use crate::{Cancel, HarnessError, ProgramSpec, Setup, Verdict};

/// What a program took for one case.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Usage {
    /// Wall-clock time, less any spent waiting for a core.
    pub time: Duration,
    /// Resident memory, or zero if it was too quick to be measured.
    pub peak_bytes: u64,
}

/// A case of a run, for a subject that need not meet every one.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Turn {
    /// N.
    pub workers: usize,
    /// Whether it was made for a purpose: a case of the corpus, or the probe of a constant.
    pub is_aimed: bool,
    /// The same for all subjects, and otherwise as good as random.
    pub luck: u64,
}

/// What came back from a subject.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Reply {
    /// The answer, not yet judged, or why there is none.
    pub answer: Result<Answer, Verdict>,
    /// What a program printed on standard output.
    pub stdout: Option<Vec<u8>>,
    /// The start and the end of what it printed on standard error.
    pub stderr: Vec<u8>,
    /// What a program took.
    pub usage: Option<Usage>,
}

impl Reply {
    /// A reply with no printed text.
    pub fn new(answer: Result<Answer, Verdict>) -> Self {
        Self { answer, stdout: None, stderr: Vec::new(), usage: None }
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

    /// Whether it is to meet this case. The first subject of a run meets all.
    fn takes(&self, _turn: Turn) -> bool {
        true
    }

    /// The stack of a thread that calls it.
    fn stack_bytes(&self) -> usize {
        STACK_BYTES
    }

    /// Says that [`Subject::diagnose`] will be called, so that slow work for it can begin.
    fn expect_diagnosis(&self) {}

    /// What its checked build says about a failure. It never changes the verdict.
    fn diagnose(&self, _instance: &Instance, _cancel: Cancel<'_>) -> Diagnosis {
        Diagnosis::default()
    }

    /// `file:line: what` of an assignment that loses digits on this instance. It is slow to tell.
    #[doc(hidden)]
    fn find_narrowing(&self, _instance: &Instance, _cancel: Cancel<'_>) -> Option<String> {
        None
    }

    /// Itself, if it is our own solver, which alone is called under a [`Setup`](crate::Setup).
    #[doc(hidden)]
    fn built_in(&self) -> Option<&BuiltIn> {
        None
    }

    /// Itself, if it is an outside program, which alone is given the bytes of a user's file.
    #[doc(hidden)]
    fn outside(&self) -> Option<&Program> {
        None
    }
}

/// The same subject, which gets its inputs spelled as this legal one is.
#[doc(hidden)]
pub fn spelled_like(subject: &Arc<dyn Subject>, text: &[u8]) -> Arc<dyn Subject> {
    match subject.outside() {
        Some(program) => Arc::new(program.with_spacing(Spacing::of(text))),
        None => Arc::clone(subject),
    }
}

/// The bytes that a subject gets for an instance.
pub(crate) fn input_text(subject: &Arc<dyn Subject>, instance: &Instance) -> Vec<u8> {
    match subject.outside() {
        Some(program) => program.input(instance),
        None => setup_of(subject).spelling.instance_bytes(instance),
    }
}

/// The same subject with the strict layout and no setup, if it is not that already.
pub(crate) fn plainest(subject: &Arc<dyn Subject>) -> Option<Arc<dyn Subject>> {
    match subject.outside() {
        Some(program) if *program.spacing() == Spacing::default() => None,
        Some(program) => Some(Arc::new(program.with_spacing(Spacing::default()))),
        None if setup_of(subject) == Setup::default() => None,
        None => Some(with_setup(subject, Setup::default())),
    }
}

/// The same subject, each time with its spelling or its setup one step simpler.
pub(crate) fn simpler(subject: &Arc<dyn Subject>) -> Vec<Arc<dyn Subject>> {
    if let Some(program) = subject.outside() {
        let spacings = program.spacing().simpler().into_iter();
        return spacings.map(|spacing| Arc::new(program.with_spacing(spacing)) as _).collect();
    }
    setup_of(subject).simpler().into_iter().map(|setup| with_setup(subject, setup)).collect()
}

pub(crate) fn from_runner(error: RunError) -> HarnessError {
    match error {
        RunError::Usage(cause) => HarnessError::Usage(cause),
        RunError::Broken(cause) => HarnessError::Broken(cause),
        RunError::Cancelled => HarnessError::Cancelled,
    }
}
