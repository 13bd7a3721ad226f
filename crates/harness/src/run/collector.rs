//! Starts the jobs of a run, and takes their batches in the order of the plan, however they finish.

use std::collections::BTreeMap;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::time::Instant;

use super::job::{Batch, Hit, Shared};
use super::journal::{JobStatus, Journal};
use super::summary::Tallies;
use super::watchdog::{self, Job};
use super::{Plan, RunOptions, Summary};
use crate::finding::PendingFinding;
use crate::trial::TICK;
use crate::{Finding, HarnessError, Progress, Session, Subject};

/// The journal's note of the summary so far, which is renewed at each finding and twice a second.
pub(super) const SO_FAR: &str = "so-far";
const TICKS_PER_NOTE: u64 = 25;

impl Session {
    /// Tries the plan's cases on the subjects. The first subject meets every case. Any others are
    /// variants of it: they skip most of the tiniest seeded cases, and those that they do not take.
    pub fn run(
        &self,
        plan: Plan,
        subjects: Vec<Arc<dyn Subject>>,
        options: RunOptions,
    ) -> Result<Summary, HarnessError> {
        run(self, plan, subjects, options, None)
    }
}

pub(super) fn run(
    session: &Session,
    plan: Plan,
    subjects: Vec<Arc<dyn Subject>>,
    options: RunOptions,
    journal: Option<&Journal>,
) -> Result<Summary, HarnessError> {
    if !(1..=256).contains(&subjects.len()) {
        return Err(HarnessError::Usage("a run takes 1 to 256 subjects".to_owned()));
    }
    let shared = Arc::new(Shared {
        next_index: AtomicU64::new(0),
        start_before: AtomicU64::new(options.cases.unwrap_or(u64::MAX)),
        abandon_from: AtomicU64::new(u64::MAX),
        causes: Default::default(),
        giant_workers: Default::default(),
        has_lost_a_job: Default::default(),
        plan,
        subjects,
        options,
    });
    let (sender, receiver) = mpsc::channel();
    let jobs = (0..shared.options.jobs.get()).map(|job| {
        let status = journal.map_or_else(JobStatus::unrecorded, |journal| journal.status(job));
        Job::spawn(&shared, status.map_err(HarnessError::failed_to("start a job"))?, sender.clone())
    });
    let jobs =
        jobs.collect::<Result<Vec<Job>, HarnessError>>().inspect_err(|_| shared.end_at(0))?;
    drop(sender);

    let mut collector = Collector {
        session,
        shared: &shared,
        journal,
        ticks: 0,
        started: Instant::now(),
        waiting: BTreeMap::new(),
        taken_until: 0,
        tallies: Tallies::new(),
        drafts: Vec::new(),
        error: None,
    };
    collector.collect(jobs, &receiver);
    collector.conclude()
}

struct Collector<'a> {
    session: &'a Session,
    shared: &'a Shared,
    journal: Option<&'a Journal>,
    ticks: u64,
    started: Instant,
    /// Finished batches by their first index, until all before them are in.
    waiting: BTreeMap<u64, Batch>,
    taken_until: u64,
    tallies: Tallies,
    drafts: Vec<PendingFinding>,
    error: Option<HarnessError>,
}

