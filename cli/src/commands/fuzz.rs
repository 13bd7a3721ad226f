//! `hiring fuzz`, which runs a fuzzing campaign, and the hidden commands that a campaign calls: to
//! triage a crash, to test the release build, and to measure line coverage.

use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::time::Duration;

use hiring_campaign::{Options, Report, SamplerReport, Stage, State};
use hiring_harness::Session;
use hiring_harness::fuzzing::Target;
use hiring_judge::properties::uninstrumented;
use hiring_problem::file;
use rustix::process::{Resource, Rlimit, getrlimit, setrlimit};

use crate::exit::{CommandError, CommandResult, Exit};
use crate::grid::GridBounds;
use crate::output::{self, counted, row};
use crate::progress::Bar;
use crate::{flags, input, under_test};

/// Run every cargo-fuzz target of the checkout, and write an HTML report
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  hiring fuzz --time 8h\n  hiring fuzz --time 1m --target parse --json\n  hiring fuzz --merge machine-1 machine-2 --out both"
)]
pub struct Args {
    /// How long to fuzz, not counting build time
    #[arg(long, value_name = "D", value_parser = flags::duration, default_value = "10m")]
    time: Duration,
    /// How many fuzzers to run in parallel [default: all cores]
    #[arg(long, value_name = "J", value_parser = flags::jobs)]
    jobs: Option<NonZeroUsize>,
    /// Fuzz only this target: differential, large, overflow, parse or recipe; may be repeated
    #[arg(long)]
    target: Vec<Target>,
    /// Use stable Rust without a sanitizer, even if nightly is installed
    #[arg(long)]
    stable: bool,
    /// The folder for findings and the report
    #[arg(long, value_name = "DIR", default_value = "findings")]
    out: PathBuf,
    /// Import an earlier campaign's inputs and findings from this folder, as well as from --out
    #[arg(long, value_name = "DIR")]
    resume: Option<PathBuf>,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
    /// Instead of fuzzing, merge several campaigns' --out folders into one report and set of inputs
    #[arg(long, value_name = "DIR", num_args = 1.., conflicts_with_all = ["time", "jobs", "target", "stable", "resume"])]
    merge: Vec<PathBuf>,
    /// With --merge: exit 3 if the merge has fewer than N campaigns
    #[arg(long, value_name = "N", requires = "merge")]
    expect: Option<usize>,
    /// Skip the committed seeds and corpus cases; start only from earlier campaigns' inputs
    #[arg(long, hide = true)]
    no_seeds: bool,
}

pub fn run(args: Args) -> CommandResult {
    let report = if args.merge.is_empty() {
        campaign(&args)?
    } else {
        let session = flags::session(Some(args.out.clone()), Duration::ZERO, &Bar::new())?;
        let campaigns = args.expect.unwrap_or(0);
        hiring_campaign::merge_expecting(
            &args.merge,
            campaigns,
            &session,
            input::checkout().as_ref(),
        )?
    };
    let exit = if report.failures.is_empty() {
        Exit::of_run(!report.findings.is_empty(), report.state == State::Interrupted)
    } else {
        Exit::BROKEN
    };
    report.failures.iter().for_each(|failure| output::to_stderr(&format!("error: {failure}")));
    if args.json { output::json(&report.to_json()?) } else { show(&report, &args.out, exit) }?;
    Ok(exit)
}

fn campaign(args: &Args) -> Result<Report, CommandError> {
    let remedy = "fuzzing builds from source: clone the hiring repository and run this inside it";
    let checkout = input::checkout()
        .ok_or_else(|| CommandError::broken(format!("no checkout here; {remedy}")))?;
    let mut options = Options::new(
        args.time,
        args.jobs.unwrap_or_else(flags::all_cores),
        args.out.clone(),
        flags::random_seed(),
    );
    options.targets.retain(|target| args.target.is_empty() || args.target.contains(target));
    options.stable_only = args.stable;
    options.interrupt = flags::interrupt_flag()?;
    options.uses_seeds = !args.no_seeds;
    options.resume.clone_from(&args.resume);

    let bar = Bar::with_log();
    let report = hiring_campaign::run(&checkout, &options, &|stage| match stage {
        Stage::Fuzzing(report) => {
            bar.log("fuzzing");
            let judged = counted(report.instances_judged(), "instance");
            let found = counted(report.findings.len() as u64, "finding");
            let permille = report.elapsed_ms * 1000 / (args.time.as_millis() as u64).max(1);
            bar.set(
                permille.min(1000),
                format!("{judged} judged, {found}, on {}", report.toolchain),
            );
        }
        Stage::Minimising(target) => {
            bar.log("minimising the inputs");
            bar.set(1000, format!("minimising {target}"));
        }
        _ => bar.start("building"),
    });
    bar.clear();
    Ok(report?)
}

