//! `hiring-zoo gate` and `night`: run the real `hiring verify` and `hiring fuzz` on injected bugs.

use std::fs;
use std::process::Stdio;

use anyhow::{Context, Result, ensure};
use hiring_harness::Checkout;
use hiring_runner::{Order, Tethered};
use hiring_zoo::fast_paths::FAST_PATHS;
use hiring_zoo::planting::{FAULTY_LINE, Planted, rare_bugs};
use hiring_zoo::slips::SLIPS;
use hiring_zoo::trials::is_true_of_injected;
use hiring_zoo::{FAULTS, Fault};
use serde_json::Value;

const CAMPAIGN_TIME: &str = "5m";
const RARE_TIME: &str = "10m";

/// Builds a copy of the checkout with all bugs injected. Also returns the bugs to try: those in
/// `all` that could still be injected, narrowed to `only` if `only` is not empty.
pub fn inject(
    all: impl Iterator<Item = &'static str>,
    only: &[String],
) -> Result<(Planted, Vec<&'static str>)> {
    let mut bugs: Vec<&str> =
        all.filter(|name| only.is_empty() || only.iter().any(|it| it == name)).collect();
    for name in only {
        ensure!(bugs.contains(&name.as_str()), "{name} is not a bug that this command tries");
    }
    let checkout = Checkout::around(&std::env::current_dir()?);
    let (copy, stale) = Planted::build_what_fits(&checkout.context("run this in a checkout")?)?;
    for name in bugs.extract_if(.., |name| stale.contains(name)) {
        let remark =
            format!("{name} is skipped, since the code that it is injected into has changed");
        ensure!(only.is_empty(), remark);
        println!("{remark}");
    }
    Ok((copy, bugs))
}

fn gate_bugs() -> impl Iterator<Item = &'static str> {
    let fast_paths = FAST_PATHS.iter().map(|path| path.name);
    fast_paths.chain(SLIPS.iter().map(|bug| bug.name))
}

fn arithmetic_bugs() -> impl Iterator<Item = &'static str> {
    let is_arithmetic = |name: &&str| {
        ["budget-", "rate-", "cost-"].iter().any(|kind| name.starts_with(kind))
            || name.ends_with("32")
    };
    FAULTS.iter().map(|row: &(Fault, &str, &str)| row.1).filter(is_arithmetic)
}

fn seconds(summary: &Value) -> String {
    format!("{:.1}", summary["elapsed_ms"].as_f64().unwrap_or(0.0) / 1000.0)
}

/// How a default `verify` caught a bug.
struct Caught {
    verdict: String,
    seconds: String,
    hint: Option<String>,
    /// Whether the report shows the buggy line: first when the bug is the diff, then with no diff.
    /// `None` for a crash or a timeout, and for a fast path, which has no lines of its own.
    shows_the_line: Option<[bool; 2]>,
}

/// Runs `verify` with one bug on. `None` if it misses the bug; an error if the finding does not
/// replay.
fn verify(copy: &Planted, bug: &str, seed: u64) -> Result<Option<Caught>> {
    let _ = fs::remove_dir_all(copy.root.join("findings"));
    let flags = ["verify", "--json", &format!("--seed={seed}")];
    let ran = copy.hiring(bug).args(flags).stderr(Stdio::inherit()).output()?;
    let summary: Value = serde_json::from_slice(&ran.stdout)?;
    // Exit code 3, for changed code that never ran, does not count as catching the bug.
    if summary["findings"].as_array().is_some_and(Vec::is_empty) {
        return Ok(None);
    }
    let finding = &summary["findings"][0];
    let verdict = finding["verdict"].as_str().with_context(|| format!("{bug}: {summary}"))?;
    let replay = copy.hiring_with(bug, false).args(["replay", "findings"]).output()?;
    ensure!(replay.status.code() == Some(1), "the finding of {bug} does not replay");

    let is_wrong_answer = !["panic", "crash", "timeout", "memory-limit"].contains(&verdict);
    let has_lines = SLIPS.iter().any(|known| known.name == bug);
    let reports =
        [finding["report"].as_str().unwrap_or_default(), &String::from_utf8_lossy(&replay.stdout)];
    Ok(Some(Caught {
        verdict: verdict.to_owned(),
        seconds: seconds(&summary),
        hint: finding["hint"].as_str().map(str::to_owned),
        shows_the_line: (is_wrong_answer && has_lines)
            .then(|| reports.map(|it| it.contains(FAULTY_LINE))),
    }))
}

