//! The contest's two test groups, small and large, and how each export format scores them.

use super::{Format, is_sample};
use crate::Entry;

/// At the contest, tests worth half the points had at most this many workers.
pub const SMALL_GROUP_WORKERS: usize = 5000;
const ALL_POINTS: usize = 100;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum TestGroup {
    Small,
    Large,
}

impl TestGroup {
    pub fn of(entry: &Entry) -> Self {
        if entry.workers <= SMALL_GROUP_WORKERS { Self::Small } else { Self::Large }
    }

    /// The group's folder in a Kattis package. It is numbered because groups run in name order.
    pub fn folder(self) -> &'static str {
        match self {
            Self::Small => "data/secret/1-small",
            Self::Large => "data/secret/2-large",
        }
    }
}

/// The groups that contain a scored case. They share the points equally.
pub(super) struct Scoring {
    cases_by_group: Vec<(TestGroup, usize)>,
}

impl Scoring {
    pub fn of(format: Format, entries: &[&Entry]) -> Self {
        // CMS has no separate samples, so it scores them like other cases.
        let scored = || entries.iter().filter(|entry| format == Format::Cms || !is_sample(entry));
        let count =
            |group: TestGroup| (group, scored().filter(|it| TestGroup::of(it) == group).count());
        let mut cases_by_group = [TestGroup::Small, TestGroup::Large].map(count).to_vec();
        cases_by_group.retain(|&(_, cases)| cases > 0);
        Self { cases_by_group }
    }

    fn points_of_each(&self) -> usize {
        ALL_POINTS / self.cases_by_group.len().max(1)
    }

    /// The scoring section of the problem statement, in LaTeX.
    pub fn statement(&self) -> String {
        if self.cases_by_group.len() < 2 {
            return String::new();
        }
        format!(
            "\n\\section*{{Scoring}}\nThere are two groups of tests, each worth half the points. \
             In the first, $N \\le {SMALL_GROUP_WORKERS}$.\n"
        )
    }

    /// Lines for `task.yaml`. A group's score is that of its worst case.
    pub fn cms_settings(&self) -> String {
        let group =
            |(_, cases): &(TestGroup, usize)| format!("[{}, {cases}]", self.points_of_each());
        let groups: Vec<String> = self.cases_by_group.iter().map(group).collect();
        let cases: usize = self.cases_by_group.iter().map(|(_, cases)| cases).sum();
        format!("score_type_parameters: [{}]\nn_input: {cases}\n", groups.join(", "))
    }

    /// The path and text of each `testdata.yaml` in a legacy Kattis package.
    pub fn legacy_kattis_files(&self) -> Vec<(String, String)> {
        let points = self.points_of_each();
        let mut settings = vec![
            ("data", "on_reject: continue\nrange: 0 100\ngrader_flags: ignore_sample\n".to_owned()),
            ("data/sample", "range: 0 0\naccept_score: 0\ngrader_flags: first_error\n".to_owned()),
            ("data/secret", "grader_flags: first_error accept_if_any_accepted\n".to_owned()),
        ];
        for &(group, _) in &self.cases_by_group {
            let mut text = format!(
                "on_reject: break\ngrader_flags: min\naccept_score: {points}\nrange: 0 {points}\n"
            );
            if group == TestGroup::Small {
                text += &format!("input_validator_flags: --max-workers {SMALL_GROUP_WORKERS}\n");
            }
            settings.push((group.folder(), text));
        }
        let file = |(folder, text): (&str, String)| (format!("{folder}/testdata.yaml"), text);
        settings.into_iter().map(file).collect()
    }

    /// The group settings for a 2025-09 Kattis package. They omit points, since BAPCtools refuses a
    /// package that sets them.
    pub fn kattis_2025_files(&self) -> Vec<(String, String)> {
        if self.cases_by_group.iter().all(|&(group, _)| group != TestGroup::Small) {
            return Vec::new();
        }
        let text = format!("input_validator_args: [--max-workers, \"{SMALL_GROUP_WORKERS}\"]\n");
        vec![(format!("{}/test_group.yaml", TestGroup::Small.folder()), text)]
    }
}
