//! Where things are in the source tree.

use std::fs::{self, File, TryLockError};
use std::path::{Path, PathBuf};

use hiring_harness::HarnessError;
use hiring_problem::file::FileError;

/// The project's source tree.
#[derive(Clone, Debug)]
pub struct Checkout {
    root: PathBuf,
}

impl Checkout {
    /// The checkout that holds `folder`, which should be an absolute path.
    pub fn around(folder: &Path) -> Option<Self> {
        let is_root = |folder: &&Path| {
            let manifest = fs::read_to_string(folder.join("fuzz/Cargo.toml"));
            manifest.is_ok_and(|manifest| manifest.contains("name = \"hiring-fuzz\""))
        };
        folder.ancestors().find(is_root).map(|root| Self { root: root.to_owned() })
    }

    /// The folder of the committed corpus.
    pub fn corpus(&self) -> PathBuf {
        self.root.join("corpus/data")
    }

    pub(crate) fn root(&self) -> &Path {
        &self.root
    }

    /// A path in the campaign's own folder, which git ignores.
    pub(crate) fn work(&self, name: &str) -> PathBuf {
        self.root.join("fuzz/work").join(name)
    }

    /// Held until the file is dropped or the process dies.
    pub(crate) fn lock(&self) -> Result<File, HarnessError> {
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
