//! Runs a program in private working directories, set up according to how its first run behaves.
//!
//! A command such as `make run` builds its program before it reads any input, and no list of build
//! tools could be complete. So the first run happens alone, and gets the larger time and memory
//! limits of a build until it touches its input. Its outcome decides how later runs work:
//!
//! | if the first run | then |
//! |---|---|
//! | prints an error and exits without touching its input | more of the user's files are mirrored (see `mirror.rs`); if that fails too, the program cannot start |
//! | writes an executable or other code, or exceeds the normal limits | it built something, so all runs take turns in that folder |
//! | writes to one of the user's files | the file is the program's scratch file, and later runs start without it |
//!
//! In each of these cases the run is repeated, so a build never counts as an answer.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::{Mutex, MutexGuard, OnceLock, PoisonError};
use std::time::Duration;
use std::{env, fs};

use crate::input::Input;
use crate::mirror::{Mirror, MirrorLimits, is_code};
use crate::process::{EXITED, RunCallbacks, run_watched};
use crate::scratch::{FileNames, Scratch};
use crate::{
    Bounds, Cancel, Failing, Outcome, ProgramSpec, Ran, RunError, Written, excerpt, printable,
};

/// How many folders above the user's may be mirrored, for a project that keeps files up there.
const MAX_LEVELS_UP: usize = 3;

/// The input and limits of one run.
#[derive(Clone, Copy)]
pub(crate) struct RunRequest<'a> {
    pub input: &'a [u8],
    pub bounds: Bounds,
    pub cancel: Cancel<'a>,
}

enum SetupState {
    Untried,
    CannotStart(RunError),
    /// Runs may overlap, each in its own folder.
    Parallel,
    /// The first run built the program here. A build may hold absolute paths, so it cannot be
    /// copied.
    Built(Scratch),
}

pub(crate) struct WorkDirs {
    spec: ProgramSpec,
    names: FileNames,
    /// We compiled the program ourselves, so running it builds nothing and needs no other code.
    is_compiled: bool,
    pub is_input: fn(&Path) -> bool,
    state: Mutex<SetupState>,
    /// Which of the user's files each folder gets. Set when the state becomes `Parallel`.
    mirror: OnceLock<Mirror>,
    idle_folders: Mutex<Vec<Scratch>>,
    /// How long the first run took, if it built something.
    pub build_time: OnceLock<Duration>,
}

/// The outcome of a first run, and the folder that the run left behind.
struct FirstRun {
    scratch: Scratch,
    outcome: Outcome,
    /// The user's files that the run wrote to.
    overwritten: Vec<PathBuf>,
}

impl WorkDirs {
    pub fn new(spec: ProgramSpec, names: FileNames, is_compiled: bool) -> Self {
        Self {
            spec,
            names,
            is_compiled,
            is_input: |_| false,
            state: Mutex::new(SetupState::Untried),
            mirror: OnceLock::new(),
            idle_folders: Mutex::default(),
            build_time: OnceLock::new(),
        }
    }

    /// Runs the program, with first-run set-up if needed. `command` starts it as the user would.
    pub fn run(
        &self,
        command: &dyn Fn() -> Command,
        request: RunRequest<'_>,
    ) -> Result<Outcome, RunError> {
        let mut state = lock(&self.state);
        if matches!(*state, SetupState::Untried)
            && let Some(outcome) = self.set_up(&mut state, command, request)?
        {
            return Ok(outcome);
        }
        match &*state {
            SetupState::CannotStart(error) => Err(error.clone()),
            SetupState::Built(scratch) => {
                let outcome = self.run_in(scratch, command(), request, None);
                if !scratch.tidy() {
                    *state = SetupState::Untried;
                }
                outcome
            }
            SetupState::Untried | SetupState::Parallel => {
                drop(state);
                self.run_in_any_folder(command(), request)
            }
        }
    }

