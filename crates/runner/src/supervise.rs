//! Supervises long-running children, such as builds and fuzzers, with logging and cancellation.

use std::fs::File;
use std::io::{self, BufRead, BufReader, PipeWriter, Read, Seek};
use std::path::Path;
use std::process::{Command, ExitStatus, Output, Stdio};
use std::time::{Duration, Instant};

use rustix::event::{PollFd, PollFlags, Timespec, poll};
use rustix::io::{Errno, ioctl_fionread};

use crate::process::exit_signal;
use crate::tether::anonymous_file;
use crate::{Cancel, Tethered};

/// How often a child is polled.
pub(crate) const TICK: Duration = Duration::from_millis(20);
/// How often a pipe is polled while waiting for a child to empty it.
const PIPE_TICK: Duration = Duration::from_micros(50);
/// How long an interrupted process gets to print its totals before it is killed.
const SHUTDOWN_TIME: Duration = Duration::from_secs(2);

/// What the supervisor should do with a running child.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Order {
    /// Let the child run.
    Continue,
    /// Send SIGINT, only once, and let the child shut down.
    Interrupt,
    /// Kill the child and its whole process group.
    Kill,
}

impl Tethered {
    /// Waits for the child to end, and asks `decide` many times a second what to do with it.
    pub fn supervise(self, mut decide: impl FnMut(&Self) -> Order) -> io::Result<ExitStatus> {
        self.watch(TICK, &mut |child| Ok(decide(child)))?;
        self.finish()
    }

    /// Returns when the child has exited or should be killed. The child is not reaped, so its
    /// `/proc` entry can still be read.
    pub(crate) fn watch(
        &self,
        tick: Duration,
        decide: &mut dyn FnMut(&Self) -> io::Result<Order>,
    ) -> io::Result<()> {
        // With a pidfd, the wait for the next tick ends as soon as the child exits.
        let exit_signal = exit_signal(self);
        let tick = Timespec::try_from(tick).map_err(io::Error::other)?;
        let mut was_interrupted = false;
        while !self.has_exited()? {
            match decide(self)? {
                Order::Kill => break,
                Order::Interrupt if !was_interrupted => {
                    self.interrupt();
                    was_interrupted = true;
                }
                Order::Interrupt | Order::Continue => {}
            }
            let mut signals: Vec<PollFd<'_>> =
                exit_signal.iter().map(|signal| PollFd::new(signal, PollFlags::IN)).collect();
            match poll(&mut signals, Some(&tick)) {
                Ok(_) | Err(Errno::INTR) => {}
                Err(error) => return Err(error.into()),
            }
        }
        Ok(())
    }
}

/// Waits until a child has emptied its pipe, or `stop` returns true. This polls, since the system
/// signals only that a pipe has room, not that it is empty.
pub fn wait_until_read(pipe: &PipeWriter, stop: Cancel<'_>) -> io::Result<()> {
    while ioctl_fionread(pipe)? > 0 && !stop() {
        std::thread::sleep(PIPE_TICK);
    }
    Ok(())
}

/// Runs a command. Writes its output to the file `log`, and passes each line to `on_line`.
///
/// Once `stop` returns true, the command gets SIGINT, and is killed if it does not exit soon. The
/// result is then `None`.
pub fn follow(
    command: &mut Command,
    log: &Path,
    stop: Cancel<'_>,
    on_line: &mut dyn FnMut(&str),
) -> io::Result<Option<ExitStatus>> {
    let output = File::create(log)?;
    command.stdin(Stdio::null()).stdout(output.try_clone()?).stderr(output);
    let child = Tethered::spawn(command)?;

    let mut log = BufReader::new(File::open(log)?);
    let mut line = Vec::new();
    // A line that is only half written stays in `line` until the next call.
    let mut pass_on_new_lines = || -> io::Result<()> {
        while log.read_until(b'\n', &mut line)? > 0 && line.ends_with(b"\n") {
            on_line(String::from_utf8_lossy(&line).trim_end());
            line.clear();
        }
        Ok(())
    };
    let mut stopped_at: Option<Instant> = None;
    child.watch(TICK, &mut |_| {
        pass_on_new_lines()?;
        if stopped_at.is_none() && stop() {
            stopped_at = Some(Instant::now());
        }
        Ok(match stopped_at {
            None => Order::Continue,
            Some(time) if time.elapsed() < SHUTDOWN_TIME => Order::Interrupt,
            Some(_) => Order::Kill,
        })
    })?;
    let status = child.finish()?;
    pass_on_new_lines()?;
    if !line.is_empty() {
        on_line(String::from_utf8_lossy(&line).trim_end());
    }
    Ok(if stopped_at.is_none() { Some(status) } else { None })
}

/// Runs a command and returns its output, or `None` if `stop` has returned true.
pub fn capture(command: &mut Command, stop: Cancel<'_>) -> io::Result<Option<Output>> {
    let stdout = anonymous_file()?;
    let stderr = anonymous_file()?;
    command.stdin(Stdio::null()).stdout(stdout.try_clone()?).stderr(stderr.try_clone()?);
    let status = Tethered::spawn(command)?.supervise(|_| kill_if(stop()))?;
    if stop() {
        return Ok(None);
    }
    Ok(Some(Output { status, stdout: content(stdout)?, stderr: content(stderr)? }))
}

pub(crate) fn kill_if(condition: bool) -> Order {
    if condition { Order::Kill } else { Order::Continue }
}

fn content(mut file: File) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    file.rewind()?;
    file.read_to_end(&mut bytes)?;
    Ok(bytes)
}

#[cfg(test)]
pub(crate) mod tests {
    use super::*;

    pub fn shell(script: &str) -> Command {
        let mut command = Command::new("sh");
        command.args(["-c", script]);
        command
    }

    #[test]
    fn the_streams_of_a_captured_command_stay_apart() {
        let mut command = shell("printf out; printf err >&2; exit 3");
        let output = capture(&mut command, &|| false).unwrap().unwrap();
        assert_eq!(output.stdout, b"out");
        assert_eq!(output.stderr, b"err");
        assert_eq!(output.status.code(), Some(3));
        assert!(capture(&mut shell("sleep 999"), &|| true).unwrap().is_none());
    }

    #[test]
    fn a_last_line_needs_no_line_feed() {
        let log = tempfile::NamedTempFile::new().unwrap();
        let mut lines = Vec::new();
        let mut keep = |line: &str| lines.push(line.to_owned());
        follow(&mut shell("echo one; printf two"), log.path(), &|| false, &mut keep).unwrap();
        assert_eq!(lines, ["one", "two"]);
    }

    #[test]
    fn a_stopped_command_is_interrupted_first_and_killed_if_it_lingers() {
        let log = tempfile::NamedTempFile::new().unwrap();
        // A background test run ignores SIGINT, and a shell cannot trap an inherited ignored
        // signal.
        let mut command = Command::new("env");
        command.args(["--default-signal", "sh", "-c"]);
        command.arg("trap 'echo totals' INT; echo ready; while :; do sleep 0.05; done");
        let is_ready = || log.as_file().metadata().unwrap().len() > 0;
        let mut lines = Vec::new();
        let status =
            follow(&mut command, log.path(), &is_ready, &mut |line| lines.push(line.to_owned()));
        assert_eq!(status.unwrap(), None);
        assert_eq!(lines, ["ready", "totals"]);
    }
}
