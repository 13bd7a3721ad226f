//! Child processes whose output is read as it comes.

use std::fs::File;
use std::io::{self, BufRead, BufReader};
use std::path::Path;
use std::process::{Command, ExitStatus, Stdio};
use std::time::Duration;

use hiring_harness::{Cancel, HarnessError};
use hiring_runner::Tethered;

const TICK: Duration = Duration::from_millis(50);
/// After an interrupt, a process needs a moment to print its totals.
const TICKS_TO_WIND_UP: u32 = 40;

/// Runs a command until it exits, or until `stop` says so, and then returns `None`. All that it
/// prints goes to the file `log`, and line by line to `on_line`.
pub(crate) fn run(
    command: &mut Command,
    log: &Path,
    stop: Cancel<'_>,
    mut on_line: impl FnMut(&str),
) -> Result<Option<ExitStatus>, HarnessError> {
    let name = format!("run {}", command.get_program().display());
    supervise(command, log, stop, &mut on_line).map_err(HarnessError::failed_to(&name))
}

fn supervise(
    command: &mut Command,
    log: &Path,
    stop: Cancel<'_>,
    on_line: &mut dyn FnMut(&str),
) -> io::Result<Option<ExitStatus>> {
    let output = File::create(log)?;
    let child =
        Tethered::spawn(command.stdin(Stdio::null()).stdout(output.try_clone()?).stderr(output))?;
    let (mut lines, mut line) = (BufReader::new(File::open(log)?), Vec::new());
    let mut ticks_stopping = 0;
    loop {
        let has_exited = child.has_exited()?;
        while lines.read_until(b'\n', &mut line)? > 0 && line.ends_with(b"\n") {
            on_line(String::from_utf8_lossy(&line).trim_end());
            line.clear();
        }
        if has_exited || ticks_stopping == TICKS_TO_WIND_UP {
            return Ok(Some(child.finish()?).filter(|_| ticks_stopping == 0));
        }
        if ticks_stopping > 0 {
            ticks_stopping += 1;
        } else if stop() {
            child.interrupt();
            ticks_stopping = 1;
        }
        std::thread::sleep(TICK);
    }
}

/// All that a command printed, and how it ended.
pub(crate) struct Transcript {
    pub lines: Vec<String>,
    pub status: ExitStatus,
}

impl Transcript {
    pub fn has_succeeded(&self) -> bool {
        self.status.success()
    }
}

/// Runs a command to its end.
pub(crate) fn transcript(
    command: &mut Command,
    log: &Path,
    stop: Cancel<'_>,
) -> Result<Transcript, HarnessError> {
    let mut lines = Vec::new();
    let status = run(command, log, stop, |line| lines.push(line.to_owned()))?;
    Ok(Transcript { lines, status: status.ok_or(HarnessError::Cancelled)? })
}