    /// Runs without any first-run set-up. Also used for our extra builds, such as the sanitizer
    /// build.
    pub fn run_in_any_folder(
        &self,
        command: Command,
        request: RunRequest<'_>,
    ) -> Result<Outcome, RunError> {
        let reused = lock(&self.idle_folders).pop();
        let scratch = match (reused, self.mirror.get()) {
            (Some(scratch), _) => scratch,
            (None, Some(mirror)) => self.new_folder(mirror)?,
            (None, None) => self.new_folder(&self.mirror_with(MirrorLimits::USUAL))?,
        };
        let outcome = self.run_in(&scratch, command, request, None)?;
        if scratch.tidy() && self.mirror.get().is_some() {
            lock(&self.idle_folders).push(scratch);
        }
        Ok(outcome)
    }

    /// Does the first run and sets `state`. Returns the outcome, or `None` if it must be discarded.
    fn set_up(
        &self,
        state: &mut SetupState,
        command: &dyn Fn() -> Command,
        request: RunRequest<'_>,
    ) -> Result<Option<Outcome>, RunError> {
        let (mut mirror, FirstRun { mut scratch, outcome, overwritten }) =
            match self.start(command, request) {
                Err(error @ RunError::Usage(_)) => {
                    *state = SetupState::CannotStart(error);
                    return Ok(None);
                }
                other => other?,
            };
        let Ran { failing, time, peak_bytes, .. } = &outcome.ran;
        let is_cut_off = matches!(failing, Some(Failing::Time | Failing::Memory));
        let is_past_bounds =
            *time > request.bounds.time || *peak_bytes > request.bounds.memory_bytes;
        let has_left_code = || {
            let written = scratch.files_written_since_the_input();
            written.iter().any(|name| is_code(&scratch.path().join(name)))
        };
        if !self.is_compiled && ((is_past_bounds && !is_cut_off) || has_left_code()) {
            self.build_time.get_or_init(|| *time);
            scratch.keep_new_files();
            scratch.tidy();
            *state = SetupState::Built(scratch);
            return Ok(None);
        }
        let counts = overwritten.is_empty();
        mirror.reserved.extend(overwritten);
        self.mirror.get_or_init(|| mirror);
        if counts && scratch.tidy() {
            lock(&self.idle_folders).push(scratch);
        }
        *state = SetupState::Parallel;
        Ok(counts.then_some(outcome))
    }

    /// Tries the first run with more and more of the user's files mirrored. Returns a usage error
    /// if the program never starts.
    fn start(
        &self,
        command: &dyn Fn() -> Command,
        request: RunRequest<'_>,
    ) -> Result<(Mirror, FirstRun), RunError> {
        let mut mirror = self.mirror_with(MirrorLimits::USUAL);
        // A shell that cannot find a file shows up here as a usage error.
        let mut refusal = match self.first_run(&mirror, command(), request) {
            Ok((first, None)) => return Ok((mirror, first)),
            // Retry with the same files. If the failure does not repeat, no file was missing, and
            // the failed run counts as a real result.
            Ok((first, Some(_))) => match self.first_run(&mirror, command(), request)? {
                (_, None) => return Ok((mirror, first)),
                (_, Some(refusal)) => refusal,
            },
            Err(RunError::Usage(refusal)) => refusal,
            Err(other) => return Err(other),
        };
        let shared = [Some(env::temp_dir()), env::home_dir(), Some("/".into())];
        let is_shared = |folder: &Path| shared.iter().flatten().any(|it| it.starts_with(folder));
        let above = self.spec.directory.ancestors().skip(1).take(MAX_LEVELS_UP);
        for levels_up in 0..=above.take_while(|folder| !is_shared(folder)).count() {
            mirror.limits = MirrorLimits::wide(levels_up);
            match self.first_run(&mirror, command(), request) {
                Ok((first, None)) => return Ok((mirror, first)),
                Ok((_, Some(latest))) | Err(RunError::Usage(latest)) => refusal = latest,
                Err(other) => return Err(other),
            }
        }
        Err(RunError::Usage(refusal))
    }

