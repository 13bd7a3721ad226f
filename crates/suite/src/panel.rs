//! The programs that cases are tried on.

use std::collections::BTreeMap;
use std::num::NonZeroUsize;
use std::sync::{Arc, Mutex};

use hiring_harness::{
    HarnessError, Progress, Session, Subject, Variation, Verdict, VerdictKind, verdict_of,
};
use hiring_oracle::Optimum;
use hiring_problem::Instance;
use hiring_runner::map_in_parallel;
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

/// An instance as it is put to the programs, and its answer.
#[derive(Clone, Copy)]
pub(crate) struct Question<'a> {
    pub instance: &'a Instance,
    pub optimum: &'a Optimum,
    /// The bytes of its file, unless they are in the strict layout.
    pub odd_text: Option<&'a [u8]>,
}

impl<'a> Question<'a> {
    pub fn new(instance: &'a Instance, optimum: &'a Optimum) -> Self {
        Self { instance, optimum, odd_text: None }
    }
}

/// Some programs, and the threads that run them.
pub struct Panel<'a> {
    /// The programs.
    pub contestants: Vec<Contestant>,
    /// Spare a program the large cases once it is rejected. That changes no verdict and no choice
    /// of cases, and leaves [`Ruling::NotRun`] in their place.
    pub stops_early: bool,
    session: &'a Session,
    jobs: NonZeroUsize,
    /// By contestant, a failure that did not happen again on the same input.
    pub(crate) flaky_failures: Mutex<BTreeMap<usize, Verdict>>,
}

impl<'a> Panel<'a> {
    /// Progress goes to the session, whose interrupt ends any work.
    pub fn new(
        contestants: Vec<Contestant>,
        session: &'a Session,
        jobs: NonZeroUsize,
    ) -> Result<Self, HarnessError> {
        Ok(Self {
            contestants,
            stops_early: false,
            session,
            jobs,
            flaky_failures: Mutex::default(),
        })
    }

    /// Does `work` for each case and its place, on all threads. Cases are begun in their order, and
    /// the results are in that order too.
    pub(crate) fn for_each<Case: Sync, Outcome: Send>(
        &self,
        cases: &[Case],
        work: impl Fn(usize, &Case) -> Result<Outcome, HarnessError> + Sync,
    ) -> Result<Vec<Outcome>, HarnessError> {
        map_in_parallel(cases, self.jobs, |place, case| {
            self.report_progress(place, cases.len());
            if self.is_interrupted() {
                return Err(HarnessError::Cancelled);
            }
            work(place, case)
        })
    }

    fn report_progress(&self, done: usize, all: usize) {
        let permille = (done * 1000 / all) as u64;
        (self.session.on_progress)(Progress::Running { cases: done as u64, permille, findings: 0 });
    }

    pub(crate) fn is_interrupted(&self) -> bool {
        self.session.is_interrupted()
    }

    /// Runs one contestant once.
    pub(crate) fn verdict(
        &self,
        place: usize,
        question: Question<'_>,
    ) -> Result<Option<Verdict>, HarnessError> {
        let Question { instance, optimum, .. } = question;
        verdict_of(&self.subject(place, question), instance, optimum, &|| self.is_interrupted())
    }

    pub(crate) fn subject(&self, place: usize, question: Question<'_>) -> Arc<dyn Subject> {
        let subject = &self.contestants[place].subject;
        question
            .odd_text
            .map_or_else(|| Arc::clone(subject), |text| Variation::SpelledLike(text).of(subject))
    }

    /// The places of those who ought to be rejected.
    pub(crate) fn faulty(&self) -> impl Iterator<Item = usize> {
        (0..self.contestants.len()).filter(|&place| self.contestants[place].role != Role::Right)
    }

    pub(crate) fn names(&self, places: impl IntoIterator<Item = usize>) -> Vec<String> {
        places.into_iter().map(|place| self.contestants[place].subject.name()).collect()
    }
}
