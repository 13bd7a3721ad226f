//! Builds a failing source again with warnings and sanitizers, to name the faulty line.
//!
//! Nothing here decides a verdict, so whatever goes wrong is left out quietly.

use std::path::Path;
use std::process::Command;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, OnceLock};
use std::time::Duration;

use tempfile::TempDir;

use crate::build::Compilation;
use crate::stderr::sanitizer_report;
use crate::{Bounds, Cancel, run};

const BUILD_BOUNDS: Bounds =
    Bounds { time: Duration::from_secs(30), memory_bytes: 4 << 30, output_bytes: 1 << 20 };
/// `-w`, since the warnings are in hand and `-Werror` may be among the user's flags.
const SANITIZER_FLAGS: [&str; 5] =
    ["-O0", "-g1", "-w", "-fsanitize=address,undefined", "-D_GLIBCXX_ASSERTIONS"];
/// A leak changes no answer. An abort gets a stack, which is where a failed assertion's line is.
const SANITIZER_OPTIONS: [(&str, &str); 2] = [
    ("ASAN_OPTIONS", "detect_leaks=0:handle_abort=1:handle_sigill=1"),
    ("UBSAN_OPTIONS", "print_stacktrace=1:halt_on_error=1"),
];
const BINARY: &str = "checked";
const MAX_WARNINGS: usize = 3;
const TICK: Duration = Duration::from_millis(5);

/// What the compiler and the sanitizers have to say. Each remark begins with `file:line: `.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Diagnosis {
    /// The first fault that a sanitizer met on the input.
    pub fault: Option<String>,
    /// Variables that may be read before they are set, and results that are not returned.
    pub warnings: Vec<String>,
}

/// A build with sanitizers, made in the background.
pub(crate) struct CheckedBuild(Arc<Workshop>);

struct Workshop {
    folder: TempDir,
    is_built: OnceLock<bool>,
    is_abandoned: AtomicBool,
}

impl CheckedBuild {
    pub fn start(compilation: &Compilation) -> Option<Self> {
        let folder = tempfile::Builder::new().prefix("hiring-build-").tempdir().ok()?;
        let command = compilation.command(&SANITIZER_FLAGS, &folder.path().join(BINARY));
        let workshop =
            Arc::new(Workshop { folder, is_built: OnceLock::new(), is_abandoned: false.into() });
        let shared = Arc::clone(&workshop);
        let build = move || {
            let built = run(command, &[], BUILD_BOUNDS, &|| shared.is_abandoned.load(Relaxed));
            shared.is_built.set(built.is_ok_and(|ran| ran.failing.is_none()))
        };
        std::thread::Builder::new().spawn(build).ok().map(|_| Self(workshop))
    }

    /// Waits for the build, and returns the command that starts it if it has worked.
    pub fn command(&self, cancel: Cancel<'_>) -> Option<Command> {
        while self.0.is_built.get().is_none() && !cancel() {
            std::thread::sleep(TICK);
        }
        let mut command = Command::new(self.0.folder.path().join(BINARY));
        command.envs(SANITIZER_OPTIONS);
        (self.0.is_built.get() == Some(&true)).then_some(command)
    }
}

impl Drop for CheckedBuild {
    fn drop(&mut self) {
        self.0.is_abandoned.store(true, Relaxed);
        self.0.is_built.wait();
        // The thread may hold the folder a moment longer than this process lives.
        let _ = std::fs::remove_dir_all(&self.0.folder);
    }
}

impl Compilation {
    /// `stderr` is that of a run of the checked build, if there was one.
    pub fn diagnosis(&self, stderr: Option<&[u8]>) -> Diagnosis {
        Diagnosis {
            fault: stderr.and_then(|stderr| self.first_fault(stderr)),
            warnings: self.warnings(),
        }
    }

    fn first_fault(&self, stderr: &[u8]) -> Option<String> {
        let (report, text) = (sanitizer_report(stderr)?, String::from_utf8_lossy(stderr));
        let place = text.lines().find_map(|line| self.place_in(line))?;
        let undefined = text.lines().next()?.split_once(": runtime error: ");
        let fault = match (undefined, report.as_str()) {
            (Some((_, fault)), _) => fault,
            (None, "ABRT") if text.contains("operator[]") => "an index is out of range",
            (None, "ABRT") if text.contains("__glibcxx_assert_fail") => {
                "a container is used against its rules, as by taking from an empty one"
            }
            (None, "ABRT") => "the program aborts",
            (None, report) => report,
        };
        Some(format!("{place}: {fault}"))
    }

    fn warnings(&self) -> Vec<String> {
        let remark = |line: &str| {
            let (place, warning) = line.split_once(": warning: ")?;
            let (warning, flag) = warning.rsplit_once(" [-W")?;
            let is_telling = flag.contains("uninitialized") || flag.contains("return-type");
            is_telling.then_some(format!("{}: {warning}", self.place_in(place)?))
        };
        let mut warnings: Vec<String> = self.log.lines().filter_map(remark).collect();
        warnings.dedup();
        warnings.truncate(MAX_WARNINGS);
        warnings
    }

    /// `name:line`, if the text has a place in the user's own code.
    fn place_in(&self, text: &str) -> Option<String> {
        let place_under = |source: &Path| {
            let folder = source.parent()?.to_str()?;
            let (_, rest) = text.split_once(&format!("{folder}/"))?;
            let mut parts = rest.split(':');
            let (name, line) = (parts.next()?, parts.next()?.parse::<u32>().ok()?);
            source.with_file_name(name).exists().then(|| format!("{name}:{line}"))
        };
        self.sources.iter().find_map(|source| place_under(source))
    }
}
