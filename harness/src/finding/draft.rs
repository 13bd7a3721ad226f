//! From failure to finding: saved at once as it is, then saved again when it is shrunk.

use std::sync::Arc;

use hiring_problem::text::{instance_bytes, team_bytes};

use super::explain::explain;
use super::{Finding, Origin, TeamSummary};
use crate::judge::price_of;
use crate::shrink::shrink;
use crate::trial::Failure;
use crate::{HarnessError, Session, Subject};

pub(crate) struct Draft {
    subject: Arc<dyn Subject>,
    failure: Failure,
    finding: Finding,
}

impl Draft {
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
        let mut finding = Finding::new(&failure.verdict, &failure.cause, subject.name(), origin);
        finding.program = subject.program().cloned();
        finding.original = Some((&failure.instance).into());
        let original = instance_bytes(&failure.instance);
        finding.place(session, &original);
        let mut draft = Self { subject: Arc::clone(subject), failure, finding };
        draft.save(&[&[("original.in", &original[..])], attachments].concat());
        draft
    }

    pub fn cause(&self) -> &str {
        &self.failure.cause
    }

    pub fn shrink(mut self, session: &Session) -> Result<Finding, HarnessError> {
        let recipe = self.finding.origin.recipe;
        if let Some(smaller) = shrink(session, &self.subject, &self.failure, recipe)? {
            self.failure = smaller;
            self.save(&[]);
        }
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

        let (shrunk, expected) = (instance_bytes(instance), team_bytes(&optimum.team));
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
