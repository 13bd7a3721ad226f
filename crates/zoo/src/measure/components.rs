//! `hiring-zoo parts`: times how long each part of a fuzzing campaign (a fuzz target, or random
//! sampling) takes alone to find each of the injected bugs that `verify` may miss.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Instant;

use anyhow::{Context, Result, bail, ensure};
use hiring_checkout::{Checkout, Sanitizer};
use hiring_harness::fuzzing::{CAUSE_MARK, Target};
use hiring_runner::{follow, map_in_parallel};
use hiring_zoo::planting::{FAULT_VARIABLE, Planted, rare_bugs};

use super::injected::inject;

const SECONDS_ALONE: u32 = 60;

enum Component {
    Sampler,
    Target { name: String, executable: PathBuf },
}

impl Component {
    fn name(&self) -> &str {
        match self {
            Self::Sampler => "sampler",
            Self::Target { name, .. } => name,
        }
    }
}

pub fn run(seeds: u64, only_component: Option<&str>, only: &[String]) -> Result<()> {
    let (copy, bugs) = inject(rare_bugs(), only)?;
    let mut components = build_components(&copy)?;
    components.retain(|component| only_component.is_none_or(|name| name == component.name()));
    ensure!(!components.is_empty(), "a component is the sampler or a fuzz target");
    let names: Vec<&str> = components.iter().map(Component::name).collect();
    println!("| bug | {} |\n|---|{}", names.join(" | "), "---|".repeat(components.len()));

    for bug in bugs {
        println!("| {bug} | {} |", row(&copy, &components, bug, seeds)?.join(" | "));
    }
    Ok(())
}

fn build_components(copy: &Planted) -> Result<Vec<Component>> {
    let checkout = Checkout::around(&copy.root)
        .context("the copy with the injected bugs is not a checkout")?;
    let names: Vec<String> = Target::all().map(|target| target.to_string()).collect();
    let executables = checkout.build_fuzz_targets(Sanitizer::None, &names, &|| false)?;
    let mut components = vec![Component::Sampler];
    for (name, executable) in names.into_iter().zip(executables) {
        components.push(Component::Target { name, executable });
    }
    Ok(components)
}

/// For each component, the seconds that it takes to find the bug on each seed, on one core.
fn row(copy: &Planted, components: &[Component], bug: &str, seeds: u64) -> Result<Vec<String>> {
    let mut runs = Vec::new();
    for component in components {
        runs.extend((1..=seeds).map(|seed| (component, seed)));
    }
    let time = |_, &(component, seed): &(&Component, u64)| -> Result<String> {
        let started = Instant::now();
        if !finds(copy, component, bug, seed)? {
            return Ok("–".to_owned());
        }
        Ok(format!("{:.0}", started.elapsed().as_secs_f64().ceil()))
    };
    let times = map_in_parallel(&runs, std::thread::available_parallelism()?, time)?;
    Ok(times.chunks(seeds as usize).map(|cell| cell.join(", ")).collect())
}

/// Whether a component finds the bug in time, from an empty corpus. Any other failure is an error.
fn finds(copy: &Planted, component: &Component, bug: &str, seed: u64) -> Result<bool> {
    let folder = copy.root.join(format!("target/parts/{bug}/{}-{seed}", component.name()));
    let _ = fs::remove_dir_all(&folder);
    fs::create_dir_all(&folder)?;
    let mut command = match component {
        Component::Sampler => sampler(copy, bug, seed, &folder),
        Component::Target { executable, .. } => fuzzer(executable, bug, seed, &folder),
    };
    let log_path = folder.join("log");
    let mut names_a_cause = false;
    let mut read = |line: &str| names_a_cause |= line.contains(CAUSE_MARK);
    let status =
        follow(&mut command, &log_path, &|| false, &mut read)?.context("it was stopped")?;
    if status.success() {
        return Ok(false);
    }
    let is_finding = match component {
        Component::Sampler => status.code() == Some(1),
        Component::Target { .. } => names_a_cause,
    };
    if !is_finding {
        bail!("{} failed without a finding: see {}", component.name(), log_path.display());
    }
    Ok(true)
}

fn sampler(copy: &Planted, bug: &str, seed: u64, folder: &Path) -> Command {
    let mut command = copy.hiring(bug);
    command.args(["verify", "--sampled-only", "--jobs=1", "--shrink-time=0s"]);
    command.args([format!("--time={SECONDS_ALONE}s"), format!("--seed={seed}")]);
    command.arg("--out").arg(folder);
    command
}

fn fuzzer(executable: &Path, bug: &str, seed: u64, folder: &Path) -> Command {
    let mut command = Command::new(executable);
    command.current_dir(folder).env(FAULT_VARIABLE, bug).env("RUST_BACKTRACE", "0");
    command.args([format!("-max_total_time={SECONDS_ALONE}"), format!("-seed={seed}")]);
    // Of the libFuzzer flags that a campaign passes, this one changes which inputs are tried.
    command.arg("-entropic_scale_per_exec_time=1");
    command
}
