//! Inserts coverage probes into a copy of a source file, where the compiler would put no counter.
//! No insertion has a line break, so every line keeps its number.
//!
//! The compiler puts no counters on branches inside a macro expansion. But it counts the calls of
//! every function, even a function defined inside a macro. So each such branch gets a *probe*: the
//! definition of an empty function, and a call of that function.

use std::ops::Range;

use super::branches::{Branches, Insertion, PROBE_FUNCTION, Probe};
use super::tokens::tokenize;

/// A source file with probes inserted, as the instrumented build compiles it.
#[derive(Default)]
pub struct ProbedSource {
    /// The text, including the insertions.
    pub text: String,
    /// The insertions in order, each with its range in `text`.
    insertions: Vec<(Range<usize>, Insertion)>,
}

impl ProbedSource {
    /// Inserts the probes. On the lines that `is_changed` accepts, also rewrites calls of `min`,
    /// `max` and `cmp` so that their operands are traced.
    pub fn of(text: &str, is_changed: &dyn Fn(&str) -> bool) -> Self {
        let text = text.trim_start_matches('\u{FEFF}');
        let tokens = tokenize(text).map(|(_, tokens)| tokens).unwrap_or_default();
        let mut insertions = Branches::of(text, &tokens, is_changed).insertions;
        // A stable sort keeps brackets that are inserted at the same offset properly nested.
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

    /// The original text, with nothing inserted.
    pub fn without_probes(text: &str) -> Self {
        Self { text: text.trim_start_matches('\u{FEFF}').to_owned(), insertions: Vec::new() }
    }

    /// Maps an offset in the probed text to the original. An insertion maps to its insertion point.
    pub(crate) fn original_offset(&self, offset: usize) -> usize {
        match self.insertions.iter().rfind(|(range, _)| range.start <= offset) {
            Some((range, insertion)) => insertion.at + offset.saturating_sub(range.end),
            None => offset,
        }
    }

    /// The probe whose function begins at `offset` in the probed text.
    pub(crate) fn probe_at(&self, offset: usize) -> Option<Probe> {
        let (_, insertion) = self.insertions.iter().find(|(range, _)| range.contains(&offset))?;
        insertion.probe.filter(|_| self.text[offset..].starts_with(PROBE_FUNCTION))
    }
}
