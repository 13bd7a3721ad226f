//! Reads, rebuilds, checks and extends a corpus.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use hiring_gen::Recipe;
use hiring_problem::text::{instance_bytes, read_instance, team_bytes};
use hiring_problem::{Instance, file};

use crate::manifest::{self, Entry, check_name, sha256};
use crate::{CorpusError, recipes};

static EMBEDDED: &[(&str, &[u8])] = include!(concat!(env!("OUT_DIR"), "/files.rs"));

const MANIFEST: &str = "manifest.json";
/// A generated case with more workers than this is kept as its recipe alone.
const MAX_FILED_WORKERS: usize = 2000;
/// The corpus lives in git and in the binary.
const MAX_BYTES: usize = 2_000_000;

/// Contents by path within the corpus.
type Files = BTreeMap<String, Vec<u8>>;

/// A corpus, as embedded in this build or as found in a folder.
#[derive(Clone, Debug)]
pub struct Corpus {
    /// Empty for the embedded corpus.
    folder: PathBuf,
    files: Files,
    entries: Vec<Entry>,
}

/// What [`Corpus::add`] did.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Added {
    /// It stored this new case.
    New(Entry),
    /// This case has the same input, so nothing changed.
    Known(Entry),
}

fn input_path(name: &str) -> String {
    format!("cases/{name}.in")
}

fn answer_path(name: &str) -> String {
    format!("cases/{name}.ans")
}

fn is_filed(entry: &Entry) -> bool {
    entry.recipe.is_none() || entry.workers <= MAX_FILED_WORKERS
}

impl Corpus {
    /// The corpus that was in the source tree when this crate was built.
    pub fn embedded() -> Result<Self, CorpusError> {
        let files = EMBEDDED.iter().map(|&(path, bytes)| (path.to_owned(), bytes.to_vec()));
        let corpus = Self::from_files(PathBuf::new(), files.collect())?;
        if corpus.entries.is_empty() {
            return Err(corpus.invalid(MANIFEST, " is missing: run `hiring corpus regen`"));
        }
        Ok(corpus)
    }

    /// The corpus in a folder with `manifest.json` and `cases/`, either of which may be missing.
    pub fn open(folder: &Path) -> Result<Self, CorpusError> {
        let mut files = Files::new();
        let mut paths = file::list(&folder.join("cases"))?;
        paths.retain(|path| path.extension().is_some_and(|end| end == "in" || end == "ans"));
        paths.extend(Some(folder.join(MANIFEST)).filter(|path| path.exists()));
        for path in paths {
            let within = path.strip_prefix(folder).unwrap_or(&path);
            files.insert(within.to_string_lossy().into_owned(), file::read(&path)?);
        }
        Self::from_files(folder.to_owned(), files)
    }

    fn from_files(folder: PathBuf, files: Files) -> Result<Self, CorpusError> {
        let mut corpus = Self { folder, files, entries: Vec::new() };
        if let Some(bytes) = corpus.files.get(MANIFEST) {
            let entries = manifest::parse(bytes);
            corpus.entries =
                entries.map_err(|cause| corpus.invalid(MANIFEST, &format!(": {cause}")))?;
        }
        Ok(corpus)
    }

    /// The cases: those that exist only as files, then the generated ones, most telling first.
    pub fn entries(&self) -> &[Entry] {
        &self.entries
    }

    /// Reads or generates a case.
    pub fn instance(&self, entry: &Entry) -> Result<Instance, CorpusError> {
        entry.recipe.map_or_else(|| self.read(&entry.name), |recipe| Ok(recipe.build()))
    }

    /// Rewrites what differs in `folder`, and returns those paths. Inputs without a recipe are
    /// never changed, and nothing is deleted. With `everything`, the files of every case, large
    /// ones included, go to that folder too.
    pub fn regenerate(
        &self,
        folder: Option<&Path>,
        everything: Option<&Path>,
    ) -> Result<Vec<String>, CorpusError> {
        let wanted = self.rebuild(|name, input, answer| {
            let Some(out) = everything else { return Ok(()) };
            file::write(&out.join(format!("{name}.in")), input)?;
            Ok(file::write(&out.join(format!("{name}.ans")), answer)?)
        })?;
        if let Some(out) = everything {
            file::write(&out.join(MANIFEST), &wanted[MANIFEST])?;
        }
        let Some(folder) = folder else { return Ok(Vec::new()) };
        let changed =
            wanted.into_iter().filter(|(path, bytes)| self.files.get(path) != Some(bytes));
        changed
            .map(|(path, bytes)| Ok(file::write(&folder.join(&path), &bytes).map(|()| path)?))
            .collect()
    }

