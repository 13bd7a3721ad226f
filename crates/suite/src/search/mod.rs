//! Finds everything in a folder that can be run, and lists all else.
//!
//! [`walk`] lists the files, and in a [`package`] only its tests. [`content`] says what each seems to hold, and [`pairing`] decides from
//! that and from the likeness of their [`paths`] which are inputs, and which answer belongs to which.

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
    /// Its file, or where that would be. A zip archive counts as a folder.
    pub path: PathBuf,
    pub(crate) source: TestSource,
    /// The file with its answer.
    pub answer: Option<PathBuf>,
    /// Further files that give its answer.
    pub(crate) other_answers: Vec<PathBuf>,
    /// It has no answer, though inputs like it have one.
    pub(crate) lacks_answer: bool,
    /// It has no answer and stands apart from the tests that have one. Unless it is valid, it is no test.
    is_stray: bool,
    /// Whether a corpus says that it is outside contest limits.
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

    /// The cases of a corpus that has no folder.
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

    /// Reads or builds it. An error names the line, the column and the cause.
    pub fn instance(&self) -> Result<Instance, String> {
        match &self.source {
            TestSource::Recipe(recipe) => return Ok(recipe.build()),
            TestSource::Embedded(instance) => return Ok(instance.clone()),
            TestSource::File => {}
        }
        let file = self.open(&self.path).map_err(|error| format!("1:1: cannot read: {error}"))?;
        read_instance(file).map_err(|error| error.to_string())
    }

    /// The bytes of its file, if it has one that can be read.
    pub fn text(&self) -> Option<Vec<u8>> {
        let mut text = Vec::new();
        self.has_file().then_some(())?;
        self.open(&self.path).ok()?.read_to_end(&mut text).ok()?;
        Some(text)
    }

    /// A large case of a corpus has none.
    pub fn has_file(&self) -> bool {
        matches!(self.source, TestSource::File)
    }

    /// N, without the cost of reading or building the workers. It is zero if there is no telling.
    pub(crate) fn announced_workers(&self) -> usize {
        match &self.source {
            TestSource::Recipe(recipe) => recipe.n(),
            TestSource::Embedded(instance) => instance.workers().len(),
            TestSource::File => {
                self.open(&self.path).ok().and_then(content::first_number).unwrap_or(0)
            }
        }
    }

    /// Opens its input or one of its answers.
    pub(crate) fn open(&self, path: &Path) -> io::Result<File> {
        let path = self.archives.real_path(path);
        let metadata = fs::metadata(&path)?;
        // Opening a pipe would wait for a writer.
        if !metadata.is_file() {
            return Err(io::Error::other("it is no ordinary file"));
        }
        refuse_too_large(metadata.len())?;
        File::open(path)
    }
}

/// Something that can be run.
#[derive(Clone, Debug)]
#[allow(clippy::large_enum_variant, reason = "a box would change a released variant")]
pub enum Item {
    /// The folder of a finding.
    Finding(PathBuf),
    /// A fuzzer's bytes.
    Artifact(PathBuf),
    /// An input.
    Test(Test),
}

impl Item {
    /// Its file or folder, or where that would be.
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
    /// What it should print.
    Answer,
}

/// Something that is not run.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct LeftOut {
    /// A file or a folder.
    pub path: PathBuf,
    /// Why not.
    pub reason: &'static str,
    /// What it may be, or hold. If this is set, a run that leaves it out is not clean.
    pub may_be: Option<Side>,
}

/// All that is in a folder.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Found {
    /// By name.
    pub items: Vec<Item>,
    /// By name.
    pub left_out: Vec<LeftOut>,
    archives: Arc<Archives>,
}

impl Found {
    /// Where an item is on the disk, for as long as this lives. One in an archive has been unpacked.
    #[doc(hidden)]
    pub fn real_path(&self, path: &Path) -> PathBuf {
        self.archives.real_path(path)
    }

    /// Every item as an input. A finding stands for its shrunk one.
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

/// Whether a file is named as libFuzzer or a finding names one. Any bytes are a valid artifact, so
/// nothing else can tell one from a damaged input.
pub fn is_artifact(path: &Path) -> bool {
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    let is_hash =
        |text: &str| text.len() == 40 && text.bytes().all(|byte| byte.is_ascii_hexdigit());
    name == ARTIFACT_FILE || name.rsplit('-').next().is_some_and(is_hash)
}

/// Goes into every subfolder and zip archive. With `all_are_artifacts`, every file outside a
/// finding is an artifact.
pub fn search(folder: &Path, all_are_artifacts: bool) -> Result<Found, HarnessError> {
    search_with(folder, if all_are_artifacts { Artifacts::All } else { Artifacts::ByName })
}

/// The same as [`search`] for a set of tests, in which a hash is a name like any other.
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
        let reason = "no valid input, and unlike the tests";
        found.left_out.push(LeftOut { path: item.path().to_owned(), reason, may_be: None });
    }
    found.items.sort_by(|left, right| left.path().cmp(right.path()));
    found.left_out.sort_by(|left, right| left.path.cmp(&right.path));
    Ok(found)
}
