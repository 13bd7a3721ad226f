//! One subject on one instance: the verdict, and the likely cause.

use std::sync::Arc;
use std::time::Duration;

use hiring_checkout::Instrumented;
use hiring_judge::Standard;
use hiring_judge::panics::BROKEN_PRECONDITION;
use hiring_oracle::{Optimum, Price};
use hiring_problem::Instance;

use crate::pool::{CallThread, Timeout};
use crate::subject::STACK_OVERFLOWED;
use crate::{
    Cancel, Cause, HarnessError, Reply, Subject, Variation, Verdict, VerdictKind, consult_oracles,
};

/// How often a waiting thread looks up. Waits are counted in ticks and not read off a clock, so
/// that a machine that was suspended accuses no one.
pub(crate) const TICK: Duration = Duration::from_millis(20);

/// A subject's wrong reply to an instance.
#[derive(Clone)]
pub(crate) struct Failure {
    /// In the variation in which it has failed.
    pub subject: Arc<dyn Subject>,
    pub instance: Instance,
    pub optimum: Optimum,
    pub reply: Reply,
    pub verdict: Verdict,
    /// Failures with the same cause are taken for one fault.
    pub cause: Cause,
}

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

/// Runs the subject, and survives its hanging.
pub(crate) fn examine(
    subject: &Arc<dyn Subject>,
    instance: &Instance,
    cancel: Cancel<'_>,
) -> Result<Option<Failure>, HarnessError> {
    assess(subject, instance, answer_in_time(subject, instance, cancel)?, cancel)
}

/// Whether it is about time or memory, and not about an answer.
pub(crate) fn is_over_a_limit(verdict: &Verdict) -> bool {
    matches!(verdict.kind, VerdictKind::Timeout | VerdictKind::MemoryLimit)
}

/// The same as [`examine`], but with an instrumented build at hand. That may fail where the subject
/// passes, and names the line of an `unsafe` slip where the subject only crashes.
pub(crate) fn examine_in_both_builds(
    subject: &Arc<dyn Subject>,
    instrumented: Option<&Instrumented>,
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
                // That build takes more time, memory and stack, which is no fault of the solver.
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
        // The failure is in hand, and an interrupt must not lose it.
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

/// A subject that cannot stop itself is given its patience and no more.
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
