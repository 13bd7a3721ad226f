//! Talks to one side's stopwatch program: see `solver/examples/stopwatch.rs`.

use std::io::{self, BufRead, BufReader, Write};
use std::path::Path;
use std::process::{ChildStdin, ChildStdout, Command, Stdio};
use std::time::Duration;

use hiring_runner::Tethered;

use super::cores;

/// Stops glibc from returning memory to the system between runs. Whether it does so depends on a
/// few kilobytes, and can double either side's time.
const KEEP_FREED_MEMORY: [(&str, &str); 2] =
    [("MALLOC_TRIM_THRESHOLD_", "1073741824"), ("MALLOC_MMAP_THRESHOLD_", "33554432")];

pub(super) struct LibraryTimes {
    pub solving: Duration,
    /// Reading, solving and writing.
    pub whole: Duration,
}

pub(super) struct Stopwatch {
    requests: ChildStdin,
    replies: BufReader<ChildStdout>,
    process: Tethered,
}

impl Stopwatch {
    /// Starts the program, and gives it the input that it is to time.
    pub fn start(executable: &Path, input: &[u8]) -> io::Result<Self> {
        let mut command = Command::new(executable);
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::null());
        command.envs(KEEP_FREED_MEMORY);
        let mut process = Tethered::spawn(&mut command)?;
        let mut requests = process.child().stdin.take().expect("it was piped");
        let replies = BufReader::new(process.child().stdout.take().expect("it was piped"));
        writeln!(requests, "{}", input.len())?;
        requests.write_all(input)?;
        Ok(Self { requests, replies, process })
    }

    pub fn measure(&mut self, turn: u32) -> io::Result<LibraryTimes> {
        cores::move_process(self.process.id(), turn);
        writeln!(self.requests, "0")?;
        // Skip any lines that the solver itself prints.
        for line in (&mut self.replies).split(b'\n') {
            if let Some(times) = parse(&String::from_utf8_lossy(&line?)) {
                return Ok(times);
            }
        }
        Err(io::Error::other("it ended without an answer"))
    }
}

fn parse(line: &str) -> Option<LibraryTimes> {
    let (solving, whole) = line.strip_prefix("nanoseconds ")?.split_once(' ')?;
    Some(LibraryTimes {
        solving: Duration::from_nanos(solving.parse().ok()?),
        whole: Duration::from_nanos(whole.parse().ok()?),
    })
}
