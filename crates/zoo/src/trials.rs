//! Runs the harness on a contest fault, as `hiring stress` would.

use std::path::Path;
use std::sync::Arc;

use hiring_harness::{
    HarnessError, Plan, Program, ProgramSpec, RunOptions, Selection, Session, Subject, Summary,
};

use crate::Fault;

/// Stresses `executable solve NAME` on `cases` cases. With `None` it is the plan's opening, which
/// a default run finishes however slow the program or the machine.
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
    // With arguments it would pass for an interpreter, and be given far longer.
    spec.time_limit_ms = Some(5000);
    stress_subject(session, Arc::new(Program::prepare(spec)?), selection, cases)
}

/// Stresses a member of the zoo on `cases` cases, or with `None` on the plan's opening.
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

/// Whether a hint sends the reader to where the injected bug of this name is.
pub fn is_true_of_injected(hint: &str, name: &str) -> bool {
    let is = |kinds: &[&str]| kinds.iter().any(|kind| name.contains(kind));
    (hint.contains("too narrow") && is(&["31-bits", "32-bits"]))
        || (hint.contains("order of rates") && is(&["key-", "one-rate-by-doubles"]))
        || (hint.contains("in the budget check") && is(&["budget-in-double", "total-in-double"]))
        || (hint.contains("where they are compared") && is(&["cost-in-double"]))
        || (hint.contains("tie-break on cost") && is(&["first-best", "last-tie"]))
}

/// Whether a hint sends the reader to where this fault is.
pub fn is_true_of(hint: &str, fault: Fault) -> bool {
    use Fault::*;
    let words: &[&str] = match fault {
        BudgetDouble | BudgetQuotient | BudgetInverse | BudgetStrict | BudgetEpsilon
        | BudgetRelative | BudgetFloor => &["in the budget check"],
        ProductI32 | AllowanceI32 | BudgetI32 | BudgetU32 | TotalI32 | TotalU32 | BestTotalI32
        | NewTotalU32 => &["too narrow"],
        // An infinity of 2e9 is one that was chosen to fit 32 bits.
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