impl Collector<'_> {
    fn collect(&mut self, mut jobs: Vec<Job>, receiver: &Receiver<Result<Batch, HarnessError>>) {
        let mut last_tick = Instant::now();
        while !jobs.is_empty() {
            match receiver.recv_timeout(TICK) {
                Ok(message) => self.receive(message),
                Err(RecvTimeoutError::Timeout) => {}
                Err(RecvTimeoutError::Disconnected) => break,
            }
            if last_tick.elapsed() >= TICK {
                last_tick = Instant::now();
                self.tick(&mut jobs);
            }
        }
        receiver.try_iter().for_each(|message| self.receive(message));
        // These wait behind a batch that will never come, as that of a job that hangs.
        while let Some((_, batch)) = self.waiting.pop_first() {
            self.take(batch);
        }
    }

    fn receive(&mut self, message: Result<Batch, HarnessError>) {
        match message {
            Ok(batch) => drop(self.waiting.insert(batch.range.start, batch)),
            Err(error) => drop(self.error.get_or_insert(error)),
        }
        while let Some(batch) = self.waiting.remove(&self.taken_until) {
            self.taken_until = batch.range.end;
            self.take(batch);
        }
    }

    fn take(&mut self, batch: Batch) {
        if !self.drafts.is_empty() && !self.shared.options.keep_going {
            return;
        }
        self.tallies.add(&batch.tallies);
        for Hit { index, failure } in batch.hits {
            if self.drafts.iter().all(|draft| *draft.cause() != failure.cause) {
                let origin = self.shared.plan.origin(index);
                self.drafts.push(PendingFinding::open(self.session, failure, origin));
                self.note_so_far();
            }
        }
    }

    fn tick(&mut self, jobs: &mut Vec<Job>) {
        let (shared, options, elapsed) =
            (self.shared, &self.shared.options, self.started.elapsed());
        if self.session.is_interrupted() {
            shared.end_at(0);
        } else if options.time.is_some_and(|time| elapsed >= time) {
            let goes_on = options.finish_opening && self.drafts.is_empty();
            shared
                .start_before
                .fetch_min(if goes_on { shared.plan.opening_len() } else { 0 }, Relaxed);
        }
        jobs.retain_mut(|job| match job.look(shared, &|| self.session.is_interrupted()) {
            watchdog::State::Working => true,
            watchdog::State::Ended => false,
            watchdog::State::Lost(message) => {
                self.receive(*message);
                false
            }
        });
        let by_cases =
            options.cases.map(|cases| (self.tallies.cases(), options.shard.share_of(cases)));
        let by_time =
            options.time.map(|time| (elapsed.as_millis() as u64, time.as_millis() as u64));
        let permille =
            by_cases.into_iter().chain(by_time).map(|(done, all)| done * 1000 / all.max(1));
        let (cases, permille) = (self.tallies.cases(), permille.max().unwrap_or(0).min(1000));
        self.session.report(Progress::Running { cases, permille, findings: self.drafts.len() });
        if self.ticks.is_multiple_of(TICKS_PER_NOTE) {
            self.note_so_far();
        }
        self.ticks += 1;
    }

    fn note_so_far(&self) {
        if let Some(journal) = self.journal {
            // Without it a crash is still found, and only the counts are lost.
            let _ = journal.write(SO_FAR, &self.summary());
        }
    }

    fn summary(&self) -> Summary {
        Summary {
            elapsed_ms: self.started.elapsed().as_millis() as u64,
            interrupted: self.session.is_interrupted(),
            findings: self.drafts.iter().map(|draft| draft.finding().clone()).collect(),
            ..self.tallies.summary(&self.shared.plan)
        }
    }

    fn conclude(self) -> Result<Summary, HarnessError> {
        let summary = self.summary();
        if let Some(error) = self.error {
            return Err(error);
        }
        let (shared, cases) = (self.shared, summary.cases);
        if cases == 0 && !self.session.is_interrupted() {
            return Err(HarnessError::Broken("no case ran, so nothing was tested".to_owned()));
        }
        let findings = self.drafts.into_iter().map(|draft| draft.shrink(self.session));
        let findings = findings.collect::<Result<Vec<Finding>, HarnessError>>()?;

        let mut warnings: Vec<String> =
            shared.subjects.iter().flat_map(|subject| subject.warnings()).collect();
        warnings.dedup();
        let opening =
            (0..shared.plan.opening_len()).filter(|&index| shared.options.shard.holds(index));
        let opening = opening.count() as u64;
        if findings.is_empty() && cases < opening {
            warnings.push(format!(
                "the run ended early: it takes {opening} cases to meet every kind of input"
            ));
        }
        if shared.plan.lacks_constants() {
            warnings.push("the solver's sources are not at hand, so no constant was probed".into());
        }
        // Every constant is probed only once the opening is through.
        let constants_probed = if cases < opening { 0 } else { summary.constants_probed };
        let interrupted = self.session.is_interrupted();
        let revision = self.session.revision.clone();
        Ok(Summary { interrupted, findings, warnings, constants_probed, revision, ..summary })
    }
}
