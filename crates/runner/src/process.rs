//! Runs one process under limits on time, memory and output, and kills whatever it leaves running.

use std::fs::File;
use std::io::{self, Read};
use std::os::fd::OwnedFd;
use std::os::unix::process::ExitStatusExt;
use std::path::Path;
use std::process::{Command, ExitStatus, Stdio};
use std::time::{Duration, Instant};

use rustix::io::Errno;
use rustix::process::{Resource, Rlimit, Signal, getrlimit, setrlimit};

use crate::input::Input;
use crate::pipes::Pipes;
use crate::stderr::sanitizer_report;
use crate::usage::UsageMeter;
use crate::{Cancel, RunError, Tethered, printable};

/// The stack size that contest judges give, which recursive solutions rely on.
pub const STACK_BYTES: usize = 256 << 20;

/// The prefix of a [`Failing::Crash`] reason for a plain non-zero exit code.
pub(crate) const EXITED: &str = "exited with code";
/// How often memory is sampled.
const TICK: Duration = Duration::from_millis(5);
/// A longer gap between two polls means that the harness was suspended, and is not counted.
const MAX_POLL_GAP: Duration = Duration::from_millis(250);
/// However busy the machine, a run is stopped after this many times its time limit.
const MAX_SLOWDOWN: u32 = 10;
/// Enough reads to drain a pipe. A child that escaped its process group could write forever.
const MAX_LEFTOVER_READS: usize = 64;
/// The time and memory that a command such as `make run` may use while it builds its program.
const BUILD_TIME: Duration = Duration::from_secs(600);
const BUILD_MEMORY_BYTES: u64 = 4 << 30;
/// A command is no longer building once its child processes have been idle for this long.
const BUILD_PAUSE: Duration = Duration::from_secs(15);

/// The resource limits of one run.
#[derive(Clone, Copy, Debug)]
pub struct Bounds {
    /// Wall-clock time, less any spent waiting for a core.
    pub time: Duration,
    /// Resident memory of any one process.
    pub memory_bytes: u64,
    /// The maximum length of the output.
    pub output_bytes: usize,
}

/// How a run failed, apart from whether its answer is right.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Failing {
    /// It exceeded [`Bounds::time`].
    Time,
    /// It exceeded [`Bounds::memory_bytes`].
    Memory,
    /// It exceeded [`Bounds::output_bytes`].
    Output,
    /// It ended with a sanitizer report, a signal or a non-zero exit code, as the text describes.
    Crash(String),
}

/// A finished run.
#[derive(Clone, Debug)]
pub struct Ran {
    /// `None` if the program exited with 0 within its limits.
    pub failing: Option<Failing>,
    /// All of standard output.
    pub stdout: Vec<u8>,
    /// The start and the end of standard error.
    pub stderr: Vec<u8>,
    /// The run time, measured as for [`Bounds::time`].
    pub time: Duration,
    /// The highest sample of resident memory, or zero if the program ended before the first sample.
    pub peak_bytes: u64,
}

/// Runs a command with `input` as its standard input.
pub fn run(
    command: Command,
    input: &[u8],
    bounds: Bounds,
    cancel: Cancel<'_>,
) -> Result<Ran, RunError> {
    run_with_stdin(command, Input::new(input)?.as_stdin()?, bounds, cancel)
}

/// The same as [`run`], with any standard input.
pub fn run_with_stdin(
    command: Command,
    stdin: Stdio,
    bounds: Bounds,
    cancel: Cancel<'_>,
) -> Result<Ran, RunError> {
    run_watched(
        command,
        stdin,
        bounds,
        RunCallbacks { bytes_in_files: &|| 0, may_build: &|| false },
        cancel,
    )
}

/// Callbacks that are polled during a run.
#[derive(Clone, Copy)]
pub(crate) struct RunCallbacks<'a> {
    /// The size of the program's output files, which the output limit also applies to.
    pub bytes_in_files: &'a dyn Fn() -> u64,
    /// While this returns true and child processes are busy, the larger limits of a build apply.
    pub may_build: &'a dyn Fn() -> bool,
}

