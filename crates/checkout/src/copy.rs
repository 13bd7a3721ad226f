//! Makes buildable copies of the work tree or of a commit, inside cargo's target folder.
//!
//! A copy is updated in place. Unchanged files keep their dates, so cargo recompiles only what has
//! changed since the last update.

use std::collections::{BTreeMap, BTreeSet};
use std::fs::{self, File};
use std::os::unix::fs::symlink;
use std::path::{Path, PathBuf};

use hiring_problem::HarnessError;
use hiring_problem::file::{self, FileError};
use hiring_runner::Cancel;

use crate::cargo::Cargo;
use crate::checkout::CheckoutKind;
use crate::files::{files_in, lock, temporary_folder};
use crate::{Checkout, git};

/// Output folders of the project's commands. These are neither copied nor removed from a copy.
const RESULTS: [&str; 8] = [
    "target",
    "findings",
    "fuzz/artifacts",
    "fuzz/corpus",
    "fuzz/coverage",
    "fuzz/work",
    "mutants.out",
    "mutants.out.old",
];

/// How a copy differs from its original. Paths are relative to the checkout's root.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Changes {
    /// Files to add or to replace, with their content.
    pub files: BTreeMap<PathBuf, Vec<u8>>,
    /// Files and folders to leave out.
    pub left_out: Vec<PathBuf>,
}

/// A copy of a checkout, locked against updates by other processes until dropped.
pub struct TreeCopy {
    checkout: Checkout,
    _lock: File,
}

impl TreeCopy {
    /// The copy, which can be built like any checkout.
    pub fn checkout(&self) -> &Checkout {
        &self.checkout
    }
}

impl Checkout {
    /// Creates or updates the named copy from the files on disk, whether or not git tracks them.
    pub fn copy_work_tree(
        &self,
        name: &str,
        changes: &Changes,
        stop: Cancel<'_>,
    ) -> Result<TreeCopy, HarnessError> {
        let copy = self.prepare_copy(name, CheckoutKind::CopyOfWorkTree, stop)?;
        mirror(&self.root, &copy.checkout.root, changes, &self.builds(""))?;
        Ok(copy)
    }

    /// Creates or updates the named copy from a commit.
    pub fn copy_commit(
        &self,
        commit: &str,
        name: &str,
        changes: &Changes,
        stop: Cancel<'_>,
    ) -> Result<TreeCopy, HarnessError> {
        let exported = temporary_folder("hiring-commit-")?;
        git::export(&self.root, commit, exported.path(), stop)?;
        let kind = CheckoutKind::CopyOfCommit { work_tree: self.root.clone() };
        let copy = self.prepare_copy(name, kind, stop)?;
        mirror(exported.path(), &copy.checkout.root, changes, &exported.path().join("target"))?;
        Ok(copy)
    }

    /// Locks the copy's folder, and adds symlinks to the packages that lie outside the checkout.
    ///
    /// A dependency such as `path = "../helper"` must resolve from the copy too. So the copy's
    /// folder mirrors the nearest common ancestor of the checkout and all such packages.
    fn prepare_copy(
        &self,
        name: &str,
        kind: CheckoutKind,
        stop: Cancel<'_>,
    ) -> Result<TreeCopy, HarnessError> {
        let root = self.root.canonicalize().map_err(FileError::during("find", &self.root))?;
        let cargo = Cargo::new(self, "cannot list the checkout's packages", stop);
        let packages = cargo.local_packages(&["hiring"])?;
        let mut outside: Vec<PathBuf> = packages.into_iter().map(|each| each.folder).collect();
        outside.retain(|folder| !folder.starts_with(&root));
        // Outer packages come first, so a nested package is reached through the outer symlink.
        outside.sort();

        let home = self.builds(name);
        fs::create_dir_all(&home).map_err(FileError::during("create", &home))?;
        let home = home.canonicalize().map_err(FileError::during("find", &home))?;
        let lock = lock(&home, stop)?;
        let holds_all = |folder: &&Path| outside.iter().all(|each| each.starts_with(folder));
        let common = root.ancestors().find(holds_all).unwrap_or(&root);
        let top = home.join(if outside.is_empty() { "tree" } else { "trees" });
        let place_of = |folder: &Path| -> PathBuf {
            top.iter().chain(folder.strip_prefix(common).unwrap_or(folder)).collect()
        };
        for folder in &outside {
            link(folder, &place_of(folder))?;
        }
        Ok(TreeCopy { checkout: Self { root: place_of(&root), kind }, _lock: lock })
    }
}

fn link(folder: &Path, place: &Path) -> Result<(), FileError> {
    if place.exists() {
        return Ok(());
    }
    // Remove any dangling symlink.
    let _ = fs::remove_file(place);
    let made = fs::create_dir_all(place.parent().unwrap_or(place));
    made.and_then(|()| symlink(folder, place)).map_err(FileError::during("link", place))
}

/// Makes `to` a copy of `from`, without the folder `builds` and with `changes` applied.
fn mirror(from: &Path, to: &Path, changes: &Changes, builds: &Path) -> Result<(), FileError> {
    let mut wanted = sources_in(from, builds);
    wanted.retain(|name| !changes.left_out.iter().any(|left_out| name.starts_with(left_out)));
    let mut files = changes.files.clone();
    for name in wanted.into_iter().filter(|name| !changes.files.contains_key(name)) {
        let content = file::read(&from.join(&name))?;
        files.insert(name, content);
    }
    replace_files(to, &files)?;
    for name in files.keys() {
        let original = from.join(name);
        copy_permissions(&original, &to.join(name))
            .map_err(FileError::during("copy", &original))?;
    }
    Ok(())
}

/// Makes `folder` hold exactly `files`. A file whose content is unchanged keeps its date.
pub(crate) fn replace_files(
    folder: &Path,
    files: &BTreeMap<PathBuf, Vec<u8>>,
) -> Result<(), FileError> {
    for name in sources_in(folder, &folder.join("target")) {
        if !files.contains_key(&name) {
            remove_with_empty_folders(&folder.join(name))?;
        }
    }
    for (name, content) in files {
        let path = folder.join(name);
        if fs::read(&path).ok().as_ref() != Some(content) {
            file::write(&path, content)?;
        }
    }
    Ok(())
}

/// The files under `root`, relative to it, without `builds` and the output folders.
fn sources_in(root: &Path, builds: &Path) -> BTreeSet<PathBuf> {
    let is_result = |path: &Path| path == builds || RESULTS.iter().any(|it| path == root.join(it));
    let files = files_in(root, &is_result);
    files.iter().filter_map(|path| path.strip_prefix(root).ok()).map(Path::to_owned).collect()
}

/// Also removes emptied parent folders: they could block a new file or look like workspace members.
fn remove_with_empty_folders(path: &Path) -> Result<(), FileError> {
    fs::remove_file(path).map_err(FileError::during("remove", path))?;
    for folder in path.ancestors().skip(1) {
        if fs::remove_dir(folder).is_err() {
            break;
        }
    }
    Ok(())
}

fn copy_permissions(original: &Path, copy: &Path) -> std::io::Result<()> {
    // A file that was added has no original.
    let Ok(wanted) = fs::metadata(original).map(|status| status.permissions()) else {
        return Ok(());
    };
    if fs::metadata(copy)?.permissions() != wanted {
        fs::set_permissions(copy, wanted)?;
    }
    Ok(())
}