    /// One attempt at the first run. The string says why the program cannot start, if it printed an
    /// error and exited without touching its input.
    fn first_run(
        &self,
        mirror: &Mirror,
        command: Command,
        request: RunRequest<'_>,
    ) -> Result<(FirstRun, Option<String>), RunError> {
        let scratch = self.new_folder(mirror)?;
        let copied = scratch.copied_files();
        let mut watched = None;
        if !self.is_compiled {
            let copy = self.names.inputs.first().map(|name| scratch.path().join(name));
            watched.insert(Input::new(request.input)?).watch(copy.as_deref());
        }
        let outcome = self.run_in(&scratch, command, request, watched.as_ref())?;
        let is_untouched = watched.is_some_and(|input| !input.is_touched());
        let refusal = error_message(&outcome).filter(|_| is_untouched).map(|error_message| {
            let name = printable(&self.spec.name());
            format!("{name} cannot start, and so answers none of the inputs: it fails before it reads its input\n  {error_message}")
        });
        let as_left = scratch.copied_files();
        let overwritten = copied.difference(&as_left).map(|(name, _)| name.into()).collect();
        Ok((FirstRun { scratch, outcome, overwritten }, refusal))
    }

    fn mirror_with(&self, limits: MirrorLimits) -> Mirror {
        let reserved = self.names.inputs.iter().chain(&self.names.outputs).map(PathBuf::from);
        Mirror { limits, reserved: reserved.collect(), is_input: self.is_input }
    }

    fn new_folder(&self, mirror: &Mirror) -> Result<Scratch, RunError> {
        let scratch = Scratch::new(&self.spec, &self.names, mirror);
        scratch.map_err(RunError::failed_to("make a scratch folder"))
    }

    /// With a `watched` input, the limits of a build apply until the command touches the input.
    fn run_in(
        &self,
        scratch: &Scratch,
        mut command: Command,
        RunRequest { input, bounds, cancel }: RunRequest<'_>,
        watched: Option<&Input>,
    ) -> Result<Outcome, RunError> {
        scratch.store_input(input).map_err(RunError::failed_to("store the input"))?;
        let stdin = watched.map_or_else(|| Input::new(input)?.as_stdin(), Input::as_stdin)?;
        command.current_dir(scratch.path());
        let bytes_in_files = || self.bytes_in_outputs(scratch);
        let may_build = || watched.is_some_and(|input| !input.is_touched());
        let callbacks = RunCallbacks { bytes_in_files: &bytes_in_files, may_build: &may_build };
        let mut ran = run_watched(command, stdin, bounds, callbacks, cancel)?;

        let mut names = scratch.new_files();
        if !names.is_empty() && bytes_in_files() > bounds.output_bytes as u64 {
            ran.failing.get_or_insert(Failing::Output);
            return Ok(Outcome { ran, written: Vec::new() });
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
        Ok(Outcome { ran, written })
    }

    fn bytes_in_outputs(&self, scratch: &Scratch) -> u64 {
        let files = self.names.outputs.iter().map(|name| fs::metadata(scratch.path().join(name)));
        files.flatten().map(|file| file.len()).max().unwrap_or(0)
    }
}

/// The program's error message, if it exited with an error code and did not begin an answer.
fn error_message(Outcome { ran, written }: &Outcome) -> Option<String> {
    let has_exited = matches!(&ran.failing, Some(Failing::Crash(how)) if how.starts_with(EXITED));
    let mut outputs = written.iter().filter_map(|file| file.output.as_ref()).chain([&ran.stdout]);
    let has_answered =
        outputs.any(|text| text.trim_ascii().first().is_some_and(u8::is_ascii_digit));
    // Some build tools complain on standard output.
    let lines = excerpt(if is_blank(&ran.stderr) { &ran.stdout } else { &ran.stderr });
    let lines: Vec<String> = lines.iter().map(|line| printable(line)).collect();
    (has_exited && !has_answered && !lines.is_empty()).then(|| lines.join("\n  "))
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

fn is_blank(text: &[u8]) -> bool {
    text.trim_ascii().is_empty()
}
