//! Wraps our own solver as `Subject`s, so that the harness can test it like any other solution.
//!
//! There is one subject for each form of the `hiring solve` command, and one for each *call mode*
//! (`Way`) of the library: the default call, a forced method, text in and out, and so on. A `Setup`
//! holds the *call options*: the input's formatting and chunking, and the tuning parameters.

use std::path::Path;
use std::sync::Arc;
use std::time::Duration;

use hiring_coverage::Executable;
use hiring_judge::{Setup, Share, Way, panics};
use hiring_problem::Instance;

use super::command::{COMMANDS, SolveCommand, command_for};
use super::limits::{SOLVER_STACK_BYTES, time_limit};
use super::{Diagnostics, Reply, Subject, Turn, Variation, isolated};
use crate::{Cancel, HarnessError, Verdict, VerdictKind};

/// A larger case is parsed from text by the command or by the library, but never by both.
const TEXT_TWICE_UP_TO_WORKERS: usize = 20_000;
/// The extra share of corpus cases and probes of constants that the text-reading call modes run.
const AIMED_TEXT_SHARE: Share = Share::one_in([1, 1, 3, 3, 1]);

/// One subject for each call mode of the library. The first is the plain call that users make, and
/// the others force paths that only some inputs or callers would select.
pub fn solver_subjects() -> Vec<Arc<dyn Subject>> {
    Way::ALL
        .iter()
        .map(|&mode| BuiltIn::subject(Invocation::InProcess(mode), Setup::default()))
        .collect()
}

/// The same as [`solver_subjects`], each run by `executable answer`, which must call
/// [`serve_answer`](crate::serve_answer).
pub fn isolated_solver_subjects(executable: &Path) -> Vec<Arc<dyn Subject>> {
    in_processes(Way::ALL.iter().copied().map(EntryPoint::Library), executable)
}

/// One subject for each form of `executable solve`: by file or pipe, with or without output flags.
pub fn command_subjects(executable: &Path) -> Vec<Arc<dyn Subject>> {
    in_processes(COMMANDS.iter().map(EntryPoint::Command), executable)
}

fn in_processes(
    entries: impl Iterator<Item = EntryPoint>,
    executable: &Path,
) -> Vec<Arc<dyn Subject>> {
    entries.map(|entry| BuiltIn::in_a_process(entry, executable, Setup::default())).collect()
}

/// Whether `name` belongs to a subject of our solver, even if that subject's method was removed.
pub(crate) fn is_built_in(name: &str) -> bool {
    let solver = Way::Plain.name();
    name == solver
        || name.starts_with(&format!("{solver} ("))
        || COMMANDS.iter().any(|each| each.name == name)
}

/// Where a call enters the code under test.
#[derive(Clone, Copy)]
pub enum EntryPoint {
    /// The library, in this call mode.
    Library(Way),
    /// This form of the `hiring solve` command.
    Command(&'static SolveCommand),
}

/// How our solver is called.
#[derive(Clone, Copy)]
pub struct SolverCall {
    pub entry: EntryPoint,
    pub setup: Setup,
}

impl EntryPoint {
    pub(crate) fn draw_setup(self, seed: u64, workers: usize) -> Setup {
        match self {
            Self::Library(mode) => mode.draw_setup(seed, workers),
            Self::Command(command) => command.draw_setup(seed, workers),
        }
    }

    /// Whether the input goes through our text reader.
    pub(crate) fn reads_text(self) -> bool {
        !matches!(self, Self::Library(mode) if !mode.reads_text())
    }

    /// The executable of the instrumented build that contains this entry point.
    pub(crate) fn executable(self) -> Executable {
        match self {
            Self::Library(_) => Executable::Library,
            Self::Command(_) => Executable::Command,
        }
    }
}

/// In which process the solver runs.
#[derive(Clone)]
enum Invocation {
    InProcess(Way),
    /// In a fresh process of this executable.
    Isolated(EntryPoint, Arc<Path>),
}

/// Our solver, with one entry point and one set of call options.
#[derive(Clone)]
pub(crate) struct BuiltIn {
    invocation: Invocation,
    setup: Setup,
    is_instrumented: bool,
}

impl BuiltIn {
    fn subject(invocation: Invocation, setup: Setup) -> Arc<dyn Subject> {
        Arc::new(Self { invocation, setup, is_instrumented: false })
    }

    pub(crate) fn in_a_process(
        entry: EntryPoint,
        executable: &Path,
        setup: Setup,
    ) -> Arc<dyn Subject> {
        Self::subject(Invocation::Isolated(entry, executable.into()), setup)
    }

