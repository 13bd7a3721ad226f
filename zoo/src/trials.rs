//! Runs the harness on a member of the zoo, as `hiring stress` would.

use std::path::Path;
use std::sync::Arc;

use hiring_harness::{
    HarnessError, Plan, Program, ProgramSpec, RunOptions, Selection, Session, Summary,
};

/// Stresses `executable solve NAME` on `cases` cases. With `None` it is the plan's opening, which
/// a default run finishes however slow the program or the machine.
pub fn stress(
    session: &Session,
    executable: &Path,
    name: &str,
    selection: Selection,
    cases: Option<u64>,
) -> Result<Summary, HarnessError> {
    let command = [&executable.to_string_lossy(), "solve", name].map(str::to_owned);
    let mut spec = ProgramSpec::new(command.to_vec(), executable.with_file_name(""));
    // With arguments it would pass for an interpreter, and be given far longer.
    spec.time_limit_ms = Some(5000);
    let plan = Plan::stress(selection)?;
    let mut options = RunOptions::default();
    options.cases = cases.or(Some(plan.opening_len()));
    session.run(plan, vec![Arc::new(Program::prepare(spec)?)], options)
}