pub fn gate(seeds: u64, only: &[String]) -> Result<()> {
    let (copy, bugs) = inject(gate_bugs(), only)?;
    if only.is_empty() {
        ensure!(verify(&copy, "none", 1)?.is_none(), "the copy fails with no bug switched on");
    }
    let (mut failures, mut located) = (Vec::new(), Vec::new());
    println!(
        "| bug | verdict | seconds | line shown | with no diff | hint |\n|---|---|--:|---|---|---|"
    );
    for bug in bugs {
        for seed in 1..=seeds {
            let Some(Caught { verdict, seconds, hint, shows_the_line }) = verify(&copy, bug, seed)?
            else {
                println!("| {bug} | missed | | | | |");
                failures.push(format!("`hiring verify` misses {bug} on seed {seed}"));
                continue;
            };
            let [with, without] = shows_the_line
                .map_or(["", ""], |both| both.map(|it| if it { "yes" } else { "no" }));
            println!(
                "| {bug} | {verdict} | {seconds} | {with} | {without} | {} |",
                hint.as_deref().unwrap_or("")
            );
            let false_hint = hint.filter(|hint| !is_true_of_injected(hint, bug));
            failures.extend(false_hint.map(|hint| format!("a false hint for {bug}: {hint}")));
            located.extend(shows_the_line);
        }
    }
    let [with, without] = [0, 1].map(|index| located.iter().filter(|both| both[index]).count());
    let all = located.len();
    println!(
        "\nThe faulty line is shown for {with} of {all} wrong answers, and for {without} with no diff."
    );
    if only.is_empty() && 5 * with < 4 * all {
        failures.push("the faulty line is shown less than four times in five".to_owned());
    }
    ensure!(failures.is_empty(), "{}", failures.join("\n"));
    Ok(())
}

/// Runs `hiring fuzz` with no seed inputs for `time` or until a finding, and returns its report.
fn campaign(copy: &Planted, bug: &str, time: &str) -> Result<Value> {
    for folder in ["findings", "fuzz/corpus", "fuzz/work/artifacts"] {
        let _ = fs::remove_dir_all(copy.root.join(folder));
    }
    let mut command = copy.hiring(bug);
    command.args(["fuzz", "--stable", "--no-seeds", "--time", time]);
    let campaign = Tethered::spawn(command.stdin(Stdio::null()).stdout(Stdio::null()))?;
    let path = copy.root.join("findings/report.json");
    let report = || -> Value {
        serde_json::from_slice(&fs::read(&path).unwrap_or_default()).unwrap_or_default()
    };
    let mut read_version = None;
    campaign.supervise(|_| {
        // Parsing the report at every tick would take a quarter of a core from the campaign.
        let version = fs::metadata(&path).and_then(|file| file.modified()).ok();
        let has_changed = std::mem::replace(&mut read_version, version) != version;
        let has_finding = has_changed && !report()["findings"][0].is_null();
        if has_finding { Order::Kill } else { Order::Continue }
    })?;
    Ok(report())
}

pub fn campaigns(seeds: u64, only: &[String]) -> Result<()> {
    let (copy, bugs) = inject(gate_bugs().chain(arithmetic_bugs()).chain(rare_bugs()), only)?;
    let mut misses = Vec::new();
    println!("| bug | found by | seconds |\n|---|---|--:|");
    for bug in bugs {
        let time = if rare_bugs().any(|name| name == bug) { RARE_TIME } else { CAMPAIGN_TIME };
        // Each campaign draws its own seed.
        for _ in 0..seeds {
            let report = campaign(&copy, bug, time)?;
            let finding = &report["findings"][0];
            if finding.is_null() {
                misses.push(bug);
                println!("| {bug} | missed | {} |", report["failures"]);
            } else {
                let by = finding["target"].as_str().unwrap_or("sampler");
                println!("| {bug} | {by} | {} |", seconds(&report));
            }
        }
    }
    ensure!(misses.is_empty(), "the campaign misses {}", misses.join(", "));
    Ok(())
}
