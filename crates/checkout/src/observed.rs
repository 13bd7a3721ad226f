//! The observed build: `hiring` once more, with counters and checks in the code under test.

use std::collections::{BTreeMap, BTreeSet};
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
use crate::checkout::Kind;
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

        let now = files_under_test(root, code, &packages);
        let base = match base {
            Some(commit) => Some((commit.to_owned(), "which --against names")),
            None => git::fork_point(root, stop)?,
        };
        let mut before = None;
        if let Some((commit, _)) = &base {
            before = Some(files_at(root, commit, &now, &packages, stop)?);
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
fn files_under_test(root: &Path, code: &Code, packages: &[Package]) -> Vec<File> {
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
    for path in packages.iter().flat_map(|package| rust_files(root, &package.folder)) {
        if files.iter().all(|file| file.path != path) {
            files.extend(read(root, &path, Part::NotCompiled));
        }
    }
    files
}

/// The same files at a commit, and any others that were in their crates. A crate may have lain in
/// another folder then, so each file is given under the path that it would have now.
fn files_at(
    root: &Path,
    commit: &str,
    now: &[File],
    packages: &[Package],
    stop: Cancel<'_>,
) -> Result<Vec<File>, HarnessError> {
    let folder = tempfile::Builder::new().prefix("hiring-base-").tempdir();
    let folder = folder.map_err(HarnessError::failed_to("make a temporary folder"))?;
    let tree = folder.path().canonicalize().map_err(FileError::during("find", folder.path()))?;
    git::export(root, commit, &tree, stop)?;

    let mut paths: BTreeSet<PathBuf> = now.iter().map(|file| file.path.clone()).collect();
    paths.insert(Path::new(SOLVE_COMMAND).with_extension("rs"));
    let mut files: BTreeMap<PathBuf, File> = BTreeMap::new();
    for path in paths {
        files.extend(read(&tree, &path, Part::Whole).map(|file| (path, file)));
    }

    let base = Checkout { root: tree.clone(), kind: Kind::CopyOfCommit { work_tree: root.into() } };
    // If cargo cannot read that commit, its crates are looked for where they are now. At worst,
    // more code then counts as changed.
    let members = Cargo::new(&base, FAILURE, stop).members().unwrap_or_default();
    for package in packages {
        let Ok(place_now) = package.folder.strip_prefix(root) else { continue };
        let member = members.iter().find(|member| member.name == package.name);
        let folder = member.map_or_else(|| tree.join(place_now), |member| member.folder.clone());
        for within in rust_files(&folder, &folder) {
            let path = place_now.join(&within);
            if let Some(file) = read(&folder, &within, Part::Whole) {
                files.insert(path.clone(), File { path, ..file });
            }
        }
    }
    Ok(files.into_values().collect())
}

/// The sources of the crate in `folder`, as seen from `base`.
fn rust_files(base: &Path, folder: &Path) -> BTreeSet<PathBuf> {
    let all = files_in(&folder.join("src"), &|_| false).into_iter();
    let rust = all.filter(|path| path.extension().is_some_and(|ending| ending == "rs"));
    rust.filter_map(|path| Some(path.strip_prefix(base).ok()?.to_owned())).collect()
}

fn read(root: &Path, path: &Path, part: Part) -> Option<File> {
    Some(File { path: path.to_owned(), text: fs::read_to_string(root.join(path)).ok()?, part })
}
