//! Listing, hashing and locking files.

use std::collections::BTreeSet;
use std::fs::{self, File, TryLockError};
use std::os::unix::ffi::OsStrExt;
use std::path::{Component, Path, PathBuf};
use std::time::Duration;

use hiring_problem::HarnessError;
use hiring_runner::Cancel;
use tempfile::TempDir;
use walkdir::WalkDir;

const LOCK_RETRY_TIME: Duration = Duration::from_millis(50);

/// Joins `path` to `base`, and removes the `.` and `..` components.
pub(crate) fn resolve(base: &Path, path: &Path) -> PathBuf {
    let mut resolved = PathBuf::new();
    for component in base.join(path).components() {
        if component != Component::ParentDir {
            resolved.push(component);
            continue;
        }
        // After a symlink, `..` is the parent of the link's target.
        if resolved.is_symlink() {
            resolved = resolved.canonicalize().unwrap_or(resolved);
        }
        resolved.pop();
    }
    resolved
}

/// The file at `path`, or all files under it except `.git`, caches and paths that `is_left_out`
/// matches. Symlinks are followed. Dangling ones, such as an editor's lock, are skipped.
pub(crate) fn files_in(path: &Path, is_left_out: &dyn Fn(&Path) -> bool) -> Vec<PathBuf> {
    let is_wanted = |entry: &walkdir::DirEntry| {
        let is_cache = entry.file_type().is_dir() && entry.path().join("CACHEDIR.TAG").exists();
        entry.depth() == 0
            || !(is_cache || entry.file_name() == ".git" || is_left_out(entry.path()))
    };
    let entries = WalkDir::new(path).follow_links(true).into_iter().filter_entry(is_wanted);
    let files = entries.flatten().filter(|entry| entry.file_type().is_file());
    files.map(walkdir::DirEntry::into_path).collect()
}

/// The files that `paths` name, with each folder expanded to the files under it.
pub(crate) fn expand(paths: impl IntoIterator<Item = impl AsRef<Path>>) -> BTreeSet<PathBuf> {
    paths.into_iter().flat_map(|path| files_in(path.as_ref(), &|_| false)).collect()
}

/// A hash of the files' contents and of their paths relative to `base`.
pub(crate) fn fingerprint(files: &BTreeSet<PathBuf>, base: &Path) -> String {
    let mut hasher = Hasher::default();
    for path in files {
        if let Ok(content) = fs::read(path) {
            hasher.add(path.strip_prefix(base).unwrap_or(path), &content);
        }
    }
    hasher.finish()
}

/// Hashes a sequence of file names and contents.
#[derive(Default)]
pub(crate) struct Hasher(sha1_smol::Sha1);

impl Hasher {
    pub fn add(&mut self, name: &Path, content: &[u8]) {
        self.0.update(name.as_os_str().as_bytes());
        self.0.update(format!("\0{}\0", content.len()).as_bytes());
        self.0.update(content);
    }

    pub fn finish(self) -> String {
        self.0.digest().to_string()
    }
}

pub(crate) fn temporary_folder(prefix: &str) -> Result<TempDir, HarnessError> {
    TempDir::with_prefix(prefix).map_err(HarnessError::failed_to("make a temporary folder"))
}

/// Locks a folder, waiting for any other process that holds it. Drop the result to unlock.
pub(crate) fn lock(folder: &Path, stop: Cancel<'_>) -> Result<File, HarnessError> {
    let operation = format!("lock {}", folder.display());
    let handle = File::open(folder).map_err(HarnessError::failed_to(&operation))?;
    // If the file system does not support locks, continue unlocked, as cargo does.
    while let Err(TryLockError::WouldBlock) = handle.try_lock() {
        if stop() {
            return Err(HarnessError::Cancelled);
        }
        std::thread::sleep(LOCK_RETRY_TIME);
    }
    Ok(handle)
}
