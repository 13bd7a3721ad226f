//! Drives the child process that times a revision's library: see `solver/examples/stopwatch.rs`.

use std::io::{self, BufRead, BufReader, Write};
use std::path::Path;
use std::process::{ChildStdin, ChildStdout, Command, Stdio};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::time::Duration;

use hiring_runner::{Cancel, Tethered};

use super::cores;

/// Stops glibc from returning memory to the system between runs. A few kilobytes decide whether
/// glibc returns it, and returning it can double either revision's time.
const KEEP_FREED_MEMORY: [(&str, &str); 2] =
    [("MALLOC_TRIM_THRESHOLD_", "1073741824"), ("MALLOC_MMAP_THRESHOLD_", "33554432")];

/// How often to check for cancellation while waiting for the stopwatch.
const TICK: Duration = Duration::from_millis(100);

pub(super) struct LibraryTimes {
    pub solving: Duration,
    /// Reading, solving and writing.
    pub whole: Duration,
}

pub(super) struct Stopwatch {
    requests: ChildStdin,
    replies: Receiver<LibraryTimes>,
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
        let replies = read_replies(process.child().stdout.take().expect("it was piped"))?;
        writeln!(requests, "{}", input.len())?;
        requests.write_all(input)?;
        Ok(Self { requests, replies, process })
    }

    /// Times the library once. Fails if `stop` fires before the reply, as when the solver hangs.
    pub fn measure(&mut self, turn: u32, stop: Cancel<'_>) -> io::Result<LibraryTimes> {
        cores::move_process(self.process.id(), turn);
        writeln!(self.requests, "0")?;
        while !stop() {
            match self.replies.recv_timeout(TICK) {
                Ok(times) => return Ok(times),
                Err(RecvTimeoutError::Timeout) => {}
                Err(RecvTimeoutError::Disconnected) => {
                    return Err(io::Error::other("it ended without an answer"));
                }
            }
        }
        Err(io::Error::other("it did not answer in time"))
    }
}

/// Reads on a thread, since a read of the pipe cannot time out. The thread ends with the process.
fn read_replies(stdout: ChildStdout) -> io::Result<Receiver<LibraryTimes>> {
    let (sender, replies) = mpsc::channel();
    std::thread::Builder::new().spawn(move || {
        for line in BufReader::new(stdout).split(b'\n').map_while(Result::ok) {
            // Skip any lines that the solver itself prints.
            if let Some(times) = parse(&String::from_utf8_lossy(&line)) {
                let _ = sender.send(times);
            }
        }
    })?;
    Ok(replies)
}

fn parse(line: &str) -> Option<LibraryTimes> {
    let (solving, whole) = line.strip_prefix("nanoseconds ")?.split_once(' ')?;
    Some(LibraryTimes {
        solving: Duration::from_nanos(solving.parse().ok()?),
        whole: Duration::from_nanos(whole.parse().ok()?),
    })
}

#[cfg(test)]
mod tests {
    use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

    use super::*;

    #[test]
    fn the_wait_for_a_stopwatch_that_never_answers_can_be_stopped() {
        let mut stopwatch = Stopwatch::start(Path::new("cat"), b"1 1\n1 1\n").unwrap();
        let was_asked = AtomicBool::new(false);
        let error = stopwatch.measure(0, &|| was_asked.swap(true, Relaxed)).err().unwrap();
        assert_eq!(error.to_string(), "it did not answer in time");
    }
}