    /// Every way in which the corpus differs from what its recipes, inputs and the oracles give.
    pub fn drift(&self) -> Result<Vec<String>, CorpusError> {
        let lost = self.entries.iter().filter(|entry| entry.recipe.is_none());
        let lost =
            lost.map(|entry| input_path(&entry.name)).filter(|path| !self.files.contains_key(path));
        let mut drift: Vec<String> = lost.map(|path| format!("{path} is missing")).collect();
        if !drift.is_empty() {
            return Ok(drift);
        }
        let wanted = self.rebuild(|_, _, _| Ok(()))?;
        for entry in manifest::parse(&wanted[MANIFEST]).map_err(CorpusError::Invalid)? {
            if !self.entries.contains(&entry) {
                drift.push(format!("case {} is not as the manifest records it", entry.name));
            }
        }
        for (path, bytes) in &wanted {
            match self.files.get(path) {
                None => drift.push(format!("{path} is missing")),
                Some(found) if found != bytes => drift.push(format!("{path} differs")),
                Some(_) => {}
            }
        }
        let strays = self.files.keys().filter(|path| !wanted.contains_key(*path));
        drift.extend(strays.map(|path| format!("{path} belongs to no case")));
        Ok(drift)
    }

    /// Keeps an instance in the folder that this corpus was opened from. If `recipe` made it, a
    /// large one takes no room.
    pub fn add(
        &mut self,
        name: &str,
        instance: &Instance,
        recipe: Option<Recipe>,
    ) -> Result<Added, CorpusError> {
        let input = instance_bytes(instance);
        let hash = sha256(&input);
        if let Some(known) = self.entries.iter().find(|entry| entry.sha256 == hash) {
            return Ok(Added::Known(known.clone()));
        }
        check_name(name)?;
        let is_other_file = self.files.get(&input_path(name)).is_some_and(|found| *found != input);
        if is_other_file || self.entries.iter().any(|entry| entry.name == name) {
            return Err(CorpusError::Invalid(format!(
                "another case is called {name}: choose a new --name"
            )));
        }
        let (entry, optimum) = Entry::measure(name, recipe, instance, &input)?;
        let mut new = Vec::new();
        if is_filed(&entry) {
            new.extend([(input_path(name), input), (answer_path(name), team_bytes(&optimum.team))]);
        }
        let size: usize =
            self.files.values().chain(new.iter().map(|file| &file.1)).map(Vec::len).sum();
        if size > MAX_BYTES {
            let cause =
                format!("the corpus would take {size} bytes, past its limit of {MAX_BYTES}");
            return Err(CorpusError::Invalid(format!("{cause}: shrink the input first")));
        }
        self.entries.push(entry.clone());
        let order = self.sources()?;
        self.entries.sort_by_key(|entry| order.iter().position(|source| source.0 == entry.name));
        new.push((MANIFEST.to_owned(), manifest::render(&self.entries)));
        for (path, bytes) in new {
            file::write(&self.folder.join(&path), &bytes)?;
            self.files.insert(path, bytes);
        }
        Ok(Added::New(entry))
    }

    /// Every case in manifest order: plain inputs by name, the standard recipes, added recipes.
    fn sources(&self) -> Result<Vec<(String, Option<Recipe>)>, CorpusError> {
        let mut generated: Vec<(String, Recipe)> = recipes::standard().collect();
        for entry in &self.entries {
            if generated.iter().all(|(name, _)| *name != entry.name) {
                generated.extend(entry.recipe.map(|recipe| (entry.name.clone(), recipe)));
            }
        }
        let filed =
            self.files.keys().filter_map(|path| path.strip_prefix("cases/")?.strip_suffix(".in"));
        let mut plain: Vec<&str> =
            filed.chain(self.entries.iter().map(|entry| &*entry.name)).collect();
        plain.retain(|name| generated.iter().all(|(other, _)| other != name));
        plain.sort_unstable();
        plain.dedup();
        plain.iter().try_for_each(|name| check_name(name))?;
        let plain = plain.into_iter().map(|name| (name.to_owned(), None));
        Ok(plain.chain(generated.into_iter().map(|(name, recipe)| (name, Some(recipe)))).collect())
    }

    /// The files that the corpus should hold. `visit` sees the name, input and answer of each case.
    fn rebuild(
        &self,
        visit: impl Fn(&str, &[u8], &[u8]) -> Result<(), CorpusError>,
    ) -> Result<Files, CorpusError> {
        let (mut files, mut entries) = (Files::new(), Vec::new());
        for (name, recipe) in self.sources()? {
            let instance = recipe.map_or_else(|| self.read(&name), |recipe| Ok(recipe.build()))?;
            let input = match recipe {
                Some(_) => instance_bytes(&instance),
                None => self.files[&input_path(&name)].clone(),
            };
            let (entry, optimum) = Entry::measure(&name, recipe, &instance, &input)?;
            let answer = team_bytes(&optimum.team);
            visit(&name, &input, &answer)?;
            if is_filed(&entry) {
                files.extend([(input_path(&name), input), (answer_path(&name), answer)]);
            }
            entries.push(entry);
        }
        files.insert(MANIFEST.to_owned(), manifest::render(&entries));
        Ok(files)
    }

    fn read(&self, name: &str) -> Result<Instance, CorpusError> {
        let path = input_path(name);
        let missing =
            || self.invalid(&path, " is missing: restore it, or delete its line in the manifest");
        let bytes = self.files.get(&path).ok_or_else(missing)?;
        read_instance(&bytes[..]).map_err(|error| self.invalid(&path, &format!(":{error}")))
    }

    fn invalid(&self, path: &str, rest: &str) -> CorpusError {
        CorpusError::Invalid(format!("{}{rest}", self.folder.join(path).display()))
    }
}
