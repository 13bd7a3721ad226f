//! Our solver in a process of its own, so that an abort, a stack overflow or exhausted memory is
//! a verdict. The instance does not travel as the contest's text, whose reader is under test too.

use std::io::{BufRead, Write};
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::Arc;

use hiring_judge::Way;
use hiring_problem::{Answer, Cost, Instance, Worker};
use hiring_runner::{Bounds, Failing};
use serde::{Deserialize, Serialize};

use super::solver::STACK_BYTES;
use super::{Reply, Subject, from_runner, function};
use crate::{Cancel, HarnessError, Verdict, VerdictKind};

/// Begins the line of the response, since the solver may print too.
const RESPONSE_MARK: &[u8] = b"\nhiring response: ";
/// Many times what any way takes.
const BASE_MEMORY_BYTES: u64 = 1 << 30;
const MEMORY_BYTES_PER_WORKER: u64 = 100;

/// A line of JSON, which S and Q of each worker follow as 32-bit words.
#[derive(Serialize, Deserialize)]
struct Request {
    way: Way,
    budget: u64,
    /// If given, its cause is wanted and not the answer.
    verdict: Option<Verdict>,
}

#[derive(Serialize, Deserialize)]
enum Response {
    Team { members: Vec<u32>, numerator: u128, denominator: u32 },
    Rejected(Verdict),
    Cause(String),
}

/// The same as [`solver_subjects`](crate::solver_subjects), each run by `executable answer`, which
/// is to call [`serve_answer`].
pub fn isolated_solver_subjects(executable: &Path) -> Vec<Arc<dyn Subject>> {
    let subject = |&way: &Way| -> Arc<dyn Subject> {
        Arc::new(Isolated { way, executable: executable.to_owned() })
    };
    Way::ALL.iter().map(subject).collect()
}

/// Answers one request of an [isolated subject](isolated_solver_subjects).
pub fn serve_answer(mut input: impl BufRead, mut output: impl Write) -> Result<(), HarnessError> {
    let (mut line, mut words) = (String::new(), Vec::new());
    let read = input.read_line(&mut line).and_then(|_| input.read_to_end(&mut words));
    read.map_err(HarnessError::failed_to("read the request"))?;
    let request: Request =
        serde_json::from_str(&line).map_err(HarnessError::failed_to("read the request"))?;
    let pairs = words.as_chunks::<4>().0.as_chunks::<2>().0.iter();
    let workers = pairs.map(|&[s, q]| Worker::new(u32::from_le_bytes(s), u32::from_le_bytes(q)));
    let instance = Instance::new(request.budget, workers.collect());
    let instance = instance.map_err(HarnessError::failed_to("read the request"))?;
    drop(words);

    let thread = std::thread::Builder::new().stack_size(STACK_BYTES);
    let thread = thread.spawn(move || request.response(&instance));
    let response = thread.map_err(HarnessError::failed_to("start a thread"))?.join();
    let response = response.map_err(|_| HarnessError::Broken("the harness panicked".to_owned()))?;
    let json = serde_json::to_vec(&response).map_err(HarnessError::failed_to("respond"))?;
    let written = output.write_all(RESPONSE_MARK).and_then(|()| output.write_all(&json));
    written.and_then(|()| output.flush()).map_err(HarnessError::failed_to("respond"))
}

impl Request {
    fn response(&self, instance: &Instance) -> Response {
        if let Some(verdict) = &self.verdict {
            return Response::Cause(self.way.cause(instance, verdict).to_string());
        }
        match self.way.answer(instance) {
            Ok(Answer { team, cost }) => Response::Team {
                members: team,
                numerator: cost.map_or(0, Cost::numerator),
                denominator: cost.map_or(0, Cost::denominator),
            },
            Err(verdict) => Response::Rejected(verdict),
        }
    }
}

struct Isolated {
    way: Way,
    executable: PathBuf,
}

impl Isolated {
    /// Returns standard error too.
    fn ask(
        &self,
        instance: &Instance,
        verdict: Option<&Verdict>,
        cancel: Cancel<'_>,
    ) -> Result<(Response, Vec<u8>), HarnessError> {
        let request =
            Request { way: self.way, budget: instance.budget(), verdict: verdict.cloned() };
        let mut input = serde_json::to_vec(&request).map_err(HarnessError::failed_to("ask"))?;
        input.push(b'\n');
        for worker in instance.workers() {
            input
                .extend([worker.salary, worker.qualification].map(u32::to_le_bytes).as_flattened());
        }
        let workers = instance.workers().len();
        let bounds = Bounds {
            time: function::patience(instance),
            memory_bytes: BASE_MEMORY_BYTES + MEMORY_BYTES_PER_WORKER * workers as u64,
            output_bytes: (64 << 20) + 32 * workers,
        };
        let mut command = Command::new(&self.executable);
        command.arg("answer");
        let ran = hiring_runner::run(command, &input, bounds, cancel).map_err(from_runner)?;
        let marked = ran.stdout.windows(RESPONSE_MARK.len()).position(|at| at == RESPONSE_MARK);
        let json = marked.map(|at| &ran.stdout[at + RESPONSE_MARK.len()..]);
        let response = match (ran.failing, json.and_then(|json| serde_json::from_slice(json).ok()))
        {
            (None, Some(response)) => response,
            (Some(Failing::Time), _) => Response::Rejected(function::hang(bounds.time)),
            (failing, _) => Response::Rejected(death_verdict(failing, &ran.stderr)),
        };
        Ok((response, ran.stderr))
    }
}

/// Why a process that ran the solver ended without a result.
pub(crate) fn death_verdict(failing: Option<Failing>, stderr: &[u8]) -> Verdict {
    let says = |words: &str| String::from_utf8_lossy(stderr).contains(words);
    let (kind, reason) = match failing {
        _ if says("overflowed its stack") => (VerdictKind::Crash, "the stack overflowed".into()),
        _ if says("memory allocation of") => (VerdictKind::MemoryLimit, "memory ran out".into()),
        Some(Failing::Memory) => (VerdictKind::MemoryLimit, "used far too much memory".into()),
        Some(Failing::Output) => (VerdictKind::OutputLimit, "printed without end".into()),
        Some(Failing::Crash(reason)) => (VerdictKind::Crash, reason),
        Some(Failing::Time) | None => (VerdictKind::Crash, "ended without an answer".into()),
    };
    Verdict::new(kind, reason)
}

impl Subject for Isolated {
    fn name(&self) -> String {
        self.way.name().to_owned()
    }

    fn answer(&self, instance: &Instance, cancel: Cancel<'_>) -> Result<Reply, HarnessError> {
        let (response, stderr) = self.ask(instance, None, cancel)?;
        let answer = match response {
            Response::Team { members, numerator, denominator } => {
                Ok(Answer { team: members, cost: Cost::new(numerator, denominator) })
            }
            Response::Rejected(verdict) => Err(verdict),
            Response::Cause(_) => return Err(HarnessError::Broken("a cause came unasked".into())),
        };
        Ok(Reply { stderr, ..Reply::new(answer) })
    }

    fn cause(&self, instance: &Instance, verdict: &Verdict) -> Option<String> {
        if verdict.kind == VerdictKind::Crash {
            return Some(verdict.to_string());
        }
        match self.ask(instance, Some(verdict), &|| false) {
            Ok((Response::Cause(cause), _)) => Some(cause),
            _ => Some(verdict.kind.to_string()),
        }
    }
}
