//! `hiring corpus audit`.

use std::path::{Path, PathBuf};
use std::time::Duration;

use hiring_corpus::Corpus;
use hiring_harness::VerdictKind;
use hiring_suite::{Audit, Filled, Item, LeftOut, Remark, Ruling, Test, audit, fill, search};
use serde::Serialize;

use super::fresh::ChoiceFlags;
use crate::exit::{Exit, Outcome, Stop};
use crate::output::{self, counted};
use crate::progress::Bar;
use crate::{flags, input};

const CASES_PER_BLOCK: usize = 100;

#[derive(clap::Args)]
pub struct Args {
    /// A corpus, a Kattis package, or any folder of inputs [default: our corpus]
    tests: Option<PathBuf>,
    /// A source file or an executable that every case must accept; may be repeated
    #[arg(long, value_name = "PROGRAM")]
    right: Vec<String>,
    /// Write cases that close the holes to this folder, which is outside TESTS
    #[arg(long, value_name = "DIR")]
    fill: Option<PathBuf>,
    #[command(flatten)]
    choice: ChoiceFlags,
}

#[derive(Serialize)]
struct Json<'a> {
    #[serde(flatten)]
    audit: &'a Audit,
    left_out: &'a [String],
    filled: Option<&'a Filled>,
}

pub fn run(args: &Args, corpus_folder: Option<PathBuf>) -> Outcome {
    let folder = args.tests.clone().or(corpus_folder);
    if let Some((tests, fill)) = folder.as_ref().zip(args.fill.as_ref()) {
        refuse_within(fill, tests)?;
    }
    let (tests, left_out) = folder.as_deref().map_or_else(embedded_tests, tests_in)?;
    let bar = Bar::new();
    let session = flags::session(args.fill.clone(), Duration::ZERO, &bar)?;
    let panel = args.choice.panel(&args.right, &session)?;
    let audit = audit(&panel, &tests, args.choice.limits)?;
    let filled =
        args.fill.as_ref().map(|out| fill(&panel, &audit, &args.choice.wish(), out)).transpose()?;
    bar.clear();
    let exit = Exit::of_run(!audit.is_clean(), false);
    if args.choice.json {
        output::json(&Json { audit: &audit, left_out: &left_out, filled: filled.as_ref() })?;
    } else {
        show_table(&audit)?;
        show_remarks(&audit, &left_out, filled.as_ref())?;
        output::verdict(exit, &conclusion(&audit))?;
    }
    Ok(exit)
}

fn refuse_within(fill: &Path, tests: &Path) -> Result<(), Stop> {
    let whole = input::current_folder()?.join(fill);
    let existing = whole.ancestors().find_map(|path| path.canonicalize().ok());
    match existing
        .zip(tests.canonicalize().ok())
        .is_some_and(|(fill, tests)| fill.starts_with(tests))
    {
        true => Err(Stop::usage(format!(
            "--fill must be outside {}, which is never touched",
            input::name(tests)
        ))),
        false => Ok(()),
    }
}

fn embedded_tests() -> Result<(Vec<Test>, Vec<String>), Stop> {
    Ok((Test::of_corpus(&Corpus::embedded()?)?, Vec::new()))
}

/// The tests, and a line on everything else.
fn tests_in(folder: &Path) -> Result<(Vec<Test>, Vec<String>), Stop> {
    let found = search(input::existing(folder)?, false)?;
    let say = |path: &Path, reason: &str| format!("{}: {reason}", input::name(path));
    let mut left_out: Vec<String> =
        found.left_out.iter().map(|LeftOut { path, reason, .. }| say(path, reason)).collect();
    let mut tests = Vec::new();
    for item in found.items {
        match item {
            Item::Test(test) => tests.push(test),
            Item::Finding(folder) => tests.push(Test::of_file(folder.join("shrunk.in"))),
            Item::Artifact(path) => left_out.push(say(&path, "a fuzzer's bytes")),
        }
    }
    if tests.is_empty() {
        return Err(Stop::usage(format!("{} holds no input", input::name(folder))));
    }
    Ok((tests, left_out))
}

fn mark(ruling: Ruling) -> char {
    match ruling {
        Ruling::NotRun => ' ',
        Ruling::Accepted => '.',
        Ruling::Rejected(VerdictKind::Timeout) => 'T',
        Ruling::Rejected(VerdictKind::Crash | VerdictKind::Panic | VerdictKind::MemoryLimit) => 'C',
        Ruling::Rejected(_) => 'W',
    }
}

