//! A finding in words.

use hiring_oracle::Price;
use hiring_problem::{Cost, Instance};
use num_bigint::BigInt;

use super::Finding;
use crate::VerdictKind;
use crate::trial::{EXACT_BUDGET, Failure};

const SHOWN_LINES: usize = 12;
const SHOWN_SPANS: usize = 8;
const SHOWN_CHARACTERS: usize = 200;

/// Someone else's text, safe to print on one line of a terminal: control characters are escaped.
pub fn printable(text: &str) -> String {
    let escape = |each: char| match each {
        '\t' => " ".to_owned(),
        _ if each.is_control() => each.escape_default().to_string(),
        _ => each.to_string(),
    };
    text.chars().map(escape).collect()
}

/// Labelled rows, each of which may have several lines.
pub(crate) struct Report(String);

impl Report {
    pub fn about(finding: &Finding) -> Self {
        let mut report = Self(format!("{}: {}\n", finding.verdict, printable(&finding.reason)));
        report.row("subject", [&finding.subject]);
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

    pub fn input(&mut self, instance: &Instance) {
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
            lines.splice(hidden, ["...".to_owned()]);
        }
        self.row("input", lines);
    }

    pub fn finish(self) -> String {
        self.0
    }
}

pub(super) fn explain(
    finding: &Finding,
    failure: &Failure,
    actual: Option<(&[u32], Price)>,
) -> String {
    let Failure { instance, optimum, reply, .. } = failure;
    let mut report = Report::about(finding);
    let (before, after) =
        (finding.original.map_or(0, |size| size.workers), instance.workers().len());
    if after < before {
        report.row(
            "shrunk",
            [format!("from {before} workers to {after}, within {} limits", instance.limits())],
        );
    }
    report.input(instance);
    report.row("expected", [describe_team(&optimum.team, optimum.price)]);
    if let Some((team, price)) = actual {
        report.row("actual", [describe_team(team, price)]);
        let budget = Price::whole(instance.budget());
        let over_budget =
            (price > budget).then(|| format!("costs {} more than the budget", gap(price, budget)));
        let against_best = match price.cmp(&optimum.price) {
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
    let stderr = String::from_utf8_lossy(&reply.stderr);
    report.row("stderr", stderr.lines().skip(stderr.lines().count().saturating_sub(6)));
    report.row("hint", hint(failure, actual.map(|(_, price)| price)));
    report.finish()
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

/// `larger − smaller` as a numerator and a denominator.
fn difference(larger: Price, smaller: Price) -> (BigInt, u64) {
    let [larger, smaller] = [larger, smaller].map(Cost::from);
    let scaled = |of: Cost, by: Cost| BigInt::from(of.numerator()) * by.denominator();
    let denominator = u64::from(larger.denominator()) * u64::from(smaller.denominator());
    (scaled(larger, smaller) - scaled(smaller, larger), denominator)
}

fn gap(larger: Price, smaller: Price) -> String {
    let (numerator, denominator) = difference(larger, smaller);
    let (mut divisor, mut rest) = (BigInt::from(denominator), numerator.clone());
    while rest != BigInt::ZERO {
        (divisor, rest) = (rest.clone(), divisor % rest);
    }
    let fraction = format!("{}/{}", numerator / &divisor, denominator / divisor);
    fraction.strip_suffix("/1").unwrap_or(&fraction).to_owned()
}

/// What the shape of the input suggests. It states a fact, then where to look.
fn hint(failure: &Failure, actual: Option<Price>) -> Option<String> {
    let Failure { instance, optimum, verdict, cause, .. } = failure;
    let is_hair = |larger: Price, smaller: Price| {
        let (numerator, denominator) = difference(larger, smaller);
        numerator * 10_000 <= BigInt::from(denominator) * (larger.ceil() / 100).max(1)
    };
    let units: u64 = instance.workers().iter().map(|worker| u64::from(worker.qualification)).sum();
    let budget = Price::whole(instance.budget());
    let hint = match (verdict.kind, actual) {
        _ if cause == EXACT_BUDGET => {
            "the best team costs exactly W, and W + 1 is answered rightly: look for a float or `<` in the budget check"
        }
        _ if cause.starts_with("the solver's") => {
            return Some(format!("{cause} goes wrong here"));
        }
        (VerdictKind::NotCheapest, Some(price)) if is_hair(price, optimum.price) => {
            "the costs are almost equal: look for a float or an epsilon where they are compared"
        }
        (VerdictKind::Timeout, _) if instance.workers().len() > 10_000 => {
            "the input is large: look for quadratic work or a naive sort, or raise --time-limit"
        }
        (VerdictKind::Flaky, _) => {
            "look for uninitialised memory, randomness, or a file shared between runs"
        }
        (VerdictKind::Timeout | VerdictKind::MemoryLimit | VerdictKind::OutputLimit, _) => {
            return None;
        }
        _ if units >= 1 << 31 || instance.budget() >= 1 << 31 => {
            "W or the sum of Q is past 2^31: look for an integer that is too narrow"
        }
        (VerdictKind::OverBudget, Some(price)) if is_hair(price, budget) => {
            "the overrun is tiny: look for rounding in the budget check or in the order of rates"
        }
        _ => return None,
    };
    Some(hint.to_owned())
}
