//! Which code a verdict is about.

use std::fmt;
use std::path::{Path, PathBuf};

use hiring_problem::{HarnessError, file};
use serde::{Deserialize, Serialize};

use crate::Observed;
use crate::files::Hasher;

/// The path and the content of each file that the build script has found.
const BUILT_IN: &[(&str, &[u8])] = include!(concat!(env!("OUT_DIR"), "/sources.rs"));
/// How much of a hash is shown to people.
const SHOWN_DIGITS: usize = 10;

/// Set for a `hiring` that is to test the solver that it was built with, whatever the checkout has.
pub const AS_BUILT_VARIABLE: &str = "HIRING_AS_BUILT";
/// Set beside that: the path of a JSON file that says which code it was built from.
pub const CODE_VARIABLE: &str = "HIRING_CODE";

/// The code in a program.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Code {
    /// Its name.
    pub revision: Revision,
    /// The files of the solver and of the crates that it uses, whose constants the gate probes.
    pub solver_sources: Vec<Source>,
    /// Its instrumented build, for a process that cannot make one.
    #[serde(default)]
    pub observed: Option<Observed>,
}

/// A source file.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Source {
    /// As seen from the top of the checkout.
    pub path: PathBuf,
    /// Its content.
    pub text: String,
}

/// Names one state of the sources.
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
    /// What the process that started this one has said that it is built from, if it has.
    pub fn given() -> Result<Option<Self>, HarnessError> {
        let Some(path) = std::env::var_os(CODE_VARIABLE) else { return Ok(None) };
        let code = serde_json::from_slice(&file::read(path.as_ref())?);
        code.map_err(HarnessError::failed_to("read the description of the code"))
    }

    /// For [`CODE_VARIABLE`] to name.
    pub fn save(&self, path: &Path) -> Result<(), HarnessError> {
        let json =
            serde_json::to_vec(self).map_err(HarnessError::failed_to("describe the code"))?;
        Ok(file::write(path, &json)?)
    }

    /// What a program knows of itself with no checkout to ask: the files of `solver/src` and
    /// `crates/problem/src` as they were when it was compiled. There are none if the build script
    /// did not find those two crates.
    pub fn built_in() -> Self {
        let mut hasher = Hasher::default();
        let mut solver_sources = Vec::new();
        for &(path, content) in BUILT_IN {
            hasher.add(path.as_ref(), content);
            let text = String::from_utf8_lossy(content).into_owned();
            solver_sources.push(Source { path: path.into(), text });
        }
        let revision = Revision { commit: None, changed: true, sources: hasher.finish() };
        Self { revision, solver_sources, observed: None }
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
