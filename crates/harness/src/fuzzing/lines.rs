//! Which lines the inputs of a fuzz target run.

use hiring_checkout::Observed;
use hiring_coverage::{Listing, traced};
use hiring_judge::properties::{Target, fuzz};

use crate::HarnessError;

/// Runs each input as its target does. This process must be the observed build.
pub fn lines_run_by(
    observed: &Observed,
    target: Target,
    inputs: &[Vec<u8>],
) -> Result<Vec<Listing>, HarnessError> {
    let blocks = observed.blocks()?;
    // A target gives its first input every call, and each later one only that which it chooses.
    fuzz(target, &[]);
    let mut cases = vec![0; blocks.all().len()];
    for input in inputs {
        let (_, trace) = traced(0, || fuzz(target, input));
        for block in blocks.run_in(&trace) {
            cases[block] += 1;
        }
    }
    Ok(blocks.listings(&cases))
}
