//! Hang detection for calls that cannot be cancelled.

use std::sync::Arc;
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::time::Duration;

use hiring_problem::Instance;

use crate::failure::{TICK, answer_in_time};
use crate::repeat::flaky;
use crate::subject::hang;
use crate::{Cancel, HarnessError, Subject, Verdict};

/// If a retry passes, the first call gets this many times its limit before it counts as hung.
const LIMITS_TO_GIVE_UP: u32 = 5;

/// The time limit of one call, counted in ticks.
pub(crate) struct Timeout<'a> {
    limit: Duration,
    waited: Duration,
    /// The call to retry once the time is up. With `None`, the first timeout counts as a hang.
    second_try: Option<(&'a Arc<dyn Subject>, &'a Instance)>,
    has_passed_a_second_try: bool,
    cancel: Cancel<'a>,
}

impl<'a> Timeout<'a> {
    pub fn new(limit: Duration, cancel: Cancel<'a>) -> Self {
        Self {
            limit,
            waited: Duration::ZERO,
            second_try: None,
            has_passed_a_second_try: false,
            cancel,
        }
    }

    /// Retries the call on a timeout. A busy machine can delay any call, so a hang must be seen
    /// twice.
    pub fn confirmed_by(self, subject: &'a Arc<dyn Subject>, instance: &'a Instance) -> Self {
        Self { second_try: Some((subject, instance)), ..self }
    }

    /// Call this after each [`TICK`] without an answer. Returns the verdict once the wait is over.
    pub fn tick(&mut self) -> Result<Option<Verdict>, HarnessError> {
        self.waited += TICK;
        if (self.cancel)() {
            return Err(HarnessError::Cancelled);
        }
        if self.waited <= self.limit {
            return Ok(None);
        }
        if self.has_passed_a_second_try {
            return Ok((self.waited > LIMITS_TO_GIVE_UP * self.limit).then(|| flaky("hung once")));
        }
        let Some((subject, instance)) = self.second_try else { return Ok(Some(hang(self.limit))) };
        let verdict = answer_in_time(subject, instance, self.cancel)?.answer.err();
        self.has_passed_a_second_try = verdict.is_none();
        Ok(verdict)
    }
}

type Task<T> = Box<dyn FnOnce() -> T + Send>;

/// A thread that runs closures under a timeout. If a closure hangs, the thread is leaked.
pub(crate) struct CallThread<T> {
    calls: Sender<Task<T>>,
    results: Receiver<T>,
}

impl<T: Send + 'static> CallThread<T> {
    pub fn start(stack_bytes: usize) -> Result<Self, HarnessError> {
        let (calls, its_calls) = mpsc::channel::<Task<T>>();
        let (its_results, results) = mpsc::channel();
        let serve = move || its_calls.into_iter().all(|work| its_results.send(work()).is_ok());
        let thread = std::thread::Builder::new().stack_size(stack_bytes).spawn(serve);
        thread.map_err(HarnessError::failed_to("start a thread"))?;
        Ok(Self { calls, results })
    }

    /// Runs `work` on the thread. After a verdict or an error the thread is stuck, and must not be
    /// used again.
    pub fn call(
        &self,
        work: impl FnOnce() -> T + Send + 'static,
        mut timeout: Timeout<'_>,
    ) -> Result<Result<T, Verdict>, HarnessError> {
        let _ = self.calls.send(Box::new(work));
        loop {
            match self.results.recv_timeout(TICK) {
                Ok(result) => return Ok(Ok(result)),
                Err(RecvTimeoutError::Timeout) => {}
                Err(error) => return Err(HarnessError::failed_to("get a reply")(error)),
            }
            if let Some(verdict) = timeout.tick()? {
                return Ok(Err(verdict));
            }
        }
    }
}
