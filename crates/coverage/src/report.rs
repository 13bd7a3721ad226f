//! Blocks as people read them: by file and line, with the cases that ran them.

use std::path::PathBuf;

use serde::{Deserialize, Serialize};

use crate::source::branches::BranchKind;
use crate::{Block, Blocks, Lines, Role, Standing};

/// The cases that have run a block.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Runs {
    /// How many.
    pub cases: u64,
    /// The size of the smallest; 0 if there is none.
    pub min_workers: usize,
    /// The size of the largest.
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

/// Consecutive blocks of a function, of which there is the same to say.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Passage {
    /// As seen from the top of the checkout.
    pub file: PathBuf,
    /// The function or macro in which it stands.
    #[serde(default)]
    pub function: String,
    /// Counted from 1.
    pub first_line: usize,
    /// It may be the first line of the next passage.
    pub last_line: usize,
    /// How it begins, which tells the passages of one line apart.
    pub code: String,
    /// False if it only uses something that has changed, or has no part in the change.
    pub is_edited: bool,
    /// The cases that have run it.
    #[serde(flatten)]
    pub runs: Runs,
    /// If none has, why none need.
    pub exempt: Option<String>,
}

impl Passage {
    /// Whether it should have run, and has not.
    pub fn is_missed(&self) -> bool {
        self.runs.cases == 0 && self.exempt.is_none()
    }
}

impl Blocks {
    /// The passages whose role is at least `least`. `runs` has an entry for each block.
    pub fn passages(&self, runs: &[Runs], least: Role) -> Vec<Passage> {
        let has_run: Vec<bool> = runs.iter().map(|runs| runs.cases > 0).collect();
        let mut passages: Vec<Passage> = Vec::new();
        // The function of the last block, if that is part of the last passage.
        let mut open_in = None;
        for ((block, &runs), standing) in self.all().iter().zip(runs).zip(self.standings(&has_run))
        {
            let exempt = match standing {
                Standing::Ignored => continue,
                Standing::Exempt(reason) => Some(reason),
                Standing::Run | Standing::NotRun => None,
            };
            // A change to a function is accounted for by the function's own blocks.
            if block.role < least || (block.role == Role::Caller && runs.cases == 0) {
                open_in = None;
                continue;
            }
            let Lines { file, first, last } = self.lines(block.file, &self.words_of(block));
            let is_edited = block.role == Role::Changed;
            match passages.last_mut().filter(|_| open_in == Some((block.file, block.item))) {
                Some(open) if open.runs == runs && open.exempt == exempt => {
                    open.last_line = open.last_line.max(last);
                    open.is_edited |= is_edited;
                }
                _ => {
                    let shares_a_line =
                        passages.last().is_some_and(|it| it.file == file && it.last_line == first);
                    let code = self.first_line_of(block, shares_a_line);
                    let (first_line, last_line) = (first, last);
                    passages.push(Passage {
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
        passages
    }

    fn first_line_of(&self, block: &Block, is_from_its_start: bool) -> String {
        let outline = &self.files[block.file];
        if let BranchKind::MissingElse { keyword } = outline.branches[block.branch].kind {
            let (word, line) =
                (&outline.tokens_in(&(keyword..keyword + 1))[0].text, outline.line_of(keyword));
            return format!("(the way past the `{word}` of line {line})");
        }
        let first_word = self.words_of(block).start;
        let line_start = outline.line_start(outline.line_of(first_word));
        let start = if is_from_its_start { first_word } else { line_start };
        let line = outline.text.get(start..).and_then(|text| text.lines().next());
        line.unwrap_or_default().trim().to_owned()
    }
}
