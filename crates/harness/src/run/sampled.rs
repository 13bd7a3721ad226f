//! Feeds the sampled cases of a [`Plan`] to the executor pool, and tallies the results. Each case
//! runs on one or more *subjects*: a program, a function, or the ways of calling our solver.

use std::collections::VecDeque;
use std::ops::RangeInclusive;
use std::sync::Arc;
use std::time::Instant;

use hiring_coverage::Coverage;
use hiring_gen::encoding::SMALL_MAX_WORKERS;
use hiring_judge::{Standard, ask_exhaustive};
use hiring_problem::Instance;

use super::case::{SampledCase, VERY_LARGE_WORKERS};
use super::summary::Tallies;
use super::{Plan, RunOptions, Summary};
use crate::pool::{Batch, CaseSource, Executor, Pool, PreparedCase, Suspect};
use crate::{Cancel, HarnessError, Origin, Progress, Session, Subject, Turn, consult_oracles};

/// A run has very many samples with N up to this. Only one in [`THOROUGH_PERIOD`] of them is run on
/// all oracles and subjects. The rest get only the exhaustive oracle and the first subject.
const TINY_WORKERS: usize = 8;
const THOROUGH_PERIOD: u64 = 16;
/// A corpus case with more workers is checked against its stored answer instead of the oracles.
const STORED_ANSWER_ABOVE_WORKERS: usize = 10_000;
/// The most cases and workers in a batch for our solver. A larger case is a batch by itself.
const BATCH_CASES: usize = 128;
const BATCH_WORKERS: usize = 20_000;
/// Enough batches under way to keep the other jobs busy beside a very large case.
const LOOKAHEAD: usize = 2048;
/// Fewer batches under way, so that tracing ends soon after all changed code has run.
const LOOKAHEAD_WHILE_TRACING: usize = 48;
/// Sizes beyond the reach of the fuzz targets, at which tracing is still affordable.
const TRACED_LARGE_SIZES: RangeInclusive<usize> = 1_000_000..=VERY_LARGE_WORKERS;

impl Session {
    /// Runs the sampled cases on the subjects. The first subject runs every case. The others are
    /// variants of the first: they skip most tiny samples, and any case that [`Subject::takes`]
    /// declines.
    pub fn run(
        &self,
        plan: Plan,
        subjects: Vec<Arc<dyn Subject>>,
        options: RunOptions,
    ) -> Result<Summary, HarnessError> {
        if !(1..=256).contains(&subjects.len()) {
            return Err(HarnessError::Usage("a run takes 1 to 256 subjects".to_owned()));
        }
        let mut pool = Pool::new(self, &options, None, subjects[0].stack_bytes());
        let mut sampled = SampledCases::new(&plan, &subjects, &options);
        pool.run(&mut sampled)?;
        let summary = sampled.summary(self, &pool)?;
        Ok(summary.with_findings(pool.into_findings()?, self))
    }
}

/// The cases of a plan, in order.
pub(super) struct SampledCases<'a, 'blocks> {
    run: RunContext<'a>,
    /// Whether to put several cases in a batch. Only our solver's processes benefit.
    pub is_batched: bool,
    /// If set, cases are also traced for as long as some changed code has not run.
    pub coverage: Option<&'a mut Coverage<'blocks>>,
    /// Whether `coverage` also gets every case in [`TRACED_LARGE_SIZES`].
    pub traces_large_cases: bool,
    next_index: u64,
    /// Cases that are still to run, because their batch stopped early.
    left_over: VecDeque<(u64, SampledCase)>,
    tallies: Tallies,
}

/// What all batches of a run share.
#[derive(Clone, Copy)]
struct RunContext<'a> {
    plan: &'a Plan,
    subjects: &'a [Arc<dyn Subject>],
    options: &'a RunOptions,
    started: Instant,
}

pub(super) struct SampledBatch<'a> {
    run: RunContext<'a>,
    /// Each case with its index in the [`Plan`]. A case is removed once it has run.
    cases: Vec<(u64, SampledCase)>,
    is_traced: bool,
    /// Whether the initial cases still start once the time is up.
    finishes_initial_cases: bool,
    tallies: Option<Box<Tallies>>,
    /// For each traced case, its N and the blocks that it has run.
    traced: Vec<(usize, Vec<usize>)>,
}