pub(crate) fn run_watched(
    mut command: Command,
    stdin: Stdio,
    bounds: Bounds,
    callbacks: RunCallbacks<'_>,
    cancel: Cancel<'_>,
) -> Result<Ran, RunError> {
    if cancel() {
        return Err(RunError::Cancelled);
    }
    command.stdin(stdin).stdout(Stdio::piped()).stderr(Stdio::piped());
    let mut child = Tethered::spawn(&mut command).map_err(|error| cannot_start(&command, error))?;
    let (pipes, meter) = (Pipes::of(&mut child.child), UsageMeter::default());
    let mut monitor = RunMonitor { pipes, meter, bounds, elapsed: Duration::ZERO };
    let exceeded_limit = monitor.poll_until_exit(&child, callbacks, cancel);
    // Take a last sample of the time spent waiting for a core, which is lost once the child is
    // reaped.
    if monitor.elapsed >= TICK {
        monitor.meter.sample(child.id());
    }
    let status = child.finish().map_err(RunError::failed_to("wait for the program"))?;
    monitor.conclude(exceeded_limit?, status)
}

fn cannot_start(command: &Command, error: io::Error) -> RunError {
    let program = command.get_program();
    let cause = match (error.kind(), interpreter_of(program.as_ref())) {
        // The system gives the same error for a missing script and for a missing interpreter.
        (io::ErrorKind::NotFound, Some(interpreter)) if interpreter.ends_with('\r') => {
            "its `#!` line ends in a carriage return".to_owned()
        }
        (io::ErrorKind::NotFound, Some(interpreter)) => {
            format!("its interpreter {interpreter} is missing")
        }
        _ => error.to_string(),
    };
    let message = format!("cannot start {}: {cause}", program.display());
    match Errno::from_io_error(&error) {
        Some(Errno::NOENT | Errno::ACCESS | Errno::NOEXEC) => RunError::Usage(printable(&message)),
        _ => RunError::Broken(printable(&message)),
    }
}

fn interpreter_of(script: &Path) -> Option<String> {
    let mut head = Vec::new();
    File::open(script).ok()?.take(256).read_to_end(&mut head).ok()?;
    let line = String::from_utf8_lossy(head.strip_prefix(b"#!")?);
    line.split([' ', '\t', '\n']).find(|word| !word.is_empty()).map(str::to_owned)
}

/// A descriptor that becomes readable when the child exits.
#[cfg(target_os = "linux")]
pub(crate) fn exit_signal(child: &Tethered) -> Option<OwnedFd> {
    use rustix::process::{Pid, PidfdFlags, pidfd_open};
    pidfd_open(Pid::from_child(&child.child), PidfdFlags::empty()).ok()
}

#[cfg(not(target_os = "linux"))]
pub(crate) fn exit_signal(_: &Tethered) -> Option<OwnedFd> {
    None
}

struct RunMonitor {
    pipes: Pipes,
    meter: UsageMeter,
    bounds: Bounds,
    elapsed: Duration,
}

impl RunMonitor {
    /// Polls until the process exits or exceeds a limit, and returns the exceeded limit.
    fn poll_until_exit(
        &mut self,
        child: &Tethered,
        callbacks: RunCallbacks<'_>,
        cancel: Cancel<'_>,
    ) -> Result<Option<Failing>, RunError> {
        let exit_signal = exit_signal(child);
        let timeout = if exit_signal.is_some() { TICK } else { TICK / 10 };
        let (mut last_poll, mut next_sample, mut short_reads) = (Instant::now(), TICK, 0_u64);
        let given_time = self.bounds.time;
        loop {
            let read = self.pipes.read(exit_signal.as_ref(), timeout)?;
            let gap = std::mem::replace(&mut last_poll, Instant::now()).elapsed();
            self.elapsed += gap.min(MAX_POLL_GAP);
            if child.has_exited().map_err(RunError::failed_to("watch the program"))? {
                return Ok(None);
            }
            if cancel() {
                return Err(RunError::Cancelled);
            }
            if self.elapsed >= next_sample {
                next_sample = self.elapsed + TICK;
                self.meter.sample(child.id());
                if self.is_building(callbacks) {
                    self.bounds.time = given_time + self.elapsed;
                    self.bounds.memory_bytes = self.bounds.memory_bytes.max(BUILD_MEMORY_BYTES);
                }
                if (callbacks.bytes_in_files)() > self.bounds.output_bytes as u64 {
                    return Ok(Some(Failing::Output));
                }
            }
            if let Some(failing) = self.exceeded_limit() {
                return Ok(Some(failing));
            }
            // After many short reads, let the pipe fill up. Otherwise a program that flushes every
            // line would spend its time waking this thread.
            short_reads += u64::from((1..1024).contains(&read));
            if short_reads > 32 && read < 16_384 {
                std::thread::sleep(TICK / 20);
            }
        }
    }

