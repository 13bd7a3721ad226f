//! Measures the harness against the zoo. Each trial exits 1 if a fault gets through.

mod measure;

use std::io;

use anyhow::{Context, Result};
use clap::Parser;
use hiring_problem::text::{read_instance, write_team};

#[derive(Parser)]
enum Command {
    /// Run one contest fault, or a correct solver, on standard input
    Solve { name: String },
    /// Hold the opening of `stress` to every contest fault, and its hints to the truth
    Opening,
    /// The same, beside uniform random cases
    Table,
    /// Plant the fast paths and the slips, and hold a default `verify` to each
    Gate {
        /// How many seeds to try
        #[arg(long, default_value_t = 1)]
        seeds: u64,
        /// Only these faults
        faults: Vec<String>,
    },
    /// Plant the rare faults, and time each part of a night alone
    Parts {
        /// How many seeds to try
        #[arg(long, default_value_t = 2)]
        seeds: u64,
        /// Only this target, or the sampler
        #[arg(long)]
        part: Option<String>,
        /// Only these faults
        faults: Vec<String>,
    },
    /// Plant all of those and the arithmetic faults, and hold a campaign from no inputs to each
    Night {
        /// Only these faults
        faults: Vec<String>,
    },
}

fn main() -> Result<()> {
    match Command::parse() {
        Command::Solve { name } => {
            let team = hiring_zoo::solve(&name, &read_instance(io::stdin())?);
            Ok(write_team(&team.context("no such solver")?, io::stdout())?)
        }
        Command::Opening => measure::opening::run(false),
        Command::Table => measure::opening::run(true),
        Command::Gate { seeds, faults } => measure::planted::gate(seeds, &faults),
        Command::Parts { seeds, part, faults } => {
            measure::parts::run(seeds, part.as_deref(), &faults)
        }
        Command::Night { faults } => measure::planted::night(&faults),
    }
}
