//! The figures of a campaign.

use std::path::Path;

use hiring_harness::fuzzing::Target;
use hiring_harness::{Finding, HarnessError};
use hiring_problem::file;
use serde::Serialize;

/// Past this many samples of a target, every other one is dropped.
const MAX_SAMPLES: usize = 400;

/// How far a campaign got.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum State {
    /// Still going, or killed since this was written.
    Running,
    /// Stopped early on request.
    Interrupted,
    /// At its end.
    Finished,
}

/// A target at one moment.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Sample {
    /// Since fuzzing began.
    pub elapsed_ms: u64,
    /// Code edges reached so far.
    pub edges: u64,
    /// libFuzzer's finer measure: edges, by how often they ran.
    pub features: u64,
    /// Peak resident memory of the process then running.
    pub peak_mib: u64,
}

/// What one target did.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct TargetReport {
    /// Which one.
    pub target: Target,
    /// Inputs run.
    pub executions: u64,
    /// Time given to it, summed over jobs.
    pub fuzzed_ms: u64,
    /// Inputs learned by earlier runs, from which this one resumed.
    pub resumed_inputs: usize,
    /// Inputs kept now.
    pub inputs: usize,
    /// The most resident memory that any of its processes took.
    pub peak_mib: u64,
    /// Coverage and memory over time.
    pub samples: Vec<Sample>,
}

impl TargetReport {
    pub(crate) fn new(target: Target, resumed_inputs: usize) -> Self {
        Self {
            target,
            executions: 0,
            fuzzed_ms: 0,
            resumed_inputs,
            inputs: resumed_inputs,
            peak_mib: 0,
            samples: Vec::new(),
        }
    }

    /// The last sample, or zeros.
    pub fn latest(&self) -> Sample {
        self.samples.last().copied().unwrap_or_default()
    }

    pub(crate) fn record(&mut self, sample: Sample) {
        let latest = self.latest();
        self.peak_mib = self.peak_mib.max(sample.peak_mib);
        if self.samples.len() >= MAX_SAMPLES {
            self.samples = self.samples.iter().copied().step_by(2).collect();
        }
        let (edges, features) =
            (sample.edges.max(latest.edges), sample.features.max(latest.features));
        self.samples.push(Sample { edges, features, ..sample });
    }
}

/// The outcome of a campaign. It is also what `--json` prints.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Report {
    /// The version of this format.
    pub version: u32,
    /// From which libFuzzer's seeds are counted up, one for each process.
    pub seed: u64,
    /// Inputs run, over all targets.
    pub cases: u64,
    /// How far it got.
    pub state: State,
    /// The toolchain and its checks, in words.
    pub toolchain: String,
    /// Processes at a time.
    pub jobs: usize,
    /// Since fuzzing began.
    pub elapsed_ms: u64,
    /// Each target's figures.
    pub targets: Vec<TargetReport>,
    /// One for each cause, in the order found.
    pub findings: Vec<Finding>,
    /// Why the harness cannot vouch for this night. Empty if it can.
    pub failures: Vec<String>,
    /// Things to know that are neither.
    pub warnings: Vec<String>,
}

impl Report {
    /// The page's name in the folder of findings.
    pub const PAGE: &str = "report.html";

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
        }
    }

    /// The result in a few words.
    pub fn headline(&self) -> String {
        let found = match self.findings.len() {
            0 => "no finding".to_owned(),
            1 => "1 finding".to_owned(),
            count => format!("{count} findings"),
        };
        match self.state {
            _ if !self.failures.is_empty() => {
                format!("The harness failed: {found}, but do not rely on that")
            }
            State::Running => format!("Still running, or killed: {found} so far"),
            State::Interrupted => format!("Interrupted: {found} so far"),
            State::Finished if self.findings.is_empty() => format!("Clean: {found}"),
            State::Finished => found,
        }
    }

    pub(crate) fn save(&self, out: &Path) -> Result<(), HarnessError> {
        let json =
            serde_json::to_vec(self).map_err(HarnessError::failed_to("describe the campaign"))?;
        file::write(&out.join("report.json"), &json)?;
        Ok(file::write(&out.join(Self::PAGE), crate::html::page(self).as_bytes())?)
    }
}

/// Says a thing once, and no more than a page can hold.
pub(crate) fn note(list: &mut Vec<String>, text: String) {
    if list.len() < 20 && !list.contains(&text) {
        list.push(text);
    }
}