    fn is_building(&self, callbacks: RunCallbacks<'_>) -> bool {
        let has_busy_child =
            self.meter.last_child_work.is_some_and(|it| it.elapsed() < BUILD_PAUSE);
        has_busy_child && self.elapsed < BUILD_TIME && (callbacks.may_build)()
    }

    fn has_too_much_output(&self) -> bool {
        self.pipes.stdout.len() > self.bounds.output_bytes
    }

    /// Elapsed time minus the time spent waiting for a core. That wait may be overestimated, so the
    /// measured CPU time serves as a lower bound.
    fn counted_time(&self) -> Duration {
        self.elapsed.saturating_sub(self.meter.time_lost()).max(self.meter.time_running)
    }

    fn exceeded_limit(&self) -> Option<Failing> {
        let limit = self.bounds.time;
        let is_late = self.elapsed > limit
            && (self.counted_time() > limit || self.elapsed > limit * MAX_SLOWDOWN);
        if self.has_too_much_output() {
            Some(Failing::Output)
        } else if self.meter.peak_bytes > self.bounds.memory_bytes {
            Some(Failing::Memory)
        } else {
            is_late.then_some(Failing::Time)
        }
    }

    fn conclude(mut self, broken: Option<Failing>, status: ExitStatus) -> Result<Ran, RunError> {
        for _ in 0..MAX_LEFTOVER_READS {
            if self.pipes.read(None, Duration::ZERO)? == 0 {
                break;
            }
        }
        let broken = broken.or_else(|| self.exceeded_limit());
        let time = self.counted_time();
        let (stdout, stderr) = (self.pipes.stdout, self.pipes.stderr.into_bytes());
        // A stack past half its limit is enough to blame a segfault on stack overflow, since the
        // last sample was taken a while before the end.
        let has_deep_stack = getrlimit(Resource::Stack)
            .current
            .is_some_and(|limit| self.meter.stack_bytes > limit / 2);
        let failing =
            if broken.is_some() { broken } else { crash(status, &stderr, has_deep_stack)? };
        Ok(Ran { failing, stdout, stderr, time, peak_bytes: self.meter.peak_bytes })
    }
}

fn crash(
    status: ExitStatus,
    stderr: &[u8],
    has_deep_stack: bool,
) -> Result<Option<Failing>, RunError> {
    let reason = match (sanitizer_report(stderr), status.code()) {
        (Some(report), _) => format!("a sanitizer reports {report}"),
        (None, Some(0)) => return Ok(None),
        // Shells, `env` and the dynamic loader use these codes when they find nothing to run.
        (None, Some(126 | 127)) if !stderr.is_empty() => {
            let complaint = printable(String::from_utf8_lossy(stderr).trim());
            return Err(RunError::Usage(format!("the command cannot be run: {complaint}")));
        }
        (None, Some(code)) => format!("{EXITED} {code}"),
        (None, None) if status.signal() == Some(Signal::SEGV.as_raw()) && has_deep_stack => {
            format!("its stack overflowed, and it was killed by {status}")
        }
        (None, None) => format!("killed by {status}"),
    };
    Ok(Some(Failing::Crash(reason)))
}

/// Raises the stack limit to [`STACK_BYTES`] and disables core dumps, for this process and its
/// children. If the system refuses, the limits stay as they are.
pub fn raise_stack_limit() {
    let stack = getrlimit(Resource::Stack);
    let wanted = stack.maximum.unwrap_or(u64::MAX).min(STACK_BYTES as u64);
    let current = stack.current.map(|current| current.max(wanted));
    let _ = setrlimit(Resource::Stack, Rlimit { current, ..stack });
    let _ = setrlimit(Resource::Core, Rlimit { current: Some(0), ..getrlimit(Resource::Core) });
}
