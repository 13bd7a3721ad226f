//! Finds everything in a folder that can be run, and lists all else.

use std::collections::BTreeSet;
use std::fs::File;
use std::path::{Path, PathBuf};

use hiring_corpus::{Corpus, Entry};
use hiring_gen::Recipe;
use hiring_harness::fuzzing::ARTIFACT_FILE;
use hiring_harness::{Finding, HarnessError};
use hiring_oracle::text::read_instance;
use hiring_problem::{Instance, Limits};
use serde::Serialize;
use walkdir::{DirEntry, WalkDir};

use crate::names::{answers_to, is_named_as_input};

const MANIFEST: &str = "manifest.json";
const FINDING_FILES: [&str; 8] = [
    Finding::FILE,
    ARTIFACT_FILE,
    "original.in",
    "shrunk.in",
    "expected.out",
    "actual.out",
    "stderr.txt",
    "report.txt",
];
/// A Kattis package keeps here what its validators must refuse.
const INVALID_FOLDERS: [&str; 4] =
    ["invalid_input", "invalid_inputs", "invalid_answer", "invalid_output"];

#[derive(Clone, Debug)]
pub(crate) enum Content {
    File,
    Recipe(Recipe),
    Embedded(Instance),
}

/// An input, as a file or as a case of a corpus.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Test {
    /// Its file, or where that would be.
    pub path: PathBuf,
    pub(crate) content: Content,
    /// The file with its answer.
    pub answer: Option<PathBuf>,
    /// Whether a corpus says that it is outside contest limits.
    pub is_meant_wide: bool,
}

impl Test {
    /// An input file with no answer.
    pub fn of_file(path: PathBuf) -> Self {
        Self { path, content: Content::File, answer: None, is_meant_wide: false }
    }

    /// The cases of a corpus that has no folder.
    pub fn of_corpus(corpus: &Corpus) -> Result<Vec<Self>, HarnessError> {
        let test = |entry: &Entry| {
            let read = || corpus.instance(entry).map(Content::Embedded);
            let content = entry.recipe.map_or_else(read, |recipe| Ok(Content::Recipe(recipe)))?;
            let is_meant_wide = entry.limits != Limits::Contest;
            Ok(Self { path: entry.name.clone().into(), content, answer: None, is_meant_wide })
        };
        corpus.entries().iter().map(test).collect()
    }

    /// Reads or builds it. An error names the line, the column and the cause.
    pub fn instance(&self) -> Result<Instance, String> {
        match &self.content {
            Content::Recipe(recipe) => return Ok(recipe.build()),
            Content::Embedded(instance) => return Ok(instance.clone()),
            Content::File => {}
        }
        let file = File::open(&self.path).map_err(|error| format!("1:1: cannot read: {error}"))?;
        read_instance(file).map_err(|error| error.to_string())
    }
}

/// Something that can be run.
#[derive(Clone, Debug)]
pub enum Item {
    /// The folder of a finding.
    Finding(PathBuf),
    /// A fuzzer's bytes.
    Artifact(PathBuf),
    /// An input.
    Test(Test),
}

/// Something that is not run.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct LeftOut {
    /// A file or a folder.
    pub path: PathBuf,
    /// Why not.
    pub reason: &'static str,
}

/// All that is in a folder.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Found {
    /// By name.
    pub items: Vec<Item>,
    /// By name.
    pub left_out: Vec<LeftOut>,
}

/// Whether a file is named as libFuzzer or a finding names one. Any bytes are a valid artifact, so
/// nothing else can tell one from a damaged input.
pub fn is_artifact(path: &Path) -> bool {
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    let is_hash =
        |text: &str| text.len() == 40 && text.bytes().all(|byte| byte.is_ascii_hexdigit());
    name == ARTIFACT_FILE || name.rsplit('-').next().is_some_and(is_hash)
}

