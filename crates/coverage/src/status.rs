//! Gives each block its coverage status. A block counts as not run unless a counter shows that it
//! ran, or the compiler, the linker or an `// unreachable:` comment exempts it.

use std::ops::Range;
use std::path::PathBuf;

use serde::{Deserialize, Serialize};

use crate::blocks::Linkage;
use crate::map::is_linked;
use crate::source::branches::{Branch, BranchKind};
use crate::source::comments::Comment;
use crate::source::exemption::Exemption;
use crate::source::mentions::FileOffset;
use crate::source::outline::ItemKind;
use crate::{Block, Blocks, ChangeRole, Scope};

/// A block's coverage status.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum CoverageStatus {
    /// The block has run.
    Run,
    /// The block should run, but is not shown to have run.
    NotRun,
    /// The block need not run, for the given reason.
    Exempt(String),
    /// The block is harness code, or is unchanged and has no counter or is only punctuation.
    Ignored,
}

/// An `// unreachable:` comment that a reviewer should see.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct UnreachableComment {
    /// Relative to the checkout's root.
    pub file: PathBuf,
    /// Counted from 1.
    pub line: usize,
    /// The reason that the comment gives.
    pub reason: String,
    /// The diff adds this comment.
    pub is_added: bool,
    /// The code that the comment marks has run, so the comment exempts nothing.
    pub is_stale: bool,
}

impl Blocks {
    /// The coverage status of each block. `has_run` has an entry for each block.
    pub fn statuses(&self, has_run: &[bool]) -> Vec<CoverageStatus> {
        let mut commented: Vec<Option<&str>> = vec![None; self.blocks.len()];
        for (file, comments) in self.exemption_index.comments.iter().enumerate() {
            for (comment, _) in comments {
                for index in self.covered_by(file, comment, has_run) {
                    commented[index] = Some(&comment.reason);
                }
            }
        }
        let status = |index: usize| self.status_of(index, has_run[index], commented[index]);
        let mut statuses: Vec<CoverageStatus> = (0..self.blocks.len()).map(status).collect();
        // The unrun fall-through of an `if` shares the exemption of the code right after the `if`,
        // as when the `if` always returns and a `panic!` follows.
        for (index, block) in self.blocks.iter().enumerate() {
            let outline = &self.files[block.file];
            if statuses[index] == CoverageStatus::NotRun
                && let BranchKind::MissingElse { keyword } = outline.branches[block.branch].kind
                && let Some(next) = self.blocks.get(index + 1)
                && next.file == block.file
                && next.formulas.is_some()
                && matches!(statuses[index + 1], CoverageStatus::Exempt(_))
                && outline.branch_at(keyword) == Some(next.branch)
                && let between = outline.tokens_in(&(block.range.end..next.range.start))
                && between.iter().all(|token| token.is_word())
            {
                statuses[index] = statuses[index + 1].clone();
            }
        }
        statuses
    }

    fn status_of(&self, index: usize, has_run: bool, comment: Option<&str>) -> CoverageStatus {
        let block = &self.blocks[index];
        let has_nothing_to_show = block.is_punctuation || block.formulas.is_none();
        if self.is_harness_code(block.file, block.range.start)
            || (has_nothing_to_show && block.role < ChangeRole::Dependent)
        {
            CoverageStatus::Ignored
        } else if has_run {
            CoverageStatus::Run
        } else if let Some(reason) = self.exemption_of(block) {
            CoverageStatus::Exempt(reason.to_owned())
        } else if self.is_dropped(block) {
            CoverageStatus::Exempt("no entry point links it, so it is not tested".to_owned())
        } else if let Some(reason) = comment {
            CoverageStatus::Exempt(format!("its comment says: {reason}"))
        } else {
            CoverageStatus::NotRun
        }
    }

    fn is_dropped(&self, block: &Block) -> bool {
        let has_no_code = |block: &Block| block.formulas.as_ref().is_some_and(|it| !is_linked(it));
        // A `const fn` that runs only at compile time has no machine code, but still counts as
        // linked if it returns a closure that is linked.
        let is_run_by_the_compiler = || {
            let mut own =
                self.blocks.iter().filter(|it| (it.file, it.item) == (block.file, block.item));
            self.files[block.file].items[block.item].kind == ItemKind::Function { is_const: true }
                && own.next().is_some_and(has_no_code)
        };
        match self.linkage.get(&(block.file, block.item)) {
            Some(Linkage::Dropped) => true,
            Some(Linkage::Linked) => has_no_code(block) && is_run_by_the_compiler(),
            Some(Linkage::Uncertain) | None => false,
        }
    }

    /// Whether code lies outside the solver's crates and is known not to be part of `hiring solve`.
    pub(crate) fn is_harness_code(&self, file: usize, offset: usize) -> bool {
        let outline = &self.files[file];
        let is_left_out =
            || match outline.item_at(offset).and_then(|it| self.linkage.get(&(file, it))) {
                Some(&linkage) => linkage == Linkage::Dropped,
                None => outline.is_not_built_at(offset),
            };
        outline.scope == Scope::Command && is_left_out()
    }

