//! Builds libFuzzer's command line, and parses its log.

use std::collections::{HashSet, VecDeque};
use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::Command;

use hiring_checkout::Sanitizer;
use hiring_gen::space::Grid;
use hiring_harness::fuzzing::{BROKEN_MARK, CAUSE_MARK, CELLS_MARK, KNOWN_CAUSES_VARIABLE, Target};
use hiring_harness::{Cause, Checkout};
use hiring_judge::properties::BUDGETS_MARK;
use hiring_judge::properties::uninstrumented::{LISTS_MARK, ListProgress};

use crate::work_folder::WORK;

pub(crate) const TIMEOUT_SECONDS: u32 = 10;
pub(crate) const MEMORY_MIB: u32 = 2048;
/// A long log keeps this many lines from each end, and up to this many diagnostics in between.
const KEPT_LINES: usize = 100;
const DIAGNOSTIC_MARKS: [&str; 5] =
    ["SUMMARY: ", "ERROR: ", "panicked at ", CAUSE_MARK, BROKEN_MARK];

/// Relative to the checkout. cargo-fuzz uses the same folder, so manual runs share the corpus.
pub(crate) fn corpus_folder(target: Target) -> PathBuf {
    format!("fuzz/corpus/{target}").into()
}

/// Where libFuzzer leaves a crash until it becomes a finding, relative to the checkout.
pub(crate) fn artifacts(target: Target) -> PathBuf {
    Path::new(WORK).join(format!("artifacts/{target}"))
}

/// One build of a target: `plain` (no sanitizer) or `sanitized`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Fuzzer {
    pub target: Target,
    pub sanitizer: Sanitizer,
}

impl Fuzzer {
    pub fn plain(target: Target) -> Self {
        Self { target, sanitizer: Sanitizer::None }
    }

    pub fn sanitized(target: Target) -> Self {
        Self { target, sanitizer: Sanitizer::Address }
    }

    pub fn is_sanitized(self) -> bool {
        self.sanitizer != Sanitizer::None
    }

    /// The executable's name in the work folder.
    pub fn file_name(self) -> String {
        format!("{}{}", self.target, if self.is_sanitized() { "-sanitized" } else { "" })
    }
}

/// A command for a target, with the flags that all runs share. It runs at the top of the checkout
/// with relative paths, since libFuzzer passes its own command line through a shell unquoted.
pub(crate) fn command(checkout: &Checkout, fuzzer: Fuzzer, known: &[Cause]) -> Command {
    let target = fuzzer.target;
    let relative_path = Path::new(WORK).join(fuzzer.file_name());
    let mut command = Command::new(checkout.root().join(&relative_path));
    command.arg0(relative_path).current_dir(checkout.root());
    command.args([
        format!("-max_len={}", target.max_len()),
        format!("-timeout={TIMEOUT_SECONDS}"),
        format!("-rss_limit_mb={MEMORY_MIB}"),
        format!("-report_slow_units={}", 2 * TIMEOUT_SECONDS),
        format!("-artifact_prefix={}/", artifacts(target).display()),
        "-print_final_stats=1".to_owned(),
        "-print_funcs=0".to_owned(),
        "-entropic_scale_per_exec_time=1".to_owned(),
    ]);
    ignore_known_causes(&mut command, known);
    if std::env::var_os("ASAN_OPTIONS").is_none() {
        command.env(
            "ASAN_OPTIONS",
            "detect_odr_violation=0:quarantine_size_mb=32:malloc_context_size=2",
        );
    }
    command
}

/// Tells a process that runs fuzz inputs to ignore failures whose cause is in `known`.
pub(crate) fn ignore_known_causes(command: &mut Command, known: &[Cause]) {
    let known: Vec<String> = known.iter().map(Cause::to_string).collect();
    // A failed check's backtrace shows only harness code, and takes seconds under a sanitizer.
    command.env(KNOWN_CAUSES_VARIABLE, known.join("\n")).env("RUST_BACKTRACE", "0");
}

