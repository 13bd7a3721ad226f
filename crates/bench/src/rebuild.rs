//! Times the rebuild of `hiring` after a one-line change in the solver.

use std::fs;
use std::time::Instant;

use anyhow::{Context, Result};
use hiring_checkout::{Changes, Checkout, Product};

use crate::tools::{Fixture, NEVER_CANCEL, median, median_ratio, workspace};

/// The last commit before the build was tuned.
const BASELINE: &str = "2d1c056";
const MAX_ROUNDS: usize = 5;
/// The edit inserts lines at the top of this function, which exists in both revisions.
const EDITED_FILE: &str = "solver/src/lib.rs";
const EDITED_FUNCTION: &str = "pub fn solve_owned(";

pub fn run(fixture: &Fixture) -> Result<()> {
    let workspace = workspace()?;
    let ours = workspace.copy_work_tree("rebuild-ours", &Changes::default(), NEVER_CANCEL)?;
    let theirs =
        workspace.copy_commit(BASELINE, "rebuild-theirs", &Changes::default(), NEVER_CANCEL)?;
    let sides = [ours.checkout(), theirs.checkout()];
    let mut sources = Vec::new();
    for side in sides {
        side.build(Product::Hiring, NEVER_CANCEL)?;
        sources.push(fs::read_to_string(side.root().join(EDITED_FILE))?);
    }

    let mut seconds = [Vec::new(), Vec::new()];
    for round in 1..=fixture.rounds.min(MAX_ROUNDS) {
        for (index, side) in sides.into_iter().enumerate() {
            seconds[index].push(edit_and_build(side, &sources[index], round)?);
        }
    }
    let [ours, theirs] = seconds.clone().map(median);
    println!("rebuilding after a one-line change in the solver, against {BASELINE}");
    println!(
        "  {ours:.1} s against {theirs:.1}: {:.2} of the time",
        median_ratio(&seconds[0], &seconds[1])
    );
    Ok(())
}

/// Times one rebuild. Each round inserts one more line, so that the code below moves as in a real
/// edit.
fn edit_and_build(side: &Checkout, source: &str, round: usize) -> Result<f64> {
    let missing = || format!("{EDITED_FILE} has no `{EDITED_FUNCTION}`");
    let function = source.find(EDITED_FUNCTION).with_context(missing)?;
    let body = function + source[function..].find("{\n").with_context(missing)? + 2;
    let lines = "    std::hint::black_box(());\n".repeat(round);
    fs::write(side.root().join(EDITED_FILE), [&source[..body], &lines, &source[body..]].concat())?;

    let started = Instant::now();
    side.build(Product::Hiring, NEVER_CANCEL)?;
    Ok(started.elapsed().as_secs_f64())
}
