//! Chooses, within an instrumented process, the comparisons that its traces hold.

use std::path::PathBuf;

use serde::{Deserialize, Serialize};

/// Some lines of a source file, counted from 1.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Lines {
    /// As seen from the top of the checkout.
    pub file: PathBuf,
    /// The first.
    pub first: usize,
    /// The last.
    pub last: usize,
}

/// Has every later trace of this process hold the comparisons of these lines. Code that is inlined
/// into one of the lines is watched too, since most comparisons stand in a helper.
pub fn watch(all_lines: Vec<Lines>) {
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
