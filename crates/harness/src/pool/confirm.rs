//! Confirms the failures that the executors report, and keeps one finding for each cause.

use std::collections::HashMap;

use hiring_judge::{Setup, Way};
use hiring_problem::Instance;

use super::{SolverBuilds, Suspect};
use crate::failure::{
    Failure, assess, examine, examine_in_both_builds, is_over_a_limit, verdict_on,
};
use crate::finding::PendingFinding;
use crate::run::manifest_disagrees;
use crate::subject::{BuiltIn, EntryPoint};
use crate::{Cause, Finding, HarnessError, Origin, Session, VerdictKind, consult_oracles};

/// Finding the cause of a failure of our solver takes several processes. So a `keep_going` run
/// examines only this many failures that look alike.
const MAX_EXAMINED_PER_CAUSE: u32 = 24;

pub(super) struct FindingCollector<'a> {
    pub session: &'a Session,
    solver: Option<SolverBuilds<'a>>,
    keep_going: bool,
    pending: Vec<PendingFinding>,
    /// Our solver's first failure that could not be reproduced. It is reported only if there is no
    /// other finding.
    unrepeated: Option<(Failure, Origin)>,
    /// How many failures have been examined, by the cause that their verdict alone suggests.
    examined: HashMap<Cause, u32>,
    /// A hang ends the run, since each further hang would take seconds or leak a thread.
    has_hung: bool,
}

impl<'a> FindingCollector<'a> {
    pub fn new(session: &'a Session, solver: Option<SolverBuilds<'a>>, keep_going: bool) -> Self {
        let (pending, unrepeated, examined, has_hung) = Default::default();
        Self { session, solver, keep_going, pending, unrepeated, examined, has_hung }
    }

    pub fn len(&self) -> usize {
        self.pending.len()
    }

    pub fn has_any(&self) -> bool {
        !self.pending.is_empty() || self.unrepeated.is_some()
    }

    pub fn ends_the_run(&self) -> bool {
        self.has_hung || (!self.pending.is_empty() && !self.keep_going)
    }

    /// Confirms a suspected failure, and saves it unless a finding with the same cause exists.
    pub fn examine(&mut self, suspect: Suspect, mut origin: Origin) -> Result<(), HarnessError> {
        if suspect.has_another_budget {
            origin.source += &format!(", with the budget set to {}", suspect.instance.budget());
            origin.recipe = None;
        }
        let session = self.session;
        let cancel = || session.is_interrupted();
        // A case that timed out has already been run twice, by `Timeout`.
        let has_hung = matches!(suspect.verdict.kind, VerdictKind::Timeout | VerdictKind::Flaky);
        let found = match self.solver {
            Some(solver) if !has_hung && !cancel() => self.in_fresh_processes(solver, &suspect),
            _ => {
                let Suspect { subject, instance, reply, .. } = &suspect;
                // `assess` consults all oracles again. If they accept the reply, then the expected
                // answer that the executor used was wrong.
                let failure = assess(subject, instance, reply.clone(), &cancel)?;
                failure.ok_or_else(manifest_disagrees).map(Some)
            }
        };
        let mut failure = match found {
            Ok(Some(failure)) => failure,
            Ok(None) | Err(HarnessError::Cancelled) => return Ok(()),
            Err(error) => return Err(error),
        };
        let enforces_own_time_limit =
            self.solver.is_none() && suspect.subject.patience(&suspect.instance).is_none();
        self.has_hung |=
            (has_hung || is_over_a_limit(&failure.verdict)) && !enforces_own_time_limit;
        if self.is_known(&failure) {
            return Ok(());
        }
        if failure.verdict.kind != VerdictKind::Flaky {
            failure.confirm(&cancel)?;
        }
        if failure.verdict.kind == VerdictKind::Flaky && self.solver.is_some() {
            self.unrepeated.get_or_insert((failure, origin));
        } else if !self.is_known(&failure) {
            self.pending.push(PendingFinding::open(session, failure, origin));
        }
        Ok(())
    }

    fn is_known(&self, failure: &Failure) -> bool {
        self.pending.iter().any(|finding| *finding.cause() == failure.cause)
    }

    /// Reproduces a failure of our solver in new processes. `None` if there is nothing to report.
    fn in_fresh_processes(
        &mut self,
        solver: SolverBuilds<'_>,
        suspect: &Suspect,
    ) -> Result<Option<Failure>, HarnessError> {
        let Suspect { subject, instance, reply, verdict, is_instrumented, .. } = suspect;
        let examined = self.examined.entry(verdict.cause()).or_default();
        *examined += 1;
        if *examined > MAX_EXAMINED_PER_CAUSE && self.has_any() {
            return Ok(None);
        }
        let cancel = || self.session.is_interrupted();
        let instrumented = solver.tracing.map(|tracing| tracing.instrumented);
        if let Some(failure) = examine_in_both_builds(subject, instrumented, instance, &cancel)? {
            return Ok(Some(failure));
        }
        // The instrumented build needs more stack, so a crash in it alone is not a solver bug.
        if *is_instrumented && verdict.kind == VerdictKind::Crash {
            return Ok(None);
        }
        if verdict_on(instance, (&consult_oracles(instance)?).into(), reply)?.is_none() {
            return Err(manifest_disagrees());
        }
        // The failing process had served earlier calls, which may have left state behind.
        let later = EntryPoint::Library(Way::AfterOtherCalls);
        let later = BuiltIn::in_a_process(later, solver.release, Setup::default());
        if let Some(failure) = examine(&later, instance, &cancel)? {
            return Ok(Some(failure));
        }
        let happened = format!("failed after other calls in its process ({verdict})");
        Failure::unrepeated(subject.clone(), Instance::clone(instance), &happened).map(Some)
    }

    pub fn shrink(mut self) -> Result<Vec<Finding>, HarnessError> {
        if let Some((failure, origin)) = self.unrepeated.filter(|_| self.pending.is_empty()) {
            self.pending.push(PendingFinding::open(self.session, failure, origin));
        }
        self.pending.into_iter().map(|finding| finding.shrink(self.session)).collect()
    }
}
