//! Adds up the figures of campaigns, and counts each campaign once however often it is given.
//!
//! A merged report keeps the reports that it was made from, so two merges that share a campaign can
//! be split up and summed again. An older merged report may lack its parts, and is added whole.

use hiring_coverage::Listing;

use crate::report::push_once;
use crate::uninstrumented::Enumeration;
use crate::{Report, State, TargetReport};

/// Distinct campaigns, each as its latest known report.
#[derive(Default)]
pub(super) struct ReportSum {
    campaigns: Vec<Report>,
}

impl ReportSum {
    /// Returns whether `report` adds anything new.
    pub fn add(&mut self, report: Report) -> bool {
        let parts = if report.campaigns.is_empty() { vec![report] } else { report.campaigns };
        let mut has_news = false;
        for part in parts {
            if let Some(holder) = self.campaigns.iter_mut().find(|known| known.covers(&part)) {
                holder.add_failures_and_warnings(&part);
                continue;
            }
            self.campaigns.retain(|known| !part.covers(known));
            self.campaigns.push(part);
            has_news = true;
        }
        has_news
    }

    /// The merged report, without the findings.
    pub fn into_report(self) -> Report {
        let mut total = Report::new(0, 0);
        total.state = State::Finished;
        total.toolchain.clear();
        for campaign in &self.campaigns {
            total.add_failures_and_warnings(campaign);
            total.add_identity(campaign);
            total.add_figures(campaign);
        }
        total.campaigns = self.campaigns;
        total
    }
}

impl Report {
    fn seeds(&self) -> &[u64] {
        if self.merged_seeds.is_empty() {
            std::slice::from_ref(&self.seed)
        } else {
            &self.merged_seeds
        }
    }

    /// Whether this report includes all of `other`'s work: as a merge that contains it, or as the
    /// same campaign at the same or a later moment.
    fn covers(&self, other: &Self) -> bool {
        if !other.seeds().iter().all(|seed| self.seeds().contains(seed)) {
            return false;
        }
        if self.seeds().len() > other.seeds().len() {
            return true;
        }
        let progress = |report: &Self| (report.state != State::Running, report.elapsed_ms);
        self.started == other.started && progress(self) >= progress(other)
    }

    fn add_failures_and_warnings(&mut self, other: &Self) {
        for failure in &other.failures {
            push_once(&mut self.failures, failure.clone());
        }
        for warning in &other.warnings {
            push_once(&mut self.warnings, warning.clone());
        }
    }

    /// Merges what identifies the campaigns: seeds, start time, toolchain and revision.
    fn add_identity(&mut self, other: &Self) {
        for &seed in other.seeds() {
            if self.merged_seeds.contains(&seed) {
                let warning = "two campaigns share a seed, so some work is counted twice";
                push_once(&mut self.warnings, warning.to_owned());
            } else {
                self.merged_seeds.push(seed);
            }
        }
        self.seed = self.merged_seeds[0];
        self.started = self.started.take().into_iter().chain(other.started.clone()).min();
        if !self.toolchain.contains(&other.toolchain) {
            self.toolchain += if self.toolchain.is_empty() { "" } else { ", and on " };
            self.toolchain += &other.toolchain;
        }

        if other.revision == self.revision || self.revision.is_none() {
            self.checked_since = self.checked_since.take().or(other.checked_since.clone());
        }
        // Progress through the small worker lists is kept only for the first campaign's sources.
        self.enumeration =
            Enumeration::joined(self.enumeration.as_ref(), other.enumeration.as_ref());
        add_new(&mut self.fixed_findings, &other.fixed_findings);
        add_new(&mut self.targets_not_run, &other.targets_not_run);
        if other.revision.is_none() {
            push_once(&mut self.warnings, "a merged campaign does not name its code".to_owned());
        }
        for revision in other.revisions() {
            if self.revision.is_none() {
                self.revision = Some(revision.clone());
            } else if !self.revisions().any(|known| known == revision) {
                self.other_revisions.push(revision.clone());
                push_once(
                    &mut self.warnings,
                    "the machines did not all test the same code".to_owned(),
                );
            }
        }
    }

    fn add_figures(&mut self, other: &Self) {
        if other.state != State::Finished {
            self.state = State::Interrupted;
        }
        self.cases += other.cases;
        self.jobs += other.jobs;
        self.elapsed_ms = self.elapsed_ms.max(other.elapsed_ms);
        self.sampler.add(other.sampler);
        self.uninstrumented.add(other.uninstrumented);
        self.sanitizer.add(other.sanitizer);
        Listing::add_all(&mut self.listings, &other.listings);
        self.grid.add(&other.grid);
        // Machines that run side by side share their history, so do not add it up.
        self.earlier_nights = self.earlier_nights.max(other.earlier_nights);
        self.earlier_grid.add(&other.earlier_grid.beyond(&self.earlier_grid));
        for row in &other.targets {
            match self.targets.iter_mut().find(|own| own.target == row.target) {
                Some(own) => own.add_machine(row),
                None => self.targets.push(row.clone()),
            }
        }
    }
}

