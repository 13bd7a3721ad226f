//! One thread of a run: claims batches of cases, judges them and reports back.

use std::collections::HashMap;
use std::ops::Range;
use std::sync::atomic::{AtomicBool, AtomicU64, AtomicUsize, Ordering::Relaxed};
use std::sync::mpsc::Sender;
use std::sync::{Arc, Mutex, PoisonError};

use hiring_judge::{Standard, ask_exhaustive};
use hiring_problem::{Answer, Instance, Limits};

use super::RunOptions;
use super::case::{Case, GIANT_WORKERS};
use super::journal::{JobStatus, Work};
use super::plan::Plan;
use super::summary::Tallies;
use crate::trial::{Failure, TICK, assess, verdict_on};
use crate::{Cause, HarnessError, Reply, Subject, Turn, consult_oracles};

/// A run has very many drawn cases with N up to this. Only one in [`THOROUGH_PERIOD`] of them meets
/// all oracles and all subjects. The rest meet the exhaustive oracle and the first subject.
const TINY_WORKERS: usize = 8;
const THOROUGH_PERIOD: u64 = 16;
/// A corpus case with more workers is held to the answer that the oracles gave when it was pinned.
const PINNED_FROM_WORKERS: usize = 10_000;

/// What the threads of a run share.
pub(super) struct Shared {
    pub plan: Plan,
    pub subjects: Vec<Arc<dyn Subject>>,
    pub options: RunOptions,
    pub next_index: AtomicU64,
    /// No case from this index on is started.
    pub start_before: AtomicU64,
    /// Cases from this index on are called off even if they are running.
    pub abandon_from: AtomicU64,
    /// The earliest index at which each cause was seen.
    pub causes: Mutex<HashMap<Cause, u64>>,
    /// The workers of all giant cases in hand.
    pub giant_workers: AtomicUsize,
    /// A job hangs for good, and its giant may never make room.
    pub has_lost_a_job: AtomicBool,
}

impl Shared {
    pub fn end_at(&self, index: u64) {
        self.start_before.fetch_min(index, Relaxed);
        self.abandon_from.fetch_min(index, Relaxed);
    }

    pub fn is_abandoned(&self, index: u64) -> bool {
        index >= self.abandon_from.load(Relaxed)
    }

    /// Batches have fixed bounds, so that they are the same for any number of jobs.
    fn claim(&self) -> Range<u64> {
        let size = if self.subjects[0].program().is_some() { 8 } else { 256 };
        let end_of = |start: u64| start + if start < self.plan.opening_len() { 1 } else { size };
        let start = self.next_index.fetch_update(Relaxed, Relaxed, |start| Some(end_of(start)));
        let start = start.unwrap_or_else(|start| start);
        start..end_of(start)
    }

    /// Giants together have no more workers than the largest input, or they would take too much memory.
    fn wait_for_room(&self, index: u64, workers: usize) -> Result<GiantRoom<'_>, HarnessError> {
        let with_this_one = |in_hand: usize| {
            let fits = in_hand + workers <= *Limits::Wide.workers().end();
            (fits || self.has_lost_a_job.load(Relaxed)).then_some(in_hand + workers)
        };
        while self.giant_workers.fetch_update(Relaxed, Relaxed, with_this_one).is_err() {
            if self.is_abandoned(index) {
                return Err(HarnessError::Cancelled);
            }
            std::thread::sleep(TICK);
        }
        Ok(GiantRoom { in_hand: &self.giant_workers, workers })
    }

    fn is_earliest(&self, cause: &Cause, index: u64) -> bool {
        let causes = self.causes.lock().unwrap_or_else(PoisonError::into_inner);
        causes.get(cause).is_none_or(|&earliest| index < earliest)
    }
}

/// A giant's part of [`Shared::giant_workers`], until this is dropped.
struct GiantRoom<'a> {
    in_hand: &'a AtomicUsize,
    workers: usize,
}

impl Drop for GiantRoom<'_> {
    fn drop(&mut self) {
        self.in_hand.fetch_sub(self.workers, Relaxed);
    }
}

/// A confirmed failure, of which the collector makes a finding unless it has one with that cause.
pub(super) struct Hit {
    pub index: u64,
    pub failure: Failure,
}

pub(super) struct Batch {
    pub range: Range<u64>,
    pub tallies: Tallies,
    pub hits: Vec<Hit>,
}

