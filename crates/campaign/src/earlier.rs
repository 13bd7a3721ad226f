//! What a campaign takes over from earlier ones: their inputs, and their findings to try again.

use std::path::Path;

use hiring_harness::{Checkout, HarnessError, Session};

use crate::course::Campaign;
use crate::results::{Learned, SavedFinding};
use crate::workplace::Workplace;
use crate::{Options, Report, process};

/// Gathers all earlier results in the campaign's own folder, and their inputs in the checkout too.
/// This comes before any build, so that a night which fails still passes everything on. Returns
/// the findings that are to be tried again.
pub(crate) fn take_over(
    checkout: &Checkout,
    options: &Options,
    session: &Session,
) -> Result<Vec<SavedFinding>, HarnessError> {
    let mut learned = Learned::read(&options.out)?.unwrap_or_default();
    if let Some(folder) = &options.resume {
        learned.add(Learned::read(folder)?.unwrap_or_default());
        for saved in SavedFinding::all_in(folder)? {
            saved.copy(session)?;
        }
    }
    learned.add_to(checkout)?;
    Learned::of_checkout(checkout)?.save(&options.out)?;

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
            let replay =
                process::transcript(&mut command, &self.checkout.work("replay.log"), &stop)?;
            match replay.status.code() {
                Some(0) => {}
                Some(1) => drop(self.add_finding(finding, &mut self.known())?),
                _ => return Err(HarnessError::Broken(replay.lines.join("\n"))),
            }
        }
        Ok(())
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
