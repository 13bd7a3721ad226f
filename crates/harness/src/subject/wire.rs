//! The protocol by which the harness asks a child process for the solver's answers. Instances are
//! sent in binary, because the reader of the contest's text is itself under test.
//!
//! A request is a line of JSON that lists some instances with the calls to make on each, followed
//! by S and Q of every worker as 32-bit words. Each call gets its response as soon as it returns,
//! so the first missing response identifies the call that hung or died. A response is a marked line
//! of JSON, followed by the team as 32-bit words, and then by the coverage trace.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Read, Write};
use std::os::fd::AsFd;

use hiring_coverage::{SourceSpan, Trace, traced, watch};
use hiring_judge::properties::{MOST_STEPS, Target, check_budgets, further_budgets, fuzz};
use hiring_judge::{Setup, Way};
use hiring_problem::{Answer, Cost, Instance, Worker};
use serde::{Deserialize, Serialize};

use super::Reply;
use super::built_in::call_in_process;
use super::limits::SOLVER_STACK_BYTES;
use crate::{HarnessError, Verdict, VerdictKind};

/// Marks the start of a response, since the solver may print to the same stream.
const RESPONSE_MARK: &[u8] = b"hiring response: ";
/// Workers are copied in pieces of this many, so that the largest instance is never held twice.
const PIECE_WORKERS: usize = 8192;

/// What the child process is to do with an instance.
#[derive(Serialize, Deserialize)]
pub(crate) enum RemoteCall {
    /// Solves the instance in this call mode (`Way`: the default call, a forced method, ...) with
    /// these options (`Setup`). `None` stands for the default options, which most calls have.
    Answer(Way, Option<Setup>),
    /// Finds out why this call mode got this verdict.
    Cause(Way, Verdict),
    /// Judges `solve` on the same workers under other budgets, around those at which the answer
    /// changes. If all pass, the reply is an empty team.
    FurtherBudgets,
    /// Runs a fuzz target on these bytes, only to trace it. The instance is not used.
    Fuzz(Target, Vec<u8>),
}

impl RemoteCall {
    pub fn answer(mode: Way, setup: Setup) -> Self {
        Self::Answer(mode, Some(setup).filter(|&setup| setup != Setup::default()))
    }
}

#[derive(Serialize, Deserialize)]
struct RequestLine {
    /// The lines whose comparisons an instrumented build is to report from now on.
    watched: Vec<SourceSpan>,
    /// N, the budget and the calls of each instance.
    instances: Vec<(usize, u64, Vec<RemoteCall>)>,
}

pub(crate) enum Response {
    Reply(Reply),
    Text(String),
}

#[derive(Serialize, Deserialize)]
struct ResponseLine(ResponseKind, TraceBytes);

type TraceBytes = usize;

#[derive(Serialize, Deserialize)]
enum ResponseKind {
    /// The size of the team, the numerator and denominator of its cost, and the method.
    Team(usize, u128, u32, Option<String>),
    Rejected(Verdict),
    Text(String),
}

pub(crate) fn write_request(
    instances: Vec<(&Instance, Vec<RemoteCall>)>,
    watched: &[SourceSpan],
    out: &mut dyn Write,
) -> io::Result<()> {
    let mut line = RequestLine { watched: watched.to_vec(), instances: Vec::new() };
    let mut lists = Vec::new();
    for (instance, calls) in instances {
        line.instances.push((instance.workers().len(), instance.budget(), calls));
        lists.push(instance.workers());
    }
    let mut bytes = serde_json::to_vec(&line)?;
    bytes.push(b'\n');
    for piece in lists.into_iter().flat_map(|workers| workers.chunks(PIECE_WORKERS)) {
        let word = |it: &Worker| u64::from(it.qualification) << 32 | u64::from(it.salary);
        bytes.extend(piece.iter().flat_map(|worker| word(worker).to_le_bytes()));
        if bytes.len() >= 8 * PIECE_WORKERS {
            out.write_all(&bytes)?;
            bytes.clear();
        }
    }
    out.write_all(&bytes)
}

/// Reads all of `input`, then answers its [requests](crate::isolated_solver_subjects).
pub fn serve_answer(mut input: impl BufRead, mut output: impl Write) -> Result<(), HarnessError> {
    let mut answer_all = || {
        let (mut requests, mut responses) = (Vec::new(), Vec::new());
        input.read_to_end(&mut requests)?;
        serve_on_the_solvers_stack(&mut &requests[..], &mut responses)?;
        output.write_all(&responses).and_then(|()| output.flush())
    };
    answer_all().map_err(HarnessError::failed_to("answer a request"))
}

/// Answers each request on standard input as it comes, until end of file.
pub fn serve_standard_streams() -> Result<(), HarnessError> {
    let answer_all = || {
        // Rust's own standard output would cut a response at each line feed.
        let mut output = File::from(io::stdout().as_fd().try_clone_to_owned()?);
        serve_on_the_solvers_stack(&mut BufReader::new(io::stdin()), &mut output)
    };
    answer_all().map_err(HarnessError::failed_to("answer a request"))
}

/// One thread makes all the calls, so that state leaked by one call can affect the next.
fn serve_on_the_solvers_stack(
    input: &mut (dyn BufRead + Send),
    output: &mut (dyn Write + Send),
) -> io::Result<()> {
    std::thread::scope(|scope| {
        let builder = std::thread::Builder::new().stack_size(SOLVER_STACK_BYTES);
        let thread = builder.spawn_scoped(scope, || serve(input, output))?;
        thread.join().unwrap_or_else(|_| Err(io::Error::other("it panicked")))
    })
}

