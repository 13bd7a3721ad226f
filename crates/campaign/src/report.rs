//! A campaign's report: its statistics, findings and failures, and the files that hold them.

use std::path::{Path, PathBuf};

use hiring_coverage::Listing;
use hiring_gen::space::Grid;
use hiring_harness::fuzzing::Target;
use hiring_harness::{Finding, HarnessError, Revision, Summary};
use hiring_problem::file;
use serde::{Deserialize, Serialize};

use crate::lines::is_about_missed_changes;
use crate::uninstrumented::{Enumeration, UninstrumentedReport};

/// When a target has this many `Sample`s, every second one is dropped.
const MAX_SAMPLES: usize = 400;

/// How far a campaign got.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum State {
    /// Still running, or killed after the report was written.
    Running,
    /// Stopped early on request.
    Interrupted,
    /// Ran to its end.
    Finished,
}

/// A target's coverage and memory use at one moment.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Sample {
    /// Time since fuzzing began.
    pub elapsed_ms: u64,
    /// Code edges reached so far.
    pub edges: u64,
    /// libFuzzer's finer measure of coverage, which also tells an edge's hit counts apart.
    pub features: u64,
    /// Peak resident memory of the process then running.
    pub peak_mib: u64,
}

/// What one target did.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct TargetReport {
    /// The target.
    pub target: Target,
    /// Inputs run.
    pub executions: u64,
    /// How many budgets were tried on those inputs, besides each input's own W.
    #[serde(default)]
    pub further_budgets: u64,
    /// Time spent on the target, summed over jobs.
    pub fuzzed_ms: u64,
    /// Size of the corpus that earlier campaigns left.
    pub resumed_inputs: usize,
    /// Size of the corpus now.
    pub inputs: usize,
    /// The most resident memory that any of its processes took.
    pub peak_mib: u64,
    /// Coverage and memory over time.
    pub samples: Vec<Sample>,
    /// The feature count of the initial corpus.
    pub features_at_start: Option<u64>,
    /// When the last new feature was found, counted from the start of fuzzing.
    pub last_new_feature_ms: Option<u64>,
    /// How much of `fuzzed_ms` came after the last new feature.
    #[serde(default)]
    pub fuzzed_since_new_feature_ms: u64,
}

impl TargetReport {
    pub(crate) fn new(target: Target, resumed_inputs: usize) -> Self {
        Self {
            target,
            executions: 0,
            further_budgets: 0,
            fuzzed_ms: 0,
            resumed_inputs,
            inputs: resumed_inputs,
            peak_mib: 0,
            samples: Vec::new(),
            features_at_start: None,
            last_new_feature_ms: None,
            fuzzed_since_new_feature_ms: 0,
        }
    }

    /// The last sample, or zeros.
    pub fn latest(&self) -> Sample {
        self.samples.last().copied().unwrap_or_default()
    }

    pub(crate) fn record(&mut self, sample: Sample) {
        let latest = self.latest();
        self.peak_mib = self.peak_mib.max(sample.peak_mib);
        if self.features_at_start.is_some_and(|start| sample.features > latest.features.max(start))
        {
            self.last_new_feature_ms = Some(sample.elapsed_ms);
            self.fuzzed_since_new_feature_ms = 0;
        }
        if self.samples.len() >= MAX_SAMPLES {
            self.samples = self.samples.iter().copied().step_by(2).collect();
        }
        let (edges, features) =
            (sample.edges.max(latest.edges), sample.features.max(latest.features));
        self.samples.push(Sample { edges, features, ..sample });
    }

    /// Features beyond those of the initial corpus.
    pub fn new_features(&self) -> u64 {
        self.features_at_start.map_or(0, |start| self.latest().features.saturating_sub(start))
    }
}

/// Statistics of the sampler: the campaign's runs of `hiring verify` with fresh seeds.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
#[non_exhaustive]
pub struct SamplerReport {
    /// Cases judged.
    pub cases: u64,
    /// Time spent on the sampler, summed over jobs.
    pub sampled_ms: u64,
    /// The most workers in any case.
    pub max_workers: usize,
}

impl SamplerReport {
    pub(crate) fn add(&mut self, other: Self) {
        self.cases += other.cases;
        self.sampled_ms += other.sampled_ms;
        self.max_workers = self.max_workers.max(other.max_workers);
    }
}

/// What all targets did under AddressSanitizer.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub(crate) struct SanitizerReport {
    pub executions: u64,
    pub fuzzed_ms: u64,
    pub peak_mib: u64,
}

