//! Text that is inserted into the instrumented build's copy of a file, where the compiler alone
//! would not show what has run. No insertion holds a line break, so every line keeps its number.
//!
//! The compiler counts nothing within the text that a macro expands to. But it counts the calls of
//! every function, even of one that is defined within a macro. So each branch there begins with a
//! *probe*: an empty function, and a call of it.

use std::ops::Range;

use super::branches::Branches;
use super::tokens::tokenize;

/// It is `const`, so that it is legal wherever the branch is.
const FUNCTION: &str = "const fn probe(){}";

/// Text that goes before the byte `at`.
pub(crate) struct Insertion {
    pub at: usize,
    pub text: String,
    pub probe: Option<Probe>,
}

/// What a probe's count says.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
pub(crate) struct Probe {
    /// The id of the branch that it counts.
    pub branch: usize,
}

impl Insertion {
    /// `template` has `PROBE` where the probe goes, if it has one.
    pub fn new(at: usize, template: &str, probe: Option<Probe>) -> Self {
        Self { at, text: template.replace("PROBE", &format!("{{{FUNCTION}probe()}};")), probe }
    }
}

/// A file as the instrumented build compiles it.
#[derive(Default)]
pub struct Probed {
    /// With the insertions.
    pub text: String,
    /// In order, each with its range in `text`.
    insertions: Vec<(Range<usize>, Insertion)>,
}

impl Probed {
    /// On the lines that `is_changed`, the operands of `min`, `max` and `cmp` are traced too.
    pub fn of(text: &str, is_changed: &dyn Fn(&str) -> bool) -> Self {
        let text = text.trim_start_matches('\u{FEFF}');
        let tokens = tokenize(text).map(|(_, tokens)| tokens).unwrap_or_default();
        let mut insertions = Branches::of(text, &tokens, is_changed).insertions;
        // The sort is stable, which keeps the brackets at one place nested.
        insertions.sort_by_key(|insertion| insertion.at);
        let mut probed = Self::default();
        let mut copied = 0;
        for insertion in insertions {
            probed.text += &text[copied..insertion.at];
            copied = insertion.at;
            let start = probed.text.len();
            probed.text += &insertion.text;
            probed.insertions.push((start..probed.text.len(), insertion));
        }
        probed.text += &text[copied..];
        probed
    }

    /// The text as it is.
    pub fn without_probes(text: &str) -> Self {
        Self { text: text.trim_start_matches('\u{FEFF}').to_owned(), insertions: Vec::new() }
    }

    /// Where a place of the probed text is in the original. An insertion has no width there.
    pub(crate) fn original_offset(&self, offset: usize) -> usize {
        match self.insertions.iter().rfind(|(range, _)| range.start <= offset) {
            Some((range, insertion)) => insertion.at + offset.saturating_sub(range.end),
            None => offset,
        }
    }

    /// The probe whose function begins at a place of the probed text.
    pub(crate) fn probe_at(&self, offset: usize) -> Option<Probe> {
        let (_, insertion) = self.insertions.iter().find(|(range, _)| range.contains(&offset))?;
        insertion.probe.filter(|_| self.text[offset..].starts_with(FUNCTION))
    }
}
