//! One run of one process: bounded in time, memory and output, and with nothing left behind.

use std::fs::File;
use std::io::{self, Seek, Write};
use std::os::fd::OwnedFd;
use std::os::unix::process::CommandExt;
use std::process::{Child, Command, ExitStatus, Stdio};
use std::time::{Duration, Instant};

use rustix::event::{PollFd, PollFlags, Timespec, poll};
use rustix::io::Errno;
use rustix::process::{Pid, Signal, WaitId, WaitIdOptions, kill_process_group, waitid};

use super::usage;
use crate::{Cancel, HarnessError, Verdict, VerdictKind, printable};

/// How often memory is sampled.
const TICK: Duration = Duration::from_millis(5);
/// A longer gap between two looks means that the harness was stopped, not the program slow.
const LONGEST_GAP: Duration = Duration::from_millis(250);
/// However busy the machine, a run ends at this many times its limit.
const MOST_SLOWDOWN: u32 = 10;
const KEPT_STDERR_BYTES: usize = 4096;

#[derive(Clone, Copy)]
pub(super) struct Bounds {
    pub time: Duration,
    pub memory_bytes: u64,
    pub output_bytes: usize,
}

pub(super) struct Ended {
    /// `None` if it exited with 0 within its bounds.
    pub verdict: Option<Verdict>,
    pub stdout: Vec<u8>,
    pub stderr: Vec<u8>,
}

pub(super) fn run(
    mut command: Command,
    input: &[u8],
    bounds: Bounds,
    cancel: Cancel<'_>,
) -> Result<Ended, HarnessError> {
    if cancel() {
        return Err(HarnessError::Cancelled);
    }
    let stdin = input_file(input).map_err(HarnessError::failed_to("store the input"))?;
    command.stdin(stdin).stdout(Stdio::piped()).stderr(Stdio::piped()).process_group(0);
    let mut child = command.spawn().map_err(|error| {
        let message = format!("cannot start {}: {error}", command.get_program().display());
        match Errno::from_io_error(&error) {
            Some(Errno::NOENT | Errno::ACCESS | Errno::NOEXEC) => HarnessError::Usage(message),
            _ => HarnessError::Broken(message),
        }
    })?;
    let mut pipes = Pipes {
        open: [child.stdout.take().map(Into::into), child.stderr.take().map(Into::into)],
        text: [Vec::new(), Vec::new()],
    };
    let outcome = watch(&child, &mut pipes, bounds, cancel);

    // The leader is not yet reaped, so its group cannot be anyone else's.
    let _ = kill_process_group(Pid::from_child(&child), Signal::KILL);
    let _ = child.kill();
    let status = child.wait().map_err(HarnessError::failed_to("wait for the program"))?;
    let verdict = outcome?;
    while pipes.text[0].len() <= bounds.output_bytes && pipes.read(None, Duration::ZERO)?[0] > 0 {}

    let [stdout, stderr] = pipes.text;
    let verdict = verdict.or_else(|| too_much_output(&stdout, bounds));
    let verdict = verdict.map_or_else(|| crash(status, &stderr), |verdict| Ok(Some(verdict)))?;
    Ok(Ended { verdict, stdout, stderr })
}

/// A file and not a pipe: a program may then read it late, twice or never.
fn input_file(input: &[u8]) -> io::Result<File> {
    #[cfg(target_os = "linux")]
    let mut file = File::from(rustix::fs::memfd_create("input", rustix::fs::MemfdFlags::CLOEXEC)?);
    #[cfg(not(target_os = "linux"))]
    let mut file = tempfile::tempfile()?;
    file.write_all(input)?;
    file.rewind()?;
    Ok(file)
}