impl SanitizerReport {
    pub fn add(&mut self, other: Self) {
        self.executions += other.executions;
        self.fuzzed_ms += other.fuzzed_ms;
        self.peak_mib = self.peak_mib.max(other.peak_mib);
    }
}

/// The outcome of a campaign. It is also what `--json` prints.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Report {
    /// The version of this format.
    pub version: u32,
    /// The first RNG seed is derived from this value, and each further process takes the next.
    pub seed: u64,
    /// Inputs run, over all targets.
    pub cases: u64,
    /// How far the campaign got.
    pub state: State,
    /// The toolchain and its checks, in words.
    pub toolchain: String,
    /// Processes at a time.
    pub jobs: usize,
    /// Time since fuzzing began.
    pub elapsed_ms: u64,
    /// Each target's figures.
    pub targets: Vec<TargetReport>,
    /// One finding for each cause, in the order found.
    pub findings: Vec<Finding>,
    /// Why the harness cannot vouch for this campaign. Empty if it can.
    pub failures: Vec<String>,
    /// Things to know that are neither findings nor failures.
    pub warnings: Vec<String>,
    /// Statistics of the `hiring verify` runs.
    #[serde(default)]
    pub sampler: SamplerReport,
    /// Statistics of the `hiring uninstrumented` runs.
    #[serde(default)]
    pub uninstrumented: UninstrumentedReport,
    /// Counts of the instances judged, by size and largest value.
    #[serde(default)]
    pub grid: Grid,
    /// How many campaigns ran in this checkout before this one.
    #[serde(default)]
    pub earlier_nights: u64,
    /// The sizes and values that those campaigns reached.
    #[serde(default)]
    pub earlier_grid: Grid,
    /// The seeds of the campaigns that were merged into this one, if it is a merge.
    #[serde(default)]
    pub merged_seeds: Vec<u64>,
    /// The code that was tested, once it is built.
    #[serde(default)]
    pub revision: Option<Revision>,
    /// In a merge, the revisions besides `revision` that some machine tested.
    #[serde(default)]
    pub other_revisions: Vec<Revision>,
    /// When the campaign began, as in `2026-01-31T01:17:00Z`. For a merge, the earliest start.
    #[serde(default)]
    pub started: Option<String>,
    /// Describes the commit that changes were measured from, if the campaign checked that all
    /// changed code ran. If such a campaign is clean, the next one measures from its commit.
    #[serde(default)]
    pub checked_since: Option<String>,
    /// The folders of earlier findings that were tried again, and now pass.
    #[serde(default)]
    pub fixed_findings: Vec<PathBuf>,
    /// Fuzz targets that a user added to the checkout. A campaign does not run them.
    #[serde(default)]
    pub targets_not_run: Vec<String>,
    #[serde(default)]
    pub(crate) enumeration: Option<Enumeration>,
    #[serde(default)]
    pub(crate) sanitizer: SanitizerReport,
    /// The code under test, with line counts from `hiring verify` and the fuzz corpora.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(crate) listings: Vec<Listing>,
    /// In a merge, the report of each campaign, without its findings.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(crate) campaigns: Vec<Report>,
}

impl Report {
    /// File name of the HTML report, in the output folder.
    pub const PAGE: &str = "report.html";
    /// File name of the JSON report.
    pub const DATA: &str = "report.json";
    /// File name of the fuzz corpora, for merging and resuming.
    pub const INPUTS: &str = "inputs.json";
    /// File name of the line coverage, for other tools.
    const LCOV: &str = "lcov.info";
    /// All files that a campaign writes beside its findings.
    #[doc(hidden)]
    pub const FILES: [&str; 4] = [Self::PAGE, Self::DATA, Self::INPUTS, Self::LCOV];

    pub(crate) fn new(seed: u64, jobs: usize) -> Self {
        Self {
            version: 1,
            seed,
            cases: 0,
            state: State::Running,
            toolchain: "a toolchain not yet chosen".to_owned(),
            jobs,
            elapsed_ms: 0,
            targets: Vec::new(),
            findings: Vec::new(),
            failures: Vec::new(),
            warnings: Vec::new(),
            sampler: SamplerReport::default(),
            uninstrumented: UninstrumentedReport::default(),
            grid: Grid::default(),
            earlier_nights: 0,
            earlier_grid: Grid::default(),
            merged_seeds: Vec::new(),
            revision: None,
            other_revisions: Vec::new(),
            started: None,
            checked_since: None,
            fixed_findings: Vec::new(),
            targets_not_run: Vec::new(),
            enumeration: None,
            sanitizer: SanitizerReport::default(),
            listings: Vec::new(),
            campaigns: Vec::new(),
        }
    }

