//! Where the source tree is, and where things are in it.

use std::fs;
use std::path::{Path, PathBuf};

use crate::Code;

/// The project's source tree.
#[derive(Clone, Debug)]
pub struct Checkout {
    pub(crate) root: PathBuf,
    pub(crate) kind: Kind,
}

#[derive(Clone, Debug)]
pub(crate) enum Kind {
    /// The user's own files.
    WorkTree,
    /// A copy of those.
    CopyOfWorkTree,
    /// A copy of a commit of the work tree that has this root.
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
        Some(Self { root: root.to_owned(), kind: Kind::WorkTree })
    }

    /// Its top folder.
    pub fn root(&self) -> &Path {
        &self.root
    }

    /// The folder of the committed corpus.
    pub fn corpus(&self) -> PathBuf {
        self.root.join("corpus/data")
    }

    /// A folder of this name among cargo's builds. A copy keeps its builds to itself.
    pub fn builds(&self, name: &str) -> PathBuf {
        let builds = match (&self.kind, std::env::var_os("CARGO_TARGET_DIR")) {
            (Kind::WorkTree, Some(chosen)) => self.root.join(chosen),
            _ => self.root.join("target"),
        };
        builds.join(name)
    }

    /// Whether the files of [`Code::built_in`] are here unchanged. They are only a part of what a
    /// build depends on: [`Checkout::build`] is the way to a program that is not stale.
    #[deprecated(note = "use `build`, which sees all that a build depends on")]
    pub fn has_the_built_in_solver(&self) -> bool {
        let sources = Code::built_in().solver_sources;
        !sources.is_empty()
            && sources.iter().all(|source| {
                fs::read(self.root.join(&source.path))
                    .is_ok_and(|now| now == source.text.as_bytes())
            })
    }
}
