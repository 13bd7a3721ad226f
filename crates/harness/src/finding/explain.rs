//! Writes the report of a finding for people to read.

use hiring_coverage::SuspiciousLines;
use hiring_oracle::Price;
use hiring_problem::{Cost, Instance};
use num_bigint::BigInt;
use num_integer::Integer;

use super::Finding;
use crate::failure::Failure;
use crate::printable;

const SHOWN_LINES: usize = 12;
const SHOWN_SPANS: usize = 8;
const SHOWN_END_BYTES: usize = 24;
const SHOWN_CHARACTERS: usize = 300;

/// A report under construction: labelled rows, each of one or more lines.
pub(crate) struct ReportText(String);

impl ReportText {
    /// Starts a report with the verdict, the name of what failed, and the origin of the input.
    pub fn about(finding: &Finding) -> Self {
        let mut report = Self(format!("{}: {}\n", finding.verdict, printable(&finding.reason)));
        report.row("subject", [&finding.subject]);
        if finding.program.as_ref().is_some_and(|program| program.is_checked) {
            report.row(
                "build",
                ["the sanitizer build, which also catches bugs that leave the answer right"],
            );
        }
        if finding.is_instrumented {
            report.row(
                "build",
                ["the instrumented build, which has debug assertions and checks `unsafe`"],
            );
        }
        report.row("code", finding.revision.as_ref().map(ToString::to_string));
        let case = finding.origin.case.map_or_else(String::new, |case| format!("case {case}, "));
        report.row("found on", [format!("{case}{}", finding.origin.source)]);
        report
    }

    pub fn row(&mut self, mut label: &str, lines: impl IntoIterator<Item = impl AsRef<str>>) {
        for line in lines {
            let line: String = printable(line.as_ref()).chars().take(SHOWN_CHARACTERS).collect();
            self.0 += &format!("  {:<9} {line}\n", std::mem::take(&mut label));
        }
    }

    /// Adds the input, abridged if it is long.
    pub fn input(&mut self, instance: &Instance, is_saved: bool) {
        let mut lines = vec![format!("{} {}", instance.workers().len(), instance.budget())];
        let mut number = 1;
        for run in instance.workers().chunk_by(PartialEq::eq) {
            let line = format!("{} {}", run[0].salary, run[0].qualification);
            match run.len() {
                // An input short enough to show whole stays valid to paste.
                len if len == 1 || instance.workers().len() < SHOWN_LINES => {
                    lines.extend(vec![line; len])
                }
                len => lines.push(format!("{line}    (workers {number} to {})", number + len - 1)),
            }
            number += run.len();
        }
        if lines.len() > SHOWN_LINES {
            let hidden = SHOWN_LINES - 4..lines.len() - 3;
            let gap = if is_saved { "... (all of it is in shrunk.in)" } else { "..." };
            lines.splice(hidden, [gap.to_owned()]);
        }
        self.row("input", lines);
    }

    pub fn finish(self) -> String {
        self.0
    }
}

/// The full report. `unusual_text` is the text that a program was given, if that differs from the
/// contest's strict layout of single spaces and line feeds.
pub(super) fn explain(
    finding: &Finding,
    failure: &Failure,
    actual: Option<(&[u32], Price)>,
    unusual_text: Option<&[u8]>,
) -> String {
    let Failure { instance, optimum, reply, .. } = failure;
    let mut report = ReportText::about(finding);
    let (before, after) =
        (finding.original.map_or(0, |size| size.workers), instance.workers().len());
    if after < before {
        report.row(
            "shrunk",
            [format!("from {before} workers to {after}, within {} limits", instance.limits())],
        );
    }
    report.input(instance, finding.folder.is_some());
    report.row("bytes", unusual_text.map(both_ends));
    for (label, line) in finding.setup.unwrap_or_default().describe() {
        report.row(label, [line]);
    }
    report.row("expected", [describe_team(&optimum.team, optimum.price)]);
    if let Some((team, price)) = actual {
        report.row("actual", [describe_team(team, price)]);
        let stated = reply.answer.as_ref().ok().and_then(|answer| answer.cost);
        if let Some(stated) = stated.filter(|&stated| stated != Cost::from(price)) {
            report.row("stated", [format!("a cost of {stated:#}")]);
        }
        let budget = Price::whole(instance.budget());
        let over_budget =
            (price > budget).then(|| format!("costs {} more than the budget", gap(price, budget)));
        let against_best = match price.cmp(&optimum.price) {
            // Compare costs only between teams of equal size: a smaller team is worse at any cost.
            _ if team.len() != optimum.team.len() => None,
            std::cmp::Ordering::Equal => None,
            std::cmp::Ordering::Less => {
                Some(format!("costs {} less than the best team", gap(optimum.price, price)))
            }
            std::cmp::Ordering::Greater => {
                Some(format!("costs {} more than the best team", gap(price, optimum.price)))
            }
        };
        report.row("differs", over_budget.into_iter().chain(against_best));
    } else if let Some(stdout) = &reply.stdout {
        report.row(
            "printed",
            String::from_utf8_lossy(&stdout[..stdout.len().min(2000)]).lines().take(5),
        );
    }
    report.row("stderr", hiring_runner::excerpt(&reply.stderr));
    report.row("source", &finding.diagnosis);
    report.row("hint", &finding.hint);
    report.row("methods", describe_methods(finding));
    report.row("look at", finding.suspicious_lines.iter().flat_map(describe_lines));
    let test =
        finding.folder.as_ref().filter(|_| finding.has_test).map(|it| it.join(Finding::TEST_FILE));
    report.row("test", test.map(|path| format!("{}, to paste into the solver", path.display())));
    report.finish()
}

