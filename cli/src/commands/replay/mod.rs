//! `hiring replay`.

mod relocate;

use std::cell::RefCell;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::{Duration, Instant};

use hiring_campaign::{fails_under_fuzzer, needs_fuzzer};
use hiring_checkout::Observed;
use hiring_harness::fuzzing::{ARTIFACT_FILE, Target, triage};
use hiring_harness::{
    Finding, Origin, ProgramSpec, Repeats, Session, Subject, VerdictKind, on_observed_build,
    spelled_like, with_setup,
};
use hiring_problem::{Instance, file};
use hiring_suite::{Found, Item, LeftOut, Side, Test, is_zip, search};

use super::{shrink, verify};
use crate::exit::{Exit, Outcome, Stop};
use crate::flags::{self, ProgramFlags};
use crate::input::{self, Artifact};
use crate::input_file::InputFile;
use crate::progress::Bar;
use crate::{fresh, output};

/// A flaky finding is run this often, or for this long if that still makes the least number. One
/// that fails once in twenty runs then gets through once in 28,000 replays.
const FLAKY_RUNS: u32 = 200;
const FLAKY_TIME: Duration = Duration::from_secs(20);
const LEAST_FLAKY_RUNS: u32 = 30;
/// Any finding of a program may be flaky without having shown it.
const USUAL_RUNS: u32 = 8;
const USUAL_TIME: Duration = Duration::from_secs(1);

/// Run findings, inputs or libFuzzer artifacts again; exits 1 if any still fails
#[derive(clap::Args)]
#[command(after_help = "\
A finding runs the program that it records, so read one from a stranger first.

Examples:
  hiring replay findings
  hiring replay findings/not-cheapest-* -- fixed.cpp
  hiring replay fuzz/artifacts/differential/crash-*")]
pub struct Args {
    /// A finding, an input, an artifact, a corpus, or a folder with any of these in it
    #[arg(required = true, value_name = "PATH")]
    paths: Vec<PathBuf>,
    /// A command or a source file [default: a finding's own program, or the built-in solver]
    #[arg(last = true)]
    command: Vec<String>,
    /// Read the files as artifacts of this fuzz target
    #[arg(long)]
    target: Option<Target>,
    #[command(flatten)]
    program: ProgramFlags,
}

type Subjects = Vec<Arc<dyn Subject>>;

struct Replay<'a> {
    args: &'a Args,
    session: Session,
    /// The program after `--`, if there is one.
    given: Option<Subjects>,
    /// The programs of the findings so far, so that each is built once.
    built: RefCell<Vec<(ProgramSpec, Subjects)>>,
    /// Made for the first finding that needs it.
    observed: RefCell<Option<Observed>>,
}

/// What became of one item.
#[derive(Default)]
struct Replayed {
    /// `None` if it passes.
    report: Option<String>,
    /// What was run, and how often, where that is not obvious.
    notes: Vec<String>,
}

impl From<Option<Finding>> for Replayed {
    fn from(finding: Option<Finding>) -> Self {
        Self { report: finding.map(|finding| finding.report), notes: Vec::new() }
    }
}

fn is_for_our_solver(item: &Item) -> bool {
    let Item::Finding(folder) = item else { return true };
    // The fuzzer is built anew in any case.
    Finding::load(folder).is_ok_and(|it| it.is_about_our_code() && !needs_fuzzer(&it))
}

pub fn run(args: &Args) -> Outcome {
    let Found { items, left_out, .. } = find_all(args)?;
    if args.command.is_empty() && items.iter().any(is_for_our_solver) {
        output::line(&format!("Testing {}.", fresh::solver()?.description))?;
    }
    for LeftOut { path, reason, .. } in &left_out {
        output::line(&format!("{}: left out, {reason}", input::name(path)))?;
    }
    let given = (!args.command.is_empty()).then(|| args.program.subjects(args.command.clone()));
    let session = flags::session(None, Duration::ZERO, &Bar::new())?;
    let replay = Replay {
        args,
        given: given.transpose()?,
        session,
        built: RefCell::default(),
        observed: RefCell::default(),
    };
    let mut exit = Exit::CLEAN;
    for item in &items {
        let Replayed { report, notes } = match replay.item(item) {
            Err(stop) if stop.exit == Exit::INTERRUPTED && exit == Exit::FINDING => break,
            other => other?,
        };
        let notes =
            if notes.is_empty() { String::new() } else { format!(" ({})", notes.join("; ")) };
        let name = name_of(item);
        output::line(&match &report {
            None => format!("{name}: passes{notes}"),
            Some(report) => format!("{name}: fails{notes}\n{report}"),
        })?;
        if report.is_some() {
            exit = Exit::FINDING;
        }
    }
    let unrun = left_out.iter().find(|each| each.may_be == Some(Side::Input));
    if exit == Exit::CLEAN
        && let Some(unrun) = unrun
    {
        let name = input::name(&unrun.path);
        return Err(Stop::usage(format!("{name} may hold an input, and was not run")));
    }
    Ok(exit)
}

