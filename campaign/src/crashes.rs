//! From a stopped fuzzer to a finding.

use std::path::Path;
use std::process::Command;
use std::time::{Duration, Instant};

use hiring_harness::fuzzing::{BROKEN_MARK, CAUSE_MARK, Target, record_unexplained};
use hiring_harness::{Cancel, Finding, HarnessError, Session, Verdict, VerdictKind};
use hiring_problem::file;

use crate::Checkout;
use crate::build::Builder;
use crate::libfuzzer::{self, Log, MEMORY_MIB, TIMEOUT_SECONDS};
use crate::process::lines_of;
use crate::workplace::Workplace;

/// Begins the cause of a finding that shows only under the fuzzer.
const FUZZER_ONLY: &str = "under the fuzzer: ";
const TRIAGE_TIME: Duration = Duration::from_secs(60);

pub(crate) struct Crash<'a> {
    pub target: Target,
    pub artifact: &'a Path,
    pub log: &'a Log,
}

impl Crash<'_> {
    /// What the log says went wrong, and a cause that is the same each time it does.
    pub fn symptom(&self) -> Result<(Verdict, String), HarnessError> {
        if let Some(message) = self.log.after(BROKEN_MARK) {
            return Err(HarnessError::Broken(format!(
                "{message} (on {})",
                self.artifact.display()
            )));
        }
        let name = self.artifact.file_name().unwrap_or_default().to_string_lossy();
        let verdict = if name.starts_with("timeout-") {
            Verdict::new(VerdictKind::Timeout, format!("no result within {TIMEOUT_SECONDS} s"))
        } else if name.starts_with("oom-") {
            Verdict::new(VerdictKind::MemoryLimit, format!("used more than {MEMORY_MIB} MiB"))
        } else {
            let place = self.log.remarks.iter().find_map(|line| line.split_once("panicked at "));
            let place = place.map(|(_, place)| format!("panic at {}", place.trim_end_matches(':')));
            // Addresses differ from run to run.
            let summary = self.log.after("SUMMARY: ").unwrap_or("the fuzzer stopped").split(' ');
            let summary = summary.take_while(|word| {
                !word.contains("0x") && !word.starts_with(|first: char| first.is_ascii_digit())
            });
            Verdict::new(
                VerdictKind::Crash,
                place.unwrap_or_else(|| summary.collect::<Vec<_>>().join(" ")),
            )
        };
        let cause = self
            .log
            .after(CAUSE_MARK)
            .map_or_else(|| format!("{FUZZER_ONLY}{verdict}"), str::to_owned);
        Ok((verdict, cause))
    }

    /// Saves and shrinks it. A timeout that does not happen again is no finding.
    pub fn to_finding(
        &self,
        checkout: &Checkout,
        session: &Session,
    ) -> Result<Option<Finding>, HarnessError> {
        let (verdict, cause) = self.symptom()?;
        // Outside the fuzzer, nothing would stop it from taking all memory.
        if verdict.kind != VerdictKind::MemoryLimit
            && let Some(finding) = self.triage(checkout, session)?
        {
            return Ok(Some(finding));
        }
        let interrupted = || session.is_interrupted();
        if verdict.kind == VerdictKind::Timeout
            && !fails(checkout, self.target, self.artifact, &interrupted).unwrap_or(true)
        {
            return Ok(None);
        }
        let cause =
            if cause.starts_with(FUZZER_ONLY) { cause } else { format!("{FUZZER_ONLY}{cause}") };
        let (bytes, log) = (file::read(self.artifact)?, self.log.remarks.join("\n"));
        Ok(Some(record_unexplained(session, self.target, &bytes, (verdict, cause), &log)))
    }

    /// In a process of its own, which may hang or abort as the target did.
    fn triage(
        &self,
        checkout: &Checkout,
        session: &Session,
    ) -> Result<Option<Finding>, HarnessError> {
        let mut command = Command::new(checkout.work("hiring"));
        command.arg("triage").arg(self.target.to_string()).arg(self.artifact);
        command.arg(format!("--executable={}", session.executable));
        command.args(session.out.iter().map(|out| format!("--out={}", out.display())));
        let (started, mut finding) = (Instant::now(), None);
        // Told to stop, it still prints the finding as far as it has shrunk it.
        let stop = || session.is_interrupted() || started.elapsed() > TRIAGE_TIME;
        crate::process::run(&mut command, &checkout.work("triage.log"), &stop, |line| {
            finding = serde_json::from_str(line).ok().or(finding.take());
        })?;
        if finding.is_none() && session.is_interrupted() {
            return Err(HarnessError::Cancelled);
        }
        Ok(finding)
    }
}

fn fails(
    checkout: &Checkout,
    target: Target,
    artifact: &Path,
    stop: Cancel<'_>,
) -> Result<bool, HarnessError> {
    let mut command = libfuzzer::command(checkout, target, &checkout.work(""), &[]);
    Ok(lines_of(command.arg(artifact), &checkout.work("rerun.log"), stop)?.is_err())
}

/// Whether only [`fails_under_fuzzer`] can tell if this finding still holds.
pub fn needs_fuzzer(finding: &Finding) -> bool {
    finding.cause.starts_with(FUZZER_ONLY)
}

/// Builds the target and runs it on one artifact.
pub fn fails_under_fuzzer(
    checkout: &Checkout,
    target: Target,
    artifact: &Path,
    stop: Cancel<'_>,
) -> Result<bool, HarnessError> {
    let _lock = checkout.lock()?;
    Builder { checkout, stop }.targets(false)?;
    fails(checkout, target, artifact, stop)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn symptom(artifact: &str, lines: &[&str]) -> Result<(Verdict, String), HarnessError> {
        let mut log = Log::default();
        lines.iter().for_each(|line| log.read(line));
        Crash { target: Target::Large, artifact: Path::new(artifact), log: &log }.symptom()
    }

    #[test]
    fn timeouts_and_exhausted_memory_have_their_own_verdicts() {
        assert_eq!(symptom("a/timeout-1", &[]).unwrap().0.kind, VerdictKind::Timeout);
        assert_eq!(symptom("a/oom-1", &[]).unwrap().0.kind, VerdictKind::MemoryLimit);
    }

    #[test]
    fn a_cause_ignores_addresses() {
        let cause = |line| symptom("crash-1", &[line]).unwrap().1;
        let overflow = cause("SUMMARY: AddressSanitizer: stack-overflow (large+0x12) in f");
        assert_eq!(overflow, cause("SUMMARY: AddressSanitizer: stack-overflow (large+0x99) in f"));
        assert_ne!(overflow, cause("SUMMARY: AddressSanitizer: heap-use-after-free (large+0x12)"));
        assert_eq!(cause(&format!("{CAUSE_MARK}not-cheapest")), "not-cheapest");
    }

    #[test]
    fn oracles_that_disagree_are_no_finding() {
        let error = symptom("crash-1", &[&format!("{BROKEN_MARK}the oracles disagree")]);
        assert!(matches!(error, Err(HarnessError::Broken(_))));
    }
}
