//! Reads, rebuilds, checks and extends a corpus.

mod copy;
mod create;
mod journal;
mod refresh;

use std::collections::BTreeMap;
use std::fs::{self, File};
use std::path::{Path, PathBuf};

use hiring_gen::Recipe;
use hiring_oracle::text::{instance_bytes, read_instance, team_bytes};
use hiring_problem::file::FileError;
use hiring_problem::{Instance, file};

pub use self::refresh::Refreshed;
use crate::CorpusError;
use crate::manifest::{self, Entry, Manifest, check_name, sha256, sha256_of_instance};
use crate::recipes::{RequiredRecipes, case_name};

static EMBEDDED: &[(&str, &[u8])] = include!(concat!(env!("OUT_DIR"), "/files.rs"));

const MANIFEST: &str = "manifest.json";
/// Size limit of a corpus, since the project's own is committed to git and embedded in the binary.
const MAX_BYTES: usize = 2_000_000;

/// File contents, by path within the corpus.
type Files = BTreeMap<String, Vec<u8>>;

/// A corpus, as embedded in this build or as found in a folder.
#[derive(Clone, Debug)]
pub struct Corpus {
    /// Empty for the embedded corpus.
    folder: PathBuf,
    files: Files,
    manifest: Manifest,
}

/// What [`Corpus::add`] did.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Added {
    /// This case is new, and was stored.
    New(Entry),
    /// This existing case has the same input, so nothing was added.
    Known(Entry),
}

fn input_path(name: &str) -> String {
    format!("cases/{name}.in")
}

fn answer_path(name: &str) -> String {
    format!("cases/{name}.ans")
}

/// Locks a corpus against other writers. The lock is on the folder, so no lock file is left behind.
fn lock(folder: &Path) -> Result<File, FileError> {
    let folder = if folder.as_os_str().is_empty() { Path::new(".") } else { folder };
    let handle = fs::create_dir_all(folder).and_then(|()| File::open(folder));
    handle
        .and_then(|handle| handle.lock().map(|()| handle))
        .map_err(FileError::during("lock", folder))
}

impl Corpus {
    /// The corpus that was in the source tree when this crate was built.
    pub fn embedded() -> Result<Self, CorpusError> {
        let files = EMBEDDED.iter().map(|&(path, bytes)| (path.to_owned(), bytes.to_vec()));
        let corpus = Self::from_files(PathBuf::new(), files.collect())?;
        if corpus.entries().is_empty() {
            return Err(corpus.invalid(MANIFEST, " is missing: run `hiring corpus regen`"));
        }
        Ok(corpus)
    }

    /// Opens the corpus in `folder`: its `manifest.json` and `cases/`. Either may be missing.
    pub fn open(folder: &Path) -> Result<Self, CorpusError> {
        let mut files = Files::new();
        let mut paths = file::list(&folder.join("cases"))?;
        paths.retain(|path| path.extension().is_some_and(|end| end == "in" || end == "ans"));
        paths.extend(Some(folder.join(MANIFEST)).filter(|path| path.exists()));
        for path in paths {
            let within = path.strip_prefix(folder).unwrap_or(&path);
            files.insert(within.to_string_lossy().into_owned(), file::read(&path)?);
        }
        let mut corpus = Self::from_files(folder.to_owned(), files)?;
        let leftovers = Self::leftovers_in(folder, corpus.entries());
        corpus.files.retain(|path, _| !leftovers.contains(&folder.join(path)));
        Ok(corpus)
    }

    /// The cases that the manifest in a folder lists. No other file is read.
    pub fn entries_in(folder: &Path) -> Result<Vec<Entry>, CorpusError> {
        let files = Files::from([(MANIFEST.to_owned(), file::read(&folder.join(MANIFEST))?)]);
        Ok(Self::from_files(folder.to_owned(), files)?.manifest.cases)
    }

    fn from_files(folder: PathBuf, files: Files) -> Result<Self, CorpusError> {
        let manifest = Manifest { standard: RequiredRecipes::All, ..Manifest::default() };
        let mut corpus = Self { folder, files, manifest };
        if let Some(bytes) = corpus.files.get(MANIFEST) {
            let manifest = manifest::parse(bytes);
            corpus.manifest =
                manifest.map_err(|cause| corpus.invalid(MANIFEST, &format!(": {cause}")))?;
        }
        Ok(corpus)
    }

    /// The cases: first those that exist only as files, then the generated cases.
    pub fn entries(&self) -> &[Entry] {
        &self.manifest.cases
    }

