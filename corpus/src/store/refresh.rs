//! Refreshes a corpus: replaces its generated cases, and keeps whatever the user added or edited.

use std::path::Path;

use hiring_gen::Recipe;
use hiring_oracle::text::{instance_bytes, team_bytes};
use hiring_problem::file;
use serde::Serialize;
use serde::de::DeserializeOwned;

use super::create::is_edited_answer;
use super::{Corpus, Files, MANIFEST, answer_path, input_path, lock};
use crate::manifest::{Manifest, check_name};
use crate::recipes::RequiredRecipes;
use crate::{CorpusError, Entry, case_name, sha256};

/// What [`Corpus::refresh`] did, as names of cases.
#[derive(Clone, Debug, Default, Serialize)]
#[non_exhaustive]
pub struct Refreshed {
    /// Generated cases that were not there before.
    pub new: Vec<String>,
    /// Generated cases that are gone.
    pub removed: Vec<String>,
    /// Cases that the user had added.
    pub kept: Vec<String>,
    /// Generated cases that the user had edited. They are kept as added cases, under these names.
    pub edited: Vec<String>,
}

impl Corpus {
    /// Opens a folder for [`Corpus::refresh`]. The folder must be missing or empty, or hold a
    /// corpus that an earlier refresh wrote.
    pub fn open_to_refresh(folder: &Path) -> Result<Self, CorpusError> {
        let corpus = Self::open(folder)?;
        let is_flat_copy = || {
            !folder.join("cases").exists()
                && corpus.entries().iter().any(|it| folder.join(format!("{}.in", it.name)).exists())
        };
        let cause = if !corpus.files.contains_key(MANIFEST) {
            let mut paths = file::list(folder)?;
            paths.retain(|path| !file::is_draft(path) && !path.ends_with("cases"));
            (!paths.is_empty() || !corpus.files.is_empty()).then_some("holds other files")
        } else if corpus.manifest.standard != RequiredRecipes::None {
            Some("holds a corpus of the standard cases, which `corpus regen` rebuilds")
        } else {
            is_flat_copy().then_some("holds a copy of a corpus")
        };
        let Some(cause) = cause else { return Ok(corpus) };
        let remedy = "name a new or empty folder, or one that `corpus new` has made";
        Err(CorpusError::Invalid(format!("{} {cause}: {remedy}", folder.display())))
    }

    /// The options that the generated cases were chosen with, if the manifest records them.
    pub fn choice<Choice: DeserializeOwned>(&self) -> Result<Option<Choice>, CorpusError> {
        let choice = self.manifest.choice.clone().map(serde_json::from_value).transpose();
        choice.map_err(|error| self.invalid(MANIFEST, &format!(": in `choice`: {error}")))
    }

    /// Replaces the generated cases in `folder` with cases built from `recipes` (generator
    /// arguments), which must be sorted by size. Creates the folder if needed. `choice`, the
    /// options used to choose the recipes, is saved in the manifest.
    pub fn refresh(
        folder: &Path,
        recipes: &[Recipe],
        choice: &impl Serialize,
        is_provisional: bool,
    ) -> Result<Refreshed, CorpusError> {
        let choice = serde_json::to_value(choice)
            .map_err(|error| CorpusError::Invalid(format!("cannot record the options: {error}")))?;
        let cases: Vec<(String, Recipe)> = recipes.iter().map(|&it| (case_name(it), it)).collect();
        let _lock = lock(folder)?;
        let earlier = Self::open_to_refresh(folder)?;
        earlier.replace(&earlier.manifest.generated(), &cases, Some(choice), is_provisional)
    }

