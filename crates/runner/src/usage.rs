//! Samples the memory and CPU time of a running program from `/proc`.
//!
//! Memory is sampled because a limit on address space would break the JVM and the sanitizers, which
//! reserve far more than they ever touch.

use std::collections::HashMap;
use std::process::Command;
use std::time::{Duration, Instant};
use std::{env, fs};

fn read(path: &str) -> String {
    fs::read_to_string(format!("/proc/{path}")).unwrap_or_default()
}

/// The peak resident memory of one live process, or `None` on a system without `/proc`.
pub fn peak_bytes(pid: u32) -> Option<u64> {
    bytes_in(&read(&format!("{pid}/status")), "VmHWM:")
}

fn bytes_in(status: &str, label: &str) -> Option<u64> {
    let size = status.lines().find_map(|line| line.strip_prefix(label)?.strip_suffix("kB"))?;
    Some(size.trim().parse::<u64>().ok()? * 1024)
}

/// How a thread has spent its time.
pub(crate) struct ThreadTimes {
    /// On a core.
    pub running: Duration,
    /// Ready to run, but without a core.
    pub waiting: Duration,
}

fn thread_times(thread: &str) -> Option<ThreadTimes> {
    let schedstat = read(&format!("{thread}/schedstat"));
    let mut times = schedstat.split(' ').map(|ns| ns.parse().ok().map(Duration::from_nanos));
    Some(ThreadTimes { running: times.next()??, waiting: times.next()?? })
}

/// `None` on a system without scheduler statistics.
pub(crate) fn main_thread_times(pid: u32) -> Option<ThreadTimes> {
    thread_times(&pid.to_string()).filter(|times| !times.running.is_zero())
}

fn time_starved(thread: &str) -> Duration {
    thread_times(thread).map_or(Duration::ZERO, |times| times.waiting)
}

/// Whether every thread of a process is waiting for something, or `None` without `/proc`.
pub(crate) fn is_asleep(pid: u32) -> Option<bool> {
    let states: Vec<String> = threads_of(pid).map(|it| read(&format!("{it}/status"))).collect();
    if states.is_empty() {
        return None;
    }
    Some(states.iter().all(|status| status.contains("\nState:\tS")))
}

fn threads_of(pid: u32) -> impl Iterator<Item = String> {
    let entries = fs::read_dir(format!("/proc/{pid}/task")).into_iter().flatten().flatten();
    entries.map(move |entry| format!("{pid}/task/{}", entry.file_name().display()))
}

/// Accumulates resource samples of a process, its threads and all its descendants.
#[derive(Default)]
pub(crate) struct UsageMeter {
    /// The highest peak resident memory of any one process.
    pub peak_bytes: u64,
    /// The largest main-thread stack of any process.
    pub stack_bytes: u64,
    /// The highest CPU time of any one thread. In Java the main thread only waits.
    pub time_running: Duration,
    /// When a sample last showed that the descendants' CPU time had changed.
    pub last_child_work: Option<Instant>,
    /// The total CPU time of the descendants at the last sample.
    children_running: Duration,
    /// Time spent waiting for a core: the sum, over all samples, of the longest wait of any thread.
    starved: Duration,
    starved_by_thread: HashMap<String, Duration>,
    /// How long the sampling thread itself had waited for a core, at the first sample.
    watcher_starved_at_first: Option<Duration>,
}

impl UsageMeter {
    pub fn sample(&mut self, root: u32) {
        self.watcher_starved_at_first.get_or_insert_with(|| time_starved("thread-self"));
        let earlier = std::mem::take(&mut self.starved_by_thread);
        let (mut processes, mut longest_wait) = (vec![root], Duration::ZERO);
        let mut children_running = Duration::ZERO;
        while let Some(pid) = processes.pop() {
            let status = read(&format!("{pid}/status"));
            self.peak_bytes = self.peak_bytes.max(bytes_in(&status, "VmHWM:").unwrap_or(0));
            self.stack_bytes = self.stack_bytes.max(bytes_in(&status, "VmStk:").unwrap_or(0));
            for thread in threads_of(pid) {
                let children = read(&format!("{thread}/children"));
                processes.extend(children.split(' ').filter_map(|pid| pid.parse::<u32>().ok()));
                let Some(ThreadTimes { running, waiting: starved }) = thread_times(&thread) else {
                    continue;
                };
                self.time_running = self.time_running.max(running);
                if pid != root {
                    children_running += running;
                }
                let before = earlier.get(&thread).copied().unwrap_or_default();
                longest_wait = longest_wait.max(starved.saturating_sub(before));
                self.starved_by_thread.insert(thread, starved);
            }
        }
        self.starved += longest_wait;
        if std::mem::replace(&mut self.children_running, children_running) != children_running {
            self.last_child_work = Some(Instant::now());
        }
    }

    /// Time lost to a busy machine: how long the program waited for a core, plus how long this
    /// thread did, since the program blocks while this thread is not draining its pipe.
    pub fn time_lost(&self) -> Duration {
        let since = |first: Duration| time_starved("thread-self").saturating_sub(first);
        self.starved + self.watcher_starved_at_first.map_or(Duration::ZERO, since)
    }
}

/// Tells the JVM and ASan the memory limit. By default they hold on to far more freed memory.
pub(crate) fn advise_runtimes(command: &mut Command, limit_bytes: u64) {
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
