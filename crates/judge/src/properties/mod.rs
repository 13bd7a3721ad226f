//! The properties that the fuzz targets assert. They depend on no fuzz engine: each takes bytes, so
//! libFuzzer, proptest and `hiring replay` all check the same thing.

pub mod arithmetic;
mod budgets;
mod current_input;
mod engine;
mod progress;
pub(crate) mod readers;
mod relations;
mod target;
pub mod uninstrumented;

use hiring_oracle::Optimum;
use hiring_problem::Instance;

pub use self::budgets::{MOST_STEPS, check_budgets, further_budgets};
pub use self::current_input::{CURRENT_INPUT_VARIABLE, CurrentInput};
pub use self::engine::{
    Assertions, BROKEN_MARK, CAUSE_MARK, KNOWN_CAUSES_VARIABLE, fuzz, fuzz_asserting,
    is_in_a_campaign,
};
pub use self::progress::{BUDGETS_MARK, CELLS_MARK};
pub use self::target::Target;
use crate::{Cause, HarnessError, Setup, Verdict, Way, consult_oracles, judge};

/// A property that did not hold.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Violation {
    /// What went wrong.
    pub verdict: Verdict,
    /// The [`Cause`] as text. Violations with the same cause count as one bug, in any target.
    pub cause: String,
    /// The instance that was answered wrongly, if there is one.
    pub instance: Option<Instance>,
}

impl Violation {
    /// A violation with this cause.
    pub fn new(verdict: Verdict, cause: &Cause, instance: Option<Instance>) -> Self {
        Self { verdict, cause: cause.to_string(), instance }
    }

    fn of_panic(verdict: Verdict) -> Self {
        let cause = verdict.cause();
        Self::new(verdict, &cause, None)
    }
}

/// Solves the instance in each call mode (`Way`) and judges the answers. Does not detect hangs.
pub fn check_ways(modes: &[Way], instance: &Instance) -> Result<Option<Violation>, HarnessError> {
    let calls = modes.iter().map(|&mode| (mode, Setup::default()));
    check_calls(calls, instance, &consult_oracles(instance)?)
}

/// Like [`check_ways`], but each call mode gets random options from `seed`.
pub fn check_drawn_ways(
    modes: &[Way],
    seed: u64,
    instance: &Instance,
) -> Result<Option<Violation>, HarnessError> {
    let workers = instance.workers().len();
    let calls = modes.iter().map(|&mode| (mode, mode.draw_setup(seed, workers)));
    check_calls(calls, instance, &consult_oracles(instance)?)
}

fn check_calls(
    calls: impl Iterator<Item = (Way, Setup)>,
    instance: &Instance,
    optimum: &Optimum,
) -> Result<Option<Violation>, HarnessError> {
    for (mode, setup) in calls {
        let verdict = match mode.answer_with(instance, setup) {
            Ok(answer) => judge(instance, optimum, &answer)?,
            Err(verdict) => Some(verdict),
        };
        if let Some(verdict) = verdict {
            let cause = mode.cause(instance, &verdict);
            return Ok(Some(Violation::new(verdict, &cause, Some(instance.clone()))));
        }
    }
    Ok(None)
}
