//! One target's turn: its libFuzzer processes, and the bookkeeping of each.

use std::time::{Duration, Instant};

use hiring_harness::HarnessError;

use crate::course::Campaign;
use crate::crashes::Crash;
use crate::libfuzzer::{self, Log};
use crate::report::note;
use crate::workplace::Workplace;
use crate::{Sample, process};

/// How long a process may overstay its turn. It covers an input that runs into the timeout.
pub(crate) const GRACE: Duration = Duration::from_secs(60);
const ACCOUNTING_PERIOD: Duration = Duration::from_secs(1);
const MAX_UNEXPLAINED_STOPS: u32 = 3;

/// A process that has ended.
struct Ended {
    log: Log,
    /// By itself, and without complaint.
    is_clean: bool,
}

/// Carries one process's figures into the report as they come.
struct Account<'a> {
    campaign: &'a Campaign<'a>,
    row: usize,
    log: Log,
    executions_booked: u64,
    booked_at: Instant,
}

impl Account<'_> {
    fn read(&mut self, line: &str) {
        self.log.read(line);
        let is_due = self.executions_booked == 0 || self.booked_at.elapsed() >= ACCOUNTING_PERIOD;
        if self.log.edges > 0 && is_due {
            self.book();
        }
    }

    fn book(&mut self) {
        let spent = std::mem::replace(&mut self.booked_at, Instant::now()).elapsed();
        let executions = self.log.executions - self.executions_booked;
        self.executions_booked = self.log.executions;
        let (mut report, log) = (self.campaign.report(), &mut self.log);
        let Log { edges, features, peak_mib, .. } = *log;
        let sample = Sample { elapsed_ms: report.elapsed_ms, edges, features, peak_mib };
        report.cases += executions;
        report.grid.add(&std::mem::take(&mut log.cells));
        let row = &mut report.targets[self.row];
        row.executions += executions;
        row.fuzzed_ms += spent.as_millis() as u64;
        row.features_at_start = row.features_at_start.or(log.features_at_start);
        row.record(sample);
    }
}

impl Campaign<'_> {
    /// Fuzzes one target until `end`, through any number of crashes.
    pub fn fuzz_target(&self, job: usize, row: usize, end: Instant) -> Result<(), HarnessError> {
        let (target, mut unexplained_stops) = (self.options.targets[row], 0);
        loop {
            let Ended { log, is_clean } = self.run_fuzzer(job, row, end)?;
            if self.session.is_interrupted() {
                return Err(HarnessError::Cancelled);
            } else if let Some(artifact) = &log.artifact {
                let artifact = &self.checkout.root().join(artifact);
                self.handle(&Crash { target, artifact, log: &log }, row)?;
                if Instant::now() >= end {
                    return Ok(());
                }
            } else if is_clean {
                return Ok(());
            } else {
                // Once may be a file that another job took away just then.
                unexplained_stops += 1;
                let said = log.remarks().last().unwrap_or("nothing");
                let stop = format!("target {target} stopped without a result, saying: {said}");
                if unexplained_stops == MAX_UNEXPLAINED_STOPS {
                    return Err(HarnessError::Broken(stop));
                }
                note(&mut self.report().warnings, stop);
            }
        }
    }

    fn run_fuzzer(&self, job: usize, row: usize, end: Instant) -> Result<Ended, HarnessError> {
        // libFuzzer stops once its whole seconds are past the limit, and takes 0 for no limit.
        let left = end.saturating_duration_since(Instant::now() + Duration::from_millis(500));
        let target = self.options.targets[row];
        let mut command = libfuzzer::command(self.checkout, target, &self.known().clone());
        command.arg(format!("-max_total_time={}", left.as_secs().max(1)));
        command.arg(format!("-seed={}", self.next_seed()));
        // Constructed cases matter for their values, which coverage cannot see.
        command.arg("-keep_seed=1").arg(libfuzzer::learned(target));

        let (log, booked_at) = (Log::default(), Instant::now());
        let mut account = Account { campaign: self, row, log, executions_booked: 0, booked_at };
        let (log_file, deadline) =
            (self.checkout.work(&format!("job-{job}.log")), end.max(booked_at) + GRACE);
        let stop = || self.is_time_to_stop(deadline);
        let status = process::run(&mut command, &log_file, &stop, |line| account.read(line))?;
        account.book();
        Ok(Ended { log: account.log, is_clean: status.is_some_and(|status| status.success()) })
    }
}
