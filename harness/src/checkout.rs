//! Where things are in the source tree.

use std::fs;
use std::path::{Path, PathBuf};

use crate::subject::solver_sources;

/// The project's source tree.
#[derive(Clone, Debug)]
pub struct Checkout {
    root: PathBuf,
}

impl Checkout {
    /// Arguments with which cargo builds the `hiring` binary, and says where it is.
    pub const BUILD_HIRING: [&str; 4] =
        ["build", "--release", "--package=hiring", "--message-format=json-render-diagnostics"];

    /// Where cargo put the binary, by the lines that it printed.
    pub fn built<'a>(lines: impl DoubleEndedIterator<Item = &'a str>) -> Option<PathBuf> {
        lines.rev().find_map(|line| {
            let message: serde_json::Value = serde_json::from_str(line).ok()?;
            message["executable"].as_str().map(PathBuf::from)
        })
    }

    /// Whether the solver and the text formats were compiled from the files that are here now.
    pub fn has_the_built_in_solver(&self) -> bool {
        let is_same = |(path, text): &(PathBuf, &str)| {
            // A file that is gone was no module, or another has changed with it.
            fs::read(self.root.join(path)).map_or(true, |now| now == text.as_bytes())
        };
        solver_sources().iter().all(is_same)
    }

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

    /// Its top folder.
    pub fn root(&self) -> &Path {
        &self.root
    }

    /// A folder of this name among cargo's builds.
    pub fn builds(&self, name: &str) -> PathBuf {
        let builds = std::env::var_os("CARGO_TARGET_DIR").unwrap_or_else(|| "target".into());
        self.root.join(builds).join(name)
    }
}