    /// Removes the `generated` cases and adds `cases`. The folder must be locked.
    pub(super) fn replace(
        &self,
        generated: &[&Entry],
        cases: &[(String, Recipe)],
        choice: Option<serde_json::Value>,
        is_provisional: bool,
    ) -> Result<Refreshed, CorpusError> {
        cases.iter().try_for_each(|(name, _)| check_name(name))?;
        let mut refreshed = Refreshed::default();
        let mut own: Vec<Entry> = self.entries().to_vec();
        own.retain(|entry| !generated.contains(&entry));
        refreshed.kept = own.iter().map(|entry| entry.name.clone()).collect();

        let mut old = Files::new();
        let mut rescued = Files::new();
        for &entry in generated {
            let paths = [input_path(&entry.name), answer_path(&entry.name)];
            if let Some(edited) = self.rescue_if_edited(entry, &mut rescued)? {
                refreshed.edited.push(edited.name.clone());
                own.push(edited);
            }
            old.extend(
                paths.into_iter().filter_map(|it| Some((it.clone(), self.files.get(&it)?.clone()))),
            );
        }

        // Skip a chosen case if the user has already added it.
        let is_own = |(name, recipe): &&(String, Recipe)| {
            own.iter().any(|entry| entry.name == *name && entry.recipe == Some(*recipe))
        };
        let sources = cases.iter().filter(|case| !is_own(case));
        let sources = sources.map(|(name, recipe)| (name.clone(), Some(*recipe))).collect();
        let (new, chosen) = self.build_cases(sources, |_, _, _| Ok(()))?;
        for entry in &chosen {
            let is_taken = |path: &String| {
                self.files
                    .get(path)
                    .is_some_and(|it| !old.contains_key(path) && new.get(path) != Some(it))
            };
            let paths = [input_path(&entry.name), answer_path(&entry.name)];
            if own.iter().any(|it| it.name == entry.name) || paths.iter().any(is_taken) {
                return Err(self.invalid(&paths[0], " has the name of a new case: rename it"));
            }
        }
        let removed = generated.iter().filter(|entry| !chosen.contains(entry));
        refreshed.removed = removed.map(|entry| entry.name.clone()).collect();
        let added = chosen.iter().filter(|entry| !generated.contains(entry));
        refreshed.new = added.map(|entry| entry.name.clone()).collect();

        // Use the same order as `Corpus::sources`, or `corpus check` would report a difference.
        let (mut plain, recipes): (Vec<Entry>, Vec<Entry>) =
            own.into_iter().partition(|entry| entry.recipe.is_none());
        plain.sort_by(|left, right| left.name.cmp(&right.name));
        let manifest = Manifest {
            standard: RequiredRecipes::None,
            is_provisional,
            choice,
            added: recipes.iter().map(|entry| entry.name.clone()).collect(),
            cases: [plain, chosen, recipes].concat(),
        };
        // Save the user's edits under their new names before touching any old file.
        for (path, content) in &rescued {
            file::write(&self.folder.join(path), content)?;
        }
        self.commit(&old, &new, &manifest)?;
        Ok(refreshed)
    }

    /// If the user edited a file of this generated case, turns it into an added case `NAME-edited`.
    /// Returns the new entry, and puts its files into `rescued`.
    fn rescue_if_edited(
        &self,
        entry: &Entry,
        rescued: &mut Files,
    ) -> Result<Option<Entry>, CorpusError> {
        let Some(recipe) = entry.recipe else { return Ok(None) };
        let input = self.files.get(&input_path(&entry.name));
        let edited_input = input.filter(|input| sha256(input) != entry.sha256);
        let answer = self.files.get(&answer_path(&entry.name));
        let edited_answer = answer.filter(|answer| is_edited_answer(entry, recipe, answer));
        if edited_input.is_none() && edited_answer.is_none() {
            return Ok(None);
        }
        let mut name = format!("{}-edited", entry.name);
        while [input_path(&name), answer_path(&name)].iter().any(|it| self.files.contains_key(it))
            || self.entries().iter().any(|other| other.name == name)
        {
            name += "-again";
        }
        let instance =
            if edited_input.is_some() { self.read(&entry.name)? } else { recipe.build() };
        let input = edited_input.cloned().unwrap_or_else(|| instance_bytes(&instance));
        let (edited, optimum) = Entry::measure(&name, None, &instance, &input)?;
        let answer = edited_answer.cloned().unwrap_or_else(|| team_bytes(&optimum.team));
        rescued.extend([(input_path(&name), input), (answer_path(&name), answer)]);
        Ok(Some(edited))
    }
}
