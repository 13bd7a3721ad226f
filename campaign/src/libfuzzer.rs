//! libFuzzer's flags, and what its log says.

use std::path::{Path, PathBuf};
use std::process::Command;

use hiring_harness::fuzzing::{KNOWN_CAUSES_VARIABLE, Target};

use crate::Checkout;
use crate::workplace::Workplace;

pub(crate) const TIMEOUT_SECONDS: u32 = 10;
pub(crate) const MEMORY_MIB: u32 = 2048;
const KEPT_LINES: usize = 200;

/// A target with the flags that every use of it shares. Artifacts go to the folder `artifacts`.
pub(crate) fn command(
    checkout: &Checkout,
    target: Target,
    artifacts: &Path,
    known: &[String],
) -> Command {
    let mut command = Command::new(checkout.work(&target.to_string()));
    command.args([
        format!("-max_len={}", target.max_len()),
        format!("-timeout={TIMEOUT_SECONDS}"),
        format!("-rss_limit_mb={MEMORY_MIB}"),
        format!("-report_slow_units={}", 2 * TIMEOUT_SECONDS),
        format!("-artifact_prefix={}/", artifacts.display()),
        "-print_final_stats=1".to_owned(),
        "-print_funcs=0".to_owned(),
        "-entropic_scale_per_exec_time=1".to_owned(),
    ]);
    // A backtrace of a verdict shows only the harness, and takes seconds under a sanitizer.
    command.env(KNOWN_CAUSES_VARIABLE, known.join("\n")).env("RUST_BACKTRACE", "0");
    if std::env::var_os("ASAN_OPTIONS").is_none() {
        command.env(
            "ASAN_OPTIONS",
            "detect_odr_violation=0:quarantine_size_mb=32:malloc_context_size=2",
        );
    }
    command
}

/// What one process has said so far.
#[derive(Debug, Default)]
pub(crate) struct Log {
    pub executions: u64,
    pub edges: u64,
    pub features: u64,
    pub peak_mib: u64,
    pub artifact: Option<PathBuf>,
    /// The lines that are no routine status.
    pub remarks: Vec<String>,
}

impl Log {
    pub fn read(&mut self, line: &str) {
        let raise = |figure: &mut u64, label: &str| {
            let digits = line.split_once(label).and_then(|(_, rest)| {
                rest.trim_start().split(|each: char| !each.is_ascii_digit()).next()?.parse().ok()
            });
            *figure = digits.unwrap_or(0).max(*figure);
        };
        if line.starts_with('#') && line.contains("exec/s") {
            raise(&mut self.executions, "#");
            raise(&mut self.edges, "cov:");
            raise(&mut self.features, "ft:");
            raise(&mut self.peak_mib, "rss:");
        } else if line.starts_with("stat::") {
            raise(&mut self.executions, "number_of_executed_units:");
            raise(&mut self.peak_mib, "peak_rss_mb:");
        } else if let Some((_, path)) = line.split_once("Test unit written to ") {
            self.artifact = Some(path.into());
        } else if !line.is_empty() && !line.starts_with("INFO:") && self.remarks.len() < KEPT_LINES
        {
            self.remarks.push(line.to_owned());
        }
    }

    /// What follows `mark` on the first line that begins with it.
    pub fn after(&self, mark: &str) -> Option<&str> {
        self.remarks.iter().find_map(|line| line.strip_prefix(mark))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn figures_come_from_status_lines_and_not_from_stack_frames() {
        let mut log = Log::default();
        let lines = [
            "#512\tNEW    cov: 40 ft: 95 corp: 7/80b lim: 9 exec/s: 0 rss: 31Mb L: 3/4 MS: 1 CrossOver-",
            "#9999 0x55 in main cov: 77",
            "SUMMARY: libFuzzer: timeout",
            "artifact_prefix='a/'; Test unit written to a/timeout-1f",
            "stat::number_of_executed_units: 700",
            "stat::peak_rss_mb:              33",
        ];
        lines.into_iter().for_each(|line| log.read(line));
        assert_eq!((log.executions, log.edges, log.features, log.peak_mib), (700, 40, 95, 33));
        assert_eq!(log.artifact, Some("a/timeout-1f".into()));
        assert_eq!(log.after("SUMMARY: "), Some("libFuzzer: timeout"));
    }
}
