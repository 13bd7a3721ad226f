//! Runs a plan on many threads, with results that do not depend on how many.
//!
//! Jobs finish batches in any order, and this module takes them in the order of the plan.

mod job;
mod options;
mod plan;
mod summary;
mod watchdog;

use std::collections::BTreeMap;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::time::Instant;

use self::job::{Batch, Hit, Shared};
pub use self::options::{RunOptions, Shard};
pub use self::plan::{DEFAULT_SEED, Plan, Selection};
use self::summary::Tallies;
pub use self::summary::{Summary, Tally};
use self::watchdog::Job;
use crate::finding::Draft;
use crate::trial::TICK;
use crate::{Finding, HarnessError, Progress, Session, Subject};

pub(crate) fn run(
    session: &Session,
    plan: Plan,
    subjects: Vec<Arc<dyn Subject>>,
    options: RunOptions,
) -> Result<Summary, HarnessError> {
    if !(1..=256).contains(&subjects.len()) {
        return Err(HarnessError::Usage("a run takes 1 to 256 subjects".to_owned()));
    }
    let shared = Arc::new(Shared {
        next_index: AtomicU64::new(0),
        start_before: AtomicU64::new(options.cases.unwrap_or(u64::MAX)),
        abandon_from: AtomicU64::new(u64::MAX),
        causes: Default::default(),
        plan,
        subjects,
        options,
    });
    let (sender, receiver) = mpsc::channel();
    let jobs = (0..shared.options.jobs.get()).map(|_| Job::spawn(&shared, sender.clone()));
    let jobs =
        jobs.collect::<Result<Vec<Job>, HarnessError>>().inspect_err(|_| shared.end_at(0))?;
    drop(sender);

    let mut collector = Collector {
        session,
        shared: &shared,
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
    started: Instant,
    /// Finished batches by their first index, until all before them are in.
    waiting: BTreeMap<u64, Batch>,
    taken_until: u64,
    tallies: Tallies,
    drafts: Vec<Draft>,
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
        for Hit { index, subject, failure } in batch.hits {
            if self.drafts.iter().all(|draft| draft.cause() != failure.cause) {
                let (subject, origin) =
                    (&self.shared.subjects[subject], self.shared.plan.origin(index));
                self.drafts.push(Draft::open(self.session, subject, failure, origin));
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
                self.receive(message);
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
    }

    fn conclude(self) -> Result<Summary, HarnessError> {
        if let Some(error) = self.error {
            return Err(error);
        }
        let (shared, cases) = (self.shared, self.tallies.cases());
        let elapsed_ms = self.started.elapsed().as_millis() as u64;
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
        Ok(Summary {
            version: 1,
            seed: shared.plan.selection.seed,
            cases,
            elapsed_ms,
            interrupted: self.session.is_interrupted(),
            sources: self.tallies.by_name(),
            findings,
            warnings,
        })
    }
}
