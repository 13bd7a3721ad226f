//! Compares the speed of our fuzz targets with that of a naive target built with the same flags.

use std::fs;
use std::path::Path;
use std::process::Command;
use std::time::Instant;

use anyhow::{Result, ensure};
use hiring_checkout::{Changes, Sanitizer};
use hiring_judge::properties::{BUDGETS_MARK, KNOWN_CAUSES_VARIABLE};

use crate::tools::{Fixture, NEVER_CANCEL, in_workspace, median, median_ratio, workspace};

const SECONDS: u32 = 8;
const MAX_ROUNDS: usize = 5;
const TARGETS: [&str; 3] = ["plain", "differential", "large"];
/// The entry that `cargo fuzz add` would write. It is appended to the manifest in a copy of the
/// checkout.
const PLAIN_TARGET: &str = r#"
[[bin]]
name = "plain"
path = "../crates/bench/examples/plain_target.rs"
"#;

/// A target's throughput per second.
#[derive(Clone, Copy)]
struct Rate {
    /// Fuzzer inputs. Each input is one list of workers.
    lists: f64,
    /// Instances solved: a list of workers counts once for each budget that it is solved under.
    instances: f64,
}

pub fn run(fixture: &Fixture) -> Result<()> {
    let manifest = fs::read_to_string(in_workspace("fuzz/Cargo.toml"))? + PLAIN_TARGET;
    let mut changes = Changes::default();
    changes.files.insert("fuzz/Cargo.toml".into(), manifest.into());
    let copy = workspace()?.copy_work_tree("plain-target", &changes, NEVER_CANCEL)?;
    let names = TARGETS.map(str::to_owned);
    let executables = copy.checkout().build_fuzz_targets(Sanitizer::None, &names, NEVER_CANCEL)?;

    let mut rates = vec![Vec::new(); executables.len()];
    for _ in 0..fixture.rounds.min(MAX_ROUNDS) {
        for (executable, rates) in executables.iter().zip(&mut rates) {
            rates.push(rate_of(executable, fixture)?);
        }
    }
    println!("fuzz targets from no inputs and with no sanitizer, in one second");
    let instances = |rates: &[Rate]| -> Vec<f64> { rates.iter().map(|it| it.instances).collect() };
    for (name, own) in TARGETS.iter().zip(&rates) {
        let lists = median(own.iter().map(|it| it.lists));
        let ratio = median_ratio(&instances(own), &instances(&rates[0]));
        let own = median(instances(own));
        println!(
            "  {name:<13} {own:.0} instances of {lists:.0} lists: {ratio:.2} of the plain one"
        );
    }
    Ok(())
}

fn rate_of(executable: &Path, fixture: &Fixture) -> Result<Rate> {
    let mut fuzzer = Command::new(executable);
    fuzzer.args([&format!("-max_total_time={SECONDS}"), "-print_final_stats=1"]);
    // As `hiring fuzz` does: favour fast inputs, and make targets print how many budgets they try.
    fuzzer.arg("-entropic_scale_per_exec_time=1").env(KNOWN_CAUSES_VARIABLE, "");
    let started = Instant::now();
    let log = String::from_utf8(fuzzer.current_dir(&fixture.folder).output()?.stderr)?;
    let sum_after = |mark: &str| -> f64 {
        log.lines().filter_map(|line| line.strip_prefix(mark)?.trim().parse::<f64>().ok()).sum()
    };
    let lists = sum_after("stat::number_of_executed_units:");
    ensure!(lists > 0.0, "the fuzzer gave no figures: {log}");
    let seconds = started.elapsed().as_secs_f64();
    Ok(Rate { lists: lists / seconds, instances: (lists + sum_after(BUDGETS_MARK)) / seconds })
}
