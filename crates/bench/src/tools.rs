//! Builds programs and inputs in a temporary folder, and times commands with hyperfine.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use anyhow::{Context, Result, ensure};
use hiring_checkout::{Checkout, Product};
use hiring_gen::Recipe;
use hiring_problem::text::instance_bytes;
use hiring_problem::{Instance, Limits};
use serde_json::Value;
use tempfile::TempDir;

/// A cancellation check that never cancels. Ctrl-C simply ends the whole benchmark.
pub const NEVER_CANCEL: &(dyn Fn() -> bool + Sync) = &|| false;

/// What all benchmarks share: a temporary folder, the release binary, and the number of rounds.
pub struct Fixture {
    pub folder: TempDir,
    pub hiring: PathBuf,
    pub rounds: usize,
}

pub fn generate(family: &str, seed: u64, n: usize, limits: Limits) -> Result<Instance> {
    Ok(Recipe::new(family.parse()?, seed, n, limits)?.build())
}

pub fn in_workspace(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../..").join(path)
}

pub fn workspace() -> Result<Checkout> {
    Checkout::around(Path::new(env!("CARGO_MANIFEST_DIR"))).context("the checkout is gone")
}

pub fn quoted(path: &Path) -> Result<String> {
    Ok(shlex::try_quote(&path.to_string_lossy())?.into_owned())
}

/// Standard output of a command that must succeed.
pub fn output_of(command: &mut Command) -> Result<String> {
    let output =
        command.stdin(Stdio::null()).output().with_context(|| format!("cannot run {command:?}"))?;
    ensure!(
        output.status.success(),
        "{command:?} failed: {}",
        String::from_utf8_lossy(&output.stderr)
    );
    Ok(String::from_utf8(output.stdout)?)
}

pub fn median(values: impl IntoIterator<Item = f64>) -> f64 {
    let mut values: Vec<f64> = values.into_iter().collect();
    values.sort_by(f64::total_cmp);
    values[values.len() / 2]
}

/// The median of the per-round ratios. Within a round, both sides run under the same machine load.
pub fn median_ratio(above: &[f64], below: &[f64]) -> f64 {
    median(above.iter().zip(below).map(|(above, below)| above / below))
}

impl Fixture {
    pub fn new(rounds: usize) -> Result<Self> {
        ensure!(!cfg!(debug_assertions), "run the benchmarks with --release");
        let hiring = workspace()?.build(Product::Hiring, NEVER_CANCEL)?.executable().to_owned();
        Ok(Self { folder: TempDir::new()?, hiring, rounds })
    }

    pub fn executable(&self, program: &Path) -> Result<PathBuf> {
        if program.extension().is_none_or(|ending| ending != "cpp") {
            return std::path::absolute(program).context("cannot find the rival");
        }
        let built = self.folder.path().join(program.file_stem().unwrap_or_default());
        output_of(Command::new("g++").arg("-O2").arg(program).arg("-o").arg(&built))?;
        Ok(built)
    }

    pub fn input(&self, name: &str, instance: &Instance) -> Result<PathBuf> {
        let path = self.folder.path().join(format!("{name}.in"));
        fs::write(&path, instance_bytes(instance))?;
        // Flush now, or the kernel would write the file during the measurement.
        fs::File::open(&path)?.sync_all()?;
        Ok(path)
    }

    pub fn solve_command(&self, input: &Path) -> Result<String> {
        Ok(format!("{} solve < {}", quoted(&self.hiring)?, quoted(input)?))
    }

    /// Milliseconds for each shell command in each round. A round runs every command once.
    pub fn interleave(&self, commands: &[String], rounds: usize) -> Result<Vec<Vec<f64>>> {
        let results = self.folder.path().join("hyperfine.json");
        let mut hyperfine = Command::new("hyperfine");
        hyperfine.args(["--runs", "1", "--style", "none", "--export-json"]).arg(&results);
        // The first round warms the caches, and is dropped.
        hyperfine.args((0..=rounds).flat_map(|_| commands));
        output_of(&mut hyperfine)?;
        let json: Value = serde_json::from_slice(&fs::read(results)?)?;
        let ms = |run: usize| Some(json["results"][run]["median"].as_f64()? * 1000.0);
        let column =
            |first: usize| (1..=rounds).map(|round| ms(round * commands.len() + first)).collect();
        (0..commands.len())
            .map(column)
            .collect::<Option<_>>()
            .context("hyperfine left out a result")
    }

    pub fn peak_mib(&self, command: &str) -> Result<f64> {
        let script = format!("env time -f %M {command} 2>&1 > /dev/null | tail -n 1");
        let kib = output_of(Command::new("sh").args(["-c", &script]))?;
        Ok(kib.trim().parse::<f64>().context("GNU time is needed to measure memory")? / 1024.0)
    }
}
