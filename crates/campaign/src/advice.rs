//! The first lines of a report, on the terminal and in HTML: what the campaign has shown, and what
//! to do next.

use hiring_gen::small_lists::{ListBounds, SmallLists};

use crate::lines::missed_changes;
use crate::numbers::{clock, counted};
use crate::{Report, State};

impl Report {
    /// One sentence or two on each matter that a reader has to decide about.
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
                "the campaign did not finish"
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
                "Code that has changed since {base} never ran in {places}, the first at {first}. \
                 Add a corpus case that reaches it, or mark it `// unreachable:` with a reason."
            )
        } else if changed == 0 {
            format!("No code under test has changed since {base}.")
        } else {
            format!(
                "All code that has changed since {base} ran: {}.",
                counted(changed as u64, "line")
            )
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

    /// Coverage counts as still growing if a new feature came in the campaign's second half. Every
    /// target has a turn in that half.
    fn on_growth_of_coverage(&self) -> Option<String> {
        if self.targets.is_empty() {
            return None;
        }
        let last_features =
            self.targets.iter().filter_map(|row| Some((row.last_new_feature_ms?, row.target)));
        let Some((last_ms, target)) = last_features.max() else {
            return Some("Coverage did not grow: no target found a new feature.".to_owned());
        };
        let last = format!(
            "the last new feature came at {} of {}, from {target}",
            clock(last_ms),
            clock(self.elapsed_ms)
        );
        Some(if 2 * last_ms > self.elapsed_ms {
            format!("Coverage was still growing: {last}. Fuzz again; it resumes from here.")
        } else {
            format!("Coverage had levelled off: {last}.")
        })
    }

    fn on_small_lists(&self) -> Option<String> {
        let enumeration = self.enumeration.as_ref().filter(|_| self.uninstrumented.lists > 0)?;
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

#[cfg(test)]
mod tests {
    use hiring_harness::fuzzing::Target;

    use super::*;
    use crate::TargetReport;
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
    fn a_late_feature_means_that_coverage_was_still_growing() {
        let mut report = clean_report();
        assert_says(&report, "did not grow");
        report.targets[0].last_new_feature_ms = Some(119_000);
        assert_says(&report, "still growing: the last new feature came at 0:01:59 of 0:02:19");
        report.targets[0].last_new_feature_ms = Some(20_000);
        assert_says(&report, "levelled off");
    }

    #[test]
    fn changed_code_was_not_checked_or_is_absent_or_ran_or_never_ran() {
        let mut report = clean_report();
        assert_says(&report, "Changed code was not checked");
        report.checked_since = Some("main".to_owned());
        assert_says(&report, "No code under test has changed since main.");
        for (cases, words) in [(4, "since main ran: 2 lines."), (0, "the first at a.rs:1.")] {
            let listing = serde_json::json!({"file": "a.rs", "text": "a\nb\n", "blocks": [{
                "first_line": 1, "last_line": 2, "cases": cases,
                "must_run": true, "is_changed": true,
            }]});
            report.listings = vec![serde_json::from_value(listing).unwrap()];
            assert_says(&report, words);
        }
    }

    #[test]
    fn only_the_small_lists_that_are_all_done_are_claimed() {
        let mut report = clean_report();
        report.uninstrumented.lists = 1;
        // The first three stages have 2, 3 and 21 lists.
        for (position, words) in [
            (25, "up to 2 workers with values up to 1,"),
            (26, "up to 2 workers with values up to 2,"),
        ] {
            report.enumeration = Some(Enumeration { sources: String::new(), position });
            assert_says(&report, words);
        }
    }
}
