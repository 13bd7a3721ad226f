//! Each part of the night alone against each rare fault.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Instant;

use anyhow::{Context, Result, bail, ensure};
use hiring_checkout::{Checkout, Sanitizer};
use hiring_harness::fuzzing::{CAUSE_MARK, Target};
use hiring_runner::{follow, map_in_parallel};
use hiring_zoo::planting::{FAULT_VARIABLE, Planted};

use super::injected::{inject, rare_bugs};

const SECONDS_ALONE: u32 = 60;

enum Part {
    Sampler,
    Target { name: String, executable: PathBuf },
}

impl Part {
    fn name(&self) -> &str {
        match self {
            Self::Sampler => "sampler",
            Self::Target { name, .. } => name,
        }
    }
}

pub fn run(seeds: u64, only_part: Option<&str>, only: &[String]) -> Result<()> {
    ensure!(seeds > 0, "it takes at least one seed");
    let (planted, faults) = inject(rare_bugs(), only)?;
    let mut parts = build_parts(&planted)?;
    parts.retain(|part| only_part.is_none_or(|name| name == part.name()));
    ensure!(!parts.is_empty(), "a part is the sampler or a fuzz target");
    let names: Vec<&str> = parts.iter().map(Part::name).collect();
    println!("| fault | {} |\n|---|{}", names.join(" | "), "---|".repeat(parts.len()));

    for fault in faults {
        println!("| {fault} | {} |", row(&planted, &parts, fault, seeds)?.join(" | "));
    }
    Ok(())
}

fn build_parts(planted: &Planted) -> Result<Vec<Part>> {
    let checkout = Checkout::around(&planted.root).context("the planted copy is no checkout")?;
    let names: Vec<String> = Target::all().map(|target| target.to_string()).collect();
    let executables = checkout.build_fuzz_targets(Sanitizer::None, &names, &|| false)?;
    let mut parts = vec![Part::Sampler];
    for (name, executable) in names.into_iter().zip(executables) {
        parts.push(Part::Target { name, executable });
    }
    Ok(parts)
}

/// For each part, its seconds to find the fault on each seed. Every run has one core.
fn row(planted: &Planted, parts: &[Part], fault: &str, seeds: u64) -> Result<Vec<String>> {
    let mut runs = Vec::new();
    for part in parts {
        runs.extend((1..=seeds).map(|seed| (part, seed)));
    }
    let time = |_, &(part, seed): &(&Part, u64)| -> Result<String> {
        let started = Instant::now();
        if !finds(planted, part, fault, seed)? {
            return Ok("–".to_owned());
        }
        Ok(format!("{:.0}", started.elapsed().as_secs_f64().ceil()))
    };
    let times = map_in_parallel(&runs, std::thread::available_parallelism()?, time)?;
    Ok(times.chunks(seeds as usize).map(|cell| cell.join(", ")).collect())
}

/// Whether one part, from no inputs, finds the fault in its time. Any other failure is an error.
fn finds(planted: &Planted, part: &Part, fault: &str, seed: u64) -> Result<bool> {
    let folder = planted.root.join(format!("target/parts/{fault}/{}-{seed}", part.name()));
    let _ = fs::remove_dir_all(&folder);
    fs::create_dir_all(&folder)?;
    let mut command = match part {
        Part::Sampler => sampler(planted, fault, seed, &folder),
        Part::Target { executable, .. } => fuzzer(executable, fault, seed, &folder),
    };
    let log_path = folder.join("log");
    let mut names_a_cause = false;
    let mut read = |line: &str| names_a_cause |= line.contains(CAUSE_MARK);
    let status =
        follow(&mut command, &log_path, &|| false, &mut read)?.context("it was stopped")?;
    if status.success() {
        return Ok(false);
    }
    let is_finding = match part {
        Part::Sampler => status.code() == Some(1),
        Part::Target { .. } => names_a_cause,
    };
    if !is_finding {
        bail!("{} failed without a finding: see {}", part.name(), log_path.display());
    }
    Ok(true)
}

fn sampler(planted: &Planted, fault: &str, seed: u64, folder: &Path) -> Command {
    let mut command = planted.hiring(fault);
    command.args(["verify", "--sampled-only", "--jobs=1", "--shrink-time=0s"]);
    command.args([format!("--time={SECONDS_ALONE}s"), format!("--seed={seed}")]);
    command.arg("--out").arg(folder);
    command
}

fn fuzzer(executable: &Path, fault: &str, seed: u64, folder: &Path) -> Command {
    let mut command = Command::new(executable);
    command.current_dir(folder).env(FAULT_VARIABLE, fault).env("RUST_BACKTRACE", "0");
    command.args([format!("-max_total_time={SECONDS_ALONE}"), format!("-seed={seed}")]);
    // Of a campaign's flags, this one changes which inputs are tried.
    command.arg("-entropic_scale_per_exec_time=1");
    command
}
