//! `hiring shrink`: minimises an input on which a program fails, and saves it as a finding (a
//! folder with the input and a report). The code calls a program under test a *subject*.

use std::path::PathBuf;
use std::time::Duration;

use hiring_harness::Origin;

use crate::exit::{CommandResult, Exit};
use crate::flags::{self, ProgramFlags};
use crate::progress::Bar;
use crate::{input, output, under_test};

/// Minimise an input that makes a program fail
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  hiring shrink case.in -- ./sol\n  hiring shrink case.in --shrink-time 2m -- sol.cpp"
)]
pub struct Args {
    /// The failing input, or - for standard input
    file: PathBuf,
    /// A command or a source file [default: the built-in solver]
    #[arg(last = true)]
    command: Vec<String>,
    /// The folder for the finding
    #[arg(long, value_name = "DIR", default_value = "findings")]
    out: PathBuf,
    /// The longest time to spend shrinking
    #[arg(long, value_name = "D", value_parser = flags::duration, default_value = "20s")]
    shrink_time: Duration,
    #[command(flatten)]
    limits: ProgramFlags,
}

pub fn run(args: Args) -> CommandResult {
    if args.command.is_empty() {
        output::line(&format!("Testing {}.", under_test::solver()?.description))?;
    }
    let file = input::file(&args.file)?;
    let subjects = args.limits.subjects(args.command)?;
    let bar = Bar::new();
    let session = flags::session(Some(args.out), args.shrink_time, &bar)?;
    let finding = file.examine(&session, &subjects, Origin::new(input::name(&args.file)));
    bar.clear();
    match finding? {
        Some(finding) => output::line(finding.report.trim_end()).map(|()| Exit::FINDING),
        None => output::line("The answer to this input is right: nothing to shrink")
            .map(|()| Exit::CLEAN),
    }
}
