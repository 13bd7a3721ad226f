//! Child processes that cannot outlive this one, even if it is killed outright.
//!
//! Each child leads a process group, whose number stands on a line of a nameless file. One shell
//! waits on a pipe from us. The kernel closes that however we die, and the shell kills the groups.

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

/// How often, and how far apart, a program whose file is busy is started again.
const BUSY_RETRIES: u32 = 400;
const BUSY_PAUSE: Duration = Duration::from_millis(5);
const LINE_BYTES: usize = 12;
/// The file is the shell's standard output.
const SWEEP: &str =
    r#"read _; while read group; do [ -n "$group" ] && kill -s KILL -- "-$group"; done <&1"#;

static KEEPER: LazyLock<io::Result<Keeper>> = LazyLock::new(Keeper::start);

struct Keeper {
    groups: File,
    is_line_taken: Mutex<Vec<bool>>,
    _shell: Child,
}

impl Keeper {
    fn start() -> io::Result<Self> {
        let groups = nameless_file()?;
        let mut shell = Command::new("/bin/sh");
        // In a group of its own, it gets neither Ctrl-C nor the hangup of a terminal.
        shell.args(["-c", SWEEP]).process_group(0);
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

/// A file that vanishes with its last handle, in memory where the system allows.
pub(crate) fn nameless_file() -> io::Result<File> {
    #[cfg(target_os = "linux")]
    return Ok(rustix::fs::memfd_create("hiring", rustix::fs::MemfdFlags::CLOEXEC)?.into());
    #[cfg(not(target_os = "linux"))]
    tempfile::tempfile()
}

/// A running child. It and its descendants die when this is dropped, or this process ends.
pub struct Tethered {
    pub(crate) child: Child,
    keeper: &'static Keeper,
    /// Until the child is reaped.
    line: Option<usize>,
}

impl Tethered {
    /// Starts a command in a process group of its own.
    pub fn spawn(command: &mut Command) -> io::Result<Self> {
        let keeper = KEEPER.as_ref().map_err(|error| io::Error::other(error.to_string()))?;
        let line = keeper.take_line()?;
        let child =
            spawn_when_free(command.process_group(0)).inspect_err(|_| keeper.free_line(line))?;
        let tethered = Self { child, keeper, line: Some(line) };
        keeper.write(line, &tethered.id().to_string())?;
        Ok(tethered)
    }

    /// Its process id.
    pub fn id(&self) -> u32 {
        self.child.id()
    }

    /// The child, for its pipes.
    pub fn child(&mut self) -> &mut Child {
        &mut self.child
    }

    /// Does not reap it, so that the number of its group cannot become anyone else's.
    pub fn has_exited(&self) -> io::Result<bool> {
        let options = WaitIdOptions::EXITED | WaitIdOptions::NOHANG | WaitIdOptions::NOWAIT;
        Ok(waitid(WaitId::Pid(Pid::from_child(&self.child)), options)?.is_some())
    }

    /// Does to it what Ctrl-C would.
    pub fn interrupt(&self) {
        let _ = kill_process(Pid::from_child(&self.child), Signal::INT);
    }

    /// Kills whatever is left of its group, and returns how the child ended.
    pub fn finish(mut self) -> io::Result<ExitStatus> {
        self.sweep()
    }

    fn sweep(&mut self) -> io::Result<ExitStatus> {
        if let Some(line) = self.line.take() {
            let _ = kill_process_group(Pid::from_child(&self.child), Signal::KILL);
            let _ = self.child.kill();
            self.keeper.free_line(line);
        }
        self.child.wait()
    }
}

impl Drop for Tethered {
    fn drop(&mut self) {
        let _ = self.sweep();
    }
}

/// A program cannot start while its file is open for writing. One that we have just written may still
/// be, in a child that another thread forked meanwhile and that has yet to start its own program.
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
