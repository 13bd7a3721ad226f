//! Splits the sources into coverage blocks, by matching parsed branches to the compiler's counters.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

use crate::map::{Formulas, SourceRegion, is_linked};
use crate::source::branches::BranchKind;
use crate::source::exemption::ExemptionIndex;
use crate::source::outline::Outline;
use crate::{CoverageMap, Executable, Scope, SourceSpan, Sources, Trace};

/// Straight-line code within one branch: the unit in which coverage is counted.
pub struct Block {
    /// How the block relates to the diff.
    pub role: ChangeRole,
    pub(crate) file: usize,
    pub(crate) item: usize,
    pub(crate) branch: usize,
    pub(crate) range: Range<usize>,
    /// The block is only punctuation, like `{}`, `?` or the `}` that stands for a missing `else`.
    pub(crate) is_punctuation: bool,
    /// How to compute the block's run count. `None` if the compiler gave its branch no counter.
    pub(crate) formulas: Option<Formulas>,
}

/// How the diff affects a block, from least to most.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum ChangeRole {
    /// The block is unaffected.
    Unchanged,
    /// The block is in the same function as a block with a higher role.
    SameFunction,
    /// The block calls a changed function.
    Caller,
    /// The block uses a changed constant, type or macro, or follows a changed statement. Blocks
    /// with this role or a higher one must run.
    Dependent,
    /// The block or its condition was edited.
    Changed,
}

/// Whether the linker kept an item, such as a function. Unknown for items not in the coverage map.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Linkage {
    Dropped,
    Linked,
    /// The release build may link code of this item that the instrumented build dropped.
    Uncertain,
}

/// All blocks of the code under test, in the order of the sources.
pub struct Blocks {
    pub(crate) files: Vec<Outline>,
    pub(crate) blocks: Vec<Block>,
    /// Keyed by the indices of the file and of the item.
    pub(crate) linkage: BTreeMap<(usize, usize), Linkage>,
    pub(crate) exemption_index: ExemptionIndex,
}

impl Blocks {
    /// `map` must come from the instrumented build of `sources`.
    pub fn new(map: &CoverageMap, sources: &Sources) -> Self {
        let (files, blocks, linkage, exemption_index) = Default::default();
        let mut this = Self { files, blocks, linkage, exemption_index };
        let changed: BTreeSet<_> = sources.changed_files().map(|file| &file.path).collect();
        for (index, file) in sources.now.iter().enumerate() {
            let regions = map.files.get(&index);
            let is_changed_code = changed.contains(&file.path)
                && (file.scope != Scope::NotCompiled
                    || file.path.extension() == Some("rs".as_ref()));
            if (file.scope == Scope::Library || regions.is_some() || is_changed_code)
                && let Some(outline) = Outline::of(file)
            {
                this.files.push(outline);
                this.add_blocks_of_last_file(regions.map_or(&[], Vec::as_slice));
            }
        }
        this.blocks.sort_by_key(|block| (block.file, block.range.start, block.range.end));
        this.assign_roles(sources);
        this.blocks.dedup_by(|later, earlier| earlier.absorbs(later));
        this.exemption_index = ExemptionIndex::find(&this.files, sources);
        this
    }

    fn add_blocks_of_last_file(&mut self, regions: &[SourceRegion]) {
        let file = self.files.len() - 1;
        let outline = &self.files[file];
        let mut counted: Vec<BranchCounts> =
            outline.branches.iter().map(|_| BranchCounts::default()).collect();
        for region in regions {
            let mut formulas = region.formulas.clone();
            // Outside the solver's crates, count only the runs of `hiring solve`. When the harness
            // runs such a file for its own purposes, that tests nothing.
            if outline.scope == Scope::Command {
                formulas[Executable::Library as usize].clear();
            }
            if let Some(item) = outline.item_at(region.range.start) {
                let linkage = self.linkage.entry((file, item)).or_insert(Linkage::Dropped);
                *linkage = if is_linked(&formulas) { Linkage::Linked } else { *linkage };
            }
            match region.probe {
                Some(probe) => {
                    let branch = outline.branches.iter().position(|it| it.id == probe.branch);
                    let Some(branch) = branch else { continue };
                    let expansions = &mut counted[branch].by_probes;
                    let is_apart = outline.is_counted_by_expansion(branch) && is_linked(&formulas);
                    if expansions.last().is_none_or(|last| is_apart && is_linked(last)) {
                        expansions.push(Formulas::default());
                    }
                    let Some(sums) = expansions.last_mut() else { continue };
                    for (sum, formula) in sums.iter_mut().zip(formulas) {
                        sum.extend(formula);
                    }
                }
                None => {
                    let Some(branch) = branch_of(outline, &region.range) else { continue };
                    counted[branch].regions.push((region.range.clone(), formulas));
                }
            }
        }
        for (branch, counted) in counted.into_iter().enumerate() {
            let Some(item) = outline.item_at(outline.branches[branch].range.start) else {
                continue;
            };
            for (range, formulas) in counted.into_blocks(outline, branch) {
                let (role, is_punctuation) = (ChangeRole::Unchanged, !has_words(outline, &range));
                self.blocks.push(Block {
                    role,
                    file,
                    item,
                    branch,
                    range,
                    is_punctuation,
                    formulas,
                });
            }
        }
    }

    /// All blocks, in source order.
    pub fn all(&self) -> &[Block] {
        &self.blocks
    }

    /// The indices of the blocks that ran in `trace`. Empty after a panic, which skews the counts.
    pub fn run_in(&self, trace: &Trace, executable: Executable) -> Vec<usize> {
        if trace.has_unwound { Vec::new() } else { self.perhaps_run_in(trace, executable) }
    }

