//! From failure to finding: saved at once as it is, then saved again when it is shrunk.

use std::sync::Arc;

use hiring_gen::space::scramble;
use hiring_judge::price_of;
use hiring_oracle::text::team_bytes;
use hiring_problem::Instance;

use super::explain::explain;
use super::hint::{hint, may_be_narrowing};
use super::{Finding, Origin, TeamSummary};
use crate::shrink::shrink;
use crate::subject::{setup_of, with_drawn_setup};
use crate::trial::{Failure, examine, repeat};
use crate::{Cause, HarnessError, Repeats, Session, Setup, Subject};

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
    finding: Finding,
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
        finding.original = Some((&failure.instance).into());
        let setup = setup_of(subject);
        finding.original_setup = unless_default(setup);
        let original = setup.spelling.instance_bytes(&failure.instance);
        finding.place(session, &original);
        let mut draft = Self { subject: Arc::clone(subject), failure, finding };
        draft.save(&[&[("original.in", &original[..])], attachments].concat());
        draft
    }

    pub fn cause(&self) -> &Cause {
        &self.failure.cause
    }

    pub fn finding(&self) -> &Finding {
        &self.finding
    }

    pub fn shrink(mut self, session: &Session) -> Result<Finding, HarnessError> {
        let recipe = self.finding.origin.recipe;
        if let Some(smaller) = shrink(session, &self.subject, &self.failure, recipe)? {
            self.subject = smaller.subject;
            self.failure = smaller.failure;
            self.save(&[]);
        }
        let cancel = || session.is_interrupted();
        let hint = hint(&self.subject, &self.failure, &cancel);
        let mut diagnosis = self.subject.diagnose(&self.failure.instance, &cancel);
        if diagnosis.fault.is_none() && may_be_narrowing(&self.failure, hint.as_deref()) {
            diagnosis.fault = self.subject.find_narrowing(&self.failure.instance, &cancel);
        }
        self.finding.hint = hint;
        self.finding.diagnosis = diagnosis.fault.into_iter().chain(diagnosis.warnings).collect();
        self.save(&[]);
        Ok(self.finding)
    }

    fn save(&mut self, first: &[(&str, &[u8])]) {
        let (Failure { instance, optimum, reply, verdict, .. }, finding) =
            (&self.failure, &mut self.finding);
        let team = reply.answer.as_ref().ok().map(|answer| &answer.team[..]);
        let actual = team.and_then(|team| Some((team, price_of(instance, team).ok()?)));
        finding.reason.clone_from(&verdict.reason);
        finding.shrunk = Some(instance.into());
        finding.expected = Some(TeamSummary::new(&optimum.team, optimum.price));
        finding.actual = actual.map(|(team, price)| TeamSummary::new(team, price));
        let setup = setup_of(&self.subject);
        finding.setup = unless_default(setup);

        let shrunk = setup.spelling.instance_bytes(instance);
        let expected = team_bytes(&optimum.team);
        let output = reply.stdout.clone().or(team.map(team_bytes)).unwrap_or_default();
        let mut files = first.to_vec();
        files.extend([
            ("shrunk.in", &shrunk[..]),
            ("expected.out", &expected),
            ("actual.out", &output),
        ]);
        files.extend(reply.stdout.as_ref().map(|_| ("stderr.txt", &reply.stderr[..])));
        finding.save(&explain(finding, &self.failure, actual), &files);
    }
}

fn unless_default(setup: Setup) -> Option<Setup> {
    (setup != Setup::default()).then_some(setup)
}
