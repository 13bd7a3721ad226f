//! Walks a folder and lists the files that may be test inputs or answers. It sets aside whatever
//! needs no pairing: findings, libFuzzer artifacts, corpus cases stored only as generator
//! parameters, a problem package's other files, and deliberately bad inputs.

use std::collections::BTreeSet;
use std::fs::File;
use std::io::{ErrorKind, Read};
use std::path::{Path, PathBuf};

use hiring_corpus::{Corpus, is_export_record};
use hiring_harness::fuzzing::ARTIFACT_FILE;
use hiring_harness::{Finding, HarnessError};
use hiring_problem::{Limits, file};
use walkdir::{DirEntry, WalkDir};

use super::archive::{
    Archives, MUST_BE_UNPACKED, SIGNATURE_BYTES, is_archive, is_other_archive, is_zip,
};
use super::content::{Content, content_of};
use super::package::{Package, unused_generator_folder};
use super::pairing::ListedFile;
use super::paths::{PathTokens, are_input_and_answer_folders};
use super::{Found, Item, LeftOut, Side, Test, TestSource, is_artifact};

const MANIFEST: &str = "manifest.json";
const FINDING_FILES: [&str; 9] = [
    Finding::FILE,
    Finding::TEST_FILE,
    ARTIFACT_FILE,
    "original.in",
    "shrunk.in",
    "expected.out",
    "actual.out",
    "stderr.txt",
    "report.txt",
];
const TOOL_FOLDERS: [&str; 4] = [".git", ".hg", ".svn", "__MACOSX"];
/// Folders in which Polygon and Kattis keep tests for their validators and checkers. The names
/// matter when part of a package has been copied elsewhere.
const SELF_TEST_FOLDERS: [&str; 3] = ["validator-tests", "checker-tests", "valid_output"];
const SELF_TEST_PREFIX: &str = "invalid_";
/// A dangling link with no extension is taken for a missing test folder, unless it has such a name.
const DOCUMENT_NAMES: [&str; 4] = ["statement", "readme", "license", "licence"];
/// How many levels to go up in search of a package's top, or of `out/sub1/` from `in/sub1/`.
const MAX_LEVELS_UP: usize = 3;

/// Which files count as libFuzzer artifacts.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Artifacts {
    All,
    ByName,
    None,
}

/// A folder or an unpacked archive to walk.
struct Root {
    /// The path to show to the user.
    shown: PathBuf,
    /// The path on disk. For an archive, this is a temporary folder.
    real: PathBuf,
    /// The absolute path. Pairing compares these, so that it sees the folder's real name for `.`.
    absolute: PathBuf,
    is_archive: bool,
    /// Whether this is an answer folder next to the folder that the user named.
    is_outside: bool,
}

impl Root {
    fn of_folder(folder: &Path) -> Result<Self, HarnessError> {
        let unknown = |error| HarnessError::Usage(format!("{}: {error}", folder.display()));
        Ok(Self {
            shown: folder.to_owned(),
            real: folder.to_owned(),
            absolute: folder.canonicalize().map_err(unknown)?,
            is_archive: false,
            is_outside: false,
        })
    }

    fn shown(&self, real: &Path) -> PathBuf {
        self.moved(real, &self.shown)
    }

    fn absolute(&self, real: &Path) -> PathBuf {
        self.moved(real, &self.absolute)
    }

    /// The path to use in looking for the package around `real`. Outside an archive it is absolute,
    /// since the package may start above the root.
    fn located(&self, real: &Path) -> PathBuf {
        if self.is_archive { real.to_owned() } else { self.absolute(real) }
    }

    fn moved(&self, real: &Path, to: &Path) -> PathBuf {
        let mut path = to.to_owned();
        path.extend(real.strip_prefix(&self.real).unwrap_or(real));
        path
    }
}

pub(super) struct Walk {
    artifacts: Artifacts,
    pub found: Found,
    pub files: Vec<ListedFile>,
    pub meant_wide: BTreeSet<PathBuf>,
    pub archives: Archives,
    /// The real paths of files that belong to a finding or describe a corpus.
    explained: BTreeSet<PathBuf>,
    /// The packages found so far. An inner package comes after the package that contains it.
    packages: Vec<Package>,
}

impl Walk {
    pub fn through(folder: &Path, artifacts: Artifacts) -> Result<Self, HarnessError> {
        let mut walk = Self {
            artifacts,
            found: Found::default(),
            files: Vec::new(),
            meant_wide: BTreeSet::new(),
            archives: Archives::default(),
            explained: BTreeSet::new(),
            packages: Vec::new(),
        };
        let root = Root::of_folder(folder)?;
        // Apply an enclosing package's rules if the user names its tests (`data/`), not its `gen/`.
        let around = root.absolute.ancestors().skip(1).take(MAX_LEVELS_UP).find_map(Package::at);
        walk.packages.extend(around.filter(|it| it.has_among_its_tests(&root.absolute.join("1"))));
        walk.walk(&root)?;
        if artifacts == Artifacts::None {
            for folder in answer_folders_beside(&root) {
                walk.walk(&Root { is_outside: true, ..Root::of_folder(&folder)? })?;
            }
        }
        Ok(walk)
    }

