//! Prints the result of `verify` or `stress`: the verdict, then the findings or what was covered.

use std::collections::BTreeMap;

use hiring_harness::{CheckedSummary, Extreme, Met, Summary, Tally};
use serde::Serialize;

use crate::clock;
use crate::exit::{CommandError, Exit};
use crate::grid::GridBounds;
use crate::output::{self, counted, row};

/// One labelled line under the verdict.
pub type Fact = (&'static str, String);

#[derive(Serialize)]
pub struct SummaryJson<'a> {
    #[serde(flatten)]
    summary: &'a Summary,
    total_ms: u64,
}

impl<'a> SummaryJson<'a> {
    pub fn of(summary: &'a Summary) -> Self {
        Self { summary, total_ms: clock::total_ms() }
    }
}

/// Prints the summary. `why_incomplete` is the verdict for a run that has no finding but is not
/// clean, for example because changed code never ran.
pub fn show(
    summary: &Summary,
    exit: Exit,
    why_incomplete: Option<&str>,
    bounds: GridBounds,
    more_facts: &[Fact],
) -> Result<(), CommandError> {
    let result = match exit {
        Exit::CLEAN => "No finding".to_owned(),
        Exit::INTERRUPTED => "Interrupted, with no finding".to_owned(),
        Exit::BROKEN => why_incomplete.unwrap_or("The harness failed").to_owned(),
        _ => counted(summary.findings.len() as u64, "finding"),
    };
    let cases = counted(summary.all_cases(), "case");
    let seconds = clock::total_ms() as f64 / 1000.0;
    let mut verdict = format!("{result} in {cases} ({seconds:.1} s, seed {})", summary.seed);
    if let Some(CheckedSummary { is_expected: true, why_not: Some(why), .. }) = &summary.checked {
        verdict += &format!(", but the sanitizer build ran no case: {why}");
    }
    output::verdict(exit, &verdict)?;

    let mut facts = more_facts.to_vec();
    // After a finding, coverage figures would only distract from it.
    if summary.findings.is_empty() {
        facts.push(coverage(summary, bounds));
        facts.extend(summary.checked.as_ref().map(sanitizer_fact));
        facts.extend(usage(summary));
    }
    facts.iter().try_for_each(|(label, line)| output::line(&format!("  {label:<9} {line}")))?;
    for finding in &summary.findings {
        output::line(&format!("\n{}", finding.report.trim_end()))?;
    }
    summary.warnings.iter().try_for_each(|warning| output::line(&format!("warning: {warning}")))
}

fn total(summary: &Summary) -> Tally {
    let mut total = Tally::default();
    summary.sources.values().for_each(|&tally| total.add(tally));
    total
}

fn coverage(summary: &Summary, bounds: GridBounds) -> Fact {
    let largest = total(summary).max_workers;
    let (reached, all) = bounds.cells(&summary.grid);
    let constants = counted(summary.constants_probed as u64, "constant");
    let covered = format!(
        "N up to {largest}, {reached} of {all} size and value ranges, {constants} of the source"
    );
    ("covered", covered)
}

fn sanitizer_fact(checked: &CheckedSummary) -> Fact {
    let Some(checks) = &checked.checks else {
        let why_not = checked.why_not.as_deref().unwrap_or_default();
        return ("sanitizer", format!("no build with sanitizers or overflow checks: {why_not}"));
    };
    let cases = counted(checked.cases, "case");
    let mut line =
        format!("{cases} with N up to {}, on a build with {checks}", checked.max_workers);
    if checked.inconclusive > 0 {
        line += &format!("; {} more were too much for that build", checked.inconclusive);
    }
    ("sanitizer", line)
}

fn usage(summary: &Summary) -> Vec<Fact> {
    let Some(slowest) = &summary.slowest_ms else { return Vec::new() };
    let memory = match &summary.peak_memory_bytes {
        Some(peak) => format!("{} MiB, on {}", peak.value.div_ceil(1 << 20), case_of(peak)),
        None => "not measured".to_owned(),
    };
    vec![("slowest", format!("{} ms, on {}", slowest.value, case_of(slowest))), ("memory", memory)]
}

fn case_of(extreme: &Extreme) -> String {
    extreme.recipe.map_or_else(|| extreme.source.clone(), |recipe| format!("hiring gen {recipe}"))
}

/// Prints the tables that `--verbose` adds.
pub fn show_tables(summary: &Summary, bounds: GridBounds) -> Result<(), CommandError> {
    let line = |name: &str, tally: &Tally| {
        row(&[&name, &tally.cases, &tally.exhaustive, &tally.reference, &tally.max_workers])
    };
    let mut rows = vec![row(&[&"source", &"cases", &"exhaustive", &"reference", &"largest N"])];
    rows.extend(summary.sources.iter().map(|(name, tally)| line(name, tally)));
    rows.push(line("total", &total(summary)));
    output::line(&output::table(&rows))?;
    output::line(&bounds.table(&summary.grid))?;
    for cells in bounds.missed(&summary.grid) {
        output::line(&format!("No case had {cells}."))?;
    }
    show_call_counts(&summary.met)
}

/// Prints how often the solver ran with each command line, input formatting, chunking (how its I/O
/// is split into pieces) and solving method.
fn show_call_counts(met: &Met) -> Result<(), CommandError> {
    if met.methods.is_empty() {
        return Ok(());
    }
    let lines = [
        ("Commands", &met.commands),
        ("Formatting", &met.spellings),
        ("Chunking", &met.deliveries),
        ("Methods", &met.methods),
        ("  with invariants checked", &met.methods_with_claims),
        ("  on two threads", &met.methods_on_two_threads),
    ];
    for (label, counts) in lines {
        output::line(&format!("{label}: {}", listed(counts)))?;
    }
    output::line("")
}

fn listed(counts: &BTreeMap<String, u64>) -> String {
    if counts.is_empty() {
        return "none".to_owned();
    }
    let each: Vec<String> =
        counts.iter().map(|(name, calls)| format!("{name} ({calls})")).collect();
    each.join(", ")
}
