//! Runs git on a checkout: resolves revisions, detects changes and exports commits.

use std::collections::BTreeSet;
use std::ffi::OsStr;
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::LazyLock;

use hiring_problem::HarnessError;
use hiring_runner::Cancel;

use crate::files::temporary_folder;
use crate::{Checkout, tool};

const FAILURE: &str = "git failed";

/// The environment variables that point git at a repository, except the `GIT_CONFIG_*` ones.
static REPOSITORY_VARIABLES: LazyLock<Vec<String>> = LazyLock::new(|| {
    let listed = Command::new("git").args(["rev-parse", "--local-env-vars"]).output();
    let listed = listed.map(|output| output.stdout).unwrap_or_default();
    let names = String::from_utf8_lossy(&listed);
    names.lines().filter(|name| !name.starts_with("GIT_CONFIG_")).map(str::to_owned).collect()
});

fn git(root: &Path, words: &[&str]) -> Command {
    let mut command = Command::new("git");
    // By default `git status` takes a lock, which could block the user's own git commands.
    command.args(["--no-optional-locks", "--literal-pathspecs"]).args(words).current_dir(root);
    // Git hooks, `git rebase -x` and `git bisect run` point these variables at their repository.
    if !is_the_named_work_tree(root) {
        for variable in REPOSITORY_VARIABLES.iter() {
            command.env_remove(variable);
        }
    }
    command
}

/// Whether `GIT_WORK_TREE` is `root`. If so, git needs `REPOSITORY_VARIABLES` left as they are.
fn is_the_named_work_tree(root: &Path) -> bool {
    let named = std::env::var_os("GIT_WORK_TREE").and_then(|it| Path::new(&it).canonicalize().ok());
    named.is_some() && named == root.canonicalize().ok()
}

/// Git's output, or `None` if git fails. A `safe.directory` refusal is an error instead.
pub(crate) fn ask(
    root: &Path,
    words: &[&str],
    stop: Cancel<'_>,
) -> Result<Option<String>, HarnessError> {
    let output = tool::run(&mut git(root, words), stop)?;
    if !output.status.success() {
        let printed = String::from_utf8_lossy(&output.stderr);
        // The message may be translated, but the setting's name is not.
        if printed.contains("safe.directory") {
            return Err(HarnessError::Usage(format!(
                "git refuses the checkout:\n{}",
                printed.trim()
            )));
        }
        return Ok(None);
    }
    Ok(Some(String::from_utf8_lossy(&output.stdout).trim().to_owned()))
}

/// The paths that a command prints with `-z`.
fn paths(command: &mut Command, stop: Cancel<'_>) -> Result<BTreeSet<PathBuf>, HarnessError> {
    let listing = tool::stdout(command, FAILURE, stop)?;
    let names = listing.split(|&byte| byte == 0).filter(|name| !name.is_empty());
    Ok(names.map(|name| OsStr::from_bytes(name).into()).collect())
}

impl Checkout {
    /// The hash of the commit that a revision names. Returns a usage error if the checkout is not
    /// under git, or if the revision is unknown or has no `solver/`.
    pub fn find_commit(&self, revision: &str) -> Result<String, HarnessError> {
        let ask = |words: &[&str]| ask(&self.root, words, &|| false);
        if ask(&["rev-parse", "--git-dir"])?.is_none() {
            return Err(HarnessError::Usage("this is not a git checkout".to_owned()));
        }
        let as_commit = format!("{revision}^{{commit}}");
        let Some(commit) = ask(&["rev-parse", "--verify", "--end-of-options", &as_commit])? else {
            return Err(HarnessError::Usage(format!("git knows no revision {revision:?}")));
        };
        if ask(&["cat-file", "-e", &format!("{commit}:./solver/Cargo.toml")])?.is_none() {
            return Err(HarnessError::Usage(format!("revision {revision:?} has no solver")));
        }
        Ok(commit)
    }
}

/// The commit that is checked out. `None` without git, or if the checkout is an untracked folder
/// inside some other repository.
pub(crate) fn head(root: &Path, stop: Cancel<'_>) -> Result<Option<String>, HarnessError> {
    match ask(root, &["cat-file", "-e", "HEAD:./Cargo.toml"], stop) {
        Ok(Some(_)) => ask(root, &["rev-parse", "--verify", "HEAD"], stop),
        // `Broken` means that git is not installed.
        Ok(None) | Err(HarnessError::Broken(_)) => Ok(None),
        Err(error) => Err(error),
    }
}

/// Whether a tracked file differs from HEAD, or any of `sources` is untracked. Other untracked
/// files, such as findings, do not count.
pub(crate) fn has_changes(
    root: &Path,
    sources: &BTreeSet<PathBuf>,
    stop: Cancel<'_>,
) -> Result<bool, HarnessError> {
    // The user's index may hide changes (`assume-unchanged`, sparse checkout), so use a fresh one.
    let folder = temporary_folder("hiring-index-")?;
    let with_new_index = |words: &[&str]| {
        let mut command = git(root, &[]);
        for setting in ["ignoreStat", "sparseCheckout", "splitIndex", "fsmonitor"] {
            command.args(["-c", &format!("core.{setting}=false")]);
        }
        command.args(words).env("GIT_INDEX_FILE", folder.path().join("index"));
        command
    };
    tool::stdout(&mut with_new_index(&["read-tree", "HEAD"]), FAILURE, stop)?;
    let mut status = with_new_index(&["status", "--porcelain", "--untracked-files=no", "."]);
    if !tool::stdout(&mut status, FAILURE, stop)?.is_empty() {
        return Ok(true);
    }
    let tracked = paths(&mut with_new_index(&["ls-files", "-z", "--recurse-submodules"]), stop)?;
    let is_tracked = |path: &PathBuf| path.strip_prefix(root).is_ok_and(|it| tracked.contains(it));
    Ok(!sources.iter().all(is_tracked))
}

/// The files among `sources` that git ignores, relative to `root`.
pub(crate) fn ignored(
    root: &Path,
    sources: &BTreeSet<PathBuf>,
    stop: Cancel<'_>,
) -> Result<Vec<PathBuf>, HarnessError> {
    let within: Vec<&Path> =
        sources.iter().filter_map(|path| path.strip_prefix(root).ok()).collect();
    // With no paths, git would list all that it ignores.
    if within.is_empty() {
        return Ok(Vec::new());
    }
    let mut command = git(root, &["ls-files", "-z", "--others", "--ignored", "--exclude-standard"]);
    Ok(paths(command.arg("--").args(within), stop)?.into_iter().collect())
}

/// Writes the files of a commit into an empty folder.
pub(crate) fn export(
    root: &Path,
    commit: &str,
    folder: &Path,
    stop: Cancel<'_>,
) -> Result<(), HarnessError> {
    let archive = tempfile::NamedTempFile::new();
    let archive = archive.map_err(HarnessError::failed_to("make an archive"))?;
    let mut pack = git(root, &["archive", "--format=tar", "--output"]);
    tool::stdout(pack.arg(archive.path()).args(["--end-of-options", commit]), FAILURE, stop)?;
    let mut unpack = Command::new("tar");
    tool::stdout(unpack.arg("-xf").arg(archive.path()).current_dir(folder), "tar failed", stop)?;
    Ok(())
}
