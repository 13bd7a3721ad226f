//! Merges the results of several machines into one report, one set of findings and one corpus.

mod sum;

use std::path::{Path, PathBuf};

use hiring_harness::{Checkout, Finding, HarnessError, Session};
use hiring_problem::file;

use self::sum::ReportSum;
use crate::Report;
use crate::history::History;
use crate::report::push_once;
use crate::results::{Results, read_report};
use crate::work_folder::WorkFolder;

/// Like [`merge_expecting`], with no minimum number of campaigns.
#[deprecated(note = "use `merge_expecting`, with 0 for no minimum")]
pub fn merge(
    folders: &[PathBuf],
    session: &Session,
    checkout: Option<&Checkout>,
) -> Result<Report, HarnessError> {
    merge_expecting(folders, 0, session, checkout)
}

/// Merges the `--out` folders of several campaigns into the session's output folder, and keeps what
/// is already there. For a folder without a report, its subfolders are merged. Given a `checkout`
/// of this project, also adds the fuzz inputs to its corpus. The report lists a failure if fewer
/// than `campaigns` campaigns were merged.
pub fn merge_expecting(
    folders: &[PathBuf],
    campaigns: usize,
    session: &Session,
    checkout: Option<&Checkout>,
) -> Result<Report, HarnessError> {
    let Some(out) = session.out.as_deref() else {
        return Err(HarnessError::Usage("no folder to merge into".to_owned()));
    };
    let _lock = checkout.map(Checkout::lock).transpose()?;

    let mut sources = MergeSources::default();
    for folder in folders {
        sources.add_named(folder)?;
    }
    sources.add_destination(out)?;

    let mut report = sources.sum.into_report();
    if report.merged_seeds.len() < campaigns {
        let arrived = report.merged_seeds.len();
        sources.failures.push(format!("only {arrived} of {campaigns} campaigns are in the merge"));
    }
    report.failures.extend(sources.failures);
    for warning in sources.warnings {
        push_once(&mut report.warnings, warning);
    }
    for row in &mut report.targets {
        row.inputs = sources.results.corpora.count(row.target).unwrap_or(row.inputs);
    }

    let copies = sources.results.write_to(out, session, checkout)?;
    for finding in &sources.listed_findings {
        let name = |finding: &Finding| Some(finding.folder.as_ref()?.file_name()?.to_owned());
        let copy = copies.iter().rfind(|copy| name(copy) == name(finding));
        report.add_finding(copy.unwrap_or(finding));
    }
    if let Some(checkout) = checkout {
        History::after(&report, checkout).save(checkout)?;
    }
    report.save(out)?;
    Ok(report)
}

/// Everything read from the folders that are being merged.
#[derive(Default)]
struct MergeSources {
    sum: ReportSum,
    results: Results,
    /// The findings that the reports list. The merged report shows only these.
    listed_findings: Vec<Finding>,
    failures: Vec<String>,
    warnings: Vec<String>,
}

impl MergeSources {
    fn add_named(&mut self, folder: &Path) -> Result<(), HarnessError> {
        let has_report = |folder: &Path| folder.join(Report::DATA).exists();
        if has_report(folder) {
            return self.add_machine(folder);
        }
        let listing = file::list(folder).map_err(|error| HarnessError::Usage(error.to_string()))?;
        let inner: Vec<PathBuf> = listing.into_iter().filter(|path| path.is_dir()).collect();
        if !inner.iter().any(|folder| has_report(folder)) {
            let cause = format!("no {} is in this folder or directly below it", Report::DATA);
            return Err(HarnessError::Usage(format!("{}: {cause}", folder.display())));
        }
        inner.iter().try_for_each(|folder| self.add_machine(folder))
    }

    fn add_machine(&mut self, folder: &Path) -> Result<(), HarnessError> {
        if !folder.join(Report::DATA).exists() {
            self.failures.push(format!("{} holds no report", folder.display()));
        } else if !folder.join(Report::INPUTS).exists() {
            self.warnings.push(format!("{} holds no inputs", folder.display()));
        }
        self.add_folder(folder).map(drop)
    }

    /// The merge overwrites the report and inputs in `out`, so it must include them.
    fn add_destination(&mut self, out: &Path) -> Result<(), HarnessError> {
        if self.add_folder(out)? {
            let warning = format!("{} held a campaign already, which is included", out.display());
            self.warnings.push(warning);
        }
        Ok(())
    }

    /// Returns whether the folder adds a new campaign.
    fn add_folder(&mut self, folder: &Path) -> Result<bool, HarnessError> {
        self.results.add(folder)?;
        let Some(mut report) = read_report(folder)? else { return Ok(false) };
        self.listed_findings.append(&mut report.findings);
        // If an earlier merge failed for a missing campaign, only warn: it may have arrived since.
        for failure in &report.failures {
            let parts = &report.campaigns;
            if !parts.is_empty() && !parts.iter().any(|part| part.failures.contains(failure)) {
                self.warnings.push(format!("an earlier merge had failed: {failure}"));
            }
        }
        Ok(self.sum.add(report))
    }
}
