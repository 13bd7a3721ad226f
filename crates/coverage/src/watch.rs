//! Selects the source lines whose comparison operands an instrumented process records.

use std::path::PathBuf;

use serde::{Deserialize, Serialize};

/// Some lines of a source file, counted from 1.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct SourceSpan {
    /// Relative to the checkout's root.
    pub file: PathBuf,
    /// The first line.
    pub first: usize,
    /// The last line, inclusive.
    pub last: usize,
}

/// Makes every later trace of this process record the comparisons on these lines. That includes
/// code inlined into the lines, since most comparisons are in helper functions.
pub fn watch(all_lines: Vec<SourceSpan>) {
    if all_lines.is_empty() {
        return;
    }
    hiring_trace::watch(move |address| {
        let mut is_watched = false;
        backtrace::resolve(std::ptr::without_provenance_mut(address), |frame| {
            let (Some(file), Some(line)) = (frame.filename(), frame.lineno()) else { return };
            is_watched |= all_lines.iter().any(|lines| {
                (lines.first..=lines.last).contains(&(line as usize)) && file.ends_with(&lines.file)
            });
        });
        is_watched
    });
}
