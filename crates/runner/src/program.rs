//! [`Runner`]: builds a user's program once, then runs it on inputs, with or without sanitizers.

use std::fs;
use std::path::{Component, Path, PathBuf};
use std::process::Command;
use std::sync::OnceLock;
use std::time::Duration;

use crate::build::{self, PreparedProgram, Runtime};
use crate::sanitizer::{NarrowingBuild, SanitizerBuild};
use crate::scratch::FileNames;
use crate::work_dirs::{RunRequest, WorkDirs};
use crate::{
    Bounds, Cancel, CheckedRun, Checks, Diagnosis, InconclusiveReason, ProgramSpec, Ran, RunError,
    printable, usage,
};

/// A file that a program left in its working directory.
#[derive(Clone, Debug)]
pub struct Written {
    /// The file's name.
    pub name: String,
    /// The file's content, if its name is one of the output file names.
    pub output: Option<Vec<u8>>,
}

/// A finished run, and the files that it made.
#[derive(Clone, Debug)]
pub struct Outcome {
    /// The exit status and output of the run.
    pub ran: Ran,
    /// The files that the run created, sorted by name.
    pub written: Vec<Written>,
}

/// When to start the sanitizer build.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Diagnose {
    /// Once it is needed.
    OnFailure,
    /// In parallel with the normal build, so that diagnosing a failure need not wait.
    Ahead,
}

/// A program that is ready to run, from any number of threads.
pub struct Runner {
    spec: ProgramSpec,
    built: PreparedProgram,
    sanitizer: OnceLock<Option<SanitizerBuild>>,
    work_dirs: WorkDirs,
}

impl Runner {
    /// Finds the command, or builds the sources. `usual` holds the default names of the input and
    /// output files, which `spec` may override.
    pub fn prepare(
        mut spec: ProgramSpec,
        usual: FileNames,
        diagnose: Diagnose,
    ) -> Result<Self, RunError> {
        if spec.memory_limit_bytes.is_some() && usage::peak_bytes(std::process::id()).is_none() {
            let cause = "a memory limit cannot be enforced on this system, which has no /proc";
            return Err(RunError::Usage(cause.to_owned()));
        }
        let inputs = chosen_names(spec.input_file.as_deref(), usual.inputs)?;
        let outputs = chosen_names(spec.output_file.as_deref(), usual.outputs)?;
        if let Some(both) = inputs.iter().find(|name| outputs.contains(name)) {
            return Err(RunError::Usage(format!("{} cannot be input and output", printable(both))));
        }
        let mut ahead = None;
        let built = build::prepare(&mut spec, &mut |compilation| {
            ahead = None;
            if diagnose == Diagnose::Ahead {
                ahead = compilation.map(SanitizerBuild::start);
            }
        })?;
        let sanitizer = ahead.map_or_else(OnceLock::new, |build| Some(build).into());
        let names = FileNames { inputs, outputs };
        let is_compiled = built.compilation.is_some() || built.runtime == Runtime::Jvm;
        let work_dirs = WorkDirs::new(spec.clone(), names, is_compiled);
        Ok(Self { spec, built, sanitizer, work_dirs })
    }

    /// Hides the user's files that match `is_input`, so the program cannot read the wrong input.
    pub fn hide_inputs(&mut self, is_input: fn(&Path) -> bool) {
        self.work_dirs.is_input = is_input;
    }

    /// How long the first run took if it also built the program, as `make run` does, or else zero.
    pub fn build_time(&self) -> Duration {
        self.work_dirs.build_time.get().copied().unwrap_or_default()
    }

    /// The program's specification, including the build variables that applied.
    pub fn spec(&self) -> &ProgramSpec {
        &self.spec
    }

    /// What the program runs on, which suggests how fast it can be.
    pub fn runtime(&self) -> Runtime {
        self.built.runtime
    }

    /// The text of each source file that the command names.
    pub fn sources(&self) -> Vec<String> {
        let texts = build::named_sources(&self.spec).filter_map(|path| fs::read(path).ok());
        texts.map(|text| String::from_utf8_lossy(&text).into_owned()).collect()
    }

    /// Whether the program has a sanitizer build, which needs a C, C++ or Rust source.
    pub fn has_checked_build(&self) -> bool {
        self.built.compilation.is_some()
    }

    /// Starts the sanitizer build in the background, unless it has already started.
    pub fn expect_diagnosis(&self) {
        self.sanitizer_build();
    }

