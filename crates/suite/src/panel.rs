//! The programs under test, and how to run one on a case. A program is identified by its index.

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
    /// A built-in wrong solution. Some case within contest limits should reject it.
    Zoo,
    /// A user's wrong program. Some case should reject it.
    Wrong,
    /// A user's correct program. No case should reject it.
    Right,
}

/// A program and what is expected of it.
#[derive(Clone)]
pub struct Contestant {
    /// The program under test.
    pub subject: Arc<dyn Subject>,
    /// Whether the program should pass or fail.
    pub role: Role,
}

impl Contestant {
    /// All the built-in wrong solutions, from the `hiring-zoo` crate.
    pub fn zoo() -> Vec<Self> {
        let member = |row: &(_, &'static str, _)| Self {
            subject: hiring_zoo::subject(row.1),
            role: Role::Zoo,
        };
        hiring_zoo::FAULTS.iter().map(member).collect()
    }
}

/// The result of one program on one case.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum Ruling {
    /// The program was skipped, for example because the input is outside its limits.
    NotRun,
    /// The answer was correct.
    Accepted,
    /// The program failed, with this verdict.
    #[serde(untagged)]
    Rejected(VerdictKind),
}

impl Ruling {
    /// Whether the program failed.
    pub fn is_rejection(self) -> bool {
        matches!(self, Self::Rejected(_))
    }
}

/// An instance to run programs on, with the oracles' answer.
#[derive(Clone, Copy)]
pub(crate) struct SolvedCase<'a> {
    pub instance: &'a Instance,
    pub optimum: &'a Optimum,
    /// The bytes of the input file, if it departs from the contest's exact formatting.
    pub original_text: Option<&'a [u8]>,
}

impl<'a> SolvedCase<'a> {
    pub fn new(instance: &'a Instance, optimum: &'a Optimum) -> Self {
        Self { instance, optimum, original_text: None }
    }
}

/// The set of programs under test, and the threads that run them.
pub struct Panel<'a> {
    /// The programs.
    pub contestants: Vec<Contestant>,
    /// Let a program that is already rejected skip cases, chiefly large ones, and record
    /// [`Ruling::NotRun`] for them. The survivors and the chosen cases stay the same.
    pub stops_early: bool,
    session: &'a Session,
    jobs: NonZeroUsize,
    /// For each program index, a failure that did not repeat on the same input.
    pub(crate) flaky_failures: Mutex<BTreeMap<usize, Verdict>>,
}

impl<'a> Panel<'a> {
    /// Creates a panel that reports progress to `session`, and stops when the session is
    /// interrupted.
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

    /// Calls `work` with each index and case, in parallel. Cases start in order, and the results
    /// keep that order.
    pub(crate) fn for_each<Case: Sync, Outcome: Send>(
        &self,
        cases: &[Case],
        work: impl Fn(usize, &Case) -> Result<Outcome, HarnessError> + Sync,
    ) -> Result<Vec<Outcome>, HarnessError> {
        map_in_parallel(cases, self.jobs, |index, case| {
            self.report_progress(index, cases.len());
            if self.is_interrupted() {
                return Err(HarnessError::Cancelled);
            }
            work(index, case)
        })
    }

    fn report_progress(&self, done: usize, all: usize) {
        let permille = (done * 1000 / all) as u64;
        (self.session.on_progress)(Progress::Running { cases: done as u64, permille, findings: 0 });
    }

    pub(crate) fn is_interrupted(&self) -> bool {
        self.session.is_interrupted()
    }

    /// Runs one program once. `None` means that its answer is correct.
    pub(crate) fn verdict(
        &self,
        program: usize,
        solved: SolvedCase<'_>,
    ) -> Result<Option<Verdict>, HarnessError> {
        let SolvedCase { instance, optimum, .. } = solved;
        verdict_of(&self.subject(program, solved), instance, optimum, &|| self.is_interrupted())
    }

    pub(crate) fn subject(&self, program: usize, solved: SolvedCase<'_>) -> Arc<dyn Subject> {
        let subject = &self.contestants[program].subject;
        solved
            .original_text
            .map_or_else(|| Arc::clone(subject), |text| Variation::FormattedLike(text).of(subject))
    }

    /// The indices of the wrong programs.
    pub(crate) fn wrong_programs(&self) -> impl Iterator<Item = usize> {
        (0..self.contestants.len()).filter(|&program| self.contestants[program].role != Role::Right)
    }

    pub(crate) fn names(&self, programs: impl IntoIterator<Item = usize>) -> Vec<String> {
        programs.into_iter().map(|program| self.contestants[program].subject.name()).collect()
    }
}
