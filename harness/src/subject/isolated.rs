//! Our solver in a process of its own, so that an abort, a stack overflow or exhausted memory is
//! a verdict. The instance does not travel as the contest's text, whose reader is under test too.

use std::io::{BufRead, Write};
use std::path::Path;
use std::process::Command;

use hiring_judge::{Setup, Way};
use hiring_problem::{Answer, Cost, Instance, Worker};
use hiring_runner::{Bounds, Failing};
use serde::{Deserialize, Serialize};

use super::built_in::STACK_BYTES;
use super::{Reply, from_runner, function};
use crate::{Cancel, HarnessError, Verdict, VerdictKind};

/// Begins the line of the response, since the solver may print too.
const RESPONSE_MARK: &[u8] = b"\nhiring response: ";
/// Many times what any way takes.
const BASE_MEMORY_BYTES: u64 = 1 << 30;
const MEMORY_BYTES_PER_WORKER: u64 = 200;

/// A line of JSON, which S and Q of each worker follow as 32-bit words.
#[derive(Serialize, Deserialize)]
struct Request {
    way: Way,
    setup: Setup,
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

/// Answers one request of an [isolated subject](crate::isolated_solver_subjects).
pub fn serve_answer(mut input: impl BufRead, mut output: impl Write) -> Result<(), HarnessError> {
    let (mut line, mut words) = (String::new(), Vec::new());
    let read = input.read_line(&mut line).and_then(|_| input.read_to_end(&mut words));
    read.map_err(HarnessError::failed_to("read the request"))?;
    let request: Request =
        serde_json::from_str(&line).map_err(HarnessError::failed_to("read the request"))?;
    let pairs = words.as_chunks::<4>().0.as_chunks::<2>().0.iter();
    let workers = pairs.map(|&[s, q]| Worker::new(u32::from_le_bytes(s), u32::from_le_bytes(q)));
    let instance = Instance::verbatim(request.budget, workers.collect());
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
        match self.way.answer_with(instance, self.setup) {
            Ok(Answer { team, cost }) => Response::Team {
                members: team,
                numerator: cost.map_or(0, Cost::numerator),
                denominator: cost.map_or(0, Cost::denominator),
            },
            Err(verdict) => Response::Rejected(verdict),
        }
    }
}

/// What any process that solves an instance may use.
pub(super) fn bounds(instance: &Instance) -> Bounds {
    let workers = instance.workers().len();
    Bounds {
        time: function::patience(instance),
        memory_bytes: BASE_MEMORY_BYTES + MEMORY_BYTES_PER_WORKER * workers as u64,
        output_bytes: (64 << 20) + 32 * workers,
    }
}

/// Returns standard error too.
fn ask(
    executable: &Path,
    request: &Request,
    instance: &Instance,
    cancel: Cancel<'_>,
) -> Result<(Response, Vec<u8>), HarnessError> {
    let mut input = serde_json::to_vec(request).map_err(HarnessError::failed_to("ask"))?;
    input.push(b'\n');
    for worker in instance.workers() {
        input.extend([worker.salary, worker.qualification].map(u32::to_le_bytes).as_flattened());
    }
    let bounds = bounds(instance);
    let mut command = Command::new(executable);
    command.arg("answer");
    let ran = hiring_runner::run(command, &input, bounds, cancel).map_err(from_runner)?;
    let marked = ran.stdout.windows(RESPONSE_MARK.len()).position(|at| at == RESPONSE_MARK);
    let json = marked.map(|at| &ran.stdout[at + RESPONSE_MARK.len()..]);
    let response = match (ran.failing, json.and_then(|json| serde_json::from_slice(json).ok())) {
        (None, Some(response)) => response,
        (Some(Failing::Time), _) => Response::Rejected(function::hang(bounds.time)),
        (failing, _) => Response::Rejected(death_verdict(failing, &ran.stderr)),
    };
    Ok((response, ran.stderr))
}

/// [`Way::answer_with`], in another process.
pub(super) fn answer(
    executable: &Path,
    way: Way,
    setup: Setup,
    instance: &Instance,
    cancel: Cancel<'_>,
) -> Result<Reply, HarnessError> {
    let request = Request { way, setup, budget: instance.budget(), verdict: None };
    let (response, stderr) = ask(executable, &request, instance, cancel)?;
    let answer = match response {
        Response::Team { members, numerator, denominator } => {
            Ok(Answer { team: members, cost: Cost::new(numerator, denominator) })
        }
        Response::Rejected(verdict) => Err(verdict),
        Response::Cause(_) => return Err(HarnessError::Broken("a cause came unasked".into())),
    };
    Ok(Reply { stderr, ..Reply::new(answer) })
}

/// [`Way::cause`], in another process, since it runs the solver again.
pub(super) fn cause(executable: &Path, way: Way, instance: &Instance, verdict: &Verdict) -> String {
    let setup = Setup::default();
    let request = Request { way, setup, budget: instance.budget(), verdict: Some(verdict.clone()) };
    match ask(executable, &request, instance, &|| false) {
        Ok((Response::Cause(cause), _)) => cause,
        _ => verdict.kind.to_string(),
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