    fn sanitizer_build(&self) -> Option<&SanitizerBuild> {
        let start = || self.built.compilation.as_ref().map(SanitizerBuild::start);
        self.sanitizer.get_or_init(start).as_ref()
    }

    /// Waits for the sanitizer build. Returns what it checks, or why there is no such build.
    pub fn checks(&self, cancel: Cancel<'_>) -> Result<Result<Checks, String>, RunError> {
        match self.sanitizer_build() {
            Some(build) => build.checks(cancel),
            None => Ok(Err("that needs a C, C++ or Rust source".to_owned())),
        }
    }

    /// The same as [`Runner::run`], on the sanitizer build.
    pub fn run_checked(
        &self,
        input: &[u8],
        bounds: Bounds,
        cancel: Cancel<'_>,
    ) -> Result<CheckedRun, RunError> {
        let Some(build) = self.sanitizer_build() else { return Ok(CheckedRun::Inconclusive) };
        build.run(&|command| self.run_command(command, input, bounds, cancel), cancel)
    }

    /// Runs the sanitizer build on an input, and reports the faulty line if there is one.
    pub fn diagnose(&self, input: &[u8], bounds: Bounds, cancel: Cancel<'_>) -> Diagnosis {
        let run = |command: Command| self.run_command(command, input, bounds, cancel);
        let diagnosis =
            self.sanitizer_build().map(|it| it.diagnose(self.usual_command(), &run, cancel));
        diagnosis.and_then(Result::ok).unwrap_or_default()
    }

    /// The first sanitizer report that turned out harmless, such as one about `&v[n]`.
    pub fn harmless_fault(&self) -> Option<String> {
        self.sanitizer.get()?.as_ref()?.harmless_fault()
    }

    /// Why a run of the sanitizer build was inconclusive, if any was.
    pub fn why_inconclusive(&self) -> Option<&InconclusiveReason> {
        self.sanitizer.get()?.as_ref()?.why_inconclusive.get()
    }

    /// `file:line` of the first assignment in a C++ source that truncates an integer on `input`.
    /// Skips assignments that also truncate on `plain_input`, a tiny input, since those are
    /// deliberate, as in a hash.
    pub fn find_narrowing(
        &self,
        input: &[u8],
        plain_input: &[u8],
        bounds: Bounds,
        cancel: Cancel<'_>,
    ) -> Option<String> {
        let compilation = self.built.compilation.as_ref().filter(|it| it.is_cpp())?;
        let build = NarrowingBuild::make(compilation, cancel)?;
        let places_on = |input: &[u8]| {
            self.run_command(build.command(), input, bounds, cancel).ok()?;
            Some(build.take_places())
        };
        let meant = places_on(plain_input)?;
        places_on(input)?.into_iter().find(|place| !meant.contains(place)).map(str::to_owned)
    }

    /// Runs the program in a private folder. It is a usage error if the program cannot start: its
    /// first run keeps failing before it touches the input.
    pub fn run(
        &self,
        input: &[u8],
        bounds: Bounds,
        cancel: Cancel<'_>,
    ) -> Result<Outcome, RunError> {
        let command = || self.with_arguments(self.usual_command());
        self.work_dirs.run(&command, RunRequest { input, bounds, cancel })
    }

    fn usual_command(&self) -> Command {
        let mut command = Command::new(&self.built.executable);
        if let Some(bytes) = self.spec.memory_limit_bytes {
            usage::advise_runtimes(&mut command, bytes);
        }
        command
    }

    /// Runs `command`, which starts any build of the program, without the first-run set-up.
    fn run_command(
        &self,
        command: Command,
        input: &[u8],
        bounds: Bounds,
        cancel: Cancel<'_>,
    ) -> Result<Outcome, RunError> {
        self.work_dirs
            .run_in_any_folder(self.with_arguments(command), RunRequest { input, bounds, cancel })
    }

    fn with_arguments(&self, mut command: Command) -> Command {
        command.args(&self.built.arguments);
        command
    }
}

fn chosen_names(given: Option<&str>, usual: Vec<String>) -> Result<Vec<String>, RunError> {
    let Some(given) = given else { return Ok(usual) };
    let parts = Path::new(given).components().filter(|part| *part != Component::CurDir);
    let path: PathBuf = parts.collect();
    let is_within = path.components().all(|part| matches!(part, Component::Normal(_)));
    if !is_within || path.file_name().is_none() {
        return Err(RunError::Usage(format!(
            "{given:?} is not a file inside the program's folder"
        )));
    }
    Ok(vec![path.display().to_string()])
}
