//! The observed build: `hiring` once more, with counters and checks in the code under test.

use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use hiring_coverage::{Blocks, File, Part, Sources, without_locks};
use hiring_problem::HarnessError;
use hiring_problem::file::{self, FileError};
use hiring_runner::Cancel;
use serde::{Deserialize, Serialize};
use tempfile::TempDir;

use crate::build::SOLVE_COMMAND;
use crate::cargo::{Cargo, Package};
use crate::files::{files_in, lock};
use crate::{Build, Checkout, Code, git};

/// The wrapper of rustc that adds the flags of the observed build.
pub(crate) const OBSERVE_SCRIPT: &str = ".cargo/observe";
const FAILURE: &str = "the observed build failed";

/// An observed build, and what it was built from.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Observed {
    /// It counts rightly on any number of threads.
    pub executable: PathBuf,
    /// It is faster where the platform allows, and counts rightly on one thread.
    pub unlocked_executable: PathBuf,
    /// The code under test.
    pub sources: Sources,
    /// What the change is measured from, in words. There is nothing without git.
    pub base: Option<String>,
    /// Holds the executables, which no later build must replace, for as long as they are needed.
    #[serde(skip)]
    _folder: Option<Arc<TempDir>>,
}

impl Observed {
    /// The blocks of its code under test.
    pub fn blocks(&self) -> Result<Blocks, HarnessError> {
        let blocks = Blocks::new(&file::read(&self.executable)?, &self.sources);
        blocks.map_err(HarnessError::failed_to("read the observed build"))
    }
}

impl Build {
    /// Makes the observed build of the same files. The change is that since the commit `base`, or
    /// else since the main branch. `None` for a checkout from before there were observed builds.
    #[doc(hidden)]
    pub fn observe(
        &self,
        code: &Code,
        base: Option<&str>,
        stop: Cancel<'_>,
    ) -> Result<Option<Observed>, HarnessError> {
        let root = &self.folder.root;
        if !root.join(OBSERVE_SCRIPT).exists() {
            return Ok(None);
        }
        let cargo = Cargo::new(&self.checkout, FAILURE, stop);
        let packages = cargo.local_packages(&["hiring-solver"])?;
        let lock = lock(root, stop)?;
        let built = self.build_observed(&cargo, &packages)?;
        let content = file::read(&built)?;
        drop(lock);
        // The counts would be laid beside other lines than were compiled.
        if code.solver_sources.iter().any(|it| !holds(&root.join(&it.path), &it.text)) {
            return Err(HarnessError::Broken("the sources changed while they were built".into()));
        }
        // Not among the system's temporary files, where programs may be forbidden to run.
        let folder = tempfile::Builder::new().prefix("run-").tempdir_in(built.with_file_name(""));
        let folder = folder.map_err(HarnessError::failed_to("make a temporary folder"))?;
        let executable = write_executable(folder.path().join("hiring-observed"), &content)?;
        let unlocked_executable = match without_locks(&content) {
            Some(unlocked) => write_executable(folder.path().join("hiring-unlocked"), &unlocked)?,
            None => executable.clone(),
        };

        let mut folders: Vec<PathBuf> = Vec::new();
        for package in &packages {
            folders.extend(package.folder.join("src").strip_prefix(root).map(Path::to_owned));
        }
        let now = files_under_test(root, code, &folders);
        let base = match base {
            Some(commit) => Some((commit.to_owned(), "which --against names")),
            None => git::fork_point(root, stop)?,
        };
        let mut before = None;
        if let Some((commit, _)) = &base {
            before = Some(files_at(root, commit, &now, &folders, stop)?);
        }
        let base = base.map(|(commit, what)| format!("commit {commit:.10}, {what}"));
        let sources = Sources { now, before };
        let _folder = Some(Arc::new(folder));
        Ok(Some(Observed { executable, unlocked_executable, sources, base, _folder }))
    }

