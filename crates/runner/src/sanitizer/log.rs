//! Collects the sanitizers' reports of one run in a temporary folder. Standard error is not
//! reliable, since a program may close or redirect it.

use std::fs;
use std::process::Command;

use tempfile::TempDir;

use crate::stderr::{Stderr, sanitizer_report};
use crate::{Failing, Ran, RunError};

/// Leaks and mismatched frees are ignored, since they change no answer. `handle_abort` gives a
/// failed assertion a stack trace. `=2` keeps the program from installing its own signal handler.
const OPTIONS: &str = "detect_leaks=0:alloc_dealloc_mismatch=0:new_delete_type_mismatch=0:\
                       handle_abort=2:handle_segv=2:handle_sigill=2:malloc_context_size=0";
/// Stack frames of the reporting code itself, which are removed from reports.
const OWN_FRAMES: [&str; 3] = ["hiring-runtime:", " in __sanitizer_print", "/ubsan/"];

pub(super) struct SanitizerLog(TempDir);

impl SanitizerLog {
    /// Sets the sanitizers' options for a command. `more_options` override the usual ones.
    pub fn attach(command: &mut Command, more_options: &str) -> Result<Self, RunError> {
        let folder = tempfile::Builder::new().prefix("hiring-log-").tempdir();
        let folder = folder.map_err(RunError::failed_to("make a folder for the sanitizers"))?;
        let shared = format!("log_path=\"{}/report\":{more_options}", folder.path().display());
        command.env("ASAN_OPTIONS", format!("{OPTIONS}:{shared}")).env("UBSAN_OPTIONS", shared);
        Ok(Self(folder))
    }

    /// Moves the log into the run's standard error. A sanitizer report makes the run a crash,
    /// whatever the exit code. Returns whether there is a report.
    pub fn add_to(self, ran: &mut Ran) -> bool {
        let mut text = Vec::new();
        // The sanitizers write one file per process.
        for file in fs::read_dir(self.0.path()).into_iter().flatten().flatten() {
            text.extend(fs::read(file.path()).unwrap_or_default());
        }
        let text = String::from_utf8_lossy(&text);
        let is_own_frame = |line: &str| {
            line.trim_start().starts_with('#') && OWN_FRAMES.iter().any(|own| line.contains(own))
        };
        let text: String = text.split_inclusive('\n').filter(|line| !is_own_frame(line)).collect();
        let Some(report) = sanitizer_report(text.as_bytes()) else {
            ran.stderr.extend(text.bytes());
            return false;
        };
        let mut kept = Stderr::default();
        kept.push(text.as_bytes());
        ran.stderr = kept.into_bytes();
        ran.failing = Some(Failing::Crash(format!("a sanitizer reports {report}")));
        true
    }
}
