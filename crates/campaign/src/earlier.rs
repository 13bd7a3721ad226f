//! What a campaign takes over from earlier ones: their inputs, and their findings to try again.

use std::path::{Path, PathBuf};

use hiring_checkout::tool::Transcript;
use hiring_harness::fuzzing::{ARTIFACT_FILE, Target};
use hiring_harness::{Checkout, HarnessError, Session};

use crate::campaign::Campaign;
use crate::results::{Learned, Results, SavedFinding};
use crate::{Options, Report};

/// Gathers all earlier results in the campaign's own folder, and their inputs in the checkout too.
/// This comes before any build, so that a night which fails still passes everything on. Returns
/// the findings that are to be tried again.
pub(crate) fn take_over(
    checkout: &Checkout,
    options: &Options,
    session: &Session,
) -> Result<Vec<SavedFinding>, HarnessError> {
    let mut results = Results::default();
    results.learned = Learned::of_checkout(checkout)?;
    results.learned.add(&options.out)?;
    if let Some(folder) = &options.resume {
        results.add(folder)?;
    }
    results.hand_on(&options.out, session, Some(checkout))?;

    let mut findings = SavedFinding::all_in(&options.out)?;
    findings.retain(|saved| saved.finding.is_about_our_code() && saved.finding.against.is_none());
    Ok(findings)
}

impl Campaign<'_> {
    /// A fault that was found one night must not pass the next. One that only the fuzzer shows is
    /// met again among its target's inputs.
    pub fn retry_earlier_findings(&self) -> Result<(), HarnessError> {
        for SavedFinding { folder, finding } in &self.earlier_findings {
            if finding.needs_fuzzer() {
                continue;
            }
            let mut command = self.hiring("replay");
            command.arg(Path::new(".").join(folder));
            let stop = || self.session.is_interrupted();
            let replay = Transcript::of(&mut command, &|_| {}, &stop)?;
            match replay.status.code() {
                Some(0) => {}
                Some(1) => drop(self.add_finding(finding, &mut self.known())?),
                _ => return Err(HarnessError::Broken(replay.lines.join("\n"))),
            }
        }
        Ok(())
    }

    /// The bytes with which a target has found the earlier findings.
    pub fn earlier_artifacts(&self, target: Target) -> Vec<PathBuf> {
        let own =
            self.earlier_findings.iter().filter(|it| it.finding.origin.target == Some(target));
        own.map(|saved| saved.folder.join(ARTIFACT_FILE)).collect()
    }

    /// A warning for each earlier finding that this report says nothing about.
    pub fn warnings_of_untried_findings(&self, report: &Report) -> Vec<String> {
        let mut warnings = Vec::new();
        for SavedFinding { folder, finding } in &self.earlier_findings {
            // The replays come before any target runs.
            let mut have_run = report.targets.iter().filter(|row| row.executions > 0);
            let was_tried = have_run
                .any(|row| !finding.needs_fuzzer() || finding.origin.target == Some(row.target));
            let is_listed = report.findings.iter().any(|listed| listed.cause == finding.cause);
            if !was_tried && !is_listed {
                warnings.push(format!("nothing shows that {} is fixed", folder.display()));
            }
        }
        warnings
    }
}
