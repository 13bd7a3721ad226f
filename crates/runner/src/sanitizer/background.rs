//! Compiles a sanitizer build on a background thread, and runs the build's self-tests.

use std::fs;
use std::path::Path;
use std::process::Command;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, OnceLock};
use std::time::Duration;

use tempfile::TempDir;

use super::RUNTIME_VARIABLE;
use super::log::SanitizerLog;
use crate::build::{Compilation, build_folder};
use crate::{Bounds, Cancel, Failing, Ran, RunError, printable, run};

pub(super) const BUILD_BOUNDS: Bounds =
    Bounds { time: Duration::from_secs(60), memory_bytes: 4 << 30, output_bytes: 1 << 20 };
const BINARY: &str = "checked";
const TICK: Duration = Duration::from_millis(5);

/// One set of flags to try. The label tells the caller which attempt succeeded.
pub(super) struct BuildAttempt<Label> {
    pub label: Label,
    pub flags: Vec<&'static str>,
    /// The name and text of an extra source file to link in, which holds the self-tests.
    pub runtime: Option<(&'static str, &'static str)>,
    /// The names of the self-tests in `runtime`. Each triggers a bug that the build must report.
    pub self_tests: &'static [&'static str],
}

pub(super) struct BackgroundBuild<Label> {
    folder: Option<TempDir>,
    shared: Arc<Shared<Label>>,
}

struct Shared<Label> {
    result: OnceLock<Result<Label, String>>,
    is_abandoned: AtomicBool,
}

impl<Label: Clone + Send + Sync + 'static> BackgroundBuild<Label> {
    /// Tries each of `attempts` in turn on a new thread, until one works.
    pub fn start(compilation: &Compilation, attempts: Vec<BuildAttempt<Label>>) -> Self {
        let shared = Arc::new(Shared { result: OnceLock::new(), is_abandoned: false.into() });
        let started = build_folder().and_then(|folder| {
            let path = folder.path().to_owned();
            let compilation = compilation.clone();
            let shared = Arc::clone(&shared);
            std::thread::Builder::new().spawn(move || {
                let cancel = || shared.is_abandoned.load(Relaxed);
                shared
                    .result
                    .get_or_init(|| first_that_works(&compilation, attempts, &path, &cancel));
            })?;
            Ok(folder)
        });
        if let Err(error) = &started {
            shared.result.get_or_init(|| Err(format!("it could not start: {error}")));
        }
        Self { folder: started.ok(), shared }
    }

    /// Waits for the build. Returns the successful attempt's label, or the last attempt's error.
    pub fn wait(&self, cancel: Cancel<'_>) -> Result<Result<Label, String>, RunError> {
        loop {
            if let Some(result) = self.shared.result.get() {
                return Ok(result.clone());
            }
            if cancel() {
                return Err(RunError::Cancelled);
            }
            std::thread::sleep(TICK);
        }
    }

    /// A command that runs the built program. Call only after [`BackgroundBuild::wait`] succeeds.
    pub fn command(&self) -> Command {
        command_in(self.folder.as_ref().expect("a build that worked has a folder").path())
    }
}

impl<Label> Drop for BackgroundBuild<Label> {
    /// Stops the compiler before its folder is removed.
    fn drop(&mut self) {
        self.shared.is_abandoned.store(true, Relaxed);
        self.shared.result.wait();
    }
}

fn command_in(folder: &Path) -> Command {
    let mut command = Command::new(folder.join(BINARY));
    command.env("RUST_BACKTRACE", "1").env_remove(RUNTIME_VARIABLE);
    command
}

fn first_that_works<Label>(
    compilation: &Compilation,
    attempts: Vec<BuildAttempt<Label>>,
    folder: &Path,
    cancel: Cancel<'_>,
) -> Result<Label, String> {
    let mut cause = String::new();
    for attempt in attempts {
        match build(compilation, &attempt, folder, cancel) {
            Ok(()) => return Ok(attempt.label),
            Err(latest) => cause = latest,
        }
    }
    Err(cause)
}

fn build<Label>(
    compilation: &Compilation,
    attempt: &BuildAttempt<Label>,
    folder: &Path,
    cancel: Cancel<'_>,
) -> Result<(), String> {
    let mut compilation = compilation.clone();
    if let Some((name, text)) = attempt.runtime {
        fs::write(folder.join(name), text).map_err(|error| format!("{name}: {error}"))?;
        compilation.sources.push(folder.join(name));
    }
    let mut compiler = compilation.command(&attempt.flags, &folder.join(BINARY));
    // A killed compiler leaves temporary files behind. Put them where they will be removed.
    compiler.env("TMPDIR", folder);
    let compiled = run(compiler, &[], BUILD_BOUNDS, cancel).map_err(|error| error.to_string())?;
    succeed(compiled).map_err(|cause| format!("it does not build: {cause}"))?;
    if attempt.runtime.is_none() {
        return Ok(());
    }
    // Runs the program with `RUNTIME_VARIABLE` set to `mode`. The bool says whether a sanitizer
    // reported a bug.
    let run_in_mode = |mode: &str| -> Result<(Ran, bool), RunError> {
        let mut command = command_in(folder);
        command.env(RUNTIME_VARIABLE, mode).current_dir(folder);
        // Symbolizing a report takes far longer than the run itself.
        let log = SanitizerLog::attach(&mut command, "symbolize=0")?;
        let mut ran = run(command, &[], BUILD_BOUNDS, cancel)?;
        let has_report = log.add_to(&mut ran);
        Ok((ran, has_report))
    };
    // The sanitizers may fail to start, for example under a limit on address space.
    let (probe, _) = run_in_mode("probe").map_err(|error| error.to_string())?;
    succeed(probe).map_err(|cause| format!("it does not start: {cause}"))?;
    for self_test in attempt.self_tests {
        let (_, has_report) = run_in_mode(self_test).map_err(|error| error.to_string())?;
        if !has_report {
            return Err(format!("this compiler's sanitizers missed an injected bug ({self_test})"));
        }
    }
    Ok(())
}

/// Compiles with extra `flags`, and returns the first line of each warning.
pub(super) fn warnings(
    compilation: &Compilation,
    flags: &[&str],
    cancel: Cancel<'_>,
) -> Option<Vec<String>> {
    let folder = build_folder().ok()?;
    let flags = [flags, &["-Wno-error", "-fdiagnostics-color=never"]].concat();
    let compiler = compilation.command(&flags, &folder.path().join(BINARY));
    // Redirect to standard output, since `run` truncates standard error.
    let mut command = Command::new("sh");
    command.args(["-c", "\"$@\" 2>&1", "sh"]).arg(compiler.get_program());
    command.args(compiler.get_args()).current_dir(compiler.get_current_dir()?);
    let log = run(command, &[], BUILD_BOUNDS, cancel).ok()?.stdout;
    let log = String::from_utf8_lossy(&log);
    Some(log.lines().filter(|line| line.contains("[-W")).map(str::to_owned).collect())
}

/// Turns a failed run into the one line that best says what went wrong.
fn succeed(ran: Ran) -> Result<(), String> {
    let reason = match ran.failing {
        None => return Ok(()),
        Some(Failing::Crash(reason)) => reason,
        Some(_) => return Err("it takes too much time or memory".to_owned()),
    };
    let stderr = String::from_utf8_lossy(&ran.stderr);
    Err(stderr.lines().find(|line| !line.trim().is_empty()).map_or(reason, printable))
}
