//! The body of a fuzz target: which checks an input gets, and how a failure is raised.

use std::sync::LazyLock;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use hiring_oracle::Ranking;
use hiring_problem::Instance;

use super::budgets::{check_budgets, further_budgets_sharing};
use super::{Target, Violation, check_calls, progress, relations};
use crate::oracles::confirm;
use crate::{HarnessError, Way, panics};

/// The environment variable that lists causes for [`fuzz`] to ignore, one a line, so that a
/// campaign gets past a known bug.
pub const KNOWN_CAUSES_VARIABLE: &str = "HIRING_FUZZ_KNOWN_CAUSES";
/// Prefix of the cause in [`fuzz`]'s panic message.
pub const CAUSE_MARK: &str = "hiring cause: ";
/// Prefix of [`fuzz`]'s panic message when the harness itself has failed.
pub const BROKEN_MARK: &str = "hiring harness failed: ";

/// Each metamorphic relation is checked on one in this many inputs of the `large` target.
const RELATION_PERIOD: u8 = 32;
/// How many budget steps (budgets where the answer changes) are checked for a large list. Each
/// costs two calls of the instrumented solver.
const STEPS_UNDER_A_FUZZER: usize = 1;

/// A campaign sets the variable even if no cause is known, so `None` means there is no campaign.
static KNOWN_CAUSES: LazyLock<Option<String>> =
    LazyLock::new(|| std::env::var(KNOWN_CAUSES_VARIABLE).ok());

/// Assertions written in a fuzz target's own file, which panic if they fail. The function returns
/// how many budgets it tried besides the input's own.
pub type Assertions = fn(&[u8]) -> usize;

type Checked = Result<Option<Violation>, HarnessError>;

/// The body of a fuzz target. Returns whether the input is worth keeping in the corpus.
///
/// # Panics
///
/// On a violation whose cause is not already known. The fuzz engine sees the panic as a crash.
pub fn fuzz(target: Target, bytes: &[u8]) -> bool {
    fuzz_asserting(target, bytes, None)
}

/// Like [`fuzz`], for a target that asserts its main property itself, in `assertions`. If they
/// fail, [`Target::check`] runs to find the cause.
pub fn fuzz_asserting(target: Target, bytes: &[u8], assertions: Option<Assertions>) -> bool {
    // A process's first input gets every check, so that rerunning a saved crash checks everything.
    static IS_FIRST: AtomicBool = AtomicBool::new(true);
    if IS_FIRST.swap(false, Relaxed) && !raise_if_new(target, bytes, target.check(bytes)) {
        return false;
    }
    raise_if_new(target, bytes, check_quickly(target, bytes, assertions))
}

/// Whether a campaign has started this process.
pub fn is_in_a_campaign() -> bool {
    KNOWN_CAUSES.is_some()
}

/// Returns true if the input passed, false if it failed for a known cause, and otherwise panics.
pub(super) fn raise_if_new(target: Target, bytes: &[u8], checked: Checked) -> bool {
    let is_known = |cause: &str| {
        KNOWN_CAUSES.iter().flat_map(|known| known.lines()).any(|known| known == cause)
    };
    match checked {
        Ok(None) => true,
        Ok(Some(violation)) if is_known(&violation.cause) => false,
        Ok(Some(Violation { verdict, cause, instance })) => {
            // The name that libFuzzer gives a crash, in cargo-fuzz's artifact folder.
            let artifact = format!("crash-{}", sha1_smol::Sha1::from(bytes).digest());
            let replay = format!("hiring replay fuzz/artifacts/{target}/{artifact}");
            let mut input = target.describe(bytes);
            if let Some(instance) = instance {
                input += &format!("\nfails under the budget {}", instance.budget());
            }
            panic!("{verdict}\n{CAUSE_MARK}{cause}\n{input}\nto explain it: {replay}")
        }
        Err(error) => panic!("{BROKEN_MARK}{error}"),
    }
}

/// The part of [`Target::check`] that every input gets. In an instrumented build, time is better
/// spent on more inputs than on more call modes for each.
fn check_quickly(target: Target, bytes: &[u8], assertions: Option<Assertions>) -> Checked {
    let asserted = assertions.map(|assertions| panics::catch(|| assertions(bytes)));
    let budgets_asserted = match asserted.transpose() {
        Ok(budgets) => budgets,
        Err(panic) => return explain(target, bytes, panic),
    };
    let Some(instance) = target.encoding().map(|encoding| encoding.decode(bytes)) else {
        return if assertions.is_some() { Ok(None) } else { target.check(bytes) };
    };
    let ranking = Ranking::new(instance.workers());
    if let Some(violation) = check_two_calls(&instance, &ranking, target.call_seed(bytes))? {
        return Ok(Some(violation));
    }
    let further_budgets = if let Some(budgets) = budgets_asserted {
        budgets
    } else {
        let budgets = further_budgets_sharing(&instance, STEPS_UNDER_A_FUZZER, Some(&ranking));
        if let Some(violation) = check_budgets(&instance, &budgets)? {
            return Ok(Some(violation));
        }
        budgets.len()
    };
    if is_in_a_campaign() {
        progress::count(&instance, further_budgets);
    }
    if target == Target::Large { check_one_relation(bytes, &instance) } else { Ok(None) }
}

/// Runs the full check to explain a failed assertion. If that passes, reports the panic itself.
fn explain(target: Target, bytes: &[u8], panic: crate::Verdict) -> Checked {
    Ok(Some(target.check(bytes)?.unwrap_or_else(|| Violation::of_panic(panic))))
}

/// Checks an ordinary `solve` call and the call mode that `seed` selects, at the instance's budget.
fn check_two_calls(instance: &Instance, ranking: &Ranking, seed: u64) -> Checked {
    let optimum = confirm(instance, ranking.optimum(instance.budget()))?;
    let chosen = Some(Way::chosen_by(seed)).filter(|&mode| mode != Way::Plain);
    let with_options = |mode: Way| (mode, mode.draw_setup(seed, instance.workers().len()));
    check_calls([Way::Plain].into_iter().chain(chosen).map(with_options), instance, &optimum)
}

fn check_one_relation(bytes: &[u8], instance: &Instance) -> Checked {
    // Choose by hash: a relation adds no coverage, so the fuzzer would not learn to select one.
    let hash = sha1_smol::Sha1::from(bytes).digest().bytes()[0];
    match relations::ALL.get(usize::from(hash % RELATION_PERIOD)) {
        Some(&relation) => relations::check(&[relation], instance),
        None => Ok(None),
    }
}
