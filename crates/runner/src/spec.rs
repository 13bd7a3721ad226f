//! The description of a user's program: its command, limits and build variables.

use std::collections::BTreeMap;
use std::env;
use std::path::PathBuf;

use serde::{Deserialize, Serialize};

/// The variables that choose a compiler or its flags.
const BUILD_VARIABLES: [&str; 7] =
    ["CC", "CXX", "RUSTC", "CFLAGS", "CXXFLAGS", "CPPFLAGS", "LDFLAGS"];

/// A program as the user specified it. A finding stores this so that it can be replayed.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct ProgramSpec {
    /// A command and its arguments, or source files.
    pub command: Vec<String>,
    /// The folder that the command's relative paths are resolved against.
    pub directory: PathBuf,
    /// The time limit of one run, not counting waits for a core. The default depends on N and on
    /// the language.
    pub time_limit_ms: Option<u64>,
    /// The limit on the resident memory of any one process. By default 4 GiB.
    pub memory_limit_bytes: Option<u64>,
    /// The file that the program reads its input from, if not one of the default file names.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub input_file: Option<String>,
    /// The file that the program writes its answer to, if not one of the default file names.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub output_file: Option<String>,
    /// `CXXFLAGS` and the like, as they were at build time. The environment overrides them.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub build_variables: BTreeMap<String, String>,
    /// Whether to test the program's sanitizer ("checked") build instead of its normal build.
    #[serde(default, rename = "checked", skip_serializing_if = "std::ops::Not::not")]
    pub is_checked: bool,
}

impl ProgramSpec {
    /// A command with the default limits.
    pub fn new(command: Vec<String>, directory: PathBuf) -> Self {
        Self {
            command,
            directory,
            time_limit_ms: None,
            memory_limit_bytes: None,
            input_file: None,
            output_file: None,
            build_variables: BTreeMap::new(),
            is_checked: false,
        }
    }

    /// The command as one line, quoted for a shell.
    pub fn name(&self) -> String {
        let words = self.command.iter().map(String::as_str);
        shlex::try_join(words).unwrap_or_else(|_| self.command.join(" "))
    }

    pub(crate) fn adopt_build_variables(&mut self) {
        for name in BUILD_VARIABLES {
            if let Ok(value) = env::var(name) {
                self.build_variables.insert(name.to_owned(), value);
            }
        }
    }
}
