//! A finding as it is stored in `finding.json`. Fields are added over time, and never changed.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use hiring_coverage::SuspiciousLines;
use hiring_gen::Recipe;
use hiring_judge::properties::Target;
use hiring_oracle::Price;
use hiring_problem::{Cost, Instance, Limits, file};
use serde::{Deserialize, Serialize};

use crate::subject::is_built_in;
use crate::{Cause, HarnessError, ProgramSpec, Revision, Setup, Verdict, VerdictKind};

const VERSION: u32 = 1;

/// Where a failing input came from.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Origin {
    /// In words: a corpus case, a generator command, a file.
    pub source: String,
    /// The number of the case in its run, counted from 1.
    pub case: Option<u64>,
    /// The generator's parameters for `original.in`, if it was generated.
    pub recipe: Option<Recipe>,
    /// The fuzz target that found the input. The fuzzer's bytes are then saved as `artifact`.
    pub target: Option<Target>,
}

impl Origin {
    /// An origin with only a description: no case number, recipe or fuzz target.
    pub fn new(source: impl Into<String>) -> Self {
        Self { source: source.into(), case: None, recipe: None, target: None }
    }

    pub(crate) fn of_recipe(recipe: Recipe) -> Self {
        Self { recipe: Some(recipe), ..Self::new(format!("hiring gen {recipe}")) }
    }
}

/// How large an input is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Size {
    /// N.
    pub workers: usize,
    /// W.
    pub budget: u64,
    /// The narrowest limits that admit the input.
    pub limits: Limits,
}

impl From<&Instance> for Size {
    fn from(instance: &Instance) -> Self {
        Self {
            workers: instance.workers().len(),
            budget: instance.budget(),
            limits: instance.limits(),
        }
    }
}

/// The size and cost of a team.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct TeamSummary {
    /// The number of members.
    pub count: usize,
    /// The exact cost, as `numerator/denominator`.
    pub cost: String,
}

impl TeamSummary {
    pub(super) fn new(team: &[u32], price: Price) -> Self {
        Self { count: team.len(), cost: Cost::from(price).to_string() }
    }
}

/// A failure that was confirmed, shrunk and explained. All fields but `origin`, `original` and
/// `original_setup` describe the shrunk input.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Finding {
    /// The version of this format.
    pub version: u32,
    /// What kind of thing went wrong.
    pub verdict: VerdictKind,
    /// The details, on one line.
    pub reason: String,
    /// Findings with the same cause count as one bug.
    pub cause: String,
    /// The name of what failed.
    pub subject: String,
    /// The outside program that failed; none for the solver or a function.
    pub program: Option<ProgramSpec>,
    /// Where the original input came from.
    #[serde(flatten)]
    pub origin: Origin,
    /// The size of `original.in`, unless the file holds a fuzzer's raw bytes.
    pub original: Option<Size>,
    /// The size of `shrunk.in`, unless the file holds a fuzzer's raw bytes.
    pub shrunk: Option<Size>,
    /// For our solver: the call options (formatting, chunking and tuning parameters) with which
    /// `shrunk.in` fails, unless they are the defaults.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub setup: Option<Setup>,
    /// The call options with which `original.in` fails.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub original_setup: Option<Setup>,
    /// For our solver: whether the failure is from the instrumented build, which has debug
    /// assertions.
    #[serde(default, rename = "observed", skip_serializing_if = "std::ops::Not::not")]
    pub is_instrumented: bool,
    /// The best team.
    pub expected: Option<TeamSummary>,
    /// The team that the failing solution returned, if that team is well-formed.
    pub actual: Option<TeamSummary>,
    /// The likely kind of bug, if the evidence is strong.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub hint: Option<String>,
    /// What sanitizers and the compiler report for the shrunk input, each as `file:line: what`.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub diagnosis: Vec<String>,
    /// For our solver: the lines run mostly by failing inputs, the most suspicious first.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub suspicious_lines: Vec<SuspiciousLines>,
    /// For our solver: each method that can take the input, and whether the answer is right when
    /// that method is forced.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub forced_methods: BTreeMap<String, bool>,
    /// Whether the folder holds the failing call as a `#[test]`.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub has_test: bool,
    /// The shell command that replays the finding on the commit that the change is based on.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub base_command: Option<String>,
    /// For a `slower` verdict, the limit that was exceeded, as a percentage of the baseline's
    /// figure.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub limit_percent: Option<u64>,
    /// For a `slower` verdict, the commit that was faster.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub against: Option<String>,
    /// The revision of our code that failed; none for another program.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub revision: Option<Revision>,
    /// The folder of the finding, if it was saved.
    pub folder: Option<PathBuf>,
    /// The error, if the finding could not be saved.
    pub save_error: Option<String>,
    /// The shell command that reproduces the failure.
    pub command: Option<String>,
    /// All of the above as text for people to read, with the input.
    pub report: String,
}

impl Finding {
    /// The file that marks a folder as a finding.
    pub const FILE: &str = "finding.json";
    /// The file with a regression test to paste into the solver.
    #[doc(hidden)]
    pub const TEST_FILE: &str = "test.rs";

    /// Reads the finding in a folder.
    pub fn load(folder: &Path) -> Result<Self, HarnessError> {
        let path = folder.join(Self::FILE);
        let bad = |cause: String| HarnessError::Usage(format!("{}: {cause}", path.display()));
        let bytes = file::read(&path).map_err(|error| HarnessError::Usage(error.to_string()))?;
        let parsed = serde_json::from_slice::<serde_json::Value>(&bytes);
        let version = parsed.map_err(|error| bad(error.to_string()))?["version"].clone();
        if version != VERSION {
            return Err(bad(format!(
                "format version {version} is unknown to this release, which reads {VERSION}"
            )));
        }
        serde_json::from_slice(&bytes).map_err(|error| bad(error.to_string()))
    }

    /// Whether the bug is in our own solver or readers, and not in a user's program or function.
    pub fn is_about_our_code(&self) -> bool {
        self.program.is_none() && (is_built_in(&self.subject) || self.origin.target.is_some())
    }

    /// Whether the failure reproduces only in the fuzzer's build.
    pub fn needs_fuzzer(&self) -> bool {
        matches!(Cause::from(&*self.cause), Cause::UnderFuzzer(_))
    }

    pub(crate) fn new(verdict: &Verdict, cause: &Cause, subject: String, origin: Origin) -> Self {
        Self {
            version: VERSION,
            verdict: verdict.kind,
            reason: verdict.reason.clone(),
            cause: cause.to_string(),
            subject,
            program: None,
            origin,
            original: None,
            shrunk: None,
            setup: None,
            original_setup: None,
            is_instrumented: false,
            expected: None,
            actual: None,
            hint: None,
            diagnosis: Vec::new(),
            suspicious_lines: Vec::new(),
            forced_methods: BTreeMap::new(),
            has_test: false,
            base_command: None,
            limit_percent: None,
            against: None,
            revision: None,
            folder: None,
            save_error: None,
            command: None,
            report: String::new(),
        }
    }
}
