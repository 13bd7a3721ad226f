//! Spectrum-based fault localisation: ranks lines that run in failing cases but seldom in others.

use std::cmp::Reverse;
use std::path::PathBuf;

use serde::{Deserialize, Serialize};

use crate::{Blocks, ChangeRole, SourceSpan};

const SHOWN_PLACES: usize = 3;
const MAX_LINES_PER_PLACE: usize = 8;

/// Counts of failing and of passing cases.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Outcomes {
    /// Cases that were answered wrongly.
    pub failing: u64,
    /// Cases that were answered correctly.
    pub passing: u64,
}

/// A place where a bug may be.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct SuspiciousLines {
    /// Relative to the checkout's root.
    pub file: PathBuf,
    /// Counted from 1.
    pub first_line: usize,
    /// The text of the lines, starting at `first_line`.
    pub source: Vec<String>,
    /// The lines were edited, or depend on an edit, as by using an edited constant, type or macro.
    pub is_changed: bool,
    /// The cases that ran these lines.
    pub run_by: Outcomes,
    /// All cases that were tried.
    pub of: Outcomes,
}

/// How many failing cases, and how many passing cases, have run each block.
pub struct Spectrum<'a> {
    blocks: &'a Blocks,
    by_block: Vec<Outcomes>,
    all: Outcomes,
}

impl Outcomes {
    fn count(&mut self, has_failed: bool) {
        *if has_failed { &mut self.failing } else { &mut self.passing } += 1;
    }

    /// The square of the Ochiai coefficient times a constant, which ranks blocks the same way.
    fn score(self) -> u64 {
        ((self.failing * self.failing) << 20) / (self.failing + self.passing).max(1)
    }
}

impl<'a> Spectrum<'a> {
    /// An empty spectrum.
    pub fn new(blocks: &'a Blocks) -> Self {
        let by_block = vec![Outcomes::default(); blocks.all().len()];
        Self { blocks, by_block, all: Outcomes::default() }
    }

    /// Counts a case that has run the blocks with these indices.
    pub fn record(&mut self, indices: &[usize], has_failed: bool) {
        self.all.count(has_failed);
        indices.iter().for_each(|&index| self.by_block[index].count(has_failed));
    }

    /// The most suspicious places, changed code first. Each was run by most of the failing cases.
    pub fn most_suspicious(&self) -> Vec<SuspiciousLines> {
        let blocks = self.blocks.all();
        let is_changed = |index: usize| blocks[index].role >= ChangeRole::Dependent;
        let mut ranked: Vec<usize> = (0..blocks.len()).collect();
        ranked.retain(|&index| {
            2 * self.by_block[index].failing > self.all.failing && !blocks[index].is_punctuation
        });
        ranked.sort_by_key(|&index| Reverse((is_changed(index), self.by_block[index].score())));

        let mut places: Vec<SuspiciousLines> = Vec::new();
        for index in ranked {
            let outline = &self.blocks.files[blocks[index].file];
            let is_shown = |line: usize| {
                let holds =
                    |it: &SuspiciousLines| line.wrapping_sub(it.first_line) < it.source.len();
                places.iter().any(|place| place.file == outline.path && holds(place))
            };
            let has_code = |line: usize| {
                let range = outline.line_start(line)..outline.line_start(line + 1);
                outline.tokens_in(&range).iter().any(|token| token.is_word())
            };
            let SourceSpan { file, first, last } = self.lines_around(index);
            let lines = (first..=last).skip_while(|&line| is_shown(line) || !has_code(line));
            let lines: Vec<usize> =
                lines.take_while(|&line| !is_shown(line)).take(MAX_LINES_PER_PLACE).collect();
            let Some(&first_line) = lines.first() else { continue };
            let source = outline.text.lines().skip(first_line - 1).take(lines.len());
            places.push(SuspiciousLines {
                file,
                first_line,
                source: source.map(str::to_owned).collect(),
                is_changed: is_changed(index),
                run_by: self.by_block[index],
                of: self.all,
            });
            if places.len() == SHOWN_PLACES {
                break;
            }
        }
        places
    }

    /// The lines of a block and of later blocks in its branch that have the same counts. Includes
    /// the branch's condition, since a guard that admits the wrong cases may well be the bug.
    fn lines_around(&self, index: usize) -> SourceSpan {
        let blocks = self.blocks.all();
        let block = &blocks[index];
        let branch = &self.blocks.files[block.file].branches[block.branch];
        let mut range = self.blocks.words_of(block);
        for (other, &outcomes) in blocks.iter().zip(&self.by_block).skip(index) {
            let is_alike = outcomes == self.by_block[index] && other.role == block.role;
            if (other.file, other.branch) == (block.file, block.branch) && is_alike {
                range.end = range.end.max(self.blocks.words_of(other).end);
            }
        }
        let mut lines = self.blocks.lines(block.file, &range);
        if let Some(condition) = branch.conditions.first() {
            let first = self.blocks.lines(block.file, condition).first;
            if lines.first.saturating_sub(first) < MAX_LINES_PER_PLACE - 1 {
                lines.first = lines.first.min(first);
            }
        }
        lines
    }
}
