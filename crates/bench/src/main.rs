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
    only: Vec<Benchmark>,
    /// Interleaved runs of each command
    #[arg(long, default_value = "15")]
    rounds: std::num::NonZeroUsize,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Benchmark {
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
    let benchmarks = if args.only.is_empty() { Benchmark::value_variants() } else { &args.only };
    for benchmark in benchmarks {
        match benchmark {
            Benchmark::Rivals => solve::against_rivals(&workshop, &args.rivals)?,
            Benchmark::Families => solve::slowest_families(&workshop)?,
            Benchmark::Scaling => solve::scaling(&workshop)?,
            Benchmark::Wide => released::wide(&workshop)?,
            Benchmark::Judging => released::judging(&workshop)?,
            Benchmark::Fuzzing => fuzzing::run(&workshop)?,
            Benchmark::Rebuild => rebuild::run(&workshop)?,
            Benchmark::Corpora => corpora::run(&workshop)?,
            Benchmark::Loops => loops::run(&workshop)?,
            Benchmark::Oracle => kernels::oracle_against_plain_pricing(workshop.rounds)?,
            Benchmark::Kernels => divan::Divan::default().run_benches(),
        }
        println!();
    }
    Ok(())
}
