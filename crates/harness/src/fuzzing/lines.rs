//! Which lines the inputs of a fuzz target run.

use std::time::Duration;

use hiring_checkout::Observed;
use hiring_coverage::{Executable, Listing};
use hiring_judge::properties::Target;
use hiring_problem::Instance;

use crate::HarnessError;
use crate::pool::SolverServer;
use crate::subject::RemoteCall;

/// Far more than libFuzzer has allowed any input that it kept.
const TIMEOUT: Duration = Duration::from_secs(300);

/// Has the instrumented build run each input as its target does.
pub fn lines_run_by(
    build: &Observed,
    target: Target,
    inputs: &[Vec<u8>],
) -> Result<Vec<Listing>, HarnessError> {
    let instrumented = build.instrumented.as_ref();
    let instrumented = instrumented.map_err(|why| HarnessError::Broken(why.clone()))?;
    let mut server = SolverServer::new(instrumented.path(Executable::Library), &[]);
    let unused = Instance::from_pairs(0, &[]).map_err(HarnessError::failed_to("ask"))?;
    let mut trace_of = |input: &[u8]| {
        let (reply, trace) =
            server.ask(&unused, RemoteCall::Fuzz(target, input.to_vec()), TIMEOUT, &|| false)?;
        reply.answer.map(|_| trace).map_err(|verdict| HarnessError::Broken(verdict.to_string()))
    };
    // A target gives its first input every call, and each later one only that which it chooses.
    trace_of(&[])?;
    let blocks = build.blocks();
    let mut cases = vec![0; blocks.all().len()];
    for input in inputs {
        for block in blocks.run_in(&trace_of(input)?, Executable::Library) {
            cases[block] += 1;
        }
    }
    Ok(blocks.listings(&cases))
}
