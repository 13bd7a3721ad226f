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

pub(super) struct Stopwatch {
    requests: ChildStdin,
    replies: BufReader<ChildStdout>,
    _process: Tethered,
}

impl Stopwatch {
    pub fn start(tree: &Tree) -> Result<Self, HarnessError> {
        let mut command = Command::new(&tree.stopwatch);
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::null());
        let mut process = Tethered::spawn(&mut command).map_err(stopped)?;
        let requests = process.child().stdin.take().expect("it was piped");
        let replies = BufReader::new(process.child().stdout.take().expect("it was piped"));
        Ok(Self { requests, replies, _process: process })
    }

    pub fn load(&mut self, input: &[u8]) -> Result<(), HarnessError> {
        let header = writeln!(self.requests, "{}", input.len());
        header.and_then(|()| self.requests.write_all(input)).map_err(stopped)
    }

    pub fn measure(&mut self) -> Result<Times, HarnessError> {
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

fn stopped(error: io::Error) -> HarnessError {
    HarnessError::Broken(format!("a solver stopped while it was timed: {error}"))
}
