//! A *subject* is a solution under test: our solver, a Rust function or an outside program.
//!
//! Our solver also takes *call options* (`Setup`): formatting, chunking and tuning parameters.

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

use hiring_checkout::InstrumentedExecutables;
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

/// The time and memory that a program used on one case.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Usage {
    /// Wall-clock time, less any spent waiting for a core.
    pub time: Duration,
    /// Resident memory, or zero if the run was too short to be measured.
    pub peak_bytes: u64,
}

/// Describes a case of a run, so that a subject can decide whether to run it.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Turn {
    /// N.
    pub workers: usize,
    /// Whether the case is from the corpus or targets a constant in the code, and is not random.
    pub is_aimed: bool,
    /// A random number, which is the same for all subjects on this case.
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
    /// The start and the end of what a program printed on standard error.
    pub stderr: Vec<u8>,
    /// The time and memory that a program used.
    pub usage: Option<Usage>,
    /// The method (algorithm) that our solver used.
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
/// Most of what helps to explain a failure is in `Diagnostics`. [`Subject::cause`] and
/// [`Subject::diagnose`] are in this trait so that a user's own subject can implement them.
pub trait Subject: Send + Sync {
    /// The subject's name in reports.
    fn name(&self) -> String;

    /// Answers one instance. An error means that the harness failed. A failure of the subject goes
    /// in the [`Reply`].
    fn answer(&self, instance: &Instance, cancel: Cancel<'_>) -> Result<Reply, HarnessError>;

    /// The timeout after which the harness reports a hang. `None` if the subject enforces its own
    /// time limit.
    fn patience(&self, _instance: &Instance) -> Option<Duration> {
        None
    }

    /// The cause of a failure, if the subject can tell more than the verdict does.
    fn cause(&self, _instance: &Instance, _verdict: &Verdict) -> Option<String> {
        None
    }

    /// How to start the subject again, if it is an outside program.
    fn program(&self) -> Option<&ProgramSpec> {
        None
    }

    /// Remarks for the user that are not findings.
    fn warnings(&self) -> Vec<String> {
        Vec::new()
    }

    /// Whether the subject should run this case. The first subject of a run gets every case
    /// regardless.
    fn takes(&self, _turn: Turn) -> bool {
        true
    }

    /// The stack size for a thread that calls the subject.
    fn stack_bytes(&self) -> usize {
        STACK_BYTES
    }

    /// Announces a later call of [`Subject::diagnose`], so that a slow build can start early.
    fn expect_diagnosis(&self) {}

    /// What the subject's sanitizer build reports for a failing instance. This never changes the
    /// verdict.
    fn diagnose(&self, _instance: &Instance, _cancel: Cancel<'_>) -> Diagnosis {
        Diagnosis::default()
    }

    /// Further help in explaining a failure.
    fn diagnostics(&self) -> &dyn Diagnostics {
        &diagnostics::NoDiagnostics
    }

    /// The entry point and call options, if the subject is our own solver.
    fn solver_call(&self) -> Option<SolverCall> {
        None
    }

    /// The bytes that the subject is given for an instance.
    fn input_text(&self, instance: &Instance) -> Vec<u8> {
        instance_bytes(instance)
    }

    /// The same subject with another build or other options. `None` if the variation does not
    /// apply, or changes nothing.
    fn varied(&self, _variation: Variation<'_>) -> Option<Arc<dyn Subject>> {
        None
    }

    /// Versions of this subject that are each one step nearer to [`Variation::Plain`], for
    /// shrinking.
    fn simpler(&self) -> Vec<Arc<dyn Subject>> {
        Vec::new()
    }
}

/// Another build or other options with which to run a subject. A correct subject passes with all of
/// them.
#[derive(Clone, Copy)]
pub enum Variation<'a> {
    /// Default call options, and inputs as at the contest: single spaces and line feeds.
    Plain,
    /// Our solver with these call options.
    Setup(Setup),
    /// Our solver with random call options.
    RandomSetup {
        /// The seed of the options.
        seed: u64,
        /// The N of the case.
        workers: usize,
    },
    /// Our solver in the instrumented build.
    InstrumentedBuild(&'a InstrumentedExecutables),
    /// A program whose inputs have the same encoding and white space as this legal input.
    FormattedLike(&'a [u8]),
    /// A program's sanitizer build, whose reports count as crashes.
    SanitizerBuild,
}

impl Variation<'_> {
    /// Applies the variation. Returns the subject unchanged if the variation does not apply.
    pub fn of(self, subject: &Arc<dyn Subject>) -> Arc<dyn Subject> {
        subject.varied(self).unwrap_or_else(|| Arc::clone(subject))
    }
}

/// Gives our solver other call options. Any other subject is returned unchanged.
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