    /// Reads or generates a case.
    pub fn instance(&self, entry: &Entry) -> Result<Instance, CorpusError> {
        entry.recipe.map_or_else(|| self.read(&entry.name), |recipe| Ok(recipe.build()))
    }

    /// The same as [`Corpus::instance`], but it fails unless the case has its recorded hash.
    pub fn pinned_instance(&self, entry: &Entry) -> Result<Instance, CorpusError> {
        let instance = self.instance(entry)?;
        let hash = match entry.recipe {
            Some(_) => sha256_of_instance(&instance),
            None => sha256(&self.files[&input_path(&entry.name)]),
        };
        if hash != entry.sha256 {
            let cause = format!(": case {} does not have its recorded hash", entry.name);
            return Err(self.invalid(MANIFEST, &cause));
        }
        Ok(instance)
    }

    /// Regenerates the corpus in `folder`, and returns the paths that changed. Inputs without a
    /// recipe (generator arguments) are never changed, and nothing is deleted. If `everything`
    /// names a folder, all cases are also copied there, large ones included. The call fails if that
    /// copy would overwrite unrelated files.
    pub fn regenerate(
        &self,
        folder: Option<&Path>,
        everything: Option<&Path>,
    ) -> Result<Vec<String>, CorpusError> {
        let _lock = folder.map(lock).transpose()?;
        match folder.filter(|&folder| folder == self.folder) {
            Some(folder) => Self::open(folder)?.write_what_differs(Some(folder), everything),
            None => self.write_what_differs(folder, everything),
        }
    }

    fn write_what_differs(
        &self,
        folder: Option<&Path>,
        everything: Option<&Path>,
    ) -> Result<Vec<String>, CorpusError> {
        let wanted = match everything {
            Some(out) => self.rebuild_and_copy_to(out)?,
            None => self.rebuild(|_, _, _| Ok(()))?,
        };
        let Some(folder) = folder else { return Ok(Vec::new()) };
        let changed =
            wanted.into_iter().filter(|(path, bytes)| self.files.get(path) != Some(bytes));
        changed
            .map(|(path, bytes)| Ok(file::write(&folder.join(&path), &bytes).map(|()| path)?))
            .collect()
    }

