//! Locates the project's source tree and the folders in it.

use std::fs;
use std::path::{Path, PathBuf};

/// The project's source tree.
#[derive(Clone, Debug)]
pub struct Checkout {
    pub(crate) root: PathBuf,
    pub(crate) kind: CheckoutKind,
}

#[derive(Clone, Debug)]
pub(crate) enum CheckoutKind {
    /// The user's own files.
    WorkTree,
    /// A copy of the work tree.
    CopyOfWorkTree,
    /// A copy of a commit. `work_tree` is the root of the repository that it came from.
    CopyOfCommit { work_tree: PathBuf },
}

impl Checkout {
    /// The checkout that holds `folder`, which should be an absolute path.
    pub fn around(folder: &Path) -> Option<Self> {
        let is_root = |folder: &&Path| {
            let manifest = fs::read_to_string(folder.join("fuzz/Cargo.toml"));
            manifest.is_ok_and(|manifest| manifest.contains("name = \"hiring-fuzz\""))
        };
        let root = folder.ancestors().find(is_root)?;
        Some(Self { root: root.to_owned(), kind: CheckoutKind::WorkTree })
    }

    /// The checkout's top folder.
    pub fn root(&self) -> &Path {
        &self.root
    }

    /// The folder of the committed corpus.
    pub fn corpus(&self) -> PathBuf {
        self.root.join("corpus/data")
    }

    /// The subfolder `name` of cargo's target folder. A copied checkout has its own target folder.
    pub fn builds(&self, name: &str) -> PathBuf {
        let builds = match (&self.kind, std::env::var_os("CARGO_TARGET_DIR")) {
            (CheckoutKind::WorkTree, Some(chosen)) => self.root.join(chosen),
            _ => self.root.join("target"),
        };
        builds.join(name)
    }
}
