//! Crash triage: turns the bytes on which a fuzz target failed into an ordinary finding.

use std::sync::Arc;
use std::time::Duration;

use hiring_gen::space::Space;
use hiring_judge::Way;
use hiring_judge::properties::{MOST_STEPS, Target, Violation, check_ways, further_budgets};
use hiring_problem::{Instance, Limits};

use crate::failure::examine;
use crate::finding::{FindingWriter, PendingFinding, ReportText, SavedInput};
use crate::pool::{CallThread, Timeout};
use crate::{Cause, Finding, HarnessError, Origin, Session, Variation, Verdict, VerdictKind};

/// The file in a finding that holds the fuzzer's bytes.
pub const ARTIFACT_FILE: &str = "artifact";

fn origin(target: Target) -> Origin {
    Origin { target: Some(target), ..Origin::new(format!("fuzz target {target}")) }
}

/// Checks the bytes again and, if they fail, saves and shrinks the failure.
pub fn triage(
    session: &Session,
    target: Target,
    bytes: &[u8],
) -> Result<Option<Finding>, HarnessError> {
    // Call the solver through the harness first: unlike the target's own check, it survives a hang.
    let decoded = target.encoding().map(|encoding| encoding.decode(bytes));
    if let Some(finding) = on_instance(session, target, bytes, decoded.clone())? {
        return Ok(Some(finding));
    }
    let failing = decoded.map(|it| under_a_failing_budget(session, it)).transpose()?.flatten();
    if let Some(finding) = on_instance(session, target, bytes, failing)? {
        return Ok(Some(finding));
    }
    let Some(mut violation) = check_in_time(session, target, bytes)? else { return Ok(None) };
    let is_searchable = target == Target::Overflow && !session.shrink_time.is_zero();
    let instance = violation
        .instance
        .take()
        .or_else(|| is_searchable.then(|| instance_with_cause(&violation.cause))?);
    if let Some(finding) = on_instance(session, target, bytes, instance)? {
        return Ok(Some(finding));
    }
    let (shrunk, violation) = shrink_bytes(session, target, bytes, violation);
    Ok(Some(record(session, target, [bytes, &shrunk], &violation, "")))
}

/// Tries the same workers under other budgets, around those at which the answer changes. Returns
/// the first such instance on which the default call of our solver fails.
fn under_a_failing_budget(
    session: &Session,
    mut instance: Instance,
) -> Result<Option<Instance>, HarnessError> {
    let Some(plain) = session.solver.first() else { return Ok(None) };
    for (budget, _) in further_budgets(&instance, MOST_STEPS) {
        instance = instance.with_budget(budget);
        if examine(plain, &instance, &|| session.is_interrupted())?.is_some() {
            return Ok(Some(instance));
        }
    }
    Ok(None)
}

/// Runs the target's own check. The `parse` target gets a timeout, since nothing before this has
/// run the readers on these bytes, and they may hang.
fn check_in_time(
    session: &Session,
    target: Target,
    bytes: &[u8],
) -> Result<Option<Violation>, HarnessError> {
    if target != Target::Parse {
        return target.check(bytes);
    }
    let time_limit = Duration::from_secs(2) + Duration::from_micros(10 * bytes.len() as u64);
    let bytes = bytes.to_vec();
    let cancel = || session.is_interrupted();
    let call_thread = CallThread::start(hiring_runner::STACK_BYTES)?;
    let checked =
        call_thread.call(move || target.check(&bytes), Timeout::new(time_limit, &cancel))?;
    let cause = Cause::Verdict(VerdictKind::Timeout);
    checked.unwrap_or_else(|verdict| Ok(Some(Violation::new(verdict, &cause, None))))
}

/// Saves a failure that only the fuzzer saw, such as a sanitizer's report or exhausted memory.
pub fn record_unexplained(
    session: &Session,
    target: Target,
    bytes: &[u8],
    (verdict, cause): (Verdict, String),
    log: &str,
) -> Finding {
    record(session, target, [bytes; 2], &Violation::new(verdict, &(*cause).into(), None), log)
}