    fn walk(&mut self, root: &Root) -> Result<(), HarnessError> {
        let mut entries =
            WalkDir::new(&root.real).follow_links(true).sort_by_file_name().into_iter();
        while let Some(entry) = entries.next() {
            match entry {
                Ok(entry) if entry.file_type().is_dir() => {
                    if !self.visit_folder(root, &entry)? {
                        entries.skip_current_dir();
                    }
                }
                Ok(entry) => self.visit_file(root, &entry)?,
                Err(error) => self.note_failure(root, &error)?,
            }
        }
        Ok(())
    }

    fn leave_out(&mut self, path: PathBuf, reason: &'static str, may_be: Option<Side>) {
        self.found.left_out.push(LeftOut { path, reason, may_be });
    }

    fn package_around(&self, root: &Root, real: &Path) -> Option<&Package> {
        let path = root.located(real);
        self.packages.iter().rfind(|package| path.starts_with(&package.top))
    }

    /// Leaves out a file that is in a package but is not one of its tests. Returns whether it did.
    fn leave_out_if_beside_the_tests(&mut self, root: &Root, real: &Path) -> bool {
        let package = self.package_around(root, real);
        let is_beside = package.is_some_and(|it| !it.has_among_its_tests(&root.located(real)));
        if is_beside {
            self.leave_out(root.shown(real), "not among the package's tests", None);
        }
        is_beside
    }

    fn open_package(&mut self, root: &Root, folder: &Path) {
        let shown = root.shown(folder);
        if let Some(package) = Package::at(&root.located(folder)) {
            if !package.missing_inputs.is_empty() {
                let reason = "the package lists tests that are not in here: generate them";
                let folders = package.missing_inputs.iter().filter_map(|input| input.parent());
                for folder in folders.collect::<BTreeSet<_>>() {
                    self.leave_out(shown.join(folder), reason, Some(Side::Input));
                }
            }
            self.packages.push(package);
        } else if let Some(generator) = unused_generator_folder(folder) {
            let reason = "the package's tests have not been generated";
            self.leave_out(shown.join(generator), reason, Some(Side::Input));
        }
    }

    fn list(&mut self, root: &Root, real: &Path, content: Content) {
        let tokens = PathTokens::of(&root.absolute(real));
        let path = root.shown(real);
        self.files.push(ListedFile { path, tokens, content, is_outside: root.is_outside });
    }

    fn note_failure(&mut self, root: &Root, error: &walkdir::Error) -> Result<(), HarnessError> {
        let path = match error.path() {
            Some(path) if error.depth() > 0 => path,
            _ => return Err(HarnessError::Usage(error.to_string())),
        };
        let is_dangling = path.is_symlink()
            && error.io_error().is_some_and(|error| error.kind() != ErrorKind::PermissionDenied);
        if self.leave_out_if_beside_the_tests(root, path) {
            return Ok(());
        } else if error.loop_ancestor().is_some() {
            self.leave_out(root.shown(path), "a link to a folder above it", None);
        } else if !is_dangling {
            self.leave_out(root.shown(path), "it cannot be read", Some(Side::Input));
        } else if may_name_tests(path) {
            self.leave_out(root.shown(path), "a link that leads nowhere", Some(Side::Input));
        } else {
            self.list(root, path, Content::NotRegularFile);
        }
        Ok(())
    }

    /// Handles a folder, and returns whether to descend into it.
    fn visit_folder(&mut self, root: &Root, entry: &DirEntry) -> Result<bool, HarnessError> {
        let folder = entry.path();
        let name = entry.file_name().to_string_lossy();
        let is_self_test =
            SELF_TEST_FOLDERS.contains(&&*name) || name.starts_with(SELF_TEST_PREFIX);
        // Inside a package its format decides, since a real test group may be named `invalid_...`.
        let is_in_package = self.package_around(root, folder).is_some();
        let holds_no_tests = TOOL_FOLDERS.contains(&&*name) || (is_self_test && !is_in_package);
        if entry.depth() > 0 && holds_no_tests {
            self.leave_out(root.shown(folder), "not meant to hold valid tests", None);
            return Ok(false);
        }
        if root.is_outside {
            return Ok(true);
        }
        self.open_package(root, folder);
        if folder.join(Finding::FILE).exists() {
            self.explained.extend(FINDING_FILES.map(|name| folder.join(name)));
            self.found.items.push(Item::Finding(root.shown(folder)));
        } else if folder.join(MANIFEST).exists() {
            self.open_corpus(root, folder)?;
        }
        Ok(true)
    }

