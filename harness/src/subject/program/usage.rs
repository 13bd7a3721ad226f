//! Measures resident memory. A limit on address space would be simpler, but the JVM and the
//! sanitizers reserve far more of that than they ever touch.

use std::process::Command;
use std::{env, fs};

/// The highest peak of a process or any of its descendants; 0 on a system without `/proc`.
pub(super) fn peak_bytes(pid: u32) -> u64 {
    let read = |name: &str| fs::read_to_string(format!("/proc/{pid}/{name}")).unwrap_or_default();
    let status = read("status");
    let peak = status.lines().find_map(|line| line.strip_prefix("VmHWM:")?.strip_suffix("kB"));
    let own_kib: u64 = peak.and_then(|kib| kib.trim().parse().ok()).unwrap_or(0);
    let children = read(&format!("task/{pid}/children"));
    let children = children.split_whitespace().filter_map(|child| child.parse().ok());
    children.map(peak_bytes).fold(own_kib * 1024, u64::max)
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
