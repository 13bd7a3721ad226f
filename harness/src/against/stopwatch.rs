//! Talks to one side's stopwatch program: see `examples/stopwatch.rs`.

use std::io::{self, BufRead, BufReader, Write};
use std::process::{ChildStdin, ChildStdout, Command, Stdio};
use std::time::Duration;

use hiring_runner::Tethered;

use super::tree::Tree;
use crate::HarnessError;

#[derive(Clone, Copy)]
pub(super) struct Times {
    pub solving: Duration,
    /// Reading, solving and writing.
    pub whole: Duration,
}

impl Times {
    pub const ENDLESS: Self = Self { solving: Duration::MAX, whole: Duration::MAX };

    pub fn least(self, other: Self) -> Self {
        Self { solving: self.solving.min(other.solving), whole: self.whole.min(other.whole) }
    }
}

/// Whether glibc hands memory back between two runs turns on a few kilobytes, and can double the
/// time of either side.
const KEEP_FREED_MEMORY: [(&str, &str); 2] =
    [("MALLOC_TRIM_THRESHOLD_", "1073741824"), ("MALLOC_MMAP_THRESHOLD_", "33554432")];

pub(super) struct Stopwatch {
    requests: ChildStdin,
    replies: BufReader<ChildStdout>,
    process: Tethered,
}

impl Stopwatch {
    pub fn start(tree: &Tree) -> Result<Self, HarnessError> {
        let mut command = Command::new(&tree.stopwatch);
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::null());
        command.envs(KEEP_FREED_MEMORY);
        let mut process = Tethered::spawn(&mut command).map_err(stopped)?;
        let requests = process.child().stdin.take().expect("it was piped");
        let replies = BufReader::new(process.child().stdout.take().expect("it was piped"));
        Ok(Self { requests, replies, process })
    }

    pub fn load(&mut self, input: &[u8]) -> Result<(), HarnessError> {
        let header = writeln!(self.requests, "{}", input.len());
        header.and_then(|()| self.requests.write_all(input)).map_err(stopped)
    }

    pub fn measure(&mut self, turn: u32) -> Result<Times, HarnessError> {
        seat(self.process.child().id(), turn);
        writeln!(self.requests, "0").map_err(stopped)?;
        let nanos = |text: &str| text.parse().ok().map(Duration::from_nanos);
        // The solver may print too.
        for line in (&mut self.replies).split(b'\n') {
            let line = String::from_utf8_lossy(&line.map_err(stopped)?).into_owned();
            let both = line.strip_prefix("nanoseconds ").and_then(|rest| rest.split_once(' '));
            if let Some((Some(solving), Some(whole))) = both.map(|(a, b)| (nanos(a), nanos(b))) {
                return Ok(Times { solving, whole });
            }
        }
        Err(stopped(io::ErrorKind::UnexpectedEof.into()))
    }
}

/// Two cores can differ in speed by half, so both sides take a turn on the same one. Every third
/// turn has them all, for a solver with threads.
#[cfg(target_os = "linux")]
fn seat(process_id: u32, turn: u32) {
    use rustix::thread::{CpuSet, Pid, sched_getaffinity, sched_setaffinity};
    let Ok(mut cores) = sched_getaffinity(None) else { return };
    let mut allowed = (0..CpuSet::MAX_CPU).filter(|&core| cores.is_set(core));
    let only = match turn % 3 {
        0 => allowed.next(),
        1 => allowed.next_back(),
        _ => None,
    };
    if let Some(core) = only {
        cores.clear();
        cores.set(core);
    }
    // If this is refused, the times are only noisier.
    let _ = sched_setaffinity(Pid::from_raw(process_id as i32), &cores);
}

#[cfg(not(target_os = "linux"))]
fn seat(_process_id: u32, _turn: u32) {}

fn stopped(error: io::Error) -> HarnessError {
    HarnessError::Broken(format!("a solver stopped while it was timed: {error}"))
}
