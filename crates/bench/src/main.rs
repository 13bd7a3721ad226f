//! `hiring-bench`: runs the benchmarks behind `docs/performance.md`, each against its baseline.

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

use crate::tools::Fixture;

/// Benchmarks the release build. Needs hyperfine, GNU time, g++, git, and for `fuzzing` cargo-fuzz
#[derive(Parser)]
struct Args {
    /// Programs to compare `hiring solve` with: C++ sources or executables
    /// [default: corpus/judges/exact.cpp]
    rivals: Vec<PathBuf>,
    /// Run only these benchmarks
    #[arg(long, value_delimiter = ',')]
    only: Vec<Benchmark>,
    /// How many times to run each command; the compared commands take turns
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
    let fixture = Fixture::new(args.rounds.get())?;
    let benchmarks = if args.only.is_empty() { Benchmark::value_variants() } else { &args.only };
    for benchmark in benchmarks {
        match benchmark {
            Benchmark::Rivals => solve::against_rivals(&fixture, &args.rivals)?,
            Benchmark::Families => solve::slowest_families(&fixture)?,
            Benchmark::Scaling => solve::scaling(&fixture)?,
            Benchmark::Wide => released::wide(&fixture)?,
            Benchmark::Judging => released::judging(&fixture)?,
            Benchmark::Fuzzing => fuzzing::run(&fixture)?,
            Benchmark::Rebuild => rebuild::run(&fixture)?,
            Benchmark::Corpora => corpora::run(&fixture)?,
            Benchmark::Loops => loops::run(&fixture)?,
            Benchmark::Oracle => kernels::oracle_against_plain_pricing(fixture.rounds)?,
            Benchmark::Kernels => divan::Divan::default().run_benches(),
        }
        println!();
    }
    Ok(())
}
