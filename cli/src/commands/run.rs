//! The flags that `verify` and `stress` share.

use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::time::Duration;

use hiring_gen::Family;
use hiring_harness::{RunOptions, Selection, Session, Shard};
use hiring_problem::Limits;

use crate::exit::CommandError;
use crate::flags::{self, Seed};
use crate::progress::Bar;

#[derive(clap::Args)]
pub struct RunFlags {
    /// The seed for generated cases: a number, or `random`
    #[arg(long, value_name = "S", default_value = "2009")]
    seed: Seed,
    /// Stop starting new cases after this long, such as 20s or 8h
    #[arg(long, value_name = "D", value_parser = flags::duration)]
    time: Option<Duration>,
    /// Stop after this many cases, counted over all shards
    #[arg(long, value_name = "K")]
    cases: Option<u64>,
    /// How many cases to run in parallel [default: all cores]
    #[arg(long, value_name = "J", value_parser = flags::jobs)]
    jobs: Option<NonZeroUsize>,
    /// Run only shard I of N, counted from 1
    #[arg(long, value_name = "I/N")]
    shard: Option<Shard>,
    /// Use only this family of generated inputs (see `hiring gen --list`)
    #[arg(long, value_name = "F")]
    family: Option<Family>,
    /// The input limits: contest, or wide (everything that the solver accepts) [default: both for
    /// verify, contest for stress]
    #[arg(long)]
    limits: Option<Limits>,
    /// Use only cases with at most N workers
    #[arg(long, value_name = "N")]
    max_n: Option<NonZeroUsize>,
    /// Keep going after a finding, and report each distinct bug once
    #[arg(long)]
    keep_going: bool,
    /// The longest time to spend shrinking one finding
    #[arg(long, value_name = "D", value_parser = flags::duration, default_value = "6s")]
    shrink_time: Duration,
    /// The folder for findings
    #[arg(long, value_name = "DIR", default_value = "findings")]
    out: PathBuf,
    /// Also show case counts by where the cases came from, and by size and largest value
    #[arg(long)]
    pub verbose: bool,
    /// Print one JSON object
    #[arg(long)]
    pub json: bool,
}

impl RunFlags {
    pub fn selection(&self) -> Selection {
        let mut selection = Selection::default();
        selection.family = self.family;
        selection.limits = self.limits;
        selection.max_workers = self.max_n.map_or(usize::MAX, NonZeroUsize::get);
        selection.seed = self.seed.resolve();
        selection
    }

    pub fn options(&self) -> RunOptions {
        let mut options = RunOptions::default();
        options.cases = self.cases;
        options.time = self.time;
        options.keep_going = self.keep_going;
        options.jobs = self.jobs.unwrap_or(options.jobs);
        options.shard = self.shard.unwrap_or(options.shard);
        options
    }

    pub fn session(&self, bar: &Bar) -> Result<Session, CommandError> {
        flags::session(Some(self.out.clone()), self.shrink_time, bar)
    }
}
