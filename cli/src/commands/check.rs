//! `hiring check`: judges one output. It follows the checker protocol of testlib, Kattis or CMS, so
//! that those contest systems can call it.

use std::path::{Path, PathBuf};

use hiring_harness::{Verdict, VerdictKind, consult_oracles, judge};
use hiring_oracle::Optimum;
use hiring_oracle::text::read_team;
use hiring_problem::{Instance, file};

use super::validate::Labels;
use crate::exit::{CommandError, CommandResult, Exit};
use crate::{input, output};

/// Judge one output, as a checker for testlib, Kattis or CMS
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  hiring check INPUT OUTPUT [ANSWER [REPORT [-appes]]]
      exit 0 accepted, 1 wrong, 2 malformed; the reason on standard error and in REPORT
  hiring check --protocol kattis INPUT ANSWER FEEDBACK_DIR < OUTPUT
      exit 42 or 43; the reason in FEEDBACK_DIR/judgemessage.txt
  hiring check --protocol cms INPUT ANSWER OUTPUT
      exit 0; 1.0, 0.5 (right count, wrong list) or 0.0 on standard output

A bad INPUT, a wrong ANSWER or bad usage exits 3 in every protocol.")]
pub struct Args {
    /// Which contest system's checker protocol to follow
    #[arg(long, default_value = "testlib")]
    protocol: Protocol,
    /// The files, in the order that the protocol defines
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
    /// Write REPORT as XML; testlib spells it -appes
    #[arg(long)]
    appes: bool,
    #[command(flatten)]
    _labels: Labels,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Protocol {
    Testlib,
    Kattis,
    Cms,
}

struct CheckResult {
    verdict: Option<Verdict>,
    is_count_right: bool,
    reason: String,
}

pub fn run(args: &Args) -> CommandResult {
    // An error here must count as a failure of the checker, never as a wrong answer.
    check(args).map_err(|error| CommandError::broken(plain_ascii(&error.message)))
}

fn check(args: &Args) -> CommandResult {
    match (args.protocol, &args.files[..]) {
        (Protocol::Testlib, [input, output, rest @ ..]) if rest.len() <= 2 => {
            let result = check_output(input, output, rest.first());
            let (exit, outcome) = testlib_outcome(result.as_ref());
            if let Some(report) = rest.get(1) {
                let reason = result
                    .as_ref()
                    .map_or_else(|error| plain_ascii(&error.message), |it| it.reason.clone());
                let text = if args.appes { as_xml(outcome, &reason) } else { reason };
                file::write_through(report, format!("{text}\n").as_bytes())
                    .map_err(CommandError::broken)?;
            }
            output::to_stderr(&result?.reason);
            Ok(exit)
        }
        // Kattis may append the problem's validator flags.
        (Protocol::Kattis, [input, answer, feedback, ..]) => {
            let result = check_output(input, Path::new("-"), Some(answer));
            let reason =
                result.as_ref().map_or_else(|error| &error.message, |result| &result.reason);
            file::write_through(
                &feedback.join("judgemessage.txt"),
                format!("{reason}\n").as_bytes(),
            )
            .map_err(CommandError::broken)?;
            Ok(if result?.verdict.is_none() { Exit::KATTIS_ACCEPT } else { Exit::KATTIS_REJECT })
        }
        (Protocol::Cms, [input, answer, output]) => {
            let result = check_output(input, output, Some(answer))?;
            output::to_stderr(&result.reason);
            output::line(match result {
                CheckResult { verdict: None, .. } => "1.0",
                CheckResult { is_count_right: true, .. } => "0.5",
                _ => "0.0",
            })?;
            Ok(Exit::CLEAN)
        }
        _ => Err(CommandError::usage(
            "wrong number of files for this protocol: see `hiring check --help`",
        )),
    }
}

/// The testlib exit code, and the matching outcome name for the XML report.
fn testlib_outcome(result: Result<&CheckResult, &CommandError>) -> (Exit, &'static str) {
    match result.map(|result| result.verdict.as_ref().map(|verdict| verdict.kind)) {
        Ok(None) => (Exit::CLEAN, "accepted"),
        Ok(Some(VerdictKind::Malformed)) => (Exit(2), "presentation-error"),
        Ok(Some(_)) => (Exit(1), "wrong-answer"),
        Err(_) => (Exit::BROKEN, "fail"),
    }
}

fn as_xml(outcome: &str, reason: &str) -> String {
    let reason = reason
        .replace('&', "&amp;")
        .replace('<', "&lt;")
        .replace('>', "&gt;")
        .replace('"', "&quot;");
    format!(
        r#"<?xml version="1.0" encoding="windows-1251"?><result outcome = "{outcome}">{reason}</result>"#
    )
}

/// Escapes everything except printable ASCII. A verdict's reason may quote the contestant's output,
/// and CMS refuses many of the other characters.
fn plain_ascii(text: &str) -> String {
    let escape = |each: char| match each {
        ' '..='~' => each.to_string(),
        _ => each.escape_unicode().to_string(),
    };
    text.chars().map(escape).collect()
}

/// Judges `output`. It is an error if the jury's `answer` file is itself wrong.
fn check_output(
    input: &Path,
    output: &Path,
    answer: Option<&PathBuf>,
) -> Result<CheckResult, CommandError> {
    let instance = input::instance_to_judge(input)?;
    let optimum = consult_oracles(&instance)?;
    if let Some(answer) = answer {
        let result = judge_file(&instance, &optimum, answer)?;
        if result.verdict.is_some() {
            return Err(CommandError::broken(format!(
                "the answer file {} is wrong: {}",
                input::name(answer),
                result.reason
            )));
        }
    }
    judge_file(&instance, &optimum, output)
}

fn judge_file(
    instance: &Instance,
    optimum: &Optimum,
    path: &Path,
) -> Result<CheckResult, CommandError> {
    let malformed = |reason: String| Some(Verdict::new(VerdictKind::Malformed, reason));
    let (count, verdict) = match input::open(path).map(read_team) {
        Ok(Ok(team)) => (Some(team.len()), judge(instance, optimum, &team.into())?),
        Ok(Err(error)) => (error.count, malformed(format!("{}:{error}", input::name(path)))),
        // A program that wrote no file has given no answer.
        Err(error) => (None, malformed(error.message)),
    };
    let accepted = || format!("accepted: {} hired for {}", optimum.team.len(), optimum.price);
    let reason = plain_ascii(&verdict.as_ref().map_or_else(accepted, Verdict::to_string));
    Ok(CheckResult { verdict, is_count_right: count == Some(optimum.team.len()), reason })
}
