//! Replays a saved finding, to see whether it still fails.
//!
//! A finding is run on whatever can reproduce it: its own program, our solver with the recorded
//! options (formatting, chunking and tuning parameters), the instrumented build, the fuzzer's
//! build, or the revision that was faster. If that build is unavailable, the replay is an error and
//! never a pass. A *subject* is a solution under test.

mod input_file;
mod relocate;

use std::fs::File;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use hiring_checkout::InstrumentedBuild;
use hiring_problem::file;

pub use self::input_file::{InputFile, UNFETCHED, is_unfetched};
use crate::fuzzing::{ARTIFACT_FILE, Target, triage};
use crate::repeat::enough_to_clear;
use crate::{
    Checkout, Finding, HarnessError, Origin, Program, ProgramSpec, Repeats, Rival, Session,
    Subject, Variation, VerdictKind, printable,
};

type Subjects = Vec<Arc<dyn Subject>>;

/// Provides the builds that a replay may need. The caller implements this, since the builds depend
/// on the user's flags and on the fuzz engine.
pub trait ReplayBuilds {
    /// Gets a program ready to run.
    fn program(&self, spec: ProgramSpec) -> Result<Program, HarnessError>;

    /// The instrumented build of our solver. `None` if there is no checkout to build it from.
    fn instrumented_build(&self) -> Result<Option<InstrumentedBuild>, HarnessError>;

    /// Builds a fuzz target, and runs it on one artifact.
    fn fails_under_fuzzer(
        &self,
        checkout: &Checkout,
        target: Target,
        artifact: &Path,
    ) -> Result<bool, HarnessError>;
}

/// The result of replaying a finding or an input.
#[derive(Default)]
pub struct Replayed {
    /// The failure, or `None` if the replay passed.
    pub finding: Option<Finding>,
    /// How many runs failed, if the failure is flaky.
    pub repeats: Option<Repeats>,
    /// The program that was run, if it came from the finding and not from the user.
    pub program: Option<ProgramSpec>,
}

impl From<Option<Finding>> for Replayed {
    fn from(finding: Option<Finding>) -> Self {
        Self { finding, ..Self::default() }
    }
}

/// Replays findings, inputs and fuzzer artifacts, and builds each program only once.
pub struct Replayer<'a> {
    session: &'a Session,
    builds: &'a dyn ReplayBuilds,
    /// The user's current folder.
    here: PathBuf,
    /// The command that the user has named in place of each finding's own subject.
    given: Option<Vec<String>>,
    built: Vec<(ProgramSpec, Arc<dyn Subject>)>,
    instrumented_build: Option<InstrumentedBuild>,
}

impl<'a> Replayer<'a> {
    /// A `command` that is not empty takes the place of our solver and of every recorded program.
    pub fn new(
        session: &'a Session,
        builds: &'a dyn ReplayBuilds,
        here: PathBuf,
        command: &[String],
    ) -> Result<Self, HarnessError> {
        let given = (!command.is_empty()).then(|| command.to_vec());
        let mut this =
            Self { session, builds, here, given, built: Vec::new(), instrumented_build: None };
        // Build the user's command now, so that a build error comes before any report of a pass.
        this.usual_subjects()?;
        Ok(this)
    }

    /// Runs an input file that is not part of a finding.
    pub fn input(&mut self, file: &InputFile, origin: Origin) -> Result<Replayed, HarnessError> {
        Ok(file.examine(self.session, &self.usual_subjects()?, origin)?.into())
    }

    /// Runs a fuzzer's bytes on our own code. Every fuzz target gets them, unless `only` is set.
    pub fn artifact(&self, bytes: &[u8], only: Option<Target>) -> Result<Replayed, HarnessError> {
        for target in Target::all().filter(|&target| only.is_none_or(|only| only == target)) {
            if let Some(finding) = triage(self.session, target, bytes)? {
                return Ok(Some(finding).into());
            }
        }
        Ok(Replayed::default())
    }

    /// Runs the finding in a folder.
    pub fn finding(&mut self, folder: &Path) -> Result<Replayed, HarnessError> {
        let finding = Finding::load(folder)?;
        let artifact = folder.join(ARTIFACT_FILE);
        let target = finding.origin.target.filter(|_| self.given.is_none());
        if let Some(target) = target.filter(|_| finding.needs_fuzzer()) {
            let checkout =
                Checkout::around(&self.here).ok_or_else(|| only_shown_by("the fuzzer"))?;
            let fails = self.builds.fails_under_fuzzer(&checkout, target, &artifact)?;
            return Ok(fails.then_some(finding).into());
        }
        if let Some(commit) = finding.against.as_ref().filter(|_| self.given.is_none()) {
            let (file, origin) = read(&folder.join("original.in"))?;
            let mut rival = Rival::around(&self.here, commit)?;
            rival.limit_percent = finding.limit_percent.unwrap_or(rival.limit_percent);
            return Ok(rival.examine(self.session, &file.instance, origin)?.into());
        }
        if finding.shrunk.is_none() && target.is_none() {
            return Err(HarnessError::Usage(format!("{} holds no instance", name(folder))));
        }
        let mut replayed = Replayed::default();
        if finding.shrunk.is_some() {
            replayed = self.inputs_of(folder, &finding)?;
        }
        if replayed.finding.is_none() && target.is_some() {
            let bytes = file::read(&artifact).map_err(|it| HarnessError::Usage(it.to_string()))?;
            return self.artifact(&bytes, target);
        }
        Ok(replayed)
    }