    fn exemption_of(&self, block: &Block) -> Option<&str> {
        let outline = &self.files[block.file];
        let branch = &outline.branches[block.branch];
        let covers = |exemption: &&Exemption| match branch.kind {
            BranchKind::MissingElse { .. } if exemption.is_for_missing_else => {
                exemption.range == block.range
            }
            _ if exemption.is_for_missing_else => false,
            // The range of a missing `else` is the closing brace of the `if` body, but it must not
            // share the body's exemption.
            BranchKind::MissingElse { keyword } => exemption.range.contains(&keyword),
            // An exemption of only the first statement must not cover the rest of the block.
            BranchKind::Rest => {
                exemption.range.contains(&block.range.start)
                    && exemption.range.end >= branch.range.end
            }
            // A function nested in exempt code can still be called from elsewhere.
            _ if outline.item_at(exemption.range.start) != Some(block.item) => {
                outline.is_not_built_at(block.range.start)
            }
            _ => exemption.range.contains(&block.range.start),
        };
        self.exemption_index.exemptions[block.file].iter().find(covers).map(|it| &*it.reason)
    }

    /// The blocks that an `// unreachable:` comment exempts. Empty if the comment is stale.
    ///
    /// A comment exempts one branch, which is the first of these that applies:
    /// - the match arm below the comment;
    /// - the rest of the branch that holds the comment, if that code has not run;
    /// - the only branch on the commented line that has not run.
    fn covered_by(&self, file: usize, comment: &Comment, has_run: &[bool]) -> Vec<usize> {
        let outline = &self.files[file];
        let start = comment.code.start;
        // In a macro, a comment covers only the expansions in which its branch has not run.
        let is_unrun_somewhere =
            |index: usize| self.expansions_of(index).iter().any(|&it| !has_run[it]);
        let unrun_blocks = |branch: &Branch, from: usize| {
            let mut blocks = self.blocks_within(file, branch, from);
            blocks.retain(|&index| !has_run[index] || !is_unrun_somewhere(index));
            (!blocks.is_empty() && blocks.iter().all(|&index| !has_run[index])).then_some(blocks)
        };

        let begins_here = |pattern: &&Range<usize>| pattern.start == start;
        if let Some(pattern) = outline.patterns.iter().find(begins_here) {
            let arm = outline.branches.iter().filter(|it| it.conditions.first() == Some(pattern));
            return arm.filter_map(|part| unrun_blocks(part, 0)).flatten().collect();
        }
        if let Some(branch) = outline.branch_at(start).map(|index| &outline.branches[index]) {
            let from = if outline.is_first_in(branch, start) { 0 } else { start };
            let own_block = self.block_at(FileOffset { file, offset: start });
            if let Some(blocks) = unrun_blocks(branch, from)
                && own_block.is_some_and(is_unrun_somewhere)
            {
                return blocks;
            }
        }
        let is_within_the_line = |branch: &&Branch| match branch.kind {
            BranchKind::MissingElse { keyword } => comment.code.contains(&keyword),
            _ => start <= branch.start() && branch.range.end <= comment.code.end,
        };
        let candidates = outline.branches.iter().filter(is_within_the_line);
        let mut unrun: Vec<Vec<usize>> = candidates.filter_map(|it| unrun_blocks(it, 0)).collect();
        unrun.retain(|blocks| self.exemption_of(&self.blocks[blocks[0]]).is_none());
        match unrun.split_first() {
            Some((first, rest)) if rest.iter().flatten().all(|it| first.contains(it)) => {
                first.clone()
            }
            _ => Vec::new(),
        }
    }

    /// The blocks that begin at `from` or later, in `outer` or in the branches nested in it.
    fn blocks_within(&self, file: usize, outer: &Branch, from: usize) -> Vec<usize> {
        let branches = &self.files[file].branches;
        let is_within = |block: &Block| {
            let own = &branches[block.branch];
            let is_nested =
                outer.range.contains(&own.start()) && outer.start() == outer.range.start;
            (std::ptr::eq(own, outer) || is_nested) && block.range.start >= from
        };
        let indices = 0..self.blocks.len();
        indices.filter(|&at| self.blocks[at].file == file && is_within(&self.blocks[at])).collect()
    }

    /// The `// unreachable:` comments that the diff adds, and those that are stale.
    pub fn comments_to_review(&self, has_run: &[bool]) -> Vec<UnreachableComment> {
        let mut all = Vec::new();
        for (file, comments) in self.exemption_index.comments.iter().enumerate() {
            for (comment, is_added) in comments {
                let block = self.block_at(FileOffset { file, offset: comment.code.start });
                let is_stale = block.is_some_and(|index| has_run[index])
                    && self.covered_by(file, comment, has_run).is_empty();
                if is_stale || (*is_added && !self.is_harness_code(file, comment.code.start)) {
                    all.push(UnreachableComment {
                        file: self.files[file].path.clone(),
                        line: comment.line,
                        reason: comment.reason.clone(),
                        is_added: *is_added,
                        is_stale,
                    });
                }
            }
        }
        all
    }
}
