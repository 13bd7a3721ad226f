//! The folder in the checkout that holds a campaign's executables, logs and lock file.

use std::fs::{self, File, TryLockError};
use std::path::PathBuf;

use hiring_harness::{Checkout, HarnessError};
use hiring_problem::file::FileError;

/// The campaign's own folder, which git ignores.
pub(crate) const WORK: &str = "fuzz/work";

pub(crate) trait WorkFolder {
    /// A path in [`WORK`].
    fn work(&self, name: &str) -> PathBuf;

    /// The log path for a job's next process. The old file is removed, since a child of a killed
    /// campaign may still be writing to it.
    fn new_log(&self, job: usize) -> PathBuf {
        let path = self.work(&format!("job-{job}.log"));
        let _ = fs::remove_file(&path);
        path
    }

    /// Locks the work folder until the returned file is dropped or the process dies.
    fn lock(&self) -> Result<File, HarnessError>;
}

impl WorkFolder for Checkout {
    fn work(&self, name: &str) -> PathBuf {
        self.root().join(WORK).join(name)
    }

    fn lock(&self) -> Result<File, HarnessError> {
        let path = self.work("lock");
        let create = || fs::create_dir_all(self.work("")).and_then(|()| File::create(&path));
        let file = create().map_err(FileError::during("create", &path))?;
        match file.try_lock() {
            Ok(()) => Ok(file),
            Err(TryLockError::WouldBlock) => Err(HarnessError::Usage(
                "a campaign is running in this checkout: wait for it, or stop it".to_owned(),
            )),
            Err(TryLockError::Error(error)) => Err(FileError::during("lock", &path)(error).into()),
        }
    }
}

#[cfg(test)]
mod tests {
    use std::io::Write;

    use super::*;

    #[test]
    fn whoever_still_holds_the_last_log_cannot_write_in_the_next() {
        let root = tempfile::tempdir().unwrap();
        fs::create_dir_all(root.path().join(WORK)).unwrap();
        fs::write(root.path().join("fuzz/Cargo.toml"), "name = \"hiring-fuzz\"").unwrap();
        let checkout = Checkout::around(root.path()).unwrap();

        let mut last = File::create(checkout.new_log(0)).unwrap();
        let next = checkout.new_log(0);
        File::create(&next).unwrap();
        last.write_all(b"stale").unwrap();
        assert_eq!(fs::read(next).unwrap(), b"");
    }
}