/// Returns when the process has exited, or with the bound that it broke.
fn watch(
    child: &Child,
    pipes: &mut Pipes,
    bounds: Bounds,
    cancel: Cancel<'_>,
) -> Result<Option<Verdict>, HarnessError> {
    let pid = Pid::from_child(child);
    #[cfg(target_os = "linux")]
    let exit_signal = rustix::process::pidfd_open(pid, rustix::process::PidfdFlags::empty()).ok();
    #[cfg(not(target_os = "linux"))]
    let exit_signal: Option<OwnedFd> = None;
    let patience = if exit_signal.is_some() { TICK } else { TICK / 10 };

    let (mut last_look, mut elapsed, mut next_sample) = (Instant::now(), Duration::ZERO, TICK);
    let (mut short_reads, mut starved_before) = (0_u64, None);
    loop {
        let read: usize = pipes.read(exit_signal.as_ref(), patience)?.iter().sum();
        let has_exited = WaitIdOptions::EXITED | WaitIdOptions::NOHANG | WaitIdOptions::NOWAIT;
        if waitid(WaitId::Pid(pid), has_exited)
            .map_err(HarnessError::failed_to("watch the program"))?
            .is_some()
        {
            return Ok(None);
        }
        if cancel() {
            return Err(HarnessError::Cancelled);
        }
        if let Some(verdict) = too_much_output(&pipes.text[0], bounds) {
            return Ok(Some(verdict));
        }
        elapsed += std::mem::replace(&mut last_look, Instant::now()).elapsed().min(LONGEST_GAP);
        // A busy machine is not the program's fault. It also waits while this thread, which
        // empties its pipe, has no core.
        let starved = |since: Duration| {
            usage::time_starved(child.id()) + usage::own_time_starved().saturating_sub(since)
        };
        if elapsed > bounds.time
            && (elapsed > bounds.time * MOST_SLOWDOWN
                || elapsed > bounds.time + starved_before.map_or(Duration::ZERO, starved))
        {
            let reason = format!("still running after {:.1?}, also when run alone", bounds.time);
            return Ok(Some(Verdict::new(VerdictKind::Timeout, reason)));
        }
        if elapsed >= next_sample {
            next_sample = elapsed + TICK;
            starved_before.get_or_insert_with(usage::own_time_starved);
            if usage::peak_bytes(child.id()) > bounds.memory_bytes {
                let reason = format!("used more than {} MiB", bounds.memory_bytes >> 20);
                return Ok(Some(Verdict::new(VerdictKind::MemoryLimit, reason)));
            }
        }
        // A program that flushes every line would spend its time waking this thread.
        short_reads += u64::from((1..1024).contains(&read));
        if short_reads > 32 && read < 16_384 {
            std::thread::sleep(TICK / 20);
        }
    }
}

fn too_much_output(stdout: &[u8], bounds: Bounds) -> Option<Verdict> {
    let reason = || format!("printed more than {} bytes", bounds.output_bytes);
    (stdout.len() > bounds.output_bytes).then(|| Verdict::new(VerdictKind::OutputLimit, reason()))
}

fn crash(status: ExitStatus, stderr: &[u8]) -> Result<Option<Verdict>, HarnessError> {
    let reason = match status.code() {
        Some(0) => return Ok(None),
        // How shells, `env` and the dynamic loader say that they found nothing to run.
        Some(126 | 127) if !stderr.is_empty() => {
            let complaint = printable(String::from_utf8_lossy(stderr).trim());
            return Err(HarnessError::Usage(format!("the command cannot be run: {complaint}")));
        }
        Some(code) => format!("exited with code {code}"),
        None => format!("killed by {status}"),
    };
    Ok(Some(Verdict::new(VerdictKind::Crash, reason)))
}

/// Standard output and standard error.
struct Pipes {
    open: [Option<OwnedFd>; 2],
    text: [Vec<u8>; 2],
}

impl Pipes {
    /// Waits for text or for `wake`, then reads once from each pipe. Returns the bytes from each.
    fn read(
        &mut self,
        wake: Option<&OwnedFd>,
        patience: Duration,
    ) -> Result<[usize; 2], HarnessError> {
        let watched = self.open.iter().flatten().chain(wake);
        let mut watched: Vec<PollFd<'_>> =
            watched.map(|fd| PollFd::new(fd, PollFlags::IN)).collect();
        let patience = Timespec { tv_sec: 0, tv_nsec: patience.subsec_nanos().into() };
        while let Err(error) = poll(&mut watched, Some(&patience)) {
            if error != Errno::INTR {
                return Err(HarnessError::failed_to("wait for output")(error));
            }
        }
        let mut events = watched.iter().map(|fd| !fd.revents().is_empty());
        let ready = self.open.each_ref().map(|pipe| pipe.is_some() && events.next() == Some(true));

        let mut lens = [0; 2];
        for stream in (0..2).filter(|&stream| ready[stream]) {
            let (Some(pipe), text) = (&self.open[stream], &mut self.text[stream]) else { continue };
            text.reserve(1 << 16);
            lens[stream] = rustix::io::read(pipe, rustix::buffer::spare_capacity(text))
                .map_err(HarnessError::failed_to("read the program's output"))?;
            if lens[stream] == 0 {
                self.open[stream] = None;
            }
        }
        let stderr = &mut self.text[1];
        stderr.drain(..stderr.len().saturating_sub(KEPT_STDERR_BYTES));
        Ok(lens)
    }
}
