//! One thread of the search, with the processes that answer its cases.

use std::collections::HashSet;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::mpsc::{self, Receiver, Sender};
use std::sync::{Arc, Condvar, Mutex, PoisonError};
use std::thread::Scope;

use hiring_coverage::{Lines, Trace};
use hiring_judge::{Standard, Way, panics};
use hiring_oracle::Price;
use hiring_problem::{Answer, Instance};

use super::Search;
use super::case::{Call, Case, Entry};
use super::server::Server;
use crate::trial::is_over_a_limit;
use crate::{HarnessError, Verdict, VerdictKind, consult_oracles};

/// Larger cases take turns, which bounds the memory of a search whatever its jobs.
const ALONE_ABOVE_WORKERS: usize = 500_000;
/// So many workers are looked at to tell how varied an instance is.
const VARIETY_SAMPLE_WORKERS: usize = 32;

/// What has become of a case.
pub(super) enum Outcome {
    /// Both builds have answered it rightly.
    Passed(Observation),
    /// One has not. That is yet to be confirmed.
    Failed {
        verdict: Verdict,
        /// It may be no fault: a busy machine is slow, and the observed build needs more stack.
        may_be_chance: bool,
    },
    /// The release build has answered rightly, and the observed one was too slow to say more.
    Unobserved,
}

pub(super) struct Observation {
    /// The indices of the blocks that have run.
    pub blocks: Vec<usize>,
    pub trace: Trace,
    pub workers: usize,
    pub max_value: u32,
    pub budget: u64,
    /// How many different salaries, qualifications and rates a sample has.
    pub variety: usize,
}

/// What all lanes share.
pub(super) struct Workshop<'a> {
    search: &'a Search<'a>,
    watched: Vec<Lines>,
    idle_jobs: Mutex<usize>,
    has_idle_job: Condvar,
    large_turn: Mutex<()>,
    is_called_off: AtomicBool,
}

impl<'a> Workshop<'a> {
    pub fn new(search: &'a Search<'a>) -> Self {
        Self {
            search,
            watched: search.blocks.lines_of_the_change(),
            idle_jobs: Mutex::new(search.jobs),
            has_idle_job: Condvar::new(),
            large_turn: Mutex::new(()),
            is_called_off: AtomicBool::new(false),
        }
    }

    pub fn call_off(&self) {
        self.is_called_off.store(true, Relaxed);
    }

    fn is_cancelled(&self) -> bool {
        self.is_called_off.load(Relaxed) || self.search.session.is_interrupted()
    }

    /// Waits for one of the jobs to be free, and holds it during `work`.
    fn as_a_job<T>(&self, work: impl FnOnce() -> T) -> T {
        let lock = || self.idle_jobs.lock().unwrap_or_else(PoisonError::into_inner);
        let idle = self.has_idle_job.wait_while(lock(), |idle| *idle == 0);
        *idle.unwrap_or_else(PoisonError::into_inner) -= 1;
        let result = work();
        *lock() += 1;
        self.has_idle_job.notify_one();
        result
    }
}

pub(super) struct Lane {
    cases: Sender<Arc<Case>>,
    outcomes: Receiver<Result<Outcome, HarnessError>>,
}

impl Lane {
    /// Its thread ends when it is dropped.
    pub fn start<'scope>(scope: &'scope Scope<'scope, '_>, workshop: &'scope Workshop<'_>) -> Self {
        let (cases, own_cases) = mpsc::channel::<Arc<Case>>();
        let (own_outcomes, outcomes) = mpsc::channel();
        scope.spawn(move || {
            let Search { executable, observed, .. } = workshop.search;
            let mut builds = Builds {
                workshop,
                release: Server::new(executable, &[]),
                unlocked: Server::new(&observed.unlocked_executable, &workshop.watched),
                locked: Server::new(&observed.executable, &[]),
            };
            for case in own_cases {
                let is_large = case.lineage.workers() > ALONE_ABOVE_WORKERS;
                let _turn = is_large.then(|| workshop.large_turn.lock());
                let outcome = workshop.as_a_job(|| panics::catch(|| builds.try_case(&case)));
                let panicked = |it: Verdict| {
                    HarnessError::Broken(format!("the harness panicked {}", it.reason))
                };
                let _ = own_outcomes.send(outcome.unwrap_or_else(|verdict| Err(panicked(verdict))));
            }
        });
        Self { cases, outcomes }
    }

    pub fn send(&self, case: Arc<Case>) {
        // If the thread is gone, `receive` says so.
        let _ = self.cases.send(case);
    }

    pub fn receive(&self) -> Result<Outcome, HarnessError> {
        self.outcomes.recv().map_err(HarnessError::failed_to("get a case's outcome"))?
    }
}

