//! Child processes whose output is read as it comes.

use std::path::Path;
use std::process::{Command, ExitStatus};

use hiring_harness::{Cancel, HarnessError};
use hiring_runner::follow;

/// Runs a command until it exits, or until `stop` says so, and then returns `None`. All that it
/// prints goes to the file `log`, and line by line to `on_line`.
pub(crate) fn run(
    command: &mut Command,
    log: &Path,
    stop: Cancel<'_>,
    mut on_line: impl FnMut(&str),
) -> Result<Option<ExitStatus>, HarnessError> {
    let name = format!("run {}", command.get_program().display());
    follow(command, log, stop, &mut on_line).map_err(HarnessError::failed_to(&name))
}

/// All that a command printed, and how it ended.
pub(crate) struct Transcript {
    pub lines: Vec<String>,
    pub status: ExitStatus,
}

impl Transcript {
    pub fn has_succeeded(&self) -> bool {
        self.status.success()
    }
}

/// Runs a command to its end.
pub(crate) fn transcript(
    command: &mut Command,
    log: &Path,
    stop: Cancel<'_>,
) -> Result<Transcript, HarnessError> {
    let mut lines = Vec::new();
    let status = run(command, log, stop, |line| lines.push(line.to_owned()))?;
    Ok(Transcript { lines, status: status.ok_or(HarnessError::Cancelled)? })
}
