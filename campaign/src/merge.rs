//! Joins the results of several machines into one page and one set of inputs.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use hiring_harness::fuzzing::Target;
use hiring_harness::{Checkout, Finding, HarnessError, Session};
use hiring_problem::file;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use crate::Report;
use crate::history::History;
use crate::inputs::Inputs;
use crate::report::note;
use crate::workplace::Workplace;

/// What was learned, in one file beside the report, so that the folder of results is all there is
/// to carry from a machine.
#[derive(Default, Serialize, Deserialize)]
struct Learned {
    version: u32,
    /// In hexadecimal.
    inputs: BTreeMap<Target, BTreeSet<String>>,
}

impl Learned {
    fn save(mut self, out: &Path) -> Result<(), HarnessError> {
        self.version = 1;
        let json =
            serde_json::to_vec(&self).map_err(HarnessError::failed_to("describe the inputs"))?;
        Ok(file::write(&out.join(Report::INPUTS), &json)?)
    }

    fn add_to(&self, checkout: &Checkout) -> Result<(), HarnessError> {
        for (&target, inputs) in &self.inputs {
            let bytes = inputs.iter().map(hex::decode).collect::<Result<_, _>>();
            let damaged = |error| HarnessError::Usage(format!("{}: {error}", Report::INPUTS));
            Inputs::open(checkout, target)?.add(bytes.map_err(damaged)?)?;
        }
        Ok(())
    }
}

pub(crate) fn export_inputs(all: &[Inputs<'_>], out: &Path) -> Result<(), HarnessError> {
    let mut learned = Learned::default();
    for inputs in all {
        let contents = inputs.contents()?.into_iter().map(|input| hex::encode(input.bytes));
        learned.inputs.insert(inputs.target, contents.collect());
    }
    learned.save(out)
}

fn read<T: DeserializeOwned>(path: &Path) -> Result<T, HarnessError> {
    let bad = |cause: String| HarnessError::Usage(format!("{}: {cause}", path.display()));
    let bytes = file::read(path).map_err(|error| HarnessError::Usage(error.to_string()))?;
    let json: serde_json::Value =
        serde_json::from_slice(&bytes).map_err(|it| bad(it.to_string()))?;
    if json["version"] != 1 {
        return Err(bad(format!("format version {} is unknown to this release", json["version"])));
    }
    serde_json::from_value(json).map_err(|error| bad(error.to_string()))
}

/// Joins the `--out` folders of several campaigns in that of the session. In a checkout, their
/// inputs also join those that the next campaign starts from.
pub fn merge(
    folders: &[PathBuf],
    session: &Session,
    checkout: Option<&Checkout>,
) -> Result<Report, HarnessError> {
    let out = session
        .out
        .as_deref()
        .ok_or_else(|| HarnessError::Usage("no folder to merge into".into()))?;
    let _lock = checkout.map(Checkout::lock).transpose()?;
    let reports = folders.iter().map(|folder| read(&folder.join(Report::DATA)));
    let reports: Vec<Report> = reports.collect::<Result<_, _>>()?;
    let (mut merged, mut learned) = (Report::of_no_machine(), Learned::default());
    for (folder, report) in folders.iter().zip(reports) {
        if !merged.add_machine(&report) {
            note(&mut merged.warnings, format!("{} is in the merge already", folder.display()));
        }
        for finding in &report.findings {
            merged.add_finding(&copy_finding(finding, folder, session)?);
        }
        let inputs = folder.join(Report::INPUTS);
        if !inputs.exists() {
            note(&mut merged.warnings, format!("{} holds no inputs", folder.display()));
            continue;
        }
        for (target, inputs) in read::<Learned>(&inputs)?.inputs {
            learned.inputs.entry(target).or_default().extend(inputs);
        }
    }
    for row in &mut merged.targets {
        row.inputs = learned.inputs.get(&row.target).map_or(row.inputs, BTreeSet::len);
    }
    if let Some(checkout) = checkout {
        learned.add_to(checkout)?;
        History::after(&merged).save(checkout)?;
    }
    learned.save(out)?;
    merged.save(out).map(|()| merged)
}

fn copy_finding(
    finding: &Finding,
    from: &Path,
    session: &Session,
) -> Result<Finding, HarnessError> {
    let name = finding.folder.as_deref().and_then(Path::file_name);
    let folder = name.map(|name| from.join(name)).filter(|folder| folder.is_dir());
    folder.map_or_else(|| Ok(finding.clone()), |folder| Finding::copy(&folder, session))
}
