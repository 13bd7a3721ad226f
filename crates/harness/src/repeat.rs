//! How often a failing case is run again, to tell real failures from flaky ones.
//!
//! A new failure is *confirmed*: it must recur in every run, or it is reported as flaky. A saved
//! finding is *cleared*: it counts as fixed only if it recurs in no run. Confirming takes few runs,
//! since it delays every finding. Clearing takes many.
//!
//! Timeouts are not confirmed here: the pool, `Program` and `SolveCommand` retry those themselves.

use std::sync::Arc;
use std::time::{Duration, Instant};

use hiring_problem::Instance;

use crate::failure::{Failure, answer_in_time, assess, passes, verdict_on};
use crate::{Cancel, Cause, HarnessError, Reply, Subject, Verdict, VerdictKind, consult_oracles};

/// A solution that fails one run in forty fails a case and all these reruns once in 10^11 cases.
const CONFIRMING_RUNS: u32 = 6;
const CONFIRMING_RUNS_WHEN_LARGE: u32 = 2;
const LARGE_ABOVE_WORKERS: usize = 10_000;

/// A flaky finding is replayed [`FLAKY_RUNS`] times or for [`FLAKY_TIME`], but at least
/// [`LEAST_FLAKY_RUNS`] times. If all the runs fit, a bug that shows once in twenty is wrongly
/// cleared once in 28,000 replays.
const FLAKY_RUNS: u32 = 200;
const FLAKY_TIME: Duration = Duration::from_secs(20);
const LEAST_FLAKY_RUNS: u32 = 30;
/// Other findings are also replayed several times, since they may be flaky without having shown it.
const USUAL_RUNS: u32 = 8;
const USUAL_TIME: Duration = Duration::from_secs(1);

/// How often a solution failed on one input.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Repeats {
    /// Runs in all.
    pub runs: u32,
    /// Runs that failed.
    pub failures: u32,
}

/// How many further runs confirm a failure on an input with `workers` workers.
pub fn runs_to_confirm(verdict: VerdictKind, workers: usize) -> u32 {
    if verdict == VerdictKind::Timeout {
        0
    } else if workers > LARGE_ABOVE_WORKERS {
        CONFIRMING_RUNS_WHEN_LARGE
    } else {
        CONFIRMING_RUNS
    }
}

/// Starts a clock, and returns a test of whether enough runs were made to clear such a finding.
pub(crate) fn enough_to_clear(verdict: VerdictKind) -> impl Fn(Repeats) -> bool {
    let started = Instant::now();
    move |Repeats { runs, .. }| {
        if verdict == VerdictKind::Flaky {
            runs >= FLAKY_RUNS || (runs >= LEAST_FLAKY_RUNS && started.elapsed() > FLAKY_TIME)
        } else {
            runs >= USUAL_RUNS || started.elapsed() > USUAL_TIME
        }
    }
}

/// Reruns a solution on one instance until `is_enough`. Returns the counts and the first failure.
pub(crate) fn repeat(
    subject: &Arc<dyn Subject>,
    instance: &Instance,
    is_enough: &dyn Fn(Repeats) -> bool,
    cancel: Cancel<'_>,
) -> Result<(Repeats, Option<Failure>), HarnessError> {
    let optimum = consult_oracles(instance)?;
    let mut repeats = Repeats::default();
    let mut first = None;
    while repeats.runs == 0 || !is_enough(repeats) {
        let reply = answer_in_time(subject, instance, cancel)?;
        repeats.runs += 1;
        if verdict_on(instance, (&optimum).into(), &reply)?.is_some() {
            repeats.failures += 1;
            if first.is_none() {
                first = assess(subject, instance, reply, cancel)?;
            }
        }
    }
    Ok((repeats, first))
}

impl Failure {
    /// A flaky failure: what `happened` during a run did not recur when the input was run alone.
    pub fn unrepeated(
        subject: Arc<dyn Subject>,
        instance: Instance,
        happened: &str,
    ) -> Result<Self, HarnessError> {
        let verdict = flaky(happened);
        let optimum = consult_oracles(&instance)?;
        let reply = Reply::new(Err(verdict.clone()));
        Ok(Self { subject, instance, optimum, reply, cause: verdict.cause(), verdict })
    }

    /// Runs the input again, and marks the failure as flaky if it ever passes.
    pub fn confirm(&mut self, cancel: Cancel<'_>) -> Result<(), HarnessError> {
        for _ in 0..runs_to_confirm(self.verdict.kind, self.instance.workers().len()) {
            match passes(&self.subject, &self.instance, &self.optimum, cancel) {
                Ok(false) => {}
                Ok(true) => {
                    self.verdict = flaky(&format!("failed once ({})", self.verdict));
                    self.cause = Cause::Verdict(VerdictKind::Flaky);
                    break;
                }
                Err(HarnessError::Cancelled) => break,
                Err(error) => return Err(error),
            }
        }
        Ok(())
    }
}

pub(crate) fn flaky(happened: &str) -> Verdict {
    Verdict::new(VerdictKind::Flaky, format!("{happened}, then passed on the same input"))
}
