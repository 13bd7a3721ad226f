//! `hiring-zoo`: measures how well the harness finds known bugs. `opening`, `table`, `gate` and
//! `night` exit 1 if a bug is missed; `parts` only reports times.

mod measure;

use std::io;

use anyhow::{Context, Result};
use clap::{Parser, value_parser};
use hiring_problem::text::{read_instance, write_team};

#[derive(Parser)]
enum Command {
    /// Run one of the built-in wrong or correct solutions on standard input
    Solve { name: String },
    /// Check that the cases `hiring stress` always runs catch every wrong solution, with no
    /// misleading hint about the bug
    Opening,
    /// Like `opening`, but also compare with uniform random cases
    Table,
    /// Inject each bug into the solver, and check that a default `hiring verify` catches it
    Gate {
        /// How many seeds to try
        #[arg(long, default_value_t = 1, value_parser = value_parser!(u64).range(1..))]
        seeds: u64,
        /// Only these bugs
        faults: Vec<String>,
    },
    /// Inject the bugs that `hiring verify` may miss, and time how long each fuzz target and random
    /// sampling take to find them
    Parts {
        /// How many seeds to try
        #[arg(long, default_value_t = 2, value_parser = value_parser!(u64).range(1..))]
        seeds: u64,
        /// Only this fuzz target, or `sampler` for random sampling
        #[arg(long)]
        part: Option<String>,
        /// Only these bugs
        faults: Vec<String>,
    },
    /// Inject each bug, including rare and arithmetic ones, and check that `hiring fuzz` finds it
    /// with no seed inputs
    Night {
        /// How many seeds to try
        #[arg(long, default_value_t = 1, value_parser = value_parser!(u64).range(1..))]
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
