//! The first lines of a report, on the terminal and in HTML: what the campaign has shown, and what
//! to do next.

use hiring_gen::small_lists::{ListBounds, SmallLists};

use crate::lines::{is_about_missed_changes, missed_changes};
use crate::numbers::{clock, counted};
use crate::{Report, State, TargetReport};

impl Report {
    /// A sentence or two on each point that the reader may need to act on.
    pub fn advice(&self) -> Vec<String> {
        let mut lines = Vec::new();
        if !self.findings.is_empty() {
            let advice = "Fix the findings: each shows its input, and the command that replays it.";
            lines.push(advice.to_owned());
        }
        if self.lists_judged() + self.cases == 0 {
            return lines;
        }
        lines.push(self.on_changed_code());
        lines.extend(self.on_earlier_findings());
        lines.extend(self.on_growth_of_coverage());
        lines.extend(self.on_small_lists());
        for name in &self.targets_not_run {
            lines.push(format!(
                "Your fuzz target {name} was not run. Run it with `cargo fuzz run -s none {name}`."
            ));
        }
        lines
    }

    fn on_changed_code(&self) -> String {
        let Some(base) = &self.checked_since else {
            let why = if !self.findings.is_empty() {
                "a finding comes first"
            } else if self.state != State::Finished || !self.failures.is_empty() {
                "the campaign failed or did not finish"
            } else {
                "that takes a git checkout, all targets and at least 2 minutes"
            };
            return format!(
                "Changed code was not checked, since {why}. `hiring verify` checks it."
            );
        };
        let changed: usize = self.listings.iter().map(|listing| listing.changed_lines()).sum();
        let missed = missed_changes(self);
        if let Some(first) = missed.first() {
            let places = counted(missed.len() as u64, "place");
            format!(
                "Changed code never ran in {places}, the first at {first}. Add a corpus case that \
                 reaches it, or mark it `// unreachable:` with a reason. The change is measured \
                 from {base}."
            )
        } else if self.failures.iter().any(|failure| is_about_missed_changes(failure)) {
            "Changed code never ran in one of the merged campaigns: see its error.".to_owned()
        } else if changed == 0 {
            format!("No code under test has changed since {base}.")
        } else {
            format!("All changed code ran: {} since {base}.", counted(changed as u64, "line"))
        }
    }

    fn on_earlier_findings(&self) -> Option<String> {
        let folders: Vec<String> =
            self.fixed_findings.iter().map(|folder| folder.display().to_string()).collect();
        (!folders.is_empty()).then(|| {
            format!(
                "These earlier findings were retried and now pass: {}. Keep one as a regression \
                 test with `hiring corpus add FOLDER`, and then delete its folder.",
                folders.join(", ")
            )
        })
    }

    fn on_growth_of_coverage(&self) -> Option<String> {
        if self.targets.is_empty() {
            return None;
        }
        let Some(latest) = last_to_find_a_feature(self.targets.iter()) else {
            return Some("Coverage did not grow: no target found a new feature.".to_owned());
        };
        let last_feature_of = |row: &TargetReport| {
            let when = clock(row.last_new_feature_ms.unwrap_or(0));
            format!("{} found a new feature at {when} of {}", row.target, clock(self.elapsed_ms))
        };
        let growing = self.targets.iter().filter(|row| is_still_growing(row));
        Some(match last_to_find_a_feature(growing) {
            Some(row) => format!(
                "Coverage was still growing: {}. Fuzz again; it resumes from here.",
                last_feature_of(row)
            ),
            None => {
                format!("Coverage had levelled off: {}, and none later.", last_feature_of(latest))
            }
        })
    }

