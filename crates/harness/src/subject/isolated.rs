//! Calls our solver in a fresh process, so that an abort, a stack overflow or exhausted memory
//! becomes a verdict.

use std::path::Path;
use std::process::Command;

use hiring_judge::{Setup, Way};
use hiring_problem::Instance;
use hiring_runner::Failing;

use super::limits::{bounds, death_verdict, hang};
use super::wire::{RemoteCall, Response, read_response, write_request};
use super::{Reply, from_runner};
use crate::{Cancel, HarnessError, Verdict, VerdictKind};

/// Makes one call. Returns the response, and the process's standard error.
fn ask(
    executable: &Path,
    call: RemoteCall,
    instance: &Instance,
    cancel: Cancel<'_>,
) -> Result<(Response, Vec<u8>), HarnessError> {
    let mut input = Vec::new();
    let written = write_request(vec![(instance, vec![call])], &[], &mut input);
    written.map_err(HarnessError::failed_to("encode a request"))?;
    let bounds = bounds(instance);
    let mut command = Command::new(executable);
    command.arg("answer");
    let ran = hiring_runner::run(command, &input, bounds, cancel).map_err(from_runner)?;
    let response = match (ran.failing, read_response(&mut &ran.stdout[..])) {
        (None, Ok((response, _))) => response,
        (Some(Failing::Time), _) => Response::Reply(Reply::new(Err(hang(bounds.time)))),
        (failing, _) => Response::Reply(Reply::new(Err(death_verdict(failing, &ran.stderr)))),
    };
    Ok((response, ran.stderr))
}

/// [`Way::answer_with`], in another process.
pub(super) fn answer(
    executable: &Path,
    mode: Way,
    setup: Setup,
    instance: &Instance,
    cancel: Cancel<'_>,
) -> Result<Reply, HarnessError> {
    match ask(executable, RemoteCall::answer(mode, setup), instance, cancel)? {
        (Response::Reply(reply), stderr) => Ok(Reply { stderr, ..reply }),
        (Response::Text(_), _) => {
            Err(HarnessError::Broken("expected an answer, got a cause".into()))
        }
    }
}

/// [`Way::cause`], in another process, since finding the cause runs the solver again.
pub(super) fn cause(
    executable: &Path,
    mode: Way,
    instance: &Instance,
    verdict: &Verdict,
) -> String {
    if verdict.kind == VerdictKind::Panic {
        return verdict.cause().to_string();
    }
    match ask(executable, RemoteCall::Cause(mode, verdict.clone()), instance, &|| false) {
        Ok((Response::Text(cause), _)) => cause,
        _ => verdict.kind.to_string(),
    }
}
