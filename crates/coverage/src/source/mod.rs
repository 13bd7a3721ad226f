//! Static analysis of the sources: their items and branches, the diff, and the code that is exempt
//! from coverage. Positions in a file are byte offsets.

pub(crate) mod branches;
mod cfg;
pub(crate) mod change;
pub(crate) mod comments;
pub(crate) mod exemption;
mod macros;
pub(crate) mod mentions;
pub(crate) mod outline;
pub(crate) mod probes;
mod renames;
mod tokens;

use std::path::PathBuf;

use serde::{Deserialize, Serialize};

pub use self::cfg::Cfg;

/// The binary's source files, both now and at the base commit (which the diff is taken against).
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Sources {
    /// The files that the instrumented build was compiled from.
    pub now: Vec<SourceFile>,
    /// The files at the base commit, if there is one.
    pub before: Option<Vec<SourceFile>>,
    /// The `cfg` options of a native build, which list this processor's features.
    #[serde(default)]
    pub processor: Cfg,
}

/// A source file.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct SourceFile {
    /// Relative to the checkout's root.
    pub path: PathBuf,
    /// The file's content.
    pub text: String,
    /// How much of the file is under test.
    pub scope: Scope,
    /// The `cfg` options of the file's crate in the release build.
    #[serde(default)]
    pub cfg: Cfg,
}

/// How much of a file is under test.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Scope {
    /// The whole file, which belongs to the solver or one of its dependencies.
    Library,
    /// Only the functions that are linked into `hiring solve`. The rest is harness code.
    Command,
    /// Nothing: the file lies in one of the crates, but is not compiled into the binary.
    NotCompiled,
}

impl Sources {
    /// The files that differ from the base commit. Empty if there is no base commit.
    pub fn changed_files(&self) -> impl Iterator<Item = &SourceFile> {
        let differs =
            |file: &&SourceFile| self.before.as_ref().is_some_and(|old| !file.is_among(old));
        self.now.iter().filter(differs)
    }
}

impl SourceFile {
    /// Whether `others` has this file unchanged and, if it uses `cfg`, with the same options.
    pub(crate) fn is_among(&self, others: &[Self]) -> bool {
        let is_same = |other: &Self| {
            (&other.path, &other.text) == (&self.path, &self.text)
                && (other.cfg == self.cfg || !self.text.contains("cfg"))
        };
        others.iter().any(is_same)
    }
}
