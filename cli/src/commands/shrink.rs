//! `hiring shrink`.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use hiring_harness::fuzzing::{Target, triage};
use hiring_harness::{Finding, Origin, Session, Subject};
use hiring_oracle::text::instance_bytes;
use hiring_problem::{Instance, file};

use crate::exit::{Exit, Outcome, Stop};
use crate::flags::{self, ProgramFlags};
use crate::progress::Bar;
use crate::{fresh, input, output};

/// Make an input on which a program fails as small as possible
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
    /// The longest time to spend
    #[arg(long, value_name = "D", value_parser = flags::duration, default_value = "20s")]
    shrink_time: Duration,
    #[command(flatten)]
    limits: ProgramFlags,
}

pub fn run(args: Args) -> Outcome {
    if args.command.is_empty() {
        output::line(&format!("Testing {}.", fresh::solver()?.description))?;
    }
    let instance = input::instance_to_judge(&args.file)?;
    let subjects = args.limits.subjects(args.command)?;
    let bar = Bar::new();
    let session = flags::session(Some(args.out), args.shrink_time, &bar)?;
    let finding = examine_file(&session, &subjects, &instance, &args.file);
    bar.clear();
    match finding? {
        Some(finding) => output::line(finding.report.trim_end()).map(|()| Exit::FINDING),
        None => output::line("The answer to this input is right: nothing to shrink")
            .map(|()| Exit::CLEAN),
    }
}

/// Tries the instance that a file holds. Our own reader meets the file's very bytes as well, since
/// its fault may lie in how they are spelled.
pub fn examine_file(
    session: &Session,
    subjects: &[Arc<dyn Subject>],
    instance: &Instance,
    path: &Path,
) -> Result<Option<Finding>, Stop> {
    if let Some(finding) = session.examine(subjects, instance, Origin::new(input::name(path)))? {
        return Ok(Some(finding));
    }
    let is_a_program = subjects.iter().any(|subject| subject.program().is_some());
    if is_a_program || !path.is_file() {
        return Ok(None);
    }
    let text = file::read(path).map_err(Stop::usage)?;
    if text == instance_bytes(instance) {
        return Ok(None);
    }
    Ok(triage(session, Target::Parse, &text)?)
}
