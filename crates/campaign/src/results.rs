//! Reads and writes a results folder: a report, the findings and the fuzz corpora. Nothing else has
//! to be carried from one machine or campaign to another.
//!
//! An unreadable file here is always an error. Skipping it would lose a finding or a campaign's
//! inputs, and the next write would make the loss permanent.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use hiring_harness::fuzzing::Target;
use hiring_harness::{Checkout, Finding, HarnessError, Session};
use hiring_problem::file;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use crate::Report;
use crate::corpus::TargetCorpus;

const VERSION: u32 = 1;

/// The corpora and findings of any number of folders. Resuming and merging both read everything
/// before they write, so that bad input changes nothing.
#[derive(Default)]
pub(crate) struct Results {
    pub corpora: Corpora,
    findings: Vec<SavedFinding>,
}

impl Results {
    pub fn add(&mut self, folder: &Path) -> Result<(), HarnessError> {
        self.corpora.add(folder)?;
        self.findings.extend(SavedFinding::all_in(folder)?);
        Ok(())
    }

    /// Writes the findings and corpora to `out`, which must be the session's output folder. Also
    /// adds the corpora to `checkout`, if given. Returns the copied findings.
    pub fn write_to(
        &self,
        out: &Path,
        session: &Session,
        checkout: Option<&Checkout>,
    ) -> Result<Vec<Finding>, HarnessError> {
        let mut copies = Vec::new();
        for saved in &self.findings {
            let copy = Finding::copy(&saved.folder, session)?;
            if let Some(error) = copy.save_error {
                return Err(HarnessError::Broken(error));
            }
            copies.push(copy);
        }
        if let Some(checkout) = checkout {
            self.corpora.add_to(checkout)?;
        }
        self.corpora.save(out)?;
        Ok(copies)
    }
}

/// The inputs of each target.
#[derive(Default)]
pub(crate) struct Corpora(BTreeMap<Target, BTreeSet<Vec<u8>>>);

#[derive(Serialize, Deserialize)]
struct CorporaFile {
    version: u32,
    /// In hexadecimal.
    inputs: BTreeMap<Target, Vec<String>>,
}

impl Corpora {
    /// Adds the inputs stored in a folder, if it has any.
    pub fn add(&mut self, folder: &Path) -> Result<(), HarnessError> {
        let path = folder.join(Report::INPUTS);
        let Some(stored) = read_json::<CorporaFile>(&path)? else { return Ok(()) };
        for (target, inputs) in stored.inputs {
            let decoded: Result<Vec<Vec<u8>>, _> = inputs.iter().map(hex::decode).collect();
            let decoded = decoded
                .map_err(|error| damaged(&path, format!("an input of {target}: {error}")))?;
            self.0.entry(target).or_default().extend(decoded);
        }
        Ok(())
    }

    /// The corpus of every target, whether or not it ran in this campaign.
    pub fn of_checkout(checkout: &Checkout) -> Result<Self, HarnessError> {
        let mut corpora = Self::default();
        for target in Target::all() {
            let contents = TargetCorpus::open(checkout, target)?.contents()?;
            corpora.0.insert(target, contents.into_iter().map(|input| input.bytes).collect());
        }
        Ok(corpora)
    }

    pub fn count(&self, target: Target) -> Option<usize> {
        self.0.get(&target).map(BTreeSet::len)
    }

    fn add_to(&self, checkout: &Checkout) -> Result<(), HarnessError> {
        for (&target, inputs) in &self.0 {
            TargetCorpus::open(checkout, target)?.add(inputs.iter().cloned().collect())?;
        }
        Ok(())
    }

    pub fn save(&self, folder: &Path) -> Result<(), HarnessError> {
        let mut stored = CorporaFile { version: VERSION, inputs: BTreeMap::new() };
        for (&target, inputs) in &self.0 {
            stored.inputs.insert(target, inputs.iter().map(hex::encode).collect());
        }
        let json =
            serde_json::to_vec(&stored).map_err(HarnessError::failed_to("describe the inputs"))?;
        Ok(file::write(&folder.join(Report::INPUTS), &json)?)
    }
}

/// `None` if the folder has no report.
pub(crate) fn read_report(folder: &Path) -> Result<Option<Report>, HarnessError> {
    read_json(&folder.join(Report::DATA))
}

/// A finding, and the folder that it is in now.
pub(crate) struct SavedFinding {
    pub folder: PathBuf,
    pub finding: Finding,
}

impl SavedFinding {
    /// Every finding in a results folder, whether or not the folder's report lists it. A campaign
    /// that failed early lists none of the findings that it should have retried.
    pub fn all_in(results: &Path) -> Result<Vec<Self>, HarnessError> {
        let mut all = Vec::new();
        for folder in file::list(results)? {
            if folder.join(Finding::FILE).exists() {
                all.push(Self { finding: Finding::load(&folder)?, folder });
            }
        }
        Ok(all)
    }
}

fn read_json<T: DeserializeOwned>(path: &Path) -> Result<Option<T>, HarnessError> {
    if !path.exists() {
        return Ok(None);
    }
    let bytes = file::read(path).map_err(|error| HarnessError::Usage(error.to_string()))?;
    let json: serde_json::Value =
        serde_json::from_slice(&bytes).map_err(|error| damaged(path, error))?;
    if json["version"] != VERSION {
        let cause = format!("format version {} is unknown to this release", json["version"]);
        return Err(damaged(path, cause));
    }
    serde_json::from_value(json).map(Some).map_err(|error| damaged(path, error))
}

fn damaged(path: &Path, cause: impl std::fmt::Display) -> HarnessError {
    HarnessError::Usage(format!("{}: {cause}", path.display()))
}
