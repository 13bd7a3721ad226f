//! Imports the corpora and findings of earlier campaigns, and checks whether those bugs are fixed.

use std::path::{Path, PathBuf};

use hiring_checkout::tool::Transcript;
use hiring_harness::fuzzing::{ARTIFACT_FILE, Target};
use hiring_harness::{Checkout, HarnessError, Session};

use crate::campaign::Campaign;
use crate::report::push_once;
use crate::results::{Corpora, Results, SavedFinding, read_report};
use crate::uninstrumented::Enumeration;
use crate::{Options, Report};

/// Copies all earlier results to the output folder, and their inputs to the checkout too. This runs
/// before any build, so a campaign that fails loses none of them. Returns the findings to retry.
pub(crate) fn import_results(
    checkout: &Checkout,
    options: &Options,
    session: &Session,
) -> Result<Vec<SavedFinding>, HarnessError> {
    let mut results = Results::default();
    results.corpora = Corpora::of_checkout(checkout)?;
    results.corpora.add(&options.out)?;
    if let Some(folder) = &options.resume {
        results.add(folder)?;
    }
    results.write_to(&options.out, session, Some(checkout))?;

    let mut findings = SavedFinding::all_in(&options.out)?;
    findings.retain(|saved| saved.finding.is_about_our_code() && saved.finding.against.is_none());
    Ok(findings)
}

/// How far the earlier reports got in enumerating small lists of workers. An unreadable report is
/// skipped, which only repeats some work.
pub(crate) fn enumerations(options: &Options) -> impl Iterator<Item = Enumeration> {
    let folders = options.resume.iter().chain([&options.out]);
    folders.filter_map(|folder| read_report(folder).ok()??.enumeration)
}

impl Campaign<'_> {
    /// Replays earlier findings, so that an unfixed bug fails this campaign too. A finding that
    /// reproduces only in a fuzz build is retried through its target's corpus instead.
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

    /// The fuzz inputs behind this target's earlier findings.
    pub fn earlier_artifacts(&self, target: Target) -> Vec<PathBuf> {
        let own =
            self.earlier_findings.iter().filter(|it| it.finding.origin.target == Some(target));
        own.map(|saved| saved.folder.join(ARTIFACT_FILE)).collect()
    }

    /// Marks each earlier finding that has not recurred as fixed, or warns that it was not retried.
    pub fn account_for_earlier_findings(&self, report: &mut Report) {
        for SavedFinding { folder, finding } in &self.earlier_findings {
            // Replays come before fuzzing, so if any target has run, the replays have too.
            let mut have_run = report.targets.iter().filter(|row| row.executions > 0);
            let was_tried = have_run
                .any(|row| !finding.needs_fuzzer() || finding.origin.target == Some(row.target));
            if report.findings.iter().any(|listed| listed.cause == finding.cause) {
                continue;
            }
            // A target that was interrupted, or hit another bug, may not have reached this input.
            if was_tried && (!finding.needs_fuzzer() || report.is_clean()) {
                report.fixed_findings.push(folder.clone());
            } else {
                let warning = format!("nothing shows that {} is fixed", folder.display());
                push_once(&mut report.warnings, warning);
            }
        }
    }
}
