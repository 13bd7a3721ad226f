//! One target's turn: its libFuzzer processes, and the bookkeeping of each.

use std::process::ExitStatus;
use std::time::{Duration, Instant};

use hiring_checkout::tool::follow;
use hiring_harness::HarnessError;
use hiring_judge::properties::{CurrentInput, IN_HAND_VARIABLE};

use crate::Sample;
use crate::campaign::Campaign;
use crate::crashes::Crash;
use crate::inputs::remove;
use crate::libfuzzer::{self, Fuzzer, Log};
use crate::report::SanitizerReport;
use crate::workplace::Workplace;

/// How long a process may overstay its turn. It covers an input that runs into the timeout.
pub(crate) const GRACE: Duration = Duration::from_secs(60);
const ACCOUNTING_PERIOD: Duration = Duration::from_secs(1);
/// How often a replay starts again after a crash, and a turn after a lost file.
const MAX_RESTARTS: u32 = 20;

/// How long a turn lasts.
#[derive(Clone, Copy)]
pub(crate) enum Length {
    Until(Instant),
    /// Just as long as running the learned inputs takes.
    Replay,
}

/// A process that has ended.
struct Ended {
    log: Log,
    /// `None` if it had to be stopped.
    status: Option<ExitStatus>,
    /// The input that it was running.
    in_hand: Option<Vec<u8>>,
}

/// Carries one process's figures into the report as they come.
struct Account<'a> {
    campaign: &'a Campaign<'a>,
    row: usize,
    fuzzer: Fuzzer,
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
        let fuzzed_ms = spent.as_millis() as u64;
        let executions = self.log.executions - self.executions_booked;
        self.executions_booked = self.log.executions;
        let (mut report, log) = (self.campaign.report(), &mut self.log);
        let Log { edges, features, peak_mib, .. } = *log;
        let sample = Sample { elapsed_ms: report.elapsed_ms, edges, features, peak_mib };
        report.cases += executions;
        report.grid.add(&std::mem::take(&mut log.cells));
        let further_budgets = std::mem::take(&mut log.further_budgets);
        // Its edges are those of another build, and its pace is another.
        if self.fuzzer.is_sanitized() {
            report.sanitizer.add(SanitizerReport { executions, fuzzed_ms, peak_mib });
            return;
        }
        let row = &mut report.targets[self.row];
        row.executions += executions;
        row.further_budgets += further_budgets;
        row.fuzzed_ms += fuzzed_ms;
        row.features_at_start = row.features_at_start.or(log.features_at_start);
        row.record(sample);
    }
}

impl Campaign<'_> {
    /// Runs one target through any number of crashes.
    pub fn fuzz_target(
        &self,
        job: usize,
        row: usize,
        fuzzer: Fuzzer,
        length: Length,
    ) -> Result<(), HarnessError> {
        for restarts in 0.. {
            let Ended { log, status, in_hand } = self.run_fuzzer(job, row, fuzzer, length)?;
            let said = log.remarks().last().unwrap_or("nothing");
            // Another job may have taken a failing input away just then.
            let has_lost_a_file = said.starts_with("No such ") && restarts < MAX_RESTARTS;
            if self.session.is_interrupted() {
                return Err(HarnessError::Cancelled);
            } else if let Some(artifact) = &log.artifact {
                let artifact = &self.checkout.root().join(artifact);
                self.handle(&Crash { fuzzer, artifact, log: &log }, row)?;
            } else if status.is_some_and(|status| status.success()) && in_hand.is_none() {
                break;
            } else if !has_lost_a_file {
                let how = status.map_or("it overstayed its turn".to_owned(), |it| it.to_string());
                let what_happened = format!("stopped without a result, saying: {said} ({how})");
                if !self.explain_death(fuzzer, row, in_hand.as_deref(), &what_happened)? {
                    break;
                }
            }
            match length {
                Length::Until(end) if Instant::now() < end => {}
                Length::Replay if restarts < MAX_RESTARTS => {}
                _ => break,
            }
        }
        Ok(())
    }

    fn run_fuzzer(
        &self,
        job: usize,
        row: usize,
        fuzzer: Fuzzer,
        length: Length,
    ) -> Result<Ended, HarnessError> {
        let mut command = libfuzzer::command(self.checkout, fuzzer, &self.known().clone());
        let mut deadline = None;
        match length {
            Length::Until(end) => {
                // libFuzzer stops once its whole seconds are past the limit, and takes 0 for no limit.
                let left =
                    end.saturating_duration_since(Instant::now() + Duration::from_millis(500));
                command.arg(format!("-max_total_time={}", left.as_secs().max(1)));
                deadline = Some(end.max(Instant::now()) + GRACE);
            }
            Length::Replay => {
                command.arg("-runs=0");
            }
        }
        command.arg(format!("-seed={}", self.next_seed()));
        // Constructed cases matter for their values, which coverage cannot see.
        command.arg("-keep_seed=1").arg(libfuzzer::learned(fuzzer.target));
        let in_hand_file = self.checkout.work(&format!("job-{job}.in-hand"));
        remove(&in_hand_file)?;
        command.env(IN_HAND_VARIABLE, &in_hand_file);

        let (log, booked_at) = (Log::default(), Instant::now());
        let mut account =
            Account { campaign: self, row, fuzzer, log, executions_booked: 0, booked_at };
        let log_file = self.checkout.new_log(job);
        let stop = || self.is_time_to_stop(deadline);
        let status = follow(&mut command, &log_file, &stop, |line| account.read(line))?;
        account.book();
        let in_hand = CurrentInput::left_in(&in_hand_file);
        Ok(Ended { log: account.log, status, in_hand })
    }
}
