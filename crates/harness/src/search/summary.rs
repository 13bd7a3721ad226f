//! The coverage report of a run: which changed lines ran, and which did not.

use std::path::PathBuf;
use std::time::Duration;

use hiring_checkout::InstrumentedBuild;
use hiring_coverage::{
    ChangeRole, Coverage, CoverageStatus, LineRange, Listing, Scope, UnreachableComment,
};
use hiring_problem::Instance;
use serde::{Deserialize, Serialize};

const LEAST_RUN_RANGES: usize = 10;

/// The results of the coverage-guided search. `--json` prints them as `search`.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct SearchSummary {
    /// The base commit of the change, in words. `None` without git.
    pub base: Option<String>,
    /// Why no base was found, if none was. Only uncommitted edits then count as the change.
    #[serde(default)]
    pub why_no_base: Option<String>,
    /// Why there is no usable instrumented build, if there is none. No line then counts as run.
    #[serde(default)]
    pub why_unchecked: Option<String>,
    /// How many cases the search ran.
    pub cases: u64,
    /// Time spent on the search, not counting building and shrinking.
    pub elapsed_ms: u64,
    /// How many blocks of source are under test, not counting those exempt from running.
    pub blocks: usize,
    /// How many of these blocks ran.
    pub blocks_run: usize,
    /// The line ranges that changed or use changed code, in source order.
    pub changed: Vec<LineRange>,
    /// The `// unreachable:` comments that the change adds, and those that are stale.
    #[serde(default)]
    pub comments: Vec<UnreachableComment>,
    /// The changed files outside the solver's crates: those of the judge, the oracles, the
    /// generators and the rest of the harness.
    #[serde(default)]
    pub changed_harness_files: Vec<PathBuf>,
    /// The line ranges under test that the fewest cases ran.
    pub least_run: Vec<LineRange>,
    /// All code under test, with the number of cases that ran each line. Only a campaign uses this.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub listings: Vec<Listing>,
    /// Inputs that run the changed code, if `Gate::inputs_to_keep` asked for some.
    #[serde(skip)]
    pub inputs: Vec<Instance>,
}

impl SearchSummary {
    pub(crate) fn new(
        coverage: &Coverage<'_>,
        build: &InstrumentedBuild,
        cases: u64,
        elapsed: Duration,
    ) -> Self {
        let Coverage { blocks, runs, has_run, .. } = coverage;
        let statuses = blocks.statuses(has_run);
        let count = |wanted: CoverageStatus| statuses.iter().filter(|it| **it == wanted).count();
        let mut least_run = blocks.line_ranges(runs, ChangeRole::Unchanged);
        least_run.retain(|range| range.exempt.is_none());
        least_run.sort_by_key(|range| range.runs.cases);
        least_run.truncate(LEAST_RUN_RANGES);
        let changed = blocks.line_ranges(runs, ChangeRole::Caller);
        let mut harness_files: Vec<_> = build.sources.changed_files().collect();
        harness_files.retain(|file| file.scope == Scope::Command);
        harness_files.retain(|file| changed.iter().all(|range| range.file != file.path));
        Self {
            base: build.base.as_ref().map(ToString::to_string),
            why_no_base: build.base.as_ref().and_then(|base| base.why_unknown.clone()),
            why_unchecked: build.instrumented.as_ref().err().cloned(),
            cases,
            elapsed_ms: elapsed.as_millis() as u64,
            blocks: count(CoverageStatus::Run) + count(CoverageStatus::NotRun),
            blocks_run: count(CoverageStatus::Run),
            changed,
            comments: blocks.comments_to_review(has_run),
            changed_harness_files: harness_files.into_iter().map(|it| it.path.clone()).collect(),
            least_run,
            inputs: Vec::new(),
            listings: blocks.listings(&runs.iter().map(|runs| runs.cases).collect::<Vec<_>>()),
        }
    }

    /// The changed line ranges that had to run and did not.
    pub fn missed(&self) -> impl Iterator<Item = &LineRange> {
        self.changed.iter().filter(|range| range.is_missed())
    }
}
