//! The state and helpers shared by a running campaign's jobs (threads that each run one process).

use std::ffi::OsString;
use std::os::unix::process::CommandExt;
use std::process::{Command, ExitStatus};
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use hiring_checkout::tool::follow;
use hiring_harness::{Cause, Checkout, Finding, HarnessError, Session};

use crate::build::CODE_FILE;
use crate::corpus::TargetCorpus;
use crate::results::SavedFinding;
use crate::shares::SanitizerNeed;
use crate::uninstrumented::Enumeration;
use crate::watchdog::Watchdog;
use crate::work_folder::WorkFolder;
use crate::{Options, Report, Stage};

pub(crate) type OnStage<'a> = &'a (dyn Fn(Stage<'_>) + Sync);

pub(crate) struct Campaign<'a> {
    pub checkout: &'a Checkout,
    pub options: &'a Options,
    pub on_stage: OnStage<'a>,
    pub session: Session,
    pub earlier_findings: Vec<SavedFinding>,
    /// Each target's corpus, in the order of `options.targets` and `report.targets`.
    pub inputs: Vec<TargetCorpus<'a>>,
    pub sanitizer: SanitizerNeed,
    pub has_instrumented_build: bool,
    /// Describes the commit that changed code is measured from. `None` without git.
    pub base: Option<String>,
    pub started: Instant,
    pub processes: AtomicU64,
    /// Whether a full `hiring verify` (the "gate") has yet to run. Random samples alone would take
    /// long to match its very large cases, and its cases aimed at the solver's constants.
    pub is_gate_pending: AtomicBool,
    /// The full `hiring verify` replaces the first `--sampled-only` run after this much fuzzing.
    pub gate_delay: Duration,
    /// How far earlier campaigns got in enumerating all small lists of workers.
    pub earlier_enumerations: Vec<Enumeration>,
    /// Held by the one job that continues the enumeration.
    pub enumerating: Mutex<()>,
    pub report: Mutex<Report>,
    /// Causes already reported. Locked while a crash is triaged, so each cause is triaged once.
    pub known: Mutex<Vec<Cause>>,
}

impl Campaign<'_> {
    /// Locks the report and updates its elapsed time.
    pub fn report(&self) -> MutexGuard<'_, Report> {
        let mut report = self.report.lock().unwrap_or_else(PoisonError::into_inner);
        if !self.inputs.is_empty() {
            report.elapsed_ms = self.started.elapsed().as_millis() as u64;
        }
        report
    }

    pub fn known(&self) -> MutexGuard<'_, Vec<Cause>> {
        self.known.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// A different seed for each process, and never zero.
    pub fn next_seed(&self) -> u64 {
        (u64::from(self.options.seed) + self.processes.fetch_add(1, Relaxed)) % u64::from(u32::MAX)
            + 1
    }

    /// Runs a job's process and shows progress meanwhile. Returns `None` if the process had to be
    /// stopped, either on an interrupt or because it was silent for too long after `quiet_until`.
    pub fn run_process(
        &self,
        job: usize,
        command: &mut Command,
        quiet_until: Instant,
        mut on_line: impl FnMut(&str),
    ) -> Result<Option<ExitStatus>, HarnessError> {
        let watchdog = Watchdog::new(quiet_until.max(Instant::now()));
        let show_progress = || (self.on_stage)(Stage::Fuzzing(&self.report()));
        // A process may end before it is first polled.
        show_progress();
        let stop = || {
            show_progress();
            self.session.is_interrupted() || watchdog.has_expired(Instant::now())
        };
        follow(command, &self.checkout.new_log(job), &stop, |line| {
            watchdog.saw_output(Instant::now());
            on_line(line);
        })
    }

    /// Reports a finding, unless its cause is already reported. Returns whether it was new.
    pub fn add_finding(
        &self,
        finding: &Finding,
        known: &mut Vec<Cause>,
    ) -> Result<bool, HarnessError> {
        let cause = Cause::from(&*finding.cause);
        if !known.contains(&cause) {
            known.push(cause);
        }
        let mut report = self.report();
        let is_new = report.add_finding(finding);
        report.save(&self.options.out).map(|()| is_new)
    }

    /// A command for the campaign's copy of `hiring`. Its `argv[0]` is a path the user can run.
    pub fn hiring(&self, subcommand: &str) -> Command {
        let mut command = Command::new(self.checkout.work("hiring"));
        // Test the code as it was built, even if the checkout has changed since.
        command.arg0(&self.session.executable).arg(subcommand).env(crate::AS_BUILT_VARIABLE, "1");
        command.env(crate::CODE_VARIABLE, self.checkout.work(CODE_FILE));
        command
    }

    pub fn out_flag(&self) -> OsString {
        let mut flag = OsString::from("--out=");
        flag.push(&self.options.out);
        flag
    }
}