fn show(report: &Report, out: &Path, exit: Exit) -> Result<(), CommandError> {
    let mut rows = vec![row(&[
        &"target",
        &"seconds",
        &"executions",
        &"edges",
        &"inputs before",
        &"inputs now",
        &"peak MiB",
    ])];
    rows.extend(report.targets.iter().map(|each| {
        let (seconds, edges) = (each.fuzzed_ms / 1000, each.latest().edges);
        row(&[
            &each.target,
            &seconds,
            &each.executions,
            &edges,
            &each.resumed_inputs,
            &each.inputs,
            &each.peak_mib,
        ])
    }));
    if !report.targets.is_empty() {
        output::line(&format!("Fuzzed on {}.\n\n{}", report.toolchain, output::table(&rows)))?;
        output::line(&GridBounds::ALL.table(&report.grid))?;
    }
    if report.sampler.cases > 0 {
        let SamplerReport { cases, sampled_ms, max_workers, .. } = report.sampler;
        let (cases, seconds) = (counted(cases, "case"), sampled_ms / 1000);
        output::line(&format!(
            "The sampler judged {cases} of up to {max_workers} workers in {seconds} s."
        ))?;
    }
    for revision in report.revisions() {
        output::line(&format!("Tested the code of {revision}."))?;
    }
    report.findings.iter().try_for_each(|finding| output::line(&finding.report))?;
    report.warnings.iter().try_for_each(|warning| output::line(&format!("warning: {warning}")))?;
    let lists = counted(report.lists_judged(), "list");
    let instances = counted(report.instances_judged(), "instance");
    output::line(&format!("Judged {instances}, made from {lists} of workers.\n"))?;
    report.advice().iter().try_for_each(|line| output::line(line))?;
    output::verdict(
        exit,
        &format!("{}. See {}", report.headline(), input::name(&out.join(Report::PAGE))),
    )
}

/// Save and shrink one libFuzzer artifact, and print its finding as JSON
#[derive(clap::Args)]
pub struct TriageArgs {
    target: Target,
    artifact: PathBuf,
    #[arg(long)]
    out: PathBuf,
}

pub fn triage(args: TriageArgs) -> CommandResult {
    under_test::solver()?;
    let session = flags::session(Some(args.out), Session::default().shrink_time, &Bar::new())?;
    let bytes = file::read(&args.artifact).map_err(CommandError::usage)?;
    let finding = hiring_harness::fuzzing::triage(&session, args.target, &bytes)?;
    output::json(&finding).map(|()| Exit::of_run(finding.is_some(), false))
}

/// For a campaign: test the release build on random inputs and enumerated small inputs
#[derive(clap::Args)]
pub struct UninstrumentedArgs {
    /// The path, without an extension, where each input is saved before it runs
    input_stem: PathBuf,
    #[arg(long)]
    seed: u64,
    #[arg(long, value_parser = flags::duration)]
    time: Duration,
    /// Also enumerate all small lists of workers, resuming at this position in their fixed order
    #[arg(long)]
    position: Option<u64>,
}

pub fn uninstrumented(args: &UninstrumentedArgs) -> CommandResult {
    // libFuzzer limits its own memory. This process needs a limit too, against a runaway solver.
    const ADDRESS_SPACE_BYTES: u64 = 4 << 30;
    let limit = Rlimit { current: Some(ADDRESS_SPACE_BYTES), ..getrlimit(Resource::As) };
    // This fails only if the hard limit is lower already.
    let _ = setrlimit(Resource::As, limit);
    // Each large generated input allocates megabytes. Reuse them, so the kernel need not zero them.
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    crate::allocator::keep_freed_memory(64);
    uninstrumented::run(args.seed, args.position, args.time, &args.input_stem)?;
    Ok(Exit::CLEAN)
}

pub fn lines(target: Target, folder: &Path) -> CommandResult {
    let build = under_test::solver()?.code.instrumented_build.as_ref();
    let build =
        build.ok_or_else(|| CommandError::usage("only `hiring fuzz` can start this command"))?;
    let paths = file::list(folder).map_err(CommandError::usage)?;
    let inputs: Vec<Vec<u8>> = paths.iter().filter_map(|path| file::read(path).ok()).collect();
    output::json(&hiring_harness::fuzzing::lines_run_by(build, target, &inputs)?)?;
    Ok(Exit::CLEAN)
}
