//! A program that is ready to run, and the files through which it may take input and give output.

use std::fs;
use std::path::{Component, Path, PathBuf};
use std::process::Command;
use std::sync::{Mutex, MutexGuard, OnceLock, PoisonError};

use crate::build::{self, Built, Runtime};
use crate::checked::{CheckedBuild, NarrowingBuild};
use crate::process::{EXITED, run_writing_files};
use crate::scratch::{FileNames, Scratch};
use crate::{
    Bounds, Cancel, CheckedRun, Checks, Diagnosis, Failing, ProgramSpec, Ran, RunError, excerpt,
    printable, usage,
};

/// A file that a program left in its working directory.
#[derive(Clone, Debug)]
pub struct Written {
    /// Its name.
    pub name: String,
    /// Its content, if it has one of the names for output.
    pub output: Option<Vec<u8>>,
}

impl Written {
    fn is_no_output(&self) -> bool {
        self.output.as_deref().is_none_or(is_blank)
    }
}

/// A finished run, and the files that it made.
#[derive(Clone, Debug)]
pub struct Outcome {
    /// The run.
    pub ran: Ran,
    /// The files, by name.
    pub written: Vec<Written>,
}

/// When to begin the checked build, which has sanitizers or overflow checks.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Diagnose {
    /// Once it is needed.
    OnFailure,
    /// Beside the first build, on a core that would be idle, so that a failure need not wait.
    Ahead,
}

/// A program that is ready to run, from any number of threads.
pub struct Runner {
    spec: ProgramSpec,
    names: FileNames,
    built: Built,
    checked: OnceLock<Option<CheckedBuild>>,
    idle_folders: Mutex<Vec<Scratch>>,
}

