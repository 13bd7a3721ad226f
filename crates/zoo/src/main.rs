//! `hiring-zoo`: measures the harness against the zoo's bugs. Each command exits 1 if it misses a
//! bug.

mod measure;

use std::io;

use anyhow::{Context, Result};
use clap::Parser;
use hiring_problem::text::{read_instance, write_team};

#[derive(Parser)]
enum Command {
    /// Run one of the zoo's wrong or correct solutions on standard input
    Solve { name: String },
    /// Check that the initial cases of `stress` catch every wrong solution, with no misleading hint
    Opening,
    /// Like `opening`, and compare with uniform random cases
    Table,
    /// Inject each bug into the solver, and check that a default `verify` catches it
    Gate {
        /// How many seeds to try
        #[arg(long, default_value_t = 1)]
        seeds: u64,
        /// Only these bugs
        faults: Vec<String>,
    },
    /// Inject the rare bugs, and time how long each fuzz target and the sampler take to find them
    Parts {
        /// How many seeds to try
        #[arg(long, default_value_t = 2)]
        seeds: u64,
        /// Only this target, or the sampler
        #[arg(long)]
        part: Option<String>,
        /// Only these bugs
        faults: Vec<String>,
    },
    /// Inject each bug, rare and arithmetic bugs too, and check that a campaign with no seed inputs
    /// finds it
    Night {
        /// How many seeds to try
        #[arg(long, default_value_t = 1)]
        seeds: u64,
        /// Only these bugs
        faults: Vec<String>,
    },
}

fn main() -> Result<()> {
    match Command::parse() {
        Command::Solve { name } => {
            let team = hiring_zoo::solve(&name, &read_instance(io::stdin())?);
            Ok(write_team(&team.context("no such solver")?, io::stdout())?)
        }
        Command::Opening => measure::initial_cases::run(false),
        Command::Table => measure::initial_cases::run(true),
        Command::Gate { seeds, faults } => measure::injected::gate(seeds, &faults),
        Command::Parts { seeds, part, faults } => {
            measure::components::run(seeds, part.as_deref(), &faults)
        }
        Command::Night { seeds, faults } => measure::injected::campaigns(seeds, &faults),
    }
}
