//! Writes a new corpus.
//!
//! It begins as *provisional*, with its manifest written first. So a folder in which the writing was
//! cut short says what it holds, and a second try may replace it.

use std::fs;
use std::path::Path;

use hiring_gen::Recipe;
use hiring_oracle::reference;
use hiring_oracle::text::team_bytes;
use hiring_problem::file::{self, FileError};

use super::{Corpus, Files, MANIFEST, answer_path, input_path, lock};
use crate::CorpusError;
use crate::manifest::{self, check_name, sha256};
use crate::recipes::RequiredRecipes;

impl Corpus {
    /// Writes a corpus of just these cases, in this order, to a folder that holds no other.
    #[deprecated(note = "use `create_provisional` and then `make_final`")]
    pub fn create(folder: &Path, cases: &[(String, Recipe)]) -> Result<Self, CorpusError> {
        let mut corpus = Self::create_provisional(folder, cases)?;
        corpus.make_final()?;
        Ok(corpus)
    }

    /// Writes a corpus of just these cases, in this order. The next such call may replace it, until
    /// [`Corpus::make_final`] or [`Corpus::add`].
    pub fn create_provisional(
        folder: &Path,
        cases: &[(String, Recipe)],
    ) -> Result<Self, CorpusError> {
        let mut corpus = Self::from_files(folder.to_owned(), Files::new())?;
        corpus.manifest.standard = RequiredRecipes::None;
        corpus.manifest.is_provisional = true;
        cases.iter().try_for_each(|(name, _)| check_name(name))?;
        let sources = cases.iter().map(|(name, recipe)| (name.clone(), Some(*recipe))).collect();
        let mut files = corpus.files_of(sources, |_, _, _| Ok(()))?;

        let _lock = lock(folder)?;
        remove_earlier_try(folder)?;
        let manifest = files.remove_entry(MANIFEST);
        for (path, bytes) in manifest.into_iter().chain(files) {
            file::write(&folder.join(path), &bytes)?;
        }
        Self::open(folder)
    }

    /// Ends its being provisional.
    pub fn make_final(&mut self) -> Result<(), CorpusError> {
        let _lock = lock(&self.folder)?;
        *self = Self::open(&self.folder)?;
        self.manifest.is_provisional = false;
        let manifest = manifest::render(&self.manifest);
        file::write(&self.folder.join(MANIFEST), &manifest)?;
        self.files.insert(MANIFEST.to_owned(), manifest);
        Ok(())
    }

    /// Whether a new corpus may take its place.
    pub fn is_provisional(&self) -> bool {
        self.manifest.is_provisional
    }

    /// Whether it has only generated cases, each file as it was written, and no other file. One
    /// that is provisional may lack some.
    pub fn is_as_created(&self) -> bool {
        let mut unexplained = self.files.clone();
        for entry in self.entries() {
            let Some(recipe) = entry.recipe else { return false };
            let input = unexplained.remove(&input_path(&entry.name));
            let answer = unexplained.remove(&answer_path(&entry.name));
            let is_whole = !entry.is_filed() || (input.is_some() && answer.is_some());
            let is_edited = input.is_some_and(|input| sha256(&input) != entry.sha256)
                || answer.is_some_and(|answer| !entry.is_filed() || answer != filed_answer(recipe));
            if is_edited || !(is_whole || self.is_provisional()) {
                return false;
            }
        }
        unexplained.keys().eq([MANIFEST])
    }
}

fn filed_answer(recipe: Recipe) -> Vec<u8> {
    team_bytes(&reference(&recipe.build()).team)
}

/// All but its manifest, which explains the folder until the new one replaces it.
fn remove_earlier_try(folder: &Path) -> Result<(), FileError> {
    let mut paths = [file::list(folder)?, file::list(&folder.join("cases"))?].concat();
    paths.retain(|path| file::is_draft(path));
    if let Ok(earlier) = Corpus::open(folder)
        && earlier.is_provisional()
        && earlier.is_as_created()
    {
        let cases = earlier.files.keys().filter(|path| *path != MANIFEST);
        paths.extend(cases.map(|path| folder.join(path)));
    }
    paths
        .iter()
        .try_for_each(|path| fs::remove_file(path).map_err(FileError::during("remove", path)))
}