    /// Lists each difference between the stored files and what the generators and oracles produce.
    pub fn drift(&self) -> Result<Vec<String>, CorpusError> {
        // The folder is probably no corpus at all, so do not spend time on rebuilding every case.
        if !self.files.contains_key(MANIFEST) {
            return Ok(vec![format!("{MANIFEST} is missing")]);
        }
        let lost = self.manifest.cases.iter().filter(|entry| entry.recipe.is_none());
        let lost =
            lost.map(|entry| input_path(&entry.name)).filter(|path| !self.files.contains_key(path));
        let mut drift: Vec<String> = lost.map(|path| format!("{path} is missing")).collect();
        if !drift.is_empty() {
            return Ok(drift);
        }
        let wanted = self.rebuild(|_, _, _| Ok(()))?;
        for entry in manifest::parse(&wanted[MANIFEST]).map_err(CorpusError::Invalid)?.cases {
            if !self.manifest.cases.contains(&entry) {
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

    /// Adds an instance to the folder that this corpus was opened from. A large instance that has a
    /// `recipe` is stored as that recipe alone.
    pub fn add(
        &mut self,
        name: &str,
        instance: &Instance,
        recipe: Option<Recipe>,
    ) -> Result<Added, CorpusError> {
        check_name(name)?;
        let _lock = lock(&self.folder)?;
        // Another process may have added a case since this corpus was opened.
        if !self.folder.as_os_str().is_empty() {
            *self = Self::open(&self.folder)?;
        }
        let input = instance_bytes(instance);
        let hash = sha256(&input);
        if let Some(known) = self.manifest.cases.iter().find(|entry| entry.sha256 == hash).cloned()
        {
            if self.mark_as_added(&known) {
                self.save_manifest()?;
            }
            return Ok(Added::Known(known));
        }
        let is_other_file = self.files.get(&input_path(name)).is_some_and(|found| *found != input);
        if is_other_file || self.manifest.cases.iter().any(|entry| entry.name == name) {
            return Err(CorpusError::Invalid(format!(
                "another case is called {name}: choose a new --name"
            )));
        }
        let (entry, optimum) = Entry::measure(name, recipe, instance, &input)?;
        let mut new = Vec::new();
        if entry.has_files() {
            new.extend([(input_path(name), input), (answer_path(name), team_bytes(&optimum.team))]);
        }
        let size: usize =
            self.files.values().chain(new.iter().map(|file| &file.1)).map(Vec::len).sum();
        if size > MAX_BYTES {
            let cause =
                format!("the corpus would take {size} bytes, past its limit of {MAX_BYTES}");
            return Err(CorpusError::Invalid(format!("{cause}: shrink the input first")));
        }
        self.manifest.cases.push(entry.clone());
        self.mark_as_added(&entry);
        // No seed can regenerate this case, so `create_provisional` must not replace the corpus.
        self.manifest.is_provisional = false;
        let order = self.sources()?;
        self.manifest
            .cases
            .sort_by_key(|entry| order.iter().position(|source| source.0 == entry.name));
        new.into_iter().try_for_each(|(path, bytes)| self.save(path, bytes))?;
        self.save_manifest()?;
        Ok(Added::New(entry))
    }

    fn save(&mut self, path: String, bytes: Vec<u8>) -> Result<(), CorpusError> {
        file::write(&self.folder.join(&path), &bytes)?;
        self.files.insert(path, bytes);
        Ok(())
    }

    fn save_manifest(&mut self) -> Result<(), CorpusError> {
        self.save(MANIFEST.to_owned(), manifest::render(&self.manifest))
    }

    /// If `refresh` would mistake `entry` for a generated case, lists it as added and returns true.
    fn mark_as_added(&mut self, entry: &Entry) -> bool {
        let looks_generated = self.manifest.standard == RequiredRecipes::None
            && entry.recipe.is_some_and(|recipe| case_name(recipe) == entry.name)
            && !self.manifest.added.contains(&entry.name);
        if looks_generated {
            self.manifest.added.push(entry.name.clone());
        }
        looks_generated
    }

    /// Every case in manifest order: file-only cases by name, required recipes, then other recipes.
    fn sources(&self) -> Result<Vec<(String, Option<Recipe>)>, CorpusError> {
        let mut generated: Vec<(String, Recipe)> = self.manifest.standard.recipes();
        for entry in &self.manifest.cases {
            if generated.iter().all(|(name, _)| *name != entry.name) {
                generated.extend(entry.recipe.map(|recipe| (entry.name.clone(), recipe)));
            }
        }
        let stored =
            self.files.keys().filter_map(|path| path.strip_prefix("cases/")?.strip_suffix(".in"));
        let mut plain: Vec<&str> =
            stored.chain(self.manifest.cases.iter().map(|entry| &*entry.name)).collect();
        plain.retain(|name| generated.iter().all(|(other, _)| other != name));
        plain.sort_unstable();
        plain.dedup();
        plain.iter().try_for_each(|name| check_name(name))?;
        let plain = plain.into_iter().map(|name| (name.to_owned(), None));
        Ok(plain.chain(generated.into_iter().map(|(name, recipe)| (name, Some(recipe)))).collect())
    }

    /// Computes the files that the corpus should hold. `visit` gets each name, input and answer.
    fn rebuild(
        &self,
        visit: impl Fn(&str, &[u8], &[u8]) -> Result<(), CorpusError>,
    ) -> Result<Files, CorpusError> {
        let (mut files, cases) = self.build_cases(self.sources()?, visit)?;
        let manifest = Manifest { cases, ..self.manifest.clone() };
        files.insert(MANIFEST.to_owned(), manifest::render(&manifest));
        Ok(files)
    }

    /// The files and the manifest entries of the cases in `sources`.
    fn build_cases(
        &self,
        sources: Vec<(String, Option<Recipe>)>,
        visit: impl Fn(&str, &[u8], &[u8]) -> Result<(), CorpusError>,
    ) -> Result<(Files, Vec<Entry>), CorpusError> {
        let (mut files, mut entries) = (Files::new(), Vec::new());
        for (name, recipe) in sources {
            let instance = recipe.map_or_else(|| self.read(&name), |recipe| Ok(recipe.build()))?;
            let input = match recipe {
                Some(_) => instance_bytes(&instance),
                None => self.files[&input_path(&name)].clone(),
            };
            let (entry, optimum) = Entry::measure(&name, recipe, &instance, &input)?;
            let answer = team_bytes(&optimum.team);
            visit(&name, &input, &answer)?;
            if entry.has_files() {
                files.extend([(input_path(&name), input), (answer_path(&name), answer)]);
            }
            entries.push(entry);
        }
        Ok((files, entries))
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