/// Runs our solver on an instance in every way, with default options and then with those that the
/// fuzzer's bytes select. The first failure becomes a finding.
fn on_instance(
    session: &Session,
    target: Target,
    bytes: &[u8],
    instance: Option<Instance>,
) -> Result<Option<Finding>, HarnessError> {
    let Some(instance) = instance else { return Ok(None) };
    let (seed, workers) = (target.call_seed(bytes), instance.workers().len());
    let as_fuzzed =
        session.solver.iter().map(|subject| Variation::RandomSetup { seed, workers }.of(subject));
    for subject in session.solver.iter().map(Arc::clone).chain(as_fuzzed) {
        if let Some(mut failure) = examine(&subject, &instance, &|| session.is_interrupted())? {
            failure.confirm(&|| session.is_interrupted())?;
            let pending = PendingFinding::open_with(
                session,
                failure,
                origin(target),
                &[(ARTIFACT_FILE, bytes)],
            );
            return pending.shrink(session).map(Some);
        }
    }
    Ok(None)
}

/// Searches sampled inputs for a failure with this cause. The `overflow` target fails on bare
/// operands, and a whole input with a wrong answer is more useful to the reader.
fn instance_with_cause(cause: &str) -> Option<Instance> {
    let mut space = Space::new(0, Limits::Wide);
    space.max_workers = 2000;
    let instances = (0..10_000).map(|nth| space.draw(nth).build());
    let mut violations = instances.filter_map(|each| check_ways(&[Way::Plain], &each).ok()?);
    violations.find(|violation| violation.cause == cause)?.instance
}

/// Cuts chunks out, and zeroes bytes, while the cause stays the same.
fn shrink_bytes(
    session: &Session,
    target: Target,
    bytes: &[u8],
    mut violation: Violation,
) -> (Vec<u8>, Violation) {
    let started = std::time::Instant::now();
    let has_time = || started.elapsed() < session.shrink_time;
    let mut best = bytes.to_vec();
    let mut attempt = |best: &mut Vec<u8>, candidate: Vec<u8>| {
        let found = check_in_time(session, target, &candidate)
            .ok()
            .flatten()
            .filter(|found| found.cause == violation.cause);
        let Some(found) = found else { return false };
        *best = candidate;
        violation = found;
        true
    };
    for size in [64, 16, 4, 2, 1] {
        let mut start = 0;
        while start + size <= best.len() && has_time() {
            let candidate = [&best[..start], &best[start + size..]].concat();
            start += usize::from(!attempt(&mut best, candidate));
        }
    }
    for index in (0..best.len()).take_while(|_| target != Target::Parse && has_time()) {
        let mut candidate = best.clone();
        candidate[index] = 0;
        attempt(&mut best, candidate);
    }
    (best, violation)
}

/// Saves a finding that consists of the fuzzer's bytes, because no solver call reproduces it.
fn record(
    session: &Session,
    target: Target,
    [original, shrunk]: [&[u8]; 2],
    violation: &Violation,
    log: &str,
) -> Finding {
    // The `parse` target's bytes are text already, and parsing them here could hit the same bug.
    let instance =
        |bytes: &[u8]| if target == Target::Parse { None } else { target.instance(bytes) };
    let input_file = |bytes: &[u8]| match instance(bytes) {
        Some(instance) => SavedInput::from(&instance),
        None => SavedInput { text: bytes.to_vec(), size: None },
    };
    let subject = if target == Target::Parse { "the readers" } else { "the solver" };
    let cause = Cause::from(&*violation.cause);
    let finding = Finding::new(&violation.verdict, &cause, subject.to_owned(), origin(target));
    let mut writer = FindingWriter::new(session, finding, original);
    writer.set_original(input_file(original));
    writer.set_shrunk(input_file(shrunk));
    writer.attach(ARTIFACT_FILE, original);
    if !log.is_empty() {
        writer.attach("stderr.txt", log);
    }

    let mut report = ReportText::about(&writer.finding);
    match instance(shrunk) {
        Some(instance) => report.input(&instance, writer.finding.folder.is_some()),
        None => report.row("input", [format!("\"{}\"", shrunk.escape_ascii())]),
    }
    report.row("log", hiring_runner::excerpt(log.as_bytes()));
    writer.save(&report.finish());
    writer.finding
}
