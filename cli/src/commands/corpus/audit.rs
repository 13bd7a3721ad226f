//! `hiring corpus audit`: checks a set of tests for invalid files and for wrong programs it misses.

use std::path::{Path, PathBuf};
use std::time::Duration;

use hiring_corpus::Corpus;
use hiring_problem::Limits;
use hiring_suite::{Audit, Contestant, Filled, LeftOut, Test, audit, fill, search_tests};
use serde::Serialize;

use super::audit_report::AuditReport;
use super::new::{SelectionFlags, specs};
use crate::exit::{CommandError, CommandResult, Exit};
use crate::input::{self, describe_left_out};
use crate::progress::Bar;
use crate::{flags, output};

#[derive(clap::Args)]
pub struct Args {
    /// A corpus, a problem package, or any folder or zip archive of tests [default: our corpus]
    tests: Option<PathBuf>,
    /// A correct program (source file or executable) that must pass every case; may be repeated
    #[arg(long, value_name = "PROGRAM")]
    right: Vec<String>,
    /// Generate cases that close the gaps found, and write them to DIR, which must be outside TESTS
    #[arg(long, value_name = "DIR")]
    fill: Option<PathBuf>,
    /// Skip the built-in wrong programs, and check only the test files and your own programs
    #[arg(long)]
    no_zoo: bool,
    #[command(flatten)]
    selection: SelectionFlags,
}

#[derive(Serialize)]
struct AuditJson<'a> {
    #[serde(flatten)]
    audit: &'a Audit,
    left_out: Vec<String>,
    filled: Option<&'a Filled>,
}

pub fn run(args: &Args, corpus_folder: Option<PathBuf>) -> CommandResult {
    let folder = args.tests.clone().or(corpus_folder);
    if let Some((tests, fill)) = folder.as_ref().zip(args.fill.as_ref()) {
        refuse_within(fill, tests)?;
    }
    let bar = Bar::new();
    // This installs the Ctrl-C handler. Do it before unpacking archives, so that an interrupt still
    // removes the unpacked files.
    let session = flags::session(args.fill.clone(), Duration::ZERO, &bar)?;
    let (tests, left_out) = match &folder {
        Some(folder) => tests_in(folder)?,
        None => (Test::of_corpus(&Corpus::embedded()?)?, Vec::new()),
    };
    let zoo = if args.no_zoo { Vec::new() } else { Contestant::zoo() };
    let panel =
        args.selection.panel(specs(&args.right)?, specs(&args.selection.wrong)?, zoo, &session)?;
    let mut audit = audit(&panel, &tests, args.selection.limits.unwrap_or(Limits::Contest))?;
    audit.add_unjudged(&left_out);
    let filled = args
        .fill
        .as_ref()
        .map(|out| fill(&panel, &audit, &args.selection.wish(None), out))
        .transpose()?;
    bar.clear();

    let exit = Exit::of_run(!audit.is_clean(), false);
    let filled = filled.as_ref();
    if args.selection.json {
        let left_out = left_out.iter().map(describe_left_out).collect();
        output::json(&AuditJson { audit: &audit, left_out, filled })?;
    } else {
        let harmless =
            left_out.iter().filter(|each| each.may_be.is_none()).map(describe_left_out).collect();
        AuditReport { audit: &audit, harmless, filled, is_verbose: args.selection.verbose }
            .show(exit)?;
    }
    Ok(exit)
}

fn refuse_within(fill: &Path, tests: &Path) -> Result<(), CommandError> {
    let whole = input::current_folder()?.join(fill);
    let existing = whole.ancestors().find_map(|path| path.canonicalize().ok());
    if existing.zip(tests.canonicalize().ok()).is_some_and(|(fill, tests)| fill.starts_with(tests))
    {
        Err(CommandError::usage(format!(
            "--fill must be outside {}, which is never touched",
            input::name(tests)
        )))
    } else {
        Ok(())
    }
}

fn tests_in(folder: &Path) -> Result<(Vec<Test>, Vec<LeftOut>), CommandError> {
    let found = search_tests(input::existing(folder)?)?;
    let tests = found.tests();
    if tests.is_empty() {
        let message = format!("{} holds no input", input::name(folder));
        return Err(input::nothing_to_run(message, &found.left_out));
    }
    Ok((tests, found.left_out))
}