    /// Like [`Blocks::run_in`], but after a panic returns an overestimate instead of nothing.
    pub fn perhaps_run_in(&self, trace: &Trace, executable: Executable) -> Vec<usize> {
        let mut counts = vec![0; trace.counts.last().map_or(0, |&(last, _)| last + 1)];
        for &(index, count) in &trace.counts {
            counts[index] = count as i64;
        }
        let value = |&(index, factor): &(usize, i64)| factor * counts.get(index).unwrap_or(&0);
        let has_run = |block: &Block| {
            let terms = block.formulas.iter().flat_map(|formulas| &formulas[executable as usize]);
            terms.map(value).sum::<i64>() > 0
        };
        (0..self.blocks.len()).filter(|&index| has_run(&self.blocks[index])).collect()
    }

    /// Among the blocks that have run, the nearest one above block `index` in the same function. It
    /// probably holds the condition that keeps cases out of block `index`.
    pub fn nearest_run_before(&self, index: usize, has_run: &[bool]) -> Option<usize> {
        let Block { file, item, .. } = self.blocks[index];
        let mut earlier = (0..index).rev().take_while(|&at| self.blocks[at].file == file);
        earlier.find(|&at| self.blocks[at].item == item && has_run[at])
    }

    /// The indices of a block and of the same block in the other expansions of its macro.
    pub(crate) fn expansions_of(&self, index: usize) -> Vec<usize> {
        let place = |block: &Block| (block.file, block.range.start);
        let own = &self.blocks[index];
        let first = self.blocks.partition_point(|other| place(other) < place(own));
        let near =
            (first..self.blocks.len()).take_while(|&at| place(&self.blocks[at]) == place(own));
        near.filter(|&at| {
            self.blocks[at].branch == own.branch && self.blocks[at].range == own.range
        })
        .collect()
    }

    /// The block's range without leading and trailing punctuation, so a lone brace adds no line.
    pub(crate) fn words_of(&self, block: &Block) -> Range<usize> {
        let tokens = self.files[block.file].tokens_in(&block.range);
        let mut words = tokens.iter().filter(|token| token.is_word());
        let Some(first) = words.next() else { return block.range.clone() };
        first.range.start..words.next_back().unwrap_or(first).range.end
    }

    pub(crate) fn lines(&self, file: usize, range: &Range<usize>) -> SourceSpan {
        let outline = &self.files[file];
        let first = outline.line_of(range.start);
        let last = outline.line_of(range.end.saturating_sub(1)).max(first);
        SourceSpan { file: outline.path.clone(), first, last }
    }
}

/// The counters that the coverage map has for one branch.
#[derive(Default)]
struct BranchCounts {
    /// Counts from inserted probes: one entry per linked macro expansion, or else one for all.
    by_probes: Vec<Formulas>,
    regions: Vec<(Range<usize>, Formulas)>,
}

impl BranchCounts {
    /// Returns at least one block, even if the branch has no counter.
    fn into_blocks(
        self,
        outline: &Outline,
        branch: usize,
    ) -> Vec<(Range<usize>, Option<Formulas>)> {
        let mut regions = self.regions;
        if !self.by_probes.is_empty() || regions.is_empty() {
            // End at the first nested branch, whose lines have their own counts.
            let mut range = outline.branches[branch].range.clone();
            let next = outline.branches.get(branch + 1).map(|next| next.range.start);
            range.end =
                next.filter(|&at| at > range.start).map_or(range.end, |at| at.min(range.end));
            if self.by_probes.is_empty() {
                return vec![(range, None)];
            }
            return self.by_probes.into_iter().map(|it| (range.clone(), Some(it))).collect();
        }
        // The region at a macro's name may have the counter of any branch in the expansion. The
        // region of an argument shows more reliably whether the call ran, so prefer that region.
        let starts: Vec<usize> = regions.iter().map(|(range, _)| range.start).collect();
        regions.retain(|(range, _)| {
            let arguments = outline.arguments_of_macro_at(range.start);
            !arguments.is_some_and(|within| starts.iter().any(|start| within.contains(start)))
        });
        if regions.iter().any(|(range, _)| has_words(outline, range)) {
            regions.retain(|(range, _)| has_words(outline, range));
        }
        regions.into_iter().map(|(range, formulas)| (range, Some(formulas))).collect()
    }
}

fn has_words(outline: &Outline, range: &Range<usize>) -> bool {
    outline.tokens_in(range).iter().any(|token| token.is_word())
}

/// The index of the branch that a coverage region counts.
fn branch_of(outline: &Outline, region: &Range<usize>) -> Option<usize> {
    // Skip patterns: the compiler counts their variables with the arm's body, not the outer branch.
    if region.is_empty() || outline.patterns.iter().any(|it| it.contains(&region.start)) {
        return None;
    }
    let missing_else = outline.branches.iter().position(|branch| {
        matches!(branch.kind, BranchKind::MissingElse { .. }) && branch.range == *region
    });
    let branch = missing_else.or_else(|| outline.branch_at(region.start))?;
    (outline.branches[branch].kind != BranchKind::Uncounted).then_some(branch)
}

impl Block {
    /// Merges `next` into this block if both always run together. The compiler cuts straight-line
    /// code into many regions.
    fn absorbs(&mut self, next: &Self) -> bool {
        let key = |it: &Self| (it.file, it.branch, it.role);
        let is_alike = key(self) == key(next) && self.formulas == next.formulas;
        if is_alike {
            self.range.end = self.range.end.max(next.range.end);
        }
        is_alike
    }
}
