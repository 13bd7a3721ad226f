//! Child processes that cannot outlive this one, even if it is killed outright.
//!
//! Each child leads a process group, whose id is written to a line of an anonymous file. A *reaper*
//! shell blocks on a pipe from this process. The kernel closes the pipe however this process dies,
//! and the reaper then kills every group in the file.

use std::fs::File;
use std::io;
use std::os::unix::fs::FileExt;
use std::os::unix::process::CommandExt;
use std::process::{Child, Command, ExitStatus, Stdio};
use std::sync::{LazyLock, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use rustix::process::{
    Pid, Signal, WaitId, WaitIdOptions, kill_process, kill_process_group, waitid,
};

/// The number of retries, and the pause between them, when starting a program gives `ETXTBSY`.
const BUSY_RETRIES: u32 = 400;
const BUSY_PAUSE: Duration = Duration::from_millis(5);
const LINE_BYTES: usize = 12;
/// The reaper's script. It reads the group ids from its standard output, which is the shared file.
const REAPER_SCRIPT: &str =
    r#"read _; while read group; do [ -n "$group" ] && kill -s KILL -- "-$group"; done <&1"#;

static REAPER: LazyLock<io::Result<Reaper>> = LazyLock::new(Reaper::start);

struct Reaper {
    groups: File,
    is_line_taken: Mutex<Vec<bool>>,
    _shell: Child,
}

impl Reaper {
    fn start() -> io::Result<Self> {
        let groups = anonymous_file()?;
        let mut shell = Command::new("/bin/sh");
        // In its own process group, the reaper gets neither Ctrl-C nor a terminal's hangup.
        shell.args(["-c", REAPER_SCRIPT]).process_group(0);
        shell.stdin(Stdio::piped()).stdout(groups.try_clone()?).stderr(Stdio::null());
        Ok(Self { groups, is_line_taken: Mutex::default(), _shell: shell.spawn()? })
    }

    fn lines(&self) -> MutexGuard<'_, Vec<bool>> {
        self.is_line_taken.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn take_line(&self) -> io::Result<usize> {
        let mut lines = self.lines();
        if let Some(free) = lines.iter().position(|is_taken| !is_taken) {
            lines[free] = true;
            return Ok(free);
        }
        self.write(lines.len(), "")?;
        lines.push(true);
        Ok(lines.len() - 1)
    }

    fn free_line(&self, line: usize) {
        let _ = self.write(line, "");
        self.lines()[line] = false;
    }

    fn write(&self, line: usize, group: &str) -> io::Result<()> {
        let text = format!("{group:>width$}\n", width = LINE_BYTES - 1);
        self.groups.write_all_at(text.as_bytes(), (line * LINE_BYTES) as u64)
    }
}

/// An anonymous file that vanishes with its last handle, in memory where the system allows.
pub(crate) fn anonymous_file() -> io::Result<File> {
    #[cfg(target_os = "linux")]
    return Ok(rustix::fs::memfd_create("hiring", rustix::fs::MemfdFlags::CLOEXEC)?.into());
    #[cfg(not(target_os = "linux"))]
    tempfile::tempfile()
}

/// A running child. Its whole process group is killed when this is dropped or this process ends.
pub struct Tethered {
    pub(crate) child: Child,
    reaper: &'static Reaper,
    /// The child's line in the reaper's file. `None` once the child is reaped.
    line: Option<usize>,
}

impl Tethered {
    /// Starts a command in a process group of its own.
    pub fn spawn(command: &mut Command) -> io::Result<Self> {
        let reaper = REAPER.as_ref().map_err(|error| io::Error::other(error.to_string()))?;
        let line = reaper.take_line()?;
        let child =
            spawn_when_free(command.process_group(0)).inspect_err(|_| reaper.free_line(line))?;
        let tethered = Self { child, reaper, line: Some(line) };
        reaper.write(line, &tethered.id().to_string())?;
        Ok(tethered)
    }

    /// The child's process id.
    pub fn id(&self) -> u32 {
        self.child.id()
    }

    /// The underlying `Child`, for access to its pipes.
    pub fn child(&mut self) -> &mut Child {
        &mut self.child
    }

    /// Whether the child has exited. Does not reap it, so its process group id cannot be reused.
    pub fn has_exited(&self) -> io::Result<bool> {
        let options = WaitIdOptions::EXITED | WaitIdOptions::NOHANG | WaitIdOptions::NOWAIT;
        Ok(waitid(WaitId::Pid(Pid::from_child(&self.child)), options)?.is_some())
    }

    /// Sends the child SIGINT, as Ctrl-C would.
    pub fn interrupt(&self) {
        let _ = kill_process(Pid::from_child(&self.child), Signal::INT);
    }

    /// Kills the rest of the child's process group, and returns the child's exit status.
    pub fn finish(mut self) -> io::Result<ExitStatus> {
        self.kill_and_reap()
    }

    fn kill_and_reap(&mut self) -> io::Result<ExitStatus> {
        if let Some(line) = self.line.take() {
            let _ = kill_process_group(Pid::from_child(&self.child), Signal::KILL);
            let _ = self.child.kill();
            self.reaper.free_line(line);
        }
        self.child.wait()
    }
}

impl Drop for Tethered {
    fn drop(&mut self) {
        let _ = self.kill_and_reap();
    }
}

/// Retries while the executable is open for writing. A file that we just wrote and closed may still
/// be open in a child that another thread has forked but not yet exec'd.
fn spawn_when_free(command: &mut Command) -> io::Result<Child> {
    for _ in 0..BUSY_RETRIES {
        match command.spawn() {
            Err(error) if error.kind() == io::ErrorKind::ExecutableFileBusy => {
                std::thread::sleep(BUSY_PAUSE);
            }
            started => return started,
        }
    }
    command.spawn()
}

#[cfg(all(test, target_os = "linux"))]
mod tests {
    use super::*;

    #[test]
    fn a_program_starts_once_its_file_is_closed() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("sh");
        std::fs::copy("/bin/sh", &path).unwrap();
        let writer = File::options().append(true).open(&path).unwrap();
        let refusal = Command::new(&path).spawn().unwrap_err();
        assert_eq!(refusal.kind(), io::ErrorKind::ExecutableFileBusy);
        std::thread::spawn(move || {
            std::thread::sleep(Duration::from_millis(20));
            drop(writer);
        });
        assert!(Tethered::spawn(Command::new(&path).args(["-c", "exit"])).is_ok());
    }
}