fn describe_methods(finding: &Finding) -> Option<String> {
    let mut parts = Vec::new();
    for (word, wanted) in [("right", true), ("wrong", false)] {
        let methods = finding.forced_methods.iter().filter(|(_, is_right)| **is_right == wanted);
        let names: Vec<&str> = methods.map(|(name, _)| name.as_str()).collect();
        parts.extend((!names.is_empty()).then(|| format!("{word} by {}", names.join(", "))));
    }
    (!parts.is_empty()).then(|| format!("with a method forced, it is {}", parts.join("; ")))
}

fn describe_lines(place: &SuspiciousLines) -> Vec<String> {
    let SuspiciousLines { file, first_line, source, is_changed, run_by, of } = place;
    let changed = if *is_changed { " (changed)" } else { "" };
    let mut lines = vec![format!(
        "{}:{first_line}{changed}, run by {} of {} failing inputs and {} of {} passing",
        file.display(),
        run_by.failing,
        of.failing,
        run_by.passing,
        of.passing
    )];
    let numbered = (*first_line..).zip(source);
    lines.extend(numbered.map(|(number, text)| format!("{number:>5} | {}", text.trim_end())));
    lines
}

/// The text in quotes, with its middle left out if it is long.
fn both_ends(text: &[u8]) -> String {
    if text.len() <= 2 * SHOWN_END_BYTES {
        return format!("\"{}\"", text.escape_ascii());
    }
    let [start, end] = [&text[..SHOWN_END_BYTES], &text[text.len() - SHOWN_END_BYTES..]];
    format!("\"{}\" ... \"{}\"", start.escape_ascii(), end.escape_ascii())
}

fn describe_team(team: &[u32], price: Price) -> String {
    let mut sorted = team.to_vec();
    sorted.sort_unstable();
    let describe = |span: &[u32]| match span {
        [first, _, .., last] => format!("{first}-{last}"),
        _ => span.iter().map(u32::to_string).collect::<Vec<_>>().join(" "),
    };
    let spans = sorted.chunk_by(|left, right| left + 1 == *right);
    let mut spans: Vec<String> = spans.take(SHOWN_SPANS + 1).map(describe).collect();
    if let Some(last) = spans.get_mut(SHOWN_SPANS) {
        "...".clone_into(last);
    }
    let members = if team.is_empty() { "nobody".to_owned() } else { spans.join(" ") };
    format!("{} hired for {price}: {members}", team.len())
}

/// An exact amount too large for a [`Cost`].
pub(super) struct Fraction {
    pub numerator: BigInt,
    pub denominator: u64,
}

pub(super) fn difference(larger: Price, smaller: Price) -> Fraction {
    let [larger, smaller] = [larger, smaller].map(Cost::from);
    let scaled = |of: Cost, by: Cost| BigInt::from(of.numerator()) * by.denominator();
    let denominator = u64::from(larger.denominator()) * u64::from(smaller.denominator());
    Fraction { numerator: scaled(larger, smaller) - scaled(smaller, larger), denominator }
}

/// The exact difference of two costs, as a reduced fraction.
fn gap(larger: Price, smaller: Price) -> String {
    let Fraction { numerator, denominator } = difference(larger, smaller);
    let divisor = numerator.gcd(&denominator.into());
    let fraction = format!("{}/{}", numerator / &divisor, denominator / divisor);
    fraction.strip_suffix("/1").unwrap_or(&fraction).to_owned()
}