fn show_table(audit: &Audit) -> Result<(), Stop> {
    for (number, case) in (1..).zip(&audit.cases) {
        let size = case.workers.map_or(String::new(), |n| format!(" (N = {n})"));
        output::line(&format!("{number:>4}  {}{size}", input::name(&case.path)))?;
    }
    let width = audit.programs.iter().map(|name| name.chars().count()).max().unwrap_or(0);
    for (block, cases) in audit.cases.chunks(CASES_PER_BLOCK).enumerate() {
        let starts = (0..cases.len()).step_by(10).map(|at| block * CASES_PER_BLOCK + at + 1);
        let ruler: String = starts.map(|number| format!("{number:<11}")).collect();
        output::line(format!("\n{:<width$}  {ruler}", "case").trim_end())?;
        for (place, name) in audit.programs.iter().enumerate() {
            let tens =
                cases.chunks(10).map(|ten| ten.iter().map(|it| mark(it.rulings[place])).collect());
            output::line(
                format!("{name:<width$}  {}", tens.collect::<Vec<String>>().join(" ")).trim_end(),
            )?;
        }
    }
    output::line(
        "\n. accepted, W wrong answer, T too slow, C crash or too much memory, blank not run",
    )
}

fn show_remarks(audit: &Audit, left_out: &[String], filled: Option<&Filled>) -> Result<(), Stop> {
    let remarks = |all: &[Remark]| -> Vec<String> {
        let glue = |reason: &str| {
            if reason.starts_with(|first: char| first.is_ascii_digit()) { "" } else { " " }
        };
        all.iter()
            .map(|it| format!("{}:{}{}", input::name(&it.path), glue(&it.reason), it.reason))
            .collect()
    };
    let names =
        |all: &[PathBuf]| -> Vec<String> { all.iter().map(|path| input::name(path)).collect() };
    let numbers = |all: &[PathBuf]| -> Vec<String> {
        let listed = (1..).zip(&audit.cases).filter(|(_, case)| all.contains(&case.path));
        let line =
            listed.map(|(number, _): (usize, _)| number.to_string()).collect::<Vec<_>>().join(" ");
        Vec::from_iter((!line.is_empty()).then_some(line))
    };
    let sections = [
        ("Left out", left_out.to_vec()),
        ("Meant for wide limits, and not run", names(&audit.meant_wide)),
        ("Cases that add nothing against these programs", numbers(&audit.redundant)),
        ("Duplicates", remarks(&audit.duplicates)),
        ("Not in the strict layout", remarks(&audit.untidy)),
        ("Limits never reached", audit.limits_never_reached.clone()),
        ("Outside the limits, and not run", remarks(&audit.outside_limits)),
        ("Wrong answer files", remarks(&audit.wrong_answers)),
        ("Right programs that fail", remarks(&audit.right_failures)),
        ("No case rejects", audit.survivors.clone()),
        ("Wrote, each with its .ans", filled.map_or(Vec::new(), |filled| remarks(&filled.cases))),
        ("No case was found for", filled.map_or(Vec::new(), |filled| filled.survivors.clone())),
    ];
    let mut filled_sections = sections.iter().filter(|(_, lines)| !lines.is_empty());
    filled_sections.try_for_each(|(title, lines)| {
        output::line(&format!("\n{title}:\n  {}", lines.join("\n  ")))
    })
}

fn conclusion(audit: &Audit) -> String {
    let troubles = [
        (audit.survivors.len(), "surviving wrong program"),
        (audit.right_failures.len(), "failing right program"),
        (audit.wrong_answers.len(), "wrong answer file"),
        (audit.outside_limits.len(), "invalid input"),
    ];
    let troubles = troubles
        .iter()
        .filter(|(count, _)| *count > 0)
        .map(|&(count, noun)| counted(count as u64, noun));
    let troubles = troubles.collect::<Vec<_>>().join(", ");
    let [cases, programs] = [(audit.cases.len(), "case"), (audit.programs.len(), "program")]
        .map(|(count, noun)| counted(count as u64, noun));
    format!(
        "\n{cases} against {programs}: {}",
        if troubles.is_empty() { "every wrong one is rejected" } else { &troubles }
    )
}