fn add_new<T: Clone + PartialEq>(all: &mut Vec<T>, items: &[T]) {
    for item in items {
        if !all.contains(item) {
            all.push(item.clone());
        }
    }
}

impl TargetReport {
    /// Sums the counts. Coverage cannot be summed, so it comes from the machine with more features.
    fn add_machine(&mut self, other: &Self) {
        let executions = self.executions + other.executions;
        let further_budgets = self.further_budgets + other.further_budgets;
        let fuzzed_ms = self.fuzzed_ms + other.fuzzed_ms;
        let since_new = self.fuzzed_since_new_feature_ms + other.fuzzed_since_new_feature_ms;
        let peak_mib = self.peak_mib.max(other.peak_mib);
        let furthest =
            if other.latest().features > self.latest().features { other } else { &*self };
        *self = Self { executions, further_budgets, fuzzed_ms, peak_mib, ..furthest.clone() };
        self.fuzzed_since_new_feature_ms = since_new;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// A report whose number of cases equals its seed.
    fn campaign(seed: u64) -> Report {
        Report { cases: seed, state: State::Finished, ..Report::new(seed, 1) }
    }

    fn merged(reports: &[&Report]) -> Report {
        let mut sum = ReportSum::default();
        for &report in reports {
            sum.add(report.clone());
        }
        sum.into_report()
    }

    #[test]
    fn each_campaign_counts_once_in_any_order_and_any_nesting() {
        let [a, b, c] = [1, 10, 100].map(campaign);
        let (ab, bc) = (merged(&[&a, &b]), merged(&[&b, &c]));
        assert_eq!([merged(&[&a, &ab]).cases, merged(&[&ab, &a]).cases], [11, 11]);
        assert_eq!(merged(&[&ab, &bc]).cases, 111);
        assert_eq!(merged(&[&c, &merged(&[&bc, &ab]), &ab]).merged_seeds.len(), 3);
    }

    #[test]
    fn a_merge_without_its_parts_is_added_whole_and_says_if_it_overlaps() {
        let [a, b, c] = [1, 10, 100].map(campaign);
        let whole = |report: Report| Report { campaigns: Vec::new(), ..report };
        let (ab, bc) = (whole(merged(&[&a, &b])), whole(merged(&[&b, &c])));
        assert_eq!([merged(&[&a, &ab]).cases, merged(&[&ab, &b, &c]).cases], [11, 111]);
        let both = merged(&[&ab, &bc]);
        assert_eq!((both.cases, both.merged_seeds.len()), (121, 3));
        assert!(both.warnings.iter().any(|warning| warning.contains("counted twice")));
    }

    #[test]
    fn a_campaign_s_last_report_replaces_an_earlier_one() {
        let last = campaign(10);
        let earlier = Report { cases: 3, state: State::Running, ..last.clone() };
        assert_eq!(merged(&[&earlier]).state, State::Interrupted);
        for sum in [merged(&[&merged(&[&earlier]), &last]), merged(&[&last, &earlier])] {
            assert_eq!((sum.cases, sum.state), (10, State::Finished));
        }
    }

    #[test]
    fn the_lcov_file_of_two_revisions_names_only_the_files_of_the_first() {
        let on = |seed: u64, file: &str| {
            let revision = serde_json::json!({"commit": file, "changed": false, "sources": file});
            let listing = serde_json::json!({"file": file, "text": "a\n", "blocks": [{
                "first_line": 1, "last_line": 1, "cases": seed,
                "must_run": true, "is_changed": false,
            }]});
            let listings = vec![serde_json::from_value(listing).unwrap()];
            Report {
                revision: serde_json::from_value(revision).unwrap(),
                listings,
                ..campaign(seed)
            }
        };
        let lcov = merged(&[&on(1, "new.rs"), &on(2, "old.rs"), &on(4, "new.rs")]).lcov();
        assert!(lcov.contains("SF:new.rs") && lcov.contains("DA:1,5") && !lcov.contains("old.rs"));
    }

    #[test]
    fn a_seed_that_is_used_on_two_days_makes_two_campaigns() {
        let on = |day: &str| Report { started: Some(day.to_owned()), ..campaign(10) };
        let both = merged(&[&on("2026-01-02"), &on("2026-01-01")]);
        assert_eq!((both.cases, both.started.unwrap()), (20, "2026-01-01".to_owned()));
    }
}
