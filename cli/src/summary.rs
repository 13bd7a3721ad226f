//! Shows what a run of `verify` or `stress` reached and found.

use std::collections::BTreeMap;
use std::time::Duration;

use hiring_gen::space::{Band, Grid};
use hiring_harness::{Met, Summary, Tally};

use crate::exit::{Exit, Stop};
use crate::output::{self, counted, row};

pub fn show_coverage(summary: &Summary) -> Result<(), Stop> {
    let mut total = Tally::default();
    summary.sources.values().for_each(|&tally| total.add(tally));
    let line = |name: &str, tally: &Tally| {
        row(&[&name, &tally.cases, &tally.exhaustive, &tally.reference, &tally.max_workers])
    };
    let mut rows = vec![row(&[&"source", &"cases", &"exhaustive", &"reference", &"largest N"])];
    rows.extend(summary.sources.iter().map(|(name, tally)| line(name, tally)));
    rows.push(line("total", &total));
    output::line(&output::table(&rows))?;
    // After a finding, what was not reached is of no interest, and would bury the finding.
    if !summary.findings.is_empty() {
        return Ok(());
    }
    output::line(&grid(&summary.grid))?;
    show_met(&summary.met)?;
    let cells = counted(summary.grid.cells() as u64, "cell");
    let constants = counted(summary.constants_probed as u64, "constant");
    output::line(&format!(
        "Reached {cells} of size by scale, and probed {constants} of the source."
    ))
}

/// A line for each kind of thing that our solver met, with the number of calls.
fn show_met(met: &Met) -> Result<(), Stop> {
    if met.methods.is_empty() {
        return Ok(());
    }
    let lines = [
        ("Commands", &met.commands),
        ("Spellings", &met.spellings),
        ("Deliveries", &met.deliveries),
        ("Methods", &met.methods),
        ("  with claims checked", &met.methods_with_claims),
        ("  on two threads", &met.methods_on_two_threads),
    ];
    for (label, counts) in lines {
        output::line(&format!("{label}: {}", listed(counts)))?;
    }
    Ok(())
}

fn listed(counts: &BTreeMap<String, u64>) -> String {
    if counts.is_empty() {
        return "none".to_owned();
    }
    let each: Vec<String> =
        counts.iter().map(|(name, calls)| format!("{name} ({calls})")).collect();
    each.join(", ")
}

/// Cases by size and largest value. A band without any shows as a dash.
pub fn grid(grid: &Grid) -> String {
    let below = |band: &Band| format!("<2^{}", (band.to + 1).ilog2());
    let scales = Grid::scales();
    let heading = ["N \\ largest value".to_owned()].into_iter().chain(scales.iter().map(below));
    let mut rows: Vec<Vec<String>> = vec![heading.collect()];
    for (Band { from, to }, counts) in Grid::sizes().into_iter().zip(grid.cases()) {
        let cells =
            counts.iter().map(|&cases| if cases == 0 { "-".into() } else { cases.to_string() });
        rows.push([format!("{from} to {to}")].into_iter().chain(cells).collect());
    }
    output::table(&rows)
}

pub fn show_result(summary: &Summary, exit: Exit) -> Result<(), Stop> {
    if let Some(slowest) = summary.slowest_ms.as_ref().filter(|_| summary.findings.is_empty()) {
        output::line(&format!("Slowest case: {} ms, on {}", slowest.value, case_of(slowest)))?;
        output::line(&match &summary.peak_memory_bytes {
            Some(peak) => {
                format!("Peak memory: {} MiB, on {}", peak.value.div_ceil(1 << 20), case_of(peak))
            }
            None => "Peak memory: not measured".to_owned(),
        })?;
    }
    summary
        .findings
        .iter()
        .try_for_each(|finding| output::line(&format!("\n{}", finding.report)))?;
    summary.warnings.iter().try_for_each(|warning| output::line(&format!("warning: {warning}")))?;

    let result = match exit {
        Exit::CLEAN => "No finding".to_owned(),
        Exit::INTERRUPTED => "Interrupted, with no finding".to_owned(),
        _ => counted(summary.findings.len() as u64, "finding"),
    };
    let (cases, time) = (counted(summary.cases, "case"), Duration::from_millis(summary.elapsed_ms));
    output::verdict(
        exit,
        &format!("{result} in {cases} ({:.1} s, seed {})", time.as_secs_f64(), summary.seed),
    )
}

fn case_of(extreme: &hiring_harness::Extreme) -> String {
    extreme.recipe.map_or_else(|| extreme.source.clone(), |recipe| format!("hiring gen {recipe}"))
}
