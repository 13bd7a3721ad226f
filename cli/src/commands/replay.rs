//! `hiring replay`: runs saved findings, inputs and libFuzzer artifacts again.

use std::path::{Path, PathBuf};
use std::time::Duration;

use hiring_campaign::Report;
use hiring_checkout::{Checkout, InstrumentedBuild};
use hiring_harness::fuzzing::Target;
use hiring_harness::replay::{InputFile, ReplayBuilds, Replayed, Replayer};
use hiring_harness::{Finding, HarnessError, Origin, Program, ProgramSpec, Repeats, Session};
use hiring_suite::{Found, Item, LeftOut, Side, is_zip, search};

use crate::exit::{CommandError, CommandResult, Exit};
use crate::flags::{self, ProgramFlags};
use crate::input::{self, Artifact};
use crate::output;
use crate::progress::Bar;
use crate::under_test::{self, UnderTest};

/// Run findings, inputs or libFuzzer artifacts again; exits 1 if any still fails
#[derive(clap::Args)]
#[command(after_help = "\
A finding runs the program that it records, so read one from a stranger first.

Examples:
  hiring replay findings
  hiring replay findings/not-cheapest-* -- fixed.cpp
  hiring replay fuzz/artifacts/differential/crash-*")]
pub struct Args {
    /// A finding, an input, an artifact, a corpus, or a folder or zip archive of any of these
    #[arg(required = true, value_name = "PATH")]
    paths: Vec<PathBuf>,
    /// A command or a source file [default: the program a finding records, or the built-in solver]
    #[arg(last = true)]
    command: Vec<String>,
    /// Read the files as artifacts of this fuzz target
    #[arg(long)]
    target: Option<Target>,
    #[command(flatten)]
    program: ProgramFlags,
}

/// Builds the programs that a replay needs, on demand.
struct CheckoutBuilds<'a> {
    flags: &'a ProgramFlags,
    session: &'a Session,
    solver: Option<&'static UnderTest>,
}

impl ReplayBuilds for CheckoutBuilds<'_> {
    fn program(&self, spec: ProgramSpec) -> Result<Program, HarnessError> {
        self.flags.prepare(spec)
    }

    fn instrumented_build(&self) -> Result<Option<InstrumentedBuild>, HarnessError> {
        let Some(solver) = self.solver else { return Ok(None) };
        solver.instrumented_build(None, &|| self.session.is_interrupted())
    }

    fn fails_under_fuzzer(
        &self,
        checkout: &Checkout,
        target: Target,
        artifact: &Path,
    ) -> Result<bool, HarnessError> {
        let stop = || self.session.is_interrupted();
        hiring_campaign::fails_under_fuzzer(checkout, target, artifact, &stop)
    }
}

fn is_for_our_solver(&(found, item): &(&Found, &Item)) -> bool {
    let Item::Finding(folder) = item else { return true };
    // A finding that only the fuzz target reproduces runs on a fresh fuzz build, not this binary.
    Finding::load(&found.real_path(folder))
        .is_ok_and(|it| it.is_about_our_code() && !it.needs_fuzzer())
}

pub fn run(args: &Args) -> CommandResult {
    let all: Vec<Found> =
        args.paths.iter().map(|path| find(path, args)).collect::<Result<_, _>>()?;
    let items: Vec<(&Found, &Item)> =
        all.iter().flat_map(|found| found.items.iter().map(move |item| (found, item))).collect();
    let left_out: Vec<&LeftOut> = all.iter().flat_map(|found| &found.left_out).collect();
    let mut solver = None;
    if args.command.is_empty() && items.iter().any(is_for_our_solver) {
        output::line(&format!("Testing {}.", solver.insert(under_test::solver()?).description))?;
    }
    for LeftOut { path, reason, .. } in left_out.iter().filter(|it| !is_of_a_report(it)) {
        output::line(&format!("{}: left out, {reason}", input::name(path)))?;
    }
    let session = flags::session(None, Duration::ZERO, &Bar::new())?;
    let builds = CheckoutBuilds { flags: &args.program, session: &session, solver };
    let mut replayer = Replayer::new(&session, &builds, input::current_folder()?, &args.command)?;
    let mut exit = Exit::CLEAN;
    for (found, item) in items {
        let replayed = match replay(&mut replayer, found, item, args) {
            Err(error) if error.exit == Exit::INTERRUPTED && exit == Exit::FINDING => break,
            other => other?,
        };
        show(item, &replayed)?;
        if replayed.finding.is_some() {
            exit = Exit::FINDING;
        }
    }
    let unrun = left_out.iter().find(|each| each.may_be == Some(Side::Input));
    if exit == Exit::CLEAN
        && let Some(unrun) = unrun
    {
        let name = input::name(&unrun.path);
        return Err(CommandError::usage(format!("{name} may hold an input, and was not run")));
    }
    Ok(exit)
}

fn name_of(item: &Item) -> String {
    let is_recipe = matches!(item, Item::Test(test) if !test.has_file());
    input::test_name(item.path(), !is_recipe)
}

/// The items to replay at `path`: the file itself, or everything in a folder or zip archive.
fn find(path: &Path, args: &Args) -> Result<Found, CommandError> {
    if !path.is_dir() && !is_zip(path) {
        let mut found = Found::default();
        found.items.push(input::item(path, args.target));
        return Ok(found);
    }
    let found = search(path, args.target.is_some())?;
    if found.items.is_empty() {
        let message = format!("{} holds no finding and no input", input::name(path));
        return Err(input::nothing_to_run(message, &found.left_out));
    }
    Ok(found)
}

/// Whether a skipped file is one of the report files that `hiring fuzz` writes beside its findings.
fn is_of_a_report(left_out: &LeftOut) -> bool {
    left_out.may_be.is_none() && Report::FILES.iter().any(|name| left_out.path.ends_with(name))
}

fn replay(
    replayer: &mut Replayer<'_>,
    found: &Found,
    item: &Item,
    args: &Args,
) -> Result<Replayed, CommandError> {
    let file = match item {
        Item::Finding(folder) => return Ok(replayer.finding(&found.real_path(folder))?),
        Item::Artifact(path) => {
            let artifact = Artifact::load(&found.real_path(path), args.target)?;
            if args.command.is_empty() {
                return Ok(replayer.artifact(&artifact.bytes, artifact.target)?);
            }
            InputFile { instance: artifact.instance()?, text: None }
        }
        // A path on the command line may be a pipe or `-`. A file found in a folder never is.
        Item::Test(test) if args.paths.contains(&test.path) => {
            input::file_unless_an_artifact(&test.path)?
        }
        Item::Test(test) => {
            let instance = test.instance().map_err(|cause| input::refused(&test.path, cause))?;
            InputFile { instance, text: test.text() }
        }
    };
    Ok(replayer.input(&file, Origin::new(name_of(item)))?)
}

fn show(item: &Item, replayed: &Replayed) -> Result<(), CommandError> {
    let mut notes = Vec::new();
    if let Some(Repeats { failures, runs, .. }) = replayed.repeats {
        notes.push(format!("failed {failures} of {runs} runs"));
    }
    if let Some(program) = &replayed.program {
        notes.push(format!("ran {} in {}", program.name(), input::name(&program.directory)));
    }
    let notes = if notes.is_empty() { String::new() } else { format!(" ({})", notes.join("; ")) };
    let name = name_of(item);
    output::line(&match &replayed.finding {
        None => format!("{name}: passes{notes}"),
        Some(finding) => format!("{name}: fails{notes}\n{}", finding.report),
    })
}
