//! Runs external tools such as cargo, git and fuzzers, and turns their failures into errors.

use std::io;
use std::path::Path;
use std::process::{Command, ExitStatus, Output};

use hiring_problem::HarnessError;
use hiring_runner::{Cancel, capture, printable};

/// How many lines of a failed tool's output are shown.
const SHOWN_LINES: usize = 40;

/// Runs a tool and captures its output. A non-zero exit status is not an error.
pub(crate) fn run(command: &mut Command, stop: Cancel<'_>) -> Result<Output, HarnessError> {
    let output = capture(command, stop).map_err(|error| cannot_run(command, &error))?;
    output.ok_or(HarnessError::Cancelled)
}

/// Runs a tool and returns its standard output. If the tool fails, the error begins with `failure`.
pub(crate) fn stdout(
    command: &mut Command,
    failure: &str,
    stop: Cancel<'_>,
) -> Result<Vec<u8>, HarnessError> {
    let output = run(command, stop)?;
    if !output.status.success() {
        let printed = [output.stderr, output.stdout].concat();
        let printed = String::from_utf8_lossy(&printed);
        return Err(error_with_output(failure, &printed.lines().collect::<Vec<_>>()));
    }
    Ok(output.stdout)
}

/// Runs a tool, sending its output to the file `log` and line by line to `on_line`. Returns `None`
/// if `stop` ended the tool.
pub fn follow(
    command: &mut Command,
    log: &Path,
    stop: Cancel<'_>,
    mut on_line: impl FnMut(&str),
) -> Result<Option<ExitStatus>, HarnessError> {
    let status = hiring_runner::follow(command, log, stop, &mut on_line);
    status.map_err(|error| cannot_run(command, &error))
}

/// The output and exit status of a finished tool.
pub struct Transcript {
    /// Standard output and standard error, interleaved as they were written.
    pub lines: Vec<String>,
    /// The exit status.
    pub status: ExitStatus,
}

impl Transcript {
    /// Runs a tool, passing each line to `on_line`. A non-zero exit status is not an error.
    pub fn of(
        command: &mut Command,
        on_line: &dyn Fn(&str),
        stop: Cancel<'_>,
    ) -> Result<Self, HarnessError> {
        let log = tempfile::NamedTempFile::new().map_err(HarnessError::failed_to("make a log"))?;
        let mut lines = Vec::new();
        let status = follow(command, log.path(), stop, |line| {
            on_line(line);
            lines.push(line.to_owned());
        })?;
        Ok(Self { lines, status: status.ok_or(HarnessError::Cancelled)? })
    }
}

/// Like `Transcript::of`, but returns only the lines, and a non-zero exit status is an error.
pub(crate) fn lines(
    command: &mut Command,
    failure: &str,
    on_line: &dyn Fn(&str),
    stop: Cancel<'_>,
) -> Result<Vec<String>, HarnessError> {
    let Transcript { lines, status } = Transcript::of(command, on_line, stop)?;
    if !status.success() {
        let for_people = lines.iter().map(String::as_str).filter(|line| !line.starts_with('{'));
        return Err(error_with_output(failure, &for_people.collect::<Vec<_>>()));
    }
    Ok(lines)
}

fn cannot_run(command: &Command, error: &io::Error) -> HarnessError {
    HarnessError::Broken(format!("cannot run {}: {error}", command.get_program().display()))
}

/// Quotes the output from the first error on, since progress and warnings would bury the error.
fn error_with_output(failure: &str, lines: &[&str]) -> HarnessError {
    let first_error = lines.iter().position(|line| line.to_lowercase().starts_with("error"));
    let start = first_error.unwrap_or(lines.len().saturating_sub(SHOWN_LINES));
    let shown: Vec<String> =
        lines[start..].iter().copied().take(SHOWN_LINES).map(printable).collect();
    HarnessError::Broken(format!("{failure}:\n{}", shown.join("\n")))
}
