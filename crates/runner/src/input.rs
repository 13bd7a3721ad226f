//! Holds the input of one run, and detects whether the program has touched it. A program that fails
//! before touching its input cannot be failing because of that input.

use std::fs::File;
use std::io::{self, Seek, Write};
use std::os::fd::OwnedFd;
use std::path::Path;
use std::process::Stdio;

use rustix::io::ioctl_fionread;

use crate::RunError;
use crate::tether::anonymous_file;

pub(crate) struct Input {
    /// A file and not a pipe: a program may then read it late, twice or never.
    file: File,
    /// An inotify descriptor that becomes readable once the input is opened by name.
    openings: Option<OwnedFd>,
}

impl Input {
    pub fn new(bytes: &[u8]) -> Result<Self, RunError> {
        let store = || -> io::Result<File> {
            let mut file = anonymous_file()?;
            file.write_all(bytes)?;
            file.rewind()?;
            Ok(file)
        };
        Ok(Self { file: store().map_err(RunError::failed_to("store the input"))?, openings: None })
    }

    /// A handle that shares its file position with this input, so that reads are detected.
    pub fn as_stdin(&self) -> Result<Stdio, RunError> {
        Ok(self.file.try_clone().map_err(RunError::failed_to("store the input"))?.into())
    }

    /// Starts to count these as touches too: opening `/dev/stdin` or `copy` (the input as a named
    /// file), and memory-mapping the input.
    pub fn watch(&mut self, copy: Option<&Path>) {
        let _ = self.file.set_times(std::fs::FileTimes::new().set_accessed(std::time::UNIX_EPOCH));
        self.openings = watch_openings(&self.file, copy);
    }

    pub fn is_touched(&self) -> bool {
        let accessed = self.file.metadata().and_then(|file| file.accessed());
        (&self.file).stream_position().is_ok_and(|position| position > 0)
            || accessed.is_ok_and(|time| time != std::time::UNIX_EPOCH)
            || self.openings.as_ref().is_some_and(|it| ioctl_fionread(it).is_ok_and(|len| len > 0))
    }
}

#[cfg(target_os = "linux")]
fn watch_openings(stdin: &File, copy: Option<&Path>) -> Option<OwnedFd> {
    use std::os::fd::AsRawFd;

    use rustix::fs::inotify::{CreateFlags, WatchFlags, add_watch, init};

    let openings = init(CreateFlags::CLOEXEC).ok()?;
    let stdin = format!("/proc/self/fd/{}", stdin.as_raw_fd());
    for path in copy.into_iter().chain([Path::new(&stdin)]) {
        let _ = add_watch(&openings, path, WatchFlags::OPEN);
    }
    Some(openings)
}

#[cfg(not(target_os = "linux"))]
fn watch_openings(_: &File, _: Option<&Path>) -> Option<OwnedFd> {
    None
}
