//! Runs one subject (a solution under test) on one instance, and judges the reply. A wrong reply
//! becomes a [`Failure`], with its likely cause.

use std::sync::Arc;
use std::time::Duration;

use hiring_checkout::InstrumentedExecutables;
use hiring_judge::Standard;
use hiring_judge::panics::BROKEN_PRECONDITION;
use hiring_oracle::{Optimum, Price};
use hiring_problem::Instance;

use crate::pool::{CallThread, Timeout};
use crate::subject::STACK_OVERFLOWED;
use crate::{
    Cancel, Cause, HarnessError, Reply, Subject, Variation, Verdict, VerdictKind, consult_oracles,
};

/// How often a waiting thread polls. Timeouts count ticks and do not read a clock, so that
/// suspending the machine causes no false hang.
pub(crate) const TICK: Duration = Duration::from_millis(20);

/// A subject's wrong reply to an instance.
#[derive(Clone)]
pub(crate) struct Failure {
    /// The subject, with the build and options that failed.
    pub subject: Arc<dyn Subject>,
    pub instance: Instance,
    pub optimum: Optimum,
    pub reply: Reply,
    pub verdict: Verdict,
    /// Failures with the same cause count as one bug.
    pub cause: Cause,
}

/// What is wrong with a reply, if anything. `standard` is the right count and cost.
pub(crate) fn verdict_on(
    instance: &Instance,
    standard: Standard,
    reply: &Reply,
) -> Result<Option<Verdict>, HarnessError> {
    match &reply.answer {
        Ok(answer) => standard.judge(instance, answer),
        Err(verdict) => Ok(Some(verdict.clone())),
    }
}

/// Runs a subject once, and says what is wrong with its reply, if anything.
pub fn verdict_of(
    subject: &Arc<dyn Subject>,
    instance: &Instance,
    optimum: &Optimum,
    cancel: Cancel<'_>,
) -> Result<Option<Verdict>, HarnessError> {
    verdict_on(instance, optimum.into(), &answer_in_time(subject, instance, cancel)?)
}

/// Runs the subject under its timeout, and returns the failure, if any.
pub(crate) fn examine(
    subject: &Arc<dyn Subject>,
    instance: &Instance,
    cancel: Cancel<'_>,
) -> Result<Option<Failure>, HarnessError> {
    assess(subject, instance, answer_in_time(subject, instance, cancel)?, cancel)
}

/// Whether the verdict is about time or memory, and not about an answer.
pub(crate) fn is_over_a_limit(verdict: &Verdict) -> bool {
    matches!(verdict.kind, VerdictKind::Timeout | VerdictKind::MemoryLimit)
}

/// Like [`examine`], but also tries the instrumented build. That build can fail an assertion where
/// the release build passes, and names the line of an `unsafe` bug where the release build only
/// crashes.
pub(crate) fn examine_in_both_builds(
    subject: &Arc<dyn Subject>,
    instrumented: Option<&InstrumentedExecutables>,
    instance: &Instance,
    cancel: Cancel<'_>,
) -> Result<Option<Failure>, HarnessError> {
    let failure = examine(subject, instance, cancel)?;
    if let Some(instrumented) = instrumented
        && !failure.as_ref().is_some_and(|it| is_over_a_limit(&it.verdict))
    {
        let checked = Variation::InstrumentedBuild(instrumented).of(subject);
        if let Some(own) = examine(&checked, instance, cancel)? {
            let says_more = match &failure {
                // The instrumented build needs more time, memory and stack, so running out of them
                // is not a bug in the solver.
                None => !is_over_a_limit(&own.verdict) && own.verdict.reason != STACK_OVERFLOWED,
                Some(_) => own.verdict.reason.contains(BROKEN_PRECONDITION),
            };
            if says_more {
                return Ok(Some(own));
            }
        }
    }
    Ok(failure)
}

/// Judges a reply against the oracles and, if it is wrong, looks for the cause.
pub(crate) fn assess(
    subject: &Arc<dyn Subject>,
    instance: &Instance,
    reply: Reply,
    cancel: Cancel<'_>,
) -> Result<Option<Failure>, HarnessError> {
    let optimum = consult_oracles(instance)?;
    let Some(verdict) = verdict_on(instance, (&optimum).into(), &reply)? else { return Ok(None) };
    let is_suboptimal = matches!(verdict.kind, VerdictKind::WrongCount | VerdictKind::NotCheapest);
    let cause = if let Some(cause) = subject.cause(instance, &verdict) {
        Cause::from(&*cause)
    } else if is_suboptimal && is_cured_by_more_budget(subject, instance, &optimum, cancel)? {
        Cause::ExactBudget
    } else {
        Cause::Verdict(verdict.kind)
    };
    let (subject, instance) = (Arc::clone(subject), instance.clone());
    Ok(Some(Failure { subject, instance, optimum, reply, verdict, cause }))
}

/// Whether the best team costs exactly W, and the subject is right with a budget of W + 1.
fn is_cured_by_more_budget(
    subject: &Arc<dyn Subject>,
    instance: &Instance,
    optimum: &Optimum,
    cancel: Cancel<'_>,
) -> Result<bool, HarnessError> {
    let budget = instance.budget();
    if optimum.price != Price::whole(budget) || budget == *instance.limits().budget().end() {
        return Ok(false);
    }
    let richer = instance.clone().with_budget(budget + 1);
    match passes(subject, &richer, &consult_oracles(&richer)?, cancel) {
        // An interrupt must not lose the failure that is already known.
        Err(HarnessError::Cancelled) => Ok(false),
        other => other,
    }
}

pub(crate) fn passes(
    subject: &Arc<dyn Subject>,
    instance: &Instance,
    optimum: &Optimum,
    cancel: Cancel<'_>,
) -> Result<bool, HarnessError> {
    Ok(verdict_of(subject, instance, optimum, cancel)?.is_none())
}

/// Gets the subject's reply. A subject without a time limit of its own runs on another thread,
/// under the timeout that [`Subject::patience`] gives.
pub(crate) fn answer_in_time(
    subject: &Arc<dyn Subject>,
    instance: &Instance,
    cancel: Cancel<'_>,
) -> Result<Reply, HarnessError> {
    let Some(time_limit) = subject.patience(instance) else {
        return subject.answer(instance, cancel);
    };
    let call_thread = CallThread::start(subject.stack_bytes())?;
    let (subject, instance) = (Arc::clone(subject), instance.clone());
    let answer = move || subject.answer(&instance, &|| false);
    let reply = call_thread.call(answer, Timeout::new(time_limit, cancel))?;
    reply.unwrap_or_else(|verdict| Ok(Reply::new(Err(verdict))))
}
