//! Copies a revision or the work tree apart, and builds a stopwatch program around its solver.

use std::ffi::OsStr;
use std::fs::{self, File};
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Duration;

use hiring_problem::file::{self, FileError};
use hiring_runner::{Bounds, Ran};
use tempfile::TempDir;

use crate::subject::from_runner;
use crate::{Cancel, Checkout, HarnessError, printable};

/// It uses only what every revision has.
const STOPWATCH: &str = include_str!("../../examples/stopwatch.rs");
const TOOL_BOUNDS: Bounds =
    Bounds { time: Duration::from_secs(3600), memory_bytes: u64::MAX, output_bytes: 1 << 30 };

/// A copy of the sources, built.
pub(super) struct Tree {
    /// Those of the solver and the text formats.
    pub sources: Vec<String>,
    pub stopwatch: PathBuf,
    _folder: TempDir,
}

fn tool(
    name: &str,
    words: &[&OsStr],
    folder: &Path,
    cancel: Cancel<'_>,
) -> Result<Ran, HarnessError> {
    let mut command = Command::new(name);
    command.args(words).current_dir(folder);
    let ran = hiring_runner::run(command, &[], TOOL_BOUNDS, cancel).map_err(from_runner);
    ran.map_err(|error| match error {
        HarnessError::Usage(cause) => HarnessError::Broken(cause),
        other => other,
    })
}

/// Standard output of a tool that must succeed.
fn output_of(
    name: &str,
    words: &[&OsStr],
    folder: &Path,
    cancel: Cancel<'_>,
) -> Result<Vec<u8>, HarnessError> {
    let ran = tool(name, words, folder, cancel)?;
    if ran.failing.is_none() {
        return Ok(ran.stdout);
    }
    let said: Vec<String> = String::from_utf8_lossy(&ran.stderr).lines().map(printable).collect();
    Err(HarnessError::Broken(format!("{name} failed:\n{}", said.join("\n"))))
}

/// The commit that a revision names.
pub(super) fn resolve(checkout: &Checkout, revision: &str) -> Result<String, HarnessError> {
    let ask = |words: &[&str]| -> Result<Option<String>, HarnessError> {
        let words: Vec<&OsStr> = words.iter().map(OsStr::new).collect();
        let ran = tool("git", &words, checkout.root(), &|| false)?;
        Ok(ran.failing.is_none().then(|| String::from_utf8_lossy(&ran.stdout).trim().to_owned()))
    };
    let refuse = |cause: String| HarnessError::Usage(format!("--against: {cause}"));
    ask(&["rev-parse", "--git-dir"])?.ok_or_else(|| refuse("this is no git checkout".into()))?;
    let commit =
        ask(&["rev-parse", "--verify", "--end-of-options", &format!("{revision}^{{commit}}")])?;
    let commit = commit.ok_or_else(|| refuse(format!("git knows no revision {revision:?}")))?;
    let solver = ask(&["cat-file", "-e", &format!("{commit}:./solver/Cargo.toml")])?;
    solver.map(|_| commit).ok_or_else(|| refuse(format!("revision {revision:?} has no solver")))
}

impl Tree {
    /// Of a commit, or of the work tree as it is.
    pub fn build(
        checkout: &Checkout,
        commit: Option<&str>,
        cancel: Cancel<'_>,
    ) -> Result<Self, HarnessError> {
        let folder = tempfile::Builder::new().prefix("hiring-against-").tempdir();
        let folder = folder.map_err(HarnessError::failed_to("make a build folder"))?;
        let root = folder.path().join("tree");
        fs::create_dir(&root).map_err(FileError::during("create", &root))?;
        match commit {
            Some(commit) => copy_commit(checkout, commit, &root, cancel)?,
            None => copy_work_tree(checkout, &root, cancel)?,
        }
        let stopwatch = folder.path().join("stopwatch");
        build_stopwatch(&root, &checkout.builds("against"), &stopwatch, cancel)?;
        Ok(Self { sources: sources_in(&root), stopwatch, _folder: folder })
    }
}

fn copy_commit(
    checkout: &Checkout,
    commit: &str,
    to: &Path,
    cancel: Cancel<'_>,
) -> Result<(), HarnessError> {
    let archive = to.with_extension("tar");
    let words = ["archive".as_ref(), "-o".as_ref(), archive.as_os_str(), commit.as_ref()];
    output_of("git", &words, checkout.root(), cancel)?;
    output_of("tar", &["-xf".as_ref(), archive.as_os_str()], to, cancel).map(drop)
}

fn copy_work_tree(checkout: &Checkout, to: &Path, cancel: Cancel<'_>) -> Result<(), HarnessError> {
    let words = ["ls-files", "-z", "--cached", "--others", "--exclude-standard"].map(OsStr::new);
    let listing = output_of("git", &words, checkout.root(), cancel)?;
    for name in listing.split(|&byte| byte == 0).map(OsStr::from_bytes) {
        let (from, to) = (checkout.root().join(name), to.join(name));
        if from.is_file() {
            let made = fs::create_dir_all(to.parent().unwrap_or(&to));

            let copied = made.and_then(|()| fs::copy(&from, &to));
            copied.map_err(FileError::during("copy", &from))?;
        }
    }
    Ok(())
}

/// As an example of the solver's crate, it gets that tree's own profile and lock file.
fn build_stopwatch(
    root: &Path,
    builds: &Path,
    to: &Path,
    cancel: Cancel<'_>,
) -> Result<(), HarnessError> {
    file::write(&root.join("solver/examples/stopwatch.rs"), STOPWATCH.as_bytes())?;
    // Every comparison shares this folder for the sake of the dependencies, and builds in it alone.
    let lock = fs::create_dir_all(builds).and_then(|()| File::create(builds.join("lock")));
    let _lock = lock
        .and_then(|file| file.lock().map(|()| file))
        .map_err(FileError::during("lock", builds))?;
    let cargo = |words: &str| {
        let words =
            words.split(' ').map(OsStr::new).chain(["--target-dir".as_ref(), builds.as_os_str()]);
        output_of("cargo", &words.collect::<Vec<_>>(), root, cancel)
    };
    // Cargo goes by dates, and would take the other side's build for this one's.
    cargo("clean --quiet --release --package=hiring-solver --package=hiring-problem")?;
    cargo("build --quiet --release --package=hiring-solver --example=stopwatch")?;
    let built = builds.join("release/examples/stopwatch");
    Ok(fs::copy(&built, to).map(drop).map_err(FileError::during("copy", &built))?)
}

fn sources_in(root: &Path) -> Vec<String> {
    let folders = ["solver/src", "problem/src"].map(|name| walkdir::WalkDir::new(root.join(name)));
    let files =
        folders.into_iter().flatten().flatten().filter(|file| file.file_name() != "tests.rs");
    files.filter_map(|file| fs::read_to_string(file.path()).ok()).collect()
}
