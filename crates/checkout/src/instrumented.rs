//! The result of an instrumented build. Its executables are stored in a private folder, so that a
//! later build cannot replace them during a run.

use std::fs::{self, File};
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use hiring_coverage::{Blocks, CoverageMap, Executable, Sources, without_locks};
use hiring_problem::HarnessError;
use hiring_problem::file::{self, FileError};
use serde::{Deserialize, Serialize};
use tempfile::TempDir;

use crate::Base;

const FOLDER_PREFIX: &str = "run-";

/// An instrumented build, and what it was built from.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct InstrumentedBuild {
    /// The executables, or why this compiler cannot give a usable instrumented build.
    pub instrumented: Result<InstrumentedExecutables, String>,
    /// The code under test.
    pub sources: Sources,
    /// The commit that the sources are diffed against. `None` without git.
    pub base: Option<Base>,
    /// The checkout's root.
    #[serde(default)]
    pub root: PathBuf,
}

impl InstrumentedBuild {
    /// The executables, for a caller that cannot do without them.
    pub fn executables(&self) -> Result<&InstrumentedExecutables, HarnessError> {
        self.instrumented.as_ref().map_err(|why| HarnessError::Broken(why.clone()))
    }

    /// The coverage blocks of the code under test. Without executables, no block can count as run.
    pub fn blocks(&self) -> Blocks {
        match &self.instrumented {
            Ok(instrumented) => Blocks::new(&instrumented.map, &self.sources),
            Err(_) => Blocks::new(&CoverageMap::default(), &self.sources),
        }
    }
}

/// The executables of an instrumented build, and their coverage map.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct InstrumentedExecutables {
    folder: PathBuf,
    pub(crate) map: CoverageMap,
    /// The compiler's errors, if the sources failed to compile with coverage probes inserted.
    pub why_no_probes: Option<String>,
    /// Keeps the folder locked, and removes it when the last clone is dropped.
    #[serde(skip)]
    _owner: Option<Arc<(TempDir, File)>>,
}

impl InstrumentedExecutables {
    /// Stores the executables in a new folder within `parent`. The caller must hold the checkout's
    /// lock, or another process could remove the new folder as stale before it is locked.
    pub(crate) fn store(
        parent: &Path,
        executables: [&[u8]; 2],
        map: CoverageMap,
    ) -> Result<Self, HarnessError> {
        remove_abandoned(parent)?;
        let folder = tempfile::Builder::new().prefix(FOLDER_PREFIX).tempdir_in(parent);
        let folder = folder.map_err(FileError::during("write to", parent))?;
        let lock = File::open(folder.path()).map_err(FileError::during("open", folder.path()))?;
        let _ = lock.try_lock();
        let this = Self {
            folder: folder.path().into(),
            map,
            why_no_probes: None,
            _owner: Some(Arc::new((folder, lock))),
        };
        for (executable, content) in
            [Executable::Command, Executable::Library].into_iter().zip(executables)
        {
            write_executable(&this.path(executable), content)?;
            let unlocked = without_locks(content);
            write_executable(
                &this.unlocked_path(executable),
                unlocked.as_deref().unwrap_or(content),
            )?;
        }
        Ok(this)
    }

    /// The executable with atomic counters, which is correct on any number of threads.
    pub fn path(&self, executable: Executable) -> PathBuf {
        self.folder.join(match executable {
            Executable::Command => "hiring",
            Executable::Library => "hiring-library",
        })
    }

    /// A faster copy with non-atomic counters, which is correct only on one thread.
    pub fn unlocked_path(&self, executable: Executable) -> PathBuf {
        self.path(executable).with_extension("unlocked")
    }

    /// Moves the executables to a permanent folder, replacing that folder's contents.
    pub fn move_to(&mut self, folder: &Path) -> Result<(), FileError> {
        let _ = fs::remove_dir_all(folder);
        fs::create_dir_all(folder).map_err(FileError::during("create", folder))?;
        for path in file::list(&self.folder)? {
            let copy = folder.join(path.file_name().unwrap_or_default());
            fs::copy(&path, copy).map_err(FileError::during("copy", &path))?;
        }
        self.folder = folder.to_owned();
        self._owner = None;
        Ok(())
    }
}

/// Removes the folders that killed runs left behind. A live run holds a lock on its folder.
fn remove_abandoned(parent: &Path) -> Result<(), FileError> {
    for folder in file::list(parent)? {
        let name = folder.file_name().unwrap_or_default().to_string_lossy();
        if name.starts_with(FOLDER_PREFIX)
            && File::open(&folder).is_ok_and(|handle| handle.try_lock().is_ok())
        {
            let _ = fs::remove_dir_all(&folder);
        }
    }
    Ok(())
}

fn write_executable(path: &Path, content: &[u8]) -> Result<(), FileError> {
    let written = fs::write(path, content);
    let made = written.and_then(|()| fs::set_permissions(path, fs::Permissions::from_mode(0o755)));
    made.map_err(FileError::during("write", path))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_folder_of_a_dead_run_is_removed_and_a_live_folder_stays() {
        let parent = tempfile::tempdir().unwrap();
        let store = || {
            InstrumentedExecutables::store(parent.path(), [b"one", b"two"], CoverageMap::default())
                .unwrap()
        };
        let live = store();
        let [dead, other] = ["run-dead", "deps"].map(|name| parent.path().join(name));
        for folder in [&dead, &other] {
            file::write(&folder.join("hiring"), b"left").unwrap();
        }
        drop(store());
        assert!(!dead.exists() && other.exists());
        assert_eq!(fs::read(live.unlocked_path(Executable::Library)).unwrap(), b"two");
        drop(live);
        assert_eq!(file::list(parent.path()).unwrap(), [other]);
    }
}