    /// Adds a finding and returns true, unless a finding with the same cause is already listed.
    pub(crate) fn add_finding(&mut self, finding: &Finding) -> bool {
        let is_new = self.findings.iter().all(|earlier| earlier.cause != finding.cause);
        self.findings.extend(is_new.then(|| finding.clone()));
        is_new
    }

    pub(crate) fn add_sampled(&mut self, summary: &Summary) {
        let max_workers =
            summary.sources.values().map(|tally| tally.max_workers).max().unwrap_or(0);
        self.sampler.add(SamplerReport {
            cases: summary.all_cases(),
            sampled_ms: summary.elapsed_ms,
            max_workers,
        });
        self.grid.add(&summary.grid);
        if let Some(search) = &summary.search {
            Listing::add_all(&mut self.listings, &search.listings);
        }
    }

    /// How many lists of workers the solver was judged on. The targets `overflow` and `parse` do
    /// not run the solver, so their executions do not count.
    pub fn lists_judged(&self) -> u64 {
        let solving = self.targets.iter().filter(|row| row.target.encoding().is_some());
        let of_targets: u64 = solving.map(|row| row.executions).sum();
        self.sampler.cases + self.uninstrumented.lists + of_targets
    }

    /// How many instances were judged: a list of workers counts once for each budget tried.
    pub fn instances_judged(&self) -> u64 {
        let of_targets: u64 = self.targets.iter().map(|row| row.further_budgets).sum();
        self.lists_judged() + self.uninstrumented.further_budgets + of_targets
    }

    /// All the code that was tested: more than one revision only in a merge.
    pub fn revisions(&self) -> impl Iterator<Item = &Revision> {
        self.revision.iter().chain(&self.other_revisions)
    }

    pub(crate) fn is_clean(&self) -> bool {
        self.state == State::Finished && self.findings.is_empty() && self.failures.is_empty()
    }

    /// The result in a few words.
    pub fn headline(&self) -> String {
        let found = match self.findings.len() {
            0 => "no finding".to_owned(),
            1 => "1 finding".to_owned(),
            count => format!("{count} findings"),
        };
        if !self.failures.iter().all(|failure| is_about_missed_changes(failure)) {
            return format!("The harness failed: {found}, but do not rely on that");
        }
        match self.state {
            _ if !self.failures.is_empty() => format!("Changed code never ran: {found}"),
            State::Running => format!("Still running, or killed: {found} so far"),
            State::Interrupted => format!("Interrupted: {found} so far"),
            State::Finished if self.is_clean() => format!("Clean: {found}"),
            State::Finished => found,
        }
    }

    /// The report as JSON, with the totals `instances` and `lists` added for convenience.
    pub fn to_json(&self) -> Result<serde_json::Value, HarnessError> {
        let mut json =
            serde_json::to_value(self).map_err(HarnessError::failed_to("describe the campaign"))?;
        json["instances"] = self.instances_judged().into();
        json["lists"] = self.lists_judged().into();
        Ok(json)
    }

    /// The line counts in LCOV format. Tools that read it take the sources from one checkout, so a
    /// merge of several revisions includes only the campaigns that tested the first.
    pub(crate) fn lcov(&self) -> String {
        if self.other_revisions.is_empty() || self.campaigns.is_empty() {
            return Listing::lcov(&self.listings);
        }
        let mut listings = Vec::new();
        for campaign in self.campaigns.iter().filter(|it| it.revision == self.revision) {
            Listing::add_all(&mut listings, &campaign.listings);
        }
        Listing::lcov(&listings)
    }

    pub(crate) fn save(&self, out: &Path) -> Result<(), HarnessError> {
        file::write(&out.join(Self::DATA), self.to_json()?.to_string().as_bytes())?;
        file::write(&out.join(Self::LCOV), self.lcov().as_bytes())?;
        Ok(file::write(&out.join(Self::PAGE), crate::page::page(self).as_bytes())?)
    }
}

/// Adds a message, unless it is a duplicate or the list is already too long to read.
pub(crate) fn push_once(list: &mut Vec<String>, text: String) {
    if list.len() < 20 && !list.contains(&text) {
        list.push(text);
    }
}
