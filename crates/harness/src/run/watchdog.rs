//! Starts a job's thread, and notices when a function hangs on it. Watching from outside costs
//! the job two stores a call, where a thread for each case would cost more than the case.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::mpsc::Sender;
use std::thread::{self, JoinHandle};

use hiring_judge::panics;

use super::job::{self, Batch, Hit, Shared};
use super::journal::{JobStatus, Work};
use super::summary::Tallies;
use crate::trial::{Failure, TICK, examine};
use crate::{Cancel, HarnessError};

/// Two seconds: no function is given less.
const TICKS_TO_SUSPECT: u32 = 100;
/// A call that is stuck for this many times its limit has hung, even if a second try passes.
const PATIENCES_TO_GIVE_UP: u32 = 5;

pub(super) struct Job {
    thread: JoinHandle<()>,
    status: Arc<JobStatus>,
    last_seen: Option<Work>,
    ticks_unchanged: u32,
}

pub(super) enum State {
    Working,
    /// It has finished, or is busy with a case that no longer counts.
    Ended,
    /// The thread is stuck and cannot be stopped, so the run ends with this last word from it.
    Lost(Box<Result<Batch, HarnessError>>),
}

impl Job {
    pub fn spawn(
        shared: &Arc<Shared>,
        status: JobStatus,
        sender: Sender<Result<Batch, HarnessError>>,
    ) -> Result<Self, HarnessError> {
        let status = Arc::new(status);
        let stack_bytes = shared.subjects[0].stack_bytes();
        let (shared, own_status) = (Arc::clone(shared), Arc::clone(&status));
        let thread = thread::Builder::new().stack_size(stack_bytes).spawn(move || {
            // A panic in a generator or an oracle must not pass for a short, clean run.
            if let Err(verdict) = panics::catch(|| job::work(&shared, &own_status, &sender)) {
                shared.end_at(0);
                let _ = sender.send(Err(HarnessError::Broken(format!(
                    "the harness panicked {}",
                    verdict.reason
                ))));
            }
        });
        let thread = thread.map_err(HarnessError::failed_to("start a thread"))?;
        Ok(Self { thread, status, last_seen: None, ticks_unchanged: 0 })
    }

    /// Call once a tick.
    pub fn look(&mut self, shared: &Shared, interrupted: Cancel<'_>) -> State {
        if self.thread.is_finished() {
            return State::Ended;
        }
        let seen = self.status.work();
        self.ticks_unchanged = if seen == self.last_seen { self.ticks_unchanged + 1 } else { 0 };
        self.last_seen = seen;
        let Some(Work { index, subject }) = seen else { return State::Working };
        if shared.subjects[subject].program().is_some() || self.ticks_unchanged < TICKS_TO_SUSPECT {
            return State::Working;
        }
        if shared.is_abandoned(index) {
            return State::Ended;
        }
        match self.confirm_hang(shared, index, subject, interrupted).transpose() {
            None => State::Working,
            Some(Err(HarnessError::Cancelled)) => State::Ended,
            Some(message) => {
                shared.end_at(index + 1);
                shared.has_lost_a_job.store(true, Relaxed);
                State::Lost(Box::new(message))
            }
        }
    }

    /// Tries the case again once its time is up. The collector waits meanwhile, and the jobs go on.
    fn confirm_hang(
        &self,
        shared: &Shared,
        index: u64,
        place: usize,
        interrupted: Cancel<'_>,
    ) -> Result<Option<Batch>, HarnessError> {
        // The limit depends on the instance, which is too slow to build at every tick.
        if !self.ticks_unchanged.is_multiple_of(TICKS_TO_SUSPECT) {
            return Ok(None);
        }
        let case = shared.plan.case(index);
        let instance = shared.plan.instance(case)?;
        let subject = shared.plan.subject_for(index, &shared.subjects[place], &instance);
        let waited = TICK * self.ticks_unchanged;
        // A subject without one keeps its own time limit.
        let Some(patience) = subject.patience(&instance) else { return Ok(None) };
        // The call began up to a tick before it was first seen.
        if waited + TICK < patience {
            return Ok(None);
        }
        let failure = match examine(&subject, &instance, interrupted)? {
            Some(failure) => failure,
            // It may only have been held up. If it stays stuck, the hang is real but flaky.
            None if waited < PATIENCES_TO_GIVE_UP * patience => return Ok(None),
            None => Failure::unrepeated(subject, instance.clone(), "hung once")?,
        };
        let mut tallies = Tallies::new();
        tallies.count(case, &instance, true);
        Ok(Some(Batch { range: index..index + 1, tallies, hits: vec![Hit { index, failure }] }))
    }
}
