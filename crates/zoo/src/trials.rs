//! Runs `hiring stress` on this crate's solutions as a library call, and checks a finding's hint
//! (the harness's guess at the kind of bug).

use std::path::Path;
use std::sync::Arc;

use hiring_harness::{
    HarnessError, Plan, Program, ProgramSpec, RunOptions, Selection, Session, Subject, Summary,
};

use crate::Fault;

/// Stress-tests `executable solve NAME` on `cases` cases. `None` means the initial cases, which a
/// default run always completes.
#[deprecated(note = "use `stress_subject`, which needs no process")]
pub fn stress(
    session: &Session,
    executable: &Path,
    name: &str,
    selection: Selection,
    cases: Option<u64>,
) -> Result<Summary, HarnessError> {
    let command = [&executable.to_string_lossy(), "solve", name].map(str::to_owned);
    let mut spec = ProgramSpec::new(command.to_vec(), executable.with_file_name(""));
    // By default a command with arguments counts as an interpreter, with a far longer time limit.
    spec.time_limit_ms = Some(5000);
    stress_subject(session, Arc::new(Program::prepare(spec)?), selection, cases)
}

/// Stress-tests a solution on `cases` cases. `None` means the cases that every default run covers.
pub fn stress_subject(
    session: &Session,
    subject: Arc<dyn Subject>,
    selection: Selection,
    cases: Option<u64>,
) -> Result<Summary, HarnessError> {
    let plan = Plan::stress(selection)?;
    let mut options = RunOptions::default();
    options.cases = cases.or(Some(plan.opening_len()));
    session.run(plan, vec![subject], options)
}

/// Whether a finding's `hint` correctly describes the injected bug `name`.
pub fn is_true_of_injected(hint: &str, name: &str) -> bool {
    let is = |kinds: &[&str]| kinds.iter().any(|kind| name.contains(kind));
    (hint.contains("too narrow") && is(&["31-bits", "32-bits"]))
        || (hint.contains("order of rates") && is(&["key-", "one-rate-by-doubles"]))
        || (hint.contains("in the budget check") && is(&["budget-in-double", "total-in-double"]))
        || (hint.contains("where they are compared") && is(&["cost-in-double"]))
        || (hint.contains("tie-break on cost") && is(&["first-best", "last-tie"]))
}

/// Whether a finding's `hint` correctly describes the bug of a wrong solution.
pub fn is_true_of(hint: &str, fault: Fault) -> bool {
    use Fault::*;
    let words: &[&str] = match fault {
        BudgetDouble | BudgetQuotient | BudgetInverse | BudgetStrict | BudgetEpsilon
        | BudgetRelative | BudgetFloor => &["in the budget check"],
        ProductI32 | AllowanceI32 | BudgetI32 | BudgetU32 | TotalI32 | TotalU32 | BestTotalI32
        | NewTotalU32 => &["too narrow"],
        // A programmer who uses 2e9 for infinity does so because it fits in 32 bits.
        CostCapped => &["too narrow"],
        RateFloat | RateEpsilon | RateWhole => &["order of rates"],
        CostDouble | CostRounded | CostCrossed | CostEpsilon | CostFloor => {
            &["where they are compared"]
        }
        FirstBest | LastBest | CostNumerator => &["tie-break on cost"],
        PivotFirst | PivotMiddle | CopiesTeam | SortedArray => &["quadratic"],
        _ => &[],
    };
    words.iter().any(|words| hint.contains(words))
}
