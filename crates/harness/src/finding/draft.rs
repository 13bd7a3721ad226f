//! From failure to finding: saved at once as it is, then saved again when it is shrunk.

use std::sync::Arc;

use hiring_gen::space::scramble;
use hiring_judge::price_of;
use hiring_oracle::text::team_bytes;
use hiring_problem::Instance;

use super::explain::explain;
use super::hint::{blames_rounding, hint, may_be_narrowing};
use super::{Finding, FindingWriter, InputFile, Origin, TeamSummary};
use crate::shrink::shrink;
use crate::subject::{input_text, plainest, setup_of, with_drawn_setup};
use crate::trial::{Failure, examine, repeat};
use crate::{Cancel, Cause, HarnessError, Repeats, Session, Setup, Subject};

/// An input that comes from no run meets each way of our solver under so many drawn setups too.
const DRAWN_SETUPS: u64 = 3;
const DRAWN_SETUPS_UP_TO_WORKERS: usize = 10_000;

impl Session {
    /// Tries one instance on each subject. The first failure is saved, shrunk and returned.
    pub fn examine(
        &self,
        subjects: &[Arc<dyn Subject>],
        instance: &Instance,
        origin: Origin,
    ) -> Result<Option<Finding>, HarnessError> {
        let cancel = || self.is_interrupted();
        let workers = instance.workers().len();
        let mut subjects = subjects.to_vec();
        if workers <= DRAWN_SETUPS_UP_TO_WORKERS {
            let drawn = subjects.iter().flat_map(|subject| {
                (0..DRAWN_SETUPS)
                    .map(move |seed| with_drawn_setup(subject, scramble(seed), workers))
            });
            let drawn: Vec<_> = drawn.filter(|each| setup_of(each) != Setup::default()).collect();
            subjects.extend(drawn);
        }
        for subject in &subjects {
            if let Some(mut failure) = examine(subject, instance, &cancel)? {
                failure.confirm(subject, &cancel)?;
                return PendingFinding::open(self, subject, failure, origin).shrink(self).map(Some);
            }
        }
        Ok(None)
    }

    /// Tries one instance again and again until `is_enough`, for a failure that may be flaky.
    pub fn examine_repeatedly(
        &self,
        subject: &Arc<dyn Subject>,
        instance: &Instance,
        origin: Origin,
        is_enough: &dyn Fn(Repeats) -> bool,
    ) -> Result<(Repeats, Option<Finding>), HarnessError> {
        let (repeats, failure) = repeat(subject, instance, is_enough, &|| self.is_interrupted())?;
        let finding = failure
            .map(|failure| PendingFinding::open(self, subject, failure, origin).shrink(self));
        Ok((repeats, finding.transpose()?))
    }
}

pub(crate) struct PendingFinding {
    subject: Arc<dyn Subject>,
    failure: Failure,
    writer: FindingWriter,
}

impl PendingFinding {
    pub fn open(
        session: &Session,
        subject: &Arc<dyn Subject>,
        failure: Failure,
        origin: Origin,
    ) -> Self {
        Self::open_with(session, subject, failure, origin, &[])
    }

    /// `attachments` are further files for the folder.
    pub fn open_with(
        session: &Session,
        subject: &Arc<dyn Subject>,
        failure: Failure,
        origin: Origin,
        attachments: &[(&str, &[u8])],
    ) -> Self {
        subject.expect_diagnosis();
        let mut finding = Finding::new(&failure.verdict, &failure.cause, subject.name(), origin);
        finding.program = subject.program().cloned();
        finding.is_observed = subject.built_in().is_some_and(|ours| ours.is_observed);
        let setup = setup_of(subject);
        finding.original_setup = unless_default(setup);
        let original = spelled(subject, &failure.instance);
        let mut writer = FindingWriter::new(session, finding, &original.text);
        writer.set_original(original);
        for &(name, content) in attachments {
            writer.attach(name, content);
        }
        let mut pending = Self { subject: Arc::clone(subject), failure, writer };
        pending.save();
        pending
    }

    pub fn cause(&self) -> &Cause {
        &self.failure.cause
    }

    pub fn finding(&self) -> &Finding {
        &self.writer.finding
    }

    pub fn shrink(mut self, session: &Session) -> Result<Finding, HarnessError> {
        let recipe = self.writer.finding.origin.recipe;
        if let Some(smaller) = shrink(session, &self.subject, &self.failure, recipe)? {
            self.subject = smaller.subject;
            self.failure = smaller.failure;
            self.save();
        }
        let cancel = || session.is_interrupted();
        let hint = hint(&self.subject, &self.failure, &cancel);
        if !blames_rounding(hint.as_deref()) {
            self.writer.finding.diagnosis = self.lines_at_fault(hint.as_deref(), &cancel);
        }
        self.writer.finding.hint = hint;
        self.save();
        Ok(self.writer.finding)
    }

    fn lines_at_fault(&self, hint: Option<&str>, cancel: Cancel<'_>) -> Vec<String> {
        let mut diagnosis = self.subject.diagnose(&self.failure.instance, cancel);
        if diagnosis.fault.is_none() && may_be_narrowing(&self.failure, hint) {
            diagnosis.fault = self.subject.find_narrowing(&self.failure.instance, cancel);
        }
        diagnosis.fault.into_iter().chain(diagnosis.warnings).collect()
    }

    fn save(&mut self) {
        let Failure { instance, optimum, reply, verdict, .. } = &self.failure;
        let team = reply.answer.as_ref().ok().map(|answer| &answer.team[..]);
        let actual = team.and_then(|team| Some((team, price_of(instance, team).ok()?)));
        let setup = setup_of(&self.subject);

        let writer = &mut self.writer;
        writer.finding.reason.clone_from(&verdict.reason);
        writer.finding.expected = Some(TeamSummary::new(&optimum.team, optimum.price));
        writer.finding.actual = actual.map(|(team, price)| TeamSummary::new(team, price));
        writer.finding.setup = unless_default(setup);
        writer.set_shrunk(spelled(&self.subject, instance));
        writer.attach("expected.out", team_bytes(&optimum.team));
        if let Some(stdout) = &reply.stdout {
            writer.attach("actual.out", stdout.clone());
            writer.attach("stderr.txt", reply.stderr.clone());
        } else {
            writer.attach("actual.out", team.map(team_bytes).unwrap_or_default());
        }
        let is_odd = self.subject.program().is_some() && plainest(&self.subject).is_some();
        let odd_text = is_odd.then(|| input_text(&self.subject, instance));
        writer.save(&explain(&writer.finding, &self.failure, actual, odd_text.as_deref()));
    }
}

fn spelled(subject: &Arc<dyn Subject>, instance: &Instance) -> InputFile {
    InputFile { text: input_text(subject, instance), size: Some(instance.into()) }
}

fn unless_default(setup: Setup) -> Option<Setup> {
    (setup != Setup::default()).then_some(setup)
}
