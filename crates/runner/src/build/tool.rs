//! Runs a compiler, and captures its output.

use std::path::Path;
use std::process::{Command, Stdio};

use crate::{RunError, printable};

const SHOWN_LINES: usize = 100;

/// A compiler's result and output.
pub(super) struct CompilerOutput {
    pub has_succeeded: bool,
    pub stdout: String,
    pub stderr: String,
}

pub(super) fn run(command: &mut Command) -> Result<CompilerOutput, RunError> {
    let tool = printable(&command.get_program().to_string_lossy());
    let output = command.stdin(Stdio::null()).output().map_err(|error| {
        let remedy = "install it, or pass a command after `--`";
        RunError::Broken(format!("cannot run {tool} ({error}): {remedy}"))
    })?;
    Ok(CompilerOutput {
        has_succeeded: output.status.success(),
        stdout: String::from_utf8_lossy(&output.stdout).into_owned(),
        stderr: String::from_utf8_lossy(&output.stderr).into_owned(),
    })
}

impl CompilerOutput {
    /// Turns a failed compilation into a usage error that quotes the compiler.
    pub fn accept(self, source: &Path) -> Result<Self, RunError> {
        if self.has_succeeded {
            return Ok(self);
        }
        let errors: Vec<String> = self.stderr.lines().take(SHOWN_LINES).map(printable).collect();
        let source = printable(&source.to_string_lossy());
        Err(RunError::Usage(format!("{source} does not compile:\n{}", errors.join("\n"))))
    }
}
