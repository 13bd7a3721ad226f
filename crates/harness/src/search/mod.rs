//! The coverage-guided search, as a source of cases for the pool. The search traces each case, and
//! mutates the cases that run changed or seldom-run code.
//!
//! ```text
//!  planner.rs ---- case ----> the pool: the release build gives the answer that counts, and
//!   ^   picks a goal,           |       the instrumented build says what ran and checks more
//!   |   and mutates a case      |
//!   |   that has reached it     |
//!  goals.rs <---- trace --------+
//!   keeps some cases for each block of source, and for each outcome of a changed comparison
//! ```
//!
//! The search must be the same on any machine and any number of jobs. So its length is counted in
//! *effort*, an estimate of nanoseconds that depends on the cases alone.

mod case;
mod goals;
mod planner;
mod summary;

use std::path::Path;
use std::sync::Arc;
use std::time::{Duration, Instant};

use hiring_coverage::{Blocks, Coverage};
use hiring_gen::space::Space;
use hiring_problem::Instance;

use self::case::Observation;
use self::planner::{PlannedCase, Planner};
pub use self::summary::SearchSummary;
use crate::pool::{Batch, CaseSource, Executor, MIN_EXECUTORS, PreparedCase, Suspect};
use crate::run::VERY_LARGE_WORKERS;
use crate::{Cancel, HarnessError, Origin, Progress, consult_oracles};

/// How many cases are under way at once. More would keep the jobs busier, but delay the feedback.
const LOOKAHEAD: usize = 3 * MIN_EXECUTORS;
const SECOND: u64 = 1_000_000_000;
/// The effort after which a search normally ends.
const USUAL_EFFORT: u64 = 5 * SECOND;
/// The search is extended up to this effort while some changed code has had too few cases.
const MOST_EFFORT: u64 = 56 * SECOND;
/// Scales a case's memory estimate: several processes hold the input, and the oracles need more.
const WEIGHT_PER_WORKER: usize = 8;

/// The state of one coverage-guided search.
pub(crate) struct Search<'a> {
    planner: Planner<'a>,
    space: &'a Space,
    /// The release build of `hiring`.
    executable: &'a Path,
    pub most_cases: Option<u64>,
    /// If set, the search runs for this long, whatever its effort.
    pub time: Option<Duration>,
    started: Instant,
    planned_cases: u64,
    taken_cases: u64,
}

/// A batch of the search holds a single case, so that feedback comes as early as possible.
pub(crate) struct SearchBatch<'a> {
    planned: PlannedCase,
    number: u64,
    space: &'a Space,
    executable: &'a Path,
    observation: Option<Observation>,
}

impl<'a> Search<'a> {
    pub fn new(
        blocks: &'a Blocks,
        space: &'a Space,
        executable: &'a Path,
    ) -> Result<Self, HarnessError> {
        let planner = Planner::new(blocks, space)?;
        let (most_cases, time, planned_cases, taken_cases) = Default::default();
        let started = Instant::now();
        Ok(Self {
            planner,
            space,
            executable,
            most_cases,
            time,
            started,
            planned_cases,
            taken_cases,
        })
    }

    /// Up to `most` inputs of different sizes that run the changed code, for the timing comparison.
    pub fn inputs_of_the_change(&self, most: usize) -> Vec<Instance> {
        let mut cases = self.planner.goals.cases_of_the_change();
        let mut sizes = std::collections::BTreeSet::new();
        cases.retain(|it| {
            it.chain.workers() <= VERY_LARGE_WORKERS && sizes.insert(it.chain.workers())
        });
        cases.iter().take(most).map(|case| case.chain.build(self.space)).collect()
    }

    /// The coverage, the number of cases, and the time taken.
    pub fn finish(self) -> (Coverage<'a>, u64, Duration) {
        (self.planner.goals.coverage, self.taken_cases, self.started.elapsed())
    }

    /// The progress of the search after `cases` cases, from 0 to 1000. At 1000 the search ends.
    fn permille(&self, cases: u64) -> u64 {
        let part =
            |done: u64, all: u64| (u128::from(done) * 1000).checked_div(all.into()).unwrap_or(1000);
        let effort = self.planner.effort();
        let by_length = match self.time {
            Some(time) => part(self.started.elapsed().as_millis() as u64, time.as_millis() as u64),
            None if self.planner.goals.wants_more_cases() => part(effort, MOST_EFFORT),
            None => part(effort, USUAL_EFFORT),
        };
        by_length.max(self.most_cases.map_or(0, |most| part(cases, most))).min(1000) as u64
    }
}

impl<'a> CaseSource for Search<'a> {
    type Batch = SearchBatch<'a>;

    fn executors(&self, _: usize) -> usize {
        MIN_EXECUTORS
    }

    fn lookahead(&self) -> usize {
        LOOKAHEAD
    }

    fn next_batch(&mut self, _: bool) -> Option<Self::Batch> {
        if self.permille(self.planned_cases) == 1000 {
            return None;
        }
        self.planned_cases += 1;
        let (number, space, executable) = (self.planned_cases, self.space, self.executable);
        Some(SearchBatch {
            planned: self.planner.next(),
            number,
            space,
            executable,
            observation: None,
        })
    }

    fn take(&mut self, batch: Self::Batch) {
        self.taken_cases += 1;
        if let Some(observation) = &batch.observation {
            self.planner.take(&batch.planned, observation);
        }
    }

    fn progress(&self, _: usize) -> Progress {
        Progress::Searching { cases: self.taken_cases, permille: self.permille(self.taken_cases) }
    }
}

impl Batch for SearchBatch<'_> {
    fn weight(&self) -> usize {
        WEIGHT_PER_WORKER * self.planned.case.chain.workers()
    }

    fn run(
        &mut self,
        executor: &mut Executor<'_>,
        cancel: Cancel<'_>,
    ) -> Result<Option<(Suspect, Origin)>, HarnessError> {
        let case = &self.planned.case;
        let instance = Arc::new(case.chain.build(self.space));
        let prepared = PreparedCase {
            gets_further_budgets: self.planned.needs_further_budgets(instance.workers().len()),
            standard: (&consult_oracles(&instance)?).into(),
            subjects: vec![case.call.subject(self.executable, instance.workers().len())],
            instance: Arc::clone(&instance),
            is_traced: true,
        };
        let outcome = executor.run(&[prepared], cancel)?.pop().unwrap_or_default();
        self.observation = outcome.traced.map(|traced| Observation::new(traced, &instance));
        let origin = || Origin::new(format!("case {} of the search", self.number));
        Ok(outcome.suspect.map(|suspect| (suspect, origin())))
    }
}
