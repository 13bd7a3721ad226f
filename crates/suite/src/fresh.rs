//! Writes a freshly chosen corpus.

use std::path::{Path, PathBuf};

use hiring_corpus::{Corpus, CorpusError, case_name};
use hiring_gen::Recipe;
use hiring_harness::HarnessError;
use hiring_problem::file;
use serde::Serialize;

use crate::{Panel, Wish, choose};

/// A case of a fresh corpus.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct FreshCase {
    /// What the corpus calls it.
    pub name: String,
    /// Builds it.
    pub recipe: Recipe,
    /// The programs that fail on it.
    pub rejects: Vec<String>,
}

/// A fresh corpus. It is also what `--json` prints.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Fresh {
    /// The version of this format.
    pub version: u32,
    /// The seed that it was chosen by.
    pub seed: u64,
    /// The smallest first.
    pub cases: Vec<FreshCase>,
    /// The faulty programs that no case rejects.
    pub survivors: Vec<String>,
    /// Failures of programs that were not counted.
    pub warnings: Vec<String>,
}

/// Chooses a corpus and writes it. The folder must be new or empty, or hold this very corpus, or
/// what an earlier try left: one that was cut short, or that let a wrong program survive.
pub fn create(panel: &Panel<'_>, wish: &Wish, out: &Path) -> Result<Fresh, HarnessError> {
    // Once before the long work, and once after it, when the folder may have changed.
    corpus_in(out)?;
    let chosen = choose(panel, wish)?;
    let earlier = corpus_in(out)?;

    let rejects = |place: usize, case: usize| chosen[case].rulings[place].is_rejection();
    let survives = |&place: &usize| (0..chosen.len()).all(|case| !rejects(place, case));
    let survivors = panel.names(panel.faulty().filter(survives));
    let recipes: Vec<(String, Recipe)> =
        chosen.iter().map(|it| (case_name(it.recipe), it.recipe)).collect();

    match earlier {
        Some(corpus) if !corpus.is_provisional() => {
            let earlier_recipes = corpus.entries().iter().map(|entry| entry.recipe);
            if !earlier_recipes.eq(chosen.iter().map(|it| Some(it.recipe))) {
                return Err(refusal(out));
            }
        }
        _ => {
            let mut corpus = Corpus::create_provisional(out, &recipes).map_err(unwritten)?;
            if survivors.is_empty() {
                corpus.make_final().map_err(unwritten)?;
            }
        }
    }
    let cases = recipes.into_iter().enumerate().map(|(case, (name, recipe))| FreshCase {
        name,
        recipe,
        rejects: panel.names(panel.faulty().filter(|&place| rejects(place, case))),
    });
    let cases = cases.collect();
    Ok(Fresh { version: 1, seed: wish.seed, cases, survivors, warnings: panel.warnings() })
}

/// The corpus that an earlier run wrote to a folder. It is an error if the folder has anything else.
fn corpus_in(folder: &Path) -> Result<Option<Corpus>, HarnessError> {
    let mut paths = file::list(folder).map_err(|error| HarnessError::Usage(error.to_string()))?;
    paths.retain(|path| !file::is_draft(path));
    if paths.is_empty() {
        return Ok(None);
    }
    let is_part = |path: &PathBuf| path.ends_with("cases") || path.ends_with("manifest.json");
    if !paths.iter().all(is_part) {
        return Err(refusal(folder));
    }
    match Corpus::open(folder) {
        Ok(corpus) if corpus.is_as_created() => Ok(Some(corpus)),
        _ => Err(refusal(folder)),
    }
}

fn refusal(folder: &Path) -> HarnessError {
    let cause = "holds other files: name a new or empty folder";
    HarnessError::Usage(format!("{} {cause}", folder.display()))
}

fn unwritten(error: CorpusError) -> HarnessError {
    match error {
        CorpusError::Invalid(cause) => HarnessError::Usage(cause),
        other => HarnessError::Broken(other.to_string()),
    }
}
