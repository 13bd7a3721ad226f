//! The programs that cases are tried on.

use std::num::NonZeroUsize;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use hiring_harness::{HarnessError, Progress, Session, Subject, VerdictKind, verdict_of};
use hiring_oracle::Optimum;
use hiring_problem::{Instance, Limits};
use rayon::prelude::*;
use serde::Serialize;

/// What is expected of a program.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Role {
    /// A contest fault of the zoo, which some case within contest limits should reject.
    Zoo,
    /// Some case should reject it.
    Wrong,
    /// No case should.
    Right,
}

/// A program and what is expected of it.
#[derive(Clone)]
pub struct Contestant {
    /// The program.
    pub subject: Arc<dyn Subject>,
    /// What is expected.
    pub role: Role,
}

impl Contestant {
    /// Every contest fault of the zoo.
    pub fn zoo() -> Vec<Self> {
        let member = |row: &(_, &'static str, _)| Self {
            subject: hiring_zoo::subject(row.1),
            role: Role::Zoo,
        };
        hiring_zoo::FAULTS.iter().map(member).collect()
    }
}

/// What became of one program on one case.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum Ruling {
    /// It was not run, as on an input outside its limits.
    NotRun,
    /// It was right.
    Accepted,
    /// It was not.
    #[serde(untagged)]
    Rejected(VerdictKind),
}

impl Ruling {
    /// Whether the program failed.
    pub fn is_rejection(self) -> bool {
        matches!(self, Self::Rejected(_))
    }
}

/// Some programs, and the threads that run them.
pub struct Panel<'a> {
    /// The programs.
    pub contestants: Vec<Contestant>,
    session: &'a Session,
    threads: rayon::ThreadPool,
}

impl<'a> Panel<'a> {
    /// Progress goes to the session, whose interrupt ends any work.
    pub fn new(
        contestants: Vec<Contestant>,
        session: &'a Session,
        jobs: NonZeroUsize,
    ) -> Result<Self, HarnessError> {
        let threads = rayon::ThreadPoolBuilder::new().num_threads(jobs.get()).build();
        Ok(Self {
            contestants,
            session,
            threads: threads.map_err(HarnessError::failed_to("start threads"))?,
        })
    }

    /// Does `work` for each case, on all threads. The results are in the order of the cases.
    pub(crate) fn for_each<Case: Sync, Outcome: Send>(
        &self,
        cases: &[Case],
        work: impl Fn(&Case) -> Result<Outcome, HarnessError> + Sync,
    ) -> Result<Vec<Outcome>, HarnessError> {
        let done = AtomicU64::new(0);
        let one = |case: &Case| {
            if self.session.is_interrupted() {
                return Err(HarnessError::Cancelled);
            }
            let (outcome, done) = (work(case), done.fetch_add(1, Relaxed) + 1);
            let permille = done * 1000 / cases.len() as u64;
            (self.session.on_progress)(Progress::Running { cases: done, permille, findings: 0 });
            outcome
        };
        self.threads.install(|| cases.par_iter().with_max_len(1).map(one).collect())
    }

    /// A ruling for each contestant, of whom only those that are `wanted` are run.
    pub(crate) fn rule(
        &self,
        instance: &Instance,
        optimum: &Optimum,
        wanted: &(dyn Fn(usize) -> bool + Sync),
    ) -> Result<Vec<Ruling>, HarnessError> {
        let rule = |(place, Contestant { subject, role }): (usize, &Contestant)| {
            if !wanted(place) || (*role == Role::Zoo && !instance.is_within(Limits::Contest)) {
                return Ok(Ruling::NotRun);
            }
            let verdict =
                verdict_of(subject, instance, optimum, &|| self.session.is_interrupted())?;
            Ok(verdict.map_or(Ruling::Accepted, |verdict| Ruling::Rejected(verdict.kind)))
        };
        self.contestants.iter().enumerate().map(rule).collect()
    }

    /// The places of those who ought to be rejected.
    pub(crate) fn faulty(&self) -> impl Iterator<Item = usize> {
        (0..self.contestants.len()).filter(|&place| self.contestants[place].role != Role::Right)
    }

    pub(crate) fn names(&self, places: impl IntoIterator<Item = usize>) -> Vec<String> {
        places.into_iter().map(|place| self.contestants[place].subject.name()).collect()
    }
}
