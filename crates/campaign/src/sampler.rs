//! The gate's search and sampler with fresh seeds. They run the build that ships, and alone reach
//! millions of workers.

use std::ffi::OsString;
use std::fs;
use std::os::unix::process::CommandExt;
use std::process::Command;
use std::sync::atomic::Ordering::Relaxed;
use std::time::Instant;

use hiring_harness::{Finding, HarnessError, Summary};

use crate::build::CODE_FILE;
use crate::course::Campaign;
use crate::process;
use crate::schedule::SHORTEST_TURN;
use crate::turn::GRACE;
use crate::workplace::Workplace;

/// A summary that cannot be read is one line, which holds all the sources.
const SHOWN_CHARACTERS: usize = 300;

impl Campaign<'_> {
    /// The campaign's own copy, under the name by which the user can call it.
    pub fn hiring(&self, subcommand: &str) -> Command {
        self.build_of_hiring("hiring", subcommand)
    }

    pub fn build_of_hiring(&self, file_name: &str, subcommand: &str) -> Command {
        let mut command = Command::new(self.checkout.work(file_name));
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

    /// Draws from the space until `end`, through any number of findings.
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
        if !self.owes_the_gate.swap(false, Relaxed) {
            command.args(["--sampled-only", &format!("--time={}ms", time.as_millis())]);
        }
        // A first finding is reported at once. After it, one fault must not hide the next.
        command.args((!self.known().is_empty()).then_some("--keep-going"));

        let (mut summary, mut last_line) = (None, String::new());
        let deadline = Instant::now() + time + 10 * GRACE;
        let log = self.checkout.new_log(job);
        process::run(&mut command, &log, &|| self.is_time_to_stop(Some(deadline)), |line| {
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

    /// The sampler saves each of its findings, though their cause may be known.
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
