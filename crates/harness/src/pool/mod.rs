//! The executor pool, which runs all cases. Its results do not depend on the number of jobs.
//!
//! ```text
//!  CaseSource -- batch ----> queue.rs ----> executor.rs, on one of `jobs` threads: builds each case,
//!    ^   the sampled cases,                   |   runs it, judges it, and may trace it
//!    |   or the search                        v
//!    +------ in the order in which they were made ------> confirm.rs: a failure becomes a finding
//! ```
//!
//! A source makes *batches* of cases, and takes each back once it has run. Batches finish in any
//! order, but are handed back in the order in which they were made. So if case 5 is slow and case 6
//! fails, a failure of case 5 is still reported first, just as with one job.
//!
//! A source may choose its next batch by the outcomes of earlier ones. The source always runs a
//! fixed number of batches ahead of the outcomes, its *lookahead*, so its choices do not depend on
//! timing either. Batch `i` always goes to executor `i % executors`, so each solver process sees
//! the same sequence of calls. The number of jobs only limits how many executors work at once.
//!
//! Our solver answers in child processes, so a hang, an abort or a stack overflow costs one process
//! and is reported like any failure. The generators, oracles and judge stay in this process.

mod confirm;
mod executor;
mod queue;
mod server;
mod timeout;

use std::collections::BTreeMap;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};

use hiring_judge::panics;

use self::confirm::FindingCollector;
pub(crate) use self::executor::{
    Executor, PreparedCase, SolverBuilds, Suspect, Traced, Tracer, Tracing,
};
use self::queue::Queue;
pub(crate) use self::server::SolverServer;
pub(crate) use self::timeout::{CallThread, Timeout};
use crate::failure::TICK;
use crate::{Cancel, Finding, HarnessError, Origin, Progress, RunOptions, Session};

/// The pool has at least this many executors. A source whose cases depend on earlier outcomes uses
/// exactly this many, whatever the number of jobs.
pub(crate) const MIN_EXECUTORS: usize = 8;

/// Where cases come from.
pub(crate) trait CaseSource {
    type Batch: Batch;

    /// How many of the pool's `all` executors this source uses.
    fn executors(&self, all: usize) -> usize;

    /// How many batches may be under way.
    fn lookahead(&self) -> usize;

    /// `None` ends the run, unless the batches under way give the source more to do.
    fn next_batch(&mut self, has_findings: bool) -> Option<Self::Batch>;

    /// Takes back a batch that has run.
    fn take(&mut self, batch: Self::Batch);

    fn progress(&self, findings: usize) -> Progress;
}

/// Some cases that one executor runs together.
pub(crate) trait Batch: Send {
    /// The memory that the batch needs, as a number of input workers (the task's N).
    fn weight(&self) -> usize;

    /// Runs the cases and stores their outcomes in the batch. Stops at the first case that seems to
    /// fail, and returns that case.
    fn run(
        &mut self,
        executor: &mut Executor<'_>,
        cancel: Cancel<'_>,
    ) -> Result<Option<(Suspect, Origin)>, HarnessError>;
}

type Finished<B> = Result<(B, Option<(Suspect, Origin)>), HarnessError>;

/// The executors, and the findings so far. One pool can run several sources in turn.
pub(crate) struct Pool<'a> {
    session: &'a Session,
    jobs: usize,
    stack_bytes: usize,
    executors: Vec<Executor<'a>>,
    findings: FindingCollector<'a>,
}

impl<'a> Pool<'a> {
    /// If `solver` is given, the pool must test nothing but our solver. `stack_bytes` is the stack
    /// size of each job's thread, on which some solutions under test run directly.
    pub fn new(
        session: &'a Session,
        options: &RunOptions,
        solver: Option<SolverBuilds<'a>>,
        stack_bytes: usize,
    ) -> Self {
        let jobs = options.jobs.get();
        let executors = (0..jobs.max(MIN_EXECUTORS)).map(|_| Executor::new(solver)).collect();
        let findings = FindingCollector::new(session, solver, options.keep_going);
        Self { session, jobs, stack_bytes, executors, findings }
    }

