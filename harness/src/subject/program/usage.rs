//! What a running program uses, as `/proc` tells it. On a system without, everything reads as zero.
//!
//! Memory is measured because a limit on address space would break the JVM and the sanitizers,
//! which reserve far more than they ever touch.

use std::process::Command;
use std::time::Duration;
use std::{env, fs};

fn read(process: impl std::fmt::Display, name: &str) -> String {
    fs::read_to_string(format!("/proc/{process}/{name}")).unwrap_or_default()
}

/// The highest value of `measure` on a process or any of its descendants.
fn highest<T: Ord>(pid: u32, measure: &impl Fn(u32) -> T) -> T {
    let children = read(pid, &format!("task/{pid}/children"));
    let children = children.split_whitespace().filter_map(|child| child.parse().ok());
    children.map(|child| highest(child, measure)).fold(measure(pid), T::max)
}

/// Peak resident memory.
pub(super) fn peak_bytes(pid: u32) -> u64 {
    highest(pid, &|pid| {
        let status = read(pid, "status");
        let peak = status.lines().find_map(|line| line.strip_prefix("VmHWM:")?.strip_suffix("kB"));
        peak.and_then(|kib| kib.trim().parse::<u64>().ok()).unwrap_or(0) * 1024
    })
}

fn wait_in(schedstat: &str) -> Duration {
    Duration::from_nanos(schedstat.split(' ').nth(1).and_then(|ns| ns.parse().ok()).unwrap_or(0))
}

/// How long the program has been ready to run, but without a core.
pub(super) fn time_starved(pid: u32) -> Duration {
    highest(pid, &|pid| wait_in(&read(pid, "schedstat")))
}

/// The same for the calling thread, over all its life.
pub(super) fn own_time_starved() -> Duration {
    wait_in(&read("thread-self", "schedstat"))
}

/// These runtimes hold on to freed memory in proportion to the machine's, unless told otherwise.
pub(super) fn advise_runtimes(command: &mut Command, limit_bytes: u64) {
    let heap_bytes = limit_bytes.saturating_sub(64 << 20).max(limit_bytes / 2).max(16 << 20);
    let advice = [
        (
            "JAVA_TOOL_OPTIONS",
            format!("-XX:MaxRAM={heap_bytes} -XX:MaxRAMPercentage=90 -XX:MinRAMPercentage=90"),
        ),
        ("ASAN_OPTIONS", format!("quarantine_size_mb={}", (limit_bytes >> 23).min(256))),
    ];
    command.envs(advice.into_iter().filter(|(variable, _)| env::var_os(variable).is_none()));
}
