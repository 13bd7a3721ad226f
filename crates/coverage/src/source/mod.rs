//! What the sources say by themselves: their items, what has changed, and what need not run.
//! Places in a file are ranges of bytes.

pub(crate) mod change;
pub(crate) mod exemption;
pub(crate) mod mentions;
pub(crate) mod outline;
mod tokens;

use std::path::PathBuf;

use serde::{Deserialize, Serialize};

/// The code under test, as it is and as it was.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Sources {
    /// As the observed build was compiled.
    pub now: Vec<File>,
    /// At the base of the change, if there is one.
    pub before: Option<Vec<File>>,
}

/// A source file.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct File {
    /// As seen from the top of the checkout.
    pub path: PathBuf,
    /// Its content.
    pub text: String,
    /// How much of it is under test.
    pub part: Part,
}

/// How much of a file is under test.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Part {
    /// All of it.
    Whole,
    /// The functions that some case enters. The rest of the program uses the others.
    Entered,
    /// The compiler has not read it: it is a test, or for another platform.
    NotCompiled,
}
