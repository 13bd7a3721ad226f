//! The options of `corpus new`, saved in the corpus's manifest so that a later run can reuse them.

use std::path::{Component, Path, PathBuf};

use hiring_corpus::Corpus;
use hiring_harness::{HarnessError, ProgramSpec};
use hiring_problem::Limits;
use serde::{Deserialize, Serialize};

use crate::fresh::to_harness_error;
use crate::{Panel, Role, Wish};

/// The options needed to choose the same corpus again.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct SavedOptions {
    seed: u64,
    cases: usize,
    max_n: Option<usize>,
    limits: Limits,
    /// The wrong programs. Their folders are saved relative to the corpus, so a project can move.
    pub wrong: Vec<ProgramSpec>,
}

impl SavedOptions {
    pub(crate) fn of(panel: &Panel<'_>, wish: &Wish, corpus: &Path) -> Self {
        let wrong = panel.contestants.iter().filter(|it| it.role == Role::Wrong);
        let mut wrong: Vec<ProgramSpec> =
            wrong.filter_map(|it| it.subject.program().cloned()).collect();
        for spec in &mut wrong {
            spec.directory = relative_path(corpus, &spec.directory);
        }
        let max_n = Some(wish.max_workers).filter(|&most| most != usize::MAX);
        Self { seed: wish.seed, cases: wish.cases, max_n, limits: wish.limits, wrong }
    }

    /// Loads the options of the corpus in `folder`, if it has any. A program that is missing from
    /// its recorded folder is looked for in `here`.
    pub fn in_folder(folder: &Path, here: &Path) -> Result<Option<Self>, HarnessError> {
        let corpus = Corpus::open_to_refresh(folder).map_err(to_harness_error)?;
        let mut options: Option<Self> = corpus.choice().map_err(to_harness_error)?;
        for spec in options.iter_mut().flat_map(|options| &mut options.wrong) {
            let has_it = |it: &PathBuf| spec.command.iter().all(|word| it.join(word).exists());
            let recorded = folder.join(&spec.directory).canonicalize().ok();
            spec.directory = recorded.filter(has_it).unwrap_or_else(|| here.to_owned());
        }
        Ok(options)
    }

    /// The saved options as a [`Wish`].
    pub fn wish(&self) -> Wish {
        let max_workers = self.max_n.unwrap_or(usize::MAX).max(1);
        Wish {
            seed: self.seed,
            cases: self.cases.clamp(1, Wish::MAX_CASES),
            max_workers,
            limits: self.limits,
        }
    }
}

/// The relative path from the folder `from` to the folder `to`. Both must exist.
fn relative_path(from: &Path, to: &Path) -> PathBuf {
    let (Ok(from), Ok(to)) = (from.canonicalize(), to.canonicalize()) else { return to.to_owned() };
    let common = from.components().zip(to.components()).take_while(|(from, to)| from == to).count();
    let up = from.components().skip(common).map(|_| Component::ParentDir);
    up.chain(to.components().skip(common)).collect()
}
