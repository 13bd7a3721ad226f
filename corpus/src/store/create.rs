//! Creates a corpus from given cases, for library users. `corpus new` uses [`Corpus::refresh`].

use std::path::Path;

use hiring_gen::Recipe;
use hiring_oracle::reference;
use hiring_oracle::text::team_bytes;

use super::{Corpus, MANIFEST, answer_path, input_path, lock};
use crate::manifest::sha256;
use crate::{CorpusError, Entry};

impl Corpus {
    /// Writes a corpus of just these cases, in this order, to a folder that holds no other corpus.
    #[deprecated(note = "use `create_provisional` and then `make_final`")]
    pub fn create(folder: &Path, cases: &[(String, Recipe)]) -> Result<Self, CorpusError> {
        let mut corpus = Self::create_provisional(folder, cases)?;
        corpus.make_final()?;
        Ok(corpus)
    }

    /// Writes a corpus of these cases, in this order, marked *provisional* (unfinished). It replaces
    /// an earlier corpus that [is as created](Corpus::is_as_created), and keeps the cases of any other.
    pub fn create_provisional(
        folder: &Path,
        cases: &[(String, Recipe)],
    ) -> Result<Self, CorpusError> {
        let _lock = lock(folder)?;
        let earlier = Self::open(folder)?;
        let generated =
            if earlier.is_as_created() { earlier.entries().iter().collect() } else { Vec::new() };
        earlier.replace(&generated, cases, None, true)?;
        Self::open(folder)
    }

    /// Marks the corpus as finished.
    pub fn make_final(&mut self) -> Result<(), CorpusError> {
        let _lock = lock(&self.folder)?;
        *self = Self::open(&self.folder)?;
        self.manifest.is_provisional = false;
        self.save_manifest()
    }

    /// Whether the corpus is unfinished, so that a caller may replace it without asking.
    pub fn is_provisional(&self) -> bool {
        self.manifest.is_provisional
    }

    /// Whether the corpus holds only generated cases, with no edited or extra file. A provisional
    /// corpus may also have files missing.
    pub fn is_as_created(&self) -> bool {
        let mut unexplained = self.files.clone();
        for entry in self.entries() {
            let Some(recipe) = entry.recipe else { return false };
            let input = unexplained.remove(&input_path(&entry.name));
            let answer = unexplained.remove(&answer_path(&entry.name));
            let is_whole = !entry.has_files() || (input.is_some() && answer.is_some());
            let is_edited = input.is_some_and(|input| sha256(&input) != entry.sha256)
                || answer.is_some_and(|answer| is_edited_answer(entry, recipe, &answer));
            if is_edited || !(is_whole || self.is_provisional()) {
                return false;
            }
        }
        unexplained.keys().eq([MANIFEST])
    }
}

/// Whether `answer` differs from the file that the corpus wrote for this generated case.
pub(super) fn is_edited_answer(entry: &Entry, recipe: Recipe, answer: &[u8]) -> bool {
    !entry.has_files() || answer != team_bytes(&reference(&recipe.build()).team)
}
