//! One subject on one instance: the verdict, the likely cause, and whether it happens again.

use std::sync::Arc;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

use hiring_oracle::{Optimum, Price};
use hiring_problem::Instance;

use crate::{Cancel, HarnessError, Reply, Subject, Verdict, VerdictKind, consult_oracles, judge};

/// How often a waiting thread looks up. Waits are counted in ticks and not read off a clock, so
/// that a machine that was suspended accuses no one.
pub(crate) const TICK: Duration = Duration::from_millis(20);
/// Room for a recursive solution, as judges give.
pub(crate) const STACK_BYTES: usize = 256 << 20;

/// The cause of a failure that one more unit of budget cures.
pub(crate) const EXACT_BUDGET: &str = "exact budget";

/// A subject's wrong reply to an instance.
#[derive(Clone, Debug)]
pub(crate) struct Failure {
    pub instance: Instance,
    pub optimum: Optimum,
    pub reply: Reply,
    pub verdict: Verdict,
    /// Failures with the same cause are taken for one fault.
    pub cause: String,
}

pub(crate) fn verdict_on(
    instance: &Instance,
    optimum: &Optimum,
    reply: &Reply,
) -> Result<Option<Verdict>, HarnessError> {
    match &reply.answer {
        Ok(answer) => judge(instance, optimum, answer),
        Err(verdict) => Ok(Some(verdict.clone())),
    }
}

/// Runs the subject, and survives its hanging.
pub(crate) fn examine(
    subject: &Arc<dyn Subject>,
    instance: &Instance,
    cancel: Cancel<'_>,
) -> Result<Option<Failure>, HarnessError> {
    assess(subject, instance, answer_in_time(subject, instance, cancel)?, cancel)
}

/// Judges a reply against both oracles and, if it is wrong, looks for the cause.
pub(crate) fn assess(
    subject: &Arc<dyn Subject>,
    instance: &Instance,
    reply: Reply,
    cancel: Cancel<'_>,
) -> Result<Option<Failure>, HarnessError> {
    let optimum = consult_oracles(instance)?;
    let Some(verdict) = verdict_on(instance, &optimum, &reply)? else { return Ok(None) };
    let is_too_timid = matches!(verdict.kind, VerdictKind::WrongCount | VerdictKind::NotCheapest);
    let cause = if let Some(cause) = subject.cause(instance, &verdict) {
        cause
    } else if is_too_timid && is_cured_by_more_budget(subject, instance, &optimum, cancel)? {
        EXACT_BUDGET.to_owned()
    } else {
        verdict.kind.to_string()
    };
    Ok(Some(Failure { instance: instance.clone(), optimum, reply, verdict, cause }))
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

fn passes(
    subject: &Arc<dyn Subject>,
    instance: &Instance,
    optimum: &Optimum,
    cancel: Cancel<'_>,
) -> Result<bool, HarnessError> {
    Ok(verdict_on(instance, optimum, &answer_in_time(subject, instance, cancel)?)?.is_none())
}

impl Failure {
    pub fn flaky_hang(instance: Instance) -> Result<Self, HarnessError> {
        let verdict = Verdict::new(VerdictKind::Flaky, "hung once, then passed on the same input");
        let (optimum, reply) = (consult_oracles(&instance)?, Reply::new(Err(verdict.clone())));
        Ok(Self { instance, optimum, reply, cause: verdict.kind.to_string(), verdict })
    }

    /// Runs the input again a few times, and marks the failure as flaky if it ever passes.
    pub fn confirm(
        &mut self,
        subject: &Arc<dyn Subject>,
        cancel: Cancel<'_>,
    ) -> Result<(), HarnessError> {
        let repeats = match self.verdict.kind {
            // Seen twice already, and dear to see again.
            VerdictKind::Timeout => 0,
            _ if self.instance.workers().len() > 10_000 => 1,
            _ => 6,
        };
        for _ in 0..repeats {
            match passes(subject, &self.instance, &self.optimum, cancel) {
                Ok(false) => {}
                Ok(true) => {
                    let reason =
                        format!("failed once ({}), then passed on the same input", self.verdict);
                    self.verdict = Verdict::new(VerdictKind::Flaky, reason);
                    self.cause = VerdictKind::Flaky.to_string();
                    break;
                }
                Err(HarnessError::Cancelled) => break,
                Err(error) => return Err(error),
            }
        }
        Ok(())
    }
}

/// A subject that cannot stop itself runs on a thread of its own, which is left behind if it hangs.
fn answer_in_time(
    subject: &Arc<dyn Subject>,
    instance: &Instance,
    cancel: Cancel<'_>,
) -> Result<Reply, HarnessError> {
    let Some(patience) = subject.patience(instance) else {
        return subject.answer(instance, cancel);
    };
    let (sender, receiver) = mpsc::channel();
    let (subject, instance) = (Arc::clone(subject), instance.clone());
    std::thread::Builder::new()
        .stack_size(STACK_BYTES)
        .spawn(move || sender.send(subject.answer(&instance, &|| false)).is_ok())
        .map_err(HarnessError::failed_to("start a thread"))?;
    for _ in 0..patience.as_millis().div_ceil(TICK.as_millis()) {
        match receiver.recv_timeout(TICK) {
            Ok(reply) => return reply,
            Err(RecvTimeoutError::Timeout) if cancel() => return Err(HarnessError::Cancelled),
            Err(RecvTimeoutError::Timeout) => {}
            Err(error) => return Err(HarnessError::failed_to("get the subject's reply")(error)),
        }
    }
    let reason = format!("no answer within {patience:.1?}");
    Ok(Reply::new(Err(Verdict::new(VerdictKind::Timeout, reason))))
}