/// The inputs that a merge started and never finished. libFuzzer's control file has two lines of
/// counts, then the paths, and then a `STARTED` and an `FT` line for each input.
pub(crate) fn deaths_in_merge(control: &str) -> Vec<&Path> {
    let paths: Vec<&str> = control.lines().skip(2).collect();
    let indices = |event: &'static str| {
        let rests = control.lines().filter_map(move |line| line.strip_prefix(event));
        rests.filter_map(|rest| rest.split(' ').next()?.parse::<usize>().ok())
    };
    let finished: HashSet<usize> = indices("FT ").collect();
    let unfinished = indices("STARTED ").filter(|index| !finished.contains(index));
    unfinished.filter_map(|index| paths.get(index).copied()).map(Path::new).collect()
}

/// One process's log so far, parsed.
#[derive(Debug, Default)]
pub(crate) struct Log {
    pub executions: u64,
    pub edges: u64,
    pub features: u64,
    pub peak_mib: u64,
    /// The input on which the process failed.
    pub artifact: Option<PathBuf>,
    /// The feature count after the initial corpus had run.
    pub features_at_start: Option<u64>,
    /// Counts of instances by size and largest value, not yet added to the report.
    pub grid: Grid,
    /// How many budgets were tried besides each input's own W, not yet added to the report.
    pub further_budgets: u64,
    /// The latest progress that `hiring uninstrumented` printed, not yet added to the report.
    pub list_progress: Option<ListProgress>,
    /// The first lines other than routine status, and any diagnostics that follow them.
    early_remarks: Vec<String>,
    last_remarks: VecDeque<String>,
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
            if line.contains("INITED") {
                self.features_at_start = Some(self.features);
            }
        } else if let Some(json) = line.strip_prefix(CELLS_MARK) {
            self.grid.add(&serde_json::from_str(json).unwrap_or_default());
        } else if let Some(number) = line.strip_prefix(BUDGETS_MARK) {
            self.further_budgets += number.parse().unwrap_or(0);
        } else if let Some(json) = line.strip_prefix(LISTS_MARK) {
            self.list_progress = serde_json::from_str(json).ok();
        } else if line.starts_with("stat::") {
            raise(&mut self.executions, "number_of_executed_units:");
            raise(&mut self.peak_mib, "peak_rss_mb:");
        } else if let Some((_, path)) = line.split_once("Test unit written to ") {
            // A slow input is not a failure: libFuzzer saves it and carries on. libFuzzer's clock
            // includes system sleep, and a truly slow input would have hit the timeout first.
            if !path.rsplit('/').next().is_some_and(|name| name.starts_with("slow-unit-")) {
                self.artifact = Some(path.into());
            }
        } else if !line.is_empty() && !line.starts_with("INFO:") {
            self.remark(line);
        }
    }

    fn remark(&mut self, line: &str) {
        self.last_remarks.push_back(line.to_owned());
        if self.last_remarks.len() > KEPT_LINES
            && let Some(oldest) = self.last_remarks.pop_front()
        {
            let is_diagnostic = DIAGNOSTIC_MARKS.iter().any(|mark| oldest.contains(mark));
            if self.early_remarks.len() < KEPT_LINES * if is_diagnostic { 2 } else { 1 } {
                self.early_remarks.push(oldest);
            }
        }
    }

    pub fn remarks(&self) -> impl DoubleEndedIterator<Item = &str> {
        self.early_remarks.iter().chain(&self.last_remarks).map(String::as_str)
    }

    /// What follows `mark` on the first line that begins with it.
    pub fn after(&self, mark: &str) -> Option<&str> {
        self.remarks().find_map(|line| line.strip_prefix(mark))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_summary_survives_any_number_of_lines_before_and_after_it() {
        let mut log = Log::default();
        let frames = || std::iter::repeat_n("    #7 0x55 in f", 5000);
        let lines = frames().chain(["SUMMARY: AddressSanitizer: use-after-free"]).chain(frames());
        lines.chain(["the end"]).for_each(|line| log.read(line));
        assert_eq!(log.after("SUMMARY: "), Some("AddressSanitizer: use-after-free"));
        assert_eq!((log.remarks().count(), log.remarks().last()), (201, Some("the end")));
    }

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
