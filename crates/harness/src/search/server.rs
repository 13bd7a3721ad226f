//! A `hiring answer` that stays for many cases, since starting one costs more than most cases do.

use std::io::{self, BufReader, ErrorKind, Read, Write};
use std::os::fd::OwnedFd;
use std::os::unix::net::UnixStream;
use std::path::Path;
use std::process::{Command, Stdio};

use hiring_coverage::{Lines, Trace};
use hiring_judge::{Setup, Way};
use hiring_problem::{Answer, Instance};
use hiring_runner::{Bounds, Failing, Tethered, peak_bytes};

use crate::subject::{Request, Response, bounds, death_verdict, hang, read_response};
use crate::trial::TICK;
use crate::{Cancel, HarnessError, Verdict};

pub(super) struct Server<'a> {
    executable: &'a Path,
    watched: &'a [Lines],
    /// It starts with the first request, and again after it has died.
    process: Option<(Tethered, UnixStream)>,
}

impl<'a> Server<'a> {
    pub fn new(executable: &'a Path, watched: &'a [Lines]) -> Self {
        Self { executable, watched, process: None }
    }

    pub fn executable(&self) -> &'a Path {
        self.executable
    }

    pub fn answer(
        &mut self,
        way: Way,
        setup: Setup,
        instance: &Instance,
        cancel: Cancel<'_>,
    ) -> Result<(Result<Answer, Verdict>, Trace), HarnessError> {
        let mut request = Request::for_answer(way, setup);
        let (child, socket) = match self.process.take() {
            Some(process) => process,
            None => {
                request.watched = Some(self.watched.to_vec());
                self.start().map_err(HarnessError::failed_to("start the solver's process"))?
            }
        };
        let request = request.into_bytes(instance).map_err(HarnessError::failed_to("ask"))?;
        let bounds = bounds(instance);
        let mut waiting =
            Waiting { socket: &socket, pid: child.id(), bounds, cancel, ticks: 0, failing: None };
        let response = (&socket).write_all(&request).and_then(|()| {
            read_response(&mut BufReader::new((&mut waiting).take(bounds.output_bytes as u64)))
        });
        match (response, waiting.failing) {
            (Ok((Response::Answer(answer), trace)), _) => {
                self.process = Some((child, socket));
                Ok((answer, trace))
            }
            _ if cancel() => Err(HarnessError::Cancelled),
            (_, Some(Failing::Time)) => Ok((Err(hang(bounds.time)), Trace::default())),
            (_, failing) => Ok((Err(death_verdict(failing, &[])), Trace::default())),
        }
    }

    /// A socket and no pipe, since a read from that can have a time limit.
    fn start(&self) -> io::Result<(Tethered, UnixStream)> {
        let (ours, theirs) = UnixStream::pair()?;
        ours.set_read_timeout(Some(TICK))?;
        let mut command = Command::new(self.executable);
        command.arg("answer").stderr(Stdio::null());
        command.stdin(OwnedFd::from(theirs.try_clone()?)).stdout(OwnedFd::from(theirs));
        Ok((Tethered::spawn(&mut command)?, ours))
    }
}

/// Reads from a server until that passes its bounds.
struct Waiting<'a> {
    socket: &'a UnixStream,
    pid: u32,
    bounds: Bounds,
    cancel: Cancel<'a>,
    ticks: u32,
    failing: Option<Failing>,
}

impl Read for Waiting<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        loop {
            match self.socket.read(buffer) {
                Err(error)
                    if matches!(error.kind(), ErrorKind::WouldBlock | ErrorKind::TimedOut) => {}
                read => return read,
            }
            self.ticks += 1;
            if TICK * self.ticks > self.bounds.time {
                self.failing = Some(Failing::Time);
            } else if peak_bytes(self.pid).is_some_and(|peak| peak > self.bounds.memory_bytes) {
                self.failing = Some(Failing::Memory);
            }
            if self.failing.is_some() || (self.cancel)() {
                return Err(ErrorKind::TimedOut.into());
            }
        }
    }
}
