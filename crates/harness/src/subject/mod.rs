//! Things that answer an instance: our solver, a Rust function, an outside program.

mod built_in;
mod command;
mod diagnostics;
mod function;
mod isolated;
mod limits;
mod program;
mod spacing;
mod wire;

use std::sync::Arc;
use std::time::Duration;

use hiring_checkout::Instrumented;
use hiring_oracle::text::instance_bytes;
use hiring_problem::{Answer, Instance};
use hiring_runner::{Diagnosis, RunError, STACK_BYTES};

pub(crate) use built_in::{BuiltIn, is_built_in};
pub use built_in::{EntryPoint, SolverCall};
pub use built_in::{command_subjects, isolated_solver_subjects, solver_subjects};
pub(crate) use command::COMMANDS;
pub use diagnostics::Diagnostics;
pub use function::Function;
pub(crate) use limits::{STACK_OVERFLOWED, bounds, death_verdict, hang};
pub use program::Program;
pub(crate) use wire::{RemoteCall, Response, read_response, write_request};
pub use wire::{serve_answer, serve_standard_streams};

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
    /// The method that our solver has used.
    pub(crate) method: Option<String>,
}

impl Reply {
    /// A reply with no printed text.
    pub fn new(answer: Result<Answer, Verdict>) -> Self {
        Self { answer, stdout: None, stderr: Vec::new(), usage: None, method: None }
    }
}

/// Anything that answers an instance. It is called from several threads at once.
///
/// What it can tell about a failure is in its `Diagnostics`. [`Subject::cause`] and
/// [`Subject::diagnose`] are here since a subject of a user's own may have them.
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

    /// What it can tell about a failure.
    fn diagnostics(&self) -> &dyn Diagnostics {
        &diagnostics::NoDiagnostics
    }

    /// How it is called, if it is our own solver.
    fn solver_call(&self) -> Option<SolverCall> {
        None
    }

    /// The bytes that it gets for an instance.
    fn input_text(&self, instance: &Instance) -> Vec<u8> {
        instance_bytes(instance)
    }

    /// The same subject, run in another manner. `None` if the variation means nothing to it, or
    /// changes nothing.
    fn varied(&self, _variation: Variation<'_>) -> Option<Arc<dyn Subject>> {
        None
    }

    /// The same subject, each time one step nearer to [`Variation::Plain`].
    fn simpler(&self) -> Vec<Arc<dyn Subject>> {
        Vec::new()
    }
}

/// Another manner in which to run a subject. A right one gives a right answer in all of them.
#[derive(Clone, Copy)]
pub enum Variation<'a> {
    /// With inputs in the strict layout, and with no setup.
    Plain,
    /// Our solver under this setup.
    Setup(Setup),
    /// Our solver under the setup that it draws for a case.
    RandomSetup {
        /// That of the case.
        seed: u64,
        /// Its N.
        workers: usize,
    },
    /// Our solver in the instrumented build.
    InstrumentedBuild(&'a Instrumented),
    /// A program that gets its inputs spelled as this legal one is.
    SpelledLike(&'a [u8]),
    /// A program as its checked build, whose reports are crashes.
    SanitizerBuild,
}

impl Variation<'_> {
    /// The subject in this manner, or as it is if that does not apply to it.
    pub fn of(self, subject: &Arc<dyn Subject>) -> Arc<dyn Subject> {
        subject.varied(self).unwrap_or_else(|| Arc::clone(subject))
    }
}

/// The same subject under another setup. One that is not ours has none, and stays as it is.
pub fn with_setup(subject: &Arc<dyn Subject>, setup: Setup) -> Arc<dyn Subject> {
    Variation::Setup(setup).of(subject)
}

pub(crate) fn from_runner(error: RunError) -> HarnessError {
    match error {
        RunError::Usage(cause) => HarnessError::Usage(cause),
        RunError::Broken(cause) => HarnessError::Broken(cause),
        RunError::Cancelled => HarnessError::Cancelled,
    }
}