    fn on_small_lists(&self) -> Option<String> {
        let enumeration = self.enumeration.as_ref().filter(|_| self.uninstrumented.lists > 0)?;
        // A merge of several revisions tracks the enumeration for only one of them, so say nothing.
        if !self.other_revisions.is_empty() {
            return None;
        }
        let lists = SmallLists::from_position(enumeration.position);
        let ListBounds { workers, value } = lists.finished()?;
        let mut text = format!(
            "This code has passed all lists of up to {} with values up to {value}, on both sides \
             of every budget at which the answer changes.",
            counted(workers.into(), "worker")
        );
        if let Some((ListBounds { workers, value }, percent)) = lists.under_way() {
            text += &format!(
                " Those of up to {workers} with values up to {value} are {percent}% done."
            );
        }
        Some(text)
    }
}

fn last_to_find_a_feature<'a>(
    rows: impl Iterator<Item = &'a TargetReport>,
) -> Option<&'a TargetReport> {
    let finders = rows.filter(|row| row.last_new_feature_ms.is_some());
    finders.max_by_key(|row| row.last_new_feature_ms)
}

/// Whether a new feature came in the second half of the target's own fuzzing time. The campaign's
/// elapsed time would mislead, since a target finds nothing while the others run.
fn is_still_growing(row: &TargetReport) -> bool {
    2 * row.fuzzed_since_new_feature_ms <= row.fuzzed_ms
}

#[cfg(test)]
mod tests {
    use hiring_harness::fuzzing::Target;

    use super::*;
    use crate::uninstrumented::Enumeration;

    fn clean_report() -> Report {
        let mut report = Report { state: State::Finished, cases: 9, ..Report::new(1, 1) };
        report.elapsed_ms = 139_000;
        report.targets.push(TargetReport::new(Target::Large, 0));
        report
    }

    #[track_caller]
    fn assert_says(report: &Report, words: &str) {
        assert!(report.advice().concat().contains(words), "{:?}", report.advice());
    }

    #[test]
    fn a_feature_late_in_the_target_s_own_time_means_that_coverage_was_still_growing() {
        let mut report = clean_report();
        assert_says(&report, "did not grow");
        // The target ran only early in the campaign, but found a feature late in its own time.
        report.targets[0].fuzzed_ms = 10_000;
        report.targets[0].last_new_feature_ms = Some(9_000);
        report.targets[0].fuzzed_since_new_feature_ms = 1_000;
        assert_says(&report, "still growing: large found a new feature at 0:00:09 of 0:02:19");
        report.targets[0].fuzzed_since_new_feature_ms = 6_000;
        assert_says(&report, "levelled off");
    }

    #[test]
    fn changed_code_was_not_checked_or_is_absent_or_ran_or_never_ran() {
        let mut report = clean_report();
        assert_says(&report, "Changed code was not checked");
        report.checked_since = Some("main".to_owned());
        assert_says(&report, "No code under test has changed since main.");
        for (cases, words) in [(4, "ran: 2 lines since main."), (0, "the first at a.rs:1.")] {
            let listing = serde_json::json!({"file": "a.rs", "text": "a\nb\n", "blocks": [{
                "first_line": 1, "last_line": 2, "cases": cases,
                "must_run": true, "is_changed": true,
            }]});
            report.listings = vec![serde_json::from_value(listing).unwrap()];
            assert_says(&report, words);
        }
        report.failures.extend(crate::lines::failure_for_missed_changes(&report));
        assert_eq!(report.headline(), "Changed code never ran: no finding");
        report.listings.clear();
        assert_says(&report, "in one of the merged campaigns");
        report.failures.push("a target ran nothing".to_owned());
        assert!(report.headline().starts_with("The harness failed"));
    }

    #[test]
    fn only_the_small_lists_that_are_all_done_are_claimed() {
        let mut report = clean_report();
        report.uninstrumented.lists = 1;
        // The enumeration's first three stages have 2, 3 and 21 lists of workers.
        for (position, words) in [
            (25, "up to 2 workers with values up to 1,"),
            (26, "up to 2 workers with values up to 2,"),
        ] {
            report.enumeration = Some(Enumeration { sources: String::new(), position });
            assert_says(&report, words);
        }
    }
}
