//! Turns a failure into a finding. The failure is saved at once, so that an interrupt cannot lose
//! it, and saved again after it has been shrunk and explained.

use std::sync::Arc;

use hiring_gen::space::scramble;
use hiring_judge::{Mistake, price_of};
use hiring_oracle::text::team_bytes;
use hiring_problem::Instance;

use super::explain::explain;
use super::hint::{Hint, hint, may_be_narrowing};
use super::locate::{call_mode_of, forced_methods, suspicious_lines};
use super::{Finding, FindingWriter, Origin, SavedInput, TeamSummary};
use crate::failure::{Failure, examine, is_over_a_limit};
use crate::repeat::repeat;
use crate::shrink::shrink;
use crate::{Cancel, Cause, HarnessError, Repeats, Session, Subject, Variation, VerdictKind};

/// [`Session::examine`] also tries each way of calling our solver with this many random sets of
/// options (formatting, chunking and tuning parameters).
const RANDOM_SETUPS: u64 = 3;
const RANDOM_SETUPS_UP_TO_WORKERS: usize = 10_000;
/// A larger input makes a `#[test]` that nobody would read.
const TEST_UP_TO_WORKERS: usize = 64;

impl Session {
    /// Runs each solution on one instance. The first failure is saved, shrunk and returned.
    pub fn examine(
        &self,
        subjects: &[Arc<dyn Subject>],
        instance: &Instance,
        origin: Origin,
    ) -> Result<Option<Finding>, HarnessError> {
        let cancel = || self.is_interrupted();
        let workers = instance.workers().len();
        let mut all = subjects.to_vec();
        if workers <= RANDOM_SETUPS_UP_TO_WORKERS {
            for subject in subjects {
                for seed in (0..RANDOM_SETUPS).map(scramble) {
                    all.extend(subject.varied(Variation::RandomSetup { seed, workers }));
                }
            }
        }
        for subject in &all {
            if let Some(mut failure) = examine(subject, instance, &cancel)? {
                failure.confirm(&cancel)?;
                return PendingFinding::open(self, failure, origin).shrink(self).map(Some);
            }
        }
        Ok(None)
    }

    /// Runs one instance repeatedly until `is_enough`, to catch a failure that may be flaky.
    pub fn examine_repeatedly(
        &self,
        subject: &Arc<dyn Subject>,
        instance: &Instance,
        origin: Origin,
        is_enough: &dyn Fn(Repeats) -> bool,
    ) -> Result<(Repeats, Option<Finding>), HarnessError> {
        let (repeats, failure) = repeat(subject, instance, is_enough, &|| self.is_interrupted())?;
        let finding =
            failure.map(|failure| PendingFinding::open(self, failure, origin).shrink(self));
        Ok((repeats, finding.transpose()?))
    }
}

/// A failure that has been saved as found, and is yet to be shrunk and explained.
pub(crate) struct PendingFinding {
    failure: Failure,
    writer: FindingWriter,
}

impl PendingFinding {
    pub fn open(session: &Session, failure: Failure, origin: Origin) -> Self {
        Self::open_with(session, failure, origin, &[])
    }

    /// `attachments` are extra files to save in the finding's folder.
    pub fn open_with(
        session: &Session,
        failure: Failure,
        origin: Origin,
        attachments: &[(&str, &[u8])],
    ) -> Self {
        let subject = &failure.subject;
        subject.expect_diagnosis();
        let mut finding = Finding::new(&failure.verdict, &failure.cause, subject.name(), origin);
        finding.program = subject.program().cloned();
        finding.is_instrumented = subject.diagnostics().is_instrumented();
        finding.original_setup = subject.diagnostics().unusual_setup();
        let original = as_given(&failure);
        let mut writer = FindingWriter::new(session, finding, &original.text);
        writer.set_original(original);
        for &(name, content) in attachments {
            writer.attach(name, content);
        }
        let mut pending = Self { failure, writer };
        pending.save();
        pending
    }

    pub fn cause(&self) -> &Cause {
        &self.failure.cause
    }

