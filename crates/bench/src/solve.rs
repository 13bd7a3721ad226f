//! Times `hiring solve` as a whole process: against other solutions, by input kind, and by size.

use std::path::PathBuf;

use anyhow::Result;
use hiring_gen::Family;
use hiring_problem::{Instance, Limits};

use crate::tools::{Fixture, generate, in_workspace, median, median_ratio, quoted};

const WORKERS: usize = 500_000;

pub fn uniform(budget: u64) -> Result<Instance> {
    Ok(generate("uniform", 0, WORKERS, Limits::Contest)?.with_budget(budget))
}

pub fn against_rivals(fixture: &Fixture, rivals: &[PathBuf]) -> Result<()> {
    let default = [in_workspace("corpus/judges/exact.cpp")];
    let inputs = [
        ("uniform, W = 10^6", uniform(1_000_000)?),
        ("uniform, W = 10^9", uniform(1_000_000_000)?),
        ("uniform, W = 10^10", uniform(10_000_000_000)?),
        ("clustered", generate("clustered", 0, WORKERS, Limits::Contest)?),
    ];
    for rival in if rivals.is_empty() { &default } else { rivals } {
        let executable = quoted(&fixture.executable(rival)?)?;
        println!("hiring solve against {}, N = {WORKERS}", rival.display());
        let mut product = 1.0;
        for (name, instance) in &inputs {
            let input = fixture.input("rival", instance)?;
            let commands =
                [fixture.solve_command(&input)?, format!("{executable} < {}", quoted(&input)?)];
            let times = fixture.interleave(&commands, fixture.rounds)?;
            let [ours, theirs] = [0, 1].map(|side| median(times[side].clone()));
            let (our_mib, their_mib) =
                (fixture.peak_mib(&commands[0])?, fixture.peak_mib(&commands[1])?);
            let ratio = median_ratio(&times[1], &times[0]);
            product *= ratio;
            println!(
                "  {name:<20} {ours:5.1} ms against {theirs:5.1}: {ratio:4.1}x   {our_mib:4.1} MiB against {their_mib:4.1}"
            );
        }
        println!("  geometric mean {:.1}x", product.powf(1.0 / inputs.len() as f64));
    }
    Ok(())
}

/// Times every kind of generated input with a few runs, then measures the slowest six properly.
pub fn slowest_families(fixture: &Fixture) -> Result<()> {
    let baseline = fixture.solve_command(&fixture.input("uniform", &uniform(1_000_000_000)?)?)?;
    let measure = |family: Family, seed: u64, rounds: usize| -> Result<(f64, f64, f64)> {
        let input =
            fixture.input("family", &generate(family.name(), seed, WORKERS, Limits::Contest)?)?;
        let commands = [fixture.solve_command(&input)?, baseline.clone()];
        let times = fixture.interleave(&commands, rounds)?;
        Ok((
            median_ratio(&times[0], &times[1]),
            median(times[0].clone()),
            fixture.peak_mib(&commands[0])?,
        ))
    };
    let mut screened = Vec::new();
    for family in Family::all() {
        for seed in 0..family.variants().max(6) {
            screened.push((measure(family, seed, 3)?, family, seed));
        }
    }
    screened.sort_by(|left, right| right.0.0.total_cmp(&left.0.0));
    println!("the slowest of {} inputs, against uniform with W = 10^9", screened.len());
    for &(_, family, seed) in &screened[..6] {
        let (ratio, ms, mib) = measure(family, seed, fixture.rounds)?;
        println!("  {family:<14} seed {seed:<2} {ms:5.1} ms: {ratio:4.2}x   {mib:4.1} MiB");
    }
    println!(
        "  most memory on any: {:.1} MiB",
        screened.iter().map(|row| row.0.2).fold(0.0, f64::max)
    );
    Ok(())
}

pub fn scaling(fixture: &Fixture) -> Result<()> {
    println!("N = {} against {WORKERS}, wide limits, uniform", 10 * WORKERS);
    for (name, wages_per_worker) in [("many hired", 1 << 30), ("few hired", 1 << 20)] {
        let command = |n: usize| -> Result<String> {
            let instance =
                generate("uniform", 0, n, Limits::Wide)?.with_budget(n as u64 * wages_per_worker);
            fixture.solve_command(&fixture.input(&format!("wide-{n}"), &instance)?)
        };
        let commands = [command(10 * WORKERS)?, command(WORKERS)?];
        let times = fixture.interleave(&commands, fixture.rounds)?;
        let [large, small] = [0, 1].map(|side| median(times[side].clone()));
        let (large_mib, small_mib) =
            (fixture.peak_mib(&commands[0])?, fixture.peak_mib(&commands[1])?);
        let (time, memory) = (median_ratio(&times[0], &times[1]), large_mib / small_mib);
        println!(
            "  {name:<17} {large:.0} ms against {small:.1}: {time:.1}x   {large_mib:.0} MiB against {small_mib:.1}: {memory:.1}x"
        );
    }
    Ok(())
}
