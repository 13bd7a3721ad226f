//! Our solver in a process of its own, so that an abort, a stack overflow or exhausted memory is
//! a verdict.

use std::path::Path;
use std::process::Command;

use hiring_judge::panics::BROKEN_PRECONDITION;
use hiring_judge::{Setup, Way};
use hiring_problem::Instance;
use hiring_runner::{Bounds, Failing};

use super::wire::{Request, Response, read_response};
use super::{Reply, from_runner, function};
use crate::{Cancel, HarnessError, Verdict, VerdictKind};

pub(crate) const STACK_OVERFLOWED: &str = "the stack overflowed";
/// Many times what any way takes.
const BASE_MEMORY_BYTES: u64 = 1 << 30;
const MEMORY_BYTES_PER_WORKER: u64 = 200;

/// What any process that solves an instance may use.
pub(crate) fn bounds(instance: &Instance) -> Bounds {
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
    request: Request,
    instance: &Instance,
    cancel: Cancel<'_>,
) -> Result<(Response, Vec<u8>), HarnessError> {
    let input = request.into_bytes(instance).map_err(HarnessError::failed_to("ask"))?;
    let bounds = bounds(instance);
    let mut command = Command::new(executable);
    command.arg("answer");
    let ran = hiring_runner::run(command, &input, bounds, cancel).map_err(from_runner)?;
    let response = match (ran.failing, read_response(&mut &ran.stdout[..])) {
        (None, Ok((response, _))) => response,
        (Some(Failing::Time), _) => Response::Answer(Err(function::hang(bounds.time))),
        (failing, _) => Response::Answer(Err(death_verdict(failing, &ran.stderr))),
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
    match ask(executable, Request::for_answer(way, setup), instance, cancel)? {
        (Response::Answer(answer), stderr) => Ok(Reply { stderr, ..Reply::new(answer) }),
        (Response::Cause(_), _) => Err(HarnessError::Broken("a cause came unasked".into())),
    }
}

/// [`Way::cause`], in another process, since it runs the solver again.
pub(super) fn cause(executable: &Path, way: Way, instance: &Instance, verdict: &Verdict) -> String {
    if let Some(cause) = crate::Cause::of_panic(verdict) {
        return cause.to_string();
    }
    let request =
        Request { verdict: Some(verdict.clone()), ..Request::for_answer(way, Setup::default()) };
    match ask(executable, request, instance, &|| false) {
        Ok((Response::Cause(cause), _)) => cause,
        _ => verdict.kind.to_string(),
    }
}

/// Why a process that ran the solver ended without a result.
pub(crate) fn death_verdict(failing: Option<Failing>, stderr: &[u8]) -> Verdict {
    let stderr = String::from_utf8_lossy(stderr);
    if let Some((before, after)) = stderr.split_once(&format!(":\n{BROKEN_PRECONDITION}"))
        && let Some((_, place)) = before.rsplit_once(" panicked at ")
    {
        let message = after.lines().next().unwrap_or_default();
        return Verdict::new(
            VerdictKind::Panic,
            format!("at {place}: {BROKEN_PRECONDITION}{message}"),
        );
    }
    let says = |words: &str| stderr.contains(words);
    let (kind, reason) = match failing {
        _ if says("overflowed its stack") => (VerdictKind::Crash, STACK_OVERFLOWED.into()),
        _ if says("memory allocation of") => (VerdictKind::MemoryLimit, "memory ran out".into()),
        Some(Failing::Memory) => (VerdictKind::MemoryLimit, "used far too much memory".into()),
        Some(Failing::Output) => (VerdictKind::OutputLimit, "printed without end".into()),
        Some(Failing::Crash(reason)) => (VerdictKind::Crash, reason),
        Some(Failing::Time) | None => (VerdictKind::Crash, "ended without an answer".into()),
    };
    Verdict::new(kind, reason)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_broken_precondition_is_a_panic_at_its_line() {
        let stderr = "\nthread '<unnamed>' (7) panicked at solver/src/lib.rs:9:2:\n\
                      unsafe precondition(s) violated: the index is too large\n\nmore\n";
        let verdict = death_verdict(Some(Failing::Crash("SIGABRT".into())), stderr.as_bytes());
        let reason =
            "at solver/src/lib.rs:9:2: unsafe precondition(s) violated: the index is too large";
        assert_eq!((verdict.kind, &*verdict.reason), (VerdictKind::Panic, reason));
    }
}
