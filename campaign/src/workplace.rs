//! Where a campaign keeps things in the checkout.

use std::fs::{self, File, TryLockError};
use std::path::PathBuf;

use hiring_harness::{Checkout, HarnessError};
use hiring_problem::file::FileError;

/// The campaign's own folder, which git ignores.
pub(crate) const WORK: &str = "fuzz/work";

pub(crate) trait Workplace {
    /// A path in [`WORK`].
    fn work(&self, name: &str) -> PathBuf;

    /// Held until the file is dropped or the process dies.
    fn lock(&self) -> Result<File, HarnessError>;
}

impl Workplace for Checkout {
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