    /// Whether any failure has been seen, even one that could not be reproduced.
    pub fn has_findings(&self) -> bool {
        self.findings.has_any()
    }

    /// Whether an interrupt or a finding has ended the run.
    pub fn has_ended(&self) -> bool {
        self.findings.ends_the_run() || self.session.is_interrupted()
    }

    /// Runs a source until it has no more cases, or the run ends.
    pub fn run<S: CaseSource>(&mut self, source: &mut S) -> Result<(), HarnessError> {
        let used = source.executors(self.executors.len());
        let queue = Queue::new(&mut self.executors[..used]);
        let (session, is_cancelled) = (self.session, AtomicBool::new(false));
        let cancel = || is_cancelled.load(Relaxed) || session.is_interrupted();
        let (sender, receiver) = mpsc::channel();
        std::thread::scope(|scope| {
            let started = (0..self.jobs.min(used)).try_for_each(|_| {
                let (queue, cancel, sender) = (&queue, &cancel, sender.clone());
                let thread = std::thread::Builder::new().stack_size(self.stack_bytes);
                thread.spawn_scoped(scope, move || work(queue, cancel, &sender)).map(drop)
            });
            drop(sender);
            let result = match started {
                Ok(()) => feed(source, &queue, &receiver, &mut self.findings),
                Err(error) => Err(HarnessError::failed_to("start a thread")(error)),
            };
            is_cancelled.store(true, Relaxed);
            queue.close();
            result
        })
    }

    /// Shrinks and explains what was found. The solver's processes are ended first.
    pub fn into_findings(self) -> Result<Vec<Finding>, HarnessError> {
        drop(self.executors);
        self.findings.shrink()
    }
}

/// The loop of one job's thread: runs batches until the queue is closed.
fn work<B: Batch>(
    queue: &Queue<'_, '_, B>,
    cancel: Cancel<'_>,
    finished: &Sender<(usize, Finished<B>)>,
) {
    while let Some(mut assignment) = queue.acquire() {
        let run = || match cancel() {
            true => Err(HarnessError::Cancelled),
            false => assignment.batch.run(assignment.executor, cancel),
        };
        // A panic in a generator or an oracle must not pass for a short, clean run.
        let result = panics::catch(run).unwrap_or_else(|verdict| {
            Err(HarnessError::Broken(format!("the harness panicked {}", verdict.reason)))
        });
        let (index, batch) = queue.release(assignment);
        let _ = finished.send((index, result.map(|suspect| (batch, suspect))));
    }
}

/// Keeps the queue full, and hands the finished batches back to the source in their order.
fn feed<S: CaseSource>(
    source: &mut S,
    queue: &Queue<'_, '_, S::Batch>,
    finished: &Receiver<(usize, Finished<S::Batch>)>,
    findings: &mut FindingCollector<'_>,
) -> Result<(), HarnessError> {
    let session = findings.session;
    let mut early: BTreeMap<usize, Finished<S::Batch>> = BTreeMap::new();
    let (mut made, mut taken) = (0, 0);
    while !findings.ends_the_run() {
        while made - taken < source.lookahead()
            && !session.is_interrupted()
            && let Some(batch) = source.next_batch(findings.len() > 0)
        {
            queue.push(made, batch);
            made += 1;
        }
        if taken == made {
            break;
        }
        while !early.contains_key(&taken) {
            session.report(source.progress(findings.len()));
            match finished.recv_timeout(TICK) {
                Ok((index, result)) => drop(early.insert(index, result)),
                Err(RecvTimeoutError::Timeout) => {}
                Err(error) => return Err(HarnessError::failed_to("get a case's outcome")(error)),
            }
        }
        match early.remove(&taken) {
            Some(Ok((batch, suspect))) => {
                source.take(batch);
                suspect.map_or(Ok(()), |(suspect, origin)| findings.examine(suspect, origin))?;
            }
            // After an interrupt, a later batch may still hold a failure that is worth saving.
            Some(Err(HarnessError::Cancelled)) | None => {}
            Some(Err(error)) => return Err(error),
        }
        taken += 1;
    }
    Ok(())
}
