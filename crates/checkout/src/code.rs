//! Identifies the code that was tested: its commit, a hash of its sources, and the solver's files.

use std::path::{Path, PathBuf};
use std::{fmt, fs};

use hiring_problem::{HarnessError, file};
use serde::{Deserialize, Serialize};

use crate::files::Hasher;
use crate::{Checkout, InstrumentedBuild};

/// The path and content of each source file that the build script embedded.
const BUILT_IN: &[(&str, &[u8])] = include!(concat!(env!("OUT_DIR"), "/sources.rs"));
/// How much of a hash is shown to people.
const SHOWN_DIGITS: usize = 10;

/// If set, `hiring` tests the solver linked into it, and does not rebuild from the checkout.
pub const AS_BUILT_VARIABLE: &str = "HIRING_AS_BUILT";
/// Goes with [`AS_BUILT_VARIABLE`]: the path of a JSON file that holds the binary's [`Code`].
pub const CODE_VARIABLE: &str = "HIRING_CODE";

/// Describes the code that a program was built from.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Code {
    /// The commit and the hash of the sources.
    pub revision: Revision,
    /// The files of the solver and its dependencies. `hiring verify` aims cases at their constants.
    pub solver_sources: Vec<Source>,
    /// The instrumented build of this code, passed to a process that cannot build its own.
    #[serde(default, rename = "observed")]
    pub instrumented_build: Option<InstrumentedBuild>,
}

/// A source file.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Source {
    /// Relative to the checkout's root.
    pub path: PathBuf,
    /// The file's content.
    pub text: String,
}

/// Identifies one state of the sources.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Revision {
    /// The commit that was checked out, if the code came from a git checkout.
    pub commit: Option<String>,
    /// False only if no tracked file differs from the commit, and the commit holds every source.
    pub changed: bool,
    /// A hash of the sources, which tells two changed trees apart.
    pub sources: String,
}

impl Code {
    /// The description that the parent process passed in [`CODE_VARIABLE`], if any.
    pub fn given() -> Result<Option<Self>, HarnessError> {
        let Some(path) = std::env::var_os(CODE_VARIABLE) else { return Ok(None) };
        let code = serde_json::from_slice(&file::read(path.as_ref())?);
        code.map_err(HarnessError::failed_to("read the description of the code"))
    }

    /// Writes the JSON file that [`CODE_VARIABLE`] points to.
    pub fn save(&self, path: &Path) -> Result<(), HarnessError> {
        let json =
            serde_json::to_vec(self).map_err(HarnessError::failed_to("describe the code"))?;
        Ok(file::write(path, &json)?)
    }

    /// The fallback when there is no checkout: `solver/src` and `crates/problem/src` as embedded at
    /// compile time. There are no sources if the build script did not find both crates.
    pub fn built_in() -> Self {
        let mut hasher = Hasher::default();
        let mut solver_sources = Vec::new();
        for &(path, content) in BUILT_IN {
            hasher.add(path.as_ref(), content);
            let text = String::from_utf8_lossy(content).into_owned();
            solver_sources.push(Source { path: path.into(), text });
        }
        let revision = Revision { commit: None, changed: true, sources: hasher.finish() };
        Self { revision, solver_sources, instrumented_build: None }
    }
}

impl Checkout {
    /// Whether the files of [`Code::built_in`] are unchanged in this checkout. A build depends on
    /// other files too, so use [`Checkout::build`] to get an up-to-date program.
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

impl fmt::Display for Revision {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let sources = &self.sources;
        match &self.commit {
            Some(commit) if self.changed => {
                write!(
                    out,
                    "commit {commit:.SHOWN_DIGITS$} with changes, sources {sources:.SHOWN_DIGITS$}"
                )
            }
            Some(commit) => write!(out, "commit {commit:.SHOWN_DIGITS$}, with nothing uncommitted"),
            None => write!(out, "no known commit, sources {sources:.SHOWN_DIGITS$}"),
        }
    }
}
