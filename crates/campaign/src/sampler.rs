//! Runs the *sampler* component: `hiring verify` with fresh seeds, for its random cases and its
//! coverage-guided search. It tests the release build, and alone reaches millions of workers.

use std::fs;
use std::sync::atomic::Ordering::Relaxed;
use std::time::{Duration, Instant};

use hiring_harness::{Finding, HarnessError, Summary};

use crate::campaign::Campaign;
use crate::schedule::SHORTEST_TURN;

/// Errors quote only this much of a line, since a JSON summary is one line that holds all sources.
const SHOWN_CHARACTERS: usize = 300;
/// `hiring verify` prints nothing until it ends, and a full run can overrun its time by minutes.
const LONGEST_OVERRUN: Duration = Duration::from_secs(600);

impl Campaign<'_> {
    /// Runs the sampler until `end`, and restarts it after each finding.
    pub fn sample(&self, job: usize, end: Instant) -> Result<(), HarnessError> {
        loop {
            let summary = self.run_sampler(job, end)?;
            self.report().add_sampled(&summary);
            for finding in &summary.findings {
                self.keep_if_new(finding)?;
            }
            if self.session.is_interrupted() {
                return Err(HarnessError::Cancelled);
            } else if Instant::now() + SHORTEST_TURN > end {
                return Ok(());
            }
        }
    }

    fn run_sampler(&self, job: usize, end: Instant) -> Result<Summary, HarnessError> {
        let time = end.saturating_duration_since(Instant::now()).max(SHORTEST_TURN);
        let mut command = self.hiring("verify");
        command.args(["--json", "--jobs=1", &format!("--seed={}", self.next_seed())]);
        command.arg(self.out_flag());
        let runs_the_gate =
            self.started.elapsed() >= self.gate_delay && self.is_gate_pending.swap(false, Relaxed);
        if runs_the_gate {
            // Without this flag, code that only very large cases reach is reported as never run.
            command.arg("--trace-large");
        } else {
            command.args(["--sampled-only", &format!("--time={}ms", time.as_millis())]);
        }
        // Stop at the campaign's first finding, to report it at once. After that, keep going, so
        // that a known bug does not hide a new one.
        command.args((!self.known().is_empty()).then_some("--keep-going"));

        let (mut summary, mut last_line) = (None, String::new());
        self.run_process(job, &mut command, end + LONGEST_OVERRUN, |line| {
            summary = serde_json::from_str(line).ok().or(summary.take());
            last_line = line.chars().take(SHOWN_CHARACTERS).collect();
        })?;
        summary.ok_or_else(|| {
            if self.session.is_interrupted() {
                HarnessError::Cancelled
            } else {
                HarnessError::Broken(format!("the sampler stopped, saying: {last_line}"))
            }
        })
    }

    /// Reports a new finding, or deletes a duplicate's folder, since `verify` saves duplicates too.
    fn keep_if_new(&self, finding: &Finding) -> Result<(), HarnessError> {
        let is_new = self.add_finding(finding, &mut self.known())?;
        let is_listed = self.report().findings.iter().any(|each| each.folder == finding.folder);
        if !is_new
            && !is_listed
            && let Some(folder) = &finding.folder
        {
            let _ = fs::remove_dir_all(folder);
        }
        Ok(())
    }
}
