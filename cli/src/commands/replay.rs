//! `hiring replay`.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use hiring_campaign::{fails_under_fuzzer, needs_fuzzer};
use hiring_harness::fuzzing::{ARTIFACT_FILE, Target, triage};
use hiring_harness::{Finding, Origin, Session, Subject, printable, solver_subjects};
use hiring_problem::{Instance, file};

use crate::exit::{Exit, Outcome, Stop};
use crate::flags::{self, ProgramFlags};
use crate::input::{self, Stored};
use crate::output;
use crate::progress::Bar;

/// Run findings, inputs or libFuzzer artifacts again; exits 1 if any still fails
#[derive(clap::Args)]
#[command(after_help = "\
A finding runs the program that it records, so read one from a stranger first.

Examples:
  hiring replay findings
  hiring replay findings/not-cheapest-* -- fixed.cpp
  hiring replay fuzz/artifacts/differential/crash-*")]
pub struct Args {
    /// A finding, a folder of findings, an input or an artifact
    #[arg(required = true, value_name = "PATH")]
    paths: Vec<PathBuf>,
    /// A command or a source file [default: a finding's own program, or the built-in solver]
    #[arg(last = true)]
    command: Vec<String>,
    /// Read the files as artifacts of this fuzz target
    #[arg(long)]
    target: Option<Target>,
    #[command(flatten)]
    limits: ProgramFlags,
}

struct Replay<'a> {
    args: &'a Args,
    session: Session,
    /// The program after `--`, if there is one.
    given: Option<Vec<Arc<dyn Subject>>>,
}

pub fn run(args: &Args) -> Outcome {
    let given = (!args.command.is_empty()).then(|| args.limits.subjects(args.command.clone()));
    let replay = Replay {
        args,
        given: given.transpose()?,
        session: flags::session(None, Duration::ZERO, &Bar::new())?,
    };
    let mut exit = Exit::CLEAN;
    for path in args.paths.iter().map(|path| expand(path)).collect::<Result<Vec<_>, _>>()?.concat()
    {
        match replay.path(&path) {
            Ok(None) => output::line(&format!("{}: passes", input::name(&path)))?,
            Ok(Some(report)) => {
                output::line(&format!("{}: fails\n{report}", input::name(&path)))?;
                exit = Exit::FINDING;
            }
            Err(stop) if stop.exit == Exit::INTERRUPTED && exit == Exit::FINDING => break,
            Err(stop) => return Err(stop),
        }
    }
    Ok(exit)
}

/// A folder that is no finding stands for the findings in it, or failing that for its files.
fn expand(path: &Path) -> Result<Vec<PathBuf>, Stop> {
    let is_finding = |path: &Path| path.join(Finding::FILE).exists();
    if !path.is_dir() || is_finding(path) {
        return Ok(vec![path.to_owned()]);
    }
    let mut paths = file::list(path).map_err(Stop::usage)?;
    let is_input =
        |path: &Path| path.is_file() && path.extension().is_none_or(|ending| ending == "in");
    let has_findings = paths.iter().any(|path| is_finding(path));
    paths.retain(|path| if has_findings { is_finding(path) } else { is_input(path) });
    if paths.is_empty() {
        return Err(Stop::usage(format!("{} holds no finding and no input", input::name(path))));
    }
    Ok(paths)
}

impl Replay<'_> {
    /// The report, if it fails.
    fn path(&self, path: &Path) -> Result<Option<String>, Stop> {
        let given = || self.given.clone().unwrap_or_else(solver_subjects);
        match Stored::load(path, self.args.target)? {
            Stored::Input(instance) => self.instance(&given(), &instance, path),
            Stored::Artifact(bytes, target) if self.given.is_some() => {
                self.instance(&given(), &input::decode(path, &bytes, target)?, path)
            }
            Stored::Artifact(bytes, target) => self.artifact(&bytes, target),
            Stored::Finding(finding) => self.finding(path, *finding),
        }
    }

    fn instance(
        &self,
        subjects: &[Arc<dyn Subject>],
        instance: &Instance,
        path: &Path,
    ) -> Result<Option<String>, Stop> {
        let finding = self.session.examine(subjects, instance, Origin::new(input::name(path)))?;
        Ok(finding.map(|finding| finding.report))
    }

    /// Without a known target, every target gets the bytes.
    fn artifact(&self, bytes: &[u8], only: Option<Target>) -> Result<Option<String>, Stop> {
        let targets = Target::all().filter(|&target| only.is_none_or(|only| only == target));
        let mut findings =
            targets.filter_map(|target| triage(&self.session, target, bytes).transpose());
        Ok(findings.next().transpose()?.map(|finding| finding.report))
    }

    fn finding(&self, folder: &Path, finding: Finding) -> Result<Option<String>, Stop> {
        let target = finding.origin.target.filter(|_| self.given.is_none());
        let artifact = folder.join(ARTIFACT_FILE);
        if let Some(target) = target.filter(|_| needs_fuzzer(&finding)) {
            let checkout = input::checkout().ok_or_else(|| {
                Stop::broken("only the fuzzer shows this finding: replay it in a checkout")
            })?;
            let fails = fails_under_fuzzer(&checkout, target, &artifact, &|| {
                self.session.is_interrupted()
            })?;
            return Ok(
                fails.then(|| finding.report.lines().map(|line| printable(line) + "\n").collect())
            );
        }
        let subjects = self.subjects_of(folder, &finding)?;
        // The original too: a fix may cure the shrunk input alone.
        for name in ["shrunk.in", "original.in"].into_iter().filter(|_| finding.shrunk.is_some()) {
            let path = folder.join(name);
            if let Some(report) = self.instance(&subjects, &input::instance(&path)?, &path)? {
                return Ok(Some(report));
            }
        }
        match target {
            Some(_) => self.artifact(&file::read(&artifact).map_err(Stop::usage)?, target),
            None if finding.shrunk.is_none() => {
                Err(Stop::usage(format!("{} holds no instance", input::name(folder))))
            }
            None => Ok(None),
        }
    }

    fn subjects_of(&self, folder: &Path, finding: &Finding) -> Result<Vec<Arc<dyn Subject>>, Stop> {
        let is_ours = finding.origin.target.is_some()
            || solver_subjects().iter().any(|ours| ours.name() == finding.subject);
        match (&self.given, finding.program.clone()) {
            // The limits that made it a finding still apply.
            (Some(_), Some(mut spec))
                if spec.time_limit_ms.or(spec.memory_limit_bytes).is_some() =>
            {
                (spec.command, spec.directory) =
                    (self.args.command.clone(), input::current_folder()?);
                Ok(vec![Arc::new(self.args.limits.prepare(spec)?)])
            }
            (Some(given), _) => Ok(given.clone()),
            (None, Some(mut spec)) => {
                if !spec.directory.is_dir() {
                    spec.directory = input::current_folder()?;
                }
                Ok(vec![Arc::new(self.args.limits.prepare(spec)?)])
            }
            (None, None) if is_ours => Ok(solver_subjects()),
            (None, None) => Err(Stop::usage(format!(
                "{} is about a Rust function: name a command after `--`",
                input::name(folder)
            ))),
        }
    }
}