/// Goes into every subfolder. A file is an input if its name says so, or if it reads as one. With
/// `all_are_artifacts`, every file outside a finding is an artifact.
pub fn search(folder: &Path, all_are_artifacts: bool) -> Result<Found, HarnessError> {
    let mut search = Search { all_are_artifacts, ..Search::default() };
    let mut entries = WalkDir::new(folder).follow_links(true).sort_by_file_name().into_iter();
    while let Some(entry) = entries.next() {
        match entry {
            Ok(entry) if entry.file_type().is_dir() => {
                if !search.enter(&entry)? {
                    entries.skip_current_dir();
                }
            }
            Ok(entry) => search.look_at(&entry),
            Err(error) => match error.path().filter(|_| error.loop_ancestor().is_some()) {
                Some(link) => search.leave_out(link, "a link to a folder above it"),
                None => return Err(HarnessError::Usage(error.to_string())),
            },
        }
    }
    let Search { mut found, explained, .. } = search;
    found.left_out.retain(|each| !explained.contains(&each.path));
    Ok(found)
}

#[derive(Default)]
struct Search {
    all_are_artifacts: bool,
    found: Found,
    /// Files that belong to an item.
    explained: BTreeSet<PathBuf>,
    meant_wide: BTreeSet<PathBuf>,
}

impl Search {
    fn leave_out(&mut self, path: &Path, reason: &'static str) {
        self.found.left_out.push(LeftOut { path: path.to_owned(), reason });
    }

    /// Returns whether to look inside.
    fn enter(&mut self, entry: &DirEntry) -> Result<bool, HarnessError> {
        let (folder, name) = (entry.path(), entry.file_name().to_string_lossy());
        if entry.depth() > 0 && (name == ".git" || INVALID_FOLDERS.contains(&&*name)) {
            self.leave_out(folder, "not meant to hold valid tests");
            return Ok(false);
        }
        if folder.join(Finding::FILE).exists() {
            self.found.items.push(Item::Finding(folder.to_owned()));
            self.explained.extend(FINDING_FILES.map(|name| folder.join(name)));
        } else if folder.join(MANIFEST).exists() {
            self.open_corpus(folder)?;
        }
        Ok(true)
    }

    /// Adds the cases that have no file. The others are met as files.
    fn open_corpus(&mut self, folder: &Path) -> Result<(), HarnessError> {
        let corpus = match Corpus::open(folder) {
            Ok(corpus) => corpus,
            // Some other tool's manifest.
            Err(_) if !folder.join("cases").is_dir() => return Ok(()),
            Err(error) => return Err(HarnessError::Usage(error.to_string())),
        };
        self.explained.insert(folder.join(MANIFEST));
        for entry in corpus.entries() {
            let [filed, flat] =
                ["cases/", ""].map(|within| folder.join(format!("{within}{}.in", entry.name)));
            let is_meant_wide = entry.limits != Limits::Contest;
            if !filed.exists() && !flat.exists() {
                let test = Test {
                    content: entry.recipe.map_or(Content::File, Content::Recipe),
                    is_meant_wide,
                    ..Test::of_file(filed)
                };
                self.found.items.push(Item::Test(test));
            } else if is_meant_wide {
                self.meant_wide.extend([filed, flat]);
            }
        }
        Ok(())
    }

    fn look_at(&mut self, entry: &DirEntry) {
        let path = entry.path();
        if self.explained.contains(path) {
            return;
        }
        let mut test = Test::of_file(path.to_owned());
        let is_input = || is_named_as_input(path) || test.instance().is_ok();
        if !entry.file_type().is_file() {
            self.leave_out(path, "no ordinary file");
        } else if self.all_are_artifacts || is_artifact(path) {
            self.found.items.push(Item::Artifact(test.path));
        } else if entry.file_name().as_encoded_bytes().starts_with(b"._") || !is_input() {
            self.leave_out(path, "neither an input nor the answer to one");
        } else {
            let answers: Vec<PathBuf> =
                answers_to(path).into_iter().filter(|it| it.is_file()).collect();
            (test.answer, test.is_meant_wide) =
                (answers.first().cloned(), self.meant_wide.contains(path));
            self.explained.extend(test.answer.clone());
            self.found.items.push(Item::Test(test));
        }
    }
}
