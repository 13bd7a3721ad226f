//! Writes a freshly chosen corpus, or refreshes an earlier one.

use std::fs;
use std::path::Path;

use hiring_corpus::{Corpus, CorpusError, Refreshed, case_name};
use hiring_gen::Recipe;
use hiring_harness::{HarnessError, consult_oracles};
use hiring_problem::file::FileError;
use hiring_problem::{Instance, Limits};
use serde::Serialize;

use crate::panel::Question;
use crate::{Panel, Record, Role, Wish, choose};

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
    /// What came and went.
    #[serde(flatten)]
    pub changes: Refreshed,
}

/// Chooses a corpus and writes it to a new or empty folder. If the folder holds a corpus that was made
/// so, its generated cases are replaced, and all that its owner has added or changed stays.
pub fn create(panel: &Panel<'_>, wish: &Wish, out: &Path) -> Result<Fresh, HarnessError> {
    // A folder that will be refused is refused before the long work.
    Corpus::open_to_refresh(out).map_err(unwritten)?;
    let chosen = choose(panel, wish)?;
    let rejects = |place: usize, case: usize| chosen[case].rulings[place].is_rejection();
    let survives = |&place: &usize| (0..chosen.len()).all(|case| !rejects(place, case));
    let mut survivors: Vec<usize> = panel.faulty().filter(survives).collect();

    fs::create_dir_all(out).map_err(FileError::during("create", out))?;
    let recipes: Vec<Recipe> = chosen.iter().map(|it| it.recipe).collect();
    let record = Record::of(panel, wish, out);
    let changes =
        Corpus::refresh(out, &recipes, &record, !survivors.is_empty()).map_err(unwritten)?;
    let corpus = Corpus::open(out).map_err(unwritten)?;
    let is_kept = |name| changes.kept.contains(name) || changes.edited.contains(name);
    for entry in corpus.entries().iter().filter(|entry| is_kept(&entry.name)) {
        if !survivors.is_empty() {
            let instance = corpus.instance(entry).map_err(unwritten)?;
            survivors = survivors_of(panel, wish, &instance, survivors)?;
        }
    }
    let cases = recipes.into_iter().enumerate().map(|(case, recipe)| FreshCase {
        name: case_name(recipe),
        recipe,
        rejects: panel.names(panel.faulty().filter(|&place| rejects(place, case))),
    });
    Ok(Fresh {
        version: 1,
        seed: wish.seed,
        cases: cases.collect(),
        survivors: panel.names(survivors),
        warnings: panel.warnings(),
        changes,
    })
}

/// Those of the `programs` that a case of the owner's does not reject.
fn survivors_of(
    panel: &Panel<'_>,
    wish: &Wish,
    instance: &Instance,
    programs: Vec<usize>,
) -> Result<Vec<usize>, HarnessError> {
    let optimum = consult_oracles(instance)?;
    let mut survivors = Vec::new();
    for place in programs {
        let is_zoo = panel.contestants[place].role == Role::Zoo;
        let applies = instance.is_within(if is_zoo { Limits::Contest } else { wish.limits });
        if !applies || panel.rejection(place, Question::new(instance, &optimum), true)?.is_none() {
            survivors.push(place);
        }
    }
    Ok(survivors)
}

pub(crate) fn unwritten(error: CorpusError) -> HarnessError {
    match error {
        CorpusError::Invalid(cause) => HarnessError::Usage(cause),
        CorpusError::File(cause) if cause.is_too_large() => HarnessError::Usage(cause.to_string()),
        other => HarnessError::Broken(other.to_string()),
    }
}