    /// Adds the corpus cases that have no input file. The walk finds the other cases as files.
    fn open_corpus(&mut self, root: &Root, folder: &Path) -> Result<(), HarnessError> {
        let entries = match Corpus::entries_in(folder) {
            Ok(entries) => entries,
            // Some other tool's manifest.
            Err(_) if !folder.join("cases").is_dir() => return Ok(()),
            Err(error) => return Err(HarnessError::Usage(error.to_string())),
        };
        self.explained.insert(folder.join(MANIFEST));
        self.explained.extend(Corpus::leftovers_in(folder, &entries));
        for entry in entries {
            let [filed, flat] =
                ["cases/", ""].map(|within| folder.join(format!("{within}{}.in", entry.name)));
            let is_meant_wide = entry.limits != Limits::Contest;
            if !filed.exists() && !flat.exists() {
                let source = entry.recipe.map_or(TestSource::File, TestSource::Recipe);
                let test = Test { source, is_meant_wide, ..Test::of_file(root.shown(&filed)) };
                self.found.items.push(Item::Test(test));
            } else if is_meant_wide {
                self.meant_wide.extend([root.shown(&filed), root.shown(&flat)]);
            }
        }
        Ok(())
    }

    fn visit_file(&mut self, root: &Root, entry: &DirEntry) -> Result<(), HarnessError> {
        let real = entry.path();
        let is_fuzz_input = match self.artifacts {
            Artifacts::All => true,
            Artifacts::ByName => is_artifact(real),
            Artifacts::None => false,
        };
        // macOS stores a file's attributes in a second file named `._NAME`.
        let is_macos_metadata = entry.file_name().as_encoded_bytes().starts_with(b"._");
        let is_file = entry.file_type().is_file();
        if self.explained.contains(real) || is_export_record(real) {
            return Ok(());
        } else if is_file && is_fuzz_input && !is_macos_metadata && !is_archive_file(real) {
            self.found.items.push(Item::Artifact(root.shown(real)));
        } else if !is_fuzz_input && self.leave_out_if_beside_the_tests(root, real) {
            return Ok(());
        } else if !is_file {
            self.list(root, real, Content::NotRegularFile);
        } else if is_macos_metadata {
            self.leave_out(root.shown(real), "neither an input nor the answer to one", None);
        } else if is_zip(real) && content_of(real) == Content::LfsPointer {
            self.list(root, real, Content::LfsPointer);
        } else if is_zip(real) && !root.is_archive {
            self.open_archive(root, real)?;
        } else if is_zip(real) || is_other_archive(real) || is_fuzz_input {
            self.leave_out(root.shown(real), MUST_BE_UNPACKED, Some(Side::Input));
        } else {
            match content_of(real) {
                Content::Executable => self.leave_out(root.shown(real), "a program", None),
                content => self.list(root, real, content),
            }
        }
        Ok(())
    }

    fn open_archive(&mut self, root: &Root, archive: &Path) -> Result<(), HarnessError> {
        let refusal =
            |error| HarnessError::Usage(format!("cannot unpack {}: {error}", archive.display()));
        let real = self.archives.unpack(archive).map_err(refusal)?;
        self.walk(&Root {
            shown: archive.to_owned(),
            real,
            absolute: root.absolute(archive),
            is_archive: true,
            is_outside: root.is_outside,
        })
    }
}

fn is_archive_file(path: &Path) -> bool {
    let mut head = Vec::new();
    let _ = File::open(path).and_then(|file| file.take(SIGNATURE_BYTES).read_to_end(&mut head));
    is_archive(path, &head)
}

/// Whether a dangling link may have pointed to a folder or an archive of tests.
fn may_name_tests(link: &Path) -> bool {
    let name = link.file_name().unwrap_or_default().to_string_lossy().to_lowercase();
    let is_document = DOCUMENT_NAMES.iter().any(|document| name.starts_with(document));
    let target = link.read_link().unwrap_or_default();
    let may_be_folder = !name.contains('.') && target.extension().is_none();
    !is_document && (may_be_folder || is_zip(link) || is_other_archive(link))
}

/// The existing answer folders next to the root: `out/` for `in/`, `output/a/` for `input/a/`.
fn answer_folders_beside(root: &Root) -> Vec<PathBuf> {
    let mut folders = Vec::new();
    let mut shown_parent = root.shown.clone();
    for ancestor in root.absolute.ancestors().take(MAX_LEVELS_UP) {
        let Some(parent) = ancestor.parent() else { break };
        shown_parent = parent_as_shown(&shown_parent, parent);
        let within = root.absolute.strip_prefix(ancestor).unwrap_or(Path::new(""));
        for sibling in file::list(parent).unwrap_or_default() {
            if are_input_and_answer_folders(ancestor, &sibling) && sibling.join(within).is_dir() {
                let mut folder = shown_parent.join(sibling.file_name().unwrap_or_default());
                folder.extend(within);
                folders.push(folder);
            }
        }
    }
    folders
}

/// The simplest path to show for `real_parent`, the folder above the user's path `shown`.
fn parent_as_shown(shown: &Path, real_parent: &Path) -> PathBuf {
    match shown.parent() {
        Some(parent)
            if Path::new(".").join(parent).canonicalize().is_ok_and(|it| it == real_parent) =>
        {
            parent.to_owned()
        }
        _ => shown.strip_prefix(".").unwrap_or(shown).join(".."),
    }
}
