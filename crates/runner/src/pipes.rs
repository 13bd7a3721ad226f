//! Drains a child's standard output and standard error without blocking on either.

use std::os::fd::OwnedFd;
use std::process::Child;
use std::time::Duration;

use rustix::event::{PollFd, PollFlags, Timespec, poll};
use rustix::io::Errno;

use crate::RunError;
use crate::stderr::Stderr;

pub(crate) struct Pipes {
    /// Standard output and standard error. Each becomes `None` at end of file.
    open: [Option<OwnedFd>; 2],
    pub stdout: Vec<u8>,
    pub stderr: Stderr,
}

impl Pipes {
    pub fn of(child: &mut Child) -> Self {
        let open = [child.stdout.take().map(Into::into), child.stderr.take().map(Into::into)];
        Self { open, stdout: Vec::new(), stderr: Stderr::default() }
    }

    /// Waits for output or for `wake`, then reads each ready pipe once. Returns the byte count.
    pub fn read(&mut self, wake: Option<&OwnedFd>, timeout: Duration) -> Result<usize, RunError> {
        let [has_stdout, has_stderr] = self.wait(wake, timeout)?;
        let mut len = 0;
        if has_stdout {
            len += read_once(&mut self.open[0], &mut self.stdout)?;
        }
        if has_stderr {
            let mut text = Vec::new();
            len += read_once(&mut self.open[1], &mut text)?;
            self.stderr.push(&text);
        }
        Ok(len)
    }

    fn wait(&self, wake: Option<&OwnedFd>, timeout: Duration) -> Result<[bool; 2], RunError> {
        let watched = self.open.iter().flatten().chain(wake);
        let mut watched: Vec<PollFd<'_>> =
            watched.map(|fd| PollFd::new(fd, PollFlags::IN)).collect();
        let timeout =
            Timespec::try_from(timeout).map_err(RunError::failed_to("wait for output"))?;
        while let Err(error) = poll(&mut watched, Some(&timeout)) {
            if error != Errno::INTR {
                return Err(RunError::failed_to("wait for output")(error));
            }
        }
        let mut events = watched.iter().map(|fd| !fd.revents().is_empty());
        Ok(self.open.each_ref().map(|pipe| pipe.is_some() && events.next() == Some(true)))
    }
}

fn read_once(pipe: &mut Option<OwnedFd>, text: &mut Vec<u8>) -> Result<usize, RunError> {
    let Some(open) = pipe else { return Ok(0) };
    text.reserve(1 << 16);
    let len = rustix::io::read(open, rustix::buffer::spare_capacity(text))
        .map_err(RunError::failed_to("read the program's output"))?;
    if len == 0 {
        *pipe = None;
    }
    Ok(len)
}
