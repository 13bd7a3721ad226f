//! Ratios against the released commit, which is built apart.

use std::fs;
use std::process::Command;
use std::time::Instant;

use anyhow::{Context, Result};
use hiring_checkout::{Changes, Product, Sanitizer, TreeCopy};
use hiring_problem::Limits;

use crate::tools::{
    NEVER, Workshop, generate, in_workspace, median, median_ratio, quoted, workspace,
};

const RELEASED: &str = "78b2adc";
const WIDE_WORKERS: usize = 2_000_000;
const FUZZ_SECONDS: u32 = 8;
const FUZZ_ROUNDS: usize = 5;
/// Those that a campaign sets, in both revisions.
const SANITIZER_OPTIONS: &str =
    "detect_odr_violation=0:quarantine_size_mb=32:malloc_context_size=2";

/// With our probe of judging in it. It is kept among the builds, so that it is built once.
fn released_tree() -> Result<TreeCopy> {
    let mut changes = Changes::default();
    let probe = fs::read(in_workspace("bench/examples/judging.rs"))?;
    changes.files.insert("harness/examples/judging.rs".into(), probe);
    Ok(workspace()?.copy_commit(RELEASED, "released", &changes, NEVER)?)
}

pub fn wide(workshop: &Workshop) -> Result<()> {
    let released = released_tree()?;
    let theirs = quoted(released.checkout().build(Product::Hiring, NEVER)?.executable())?;
    println!("hiring solve against {RELEASED}, N = {WIDE_WORKERS}, wide limits, uniform");
    for (name, wages_per_worker) in [("many hired", 1 << 30), ("few hired", 1 << 20)] {
        let instance = generate("uniform", 0, WIDE_WORKERS, Limits::Wide)?;
        let input = workshop
            .input("wide", &instance.with_budget(WIDE_WORKERS as u64 * wages_per_worker))?;
        let commands =
            [workshop.solve_command(&input)?, format!("{theirs} solve < {}", quoted(&input)?)];
        show(name, &workshop.interleave(&commands, workshop.rounds)?);
    }
    Ok(())
}

pub fn judging(workshop: &Workshop) -> Result<()> {
    let released = released_tree()?;
    let probe_in = |package| Product::Example { package, name: "judging" };
    let ours = workspace()?.build(probe_in("hiring-bench"), NEVER)?;
    let theirs = released.checkout().build(probe_in("hiring-harness"), NEVER)?;
    let commands = [quoted(ours.executable())?, quoted(theirs.executable())?];
    println!("generating, solving and judging 10,000 to 500,000 workers against {RELEASED}");
    show("every family", &workshop.interleave(&commands, workshop.rounds.min(5))?);
    Ok(())
}

pub fn show(name: &str, times: &[Vec<f64>]) {
    let [ours, theirs] = [0, 1].map(|side| median(times[side].clone()));
    println!(
        "  {name:<17} {ours:.0} ms against {theirs:.0}: {:.1}x",
        median_ratio(&times[1], &times[0])
    );
}

/// Both sides start from the released seeds, under AddressSanitizer.
pub fn fuzzing(workshop: &Workshop) -> Result<()> {
    let released = released_tree()?;
    let seeds = released.checkout().root().join("fuzz/seeds");
    let sides = [&workspace()?, released.checkout()];
    let run = |side: usize, target: &str, flag: &str| -> Result<Pace> {
        let built = sides[side].build_fuzz_targets(Sanitizer::Address, &[target.into()], NEVER)?;
        let learned = tempfile::tempdir_in(&workshop.folder)?;
        let mut command = Command::new(&built[0]);
        command.args([flag, "-print_final_stats=1", "-max_len=1024"]);
        // As in a campaign, which favours quick inputs.
        command.arg("-entropic_scale_per_exec_time=1").arg(learned.path());
        pace(command.arg(seeds.join(target)))
    };
    println!("fuzz targets under AddressSanitizer against {RELEASED}, in inputs a second");
    let fuzzing = format!("-max_total_time={FUZZ_SECONDS}");
    // Without mutating, both sides run the very same workers.
    for (name, target, flag) in
        [("fuzzing", "differential", &*fuzzing), ("the same inputs", "large", "-runs=0")]
    {
        let mut rates = [Vec::new(), Vec::new()];
        for side in (0..2 * FUZZ_ROUNDS).map(|turn| turn % 2) {
            let Pace { inputs, seconds } = run(side, target, flag)?;
            rates[side].push(inputs / seconds);
        }
        let [ours, theirs] = rates.clone().map(median);
        println!(
            "  {target}, {name}: {ours:.0} against {theirs:.0}: {:.1}x",
            median_ratio(&rates[0], &rates[1])
        );
    }
    Ok(())
}

struct Pace {
    inputs: f64,
    seconds: f64,
}

fn pace(fuzzer: &mut Command) -> Result<Pace> {
    let started = Instant::now();
    let log = String::from_utf8(fuzzer.env("ASAN_OPTIONS", SANITIZER_OPTIONS).output()?.stderr)?;
    let inputs = log.lines().find_map(|line| line.strip_prefix("stat::number_of_executed_units:"));
    let inputs =
        inputs.with_context(|| format!("the fuzzer gave no figures: {log}"))?.trim().parse()?;
    Ok(Pace { inputs, seconds: started.elapsed().as_secs_f64() })
}
