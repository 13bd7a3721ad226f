//! `hiring verify` and `hiring stress`.

use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use hiring_gen::Family;
use hiring_harness::{
    DEFAULT_SEED, Plan, RunOptions, Selection, Shard, Subject, Summary, Tally, solver_subjects,
};
use hiring_problem::Limits;

use crate::exit::{Exit, Outcome, Stop};
use crate::flags::{self, ProgramLimits};
use crate::output::{self, counted, row};
use crate::progress::Bar;

/// With a build before it and shrinking after, this keeps a default run to about 20 s.
const STRESS_TIME: Duration = Duration::from_secs(12);

/// Test the built-in solver on the corpus, the small world and every family
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  hiring verify\n  hiring verify --seed random --time 10m\n  hiring verify --shard 2/4 --json"
)]
pub struct VerifyArgs {
    #[command(flatten)]
    run: RunFlags,
}

/// Test your own program, which reads standard input and writes standard output
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  hiring stress sol.cpp\n  hiring stress --time 5m --keep-going -- pypy3 sol.py\n  hiring stress --time-limit 1500ms --memory-limit 64M -- ./sol"
)]
pub struct StressArgs {
    /// A C++, C, Rust, Python or Java source file, which is built first
    #[arg(required_unless_present = "command", conflicts_with = "command")]
    source_file: Option<String>,
    /// A command to run instead
    #[arg(last = true)]
    command: Vec<String>,
    #[command(flatten)]
    run: RunFlags,
    #[command(flatten)]
    limits: ProgramLimits,
}

#[derive(Clone, Copy)]
enum Seed {
    Fixed(u64),
    Random,
}

fn seed(text: &str) -> Result<Seed, String> {
    match text {
        "random" => Ok(Seed::Random),
        _ => text
            .parse()
            .map(Seed::Fixed)
            .map_err(|_| "a seed is a whole number, or `random`".to_owned()),
    }
}

#[derive(clap::Args)]
struct RunFlags {
    /// A number, or `random` [default: 2009]
    #[arg(long, value_name = "S", value_parser = seed)]
    seed: Option<Seed>,
    /// Start no case after this long, such as 20s or 8h
    #[arg(long, value_name = "D", value_parser = flags::duration)]
    time: Option<Duration>,
    /// Stop after this many cases, counted over all shards
    #[arg(long, value_name = "K")]
    cases: Option<u64>,
    /// Cases at a time [default: all cores]
    #[arg(long, value_name = "J", value_parser = flags::jobs)]
    jobs: Option<NonZeroUsize>,
    /// Do only part I of N, counted from 1
    #[arg(long, value_name = "I/N")]
    shard: Option<Shard>,
    /// Use only this family (see `hiring gen --list`)
    #[arg(long, value_name = "F")]
    family: Option<Family>,
    /// contest or wide [default: both for verify, contest for stress]
    #[arg(long)]
    limits: Option<Limits>,
    /// Use no case with more workers than this
    #[arg(long, value_name = "N")]
    max_n: Option<NonZeroUsize>,
    /// Go on after a finding, and report each distinct fault once
    #[arg(long)]
    keep_going: bool,
    /// The longest time to spend shrinking one finding
    #[arg(long, value_name = "D", value_parser = flags::duration, default_value = "6s")]
    shrink_time: Duration,
    /// The folder for findings
    #[arg(long, value_name = "DIR", default_value = "findings")]
    out: PathBuf,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
}

pub fn verify(args: &VerifyArgs) -> Outcome {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    crate::allocator::keep_freed_memory();
    let plan = Plan::verify(args.run.selection())?;
    let mut options = args.run.options();
    if options.cases.is_none() && options.time.is_none() {
        options.cases = Some(plan.gate_len());
    }
    args.run.execute(plan, || Ok(solver_subjects()), options)
}

pub fn stress(args: StressArgs) -> Outcome {
    let mut options = args.run.options();
    if options.cases.is_none() && options.time.is_none() {
        (options.time, options.finish_opening) = (Some(STRESS_TIME), true);
    }
    let command = args.source_file.into_iter().chain(args.command).collect();
    args.run.execute(Plan::stress(args.run.selection())?, || args.limits.subjects(command), options)
}

impl RunFlags {
    fn selection(&self) -> Selection {
        let mut selection = Selection::default();
        (selection.family, selection.limits) = (self.family, self.limits);
        selection.max_workers = self.max_n.map_or(usize::MAX, NonZeroUsize::get);
        selection.seed = match self.seed {
            None => DEFAULT_SEED,
            Some(Seed::Fixed(seed)) => seed,
            Some(Seed::Random) => {
                let seed = flags::random_seed();
                // At once, in case the run never gets to its summary.
                output::remark(&format!("seed {seed}"));
                seed.into()
            }
        };
        selection
    }

    fn options(&self) -> RunOptions {
        let mut options = RunOptions::default();
        (options.cases, options.time, options.keep_going) =
            (self.cases, self.time, self.keep_going);
        options.jobs = self.jobs.unwrap_or(options.jobs);
        options.shard = self.shard.unwrap_or(options.shard);
        options
    }

    fn execute(
        &self,
        plan: Plan,
        subjects: impl FnOnce() -> Result<Vec<Arc<dyn Subject>>, Stop>,
        options: RunOptions,
    ) -> Outcome {
        let bar = Bar::new();
        let session = flags::session(Some(self.out.clone()), self.shrink_time, &bar)?;
        bar.set(0, "preparing".to_owned());
        // Ctrl-C reaches a compiler too, whose failure then says nothing about the source.
        let subjects = subjects().map_err(|stop| match session.is_interrupted() {
            true => hiring_harness::HarnessError::Cancelled.into(),
            false => stop,
        });
        let summary = subjects.and_then(|subjects| Ok(session.run(plan, subjects, options)?));
        bar.clear();
        let summary = summary?;
        let exit = Exit::of_run(!summary.findings.is_empty(), summary.interrupted);
        if self.json { output::json(&summary) } else { show(&summary, exit) }?;
        Ok(exit)
    }
}

fn show(summary: &Summary, exit: Exit) -> Result<(), Stop> {
    let mut total = Tally::default();
    summary.sources.values().for_each(|&tally| total.add(tally));
    let line = |name: &str, tally: &Tally| {
        row(&[&name, &tally.cases, &tally.exhaustive, &tally.reference, &tally.max_workers])
    };
    let mut rows = vec![row(&[&"source", &"cases", &"exhaustive", &"reference", &"largest N"])];
    rows.extend(summary.sources.iter().map(|(name, tally)| line(name, tally)));
    rows.push(line("total", &total));
    output::line(&output::table(&rows))?;
    summary.findings.iter().try_for_each(|finding| output::line(&finding.report))?;
    summary.warnings.iter().try_for_each(|warning| output::line(&format!("warning: {warning}")))?;

    let result = match exit {
        Exit::CLEAN => "No finding".to_owned(),
        Exit::INTERRUPTED => "Interrupted, with no finding".to_owned(),
        _ => counted(summary.findings.len() as u64, "finding"),
    };
    let (cases, time) = (counted(summary.cases, "case"), Duration::from_millis(summary.elapsed_ms));
    output::verdict(
        exit,
        &format!("{result} in {cases} ({:.1} s, seed {})", time.as_secs_f64(), summary.seed),
    )
}
