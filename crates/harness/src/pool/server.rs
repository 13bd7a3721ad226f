//! The client side of a persistent solver process. One process serves many cases, since starting it
//! costs more than most cases do.

use std::io::{self, BufRead, BufReader, ErrorKind, Read};
use std::os::fd::OwnedFd;
use std::os::unix::net::UnixStream;
use std::path::PathBuf;
use std::process::{Command, Stdio};

use hiring_coverage::{SourceSpan, Trace};
use hiring_problem::Instance;
use hiring_runner::{Failing, Tethered, peak_bytes};

use super::timeout::Timeout;
use crate::failure::TICK;
use crate::subject::{RemoteCall, Response, bounds, death_verdict, read_response, write_request};
use crate::{Cancel, HarnessError, Reply, Verdict};

/// These make glibc keep some freed memory for the next case, which saves most page faults. The
/// amounts are small, since a run has two dozen solver processes.
const ALLOCATOR_SETTINGS: [(&str, &str); 2] =
    [("MALLOC_TRIM_THRESHOLD_", "8388608"), ("MALLOC_MMAP_THRESHOLD_", "4194304")];

/// A handle to one solver process, which is restarted when needed.
pub(crate) struct SolverServer<'a> {
    executable: PathBuf,
    /// The changed lines. The instrumented build reports the operands of comparisons on them.
    watched: &'a [SourceSpan],
    /// The process starts on the first request, and again after it has died or been stopped.
    process: Option<(Tethered, BufReader<UnixStream>)>,
}

impl<'a> SolverServer<'a> {
    pub fn new(executable: PathBuf, watched: &'a [SourceSpan]) -> Self {
        Self { executable, watched, process: None }
    }

    /// Sends calls without waiting. The caller must then receive every response, or stop the
    /// server.
    pub(super) fn send(
        &mut self,
        instances: Vec<(&Instance, Vec<RemoteCall>)>,
    ) -> Result<(), HarnessError> {
        let watched = if self.process.is_none() { self.watched } else { &[] };
        let (child, mut socket) = match self.process.take() {
            Some(process) => process,
            None => self.start().map_err(HarnessError::failed_to("start the solver's process"))?,
        };
        // If the process has died, `receive` reports that.
        let _ = write_request(instances, watched, socket.get_mut());
        self.process = Some((child, socket));
        Ok(())
    }

    /// Waits for the response to the oldest unanswered call, which must be on `instance`. If the
    /// process hangs or dies, it is stopped and the reply holds the verdict.
    pub(super) fn receive(
        &mut self,
        instance: &Instance,
        timeout: Timeout<'_>,
    ) -> Result<(Reply, Trace), HarnessError> {
        let Some((child, mut socket)) = self.process.take() else {
            return Err(HarnessError::Broken(
                "no call was sent to the solver's process".to_owned(),
            ));
        };
        let bounds = bounds(instance);
        let (pid, memory_bytes) = (child.id(), bounds.memory_bytes);
        let mut reader =
            LimitedReader { socket: &mut socket, pid, memory_bytes, timeout, end: Ok(None) };
        match read_response(&mut (&mut reader).take(bounds.output_bytes as u64)) {
            Ok((response, trace)) => {
                self.process = Some((child, socket));
                match response {
                    Response::Reply(reply) => Ok((reply, trace)),
                    Response::Text(_) => Ok((Reply::new(Ok(Vec::new().into())), trace)),
                }
            }
            Err(_) => {
                let verdict = reader.end?.unwrap_or_else(|| death_verdict(None, &[]));
                Ok((Reply::new(Err(verdict)), Trace::default()))
            }
        }
    }

    /// Makes one call and waits for the response. A timeout is not retried.
    pub fn ask(
        &mut self,
        instance: &Instance,
        call: RemoteCall,
        timeout: std::time::Duration,
        cancel: Cancel<'_>,
    ) -> Result<(Reply, Trace), HarnessError> {
        self.send(vec![(instance, vec![call])])?;
        self.receive(instance, Timeout::new(timeout, cancel))
    }

    pub(super) fn stop(&mut self) {
        self.process = None;
    }

    /// Talks over a socket because, unlike a pipe, a socket supports read timeouts.
    fn start(&self) -> io::Result<(Tethered, BufReader<UnixStream>)> {
        let (ours, theirs) = UnixStream::pair()?;
        ours.set_read_timeout(Some(TICK))?;
        let mut command = Command::new(&self.executable);
        // `hiring work` requires a folder argument, and ignores it.
        command.args(["work", "."]).envs(ALLOCATOR_SETTINGS).stderr(Stdio::null());
        command.stdin(OwnedFd::from(theirs.try_clone()?)).stdout(OwnedFd::from(theirs));
        Ok((Tethered::spawn(&mut command)?, BufReader::with_capacity(1 << 16, ours)))
    }
}

/// Reads from a solver process, and gives up if the process exceeds its time or memory limit.
struct LimitedReader<'a, 'b> {
    socket: &'a mut BufReader<UnixStream>,
    pid: u32,
    memory_bytes: u64,
    timeout: Timeout<'b>,
    /// Why the reader gave up, if it did.
    end: Result<Option<Verdict>, HarnessError>,
}

impl BufRead for LimitedReader<'_, '_> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        while let Err(error) = self.socket.fill_buf() {
            if !matches!(error.kind(), ErrorKind::WouldBlock | ErrorKind::TimedOut) {
                return Err(error);
            }
            self.end = match peak_bytes(self.pid) {
                Some(peak) if peak > self.memory_bytes => {
                    Ok(Some(death_verdict(Some(Failing::Memory), &[])))
                }
                _ => self.timeout.tick(),
            };
            if !matches!(self.end, Ok(None)) {
                return Err(ErrorKind::TimedOut.into());
            }
        }
        Ok(self.socket.buffer())
    }

    fn consume(&mut self, amount: usize) {
        self.socket.consume(amount);
    }
}

impl Read for LimitedReader<'_, '_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let len = self.fill_buf()?.read(buffer)?;
        self.consume(len);
        Ok(len)
    }
}