pub(super) fn work(
    shared: &Shared,
    status: &JobStatus,
    sender: &Sender<Result<Batch, HarnessError>>,
) {
    loop {
        let range = shared.claim();
        if range.start >= shared.start_before.load(Relaxed) {
            return;
        }
        let mut batch = Batch { range: range.clone(), tallies: Tallies::new(), hits: Vec::new() };
        let wanted = range.take_while(|&index| index < shared.start_before.load(Relaxed));
        for index in wanted.filter(|&index| shared.options.shard.holds(index)) {
            match try_case(shared, status, index, &mut batch) {
                Ok(()) | Err(HarnessError::Cancelled) => {}
                Err(error) => {
                    shared.end_at(index);
                    let _ = sender.send(Err(name_case(error, shared, index)));
                }
            }
        }
        if sender.send(Ok(batch)).is_err() {
            return;
        }
    }
}

fn name_case(error: HarnessError, shared: &Shared, index: u64) -> HarnessError {
    let HarnessError::Broken(cause) = error else { return error };
    HarnessError::Broken(format!(
        "{cause} (case {}, {})",
        index + 1,
        shared.plan.origin(index).source
    ))
}

fn try_case(
    shared: &Shared,
    status: &JobStatus,
    index: u64,
    batch: &mut Batch,
) -> Result<(), HarnessError> {
    let case = shared.plan.case(index);
    let size = case.workers();
    let _room = if size > GIANT_WORKERS { Some(shared.wait_for_room(index, size)?) } else { None };
    status.show_case(index);
    let instance = shared.plan.instance(case)?;
    let workers = instance.workers().len();
    let is_aimed = matches!(case, Case::Corpus { .. } | Case::Probe(_));
    let luck = shared.plan.call_seed(index);
    let is_thorough = !matches!(case, Case::Seeded(_))
        || workers > TINY_WORKERS
        || (luck >> 32).is_multiple_of(THOROUGH_PERIOD);
    let standard = standard_of(shared, case, &instance, is_thorough)?;

    let takes = |&(place, subject): &(usize, &Arc<dyn Subject>)| {
        place == 0 || (is_thorough && subject.takes(Turn { workers, is_aimed, luck }))
    };
    let mut accepted: Option<Answer> = None;
    for (place, subject) in shared.subjects.iter().enumerate().filter(takes) {
        let subject = shared.plan.subject_for(index, subject, &instance);
        let work = Work { index, subject: place };
        status.show(Some(work));
        let reply = subject.answer(&instance, &|| shared.is_abandoned(index));
        status.show(None);
        let reply = reply?;
        batch.tallies.note_usage(index, reply.usage);
        batch.tallies.met.count(&*subject, &instance);

        // Most subjects give the very same answer, which need not be priced again.
        let is_known = accepted.as_ref().is_some_and(|known| repeats(&reply, known));
        if is_known || verdict_on(&instance, standard, &reply)?.is_none() {
            accepted = accepted.or(reply.answer.ok());
            continue;
        }
        status.show_failure(work);
        batch.hits.extend(pursue(shared, index, &subject, &instance, reply)?);
        break;
    }
    batch.tallies.count(case, &instance, is_thorough);
    Ok(())
}

/// Whether a reply says nothing but what an answer that was accepted has said.
fn repeats(reply: &Reply, accepted: &Answer) -> bool {
    reply.answer.as_ref().is_ok_and(|answer| {
        answer.team == accepted.team && (answer.cost.is_none() || answer.cost == accepted.cost)
    })
}

/// Confirms a wrong reply, unless its cause has shown on an earlier case.
fn pursue(
    shared: &Shared,
    index: u64,
    subject: &Arc<dyn Subject>,
    instance: &Instance,
    reply: Reply,
) -> Result<Option<Hit>, HarnessError> {
    let cancel = || shared.is_abandoned(index);
    // This asks all oracles anew. If they accept the reply, the standard that refused it was wrong.
    let mut failure = assess(subject, instance, reply, &cancel)?.ok_or_else(manifest_disagrees)?;
    if !shared.options.keep_going {
        shared.end_at(index + 1);
    }
    if !shared.is_earliest(&failure.cause, index) {
        return Ok(None);
    }
    failure.confirm(&cancel)?;
    let mut causes = shared.causes.lock().unwrap_or_else(PoisonError::into_inner);
    let earliest = causes.entry(failure.cause.clone()).or_insert(index);
    *earliest = index.min(*earliest);
    Ok(Some(Hit { index, failure }))
}

fn manifest_disagrees() -> HarnessError {
    HarnessError::Broken("the oracles disagree with each other or the corpus manifest".to_owned())
}

fn standard_of(
    shared: &Shared,
    case: Case,
    instance: &Instance,
    is_thorough: bool,
) -> Result<Standard, HarnessError> {
    let entry = shared.plan.entry(case);
    if let Some(entry) = entry.filter(|entry| entry.workers > PINNED_FROM_WORKERS) {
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
