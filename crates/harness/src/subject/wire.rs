//! How one `hiring` asks another for its solver's answer. The instance does not travel as the
//! contest's text, whose reader is under test too.
//!
//! A request is a line of JSON, followed by S and Q of each worker as 32-bit words. A response is a
//! marked line of JSON, followed by the team as such words.

use std::io::{self, BufRead, Read, Write};
use std::sync::mpsc;

use hiring_coverage::{Lines, Trace, traced, watch};
use hiring_judge::{Setup, Way, panics};
use hiring_problem::{Answer, Cost, Instance, Worker};
use serde::{Deserialize, Serialize};

use super::limits::SOLVER_STACK_BYTES;
use crate::{HarnessError, Verdict};

/// Begins the line of the response, since the solver may print too.
const RESPONSE_MARK: &[u8] = b"hiring response: ";

#[derive(Serialize, Deserialize)]
pub(crate) struct Request {
    pub way: Way,
    pub setup: Setup,
    /// If given, its cause is wanted and not the answer.
    pub verdict: Option<Verdict>,
    /// The lines whose comparisons an observed build is to report from now on.
    pub watched: Option<Vec<Lines>>,
}

#[derive(Serialize, Deserialize)]
struct RequestLine {
    request: Request,
    workers: usize,
    budget: u64,
}

pub(crate) enum Response {
    Answer(Result<Answer, Verdict>),
    Cause(String),
}

#[derive(Serialize, Deserialize)]
enum ResponseLine {
    Team { members: usize, numerator: u128, denominator: u32 },
    Rejected(Verdict),
    Cause(String),
}

/// Answers the requests of an [isolated subject](crate::isolated_solver_subjects), until the input
/// ends.
pub fn serve_answer(mut input: impl BufRead, mut output: impl Write) -> Result<(), HarnessError> {
    serve(&mut input, &mut output).map_err(HarnessError::failed_to("answer a request"))
}

/// One thread does all the calls, so that whatever one leaves behind meets the next.
fn serve(input: &mut dyn BufRead, output: &mut dyn Write) -> io::Result<()> {
    let (requests, solvers_requests) = mpsc::channel::<(Request, Instance)>();
    let (solvers_responses, responses) = mpsc::channel();
    std::thread::Builder::new().stack_size(SOLVER_STACK_BYTES).spawn(move || {
        for (request, instance) in solvers_requests {
            let _ = solvers_responses.send(request.respond(&instance));
        }
    })?;
    while let Some(request) = read_request(input)? {
        let _ = requests.send(request);
        let (response, trace) = responses.recv().map_err(|_| io::Error::other("it panicked"))?;
        output.write_all(&response_bytes(response, &trace)?)?;
        output.flush()?;
    }
    Ok(())
}

impl Request {
    pub fn for_answer(way: Way, setup: Setup) -> Self {
        Self { way, setup, verdict: None, watched: None }
    }

    pub fn into_bytes(self, instance: &Instance) -> io::Result<Vec<u8>> {
        let workers = instance.workers();
        let line = RequestLine { request: self, workers: workers.len(), budget: instance.budget() };
        let mut bytes = serde_json::to_vec(&line)?;
        bytes.push(b'\n');
        bytes.reserve(8 * workers.len());
        for worker in workers {
            let both = u64::from(worker.qualification) << 32 | u64::from(worker.salary);
            bytes.extend_from_slice(&both.to_le_bytes());
        }
        Ok(bytes)
    }

    fn respond(self, instance: &Instance) -> (Response, Trace) {
        if let Some(verdict) = &self.verdict {
            let cause = self.way.cause(instance, verdict).to_string();
            return (Response::Cause(cause), Trace::default());
        }
        if let Some(lines) = self.watched {
            watch(lines);
        }
        traced(most_comparisons(instance), || {
            // A run names the method of each call, so that is under test too. The plain way is
            // spared the time.
            if self.way != Way::Plain
                && let Err(verdict) = panics::catch(|| self.way.method(instance).name())
            {
                return Response::Answer(Err(verdict));
            }
            Response::Answer(self.way.answer_with(instance, self.setup))
        })
    }
}

/// Enough for several passes over the workers before the watched code, and less than a sort takes.
fn most_comparisons(instance: &Instance) -> u64 {
    20_000 + 24 * instance.workers().len() as u64
}

fn read_bytes(input: &mut dyn BufRead, len: usize) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::with_capacity(len);
    if input.take(len as u64).read_to_end(&mut bytes)? < len {
        return Err(io::ErrorKind::UnexpectedEof.into());
    }
    Ok(bytes)
}

fn read_request(input: &mut dyn BufRead) -> io::Result<Option<(Request, Instance)>> {
    let mut line = String::new();
    if input.read_line(&mut line)? == 0 {
        return Ok(None);
    }
    let RequestLine { request, workers, budget } = serde_json::from_str(&line)?;
    let bytes = read_bytes(input, 8 * workers)?;
    let pairs = bytes.as_chunks().0.iter().map(|&both| u64::from_le_bytes(both));
    let workers = pairs.map(|both| Worker::new(both as u32, (both >> 32) as u32)).collect();
    Ok(Some((request, Instance::verbatim(budget, workers).map_err(io::Error::other)?)))
}

fn response_bytes(response: Response, trace: &Trace) -> io::Result<Vec<u8>> {
    let (line, team) = match response {
        Response::Answer(Ok(Answer { team, cost })) => {
            let numerator = cost.map_or(0, Cost::numerator);
            let denominator = cost.map_or(0, Cost::denominator);
            (ResponseLine::Team { members: team.len(), numerator, denominator }, team)
        }
        Response::Answer(Err(verdict)) => (ResponseLine::Rejected(verdict), Vec::new()),
        Response::Cause(cause) => (ResponseLine::Cause(cause), Vec::new()),
    };
    let mut bytes = [b"\n", RESPONSE_MARK].concat();
    serde_json::to_writer(&mut bytes, &(line, trace))?;
    bytes.push(b'\n');
    bytes.reserve(4 * team.len());
    for member in team {
        bytes.extend_from_slice(&member.to_le_bytes());
    }
    Ok(bytes)
}

/// The trace is empty unless an observed build has responded.
pub(crate) fn read_response(input: &mut dyn BufRead) -> io::Result<(Response, Trace)> {
    let mut line = Vec::new();
    while !line.starts_with(RESPONSE_MARK) {
        line.clear();
        if input.read_until(b'\n', &mut line)? == 0 {
            return Err(io::ErrorKind::UnexpectedEof.into());
        }
    }
    let (line, trace) = serde_json::from_slice(&line[RESPONSE_MARK.len()..])?;
    let response = match line {
        ResponseLine::Team { members, numerator, denominator } => {
            let bytes = read_bytes(input, 4 * members)?;
            let team = bytes.as_chunks().0.iter().map(|&word| u32::from_le_bytes(word)).collect();
            Response::Answer(Ok(Answer { team, cost: Cost::new(numerator, denominator) }))
        }
        ResponseLine::Rejected(verdict) => Response::Answer(Err(verdict)),
        ResponseLine::Cause(cause) => Response::Cause(cause),
    };
    Ok((response, trace))
}
