//! Verdicts: the ways in which a program under test can fail.

use std::fmt;

use serde::{Deserialize, Serialize};

/// What kind of thing went wrong. It prints, and is stored, in kebab case.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum VerdictKind {
    /// The output is not a list of distinct workers.
    Malformed,
    /// The team costs more than W.
    OverBudget,
    /// A larger team is affordable.
    WrongCount,
    /// A team of the same size costs less.
    NotCheapest,
    /// The stated cost is not the team's.
    WrongCost,
    /// A Rust function panicked.
    Panic,
    /// A program was killed by a signal, or exited with a code other than 0.
    Crash,
    /// No answer came within the time limit.
    Timeout,
    /// A program used more memory than its limit.
    MemoryLimit,
    /// A program printed far more than any answer needs.
    OutputLimit,
    /// The program under test failed on an input, and then passed on the same input.
    Flaky,
    /// Any other check of our solver failed, as of its arithmetic, its readers or its team's order.
    BrokenProperty,
    /// The rate that the solver states is not the rate that its team is paid at.
    WrongRate,
    /// The answer is right, but took much longer than with an earlier revision of the solver.
    Slower,
}

impl fmt::Display for VerdictKind {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.serialize(out)
    }
}

/// A rejection, with its reason.
#[derive(Clone, Debug, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Verdict {
    /// What kind of thing went wrong.
    pub kind: VerdictKind,
    /// The details, on one line.
    pub reason: String,
    /// The source location of a panic, which `reason` also mentions.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) place: Option<String>,
}

impl Verdict {
    /// A verdict of this kind.
    pub fn new(kind: VerdictKind, reason: impl Into<String>) -> Self {
        Self { kind, reason: reason.into(), place: None }
    }

    /// The verdict for a panic with this location and message.
    #[doc(hidden)]
    pub fn panic(place: &str, message: &str) -> Self {
        let reason = format!("at {place}: {message}");
        Self { kind: VerdictKind::Panic, reason, place: Some(place.to_owned()) }
    }

    pub(crate) fn broken(reason: impl Into<String>) -> Self {
        Self::new(VerdictKind::BrokenProperty, reason)
    }
}

impl PartialEq for Verdict {
    fn eq(&self, other: &Self) -> bool {
        self.kind == other.kind && self.reason == other.reason
    }
}

impl fmt::Display for Verdict {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{}: {}", self.kind, self.reason)
    }
}