    /// Shrinks the failure, adds hints and suspect lines, and saves the finished finding.
    pub fn shrink(mut self, session: &Session) -> Result<Finding, HarnessError> {
        let recipe = self.writer.finding.origin.recipe;
        if let Some(smaller) = shrink(session, &self.failure, recipe)? {
            self.failure = smaller;
            self.save();
        }
        let cancel = || session.is_interrupted();
        let hint = hint(&self.failure, &cancel);
        // No sanitizer detects rounding, so any line that one reported would be another bug.
        if !matches!(
            hint,
            Some(Hint::NearTie | Hint::TinyOverrun | Hint::Mistake(Mistake::RoundedRates(_)))
        ) {
            self.writer.finding.diagnosis = self.lines_at_fault(hint.as_ref(), &cancel);
        }
        self.writer.finding.hint = hint.map(|hint| hint.to_string());
        if self.failure.subject.solver_call().is_some() {
            // The finding stays valid even if an interrupt or a broken build cuts this step short.
            let _ = self.locate_in_our_code(session, &cancel);
        }
        self.save();
        Ok(self.writer.finding)
    }

    /// Adds what helps to debug our own solver: a unit test, the result of each forced method, and
    /// the most suspicious lines.
    fn locate_in_our_code(
        &mut self,
        session: &Session,
        cancel: Cancel<'_>,
    ) -> Result<(), HarnessError> {
        let Failure { subject, instance, optimum, verdict, .. } = &self.failure;
        let writer = &mut self.writer;
        session.instrumented_build.iter().for_each(|build| writer.offer_replay_on_base(build));
        if is_over_a_limit(verdict) || verdict.kind == VerdictKind::Flaky {
            return Ok(());
        }
        let name = format!("{}_on_{}_workers", verdict.kind, instance.workers().len());
        let setup = subject.diagnostics().unusual_setup().unwrap_or_default();
        if instance.workers().len() <= TEST_UP_TO_WORKERS
            && let Some(mode) = call_mode_of(subject)
            && let Some(test) = mode.test_source(&name.replace('-', "_"), instance, setup, optimum)
        {
            writer.attach(Finding::TEST_FILE, test);
            writer.finding.has_test = true;
        }
        writer.finding.forced_methods = forced_methods(session, &self.failure, cancel)?;
        if let Some(build) = &session.instrumented_build {
            writer.finding.suspicious_lines = suspicious_lines(build, &self.failure, cancel)?;
        }
        Ok(())
    }

    /// The source lines that the subject's sanitizer build or its compiler complains about.
    fn lines_at_fault(&self, hint: Option<&Hint>, cancel: Cancel<'_>) -> Vec<String> {
        let Failure { subject, instance, .. } = &self.failure;
        let mut diagnosis = subject.diagnose(instance, cancel);
        if diagnosis.fault.is_none() && may_be_narrowing(&self.failure, hint) {
            diagnosis.fault = subject.diagnostics().find_narrowing(instance, cancel);
        }
        diagnosis.fault.into_iter().chain(diagnosis.warnings).collect()
    }

    fn save(&mut self) {
        let Failure { subject, instance, optimum, reply, verdict, .. } = &self.failure;
        let team = reply.answer.as_ref().ok().map(|answer| &answer.team[..]);
        let actual = team.and_then(|team| Some((team, price_of(instance, team).ok()?)));

        let writer = &mut self.writer;
        writer.finding.reason.clone_from(&verdict.reason);
        writer.finding.expected = Some(TeamSummary::new(&optimum.team, optimum.price));
        writer.finding.actual = actual.map(|(team, price)| TeamSummary::new(team, price));
        writer.finding.setup = subject.diagnostics().unusual_setup();
        writer.set_shrunk(as_given(&self.failure));
        writer.attach("expected.out", team_bytes(&optimum.team));
        if let Some(stdout) = &reply.stdout {
            writer.attach("actual.out", stdout.clone());
            writer.attach("stderr.txt", reply.stderr.clone());
        } else {
            writer.attach("actual.out", team.map(team_bytes).unwrap_or_default());
        }
        let is_unusual = subject.diagnostics().with_strict_layout().is_some();
        let unusual_text = is_unusual.then(|| subject.input_text(instance));
        writer.save(&explain(&writer.finding, &self.failure, actual, unusual_text.as_deref()));
    }
}

/// The exact bytes that the subject was given.
fn as_given(Failure { subject, instance, .. }: &Failure) -> SavedInput {
    SavedInput { text: subject.input_text(instance), size: Some(instance.into()) }
}
