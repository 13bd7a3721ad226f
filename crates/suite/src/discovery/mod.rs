//! Test discovery: finds the inputs, findings and artifacts in a folder, and lists what it skips.
//! A finding is a saved failure, and an artifact is an input that crashed a fuzz target.
//!
//! [`walk`] lists the files, or only the tests if the folder is a problem [`package`] for a contest
//! system. [`content`] guesses what each file holds. [`pairing`] then matches inputs with answers,
//! by content and by the similarity of their [`paths`].

mod archive;
mod content;
mod index;
mod package;
mod pairing;
mod paths;
mod walk;

use std::fs::{self, File};
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use hiring_corpus::{Corpus, Entry};
use hiring_gen::Recipe;
use hiring_harness::HarnessError;
use hiring_harness::fuzzing::ARTIFACT_FILE;
use hiring_oracle::text::read_instance;
use hiring_problem::file::{MAX_BYTES, too_large};
use hiring_problem::{Instance, Limits};
use serde::Serialize;

use self::archive::Archives;
pub use self::archive::{MUST_BE_UNPACKED, is_archive, is_zip};
use self::walk::{Artifacts, Walk};

fn refuse_too_large(bytes: u64) -> io::Result<()> {
    if bytes > MAX_BYTES { Err(too_large()) } else { Ok(()) }
}

/// Where a test's input comes from.
#[derive(Clone, Debug)]
pub(crate) enum TestSource {
    File,
    Recipe(Recipe),
    Embedded(Instance),
}

/// An input, as a file or as a case of a corpus.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Test {
    /// The path of the input file, or the path that it would have. A zip archive counts as a
    /// folder.
    pub path: PathBuf,
    pub(crate) source: TestSource,
    /// The answer file.
    pub answer: Option<PathBuf>,
    /// Any further answer files for the same input.
    pub(crate) other_answers: Vec<PathBuf>,
    /// The input has no answer file, though similar inputs do.
    pub(crate) lacks_answer: bool,
    /// The input has no answer file and is unlike the other tests. It is kept only if it parses.
    is_stray: bool,
    /// Whether a corpus manifest declares the input to be outside contest limits.
    pub is_meant_wide: bool,
    archives: Arc<Archives>,
}

impl Test {
    /// An input file with no answer.
    pub fn of_file(path: PathBuf) -> Self {
        Self {
            path,
            source: TestSource::File,
            answer: None,
            other_answers: Vec::new(),
            lacks_answer: false,
            is_stray: false,
            is_meant_wide: false,
            archives: Arc::default(),
        }
    }

    /// The cases of a corpus that is held in memory, such as the built-in one.
    pub fn of_corpus(corpus: &Corpus) -> Result<Vec<Self>, HarnessError> {
        let test = |entry: &Entry| {
            let source = match entry.recipe {
                Some(recipe) => TestSource::Recipe(recipe),
                None => TestSource::Embedded(corpus.instance(entry)?),
            };
            let is_meant_wide = entry.limits != Limits::Contest;
            Ok(Self { source, is_meant_wide, ..Self::of_file(entry.name.clone().into()) })
        };
        corpus.entries().iter().map(test).collect()
    }

    /// Reads or generates the instance. An error names the line, the column and the cause.
    pub fn instance(&self) -> Result<Instance, String> {
        match &self.source {
            TestSource::Recipe(recipe) => return Ok(recipe.build()),
            TestSource::Embedded(instance) => return Ok(instance.clone()),
            TestSource::File => {}
        }
        let file = self.open(&self.path).map_err(|error| format!("1:1: cannot read: {error}"))?;
        read_instance(file).map_err(|error| error.to_string())
    }

    /// The bytes of the input file, if there is a readable file.
    pub fn text(&self) -> Option<Vec<u8>> {
        let mut text = Vec::new();
        self.has_file().then_some(())?;
        self.open(&self.path).ok()?.read_to_end(&mut text).ok()?;
        Some(text)
    }

    /// Whether the input is a file. A large corpus case is stored only as generator parameters.
    pub fn has_file(&self) -> bool {
        matches!(self.source, TestSource::File)
    }

    /// N from the first line or the generator's parameters, without loading the workers, or else 0.
    pub(crate) fn announced_workers(&self) -> usize {
        match &self.source {
            TestSource::Recipe(recipe) => recipe.n(),
            TestSource::Embedded(instance) => instance.workers().len(),
            TestSource::File => {
                self.open(&self.path).ok().and_then(content::first_number).unwrap_or(0)
            }
        }
    }

