//! One thread of a run: claims batches of cases, judges them and reports back.

use std::collections::HashMap;
use std::ops::Range;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::mpsc::Sender;
use std::sync::{Arc, Mutex, PoisonError};

use hiring_oracle::Optimum;
use hiring_problem::Instance;

use super::RunOptions;
use super::plan::{Case, Plan, scramble};
use super::summary::{Tallies, Tally};
use crate::judge::{ask_exhaustive, suits_exhaustive};
use crate::trial::{Failure, assess, verdict_on};
use crate::{HarnessError, Subject, consult_oracles};

/// Seeded cases of up to this many workers come by the million. One in [`THOROUGH_PERIOD`] of them
/// meets both oracles and all subjects, and the rest the exhaustive oracle and the first subject.
const TINY_WORKERS: usize = 8;
const THOROUGH_PERIOD: u64 = 64;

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
    pub causes: Mutex<HashMap<String, u64>>,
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
        let size = if self.subjects[0].program().is_some() { 8 } else { 1024 };
        let end_of = |start: u64| start + if start < self.plan.opening_len() { 1 } else { size };
        let start = self.next_index.fetch_update(Relaxed, Relaxed, |start| Some(end_of(start)));
        let start = start.unwrap_or_else(|start| start);
        start..end_of(start)
    }

    fn is_earliest(&self, cause: &str, index: u64) -> bool {
        let causes = self.causes.lock().unwrap_or_else(PoisonError::into_inner);
        causes.get(cause).is_none_or(|&earliest| index < earliest)
    }
}

/// Which subject is working on which case, for the watchdog. Aligned so that the beacons of two
/// jobs share no cache line.
#[derive(Default)]
#[repr(align(128))]
pub(super) struct Beacon(AtomicU64);

impl Beacon {
    fn show(&self, work: Option<(u64, usize)>) {
        self.0.store(work.map_or(0, |(index, subject)| (index + 1) << 8 | subject as u64), Relaxed);
    }

    pub fn work(&self) -> Option<(u64, usize)> {
        let bits = self.0.load(Relaxed);
        Some(((bits >> 8).checked_sub(1)?, bits as u8 as usize))
    }
}

pub(super) struct Hit {
    pub index: u64,
    pub subject: usize,
    pub failure: Failure,
}

pub(super) struct Batch {
    pub range: Range<u64>,
    pub tallies: Tallies,
    pub hits: Vec<Hit>,
}

pub(super) fn work(shared: &Shared, beacon: &Beacon, sender: &Sender<Result<Batch, HarnessError>>) {
    loop {
        let range = shared.claim();
        if range.start >= shared.start_before.load(Relaxed) {
            return;
        }
        let mut batch = Batch { range: range.clone(), tallies: Tallies::new(), hits: Vec::new() };
        let wanted = range.take_while(|&index| index < shared.start_before.load(Relaxed));
        for index in wanted.filter(|&index| shared.options.shard.holds(index)) {
            match try_case(shared, beacon, index, &mut batch) {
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
    beacon: &Beacon,
    index: u64,
    batch: &mut Batch,
) -> Result<(), HarnessError> {
    let case = shared.plan.case(index);
    let instance = shared.plan.instance(case)?;
    let is_thorough = !matches!(case, Case::Seeded(_))
        || instance.workers().len() > TINY_WORKERS
        || scramble(index).is_multiple_of(THOROUGH_PERIOD);
    let optimum = optimum_of(shared, case, &instance, is_thorough)?;

    let cancel = || shared.is_abandoned(index);
    let subjects = if is_thorough { &shared.subjects[..] } else { &shared.subjects[..1] };
    for (place, subject) in subjects.iter().enumerate() {
        beacon.show(Some((index, place)));
        let reply = subject.answer(&instance, &cancel);
        beacon.show(None);
        let reply = reply?;
        if verdict_on(&instance, &optimum, &reply)?.is_none() {
            continue;
        }
        let Some(mut failure) = assess(subject, &instance, reply, &cancel)? else { continue };
        if !shared.options.keep_going {
            shared.end_at(index + 1);
        }
        if shared.is_earliest(&failure.cause, index) {
            failure.confirm(subject, &cancel)?;
            let mut causes = shared.causes.lock().unwrap_or_else(PoisonError::into_inner);
            let earliest = causes.entry(failure.cause.clone()).or_insert(index);
            *earliest = index.min(*earliest);
            batch.hits.push(Hit { index, subject: place, failure });
        }
        break;
    }
    let (exhaustive, max_workers) = (suits_exhaustive(&instance).into(), instance.workers().len());
    batch
        .tallies
        .count(case, Tally { cases: 1, exhaustive, reference: is_thorough.into(), max_workers });
    Ok(())
}

fn optimum_of(
    shared: &Shared,
    case: Case,
    instance: &Instance,
    is_thorough: bool,
) -> Result<Optimum, HarnessError> {
    let quick = if is_thorough { None } else { ask_exhaustive(instance) };
    let optimum = quick.map_or_else(|| consult_oracles(instance), Ok)?;
    if shared.plan.entry(case).is_some_and(|entry| !entry.is_answered_by(&optimum)) {
        return Err(HarnessError::Broken(
            "the oracles and the corpus manifest disagree".to_owned(),
        ));
    }
    Ok(optimum)
}
