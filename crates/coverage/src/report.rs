//! Groups coverage blocks into line ranges for reports, with the cases that ran each range.

use std::path::PathBuf;

use serde::{Deserialize, Serialize};

use crate::source::branches::BranchKind;
use crate::{Block, Blocks, ChangeRole, CoverageStatus, SourceSpan};

/// The cases that have run a block.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Runs {
    /// The number of cases.
    pub cases: u64,
    /// The number of workers in the smallest case, or 0 if there are no cases.
    pub min_workers: usize,
    /// The number of workers in the largest case.
    pub max_workers: usize,
}

impl Runs {
    /// Counts one more case.
    pub fn count(&mut self, workers: usize) {
        self.min_workers = if self.cases == 0 { workers } else { self.min_workers.min(workers) };
        self.max_workers = self.max_workers.max(workers);
        self.cases += 1;
    }
}

/// Consecutive blocks of one function that have the same run counts and exemption.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct LineRange {
    /// Relative to the checkout's root.
    pub file: PathBuf,
    /// The name of the enclosing function or macro.
    #[serde(default)]
    pub function: String,
    /// Counted from 1.
    pub first_line: usize,
    /// Inclusive. The next range may begin on the same line.
    pub last_line: usize,
    /// The text of the range's first line, or of its own part of a line that it shares.
    pub code: String,
    /// Whether these lines were edited, as opposed to merely depending on an edit.
    pub is_edited: bool,
    /// The cases that ran these lines.
    #[serde(flatten)]
    pub runs: Runs,
    /// If no case ran these lines, the reason why they need not run.
    pub exempt: Option<String>,
}

impl LineRange {
    /// Whether these lines should have run, but did not.
    pub fn is_missed(&self) -> bool {
        self.runs.cases == 0 && self.exempt.is_none()
    }
}

impl Blocks {
    /// The line ranges of the blocks whose role is at least `least`. `runs` is indexed by block.
    pub fn line_ranges(&self, runs: &[Runs], least: ChangeRole) -> Vec<LineRange> {
        let has_run: Vec<bool> = runs.iter().map(|runs| runs.cases > 0).collect();
        let mut line_ranges: Vec<LineRange> = Vec::new();
        // The function of the last line range, as long as the next block may extend that range.
        let mut open_in = None;
        for ((block, &runs), status) in self.all().iter().zip(runs).zip(self.statuses(&has_run)) {
            let exempt = match status {
                CoverageStatus::Ignored => continue,
                CoverageStatus::Exempt(reason) => Some(reason),
                CoverageStatus::Run | CoverageStatus::NotRun => None,
            };
            // A caller need not run: the changed function's own blocks cover the change.
            if block.role < least || (block.role == ChangeRole::Caller && runs.cases == 0) {
                open_in = None;
                continue;
            }
            let SourceSpan { file, first, last } = self.lines(block.file, &self.words_of(block));
            let is_edited = block.role == ChangeRole::Changed;
            match line_ranges.last_mut().filter(|_| open_in == Some((block.file, block.item))) {
                Some(open) if open.runs == runs && open.exempt == exempt => {
                    open.last_line = open.last_line.max(last);
                    open.is_edited |= is_edited;
                }
                _ => {
                    let shares_a_line = line_ranges
                        .last()
                        .is_some_and(|it| it.file == file && it.last_line == first);
                    let code = self.first_line_of(block, shares_a_line);
                    let (first_line, last_line) = (first, last);
                    line_ranges.push(LineRange {
                        file,
                        function: self.files[block.file].items[block.item].name.clone(),
                        first_line,
                        last_line,
                        code,
                        is_edited,
                        runs,
                        exempt,
                    });
                }
            }
            open_in = Some((block.file, block.item));
        }
        line_ranges
    }

    fn first_line_of(&self, block: &Block, skips_earlier_code_on_line: bool) -> String {
        let outline = &self.files[block.file];
        if let BranchKind::MissingElse { keyword } = outline.branches[block.branch].kind {
            let (word, line) =
                (&outline.tokens_in(&(keyword..keyword + 1))[0].text, outline.line_of(keyword));
            return format!("(the fall-through of the `{word}` on line {line})");
        }
        let first_word = self.words_of(block).start;
        let line_start = outline.line_start(outline.line_of(first_word));
        let start = if skips_earlier_code_on_line { first_word } else { line_start };
        let line = outline.text.get(start..).and_then(|text| text.lines().next());
        line.unwrap_or_default().trim().to_owned()
    }
}
