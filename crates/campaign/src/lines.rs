//! Measures which source lines a campaign has run.
//!
//! `hiring verify` records line coverage itself. The fuzz targets record none, since they are built
//! without line counters. But libFuzzer keeps every input that reaches new code, so replaying each
//! target's corpus on the instrumented build gives that target's line coverage.

use hiring_checkout::tool::Transcript;
use hiring_coverage::Listing;
use hiring_harness::HarnessError;
use hiring_harness::fuzzing::Target;

use crate::campaign::Campaign;
use crate::report::push_once;
use crate::{Report, libfuzzer};

const MISSED_CHANGES_PREFIX: &str = "the changed code at ";

impl Campaign<'_> {
    pub fn count_lines_of_inputs(&self, target: Target) -> Result<(), HarnessError> {
        let mut command = self.hiring("lines");
        command
            .arg(target.to_string())
            .arg(self.checkout.root().join(libfuzzer::corpus_folder(target)));
        libfuzzer::ignore_known_causes(&mut command, &self.known());
        let stop = || self.session.is_interrupted();
        let ran = Transcript::of(&mut command, &|_| {}, &stop)?;

        let said = ran.lines.last().map_or("nothing", String::as_str);
        let mut report = self.report();
        match serde_json::from_str::<Vec<Listing>>(said) {
            Ok(listings) => Listing::add_all(&mut report.listings, &listings),
            Err(_) => {
                let trouble =
                    format!("the instrumented build stopped on an input of {target}: {said}");
                let report = &mut *report;
                // A bug that is already reported may well be the cause.
                let is_explained = !report.findings.is_empty();
                push_once(
                    if is_explained { &mut report.warnings } else { &mut report.failures },
                    trouble,
                );
            }
        }
        Ok(())
    }
}

/// The `file:line` of each piece of changed code that never ran.
pub(crate) fn missed_changes(report: &Report) -> Vec<String> {
    let mut places = Vec::new();
    for listing in &report.listings {
        let file = listing.file.display();
        places.extend(listing.missed_changes().map(|line| format!("{file}:{line}")));
    }
    places
}

/// The failure that names all changed code that never ran, if there is any.
pub(crate) fn failure_for_missed_changes(report: &Report) -> Option<String> {
    let places = missed_changes(report);
    (!places.is_empty()).then(|| format!("{MISSED_CHANGES_PREFIX}{} never ran", places.join(", ")))
}

/// Reports store a failure as text, so this kind is recognised by its first words.
pub(crate) fn is_about_missed_changes(failure: &str) -> bool {
    failure.starts_with(MISSED_CHANGES_PREFIX)
}