    fn inputs_of(&mut self, folder: &Path, finding: &Finding) -> Result<Replayed, HarnessError> {
        let subjects = self.subjects_of(folder, finding)?;
        let (repeats, found) = self.run_inputs(&subjects, folder, finding)?;
        let program = subjects[0].program();
        let is_checked = |spec: Option<&ProgramSpec>| spec.is_some_and(|spec| spec.is_checked);
        if found.is_none() && is_checked(finding.program.as_ref()) && !is_checked(program) {
            return Err(HarnessError::Broken(format!(
                "{} passes {}, but that says nothing: only a sanitizer build shows this bug, so \
                 name the source",
                subjects[0].name(),
                name(folder)
            )));
        }
        let is_flaky =
            finding.verdict == VerdictKind::Flaky || (1..repeats.runs).contains(&repeats.failures);
        Ok(Replayed {
            finding: found,
            repeats: is_flaky.then_some(repeats),
            program: program.filter(|_| self.given.is_none()).cloned(),
        })
    }

    /// Runs the shrunk input and then the original, since a fix may cure only the shrunk one. The
    /// subject that failed runs many times, with its recorded options. Any other subject runs once.
    fn run_inputs(
        &self,
        subjects: &Subjects,
        folder: &Path,
        finding: &Finding,
    ) -> Result<(Repeats, Option<Finding>), HarnessError> {
        let inputs = [("shrunk.in", finding.setup), ("original.in", finding.original_setup)];
        let mut of_the_suspect = Repeats::default();
        let mut shrunk_text = None;
        // If the subject that failed is gone (say, its method was removed), suspect all subjects.
        let is_gone = subjects.iter().all(|subject| subject.name() != finding.subject);
        for (file_name, setup) in inputs {
            let (InputFile { instance, text }, origin) = read(&folder.join(file_name))?;
            if text == shrunk_text && setup == finding.setup {
                break;
            }
            for subject in subjects {
                let is_suspect = is_gone || subject.name() == finding.subject;
                // Only a program's finding keeps its formatting. A finding of our solver may use
                // formatting that our reader accepts and most programs do not.
                let variation = match (&text, setup) {
                    (Some(text), _) if finding.program.is_some() => Variation::FormattedLike(text),
                    (_, Some(setup)) if is_suspect => Variation::Setup(setup),
                    _ => Variation::Plain,
                };
                let is_cleared = enough_to_clear(finding.verdict);
                let (repeats, found) = self.session.examine_repeatedly(
                    &variation.of(subject),
                    &instance,
                    origin.clone(),
                    &|repeats| !is_suspect || is_cleared(repeats),
                )?;
                if found.is_some() {
                    return Ok((repeats, found));
                }
                if is_suspect {
                    of_the_suspect = repeats;
                }
            }
            shrunk_text = text;
        }
        Ok((of_the_suspect, None))
    }

    fn usual_subjects(&mut self) -> Result<Subjects, HarnessError> {
        match self.given.clone() {
            Some(command) => self.prepare(ProgramSpec::new(command, self.here.clone())),
            None => Ok(self.session.solver.clone()),
        }
    }

    fn subjects_of(&mut self, folder: &Path, finding: &Finding) -> Result<Subjects, HarnessError> {
        match (self.given.clone(), finding.program.clone()) {
            // The user's command runs with the limits, files and flags that the finding recorded.
            (Some(command), Some(mut spec)) => {
                spec.command = command;
                spec.directory.clone_from(&self.here);
                self.prepare(spec)
            }
            (None, Some(spec)) => {
                self.prepare(relocate::program(finding, spec, folder, &self.here))
            }
            (None, None) if finding.is_instrumented => self.both_builds(),
            (None, None) if !finding.is_about_our_code() => Err(HarnessError::Usage(format!(
                "{} is about a Rust function: name a command after `--`",
                name(folder)
            ))),
            (_, None) => self.usual_subjects(),
        }
    }

    /// Our solver in the instrumented build, and then in the release build.
    fn both_builds(&mut self) -> Result<Subjects, HarnessError> {
        if self.instrumented_build.is_none() {
            self.instrumented_build = self.builds.instrumented_build()?;
        }
        let instrumented_build = self
            .instrumented_build
            .as_ref()
            .ok_or_else(|| only_shown_by("the instrumented build"))?;
        let variation = Variation::InstrumentedBuild(instrumented_build.executables()?);
        let shipped = &self.session.solver;
        Ok(shipped.iter().map(|subject| variation.of(subject)).chain(shipped.clone()).collect())
    }

    fn prepare(&mut self, spec: ProgramSpec) -> Result<Subjects, HarnessError> {
        if let Some((_, program)) = self.built.iter().find(|(known, _)| *known == spec) {
            return Ok(vec![Arc::clone(program)]);
        }
        let program: Arc<dyn Subject> = Arc::new(self.builds.program(spec.clone())?);
        self.built.push((spec, Arc::clone(&program)));
        Ok(vec![program])
    }
}

fn only_shown_by(build: &str) -> HarnessError {
    HarnessError::Broken(format!("only {build} shows this finding: replay it in a checkout"))
}

fn name(path: &Path) -> String {
    printable(&path.to_string_lossy())
}

fn read(path: &Path) -> Result<(InputFile, Origin), HarnessError> {
    let name = name(path);
    let unreadable = |error| HarnessError::Usage(format!("cannot read {name}: {error}"));
    let file = InputFile::read(&mut File::open(path).map_err(unreadable)?, &name)?;
    Ok((file, Origin::new(name)))
}
