//! Writes a freshly chosen corpus.

use std::path::Path;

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
}

/// Chooses a corpus, and writes it to a folder that is new, empty, or holds this very corpus.
pub fn create(panel: &Panel<'_>, wish: &Wish, out: &Path) -> Result<Fresh, HarnessError> {
    let refusal = || {
        let cause = "holds other files: name a new or empty folder";
        HarnessError::Usage(format!("{} {cause}", out.display()))
    };
    let is_empty =
        file::list(out).map_err(|error| HarnessError::Usage(error.to_string()))?.is_empty();
    let earlier = (!is_empty).then(|| fresh_corpus_in(out).ok_or_else(refusal)).transpose()?;

    let chosen = choose(panel, wish)?;
    let recipes: Vec<(String, Recipe)> =
        chosen.iter().map(|it| (case_name(it.recipe), it.recipe)).collect();
    let is_same = |corpus: &Corpus| {
        corpus
            .entries()
            .iter()
            .map(|entry| entry.recipe)
            .eq(chosen.iter().map(|it| Some(it.recipe)))
    };
    match earlier {
        Some(corpus) if is_same(&corpus) => {}
        Some(_) => return Err(refusal()),
        None => drop(Corpus::create(out, &recipes).map_err(unwritten)?),
    }

    let rejects = |place: usize, case: usize| chosen[case].rulings[place].is_rejection();
    let cases = recipes.into_iter().enumerate().map(|(case, (name, recipe))| FreshCase {
        name,
        recipe,
        rejects: panel.names(panel.faulty().filter(|&place| rejects(place, case))),
    });
    let survivors =
        panel.faulty().filter(|&place| (0..chosen.len()).all(|case| !rejects(place, case)));
    Ok(Fresh {
        version: 1,
        seed: wish.seed,
        cases: cases.collect(),
        survivors: panel.names(survivors),
    })
}

/// The corpus in a folder that holds nothing else, if an earlier run could have written it.
fn fresh_corpus_in(folder: &Path) -> Option<Corpus> {
    let is_part = |path: &Path| path.ends_with("cases") || path.ends_with("manifest.json");
    let is_alone = file::list(folder).ok()?.iter().all(|path| is_part(path));
    let corpus =
        Corpus::open(folder).ok().filter(|corpus| is_alone && !corpus.entries().is_empty())?;
    corpus.drift().ok()?.is_empty().then_some(corpus)
}

fn unwritten(error: CorpusError) -> HarnessError {
    match error {
        CorpusError::Invalid(cause) => HarnessError::Usage(cause),
        other => HarnessError::Broken(other.to_string()),
    }
}
