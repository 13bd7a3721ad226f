//! Reads and writes `manifest.json`, which lists a corpus's cases with each one's hash and answer.

use hiring_gen::Recipe;
use hiring_oracle::text::instance_pieces;
use hiring_oracle::{Optimum, Price, exhaustive, ranked, reference};
use hiring_problem::{Cost, Instance, Limits};
use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};

use crate::recipes::RequiredRecipes;
use crate::{CorpusError, case_name};

const VERSION: u32 = 1;
/// A generated case with more workers than this has no files, only a recipe.
const MAX_STORED_WORKERS: usize = 2000;

/// One case of a corpus, as the manifest lists it.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Entry {
    /// The name of the case's files, without the extension.
    pub name: String,
    /// The generator's arguments for the case. `None` for a case that exists only as a file.
    pub recipe: Option<Recipe>,
    /// The number of workers, N.
    pub workers: usize,
    /// The narrowest limits that the input satisfies.
    pub limits: Limits,
    /// The hash of the input's bytes.
    pub sha256: String,
    /// The size of the best team.
    pub count: usize,
    /// The best team's cost, as `numerator/denominator` in lowest terms.
    pub cost: String,
}

impl Entry {
    /// Builds the entry for an instance, and fails if the oracles disagree on it. A case too large
    /// to be stored as files is answered by the `ranked` oracle alone.
    pub(crate) fn measure(
        name: &str,
        recipe: Option<Recipe>,
        instance: &Instance,
        input: &[u8],
    ) -> Result<(Self, Optimum), CorpusError> {
        // Stored answers always use the `reference` oracle. Others may break ties differently.
        let has_files = recipe.is_none() || instance.workers().len() <= MAX_STORED_WORKERS;
        let optimum = if has_files { reference(instance) } else { ranked(instance) };
        let others = [exhaustive(instance).ok(), has_files.then(|| ranked(instance))];
        if others.iter().flatten().any(|other| !other.agrees_with(&optimum)) {
            return Err(CorpusError::OraclesDisagree(name.to_owned()));
        }
        let entry = Self {
            name: name.to_owned(),
            recipe,
            workers: instance.workers().len(),
            limits: instance.limits(),
            sha256: sha256(input),
            count: optimum.team.len(),
            cost: Cost::from(optimum.price).to_string(),
        };
        Ok((entry, optimum))
    }

    /// Whether the case is stored as files, and not only as a recipe.
    pub(crate) fn has_files(&self) -> bool {
        self.recipe.is_none() || self.workers <= MAX_STORED_WORKERS
    }

    /// Parses the recorded cost. `None` if it is not a valid fraction.
    pub fn price(&self) -> Option<Price> {
        let (numerator, denominator) = self.cost.split_once('/')?;
        Some(Cost::new(numerator.parse().ok()?, denominator.parse().ok()?)?.into())
    }

    /// Whether `optimum` has the recorded count and cost.
    pub fn is_answered_by(&self, optimum: &Optimum) -> bool {
        self.count == optimum.team.len() && self.cost == Cost::from(optimum.price).to_string()
    }
}

/// The SHA-256 of some bytes, in lower-case hexadecimal.
pub fn sha256(bytes: &[u8]) -> String {
    hexadecimal(&Sha256::digest(bytes))
}

/// The SHA-256 of an instance's text, computed without holding the whole text in memory.
pub(crate) fn sha256_of_instance(instance: &Instance) -> String {
    let mut hasher = Sha256::new();
    instance_pieces(instance, &mut |piece| hasher.update(piece));
    hexadecimal(&hasher.finalize())
}

fn hexadecimal(bytes: &[u8]) -> String {
    bytes.iter().map(|byte| format!("{byte:02x}")).collect()
}

/// Case names become file names, so only safe characters are allowed.
pub(crate) fn check_name(name: &str) -> Result<(), CorpusError> {
    let is_plain = |each: char| each.is_ascii_alphanumeric() || "-_.".contains(each);
    if name.starts_with(|first: char| first.is_ascii_alphanumeric()) && name.chars().all(is_plain) {
        return Ok(());
    }
    let rule = "use ASCII letters and digits, and after the first also `-`, `_` and `.`";
    Err(CorpusError::Invalid(format!("{name:?} cannot name a case: {rule}")))
}

#[derive(Clone, Debug, Default, Deserialize)]
pub(crate) struct Manifest {
    #[serde(default)]
    pub standard: RequiredRecipes,
    #[serde(default, rename = "provisional")]
    pub is_provisional: bool,
    /// The options that `corpus new` ran with. Only `hiring-suite` interprets them.
    #[serde(default)]
    pub choice: Option<serde_json::Value>,
    /// Cases that the user added, but whose names look generated. A refresh (running `corpus new`
    /// again on the same folder) must keep them.
    #[serde(default)]
    pub added: Vec<String>,
    pub cases: Vec<Entry>,
}

impl Manifest {
    /// The cases that `corpus new` chose, and that a refresh may replace. Such a case is named
    /// after its recipe, is not marked as added, and is at least as large as the one before it.
    pub fn generated(&self) -> Vec<&Entry> {
        let mut generated: Vec<&Entry> = Vec::new();
        for entry in self.cases.iter().filter(|entry| !self.added.contains(&entry.name)) {
            let Some(recipe) = entry.recipe else { continue };
            let is_in_order = generated.last().is_none_or(|last| last.workers <= entry.workers);
            if entry.name == case_name(recipe) && is_in_order {
                generated.push(entry);
            }
        }
        generated
    }
}

pub(crate) fn parse(bytes: &[u8]) -> Result<Manifest, String> {
    #[derive(Deserialize)]
    struct Versioned {
        version: u32,
    }
    let Versioned { version } = serde_json::from_slice(bytes).map_err(|error| error.to_string())?;
    if version != VERSION {
        return Err(format!(
            "format version {version} is unknown to this release, which reads {VERSION}"
        ));
    }
    let manifest: Manifest = serde_json::from_slice(bytes).map_err(|error| error.to_string())?;
    manifest
        .cases
        .iter()
        .try_for_each(|entry| check_name(&entry.name))
        .map_err(|error| error.to_string())?;
    Ok(manifest)
}

/// Writes the manifest with one case a line, which keeps diffs and merges simple.
pub(crate) fn render(manifest: &Manifest) -> Vec<u8> {
    let Manifest { standard, is_provisional, choice, added, cases: entries } = manifest;
    let line = |entry| format!("    {}", serde_json::to_string(entry).expect("plain data"));
    let lines = entries.iter().map(line).collect::<Vec<_>>().join(",\n");
    let standard = match standard {
        RequiredRecipes::First => String::new(),
        _ => format!("  \"standard\": {},\n", serde_json::to_string(standard).expect("a name")),
    };
    let provisional = if *is_provisional { "  \"provisional\": true,\n" } else { "" };
    let choice = choice.as_ref().map(|it| format!("  \"choice\": {it},\n")).unwrap_or_default();
    let added = match &added[..] {
        [] => String::new(),
        names => format!("  \"added\": {},\n", serde_json::to_string(names).expect("names")),
    };
    format!(
        "{{\n  \"version\": {VERSION},\n{standard}{provisional}{choice}{added}  \"cases\": [\n{lines}\n  ]\n}}\n"
    )
    .into_bytes()
}