    /// The same subject with these call options. `None` if it has them already.
    fn under(&self, setup: Setup) -> Option<Arc<dyn Subject>> {
        if setup == self.setup { None } else { Some(Arc::new(Self { setup, ..self.clone() })) }
    }

    fn entry(&self) -> EntryPoint {
        match self.invocation {
            Invocation::InProcess(mode) => EntryPoint::Library(mode),
            Invocation::Isolated(entry, _) => entry,
        }
    }
}

/// Calls the library, and records which method it chose. The code that reports the method is under
/// test too, so a panic in that code counts as a failure of the solver.
pub(super) fn call_in_process(mode: Way, setup: Setup, instance: &Instance) -> Reply {
    match panics::catch(|| mode.method(instance).name().to_owned()) {
        Ok(method) => {
            Reply { method: Some(method), ..Reply::new(mode.answer_with(instance, setup)) }
        }
        Err(verdict) => Reply::new(Err(verdict)),
    }
}

impl Subject for BuiltIn {
    fn name(&self) -> String {
        match self.entry() {
            EntryPoint::Library(mode) => mode.name().to_owned(),
            EntryPoint::Command(command) => command.name.to_owned(),
        }
    }

    fn answer(&self, instance: &Instance, cancel: Cancel<'_>) -> Result<Reply, HarnessError> {
        match &self.invocation {
            Invocation::InProcess(mode) => Ok(call_in_process(*mode, self.setup, instance)),
            Invocation::Isolated(EntryPoint::Library(mode), executable) => {
                isolated::answer(executable, *mode, self.setup, instance, cancel)
            }
            Invocation::Isolated(EntryPoint::Command(command), executable) => {
                command.answer(executable, instance, self.setup, cancel)
            }
        }
    }

    fn patience(&self, instance: &Instance) -> Option<Duration> {
        matches!(self.invocation, Invocation::InProcess(_)).then(|| time_limit(instance))
    }

    fn cause(&self, instance: &Instance, verdict: &Verdict) -> Option<String> {
        Some(match &self.invocation {
            _ if verdict.kind == VerdictKind::Crash => verdict.to_string(),
            Invocation::InProcess(mode) => mode.cause(instance, verdict).to_string(),
            Invocation::Isolated(EntryPoint::Library(mode), executable) => {
                isolated::cause(executable, *mode, instance, verdict)
            }
            Invocation::Isolated(EntryPoint::Command(_), _) => verdict.kind.to_string(),
        })
    }

    fn takes(&self, turn: Turn) -> bool {
        let mode = match self.entry() {
            EntryPoint::Library(mode) => mode,
            EntryPoint::Command(own) => {
                return command_for(turn).is_some_and(|it| it.name == own.name);
            }
        };
        let is_sampled = mode.is_in_gate(turn.luck, turn.workers);
        if !mode.reads_text() {
            return is_sampled;
        }
        let is_left_to_the_command =
            turn.workers > TEXT_TWICE_UP_TO_WORKERS && command_for(turn).is_some();
        let is_aimed = turn.is_aimed && AIMED_TEXT_SHARE.includes(turn.workers, turn.luck);
        (is_sampled || is_aimed) && !is_left_to_the_command
    }

    fn stack_bytes(&self) -> usize {
        SOLVER_STACK_BYTES
    }

    fn diagnostics(&self) -> &dyn Diagnostics {
        self
    }

    fn solver_call(&self) -> Option<SolverCall> {
        Some(SolverCall { entry: self.entry(), setup: self.setup })
    }

    fn input_text(&self, instance: &Instance) -> Vec<u8> {
        self.setup.spelling.instance_bytes(instance)
    }

    fn varied(&self, variation: Variation<'_>) -> Option<Arc<dyn Subject>> {
        let entry = self.entry();
        match variation {
            Variation::Plain => self.under(Setup::default()),
            Variation::Setup(setup) => self.under(setup),
            Variation::RandomSetup { seed, workers } => self.under(entry.draw_setup(seed, workers)),
            Variation::InstrumentedBuild(build) => {
                let invocation = Invocation::Isolated(entry, build.path(entry.executable()).into());
                Some(Arc::new(Self { invocation, setup: self.setup, is_instrumented: true }))
            }
            Variation::FormattedLike(_) | Variation::SanitizerBuild => None,
        }
    }

    fn simpler(&self) -> Vec<Arc<dyn Subject>> {
        self.setup.simpler().into_iter().filter_map(|setup| self.under(setup)).collect()
    }
}

impl Diagnostics for BuiltIn {
    fn unusual_setup(&self) -> Option<Setup> {
        Some(self.setup).filter(|&setup| setup != Setup::default())
    }

    fn is_instrumented(&self) -> bool {
        self.is_instrumented
    }
}
