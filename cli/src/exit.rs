//! Exit codes, and the error type that pairs a message with an exit code.

use std::process::ExitCode;

use hiring_corpus::CorpusError;
use hiring_harness::HarnessError;

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Exit(pub u8);

impl Exit {
    pub const CLEAN: Self = Self(0);
    pub const FINDING: Self = Self(1);
    pub const USAGE: Self = Self(2);
    pub const BROKEN: Self = Self(3);
    pub const INTERRUPTED: Self = Self(130);
    pub const KATTIS_ACCEPT: Self = Self(42);
    pub const KATTIS_REJECT: Self = Self(43);

    pub fn of_run(has_findings: bool, is_interrupted: bool) -> Self {
        match (has_findings, is_interrupted) {
            (true, _) => Self::FINDING,
            (false, true) => Self::INTERRUPTED,
            (false, false) => Self::CLEAN,
        }
    }
}

impl From<Exit> for ExitCode {
    fn from(exit: Exit) -> Self {
        exit.0.into()
    }
}

/// Why a command could not do its work.
pub struct CommandError {
    pub exit: Exit,
    pub message: String,
}

pub type CommandResult = Result<Exit, CommandError>;

impl CommandError {
    pub fn usage(message: impl ToString) -> Self {
        Self { exit: Exit::USAGE, message: message.to_string() }
    }

    pub fn broken(message: impl ToString) -> Self {
        Self { exit: Exit::BROKEN, message: message.to_string() }
    }
}

impl From<HarnessError> for CommandError {
    fn from(error: HarnessError) -> Self {
        match error {
            HarnessError::Usage(_) => Self::usage(error),
            HarnessError::Cancelled => Self { exit: Exit::INTERRUPTED, message: error.to_string() },
            _ => Self::broken(error),
        }
    }
}

impl From<CorpusError> for CommandError {
    fn from(error: CorpusError) -> Self {
        match &error {
            CorpusError::Invalid(_) => Self::usage(error),
            CorpusError::File(cause) if cause.is_too_large() => Self::usage(error),
            _ => Self::broken(error),
        }
    }
}