/// A case that has no file is not shown as a path.
fn name_of(item: &Item) -> String {
    match item {
        Item::Test(test) if !test.has_file() => {
            format!("case {}", input::name(test.path.file_stem().unwrap_or_default().as_ref()))
        }
        _ => input::name(item.path()),
    }
}

/// A folder or a zip archive stands for all that is in it.
fn find_all(args: &Args) -> Result<Found, Stop> {
    let mut all = Found::default();
    for path in &args.paths {
        if !path.is_dir() && !is_zip(path) {
            all.items.push(input::item(path, args.target));
            continue;
        }
        let found = search(path, args.target.is_some())?;
        if found.items.is_empty() {
            let name = input::name(path);
            return Err(Stop::usage(format!("{name} holds no finding and no input")));
        }
        all.items.extend(found.items);
        all.left_out.extend(found.left_out);
    }
    Ok(all)
}

impl Replay<'_> {
    fn item(&self, item: &Item) -> Result<Replayed, Stop> {
        let subjects = self.given.as_ref().unwrap_or(&self.session.solver);
        match item {
            Item::Test(test) => self.input(subjects, &self.read(test)?, item),
            Item::Finding(folder) => self.finding(folder, &Finding::load(folder)?),
            Item::Artifact(path) => {
                let artifact = Artifact::load(path, self.args.target)?;
                if self.given.is_some() {
                    self.input(
                        subjects,
                        &InputFile { instance: artifact.instance()?, text: None },
                        item,
                    )
                } else {
                    self.artifact(&artifact.bytes, artifact.target)
                }
            }
        }
    }

    /// What the user has named may be a pipe or `-`. What a search has found never is.
    fn read(&self, test: &Test) -> Result<InputFile, Stop> {
        if self.args.paths.contains(&test.path) {
            return InputFile::read_unless_an_artifact(&test.path);
        }
        let instance = test.instance().map_err(|cause| input::refused(&test.path, cause))?;
        Ok(InputFile { instance, text: test.text() })
    }

    fn input(
        &self,
        subjects: &[Arc<dyn Subject>],
        file: &InputFile,
        item: &Item,
    ) -> Result<Replayed, Stop> {
        Ok(shrink::examine_file(&self.session, subjects, file, name_of(item))?.into())
    }

    /// Without a known target, every target gets the bytes.
    fn artifact(&self, bytes: &[u8], only: Option<Target>) -> Result<Replayed, Stop> {
        let targets = Target::all().filter(|&target| only.is_none_or(|only| only == target));
        let mut findings =
            targets.filter_map(|target| triage(&self.session, target, bytes).transpose());
        Ok(findings.next().transpose()?.into())
    }

    fn finding(&self, folder: &Path, finding: &Finding) -> Result<Replayed, Stop> {
        let target = if self.given.is_none() { finding.origin.target } else { None };
        let artifact = folder.join(ARTIFACT_FILE);
        if needs_fuzzer(finding)
            && let Some(target) = target
        {
            return self.under_fuzzer(target, &artifact, finding);
        }
        if self.given.is_none()
            && let Some(commit) = &finding.against
        {
            let path = folder.join("original.in");
            let (instance, origin) =
                (input::instance_to_judge(&path)?, Origin::new(input::name(&path)));
            return Ok(verify::rival(commit)?.examine(&self.session, &instance, origin)?.into());
        }
        if finding.shrunk.is_none() && target.is_none() {
            return Err(Stop::usage(format!("{} holds no instance", input::name(folder))));
        }
        let replayed = match finding.shrunk {
            Some(_) => self.inputs_of(folder, finding)?,
            None => Replayed::default(),
        };
        if replayed.report.is_none() && target.is_some() {
            return self.artifact(&file::read(&artifact).map_err(Stop::usage)?, target);
        }
        Ok(replayed)
    }

    fn under_fuzzer(
        &self,
        target: Target,
        artifact: &Path,
        finding: &Finding,
    ) -> Result<Replayed, Stop> {
        let elsewhere =
            || Stop::broken("only the fuzzer shows this finding: replay it in a checkout");
        let checkout = input::checkout().ok_or_else(elsewhere)?;
        let session = &self.session;
        let fails = fails_under_fuzzer(&checkout, target, artifact, &|| session.is_interrupted())?;
        Ok(fails.then(|| finding.clone()).into())
    }

    /// The original too: a fix may cure the shrunk input alone.
    fn inputs_of(&self, folder: &Path, finding: &Finding) -> Result<Replayed, Stop> {
        let subjects = self.subjects_of(folder, finding)?;
        let (mut replayed, mut all, mut earlier) = (Replayed::default(), Repeats::default(), None);
        for (name, setup) in [("shrunk.in", finding.setup), ("original.in", finding.original_setup)]
        {
            let path = folder.join(name);
            let InputFile { instance, text } = InputFile::read(&path)?;
            let is_tried = earlier == text && setup == finding.setup;
            if replayed.report.is_some() || is_tried {
                break;
            }
            for subject in &subjects {
                let is_suspect = subject.program().is_some() || subject.name() == finding.subject;
                let setup = if is_suspect { setup } else { None };
                let mut subject = with_setup(subject, setup.unwrap_or_default());
                // A finding of our solver is spelled for our reader, which takes more than most do.
                if let Some(text) = text.as_ref().filter(|_| finding.program.is_some()) {
                    subject = spelled_like(&subject, text);
                }
                let (repeats, found) =
                    self.repeatedly(&subject, &instance, &path, is_suspect.then_some(finding))?;
                if is_suspect || found.is_some() {
                    all = repeats;
                }
                replayed.report = found.map(|found| found.report);
                if replayed.report.is_some() {
                    break;
                }
            }
            earlier = text;
        }
        let is_checked = |spec: Option<&ProgramSpec>| spec.is_some_and(|spec| spec.is_checked);
        if replayed.report.is_none()
            && is_checked(finding.program.as_ref())
            && !is_checked(subjects[0].program())
        {
            return Err(Stop::broken(format!(
                "{} passes {}, but that says nothing: only a checked build shows this fault, so name the source",
                subjects[0].name(),
                input::name(folder)
            )));
        }
        if finding.verdict == VerdictKind::Flaky || (1..all.runs).contains(&all.failures) {
            replayed.notes.push(format!("failed {} of {} runs", all.failures, all.runs));
        }
        if self.given.is_none()
            && let Some(program) = subjects[0].program()
        {
            let folder = input::name(&program.directory);
            replayed.notes.push(format!("ran {} in {folder}", program.name()));
        }
        Ok(replayed)
    }

    /// Once, unless this is the subject of `finding`.
    fn repeatedly(
        &self,
        subject: &Arc<dyn Subject>,
        instance: &Instance,
        path: &Path,
        finding: Option<&Finding>,
    ) -> Result<(Repeats, Option<Finding>), Stop> {
        let started = Instant::now();
        let is_enough = |Repeats { runs, .. }: Repeats| match finding.map(|finding| finding.verdict)
        {
            None => true,
            Some(VerdictKind::Flaky) => {
                runs >= FLAKY_RUNS || (runs >= LEAST_FLAKY_RUNS && started.elapsed() > FLAKY_TIME)
            }
            Some(_) => runs >= USUAL_RUNS || started.elapsed() > USUAL_TIME,
        };
        Ok(self.session.examine_repeatedly(
            subject,
            instance,
            Origin::new(input::name(path)),
            &is_enough,
        )?)
    }

    fn subjects_of(&self, folder: &Path, finding: &Finding) -> Result<Subjects, Stop> {
        let here = input::current_folder()?;
        match (&self.given, finding.program.clone()) {
            // The limits, files and flags that made it a finding still apply.
            (Some(_), Some(mut spec))
                if spec != ProgramSpec::new(spec.command.clone(), spec.directory.clone()) =>
            {
                spec.command = self.args.command.clone();
                spec.directory = here;
                self.prepare(spec)
            }
            (Some(given), _) => Ok(given.clone()),
            (None, Some(spec)) => self.prepare(relocate::program(finding, spec, folder, &here)),
            (None, None) if finding.is_observed => self.both_builds(),
            (None, None) if finding.is_about_our_code() => Ok(self.session.solver.clone()),
            (None, None) => Err(Stop::usage(format!(
                "{} is about a Rust function: name a command after `--`",
                input::name(folder)
            ))),
        }
    }

    /// Our solver in the observed build, and then as it ships.
    fn both_builds(&self) -> Result<Subjects, Stop> {
        let mut observed = self.observed.borrow_mut();
        if observed.is_none() {
            let session = &self.session;
            *observed = fresh::solver()?.observe(None, &|| session.is_interrupted())?;
        }
        let elsewhere =
            || Stop::broken("only the observed build shows this finding: replay it in a checkout");
        let executable = &observed.as_ref().ok_or_else(elsewhere)?.executable;
        let shipped = &self.session.solver;
        let checked = shipped.iter().map(|subject| on_observed_build(subject, executable));
        Ok(checked.chain(shipped.iter().cloned()).collect())
    }

    fn prepare(&self, spec: ProgramSpec) -> Result<Subjects, Stop> {
        if let Some((_, subjects)) = self.built.borrow().iter().find(|(known, _)| *known == spec) {
            return Ok(subjects.clone());
        }
        let subjects: Subjects = vec![Arc::new(self.args.program.prepare(spec.clone())?)];
        self.built.borrow_mut().push((spec, subjects.clone()));
        Ok(subjects)
    }
}
