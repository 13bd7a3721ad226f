//! Turns a fuzzer's crash into a finding.

use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use hiring_checkout::tool::{Transcript, follow};
use hiring_corpus::sha256;
use hiring_harness::fuzzing::{BROKEN_MARK, CAUSE_MARK, Target, Violation, record_unexplained};
use hiring_harness::{Cancel, Cause, Checkout, Finding, HarnessError, Verdict, VerdictKind};
use hiring_problem::file;

use crate::build::Builder;
use crate::campaign::Campaign;
use crate::corpus::remove;
use crate::libfuzzer::{self, Fuzzer, Log, MEMORY_MIB, TIMEOUT_SECONDS};
use crate::report::push_once;
use crate::work_folder::WorkFolder;

const TRIAGE_TIME: Duration = Duration::from_secs(60);

pub(crate) struct Crash<'a> {
    pub fuzzer: Fuzzer,
    pub artifact: &'a Path,
    pub log: &'a Log,
}

impl Crash<'_> {
    /// What the log says went wrong.
    fn symptom(&self) -> Result<Violation, HarnessError> {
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
            Verdict::new(
                VerdictKind::Crash,
                self.place_of_panic().unwrap_or_else(|| self.summary()),
            )
        };
        let unnamed = || Cause::Other(verdict.to_string()).under_fuzzer();
        let cause = self.log.after(CAUSE_MARK).map_or_else(unnamed, Cause::from);
        Ok(Violation::new(verdict, &cause, None))
    }

    fn place_of_panic(&self) -> Option<String> {
        let (_, place) = self.log.remarks().find_map(|line| line.split_once("panicked at "))?;
        Some(Cause::Panic(place.trim_end_matches(':').to_owned()).to_string())
    }

    /// The log's summary line, cut before any address, since addresses differ from run to run.
    fn summary(&self) -> String {
        let words = self.log.after("SUMMARY: ").unwrap_or("the fuzzer stopped").split(' ');
        let is_number = |word: &&str| {
            word.contains("0x") || word.starts_with(|first: char| first.is_ascii_digit())
        };
        words.take_while(|word| !is_number(word)).collect::<Vec<_>>().join(" ")
    }
}

impl Campaign<'_> {
    /// Turns a crash into a finding, if its cause is new. Removes the input from the corpus of the
    /// target at index `row`, so that fuzzing can resume.
    pub fn handle(&self, crash: &Crash<'_>, row: usize) -> Result<(), HarnessError> {
        let symptom = crash.symptom()?;
        let cause = Cause::from(&*symptom.cause);
        let mut known = self.known();
        // Two jobs on one target may have stopped at the same input.
        let Ok(bytes) = file::read(crash.artifact) else { return Ok(()) };
        if !known.contains(&cause) {
            if let Some(finding) = self.finding_of(crash, &symptom, &bytes)? {
                known.push(cause);
                self.add_finding(&finding, &mut known)?;
            } else {
                let warning = format!(
                    "an input of {} timed out, but not when run again",
                    crash.fuzzer.target
                );
                push_once(&mut self.report().warnings, warning);
            }
        }
        self.inputs[row].forget(&bytes)?;
        remove(crash.artifact)
    }

    /// Handles a fuzzer that died without saving an artifact. If `input` fails when run again,
    /// treats it as an ordinary crash and returns true. If not, reports a harness failure.
    pub fn explain_death(
        &self,
        fuzzer: Fuzzer,
        row: usize,
        input: Option<&[u8]>,
        what_happened: &str,
    ) -> Result<bool, HarnessError> {
        let mut failure = format!("target {} {what_happened}", fuzzer.target);
        if let Some(input) = input {
            let relative_path = self.save_artifact(fuzzer.target, input)?;
            let artifact = &self.checkout.root().join(&relative_path);
            let interrupted = || self.session.is_interrupted();
            if let Some(log) = rerun(self.checkout, fuzzer, artifact, &interrupted)? {
                self.handle(&Crash { fuzzer, artifact, log: &log }, row)?;
                return Ok(true);
            }
            failure += &format!("; its input, {}, passes when run again", relative_path.display());
        }
        push_once(&mut self.report().failures, failure);
        Ok(false)
    }

    /// Saves an input where libFuzzer would have, so that the next campaign retries it if it stays
    /// unexplained. Returns its path within the checkout.
    pub fn save_artifact(&self, target: Target, input: &[u8]) -> Result<PathBuf, HarnessError> {
        let relative_path =
            libfuzzer::artifacts(target).join(format!("crash-{}", &sha256(input)[..40]));
        file::write(&self.checkout.root().join(&relative_path), input)?;
        Ok(relative_path)
    }

    /// Saves and shrinks a crash. Returns `None` for a timeout that does not reproduce.
    fn finding_of(
        &self,
        crash: &Crash<'_>,
        Violation { verdict, cause, .. }: &Violation,
        bytes: &[u8],
    ) -> Result<Option<Finding>, HarnessError> {
        // Triage limits only the solver's memory. So do not triage an out-of-memory input of a
        // target that does not run the solver: it could exhaust the machine's memory.
        let is_safe =
            verdict.kind != VerdictKind::MemoryLimit || crash.fuzzer.target.encoding().is_some();
        if is_safe && let Some(finding) = self.triage(crash)? {
            return Ok(Some(finding));
        }
        let interrupted = || self.session.is_interrupted();
        if verdict.kind == VerdictKind::Timeout
            && rerun(self.checkout, crash.fuzzer, crash.artifact, &interrupted)?.is_none()
        {
            return Ok(None);
        }
        let symptom = (verdict.clone(), Cause::from(&**cause).under_fuzzer().to_string());
        let log = crash.log.remarks().collect::<Vec<_>>().join("\n");
        Ok(Some(record_unexplained(&self.session, crash.fuzzer.target, bytes, symptom, &log)))
    }

    /// Runs `hiring triage` in a child process, since it may hang or abort as the target did.
    fn triage(&self, crash: &Crash<'_>) -> Result<Option<Finding>, HarnessError> {
        let mut command = self.hiring("triage");
        command.arg(crash.fuzzer.target.to_string()).arg(crash.artifact).arg(self.out_flag());
        let (started, mut finding) = (Instant::now(), None);
        // Even when stopped, triage prints the finding as far as it has shrunk it.
        let stop = || self.session.is_interrupted() || started.elapsed() > TRIAGE_TIME;
        follow(&mut command, &self.checkout.work("triage.log"), &stop, |line| {
            finding = serde_json::from_str(line).ok().or(finding.take());
        })?;
        if finding.is_none() && self.session.is_interrupted() {
            return Err(HarnessError::Cancelled);
        }
        Ok(finding)
    }
}