impl Runner {
    /// Finds the command, or builds the sources. Names in `spec` replace the `usual` ones.
    pub fn prepare(
        mut spec: ProgramSpec,
        usual: FileNames,
        diagnose: Diagnose,
    ) -> Result<Self, RunError> {
        if spec.memory_limit_bytes.is_some() && usage::peak_bytes(std::process::id()).is_none() {
            let cause = "a memory limit cannot be kept on this system, which has no /proc";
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
                ahead = compilation.map(CheckedBuild::start);
            }
        })?;
        let checked = ahead.map_or_else(OnceLock::new, |build| Some(build).into());
        let names = FileNames { inputs, outputs };
        Ok(Self { spec, names, built, checked, idle_folders: Mutex::default() })
    }

    /// What it was made from, with the build variables that applied.
    pub fn spec(&self) -> &ProgramSpec {
        &self.spec
    }

    /// What it runs on, which suggests how fast it can be.
    pub fn runtime(&self) -> Runtime {
        self.built.runtime
    }

    /// The text of each source file that the command names.
    pub fn sources(&self) -> Vec<String> {
        let texts = build::named_sources(&self.spec).filter_map(|path| fs::read(path).ok());
        texts.map(|text| String::from_utf8_lossy(&text).into_owned()).collect()
    }

    /// Whether it is a source in a language that has a checked build.
    pub fn has_checked_build(&self) -> bool {
        self.built.compilation.is_some()
    }

    /// Begins the checked build, if there is one and it has not begun.
    pub fn expect_diagnosis(&self) {
        self.checked_build();
    }

    fn checked_build(&self) -> Option<&CheckedBuild> {
        let start = || self.built.compilation.as_ref().map(CheckedBuild::start);
        self.checked.get_or_init(start).as_ref()
    }

    /// Waits for the checked build, and says what it looks for or why there is none.
    pub fn checks(&self, cancel: Cancel<'_>) -> Result<Result<Checks, String>, RunError> {
        match self.checked_build() {
            Some(build) => build.checks(cancel),
            None => Ok(Err("that needs a C, C++ or Rust source".to_owned())),
        }
    }

    /// The same as [`Runner::run`], on the checked build.
    pub fn run_checked(
        &self,
        input: &[u8],
        bounds: Bounds,
        cancel: Cancel<'_>,
    ) -> Result<CheckedRun, RunError> {
        let Some(build) = self.checked_build() else { return Ok(CheckedRun::Inconclusive) };
        build.run(&|command| self.run_command(command, input, bounds, cancel), cancel)
    }

    /// The line at which the checked build fails on an input, if it does.
    pub fn diagnose(&self, input: &[u8], bounds: Bounds, cancel: Cancel<'_>) -> Diagnosis {
        let run = |command: Command| self.run_command(command, input, bounds, cancel);
        let diagnosis =
            self.checked_build().map(|it| it.diagnose(self.usual_command(), &run, cancel));
        diagnosis.and_then(Result::ok).unwrap_or_default()
    }

    /// What the checked build has objected to, though it did no harm.
    pub fn harmless_fault(&self) -> Option<String> {
        self.checked.get()?.as_ref()?.harmless_fault()
    }

    /// `file:line` of the first assignment in a C++ source that loses digits on `input`. One that
    /// does so on the `plain_input` too is meant to, as in a hash.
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
            let outcome = self.run_command(build.command(), input, bounds, cancel).ok()?;
            Some(build.places_in(&outcome.ran.stderr))
        };
        let meant = places_on(plain_input)?;
        places_on(input)?.into_iter().find(|place| !meant.contains(place)).map(str::to_owned)
    }

    fn scratch(&self, input: &[u8]) -> Result<Scratch, RunError> {
        let reused = self.idle().pop();
        let scratch = reused.map_or_else(|| Scratch::new(&self.spec, &self.names), Ok);
        let scratch = scratch.and_then(|scratch| scratch.store_input(input).map(|()| scratch));
        scratch.map_err(RunError::failed_to("make a scratch folder"))
    }

    /// Runs it once, in a private folder.
    pub fn run(
        &self,
        input: &[u8],
        bounds: Bounds,
        cancel: Cancel<'_>,
    ) -> Result<Outcome, RunError> {
        self.run_command(self.usual_command(), input, bounds, cancel)
    }

    fn usual_command(&self) -> Command {
        let mut command = Command::new(&self.built.executable);
        if let Some(bytes) = self.spec.memory_limit_bytes {
            usage::advise_runtimes(&mut command, bytes);
        }
        command
    }

    /// An error if the program only complains and exits, without reading any of these inputs. No
    /// input is then at fault, but a missing module, or a build that its command makes.
    pub fn check_that_it_starts(
        &self,
        plain_inputs: &[&[u8]],
        bounds: Bounds,
        cancel: Cancel<'_>,
    ) -> Result<(), RunError> {
        // What was compiled here has all its parts.
        if self.built.compilation.is_some() || self.built.runtime == Runtime::Jvm {
            return Ok(());
        }
        let mut complaint = Vec::new();
        for input in plain_inputs {
            let (Outcome { ran, written }, has_read) =
                self.run_and_see_if_it_reads(self.usual_command(), input, bounds, cancel)?;
            complaint = excerpt(&ran.stderr);
            let has_exited =
                matches!(&ran.failing, Some(Failing::Crash(how)) if how.starts_with(EXITED));
            let is_silent = is_blank(&ran.stdout) && written.iter().all(Written::is_no_output);
            if has_read || !has_exited || !is_silent || complaint.is_empty() {
                return Ok(());
            }
        }
        let lines: Vec<String> = complaint.iter().map(|line| printable(line)).collect();
        Err(RunError::Usage(format!(
            "{} cannot start, and so answers none of the inputs: it fails before it reads standard input\n  {}",
            printable(&self.spec.name()),
            lines.join("\n  ")
        )))
    }

    /// `command` starts one of the program's builds.
    fn run_command(
        &self,
        command: Command,
        input: &[u8],
        bounds: Bounds,
        cancel: Cancel<'_>,
    ) -> Result<Outcome, RunError> {
        Ok(self.run_and_see_if_it_reads(command, input, bounds, cancel)?.0)
    }

    fn run_and_see_if_it_reads(
        &self,
        mut command: Command,
        input: &[u8],
        bounds: Bounds,
        cancel: Cancel<'_>,
    ) -> Result<(Outcome, bool), RunError> {
        let scratch = self.scratch(input)?;
        command.args(&self.built.arguments).current_dir(scratch.path());
        let bytes_in_files = || self.bytes_in_outputs(&scratch);
        let (mut ran, has_read) =
            run_writing_files(command, input, bounds, &bytes_in_files, cancel)?;
        let mut names = scratch.new_files();
        if !names.is_empty() && bytes_in_files() > bounds.output_bytes as u64 {
            ran.failing.get_or_insert(Failing::Output);
            return Ok((Outcome { ran, written: Vec::new() }, has_read));
        }
        if is_blank(&ran.stdout) && !self.names.outputs.iter().any(|name| names.contains(name)) {
            names.extend(scratch.files_written_since_the_input());
        }
        let mut written = Vec::new();
        for name in names {
            let is_output = self.names.outputs.contains(&name);
            let output = is_output.then(|| fs::read(scratch.path().join(&name)).ok()).flatten();
            written.push(Written { name, output });
        }
        if scratch.tidy() {
            self.idle().push(scratch);
        }
        Ok((Outcome { ran, written }, has_read))
    }

    fn idle(&self) -> MutexGuard<'_, Vec<Scratch>> {
        self.idle_folders.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn bytes_in_outputs(&self, scratch: &Scratch) -> u64 {
        let files = self.names.outputs.iter().map(|name| fs::metadata(scratch.path().join(name)));
        files.flatten().map(|file| file.len()).max().unwrap_or(0)
    }
}

fn chosen_names(given: Option<&str>, usual: Vec<String>) -> Result<Vec<String>, RunError> {
    let Some(given) = given else { return Ok(usual) };
    let parts = Path::new(given).components().filter(|part| *part != Component::CurDir);
    let path: PathBuf = parts.collect();
    let is_within = path.components().all(|part| matches!(part, Component::Normal(_)));
    if !is_within || path.file_name().is_none() {
        return Err(RunError::Usage(format!("{given:?} is no file within the program's folder")));
    }
    Ok(vec![path.display().to_string()])
}

fn is_blank(text: &[u8]) -> bool {
    text.trim_ascii().is_empty()
}