fn serve(input: &mut dyn BufRead, output: &mut dyn Write) -> io::Result<()> {
    let mut line = String::new();
    while input.read_line(&mut line)? > 0 {
        let RequestLine { watched, instances } = serde_json::from_str(&line)?;
        line.clear();
        watch(watched);
        // Read the whole request first: the sender reads no response until it has finished writing.
        let lists = instances.iter().map(|&(workers, ..)| read_workers(input, workers));
        let lists: Vec<Vec<Worker>> = lists.collect::<io::Result<_>>()?;
        for ((_, budget, calls), workers) in instances.into_iter().zip(lists) {
            let instance = Instance::verbatim(budget, workers).map_err(io::Error::other)?;
            for call in calls {
                let (response, trace) =
                    traced(most_comparisons(&instance), || respond(call, &instance));
                output.write_all(&response_bytes(response, &trace)?)?;
            }
        }
    }
    Ok(())
}

fn respond(call: RemoteCall, instance: &Instance) -> Response {
    match call {
        RemoteCall::Answer(mode, setup) => {
            Response::Reply(call_in_process(mode, setup.unwrap_or_default(), instance))
        }
        RemoteCall::Cause(mode, verdict) => {
            Response::Text(mode.cause(instance, &verdict).to_string())
        }
        RemoteCall::FurtherBudgets => {
            let answer = match check_budgets(instance, &further_budgets(instance, MOST_STEPS)) {
                Ok(None) => Ok(Vec::new().into()),
                Ok(Some(violation)) => Err(violation.verdict),
                // The harness then judges each budget itself, and so can hit the same error.
                Err(error) => Err(Verdict::new(VerdictKind::BrokenProperty, error.to_string())),
            };
            Response::Reply(Reply::new(answer))
        }
        RemoteCall::Fuzz(target, bytes) => Response::Text(fuzz(target, &bytes).to_string()),
    }
}

/// How many comparisons to trace: enough for several passes over the workers, and fewer than a sort
/// makes.
fn most_comparisons(instance: &Instance) -> u64 {
    20_000 + 32 * instance.workers().len() as u64
}

fn read_bytes(input: &mut dyn BufRead, len: usize) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::with_capacity(len);
    if input.take(len as u64).read_to_end(&mut bytes)? < len {
        return Err(io::ErrorKind::UnexpectedEof.into());
    }
    Ok(bytes)
}

fn read_workers(input: &mut dyn BufRead, count: usize) -> io::Result<Vec<Worker>> {
    let mut workers = Vec::with_capacity(count);
    while workers.len() < count {
        let bytes = read_bytes(input, 8 * PIECE_WORKERS.min(count - workers.len()))?;
        let words = bytes.as_chunks().0.iter().map(|&both| u64::from_le_bytes(both));
        workers.extend(words.map(|both| Worker::new(both as u32, (both >> 32) as u32)));
    }
    Ok(workers)
}

fn response_bytes(response: Response, trace: &Trace) -> io::Result<Vec<u8>> {
    let (kind, team) = match response {
        Response::Reply(Reply { answer: Ok(Answer { team, cost }), method, .. }) => {
            let numerator = cost.map_or(0, Cost::numerator);
            let denominator = cost.map_or(0, Cost::denominator);
            (ResponseKind::Team(team.len(), numerator, denominator, method), team)
        }
        Response::Reply(Reply { answer: Err(verdict), .. }) => {
            (ResponseKind::Rejected(verdict), Vec::new())
        }
        Response::Text(text) => (ResponseKind::Text(text), Vec::new()),
    };
    let trace = trace.to_bytes();
    let mut bytes = Vec::with_capacity(128 + 4 * team.len() + trace.len());
    bytes.push(b'\n');
    bytes.extend_from_slice(RESPONSE_MARK);
    serde_json::to_writer(&mut bytes, &ResponseLine(kind, trace.len()))?;
    bytes.push(b'\n');
    bytes.extend(team.into_iter().flat_map(u32::to_le_bytes));
    bytes.extend_from_slice(&trace);
    Ok(bytes)
}

/// The trace is empty unless the response is from an instrumented build.
pub(crate) fn read_response(input: &mut dyn BufRead) -> io::Result<(Response, Trace)> {
    let mut line = Vec::new();
    while !line.starts_with(RESPONSE_MARK) {
        line.clear();
        if input.read_until(b'\n', &mut line)? == 0 {
            return Err(io::ErrorKind::UnexpectedEof.into());
        }
    }
    let ResponseLine(kind, trace_bytes) = serde_json::from_slice(&line[RESPONSE_MARK.len()..])?;
    let response = match kind {
        ResponseKind::Team(members, numerator, denominator, method) => {
            let bytes = read_bytes(input, 4 * members)?;
            let team = bytes.as_chunks().0.iter().map(|&word| u32::from_le_bytes(word)).collect();
            let answer = Answer { team, cost: Cost::new(numerator, denominator) };
            Response::Reply(Reply { method, ..Reply::new(Ok(answer)) })
        }
        ResponseKind::Rejected(verdict) => Response::Reply(Reply::new(Err(verdict))),
        ResponseKind::Text(text) => Response::Text(text),
    };
    Ok((response, Trace::from_bytes(&read_bytes(input, trace_bytes)?)))
}
