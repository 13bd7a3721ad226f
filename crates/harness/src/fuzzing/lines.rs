//! Measures the line coverage of a fuzz target's corpus.

use std::time::Duration;

use hiring_checkout::InstrumentedBuild;
use hiring_coverage::{Executable, Listing};
use hiring_judge::properties::Target;
use hiring_problem::Instance;

use crate::HarnessError;
use crate::pool::SolverServer;
use crate::subject::RemoteCall;

/// Far longer than libFuzzer's own timeout, within which every corpus input has finished.
const TIMEOUT: Duration = Duration::from_secs(300);

/// Runs the fuzz target on each input in the instrumented build. Returns the sources, with the
/// number of inputs that ran each line.
pub fn lines_run_by(
    build: &InstrumentedBuild,
    target: Target,
    inputs: &[Vec<u8>],
) -> Result<Vec<Listing>, HarnessError> {
    let mut server = SolverServer::new(build.executables()?.path(Executable::Library), &[]);
    let unused =
        Instance::from_pairs(0, &[]).map_err(HarnessError::failed_to("make an empty instance"))?;
    let mut trace_of = |input: &[u8]| {
        let (reply, trace) =
            server.ask(&unused, RemoteCall::Fuzz(target, input.to_vec()), TIMEOUT, &|| false)?;
        reply.answer.map(|_| trace).map_err(|verdict| HarnessError::Broken(verdict.to_string()))
    };
    // A target calls the solver in every way on its first input, and on later inputs only in the
    // ways that their bytes select. Spend that first run on an input that is not counted.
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
