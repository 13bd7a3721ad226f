//! What the jobs of a running campaign share.

use std::ffi::OsString;
use std::os::unix::process::CommandExt;
use std::process::Command;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Instant;

use hiring_harness::{Cause, Checkout, Finding, HarnessError, Session};

use crate::build::CODE_FILE;
use crate::corpus::TargetCorpus;
use crate::results::SavedFinding;
use crate::shares::SanitizerNeed;
use crate::uninstrumented::Enumeration;
use crate::work_folder::WorkFolder;
use crate::{Options, Report, Stage};

pub(crate) type OnStage<'a> = &'a (dyn Fn(Stage<'_>) + Sync);

pub(crate) struct Campaign<'a> {
    pub checkout: &'a Checkout,
    pub options: &'a Options,
    pub on_stage: OnStage<'a>,
    pub session: Session,
    pub earlier_findings: Vec<SavedFinding>,
    /// In the order of the options' targets, as the report's rows are.
    pub inputs: Vec<TargetCorpus<'a>>,
    pub sanitizer: SanitizerNeed,
    pub has_instrumented_build: bool,
    /// What the change is measured from, in words. There is nothing without git.
    pub base: Option<String>,
    pub started: Instant,
    pub processes: AtomicU64,
    /// The sampler's first turn is the whole gate, whose giants and probes draws are slow to match.
    pub is_gate_pending: AtomicBool,
    /// What earlier campaigns have reached of the small lists in order.
    pub earlier_enumerations: Vec<Enumeration>,
    /// Held by the one job that goes on with those lists.
    pub enumerating: Mutex<()>,
    pub report: Mutex<Report>,
    /// Causes already reported. It stays locked while a crash is judged, so each is judged once.
    pub known: Mutex<Vec<Cause>>,
}

impl Campaign<'_> {
    /// The report, with its clock set.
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

    /// A different one for each process, and never zero.
    pub fn next_seed(&self) -> u64 {
        (u64::from(self.options.seed) + self.processes.fetch_add(1, Relaxed)) % u64::from(u32::MAX)
            + 1
    }

    /// Shows progress, and says whether a process should stop.
    pub fn is_time_to_stop(&self, deadline: Option<Instant>) -> bool {
        (self.on_stage)(Stage::Fuzzing(&self.report()));
        self.session.is_interrupted() || deadline.is_some_and(|deadline| Instant::now() > deadline)
    }

    /// Reports a finding, unless one with its cause is there. Returns whether it was new.
    pub fn add_finding(
        &self,
        finding: &Finding,
        known: &mut Vec<Cause>,
    ) -> Result<bool, HarnessError> {
        known.push(Cause::from(&*finding.cause));
        let mut report = self.report();
        let is_new = report.add_finding(finding);
        report.save(&self.options.out).map(|()| is_new)
    }

    /// The campaign's own copy, under the name by which the user can call it.
    pub fn hiring(&self, subcommand: &str) -> Command {
        let mut command = Command::new(self.checkout.work("hiring"));
        // It stays the night's subject, however the checkout changes.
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