impl<'a> SampledCases<'a, '_> {
    pub fn new(plan: &'a Plan, subjects: &'a [Arc<dyn Subject>], options: &'a RunOptions) -> Self {
        Self {
            run: RunContext { plan, subjects, options, started: Instant::now() },
            is_batched: false,
            coverage: None,
            traces_large_cases: false,
            next_index: 0,
            left_over: VecDeque::new(),
            tallies: Tallies::new(),
        }
    }

    fn is_tracing(&self) -> bool {
        self.coverage.as_ref().is_some_and(|coverage| coverage.has_unrun_change())
    }

    fn next_cases(&mut self, finishes_initial_cases: bool) -> Vec<(u64, SampledCase)> {
        if let Some(case) = self.left_over.pop_front() {
            return vec![case];
        }
        let RunContext { plan, options, .. } = self.run;
        let most_cases = if self.is_batched { BATCH_CASES } else { 1 };
        let (mut cases, mut workers) = (Vec::new(), 0);
        while cases.len() < most_cases
            && self.run.may_start(self.next_index, finishes_initial_cases)
        {
            let index = self.next_index;
            // The shard that measures coverage also runs the other shards' initial cases, since
            // some changed code may be reached by those alone.
            if options.shard.holds(index) || (index < plan.opening_len() && self.is_tracing()) {
                let case = plan.case(index);
                workers += case.workers();
                if workers > BATCH_WORKERS && !cases.is_empty() {
                    break;
                }
                cases.push((index, case));
            }
            self.next_index += 1;
        }
        cases
    }

    /// The summary of the run, still without its findings.
    pub fn summary(&self, session: &Session, pool: &Pool<'_>) -> Result<Summary, HarnessError> {
        let RunContext { plan, subjects, options, started } = self.run;
        let mut summary = self.tallies.summary(plan);
        if summary.cases == 0 && !session.is_interrupted() {
            return Err(HarnessError::Broken("no case ran, so nothing was tested".to_owned()));
        }
        summary.elapsed_ms = started.elapsed().as_millis() as u64;
        summary.warnings = subjects.iter().flat_map(|subject| subject.warnings()).collect();
        summary.warnings.dedup();
        let initial_cases =
            (0..plan.opening_len()).filter(|&index| options.shard.holds(index)).count();
        if summary.cases < initial_cases as u64 {
            // The count of probed constants is true only if all initial cases have run.
            summary.constants_probed = 0;
            if !pool.has_findings() {
                summary.warnings.push(format!(
                    "the run ended early: it takes {initial_cases} cases to cover every kind of input"
                ));
            }
        }
        if plan.lacks_constants() {
            let warning = "the solver's sources are not available, so no constant was probed";
            summary.warnings.push(warning.to_owned());
        }
        Ok(summary)
    }
}

impl<'a> CaseSource for SampledCases<'a, '_> {
    type Batch = SampledBatch<'a>;

    fn executors(&self, all: usize) -> usize {
        all
    }

    fn lookahead(&self) -> usize {
        if self.is_tracing() { LOOKAHEAD_WHILE_TRACING } else { LOOKAHEAD }
    }

    fn next_batch(&mut self, has_findings: bool) -> Option<Self::Batch> {
        let finishes_initial_cases = self.run.options.finish_opening && !has_findings;
        let cases =
            Some(self.next_cases(finishes_initial_cases)).filter(|cases| !cases.is_empty())?;
        let is_large = cases.iter().any(|(_, case)| TRACED_LARGE_SIZES.contains(&case.workers()));
        let is_traced =
            self.is_tracing() || (is_large && self.traces_large_cases && self.coverage.is_some());
        Some(SampledBatch {
            run: self.run,
            cases,
            is_traced,
            finishes_initial_cases,
            tallies: None,
            traced: Vec::new(),
        })
    }

    fn take(&mut self, batch: Self::Batch) {
        batch.tallies.iter().for_each(|tallies| self.tallies.add(tallies));
        self.left_over.extend(batch.cases);
        if let Some(coverage) = &mut self.coverage {
            batch.traced.iter().for_each(|(workers, blocks)| coverage.record(blocks, *workers));
        }
    }

    fn progress(&self, findings: usize) -> Progress {
        let RunContext { options, started, .. } = self.run;
        let cases = self.tallies.cases();
        let by_cases = options.cases.map(|all| (cases, options.shard.share_of(all)));
        let by_time =
            options.time.map(|all| (started.elapsed().as_millis() as u64, all.as_millis() as u64));
        let permille =
            by_cases.into_iter().chain(by_time).map(|(done, all)| done * 1000 / all.max(1));
        Progress::Running { cases, permille: permille.max().unwrap_or(0).min(1000), findings }
    }
}

