//! Our solver as subjects: one for each way to call the library, and for each way to type the command.

use std::path::Path;
use std::sync::Arc;
use std::time::Duration;

use hiring_judge::{Setup, Share, Way};
use hiring_problem::Instance;

use super::command::{COMMANDS, SolveCommand, command_for};
use super::limits::{SOLVER_STACK_BYTES, patience};
use super::{Reply, SolverCall, Subject, Turn, Variation, isolated};
use crate::{Cancel, HarnessError, Verdict, VerdictKind};

/// A larger case goes as text either through the command or through the library, and not both.
const TEXT_TWICE_UP_TO_WORKERS: usize = 20_000;
/// The cases of the corpus and the probes that go as text, besides those that any way draws.
const AIMED_TEXT_SHARE: Share = Share::one_in([1, 1, 3, 3, 1]);

/// First the solver as users call it, then each path that only some input or caller would select.
pub fn solver_subjects() -> Vec<Arc<dyn Subject>> {
    subjects(Way::ALL.iter().map(|&way| Call::InProcess(way)))
}

/// The same as [`solver_subjects`], each run by `executable answer`, which is to call
/// [`serve_answer`](crate::serve_answer).
pub fn isolated_solver_subjects(executable: &Path) -> Vec<Arc<dyn Subject>> {
    subjects(Way::ALL.iter().map(|&way| Call::Isolated(way, executable.into())))
}

/// `executable solve`, by file and by pipe, plain and with `--json`.
pub fn command_subjects(executable: &Path) -> Vec<Arc<dyn Subject>> {
    subjects(COMMANDS.iter().map(|command| Call::Command(command, executable.into())))
}

fn subjects(calls: impl Iterator<Item = Call>) -> Vec<Arc<dyn Subject>> {
    let subject = |call: Call| -> Arc<dyn Subject> { BuiltIn::subject(call, Setup::default()) };
    calls.map(subject).collect()
}

/// Whether a subject of this name is ours.
pub(crate) fn is_built_in(name: &str) -> bool {
    Way::ALL.iter().any(|way| way.name() == name) || COMMANDS.iter().any(|each| each.name == name)
}

#[derive(Clone)]
enum Call {
    InProcess(Way),
    Isolated(Way, Arc<Path>),
    Command(&'static SolveCommand, Arc<Path>),
}

/// Our solver, called in one way and under one setup.
#[derive(Clone)]
pub(crate) struct BuiltIn {
    call: Call,
    setup: Setup,
    is_observed: bool,
}

impl BuiltIn {
    fn subject(call: Call, setup: Setup) -> Arc<dyn Subject> {
        Arc::new(Self { call, setup, is_observed: false })
    }

    pub(crate) fn isolated(way: Way, executable: &Path, setup: Setup) -> Arc<dyn Subject> {
        Self::subject(Call::Isolated(way, executable.into()), setup)
    }

    pub(crate) fn command(
        command: &'static SolveCommand,
        executable: &Path,
        setup: Setup,
    ) -> Arc<dyn Subject> {
        Self::subject(Call::Command(command, executable.into()), setup)
    }

    /// `None` if that is its setup already.
    fn under(&self, setup: Setup) -> Option<Arc<dyn Subject>> {
        if setup == self.setup { None } else { Some(Arc::new(Self { setup, ..self.clone() })) }
    }

    /// How it calls the library; `None` for a command.
    fn way(&self) -> Option<Way> {
        match self.call {
            Call::InProcess(way) | Call::Isolated(way, _) => Some(way),
            Call::Command(..) => None,
        }
    }

    fn static_name(&self) -> &'static str {
        match self.call {
            Call::InProcess(way) | Call::Isolated(way, _) => way.name(),
            Call::Command(command, _) => command.name,
        }
    }
}

impl Subject for BuiltIn {
    fn name(&self) -> String {
        self.static_name().to_owned()
    }

    fn answer(&self, instance: &Instance, cancel: Cancel<'_>) -> Result<Reply, HarnessError> {
        match &self.call {
            Call::InProcess(way) => Ok(Reply::new(way.answer_with(instance, self.setup))),
            Call::Isolated(way, executable) => {
                isolated::answer(executable, *way, self.setup, instance, cancel)
            }
            Call::Command(command, executable) => {
                command.answer(executable, instance, self.setup, cancel)
            }
        }
    }

    fn patience(&self, instance: &Instance) -> Option<Duration> {
        matches!(self.call, Call::InProcess(_)).then(|| patience(instance))
    }

    fn cause(&self, instance: &Instance, verdict: &Verdict) -> Option<String> {
        match &self.call {
            _ if verdict.kind == VerdictKind::Crash => Some(verdict.to_string()),
            Call::InProcess(way) => Some(way.cause(instance, verdict).to_string()),
            Call::Isolated(way, executable) => {
                Some(isolated::cause(executable, *way, instance, verdict))
            }
            Call::Command(..) => Some(verdict.kind.to_string()),
        }
    }

    fn takes(&self, turn: Turn) -> bool {
        let Some(way) = self.way() else {
            return command_for(turn).is_some_and(|command| command.name == self.static_name());
        };
        let is_drawn = way.is_in_gate(turn.luck, turn.workers);
        if !way.reads_text() {
            return is_drawn;
        }
        let is_left_to_the_command =
            turn.workers > TEXT_TWICE_UP_TO_WORKERS && command_for(turn).is_some();
        let is_aimed = turn.is_aimed && AIMED_TEXT_SHARE.includes(turn.workers, turn.luck);
        (is_drawn || is_aimed) && !is_left_to_the_command
    }

    fn stack_bytes(&self) -> usize {
        SOLVER_STACK_BYTES
    }

    fn solver_call(&self) -> Option<SolverCall> {
        Some(SolverCall { way: self.way(), setup: self.setup, is_observed: self.is_observed })
    }

    fn input_text(&self, instance: &Instance) -> Vec<u8> {
        self.setup.spelling.instance_bytes(instance)
    }

    fn varied(&self, variation: Variation<'_>) -> Option<Arc<dyn Subject>> {
        match variation {
            Variation::Plain => self.under(Setup::default()),
            Variation::Setup(setup) => self.under(setup),
            Variation::DrawnSetup { seed, workers } => self.under(match self.call {
                Call::InProcess(way) | Call::Isolated(way, _) => way.draw_setup(seed, workers),
                Call::Command(command, _) => command.draw_setup(seed, workers),
            }),
            Variation::ObservedBuild(path) => {
                let call = match self.call {
                    Call::InProcess(way) | Call::Isolated(way, _) => {
                        Call::Isolated(way, path.into())
                    }
                    Call::Command(command, _) => Call::Command(command, path.into()),
                };
                Some(Arc::new(Self { call, setup: self.setup, is_observed: true }))
            }
            Variation::SpelledLike(_) | Variation::CheckedBuild => None,
        }
    }

    fn simpler(&self) -> Vec<Arc<dyn Subject>> {
        self.setup.simpler().into_iter().filter_map(|setup| self.under(setup)).collect()
    }
}