/// Runs a target on one artifact. Returns its log if it fails.
fn rerun(
    checkout: &Checkout,
    fuzzer: Fuzzer,
    artifact: &Path,
    stop: Cancel<'_>,
) -> Result<Option<Log>, HarnessError> {
    let artifact =
        std::path::absolute(artifact).map_err(HarnessError::failed_to("find the artifact"))?;
    let mut command = libfuzzer::command(checkout, fuzzer, &[]);
    // Do not save the same crash a second time.
    command.arg("-exact_artifact_path=/dev/null").arg(&artifact);
    let ran = Transcript::of(&mut command, &|_| {}, stop)?;
    let mut log = Log::default();
    for line in &ran.lines {
        log.read(line);
    }
    Ok(Some(log).filter(|_| !ran.status.success()))
}

/// Whether the finding reproduces only in a fuzz build. Retry it with [`fails_under_fuzzer`].
pub fn needs_fuzzer(finding: &Finding) -> bool {
    finding.needs_fuzzer()
}

/// Builds the fuzz targets, and returns whether `target` fails on `artifact` in any build.
pub fn fails_under_fuzzer(
    checkout: &Checkout,
    target: Target,
    artifact: &Path,
    stop: Cancel<'_>,
) -> Result<bool, HarnessError> {
    let _lock = checkout.lock()?;
    let toolchain = Builder { checkout, stop }.targets(false)?;
    let fails = |fuzzer: Fuzzer| rerun(checkout, fuzzer, artifact, stop).map(|log| log.is_some());
    Ok(fails(Fuzzer::plain(target))?
        || (toolchain.has_sanitizer() && fails(Fuzzer::sanitized(target))?))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn symptom(artifact: &str, lines: &[&str]) -> Result<Violation, HarnessError> {
        let mut log = Log::default();
        lines.iter().for_each(|line| log.read(line));
        Crash { fuzzer: Fuzzer::plain(Target::Large), artifact: Path::new(artifact), log: &log }
            .symptom()
    }

    #[test]
    fn timeouts_and_exhausted_memory_have_their_own_verdicts() {
        assert_eq!(symptom("a/timeout-1", &[]).unwrap().verdict.kind, VerdictKind::Timeout);
        assert_eq!(symptom("a/oom-1", &[]).unwrap().verdict.kind, VerdictKind::MemoryLimit);
    }

    #[test]
    fn a_cause_ignores_addresses() {
        let cause = |line| symptom("crash-1", &[line]).unwrap().cause;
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
