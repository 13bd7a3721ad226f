//! Tests the judge itself before a run relies on it.
//!
//! The judge, the oracles and the pool are built from the same checkout as the solver, so one
//! change could both add a bug and weaken them. The self-test gives them answers with known
//! verdicts.

use std::path::Path;
use std::sync::Arc;
use std::time::Duration;

use hiring_judge::{KnownAnswer, check_own_rules, known_answers};
use hiring_problem::{Answer, Instance};

use crate::failure::{TICK, assess};
use crate::pool::{Executor, PreparedCase};
use crate::{
    Cancel, Function, HarnessError, Reply, Subject, VerdictKind, consult_oracles,
    isolated_solver_subjects,
};

struct Sleeper;

impl Subject for Sleeper {
    fn name(&self) -> String {
        "a function that hangs".to_owned()
    }

    fn answer(&self, _: &Instance, _: Cancel<'_>) -> Result<Reply, HarnessError> {
        loop {
            std::thread::park();
        }
    }

    fn patience(&self, _: &Instance) -> Option<Duration> {
        Some(TICK / 2)
    }
}

/// Fails unless every known answer gets its expected verdict.
pub(super) fn self_test() -> Result<(), HarnessError> {
    let failed = |why: String| {
        HarnessError::Broken(format!("the judge fails its self-test, so nothing was tested: {why}"))
    };
    check_own_rules().map_err(failed)?;
    let mut executor = Executor::new(None);
    for (instance, subject, expected) in known_verdicts() {
        let found = verdict_from(&mut executor, instance, &subject);
        let found = found.map_err(|error| failed(format!("{}: {error}", subject.name())))?;
        if found != expected {
            let [found, expected] =
                [found, expected].map(|it| it.map_or("right".into(), |it| it.to_string()));
            return Err(failed(format!("it calls {} {found}, and not {expected}", subject.name())));
        }
    }
    Ok(())
}

fn known_verdicts() -> Vec<(Instance, Arc<dyn Subject>, Option<VerdictKind>)> {
    let mut known_verdicts: Vec<(Instance, Arc<dyn Subject>, _)> = Vec::new();
    for KnownAnswer { name, instance, answer, verdict } in known_answers() {
        known_verdicts.push((
            instance,
            Arc::new(Function::new(name, move |_: &Instance| answer.clone())),
            verdict,
        ));
    }
    let panics = |_: &Instance| -> Answer { panic!("on purpose") };
    let without_an_answer: [(Arc<dyn Subject>, VerdictKind); 3] = [
        (Arc::new(Function::new("a function that panics", panics)), VerdictKind::Panic),
        (isolated_solver_subjects(Path::new("false")).remove(0), VerdictKind::Crash),
        (Arc::new(Sleeper), VerdictKind::Timeout),
    ];
    for (subject, verdict) in without_an_answer {
        known_verdicts.push((known_verdicts[0].0.clone(), subject, Some(verdict)));
    }
    known_verdicts
}

/// Gets a verdict by the same steps as a case of a real run.
fn verdict_from(
    executor: &mut Executor<'_>,
    instance: Instance,
    subject: &Arc<dyn Subject>,
) -> Result<Option<VerdictKind>, HarnessError> {
    let standard = (&consult_oracles(&instance)?).into();
    let subjects = vec![Arc::clone(subject)];
    let case = PreparedCase {
        instance: Arc::new(instance),
        standard,
        subjects,
        is_traced: false,
        gets_further_budgets: false,
    };
    let outcome = executor.run(&[case], &|| false)?.pop();
    let Some(suspect) = outcome.and_then(|outcome| outcome.suspect) else { return Ok(None) };
    let failure = assess(subject, &suspect.instance, suspect.reply, &|| false)?;
    Ok(failure.map(|failure| failure.verdict.kind))
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_real_judge_passes_the_self_test() {
        super::self_test().unwrap();
    }
}
