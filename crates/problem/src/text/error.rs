//! The readers' errors, and the checks and names for each number of the input and output formats.

use std::fmt;
use std::ops::RangeInclusive;

use crate::Limits;

/// Where and why reading stopped. It prints as `line:column: cause`, to follow a file name.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{line}:{column}: {cause}")]
#[non_exhaustive]
pub struct ReadError {
    /// Counted from 1.
    pub line: u64,
    /// Counted from 1, in characters.
    pub column: u64,
    /// What is wrong there, on one line.
    pub cause: String,
}

/// A malformed output.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{error}")]
#[non_exhaustive]
pub struct TeamError {
    /// The team size, if that much could be read. The contest gave half the points for it alone.
    pub count: Option<usize>,
    /// Where and why reading stopped.
    pub error: ReadError,
}

/// Names a number in the input or output format. Workers and team members count from 1.
#[derive(Clone, Copy)]
pub(super) enum Field {
    Workers,
    Budget,
    Salary(usize),
    Qualification(usize),
    TeamSize,
    Member(usize),
}

impl Field {
    pub(super) fn range(self, limits: Limits) -> RangeInclusive<u64> {
        let (fewest, most) = limits.workers().into_inner();
        match self {
            Self::Workers => fewest as u64..=most as u64,
            Self::Budget => limits.budget(),
            Self::Salary(_) | Self::Qualification(_) => 1..=limits.max_value().into(),
            Self::TeamSize => 0..=most as u64,
            Self::Member(_) => 1..=most as u64,
        }
    }

    /// Parses a word as this field's value, or explains why it is invalid.
    pub(super) fn parse(self, word: &str, limits: Limits) -> Result<u64, String> {
        let range = self.range(limits);
        let is_digits = !word.is_empty() && word.bytes().all(|byte| byte.is_ascii_digit());
        let fault = if !is_digits {
            why_not_a_number(word).to_owned()
        } else if word.len() > 1 && word.starts_with('0') {
            "it has a leading zero (is a space used as a thousands separator?)".to_owned()
        } else {
            match word.parse() {
                Ok(value) if range.contains(&value) => return Ok(value),
                Ok(0) => format!("zero is not allowed, it must be 1 to {}", range.end()),
                _ => format!("too large, it must be {} to {}", range.start(), range.end()),
            }
        };
        Err(format!("{self} is {word:?}: {fault}"))
    }
}

fn why_not_a_number(word: &str) -> &'static str {
    let is_numeric = |marks: &str| {
        word.starts_with(|first: char| first.is_ascii_digit())
            && word.chars().all(|each| each.is_ascii_digit() || marks.contains(each))
    };
    let is_grouped = word.split([',', '.', '\'', '_']).skip(1).all(|group| group.len() == 3);
    if word.starts_with(['-', '−']) && word.ends_with(|last: char| last.is_ascii_digit()) {
        "negative numbers are not allowed"
    } else if is_numeric(",.'_") && is_grouped {
        "write whole numbers without thousands separators or decimals"
    } else if is_numeric(".eE+-") {
        "decimal numbers are not allowed, write a whole number in plain digits"
    } else if is_numeric(",;") {
        "write whole numbers, separated by spaces and not by commas or semicolons"
    } else {
        "expected a whole number in plain digits (remove any title, comment or other text)"
    }
}

impl fmt::Display for Field {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Workers => write!(out, "the number of workers N"),
            Self::Budget => write!(out, "the budget W"),
            Self::Salary(worker) => write!(out, "the salary of worker {worker}"),
            Self::Qualification(worker) => write!(out, "the qualification of worker {worker}"),
            Self::TeamSize => write!(out, "the count"),
            Self::Member(member) => write!(out, "team member {member}"),
        }
    }
}
