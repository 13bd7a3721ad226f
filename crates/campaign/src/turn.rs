//! Runs libFuzzer on one target for one turn (time slice), and records its progress in the report.

use std::process::ExitStatus;
use std::time::{Duration, Instant};

use hiring_harness::HarnessError;
use hiring_judge::properties::{CURRENT_INPUT_VARIABLE, CurrentInput};

use crate::Sample;
use crate::campaign::Campaign;
use crate::corpus::remove;
use crate::crashes::Crash;
use crate::libfuzzer::{self, Fuzzer, Log};
use crate::report::SanitizerReport;
use crate::work_folder::WorkFolder;

const RECORDING_PERIOD: Duration = Duration::from_secs(1);
/// Limits restarts in two cases: a corpus replay that crashes, and a corpus file that vanishes.
const MAX_RESTARTS: u32 = 20;

/// How long a turn lasts.
#[derive(Clone, Copy)]
pub(crate) enum TurnLength {
    Until(Instant),
    /// As long as it takes to run the corpus once.
    Replay,
}

/// What a libFuzzer process left behind.
struct EndedFuzzer {
    log: Log,
    /// `None` if the campaign had to stop the process.
    status: Option<ExitStatus>,
    /// The input that the process was running when it ended.
    current_input: Option<Vec<u8>>,
}

/// Copies one process's statistics into the report as they are printed.
struct ProgressRecorder<'a> {
    campaign: &'a Campaign<'a>,
    row: usize,
    fuzzer: Fuzzer,
    log: Log,
    executions_recorded: u64,
    recorded_at: Instant,
}

impl ProgressRecorder<'_> {
    fn read(&mut self, line: &str) {
        self.log.read(line);
        let is_due =
            self.executions_recorded == 0 || self.recorded_at.elapsed() >= RECORDING_PERIOD;
        if self.log.edges > 0 && is_due {
            self.record();
        }
    }

    fn record(&mut self) {
        let spent = std::mem::replace(&mut self.recorded_at, Instant::now()).elapsed();
        let fuzzed_ms = spent.as_millis() as u64;
        let executions = self.log.executions - self.executions_recorded;
        self.executions_recorded = self.log.executions;
        let (mut report, log) = (self.campaign.report(), &mut self.log);
        let Log { edges, features, peak_mib, .. } = *log;
        let sample = Sample { elapsed_ms: report.elapsed_ms, edges, features, peak_mib };
        report.cases += executions;
        report.grid.add(&std::mem::take(&mut log.grid));
        let further_budgets = std::mem::take(&mut log.further_budgets);
        // The sanitizer build differs in its edges and its speed, so it is counted separately.
        if self.fuzzer.is_sanitized() {
            report.sanitizer.add(SanitizerReport { executions, fuzzed_ms, peak_mib });
            return;
        }
        let row = &mut report.targets[self.row];
        row.executions += executions;
        row.further_budgets += further_budgets;
        row.fuzzed_ms += fuzzed_ms;
        row.fuzzed_since_new_feature_ms += fuzzed_ms;
        row.features_at_start = row.features_at_start.or(log.features_at_start);
        row.record(sample);
    }
}

impl Campaign<'_> {
    /// Fuzzes the target at index `row` of the report, and restarts it after each crash.
    pub fn fuzz_target(
        &self,
        job: usize,
        row: usize,
        fuzzer: Fuzzer,
        length: TurnLength,
    ) -> Result<(), HarnessError> {
        for restarts in 0.. {
            let EndedFuzzer { log, status, current_input } =
                self.run_fuzzer(job, row, fuzzer, length)?;
            let said = log.remarks().last().unwrap_or("nothing");
            // Another job may have just removed a failing input from the corpus.
            let has_lost_a_file = said.starts_with("No such ") && restarts < MAX_RESTARTS;
            if self.session.is_interrupted() {
                return Err(HarnessError::Cancelled);
            } else if let Some(artifact) = &log.artifact {
                let artifact = &self.checkout.root().join(artifact);
                self.handle(&Crash { fuzzer, artifact, log: &log }, row)?;
            } else if status.is_some_and(|status| status.success()) && current_input.is_none() {
                break;
            } else if !has_lost_a_file {
                let how = status.map_or("it had fallen silent".to_owned(), |it| it.to_string());
                let what_happened = format!("stopped without a result, saying: {said} ({how})");
                if !self.explain_death(fuzzer, row, current_input.as_deref(), &what_happened)? {
                    break;
                }
            }
            match length {
                TurnLength::Until(end) if Instant::now() < end => {}
                TurnLength::Replay if restarts < MAX_RESTARTS => {}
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
        length: TurnLength,
    ) -> Result<EndedFuzzer, HarnessError> {
        let mut command = libfuzzer::command(self.checkout, fuzzer, &self.known().clone());
        let quiet_until = match length {
            TurnLength::Until(end) => {
                // libFuzzer overruns this limit by up to a second, and treats 0 as no limit.
                let left =
                    end.saturating_duration_since(Instant::now() + Duration::from_millis(500));
                command.arg(format!("-max_total_time={}", left.as_secs().max(1)));
                end
            }
            TurnLength::Replay => {
                command.arg("-runs=0");
                Instant::now()
            }
        };
        command.arg(format!("-seed={}", self.next_seed()));
        // Keep all seeds, even those that add no coverage: some matter for their exact values.
        command.arg("-keep_seed=1").arg(libfuzzer::corpus_folder(fuzzer.target));
        let current_input_file = self.checkout.work(&format!("job-{job}.current-input"));
        remove(&current_input_file)?;
        command.env(CURRENT_INPUT_VARIABLE, &current_input_file);

        let (log, recorded_at) = (Log::default(), Instant::now());
        let mut recorder = ProgressRecorder {
            campaign: self,
            row,
            fuzzer,
            log,
            executions_recorded: 0,
            recorded_at,
        };
        let status =
            self.run_process(job, &mut command, quiet_until, |line| recorder.read(line))?;
        recorder.record();
        let current_input = CurrentInput::left_in(&current_input_file);
        Ok(EndedFuzzer { log: recorder.log, status, current_input })
    }
}
