//! Measures cases per second of `verify` and `stress`, against two baselines: a shell loop that
//! generates, runs and compares, and just spawning the program.

use std::fs::File;
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use anyhow::{Context, Result, ensure};
use hiring_problem::Limits;
use serde_json::Value;

use crate::tools::{Fixture, generate, in_workspace, median, median_ratio, output_of};

const SHELL_CASES: u32 = 200;
const SPAWN_TIME: Duration = Duration::from_secs(2);

pub fn run(fixture: &Fixture) -> Result<()> {
    let solution = fixture.executable(&in_workspace("corpus/judges/exact.cpp"))?;
    fixture.executable(&in_workspace("crates/bench/generator.cpp"))?;
    let input = fixture.input("tiny", &generate("uniform", 0, 5, Limits::Contest)?)?;
    let stress = ["stress", "--", &solution.to_string_lossy()].map(str::to_owned);

    let mut rates = [const { Vec::new() }; 4];
    for _ in 0..fixture.rounds.min(7) {
        rates[0].push(shell_loop(fixture)?);
        // With `--limits contest`, `verify` skips its enumerated tiny cases. They are cheaper than
        // random cases, and would inflate the rate.
        rates[1].push(harness(fixture, &["verify".to_owned()])?);
        rates[2].push(harness(fixture, &stress)?);
        rates[3].push(bare_spawning(&solution, &input)?);
    }
    let [shell, verify, stress, spawning] = rates.clone().map(median);
    println!("cases a second at N <= 8, on all cores");
    println!("  shell loop {shell:.0}, bare spawning {spawning:.0}");
    println!("  verify {verify:.0}: {:.0}x the shell loop", median_ratio(&rates[1], &rates[0]));
    let (to_shell, to_spawning) =
        (median_ratio(&rates[2], &rates[0]), median_ratio(&rates[2], &rates[3]));
    println!(
        "  stress {stress:.0}: {to_shell:.1}x the shell loop, {:.0}% of bare spawning",
        100.0 * to_spawning
    );
    Ok(())
}

fn shell_loop(fixture: &Fixture) -> Result<f64> {
    let case = "./generator $i > in && ./exact < in > a && ./exact < in > b && cmp a b || exit 1";
    let script = format!("for ((i = 0; i < {SHELL_CASES}; i++)); do {case}; done");
    let started = Instant::now();
    output_of(Command::new("bash").args(["-c", &script]).current_dir(fixture.folder.path()))?;
    Ok(f64::from(SHELL_CASES) / started.elapsed().as_secs_f64())
}

fn harness(fixture: &Fixture, words: &[String]) -> Result<f64> {
    let flags = ["--max-n", "8", "--limits", "contest", "--time", "2s", "--json"];
    let mut command = Command::new(&fixture.hiring);
    command.arg(&words[0]).args(flags).args(&words[1..]).current_dir(fixture.folder.path());
    let started = Instant::now();
    let summary: Value = serde_json::from_str(&output_of(&mut command)?)?;
    Ok(summary["cases"].as_f64().context("the summary has no cases")?
        / started.elapsed().as_secs_f64())
}

/// Runs per second when every core does nothing but start the program and wait for it.
fn bare_spawning(program: &Path, input: &Path) -> Result<f64> {
    let started = Instant::now();
    let spawn = || -> Result<f64> {
        let mut runs = 0.0;
        while started.elapsed() < SPAWN_TIME {
            ensure!(
                Command::new(program)
                    .stdin(File::open(input)?)
                    .stdout(Stdio::null())
                    .status()?
                    .success()
            );
            runs += 1.0;
        }
        Ok(runs)
    };
    let cores = std::thread::available_parallelism()?.get();
    let runs: Result<f64> = std::thread::scope(|scope| {
        let threads: Vec<_> = (0..cores).map(|_| scope.spawn(spawn)).collect();
        threads.into_iter().map(|thread| thread.join().expect("it only returns errors")).sum()
    });
    Ok(runs? / started.elapsed().as_secs_f64())
}
