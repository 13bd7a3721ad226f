//! What the sources say by themselves: their items and branches, what has changed, and what need
//! not run. Places in a file are ranges of bytes.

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

/// The files that the binary is built from, as they are and as they were.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Sources {
    /// As the instrumented build was compiled.
    pub now: Vec<File>,
    /// At the base of the change, if there is one.
    pub before: Option<Vec<File>>,
    /// The options of a build for this very processor, which say what features it has.
    #[serde(default)]
    pub processor: Cfg,
}

/// A source file.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct File {
    /// As seen from the top of the checkout.
    pub path: PathBuf,
    /// Its content.
    pub text: String,
    /// How much of it is under test.
    pub scope: Scope,
    /// The options of its crate in the release build.
    #[serde(default)]
    pub cfg: Cfg,
}

/// How much of a file is under test.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Scope {
    /// All of it: it belongs to the solver, or to a crate that the solver uses.
    Library,
    /// The functions that the linker puts into the command. The harness uses the others.
    Command,
    /// None: it lies in one of the library's crates, but is not compiled into the binary.
    NotCompiled,
}

impl Sources {
    /// The files whose text differs from the base. There are none without a base.
    pub fn changed_files(&self) -> impl Iterator<Item = &File> {
        let differs = |file: &&File| self.before.as_ref().is_some_and(|old| !file.is_among(old));
        self.now.iter().filter(differs)
    }
}

impl File {
    /// Other options may compile other parts of the same text.
    pub(crate) fn is_among(&self, others: &[Self]) -> bool {
        let is_same = |other: &Self| {
            (&other.path, &other.text) == (&self.path, &self.text)
                && (other.cfg == self.cfg || !self.text.contains("cfg"))
        };
        others.iter().any(is_same)
    }
}