    /// Opens the test's input or one of its answer files.
    pub(crate) fn open(&self, path: &Path) -> io::Result<File> {
        let path = self.archives.real_path(path);
        let metadata = fs::metadata(&path)?;
        // Opening a pipe would wait for a writer.
        if !metadata.is_file() {
            return Err(io::Error::other("it is not a regular file"));
        }
        refuse_too_large(metadata.len())?;
        File::open(path)
    }
}

/// Something that can be run.
#[derive(Clone, Debug)]
#[allow(clippy::large_enum_variant, reason = "boxing a variant would break the public API")]
pub enum Item {
    /// The folder of a finding.
    Finding(PathBuf),
    /// A libFuzzer artifact.
    Artifact(PathBuf),
    /// An input.
    Test(Test),
}

impl Item {
    /// The item's file or folder, or the path that it would have.
    pub fn path(&self) -> &Path {
        match self {
            Self::Finding(path) | Self::Artifact(path) => path,
            Self::Test(test) => &test.path,
        }
    }
}

/// One of the two files of a test.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Side {
    /// What a program reads.
    Input,
    /// What a program should print.
    Answer,
}

/// A file or folder that was skipped.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct LeftOut {
    /// A file or a folder.
    pub path: PathBuf,
    /// Why it was skipped.
    pub reason: &'static str,
    /// Set if the path may be, or hold, an input or an answer. The run then cannot report success.
    pub may_be: Option<Side>,
}

/// Everything that was found in a folder.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Found {
    /// What can be run, sorted by path.
    pub items: Vec<Item>,
    /// What was skipped, sorted by path.
    pub left_out: Vec<LeftOut>,
    archives: Arc<Archives>,
}

impl Found {
    /// The item's path on disk. For a file in an archive, this is a temporary copy that lives as
    /// long as `self`.
    #[doc(hidden)]
    pub fn real_path(&self, path: &Path) -> PathBuf {
        self.archives.real_path(path)
    }

    /// Every item as a test. A finding contributes its shrunk input.
    #[doc(hidden)]
    pub fn tests(&self) -> Vec<Test> {
        let of_file = |path| Test { archives: Arc::clone(&self.archives), ..Test::of_file(path) };
        let test = |item: &Item| match item {
            Item::Test(test) => test.clone(),
            Item::Finding(folder) => of_file(folder.join("shrunk.in")),
            Item::Artifact(path) => of_file(path.clone()),
        };
        self.items.iter().map(test).collect()
    }
}

/// Whether a file has the name that libFuzzer or a finding gives to an artifact. Any bytes are a
/// valid artifact, so only the name can tell an artifact from a damaged input.
pub fn is_artifact(path: &Path) -> bool {
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    let is_hash =
        |text: &str| text.len() == 40 && text.bytes().all(|byte| byte.is_ascii_hexdigit());
    name == ARTIFACT_FILE || name.rsplit('-').next().is_some_and(is_hash)
}

/// Finds what can be run in `folder`, its subfolders and its zip archives. With
/// `all_are_artifacts`, every file outside a finding counts as an artifact.
pub fn search(folder: &Path, all_are_artifacts: bool) -> Result<Found, HarnessError> {
    search_with(folder, if all_are_artifacts { Artifacts::All } else { Artifacts::ByName })
}

/// Like [`search`], but for a set of tests: no file counts as an artifact, even if named by a hash.
pub fn search_tests(folder: &Path) -> Result<Found, HarnessError> {
    search_with(folder, Artifacts::None)
}

fn search_with(folder: &Path, artifacts: Artifacts) -> Result<Found, HarnessError> {
    let Walk { mut found, files, meant_wide, archives, .. } = Walk::through(folder, artifacts)?;
    let (tests, left_out) = pairing::pair(files);
    found.items.extend(tests.into_iter().map(Item::Test));
    found.left_out.extend(left_out);

    found.archives = Arc::new(archives);
    for item in &mut found.items {
        if let Item::Test(test) = item {
            test.is_meant_wide |= meant_wide.contains(&test.path);
            test.archives = Arc::clone(&found.archives);
        }
    }
    let is_no_test = |item: &mut Item| matches!(item, Item::Test(test) if test.is_stray && test.instance().is_err());
    for item in found.items.extract_if(.., is_no_test) {
        let reason = "not a valid input, and not named like the tests";
        found.left_out.push(LeftOut { path: item.path().to_owned(), reason, may_be: None });
    }
    found.items.sort_by(|left, right| left.path().cmp(right.path()));
    found.left_out.sort_by(|left, right| left.path.cmp(&right.path));
    Ok(found)
}