struct Builds<'a> {
    workshop: &'a Workshop<'a>,
    release: Server<'a>,
    unlocked: Server<'a>,
    /// For the calls that start a thread.
    locked: Server<'a>,
}

impl Builds<'_> {
    fn try_case(&mut self, case: &Case) -> Result<Outcome, HarnessError> {
        let workshop = self.workshop;
        if workshop.is_cancelled() {
            return Err(HarnessError::Cancelled);
        }
        let instance = case.lineage.build(&workshop.search.space);
        let standard = Standard::from(&consult_oracles(&instance)?);
        let ask = |server: &mut Server<'_>| ask(server, case.call, &instance, workshop);

        let answer = match ask(&mut self.release)?.0 {
            Ok(answer) => answer,
            Err(verdict) => {
                return Ok(Outcome::Failed { may_be_chance: is_over_a_limit(&verdict), verdict });
            }
        };
        if let Some(verdict) = standard.judge(&instance, &answer)? {
            return Ok(Outcome::Failed { verdict, may_be_chance: false });
        }

        let (mut observed_answer, mut trace) = ask(&mut self.unlocked)?;
        if trace.has_started_a_thread {
            (observed_answer, trace) = ask(&mut self.locked)?;
        }
        let verdict = match observed_answer {
            Ok(observed_answer) if observed_answer == answer => None,
            Ok(observed_answer) => standard.judge(&instance, &observed_answer)?,
            Err(verdict) if is_over_a_limit(&verdict) => return Ok(Outcome::Unobserved),
            Err(verdict) => Some(verdict),
        };
        if let Some(verdict) = verdict {
            return Ok(Outcome::Failed {
                may_be_chance: verdict.kind == VerdictKind::Crash,
                verdict,
            });
        }
        Ok(Outcome::Passed(Observation {
            blocks: workshop.search.blocks.run_in(&trace),
            trace,
            workers: instance.workers().len(),
            max_value: instance.max_value(),
            budget: instance.budget(),
            variety: variety(&instance),
        }))
    }
}

fn ask(
    server: &mut Server<'_>,
    call: Call,
    instance: &Instance,
    workshop: &Workshop<'_>,
) -> Result<(Result<Answer, Verdict>, Trace), HarnessError> {
    let cancel = || workshop.is_cancelled();
    let setup = call.setup(instance.workers().len());
    match call.entry {
        Entry::Library(way) => server.answer(way, setup, instance, &cancel),
        Entry::DamagedText => server.answer(Way::Text, setup, instance, &cancel),
        Entry::Command(command) => {
            command.traced_answer(server.executable(), instance, setup, &cancel)
        }
    }
}

fn variety(instance: &Instance) -> usize {
    let workers = instance.workers();
    // An odd stride, so that a period of a power of two does not pass for one value.
    let sample = || workers.iter().step_by((workers.len() / VARIETY_SAMPLE_WORKERS) | 1);
    let salaries: HashSet<u32> = sample().map(|worker| worker.salary).collect();
    let qualifications: HashSet<u32> = sample().map(|worker| worker.qualification).collect();
    let rates: HashSet<u128> = sample().map(|&worker| Price::rate_order(worker)).collect();
    salaries.len() + qualifications.len() + rates.len()
}