impl Batch for SampledBatch<'_> {
    fn weight(&self) -> usize {
        let workers: usize = self.cases.iter().map(|(_, case)| case.workers()).sum();
        // A traced case is also in the memory of the instrumented process.
        if self.is_traced { 2 * workers } else { workers }
    }

    fn run(
        &mut self,
        executor: &mut Executor<'_>,
        cancel: Cancel<'_>,
    ) -> Result<Option<(Suspect, Origin)>, HarnessError> {
        let run = self.run;
        self.cases.retain(|&(index, _)| run.may_start(index, self.finishes_initial_cases));
        let Some(&(first, _)) = self.cases.first() else { return Ok(None) };
        let prepare = |&(index, case): &(u64, SampledCase)| {
            run.prepare(index, case, self.is_traced)
                .map_err(|error| run.name_cases(error, index, index))
        };
        let prepared: Vec<PreparedCase> =
            self.cases.iter().map(prepare).collect::<Result<_, _>>()?;
        let last = self.cases[self.cases.len() - 1].0;
        let outcomes =
            executor.run(&prepared, cancel).map_err(|it| run.name_cases(it, first, last))?;

        let tallies = self.tallies.insert(Box::new(Tallies::new()));
        let mut suspect = None;
        let cases = self.cases.drain(..outcomes.len()).zip(&prepared);
        for (((index, case), PreparedCase { instance, subjects, .. }), outcome) in
            cases.zip(outcomes)
        {
            suspect = outcome.suspect.map(|suspect| (suspect, run.plan.origin(index)));
            self.traced.extend(outcome.traced.map(|it| (instance.workers().len(), it.blocks)));
            if !run.options.shard.holds(index) {
                continue;
            }
            for (subject, (method, usage)) in subjects.iter().zip(outcome.replies) {
                tallies.note_usage(index, usage);
                subject
                    .solver_call()
                    .iter()
                    .for_each(|call| tallies.met.count(call, method.as_deref()));
            }
            tallies.count(case, instance, run.is_thorough(index, case, instance));
        }
        Ok(suspect)
    }
}

impl RunContext<'_> {
    fn may_start(self, index: u64, finishes_initial_cases: bool) -> bool {
        let has_time = self.options.time.is_none_or(|time| self.started.elapsed() < time);
        self.options.cases.is_none_or(|cases| index < cases)
            && (has_time || (finishes_initial_cases && index < self.plan.opening_len()))
    }

    /// Whether the case is run on all oracles and subjects.
    fn is_thorough(self, index: u64, case: SampledCase, instance: &Instance) -> bool {
        !matches!(case, SampledCase::Seeded(_))
            || instance.workers().len() > TINY_WORKERS
            || (self.plan.call_seed(index) >> 32).is_multiple_of(THOROUGH_PERIOD)
    }

    fn prepare(
        self,
        index: u64,
        case: SampledCase,
        is_traced: bool,
    ) -> Result<PreparedCase, HarnessError> {
        let instance = self.plan.instance(case)?;
        let is_thorough = self.is_thorough(index, case, &instance);
        let turn = Turn {
            workers: instance.workers().len(),
            is_aimed: matches!(case, SampledCase::Corpus { .. } | SampledCase::Probe(_)),
            luck: self.plan.call_seed(index),
        };
        let others = self.subjects[1..].iter().filter(|subject| is_thorough && subject.takes(turn));
        let subjects = [&self.subjects[0]].into_iter().chain(others);
        let subjects = subjects.map(|it| self.plan.subject_for(index, it, &instance)).collect();
        let standard = self.standard_of(case, &instance, is_thorough)?;
        // Small cases also run under other budgets. `SmallWorld` has every budget already.
        let gets_further_budgets = instance.workers().len() <= SMALL_MAX_WORKERS
            && !matches!(case, SampledCase::SmallWorld(_));
        Ok(PreparedCase {
            instance: Arc::new(instance),
            standard,
            subjects,
            is_traced,
            gets_further_budgets,
        })
    }

    /// The count and cost that a right answer must have.
    fn standard_of(
        self,
        case: SampledCase,
        instance: &Instance,
        is_thorough: bool,
    ) -> Result<Standard, HarnessError> {
        let entry = self.plan.entry(case);
        if let Some(entry) = entry.filter(|entry| entry.workers > STORED_ANSWER_ABOVE_WORKERS) {
            let price = entry.price().ok_or_else(manifest_disagrees)?;
            return Ok(Standard { count: entry.count, price });
        }
        let quick = if is_thorough { None } else { ask_exhaustive(instance) };
        let optimum = quick.map_or_else(|| consult_oracles(instance), Ok)?;
        if entry.is_none_or(|entry| entry.is_answered_by(&optimum)) {
            Ok((&optimum).into())
        } else {
            Err(manifest_disagrees())
        }
    }

    /// Adds the numbers of the cases to an error of the harness itself.
    fn name_cases(self, error: HarnessError, first: u64, last: u64) -> HarnessError {
        let HarnessError::Broken(cause) = error else { return error };
        HarnessError::Broken(if first == last {
            format!("{cause} (case {}, {})", first + 1, self.plan.origin(first).source)
        } else {
            format!("{cause} (one of the cases {} to {})", first + 1, last + 1)
        })
    }
}

pub(crate) fn manifest_disagrees() -> HarnessError {
    HarnessError::Broken("the oracles disagree with each other or the corpus manifest".to_owned())
}
