//! Implements `hiring corpus new`: chooses cases and writes them to a new or existing corpus.

use std::fs;
use std::path::Path;

use hiring_corpus::{Corpus, CorpusError, Refreshed, case_name};
use hiring_gen::Recipe;
use hiring_harness::{HarnessError, consult_oracles};
use hiring_problem::file::FileError;
use hiring_problem::{Instance, Limits};
use serde::Serialize;

use crate::panel::SolvedCase;
use crate::{Panel, Role, SavedOptions, Wish, choose};

/// A case of a newly generated corpus.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct FreshCase {
    /// The case's name in the corpus.
    pub name: String,
    /// The generator's parameters for the case.
    pub recipe: Recipe,
    /// The programs that fail on the case.
    pub rejects: Vec<String>,
}

/// The result of `corpus new`. `--json` prints this.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Fresh {
    /// The version of this format.
    pub version: u32,
    /// The seed that chose the cases.
    pub seed: u64,
    /// The generated cases, smallest first.
    pub cases: Vec<FreshCase>,
    /// The wrong programs that no case rejects.
    pub survivors: Vec<String>,
    /// Failures that do not count as rejections, such as flaky failures.
    pub warnings: Vec<String>,
    /// The cases that were added, removed and kept.
    #[serde(flatten)]
    pub changes: Refreshed,
}

/// Chooses a corpus that rejects the `panel` of wrong programs, with the user's options in `wish`,
/// and writes it to `out`. An earlier corpus there is *refreshed*: its generated cases are replaced,
/// and whatever the user added or edited is kept.
pub fn create(panel: &Panel<'_>, wish: &Wish, out: &Path) -> Result<Fresh, HarnessError> {
    // Refuse an unsuitable folder now, before the slow selection.
    Corpus::open_to_refresh(out).map_err(to_harness_error)?;
    let chosen = choose(panel, wish)?;
    let rejects = |program: usize, case: usize| chosen[case].rulings[program].is_rejection();
    let survives = |&program: &usize| (0..chosen.len()).all(|case| !rejects(program, case));
    let mut survivors: Vec<usize> = panel.wrong_programs().filter(survives).collect();

    fs::create_dir_all(out).map_err(FileError::during("create", out))?;
    let recipes: Vec<Recipe> = chosen.iter().map(|it| it.recipe).collect();
    let options = SavedOptions::of(panel, wish, out);
    let changes = Corpus::refresh(out, &recipes, &options, !survivors.is_empty())
        .map_err(to_harness_error)?;
    let corpus = Corpus::open(out).map_err(to_harness_error)?;
    let is_kept = |name| changes.kept.contains(name) || changes.edited.contains(name);
    for entry in corpus.entries().iter().filter(|entry| is_kept(&entry.name)) {
        if !survivors.is_empty() {
            let instance = corpus.instance(entry).map_err(to_harness_error)?;
            survivors = survivors_of(panel, wish, &instance, survivors)?;
        }
    }
    let cases = recipes.into_iter().enumerate().map(|(case, recipe)| FreshCase {
        name: case_name(recipe),
        recipe,
        rejects: panel.names(panel.wrong_programs().filter(|&program| rejects(program, case))),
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

/// The `programs` that are not rejected by `instance`, a case that the user added or edited.
fn survivors_of(
    panel: &Panel<'_>,
    wish: &Wish,
    instance: &Instance,
    programs: Vec<usize>,
) -> Result<Vec<usize>, HarnessError> {
    let optimum = consult_oracles(instance)?;
    let mut survivors = Vec::new();
    for program in programs {
        let is_zoo = panel.contestants[program].role == Role::Zoo;
        let applies = instance.is_within(if is_zoo { Limits::Contest } else { wish.limits });
        if !applies
            || panel.rejection(program, SolvedCase::new(instance, &optimum), true)?.is_none()
        {
            survivors.push(program);
        }
    }
    Ok(survivors)
}

pub(crate) fn to_harness_error(error: CorpusError) -> HarnessError {
    match error {
        CorpusError::Invalid(cause) => HarnessError::Usage(cause),
        CorpusError::File(cause) if cause.is_too_large() => HarnessError::Usage(cause.to_string()),
        other => HarnessError::Broken(other.to_string()),
    }
}
