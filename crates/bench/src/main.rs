//! `hiring-bench`: measures the ratios in `docs/performance.md`, each beside its baseline.

mod corpora;
mod fuzzing;
mod kernels;
mod loops;
mod rebuild;
mod released;
mod solve;
mod tools;

use std::path::PathBuf;

use anyhow::Result;
use clap::{Parser, ValueEnum};

use crate::tools::Workshop;

/// Benchmarks the release build. Needs hyperfine, GNU time, g++, git, and for `fuzzing` cargo-fuzz
#[derive(Parser)]
struct Args {
    /// Programs to compare `hiring solve` with: C++ sources or executables
    /// [default: the exported accepted submission]
    rivals: Vec<PathBuf>,
    /// Run only these benchmarks
    #[arg(long, value_delimiter = ',')]
    only: Vec<Part>,
    /// Interleaved runs of each command
    #[arg(long, default_value = "15")]
    rounds: std::num::NonZeroUsize,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Part {
    Rivals,
    Families,
    Scaling,
    Wide,
    Judging,
    Fuzzing,
    Rebuild,
    Corpora,
    Loops,
    Oracle,
    Kernels,
}

fn main() -> Result<()> {
    let args = Args::parse();
    let workshop = Workshop::new(args.rounds.get())?;
    let parts = if args.only.is_empty() { Part::value_variants() } else { &args.only };
    for part in parts {
        match part {
            Part::Rivals => solve::against_rivals(&workshop, &args.rivals)?,
            Part::Families => solve::slowest_families(&workshop)?,
            Part::Scaling => solve::scaling(&workshop)?,
            Part::Wide => released::wide(&workshop)?,
            Part::Judging => released::judging(&workshop)?,
            Part::Fuzzing => fuzzing::run(&workshop)?,
            Part::Rebuild => rebuild::run(&workshop)?,
            Part::Corpora => corpora::run(&workshop)?,
            Part::Loops => loops::run(&workshop)?,
            Part::Oracle => kernels::oracle_against_plain_pricing(workshop.rounds)?,
            Part::Kernels => divan::Divan::default().run_benches(),
        }
        println!();
    }
    Ok(())
}
