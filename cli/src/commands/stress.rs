//! `hiring stress`: tests a user's program against the oracles on generated cases.

use std::time::Duration;

use hiring_harness::{Diagnose, HarnessError, Limits, ProgramSpec};

use super::run::RunFlags;
use crate::exit::{CommandResult, Exit};
use crate::flags::ProgramFlags;
use crate::grid::GridBounds;
use crate::progress::Bar;
use crate::{input, output, summary};

/// Default time for running cases. With building and shrinking, a run then takes about 20 s.
const STRESS_TIME: Duration = Duration::from_secs(12);

/// Test your own program, which may use standard input and output or the contest's I/O files
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  hiring stress sol.cpp
  hiring stress -- main.cpp heap.cpp
  hiring stress --time 5m --keep-going -- pypy3 sol.py
  hiring stress --time-limit 1500ms --memory-limit 64M -- ./sol")]
pub struct Args {
    /// A C++, C, Rust, Python or Java source file, which is built first
    #[arg(required_unless_present = "command", conflicts_with = "command")]
    source_file: Option<String>,
    /// A command to run instead of a source file, or several source files of one program
    #[arg(last = true)]
    command: Vec<String>,
    #[command(flatten)]
    run: RunFlags,
    #[command(flatten)]
    program: ProgramFlags,
}

pub fn run(args: Args) -> CommandResult {
    let mut options = args.run.options();
    if options.cases.is_none() && options.time.is_none() {
        options.time = Some(STRESS_TIME);
        options.finish_opening = true;
    }
    let (selection, bar) = (args.run.selection(), Bar::new());
    let session = args.run.session(&bar)?;
    bar.set(0, "preparing".to_owned());
    let command = args.source_file.into_iter().chain(args.command).collect();
    let diagnose = if options.jobs.get() > 1 { Diagnose::Ahead } else { Diagnose::OnFailure };
    let program =
        args.program.prepare_to(ProgramSpec::new(command, input::current_folder()?), diagnose);
    // Ctrl-C also kills the compiler. Report the interrupt, not a compile error.
    if session.is_interrupted() && program.is_err() {
        return Err(HarnessError::Cancelled.into());
    }
    let bounds = GridBounds::of(&selection, Limits::Contest);
    let summary = session.stress(program?, selection, options)?;
    bar.clear();
    let exit = Exit::of_run(!summary.findings.is_empty(), summary.interrupted);
    if args.run.json {
        output::json(&summary::SummaryJson::of(&summary))?;
    } else {
        if args.run.verbose {
            summary::show_tables(&summary, bounds)?;
        }
        summary::show(&summary, exit, None, bounds, &[])?;
    }
    Ok(exit)
}
