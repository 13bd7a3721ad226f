//! Child processes that cannot outlive the campaign, even if it is killed outright.

use std::fs::File;
use std::io::{self, BufRead, BufReader};
use std::os::unix::process::CommandExt;
use std::path::Path;
use std::process::{Child, Command, ExitStatus, Stdio};
use std::time::Duration;

use hiring_harness::{Cancel, HarnessError};
use rustix::process::{Pid, Signal, kill_process, kill_process_group};

const TICK: Duration = Duration::from_millis(50);
/// After an interrupt, libFuzzer needs a moment to print its totals.
const TICKS_TO_WIND_UP: u32 = 40;

/// A process group led by a shell that waits on a pipe from us, and kills the group when the pipe
/// closes. The kernel closes it however we die, and the group takes in grandchildren too.
struct Tether(Child);

impl Tether {
    fn new() -> io::Result<Self> {
        let mut shell = Command::new("sh");
        shell.args(["-c", "read _; kill -s KILL 0"]).process_group(0);
        shell.stdin(Stdio::piped()).stdout(Stdio::null()).stderr(Stdio::null()).spawn().map(Self)
    }
}

impl Drop for Tether {
    fn drop(&mut self) {
        let _ = kill_process_group(Pid::from_child(&self.0), Signal::KILL);
        let _ = self.0.wait();
    }
}

/// Runs a command until it exits, or until `stop` says so, and then returns `None`. All that it
/// prints goes to the file `log`, and line by line to `on_line`.
pub(crate) fn run(
    command: &mut Command,
    log: &Path,
    stop: Cancel<'_>,
    mut on_line: impl FnMut(&str),
) -> Result<Option<ExitStatus>, HarnessError> {
    let name = format!("run {}", command.get_program().display());
    let mut supervise = || -> io::Result<Option<ExitStatus>> {
        let (tether, output) = (Tether::new()?, File::create(log)?);
        command.stdin(Stdio::null()).stdout(output.try_clone()?).stderr(output);
        let mut child = command.process_group(tether.0.id() as i32).spawn()?;
        let (mut lines, mut line) = (BufReader::new(File::open(log)?), Vec::new());
        let mut ticks_stopping = 0;
        loop {
            let status = child.try_wait()?;
            while lines.read_until(b'\n', &mut line)? > 0 && line.ends_with(b"\n") {
                on_line(String::from_utf8_lossy(&line).trim_end());
                line.clear();
            }
            if status.is_some() {
                return Ok(status.filter(|_| ticks_stopping == 0));
            }
            if ticks_stopping > 0 || stop() {
                match ticks_stopping {
                    0 => kill_process(Pid::from_child(&child), Signal::INT)?,
                    TICKS_TO_WIND_UP => child.kill()?,
                    _ => {}
                }
                ticks_stopping += 1;
            }
            std::thread::sleep(TICK);
        }
    };
    supervise().map_err(HarnessError::failed_to(&name))
}

/// Runs a command to its end. Returns its lines, as the error if it failed.
pub(crate) fn lines_of(
    command: &mut Command,
    log: &Path,
    stop: Cancel<'_>,
) -> Result<Result<Vec<String>, Vec<String>>, HarnessError> {
    let mut lines = Vec::new();
    let status = run(command, log, stop, |line| lines.push(line.to_owned()))?;
    Ok(if status.ok_or(HarnessError::Cancelled)?.success() { Ok(lines) } else { Err(lines) })
}
