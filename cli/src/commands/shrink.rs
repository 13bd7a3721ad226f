//! `hiring shrink`.

use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use hiring_harness::fuzzing::{Target, triage};
use hiring_harness::{Finding, Origin, Session, Subject, spelled_like};
use hiring_oracle::text::instance_bytes;

use crate::exit::{Exit, Outcome, Stop};
use crate::flags::{self, ProgramFlags};
use crate::input_file::InputFile;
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
    let file = InputFile::read(&args.file)?;
    let subjects = args.limits.subjects(args.command)?;
    let bar = Bar::new();
    let session = flags::session(Some(args.out), args.shrink_time, &bar)?;
    let finding = examine_file(&session, &subjects, &file, input::name(&args.file));
    bar.clear();
    match finding? {
        Some(finding) => output::line(finding.report.trim_end()).map(|()| Exit::FINDING),
        None => output::line("The answer to this input is right: nothing to shrink")
            .map(|()| Exit::CLEAN),
    }
}

/// Tries an input as it is spelled, since a fault may lie in how that is read. A source meets it in
/// its checked build too.
pub fn examine_file(
    session: &Session,
    subjects: &[Arc<dyn Subject>],
    InputFile { instance, text }: &InputFile,
    name: String,
) -> Result<Option<Finding>, Stop> {
    let odd_text = text.as_ref().filter(|&text| *text != instance_bytes(instance));
    let mut all = subjects.to_vec();
    let programs = subjects.iter().filter_map(|subject| subject.outside());
    all.extend(programs.filter(|it| it.has_checked_build()).map(|it| Arc::new(it.checked()) as _));
    if let Some(text) = odd_text {
        all = all.iter().map(|subject| spelled_like(subject, text)).collect();
    }
    if let Some(finding) = session.examine(&all, instance, Origin::new(name))? {
        return Ok(Some(finding));
    }
    let is_our_solver = subjects.iter().all(|subject| subject.program().is_none());
    match odd_text {
        Some(text) if is_our_solver => Ok(triage(session, Target::Parse, text)?),
        _ => Ok(None),
    }
}