    /// The wrapper gives the workspace's crates other names in the build folder, so they lie beside
    /// the release build's, and both share all other crates. Only the executable goes elsewhere.
    fn build_observed(
        &self,
        cargo: &Cargo<'_>,
        packages: &[Package],
    ) -> Result<PathBuf, HarnessError> {
        let crates: Vec<String> = packages.iter().map(|it| it.name.replace('-', "_")).collect();
        let mut built = self.folder.build_fresh(&|| {
            let mut command = cargo.command(&Checkout::BUILD_HIRING);
            // A cache such as sccache would take our wrapper for a compiler that it does not know.
            command.env_remove("RUSTC_WRAPPER").env_remove("CARGO_BUILD_RUSTC_WRAPPER");
            command.env("RUSTC_WORKSPACE_WRAPPER", self.folder.root.join(OBSERVE_SCRIPT));
            command.env("HIRING_OBSERVED_CRATES", crates.join(" "));
            command.env("CARGO_BUILD_BUILD_DIR", &self.folder.path);
            command.env("CARGO_TARGET_DIR", self.folder.path.join("observed"));
            cargo.build(&mut command, &|_| {})
        })?;
        Ok(built.executables.remove(0))
    }
}

fn holds(path: &Path, text: &str) -> bool {
    fs::read(path).is_ok_and(|content| content == text.as_bytes())
}

fn write_executable(path: PathBuf, content: &[u8]) -> Result<PathBuf, FileError> {
    fs::write(&path, content).map_err(FileError::during("write", &path))?;
    let mode = std::os::unix::fs::PermissionsExt::from_mode(0o755);
    fs::set_permissions(&path, mode).map_err(FileError::during("write", &path))?;
    Ok(path)
}

/// The solver, the text formats and `hiring solve` are under test as a whole. They share the other
/// files with the harness: the rest of their crates, and the modules that the command names.
fn files_under_test(root: &Path, code: &Code, folders: &[PathBuf]) -> Vec<File> {
    let is_of_the_command =
        |path: &Path| path.ancestors().any(|it| it.with_extension("") == Path::new(SOLVE_COMMAND));
    let mut files = Vec::new();
    let mut words_of_the_command = BTreeSet::new();
    for source in &code.solver_sources {
        let path = source.path.clone();
        if is_of_the_command(&path) {
            words_of_the_command
                .extend(source.text.split(|it: char| !it.is_alphanumeric() && it != '_'));
        }
        let is_text_format = path.iter().any(|step| step == "text");
        let is_whole = path.starts_with("solver") || is_text_format || is_of_the_command(&path);
        let part = if is_whole { Part::Whole } else { Part::Entered };
        files.push(File { path, text: source.text.clone(), part });
    }
    for word in words_of_the_command {
        if word != "main" {
            files.extend(read(root, Path::new(&format!("cli/src/{word}.rs")), Part::Entered));
        }
    }
    for path in rust_files(root, folders) {
        if files.iter().all(|file| file.path != path) {
            files.extend(read(root, &path, Part::NotCompiled));
        }
    }
    files
}

/// The same files at a commit, and any others that were in their folders.
fn files_at(
    root: &Path,
    commit: &str,
    now: &[File],
    folders: &[PathBuf],
    stop: Cancel<'_>,
) -> Result<Vec<File>, HarnessError> {
    let tree = tempfile::Builder::new().prefix("hiring-base-").tempdir();
    let tree = tree.map_err(HarnessError::failed_to("make a temporary folder"))?;
    git::export(root, commit, tree.path(), stop)?;
    let mut paths = rust_files(tree.path(), folders);
    paths.extend(now.iter().map(|file| file.path.clone()));
    paths.insert(Path::new(SOLVE_COMMAND).with_extension("rs"));
    Ok(paths.iter().filter_map(|path| read(tree.path(), path, Part::Whole)).collect())
}

fn rust_files(root: &Path, folders: &[PathBuf]) -> BTreeSet<PathBuf> {
    let all = folders.iter().flat_map(|folder| files_in(&root.join(folder), &|_| false));
    let rust = all.filter(|path| path.extension().is_some_and(|ending| ending == "rs"));
    rust.filter_map(|path| Some(path.strip_prefix(root).ok()?.to_owned())).collect()
}

fn read(root: &Path, path: &Path, part: Part) -> Option<File> {
    Some(File { path: path.to_owned(), text: fs::read_to_string(root.join(path)).ok()?, part })
}
