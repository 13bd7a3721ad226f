//! The pace of our fuzz targets, beside that of a plain one with the same build flags.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Instant;

use anyhow::{Context, Result};
use hiring_checkout::{Changes, Sanitizer};

use crate::tools::{NEVER, Workshop, in_workspace, median, median_ratio, workspace};

const SECONDS: u32 = 8;
const MAX_ROUNDS: usize = 5;
const OUR_TARGETS: [&str; 2] = ["differential", "large"];
/// It takes the place of the fuzz crate's, in a copy of the checkout.
const PLAIN_MANIFEST: &str = r#"
package = { name = "hiring-fuzz", edition = "2024", metadata.cargo-fuzz = true }
bin = [{ name = "plain", path = "../crates/bench/examples/plain_target.rs" }]

[dependencies]
hiring-oracle.workspace = true
hiring-problem.workspace = true
hiring-solver.workspace = true
libfuzzer-sys = { workspace = true, features = ["link_libfuzzer"] }
"#;

pub fn run(workshop: &Workshop) -> Result<()> {
    let mut executables = vec![plain_target(workshop)?];
    let names = OUR_TARGETS.map(str::to_owned);
    executables.extend(workspace()?.build_fuzz_targets(Sanitizer::None, &names, NEVER)?);

    let mut rates = vec![Vec::new(); executables.len()];
    for _ in 0..workshop.rounds.min(MAX_ROUNDS) {
        for (executable, rates) in executables.iter().zip(&mut rates) {
            rates.push(inputs_a_second(executable, workshop)?);
        }
    }
    println!("fuzz targets from no inputs and with no sanitizer, in inputs a second");
    for (name, own) in ["plain"].iter().chain(&OUR_TARGETS).zip(&rates) {
        let ratio = median_ratio(own, &rates[0]);
        println!("  {name:<13} {:.0}: {ratio:.2} of the plain one", median(own.clone()));
    }
    Ok(())
}

fn plain_target(workshop: &Workshop) -> Result<PathBuf> {
    let mut changes = Changes::default();
    changes.left_out = vec!["fuzz/src".into(), "fuzz/tests".into()];
    changes.files.insert("fuzz/Cargo.toml".into(), PLAIN_MANIFEST.into());
    // Nothing in a plain target would switch the tracing of comparisons on.
    let wrapper = fs::read_to_string(in_workspace("fuzz/instrument"))?;
    let wrapper = wrapper.replace("-Cllvm-args=-sanitizer-coverage-gated-trace-callbacks", "");
    changes.files.insert("fuzz/instrument".into(), wrapper.into());
    let copy = workspace()?.copy_work_tree("plain-target", &changes, NEVER)?;
    let built = copy.checkout().build_fuzz_targets(Sanitizer::None, &["plain".into()], NEVER)?;
    let kept = workshop.folder.path().join("plain");
    fs::copy(&built[0], &kept)?;
    Ok(kept)
}

fn inputs_a_second(executable: &Path, workshop: &Workshop) -> Result<f64> {
    let mut fuzzer = Command::new(executable);
    fuzzer.args([&format!("-max_total_time={SECONDS}"), "-print_final_stats=1"]);
    // As in a campaign, which favours quick inputs.
    fuzzer.arg("-entropic_scale_per_exec_time=1").current_dir(&workshop.folder);
    let started = Instant::now();
    let log = String::from_utf8(fuzzer.output()?.stderr)?;
    let inputs = log.lines().find_map(|line| line.strip_prefix("stat::number_of_executed_units:"));
    let inputs: f64 =
        inputs.with_context(|| format!("the fuzzer gave no figures: {log}"))?.trim().parse()?;
    Ok(inputs / started.elapsed().as_secs_f64())
}
